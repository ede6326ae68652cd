//! One level on rows that have waited: all for the mean time, or each for its own.

use crate::hardware::plan::design::Plan;
use crate::hardware::plan::noise::Dose;
use crate::models::joint::{Block, JointModel};
use crate::models::twirled::UnequalRows;
use crate::models::{Detail, Model, Outcome, Request, RowNoise, Stage};
use crate::noise::Channel;
use crate::{Result, with_searchable};

/// The sums for unequal pairs at one level take about this many terms, or those of one attempt.
const TERMS: f64 = 500_000.0;

/// What one attempt took while it waited: each row before its gates, and each output.
#[derive(Clone, Debug, Default)]
pub struct Waits {
    pub rows: Vec<Dose>,
    pub after: Dose,
}

impl Waits {
    fn mean(&self) -> Dose {
        let sum = self.rows.iter().fold(Dose::default(), |sum, &dose| sum.and(dose));
        sum.times(1.0 / self.rows.len() as f64)
    }
}

/// A model's state that a [`RowNoise`] describes.
trait OfRows {
    fn of(noise: RowNoise) -> Self;
}

impl OfRows for RowNoise {
    fn of(noise: RowNoise) -> Self {
        noise
    }
}

impl OfRows for Channel {
    fn of(noise: RowNoise) -> Self {
        let RowNoise::Pairs(channel) = noise else { unreachable!("columns always have a channel") };
        channel
    }
}

/// Attempts at one level, on rows that have `noise` before they wait.
#[derive(Clone, Copy)]
pub struct Attempts<'a> {
    pub plan: &'a Plan,
    pub noise: RowNoise,
    pub stage: &'a Stage,
    pub request: Request<'a>,
}

