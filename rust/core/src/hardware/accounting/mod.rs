//! Accountings: the rules for what a node's patches and levels cost in time, qubits and error.
//!
//! A plan is evaluated, searched for and simulated through the trait [`Accounting`] alone.
//! [`Circuits`] is qedd's own accounting, and [`GrowAndDistil`] that of Marqversen et al.
//!
//! Time is counted in *ticks*, whose length the accounting chooses. Noise outside a circuit is
//! counted as an *exposure*: the number of times, not always whole, that a pair goes through the
//! depolarizing channel with the error [`Accounting::patch_error`].
//!
//! To add an accounting, implement the trait in a new file here, and export it below. The methods
//! with defaults are those that a simple accounting can leave alone. `tests.rs` has a whole
//! example.

mod circuits;
mod grow_and_distil;
mod profile;
#[cfg(test)]
mod tests;

pub use circuits::Circuits;
pub use grow_and_distil::GrowAndDistil;
pub use profile::{CircuitSegment, LevelProfile, is_two_to_one, peak_rows};

use super::patches::{INJECTED, MAX_PATCH_DISTANCE};
use crate::Result;
use crate::circuits::{Schedule, most_twirl_gates};
use crate::codes::Code;
use crate::control::Control;
use crate::error::refuse;
use crate::models::{ModelName, Stage};
use crate::noise::Operations;
use std::fmt::Debug;

/// The exposure of a level's pairs, apart from the faults of its circuit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Exposure {
    /// Of each input, before the gates.
    pub before: f64,
    /// Of each output, after them.
    pub after: f64,
}

/// How qubits are counted. The formulas that read these are in `plan/resources.rs`.
#[derive(Clone, Copy, Debug)]
pub struct SpaceRules {
    /// Whether the pairs of a row always grow together. If not, they do so only in a model that
    /// treats the row as one block, and otherwise one at a time.
    pub moves_whole_rows: bool,
    /// Whether each pair is charged the volume of its whole row, which is K times what Little's law
    /// gives.
    pub charges_whole_rows: bool,
    /// The share of the qubits that growth adds which running stages cannot use. This and the next
    /// must be 0, 1/2 or 1, since the proof of dominance counts qubits in halves.
    pub reserved_for_growth: f64,
    /// The share of the room for a level's waiting rows which running stages cannot use.
    pub reserved_for_waiting: f64,
    /// Whether a node with few spare qubits may run one stage at a time, if that is quicker.
    pub allows_serial: bool,
}

/// What a node's patches and levels cost.
pub trait Accounting: Debug + Send + Sync {
    /// What messages call it.
    fn name(&self) -> &str;

    /// The error of a pair in one unit of exposure at this distance. If both nodes' patches have
    /// this error, count that in the exposure. From distance 3 it must not rise. It is also asked
    /// for the distances below 3 and for even ones, and must then give some probability.
    fn patch_error(&self, distance: u32) -> f64;

    /// The ticks that one layer of logical gates takes.
    fn layer_ticks(&self, distance: u32) -> f64;

    /// The ticks that a patch takes to grow from this distance to any larger one.
    fn growth_ticks(&self, from: u32) -> f64;

    /// The exposure of a pair as it grows, at the distance that it grows from. The search takes it
    /// to be at least 1 wherever patches have any error: it never grows after the last level.
    fn growth_exposure(&self, from: u32) -> f64;

    /// How qubits are counted. Those of [`Circuits`] suit most nodes.
    fn space_rules(&self) -> SpaceRules;

    /// The timing of a level. `schedule` is the user's, and `stage` has [`Self::check_schedule`].
    fn profile(&self, stage: &Stage, schedule: Schedule, control: &Control)
    -> Result<LevelProfile>;

    /// The exposure in a level whose rows arrive `interval` ticks apart.
    fn exposure(
        &self,
        code: &Code,
        profile: &LevelProfile,
        distance: u32,
        interval: f64,
    ) -> Exposure;

    /// The ticks from a measurement until both nodes know whether it passed: the classical round
    /// trip. A profile says how often a level waits for that.
    fn verdict_ticks(&self) -> f64 {
        0.0
    }

    /// Whether a distance may be even.
    fn allows_even_distances(&self) -> bool {
        false
    }

    /// The layers that the twirl of a row of `width` pairs takes. By default each gate has its own.
    fn twirl_layers(&self, width: f64) -> f64 {
        most_twirl_gates(width as u64).ceil()
    }

    /// The schedule by which failures and spent rows are counted, given the user's.
    fn check_schedule(&self, schedule: Schedule) -> Schedule {
        schedule
    }

    /// Whether [`Self::operations`] can be other than perfect. Override the two together, or the
    /// search ignores the faults. A model must then know circuits.
    fn counts_faults(&self) -> bool {
        false
    }

    /// The faults of a level's circuit at this distance.
    fn operations(&self, _distance: u32) -> Result<Operations> {
        Ok(Operations::PERFECT)
    }

    /// Whether [`Self::exposure`] depends on the interval between rows. The rate and the error are
    /// then solved together, and plans can be simulated, so each profile must have its segments.
    fn counts_waiting(&self) -> bool {
        false
    }

    /// Whether the target is on the chance of any error in all the outputs together, and not on the
    /// goal's own metric.
    fn targets_all_outputs(&self) -> bool {
        false
    }

    /// For the search: a lower bound on [`LevelProfile::held_layers`] that needs no circuit. By
    /// default it is 1, since every row takes part in some layer.
    fn least_held_layers(&self, _code: &Code) -> f64 {
        1.0
    }

    /// For the search: lower bounds on the noise that any level with this profile adds, faults
    /// included, if the link gives a pair every `pair_ticks`. Tighter bounds only make it quicker.
    fn least_exposure(
        &self,
        _profile: &LevelProfile,
        _distance: u32,
        _pair_ticks: f64,
    ) -> Exposure {
        Exposure::default()
    }

    /// For the search: the largest distance to try. By default it is the least at which pairs may
    /// be delivered, even in an exhaustive search. A larger one can be better where patches are
    /// noisy, so a plan that is called optimal is so only among the distances that this allows.
    fn largest_distance(&self, target: f64, _pair_ticks: f64, _exhaustive: bool) -> u32 {
        distance_for(self, target).unwrap_or(MAX_PATCH_DISTANCE)
    }

    /// What the user can do if not even the largest patch has an error below `target`.
    fn advice_on_patches(&self, _target: f64) -> String {
        "raise the target".to_owned()
    }
}

/// The distances that patches can have, in rising order.
pub fn distances(accounting: &(impl Accounting + ?Sized)) -> impl Iterator<Item = u32> {
    let step = if accounting.allows_even_distances() { 1 } else { 2 };
    (INJECTED..=MAX_PATCH_DISTANCE).step_by(step)
}

/// The least distance whose patch error is below `target`.
pub fn distance_for(accounting: &(impl Accounting + ?Sized), target: f64) -> Option<u32> {
    distances(accounting).find(|&distance| accounting.patch_error(distance) < target)
}

/// Refuses a model that cannot describe a level in this accounting and schedule.
pub fn admit(accounting: &dyn Accounting, model: ModelName, schedule: Schedule) -> Result<()> {
    let needs_circuits = accounting.counts_faults() || schedule == Schedule::Streamed;
    if needs_circuits && !model.capabilities().needs_stabilizers {
        refuse!(
            "the {model} model knows no circuits, so it can neither count their faults nor stream \
             their checks: use pauli or twirled, or a batch on Node.grow_and_distil"
        );
    }
    Ok(())
}
