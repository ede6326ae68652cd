//! One pass of the search for a plan, as a [`Problem`] for the engine: its moves, and dominance.
//!
//! A move is a distance, and stands for every code at it. A partial plan dominates another if it is
//! no worse in the noise, the cost and each of the totals that later levels depend on. There are
//! two sets of coordinates for that: a proved one for the `bound` model, and a heuristic one that
//! merges far more states.

use super::children::PlanPass;
use super::problem::{Objective, PartialPlan, PlanProblem};
use crate::control::Control;
use crate::hardware::patches::patch_qubits;
use crate::hardware::plan::resources::ResourceTotals;
use crate::models::RowNoise;
use crate::search::engine::{Expansion, Incumbents, Node, Problem, Resolution, magnitude};
use crate::search::steps::Searchable;

const COORDINATES: usize = 9;
/// In the heuristic coordinates, volumes count as equal while they are well below this share of the
/// volume that the limit on the cost allows. Empirical. The floor must be the same for all states,
/// or a cheap one could dominate one with less volume.
const VOLUME_FLOOR: f64 = 1.0 / 8.0;

impl<M: Searchable> Problem<COORDINATES> for PlanPass<'_, M> {
    type State = PartialPlan;
    const DOMINANCE_IS_PROVED: bool = M::ERROR_ORDERS_STATES;
    const ROUNDED: [bool; COORDINATES] =
        [true, false, false, false, false, false, false, true, true];
    const BUILDS_TABLES: bool = M::READS_TABLES;
    const MOVES_IN_A_TASK: usize = 48;
    // A level this wide is rare, and comparing it more coarsely has lost 6% of the rate.
    const MOST_STATES: usize = 150_000;

    fn control(&self) -> &Control {
        self.control
    }

    /// Distances never fall.
    #[inline]
    fn moves(&self, plan: &PartialPlan) -> &[u32] {
        let all = &self.problem.distances;
        &all[all.partition_point(|&distance| distance < plan.totals.distance)..]
    }

    #[inline]
    fn position(&self, plan: &PartialPlan, resolution: Resolution) -> Option<[i32; COORDINATES]> {
        match resolution.dropped_bits {
            0 if M::ERROR_ORDERS_STATES => proved_position(self.problem, plan),
            dropped_bits => Some(heuristic_position(self.problem, plan, dropped_bits)),
        }
    }

    #[inline]
    fn can_win(&self, plan: &PartialPlan, best: &Incumbents<PartialPlan>) -> bool {
        self.problem.can_win(plan, best)
    }

    fn expand(
        &self,
        node: &Node<PartialPlan>,
        distances: &[u32],
        best: &Incumbents<PartialPlan>,
        keep: &impl Fn(&PartialPlan) -> bool,
        out: &mut Expansion<PartialPlan>,
    ) {
        // The engine learns from the control that the search was stopped.
        _ = self.add_children(node, distances, best, keep, out);
    }
}

/// Coordinates in which dominance is proved, for scalar noise. A channel has none.
///
/// The distance appears with both signs, so only states at one distance are compared. The overhead
/// needs no coordinate: where the link binds it is the cost, and once the space binds it does so
/// for good.
#[inline]
fn proved_position(problem: &PlanProblem, plan: &PartialPlan) -> Option<[i32; COORDINATES]> {
    let RowNoise::Block(error) = plan.noise else { return None };
    let ResourceTotals { distance, outputs, least_qubits, reserved_qubits, volume, .. } =
        plan.totals;
    // Reserved qubits come in halves, so twice their number is exact.
    let (reserved, volume) = match problem.options.objective {
        Objective::Rate => ((2.0 * reserved_qubits) as i32, volume),
        Objective::Overhead => (0, plan.cost),
    };
    let (distance, outputs, least) = (distance as i32, outputs as i32, least_qubits as i32);
    let (error, volume, cost) = (magnitude(error), magnitude(volume), magnitude(plan.cost));
    Some([error, -distance, reserved, distance, outputs, least, 0, volume, cost])
}

/// The quantised coordinate of an error with this [`magnitude`]. A negative one stays the least.
///
/// Later levels raise an error to a power, which is higher the further it is from the target. So it
/// is the error's logarithm that is told apart to a fixed share. An error from 2^-32 to 2^-16 loses
/// just its `dropped_bits`, one from there to 2^-8 loses a bit less, and so on.
#[inline]
fn error_step(error: i32, dropped_bits: u32) -> i32 {
    if error < 0 {
        return i32::MIN;
    }
    -(magnitude((magnitude(1.0) - error).max(0).into()) >> dropped_bits.saturating_sub(4))
}

/// Quantised coordinates, in which a smaller patch can dominate a larger one. To make that fair,
/// the noise and the totals include the growth that the pairs cannot avoid. The overhead needs no
/// coordinate, as above.
#[inline]
fn heuristic_position(
    problem: &PlanProblem,
    plan: &PartialPlan,
    dropped_bits: u32,
) -> [i32; COORDINATES] {
    let (setting, noise) = (problem.setting, problem.noise_at(plan, problem.delivery));
    let [a, b, c] = problem.candidates.coordinates(&noise, 0);
    let [a, b, c] =
        [error_step(a, dropped_bits), error_step(b, dropped_bits), error_step(c, dropped_bits)];
    let grown = setting.grown(plan.totals, problem.delivery);
    // Counts span a far smaller range than errors, so they keep five more bits.
    let count = |value: f64| magnitude(value) >> dropped_bits.saturating_sub(5);
    let (mut volume, mut serial) = (0, i32::MAX);
    if problem.options.objective == Objective::Rate {
        let spare = (setting.qubits - grown.reserved_qubits).max(1.0);
        volume = count(grown.volume / spare + problem.cost_limit * VOLUME_FLOOR);
        // The time of one stage after another counts only while a plan could still win that way.
        if problem.may_run_serially(plan) {
            serial = count(grown.overhead * setting.pair_ticks + grown.serial_ticks);
        }
    }
    let (patch, cost) = (count(patch_qubits(plan.totals.distance)), magnitude(plan.cost));
    [a, b, c, patch, count(grown.outputs), count(grown.least_qubits), serial, volume, cost]
}
