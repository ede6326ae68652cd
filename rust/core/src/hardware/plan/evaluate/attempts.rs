//! The outcome of one level whose rows have taken noise while they waited.
//!
//! In an evaluation every row waits for the mean time, so the model's own step gives the level. In
//! a simulation each row has its own wait. The outcome is then the mean over a sample of attempts,
//! with each attempt's errors weighted by its chance to be accepted.

use crate::hardware::plan::noise::{IdleNoise, add_noise};
use crate::hardware::plan::setting::Setting;
use crate::models::joint::{Block, JointModel};
use crate::models::twirled::UnequalRows;
use crate::models::{Detail, Model, Outcome, Request, RowNoise, Stage};
use crate::noise::Channel;
use crate::{Result, with_searchable};

/// A cap on the time of one level's sums over unequal pairs, which have 2^(n + k) terms for each
/// attempt. It lets all 24 sampled attempts be summed up to n + k = 14. At least one always is.
const MOST_TERMS: f64 = 500_000.0;

/// The noise that one simulated attempt took while it waited.
#[derive(Clone, Debug, Default)]
pub struct AttemptWaits {
    /// On each input row before its gates, in the order of the code's qubits.
    pub rows: Vec<IdleNoise>,
    /// On each output, from pauses in the middle of a streamed circuit.
    pub after: IdleNoise,
}

impl AttemptWaits {
    fn mean(&self) -> IdleNoise {
        let sum = self.rows.iter().fold(IdleNoise::default(), |sum, &idle| sum.and(idle));
        sum.times(1.0 / self.rows.len() as f64)
    }
}

/// The state of a searchable model, which a [`RowNoise`] describes in full.
trait FromRowNoise {
    fn of(noise: RowNoise) -> Self;
}

impl FromRowNoise for RowNoise {
    fn of(noise: RowNoise) -> Self {
        noise
    }
}

impl FromRowNoise for Channel {
    fn of(noise: RowNoise) -> Self {
        let RowNoise::Pairs(channel) = noise else { unreachable!("columns always have a channel") };
        channel
    }
}

/// One level, on rows that have `noise` before they wait.
#[derive(Clone, Copy)]
pub struct LevelAttempt<'a> {
    pub setting: &'a Setting,
    pub noise: RowNoise,
    pub stage: &'a Stage,
    pub request: Request<'a>,
}

