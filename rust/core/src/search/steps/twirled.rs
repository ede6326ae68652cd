//! Steps in the `twirled` model.
//!
//! Until a level leaves several pairs in a row, its steps are those of `pairs`. After that a row is
//! twirled, and its block error says everything about it. A level's sums are then a series over the
//! number of wrong rows ("A twirled level" in `docs/proofs.md`). Its coefficients come in *tiers*
//! of rising cost, and a further tier is used only while the filter's decision could depend on it.

use super::optimistic::{OptimisticFilter, saving_bound};
use super::pairs::PairSteps;
use super::{Filter, LevelEstimate, Searchable, Sink, Steps, TRUNCATION_TOLERANCE};
use crate::codes::Code;
use crate::control::Control;
use crate::models::column::Column;
use crate::models::faults::NoisyCode;
use crate::models::pauli::faults_alone;
use crate::models::twirled::{GridSums, NoisyRows, TwirledModel, TwirledRows};
use crate::models::{RowNoise, Stage};
use crate::noise::{Channel, Operations};
use crate::search::candidates::{Candidate, Candidates};
use crate::tables::ranks::TIERS;

/// The relative error that an approximate step allows in the rows that a streamed attempt spends,
/// before it builds a deeper tier. Empirical.
const SPENT_ROWS_TOLERANCE: f64 = 0.003;

/// The steps from independent pairs, or from twirled rows.
pub enum TwirledSteps<'a> {
    Pairs(Box<PairSteps<'a>>),
    Rows(Box<TwirledRows>, &'a Control),
}

impl Steps for TwirledSteps<'_> {
    #[inline]
    fn exceeds(&self, entry: &Candidate, limit: f64, approximate: bool) -> bool {
        match self {
            Self::Pairs(pairs) => pairs.exceeds(entry, limit, approximate),
            Self::Rows(rows, control) => rows.error_floor(entry.stage.code(), control) > limit,
        }
    }

    fn offer(&self, candidates: &Candidates, entry: &Candidate, sink: &mut impl Sink) {
        match self {
            Self::Pairs(pairs) => pairs.offer(candidates, entry, sink),
            Self::Rows(rows, control) => {
                // A twirl hides the orientation, so the first name stands for all.
                let (choice, stage) = (entry.choices[0].0, &entry.stage);
                let step = if entry.is_plain {
                    on_rows(rows, stage.code(), control, sink).map(|found| found.1)
                } else {
                    in_general(rows, stage, control, sink)
                };
                step.inspect(|&step| sink.take(choice, step));
            }
        }
    }
}

/// Whether a level could be an answer, or be kept to be extended.
fn is_useful(step: &LevelEstimate, filter: &dyn Filter) -> bool {
    (filter.may_finish(step.block_error) && filter.wants(step.efficiency, step.block_error))
        || filter.could_keep(step.efficiency, step.noise)
}

/// The level as a batch with perfect operations, with the sums behind it.
fn on_rows(
    rows: &TwirledRows,
    code: &Code,
    control: &Control,
    sink: &dyn Filter,
) -> Option<(GridSums, LevelEstimate)> {
    let most = rows.accept_ceiling(code, control);
    let at_best = LevelEstimate::of_block(most, rows.error_floor(code, control) / most);
    is_useful(&at_best, sink).then_some(())?;
    // A deeper tier is built for a proof, if the truncation error straddles the target, or if it is
    // above the tolerance.
    let worth = |tier: usize, sums: &GridSums| {
        let ((p_accept, least), most) =
            (sums.at_best(), (sums.undetected + sums.truncation) / sums.accept);
        let has_digits = sums.truncation <= TRUNCATION_TOLERANCE * sums.undetected;
        sink.wants(p_accept, least)
            && (!sink.allows_approximation()
                || (sink.may_finish(least) && !sink.may_finish(most))
                || (tier < TIERS - 1 && !has_digits))
    };
    let sums = rows.converged_sums(code, control, worth).ok()?;
    if !sink.allows_approximation() && !sums.is_converged() && rows.is_mixture() {
        // Later levels only get worse as this error rises, so a lower bound keeps them optimistic.
        let (p_accept, error) = sums.at_best();
        return Some((sums, LevelEstimate::of_block(p_accept, error)));
    }
    let outcome = rows.outcome(code, sums).ok()?;
    Some((sums, LevelEstimate::of_block(outcome.p_accept, outcome.block_error)))
}

/// The level with early checks or faults.
fn in_general(
    rows: &TwirledRows,
    stage: &Stage,
    control: &Control,
    filter: &dyn Filter,
) -> Option<LevelEstimate> {
    let (code, untouched) = (stage.code(), (1.0 - rows.depolarization()).max(0.0));
    let optimistic = OptimisticFilter {
        filter,
        saving: saving_bound(stage, untouched, untouched, rows.power(1)),
        remaining: 1.0,
    };
    let (sums, mut step) = on_rows(rows, code, control, &optimistic)?;
    is_useful(&step, &optimistic).then_some(())?;
    if !stage.operations().is_perfect() {
        let column = |noisy: &NoisyCode| {
            if !noisy.has_spectrum() {
                return faults_alone(noisy, stage.check_ends(), control);
            }
            let perfect =
                Column { accept: 1.0, reject: 0.0, undetected: 0.0, classes: Channel::NOISELESS.0 };
            Ok(noisy.first_order(control)?.added_to(perfect, perfect.classes, 1.0))
        };
        let noisy = NoisyRows { rows, stage, sums: &sums, tiers: 1, is_exact: false, control };
        let outcome = noisy.outcome(rows.outcome(code, sums).ok()?, column).ok()?;
        step = Some(LevelEstimate::of_block(outcome.p_accept, outcome.block_error))
            .filter(|step| is_useful(step, &optimistic))?;
    }
    if !stage.check_ends().is_empty() && rows.is_mixture() {
        let spent = |tier| {
            Some(rows.survival(stage, tier, control).ok()?.map(|each| each.iter().sum::<f64>()))
        };
        let [least, _] = spent(0)
            .filter(|[least, most]| {
                filter.allows_approximation() && most - least <= SPENT_ROWS_TOLERANCE * least
            })
            .or_else(|| spent(1))?;
        step.efficiency = (step.efficiency * code.n() as f64 / least).min(1.0);
    }
    Some(step)
}

impl Searchable for TwirledModel {
    const ERROR_ORDERS_STATES: bool = false;
    const READS_TABLES: bool = true;
    type Steps<'a> = TwirledSteps<'a>;

    /// A twirl's faults are only bounded from above, so no estimate with faults is optimistic.
    fn can_prove(operations: &Operations) -> bool {
        operations.is_perfect()
    }

    fn upper_bound_model(&self) -> Option<Self> {
        Some(Self { tiers: TIERS - 1 })
    }

    fn steps<'a>(
        noise: &RowNoise,
        width: u64,
        longest: usize,
        control: &'a Control,
    ) -> TwirledSteps<'a> {
        match *noise {
            RowNoise::Pairs(channel) => {
                TwirledSteps::Pairs(Box::new(PairSteps::new(channel, longest, true, control)))
            }
            RowNoise::Block(error) => {
                TwirledSteps::Rows(Box::new(TwirledRows::new(error, width)), control)
            }
        }
    }
}