impl Attempts<'_> {
    fn dosed(&self, dose: Dose) -> RowNoise {
        self.plan.setting.dosed(self.noise, dose, self.request.width as f64)
    }

    fn step(&self, before: Dose, inputs: &[Channel]) -> Result<Outcome> {
        let (state, request) = (self.dosed(before), Request { inputs, ..self.request });
        let mut outcome = with_searchable!(self.plan.model, model => {
            model.step(&OfRows::of(state), self.stage, request).map(|step| step.1)
        })?;
        outcome.exact &= !(matches!(self.noise, RowNoise::Block(_)) && before.size() > 0.0);
        Ok(outcome)
    }

    fn then(&self, mut outcome: Outcome, after: Dose) -> Outcome {
        let setting = &self.plan.setting;
        setting.worsen(&mut outcome, |noise, width| setting.dosed(noise, after, width));
        outcome
    }

    /// Every row takes one dose `before` the gates, and every output one `after`.
    pub fn alike(&self, before: Dose, after: Dose) -> Result<Outcome> {
        Ok(self.then(self.step(before, &[])?, after))
    }

    /// As [`Self::alike`], for rows with the whole distribution of `block`. That becomes the output's.
    pub fn on_block(&self, block: &mut Block, before: Dose, after: Dose) -> Result<Outcome> {
        let rows = match self.dosed(before) {
            RowNoise::Pairs(channel) => JointModel.start(channel),
            RowNoise::Block(_) => {
                block.stored(before.on_channel(Channel::NOISELESS), self.request.width as f64)
            }
        };
        let (next, outcome) = JointModel.step(&rows, self.stage, self.request)?;
        *block = next.stored(after.on_channel(Channel::NOISELESS), outcome.block_size);
        Ok(self.then(outcome, after))
    }

    /// The outcome of an attempt that is drawn from `all`, where each row has its own wait.
    pub fn sampled(&self, all: &[Waits]) -> Result<Outcome> {
        match self.noise {
            RowNoise::Pairs(channel) => self.on_pairs(channel, all),
            RowNoise::Block(_) => self.on_twirled_rows(all),
        }
    }

    /// Unequal pairs have no tables. So for a long code only some attempts are summed in full, and
    /// those correct the result that all give with the mean wait of each.
    fn on_pairs(&self, channel: Channel, all: &[Waits]) -> Result<Outcome> {
        let own = |level: &Self, all: &[Waits]| {
            pooled(all.iter().map(|waits| {
                let inputs: Vec<Channel> =
                    waits.rows.iter().map(|dose| dose.on_channel(channel)).collect();
                Ok(level.then(level.step(waits.mean(), &inputs)?, waits.after))
            }))
        };
        let by_mean =
            |all: &[Waits]| pooled(all.iter().map(|waits| self.alike(waits.mean(), waits.after)));
        let code = self.stage.code();
        let terms = if code.is_repetition() { 1.0 } else { ((code.n() + code.k()) as f64).exp2() };
        let Some(some) = all.get(..((TERMS / terms) as usize).max(1)) else {
            return own(self, all);
        };
        let request = Request { detail: Detail::Block, ..self.request };
        let (own, mean, mut outcome) =
            (own(&Self { request, ..*self }, some)?, by_mean(some)?, by_mean(all)?);
        if mean.block_error > 0.0 {
            scale_error(&mut outcome, own.block_error / mean.block_error);
        }
        scale_acceptance(&mut outcome, own.p_accept / mean.p_accept);
        Ok(outcome)
    }

    /// The faults are counted with an attempt's mean wait, and the rows' errors with their own.
    fn on_twirled_rows(&self, all: &[Waits]) -> Result<Outcome> {
        let rows = UnequalRows::new(self.stage.code(), self.request.width, self.request.control)?;
        pooled(all.iter().map(|waits| {
            let errors: Vec<f64> =
                waits.rows.iter().map(|&dose| self.dosed(dose).error()).collect();
            let mean = vec![self.dosed(waits.mean()).error(); errors.len()];
            let ([accept, error], [mean_accept, mean_error]) =
                (rows.outcome(&errors), rows.outcome(&mean));
            let mut outcome = self.step(waits.mean(), &[])?;
            if outcome.block_error > 0.0 && mean_accept > 0.0 {
                let of_faults = (outcome.block_error - mean_error).max(0.0);
                let factor = (of_faults + error) / (of_faults + mean_error);
                scale_error(&mut outcome, factor);
                scale_acceptance(&mut outcome, accept / mean_accept);
            }
            Ok(self.then(outcome, waits.after))
        }))
    }
}

fn scale_error(outcome: &mut Outcome, factor: f64) {
    let factor = factor.min(1.0 / outcome.block_error);
    outcome.block_error *= factor;
    outcome.worst_marginal *= factor;
    outcome.channel = outcome.channel.map(|channel| {
        let [_, x, y, z] = channel.0.map(|p| p * factor);
        Channel([1.0 - (x + y + z), x, y, z])
    });
}

fn scale_acceptance(outcome: &mut Outcome, factor: f64) {
    outcome.p_accept = (outcome.p_accept * factor).min(1.0);
    outcome.p_fail = 1.0 - outcome.p_accept;
}

/// The outcome of an attempt that is drawn from these, of which there is at least one.
fn pooled(all: impl Iterator<Item = Result<Outcome>>) -> Result<Outcome> {
    let all: Vec<Outcome> = all.collect::<Result<_>>()?;
    let (count, accepted) = (all.len() as f64, all.iter().map(|o| o.p_accept).sum::<f64>());
    let mean = |of: &dyn Fn(&Outcome) -> f64| {
        all.iter().map(|o| o.p_accept * of(o)).sum::<f64>() / accepted
    };
    let letter = |i| mean(&|o| o.channel.map_or(0.0, |channel| channel.0[i]));
    Ok(Outcome {
        channel: all[0].channel.map(|_| Channel(std::array::from_fn(letter))),
        block_error: mean(&|o| o.block_error),
        worst_marginal: mean(&|o| o.worst_marginal),
        p_accept: accepted / count,
        p_fail: 1.0 - accepted / count,
        ..all[0].clone()
    })
}
