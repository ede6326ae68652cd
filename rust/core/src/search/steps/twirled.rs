//! Steps in the twirled model: from single pairs, and then from twirled rows.

use super::optimistic::{Hopeful, most_saving};
use super::pairs::PairSteps;
use super::{Filter, ROUGH, Searchable, Sink, Step, Steps};
use crate::codes::Code;
use crate::control::Control;
use crate::models::column::Column;
use crate::models::faults::NoisyCode;
use crate::models::pauli::faults_alone;
use crate::models::twirled::{NoisyRows, Rows, Sums, TwirledModel};
use crate::models::{RowNoise, Stage};
use crate::noise::{Channel, Operations};
use crate::search::candidates::{Entry, Menu};
use crate::tables::ranks::TIERS;

/// The relative error that a rough step allows in the rows that a streamed attempt spends.
const SPENT: f64 = 0.003;

pub enum TwirledSteps<'a> {
    Pairs(Box<PairSteps<'a>>),
    Rows(Box<Rows>, &'a Control),
}

impl Steps for TwirledSteps<'_> {
    #[inline]
    fn exceeds(&self, entry: &Entry, limit: f64, rough: bool) -> bool {
        match self {
            Self::Pairs(pairs) => pairs.exceeds(entry, limit, rough),
            Self::Rows(rows, control) => rows.error_floor(entry.stage.code(), control) > limit,
        }
    }

    fn offer(&self, menu: &Menu, entry: &Entry, sink: &mut impl Sink) {
        match self {
            Self::Pairs(pairs) => pairs.offer(menu, entry, sink),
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

fn is_of_use(step: &Step, filter: &dyn Filter) -> bool {
    (filter.may_finish(step.block_error) && filter.wants(step.efficiency, step.block_error))
        || filter.could_keep(step.efficiency, step.noise)
}

/// A batch with perfect operations.
fn on_rows(rows: &Rows, code: &Code, control: &Control, sink: &dyn Filter) -> Option<(Sums, Step)> {
    let most = rows.accept_ceiling(code, control);
    let at_best = Step::of_block(most, rows.error_floor(code, control) / most);
    is_of_use(&at_best, sink).then_some(())?;
    let worth = |tier: usize, sums: &Sums| {
        let ((p_accept, least), most) =
            (sums.at_best(), (sums.undetected + sums.doubt) / sums.accept);
        let has_digits = sums.doubt <= ROUGH * sums.undetected;
        sink.wants(p_accept, least)
            && (!sink.allows_rough()
                || (sink.may_finish(least) && !sink.may_finish(most))
                || (tier < TIERS - 1 && !has_digits))
    };
    let sums = rows.deepen(code, control, worth).ok()?;
    if !sink.allows_rough() && !sums.is_settled() && rows.is_mixture() {
        // Later levels only get worse as this error rises, so they stay hopeful too.
        let (p_accept, error) = sums.at_best();
        return Some((sums, Step::of_block(p_accept, error)));
    }
    let outcome = rows.outcome(code, sums).ok()?;
    Some((sums, Step::of_block(outcome.p_accept, outcome.block_error)))
}

/// With early checks or faults.
fn in_general(rows: &Rows, stage: &Stage, control: &Control, filter: &dyn Filter) -> Option<Step> {
    let (code, untouched) = (stage.code(), (1.0 - rows.spread()).max(0.0));
    let hopeful = Hopeful {
        filter,
        saving: most_saving(stage, untouched, untouched, rows.power(1)),
        remaining: 1.0,
    };
    let (sums, mut step) = on_rows(rows, code, control, &hopeful)?;
    is_of_use(&step, &hopeful).then_some(())?;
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
        step = Some(Step::of_block(outcome.p_accept, outcome.block_error))
            .filter(|step| is_of_use(step, &hopeful))?;
    }
    if !stage.check_ends().is_empty() && rows.is_mixture() {
        let spent = |tier| {
            Some(rows.survival(stage, tier, control).ok()?.map(|each| each.iter().sum::<f64>()))
        };
        let [least, _] = spent(0)
            .filter(|[least, most]| filter.allows_rough() && most - least <= SPENT * least)
            .or_else(|| spent(1))?;
        step.efficiency = (step.efficiency * code.n() as f64 / least).min(1.0);
    }
    Some(step)
}

impl Searchable for TwirledModel {
    const ERROR_ORDERS_STATES: bool = false;
    const READS_TABLES: bool = true;
    type Steps<'a> = TwirledSteps<'a>;

    /// A twirl's faults are only bounded from above.
    fn can_prove(operations: &Operations) -> bool {
        operations.is_perfect()
    }

    fn cautious(&self) -> Option<Self> {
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
                TwirledSteps::Rows(Box::new(Rows::new(error, width)), control)
            }
        }
    }
}