impl LevelAttempt<'_> {
    fn after_idle(&self, idle: IdleNoise) -> RowNoise {
        self.setting.after_idle(self.noise, idle, self.request.width as f64)
    }

    /// The model's step on rows that have taken `before`, or on `inputs` if those are given.
    fn step(&self, before: IdleNoise, inputs: &[Channel]) -> Result<Outcome> {
        let (state, request) = (self.after_idle(before), Request { inputs, ..self.request });
        let mut outcome = with_searchable!(self.setting.model, model => {
            model.step(&FromRowNoise::of(state), self.stage, request).map(|step| step.1)
        })?;
        outcome.exact &= !(matches!(self.noise, RowNoise::Block(_)) && before.error_bound() > 0.0);
        Ok(outcome)
    }

    /// `outcome`, once each output has taken `after`.
    fn after_gates(&self, mut outcome: Outcome, after: IdleNoise) -> Outcome {
        add_noise(&mut outcome, |noise, width| self.setting.after_idle(noise, after, width));
        outcome
    }

    /// Every input takes the noise `before` the gates, and every output the noise `after`.
    pub fn with_equal_waits(&self, before: IdleNoise, after: IdleNoise) -> Result<Outcome> {
        Ok(self.after_gates(self.step(before, &[])?, after))
    }

    /// As [`Self::with_equal_waits`] in the `joint` model. `block` is the distribution of an input
    /// row's errors, and becomes that of an output row's.
    pub fn with_joint_rows(
        &self,
        block: &mut Block,
        before: IdleNoise,
        after: IdleNoise,
    ) -> Result<Outcome> {
        let rows = match self.after_idle(before) {
            RowNoise::Pairs(channel) => JointModel.start(channel),
            RowNoise::Block(_) => {
                block.stored(before.on_channel(Channel::NOISELESS), self.request.width as f64)
            }
        };
        let (next, outcome) = JointModel.step(&rows, self.stage, self.request)?;
        *block = next.stored(after.on_channel(Channel::NOISELESS), outcome.block_size);
        Ok(self.after_gates(outcome, after))
    }

    /// The outcome of an attempt that is drawn from `all`, which must not be empty.
    pub fn with_sampled_waits(&self, all: &[AttemptWaits]) -> Result<Outcome> {
        match self.noise {
            RowNoise::Pairs(channel) => self.on_pairs(channel, all),
            RowNoise::Block(_) => self.on_twirled_rows(all),
        }
    }

    /// Unequal pairs have no tables. So for a long code all attempts are evaluated with their mean
    /// wait, and only a few with each pair's own. The ratio of the two on those few corrects the
    /// result.
    fn on_pairs(&self, channel: Channel, all: &[AttemptWaits]) -> Result<Outcome> {
        let own = |level: &Self, all: &[AttemptWaits]| {
            pooled(all.iter().map(|waits| {
                let inputs: Vec<Channel> =
                    waits.rows.iter().map(|idle| idle.on_channel(channel)).collect();
                Ok(level.after_gates(level.step(waits.mean(), &inputs)?, waits.after))
            }))
        };
        let by_mean = |all: &[AttemptWaits]| {
            pooled(all.iter().map(|waits| self.with_equal_waits(waits.mean(), waits.after)))
        };
        let code = self.stage.code();
        let terms = if code.is_repetition() { 1.0 } else { ((code.n() + code.k()) as f64).exp2() };
        let Some(some) = all.get(..((MOST_TERMS / terms) as usize).max(1)) else {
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

    /// The faults are counted with an attempt's mean wait, and each row's error with its own wait.
    fn on_twirled_rows(&self, all: &[AttemptWaits]) -> Result<Outcome> {
        let rows = UnequalRows::new(self.stage.code(), self.request.width, self.request.control)?;
        pooled(all.iter().map(|waits| {
            let errors: Vec<f64> =
                waits.rows.iter().map(|&idle| self.after_idle(idle).error()).collect();
            let mean = vec![self.after_idle(waits.mean()).error(); errors.len()];
            let ([accept, error], [mean_accept, mean_error]) =
                (rows.outcome(&errors), rows.outcome(&mean));
            let mut outcome = self.step(waits.mean(), &[])?;
            if outcome.block_error > 0.0 && mean_accept > 0.0 {
                let of_faults = (outcome.block_error - mean_error).max(0.0);
                let factor = (of_faults + error) / (of_faults + mean_error);
                scale_error(&mut outcome, factor);
                scale_acceptance(&mut outcome, accept / mean_accept);
            }
            Ok(self.after_gates(outcome, waits.after))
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

/// The outcome of an attempt that is drawn uniformly from these, of which there is at least one.
fn pooled(all: impl Iterator<Item = Result<Outcome>>) -> Result<Outcome> {
    let all: Vec<Outcome> = all.collect::<Result<_>>()?;
    let (count, accepted) = (all.len() as f64, all.iter().map(|o| o.p_accept).sum::<f64>());
    let mean = |of: &dyn Fn(&Outcome) -> f64| {
        all.iter().map(|o| o.p_accept * of(o)).sum::<f64>() / accepted
    };
    let pauli = |i| mean(&|o| o.channel.map_or(0.0, |channel| channel.0[i]));
    Ok(Outcome {
        channel: all[0].channel.map(|_| Channel(std::array::from_fn(pauli))),
        block_error: mean(&|o| o.block_error),
        worst_marginal: mean(&|o| o.worst_marginal),
        p_accept: accepted / count,
        p_fail: 1.0 - accepted / count,
        ..all[0].clone()
    })
}
