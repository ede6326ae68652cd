//! What a search needs of a model: all the steps from one state, and a floor on their errors.

mod bound;
mod cost_to_go;
mod lanes;
mod optimistic;
mod pairs;
mod results;
mod twirled;

pub use cost_to_go::{Forecast, Outlook};

use crate::Error;
use crate::algebra::{Orientation, X, Y, Z};
use crate::codes::{Catalog, Code, with_stabilizers};
use crate::control::Control;
use crate::models::{Model, ModelName, RowNoise};
use crate::noise::Operations;
use crate::search::candidates::{Entry, Menu};

/// The relative error that a rough sum aims for.
pub const ROUGH: f64 = 0.01;

pub trait Searchable: Model + Sized {
    /// Whether a smaller block error provably does as well after any further levels. `optimal`
    /// rests on this, so it needs a proof.
    const ERROR_ORDERS_STATES: bool;
    /// Whether steps read tables, whose sums may be cut short for a level that is no answer.
    const READS_TABLES: bool;
    /// Whether [`Self::distance_needed`] says enough to be worth asking of every child.
    const BOUNDS_DISTANCE: bool = false;
    /// Whether an [`Outlook`] describes its future.
    const HAS_OUTLOOK: bool = false;

    type Steps<'a>: Steps;

    /// For rows of `width` pairs, and codes of up to `longest` rows.
    fn steps<'a>(
        noise: &RowNoise,
        width: u64,
        longest: usize,
        control: &'a Control,
    ) -> Self::Steps<'a>;

    /// Whether its steps with these operations are hopeful where they are not exact, as a proof needs.
    fn can_prove(_operations: &Operations) -> bool {
        true
    }

    /// A quicker form of the model whose numbers are never lower, if there is one.
    fn cautious(&self) -> Option<Self> {
        None
    }

    /// The least product of distances that further levels need to take a block error to `limit`.
    #[inline]
    fn distance_needed(_noise: &RowNoise, _limit: f64) -> usize {
        1
    }

    /// The codes of a named catalog, or nothing if the model cannot use it.
    fn codes(catalog: Catalog, has_faults: bool) -> Option<Vec<Code>> {
        (catalog == Catalog::Known).then(|| with_stabilizers(has_faults))
    }

    /// Drops codes that provably cannot be in a best sequence.
    fn shortlist(codes: Vec<Code>) -> Vec<Code> {
        codes
    }

    /// Whether the order of a channel's axes is immaterial, given the orientations of `code`, and
    /// perfect operations.
    fn is_closed(code: &Code, orientations: &[Orientation]) -> bool {
        let has_axis = |axis| orientations.iter().any(|o| o.image(Z) == axis);
        orientations.len() == 6 || (code.is_repetition() && [X, Y, Z].into_iter().all(has_axis))
    }
}

/// What a search reads of a level. Unless rough sums are allowed, it is exact or errs on the
/// hopeful side, so that no cut rests on an upper bound.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The share of the rows spent that end in an accepted attempt: in a batch, the acceptance.
    pub efficiency: f64,
    pub block_error: f64,
    /// The block error, where the model has no marginal.
    pub marginal_error: f64,
    pub noise: RowNoise,
}

impl Step {
    #[inline]
    pub fn of_block(efficiency: f64, block_error: f64) -> Self {
        Self {
            efficiency,
            block_error,
            marginal_error: block_error,
            noise: RowNoise::Block(block_error),
        }
    }
}

/// Says whether the steps of one entry can be of any use, before they are worked out in full.
pub trait Filter {
    /// Whether a few digits will do for a step that is no answer.
    fn allows_rough(&self) -> bool;

    /// From this many checks on, a rough step does without the table of classes, which doubles with each.
    fn many_checks(&self) -> usize {
        20
    }

    /// Whether a step with this block error, or more, could be an answer.
    fn may_finish(&self, block_error: f64) -> bool;

    /// Whether a step with this efficiency, or less, and this block error, or more, is of use.
    fn wants(&self, efficiency: f64, block_error: f64) -> bool;

    /// Whether a rough step with this efficiency, or less, and this noise, or more, is of use.
    fn could_keep(&self, efficiency: f64, noise: RowNoise) -> bool;
}

/// Receives the steps of one entry.
pub trait Sink: Filter {
    fn take(&mut self, choice: u32, step: Step);
}

pub trait Steps {
    /// Whether every orientation of `entry` leaves a block error above `limit`: provably, unless `rough`.
    fn exceeds(&self, entry: &Entry, limit: f64, rough: bool) -> bool;

    /// Gives `sink` the step of each choice in `entry`.
    fn offer(&self, menu: &Menu, entry: &Entry, sink: &mut impl Sink);
}

/// Runs `$body` with `$model` bound to the model that `$name` names, if it can be searched.
#[macro_export]
macro_rules! with_searchable {
    ($name:expr, $model:ident => $body:expr) => {{
        let name = $name;
        $crate::with_model!(name, $model => $body, _ => Err($crate::search::steps::unsearchable(name)))
    }};
}

pub fn is_searchable(name: ModelName) -> bool {
    with_searchable!(name, _model => Ok(())).is_ok()
}

/// The refusal of a model that has no [`Steps`].
pub fn unsearchable(model: ModelName) -> Error {
    Error::Input(format!(
        "search does not support the {model} model: search with bound, pauli or twirled, then evaluate the result with {model}"
    ))
}
