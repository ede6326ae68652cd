//! What a search needs of a model: quick estimates of every level that can follow a state.
//!
//! A search tries hundreds of codes on each state, and drops nearly all. So a [`Searchable`] model
//! prepares [`Steps`] once for a state. For each code, those ask a [`Filter`] whether cheap bounds
//! already rule it out, and only then compute a [`LevelEstimate`] for a [`Sink`].
//!
//! An estimate is *optimistic* if its efficiency is never too low and its errors are never too
//! high. Pruning by it is then admissible. If the filter allows approximation, an estimate may
//! instead be off by about [`TRUNCATION_TOLERANCE`] either way, and pruning by it is a heuristic.
//!
//! `bound`, `pairs` (for `pauli`) and `twirled` implement this for the three models. `lanes` and `results` hold
//! the sums on independent pairs, and `cost_to_go` a heuristic for the `pauli` model.

mod bound;
mod cost_to_go;
mod lanes;
mod optimistic;
mod pairs;
mod results;
mod twirled;

pub use cost_to_go::{CostToGo, CostToGoTable};
pub(crate) use lanes::LaneSums;
pub(crate) use optimistic::saving_bound;

use crate::Error;
use crate::algebra::{Orientation, X, Y, Z};
use crate::codes::{Catalog, Code, with_stabilizers};
use crate::control::Control;
use crate::models::{Model, ModelName, RowNoise};
use crate::noise::Operations;
use crate::search::candidates::{Candidate, Candidates};

/// The relative error that a truncated sum aims for. Empirical: every answer is evaluated in full,
/// so inner levels need only a few digits.
pub const TRUNCATION_TOLERANCE: f64 = 0.01;

/// [`Filter::many_checks`] in a search for a sequence. Empirical: it spares a first search the
/// largest tables.
pub const MANY_CHECKS: usize = 20;

/// A model whose sequences can be searched.
pub trait Searchable: Model + Sized {
    /// Whether a smaller block error provably does as well after any further levels. `optimal`
    /// rests on this, so it needs a proof.
    const ERROR_ORDERS_STATES: bool;
    /// Whether steps read tables of weight enumerators, whose sums may be truncated.
    const READS_TABLES: bool;
    /// Whether [`Self::distance_needed`] prunes enough to be worth asking of every child.
    const BOUNDS_DISTANCE: bool = false;
    /// Whether a [`CostToGoTable`] estimates its remaining levels.
    const HAS_COST_TO_GO: bool = false;

    type Steps<'a>: Steps;

    /// Prepares the steps from rows of `width` pairs with this noise, for codes with n up to
    /// `longest`.
    fn steps<'a>(
        noise: &RowNoise,
        width: u64,
        longest: usize,
        control: &'a Control,
    ) -> Self::Steps<'a>;

    /// Whether its estimates with these operations are exact or optimistic, as a proof needs.
    fn can_prove(_operations: &Operations) -> bool {
        true
    }

    /// A quicker form of the model whose errors and overheads are upper bounds, if there is one.
    fn upper_bound_model(&self) -> Option<Self> {
        None
    }

    /// A lower bound on the product of the distances of the levels that take a block error to
    /// `limit`.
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

/// What a search reads of one level. It is exact or optimistic, unless approximation is allowed.
#[derive(Clone, Copy, Debug)]
pub struct LevelEstimate {
    /// The share of the rows spent that end in an accepted attempt: in a batch, the acceptance.
    pub efficiency: f64,
    /// The chance that an accepted block has any error.
    pub block_error: f64,
    /// The mean error of one output, or the block error where the model has no marginal.
    pub marginal_error: f64,
    /// The noise of a row of outputs, which the next level takes.
    pub noise: RowNoise,
}

impl LevelEstimate {
    /// A level whose output is described by its block error alone.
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

/// Says from bounds on a level whether it could be useful, before it is computed in full.
pub trait Filter {
    /// Whether truncated sums and other heuristics may be used.
    fn allows_approximation(&self) -> bool;

    /// From this many checks on, an approximate step estimates its output channel, since the table
    /// that gives it takes twice as long with each check.
    fn many_checks(&self) -> usize;

    /// Whether a level with this block error could be an answer. If not, none with a larger one
    /// could.
    fn may_finish(&self, block_error: f64) -> bool;

    /// Whether a level with at most this efficiency and at least this block error could be cheap
    /// enough, as an answer or to be extended.
    fn wants(&self, efficiency: f64, block_error: f64) -> bool;

    /// Whether a level with at most this efficiency and at least this noise could be kept to be
    /// extended. This tests dominance too. A channel must have its components sorted, largest
    /// first.
    fn could_keep(&self, efficiency: f64, noise: RowNoise) -> bool;
}

/// Receives the levels of one code.
pub trait Sink: Filter {
    /// `choice` is the oriented code's index in [`Candidates::choices`].
    fn take(&mut self, choice: u32, step: LevelEstimate);
}

/// The levels that can follow one state.
pub trait Steps {
    /// True only if every orientation of `entry` leaves a block error above `limit`. That is
    /// proved, unless `approximate`. It may always be false.
    fn exceeds(&self, entry: &Candidate, limit: f64, approximate: bool) -> bool;

    /// Gives `sink` the level of each orientation of `entry`, except those that it has no use for.
    fn offer(&self, candidates: &Candidates, entry: &Candidate, sink: &mut impl Sink);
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
