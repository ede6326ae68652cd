//! The noise that pairs take outside a circuit: in injection, in growth and while they wait.
//!
//! One unit of exposure is a depolarizing channel with the patch's error p. It multiplies each
//! eigenvalue of a pair's channel by 1 - 4p/3. So an exposure t, whole or not, multiplies it by
//! exactly (1 - 4p/3)^t. Where a row of K pairs is known only by its block error e, the result is
//! the upper bound 1 - (1 - e) (1 - p)^(t K).

use super::setting::Setting;
use crate::codes::Code;
use crate::hardware::accounting::is_two_to_one;
use crate::hardware::patches::{BARE, INJECTED};
use crate::models::{Outcome, RowNoise};
use crate::noise::Channel;

/// Depolarizing noise on one pair. It is kept as logarithms, so that successive noise adds. The
/// default is no noise.
#[derive(Clone, Copy, Debug, Default)]
pub struct IdleNoise {
    /// t ln(1 - 4p/3), which is never positive.
    log_eigenvalue: f64,
    /// t ln(1 - p): the logarithm of the chance that no error happens at all.
    log_no_error: f64,
}

impl IdleNoise {
    /// One unit of exposure with this error.
    pub fn of(error: f64) -> Self {
        let log = |drop: f64| (-drop.min(1.0 - f64::EPSILON)).ln_1p();
        Self { log_eigenvalue: log(error * 4.0 / 3.0), log_no_error: log(error) }
    }

    /// This noise, `exposure` times over.
    #[inline]
    pub fn times(self, exposure: f64) -> Self {
        Self {
            log_eigenvalue: self.log_eigenvalue * exposure,
            log_no_error: self.log_no_error * exposure,
        }
    }

    /// This noise, followed by `other`.
    #[inline]
    pub fn and(self, other: Self) -> Self {
        Self {
            log_eigenvalue: self.log_eigenvalue + other.log_eigenvalue,
            log_no_error: self.log_no_error + other.log_no_error,
        }
    }

    /// An upper bound on the error that it gives a pair, which is close where that is small.
    #[inline]
    pub fn error_bound(self) -> f64 {
        -self.log_no_error
    }

    /// The error that it gives a perfect pair. No pair or row is left with less.
    pub fn least_error(self) -> f64 {
        -0.75 * exp_m1(self.log_eigenvalue)
    }

    /// The exact channel of a pair after this noise.
    #[inline]
    pub fn on_channel(self, channel: Channel) -> Channel {
        let share = -exp_m1(self.log_eigenvalue);
        Channel(channel.0.map(|p| p * (1.0 - share) + share / 4.0))
    }

    /// The error of a block after each of its `pairs` takes this noise. It is an upper bound, since
    /// errors are taken never to cancel.
    #[inline]
    pub fn on_block(self, error: f64, pairs: f64) -> f64 {
        error - (1.0 - error) * exp_m1(self.log_no_error * pairs)
    }
}

/// The channel of a pair after each of its halves has waited for `ticks`, with this `error` in each.
pub fn after_waiting(channel: Channel, error: f64, ticks: f64) -> Channel {
    IdleNoise::of(error).times(2.0 * ticks).on_channel(channel)
}

/// e^x - 1 for x <= 0. Above -1e-5, where most noise is, the fourth term of the series is below
/// rounding.
#[inline]
fn exp_m1(x: f64) -> f64 {
    if x > -1e-5 { x * (1.0 + x * (0.5 + x / 6.0)) } else { x.exp_m1() }
}

/// The channel of a pair. A block error is taken to be depolarizing.
#[inline(never)]
pub fn as_channel(noise: &RowNoise) -> Channel {
    match *noise {
        RowNoise::Pairs(channel) => channel,
        RowNoise::Block(error) => Channel([1.0 - error, error, 0.0, 0.0]).werner(),
    }
}

impl Setting {
    /// The noise of a pair as it arrives.
    pub(super) fn first_noise(&self) -> RowNoise {
        let channel = self.source.channel;
        if self.has_scalar_noise() {
            RowNoise::Block(channel.error())
        } else {
            RowNoise::Pairs(channel)
        }
    }

    /// One unit of exposure at this distance.
    pub(super) fn patch_noise(&self, distance: u32) -> IdleNoise {
        IdleNoise::of(self.accounting.patch_error(distance))
    }

    /// The noise of any growth on the way between these distances.
    pub(super) fn growth_noise(&self, [from, to]: [u32; 2]) -> IdleNoise {
        let from = from.max(INJECTED);
        match to > from {
            true => self.patch_noise(from).times(self.accounting.growth_exposure(from)),
            false => IdleNoise::default(),
        }
    }

    /// The noise of a row after each of its `width` pairs takes `idle`. Scalar noise takes it just
    /// once, as in the program of Marqversen et al.
    #[inline]
    pub(super) fn after_idle(&self, noise: RowNoise, idle: IdleNoise, width: f64) -> RowNoise {
        let pairs = if self.has_scalar_noise() { 1.0 } else { width };
        match noise {
            RowNoise::Pairs(channel) => RowNoise::Pairs(idle.on_channel(channel)),
            RowNoise::Block(error) => RowNoise::Block(idle.on_block(error, pairs)),
        }
    }

    /// The noise of a row after the injection, if there is one on the way between these distances.
    /// Its error is added to first order, as in the paper's formula for a link.
    #[inline]
    pub(super) fn after_injection(
        &self,
        noise: RowNoise,
        width: f64,
        [from, to]: [u32; 2],
    ) -> RowNoise {
        let Some(injection) = self.injection.filter(|_| from == BARE && to > BARE) else {
            return noise;
        };
        let added = injection.error + self.injection_wait_error;
        match noise {
            RowNoise::Pairs(Channel([i, x, y, z])) => {
                let third = added.min(i) / 3.0;
                let no_error = (i - 3.0 * third).max(0.0);
                RowNoise::Pairs(Channel([no_error, x + third, y + third, z + third]))
            }
            RowNoise::Block(error) => RowNoise::Block((error + width * added).min(1.0)),
        }
    }

    /// The noise as `code` takes it in. Scalar noise is a channel for a `[2,1,2]` code, and one
    /// number for any other.
    #[inline]
    pub(super) fn input_noise(&self, noise: RowNoise, code: &Code) -> RowNoise {
        match (self.has_scalar_noise(), is_two_to_one(code)) {
            (false, _) => noise,
            (true, true) => RowNoise::Pairs(as_channel(&noise)),
            (true, false) => RowNoise::Block(noise.error()),
        }
    }
}

/// Applies `add` to each error in `outcome`. It is given a noise and the number of pairs that it is
/// about.
pub fn add_noise(outcome: &mut Outcome, add: impl Fn(RowNoise, f64) -> RowNoise) {
    if let Some(RowNoise::Pairs(channel)) = outcome.channel.map(|c| add(RowNoise::Pairs(c), 1.0)) {
        outcome.channel = Some(channel);
    }
    let before = outcome.block_error;
    if let Some(channel) = outcome.channel.filter(|_| outcome.block_size == 1.0) {
        (outcome.block_error, outcome.worst_marginal) = (channel.error(), channel.error());
    } else {
        outcome.block_error = add(RowNoise::Block(before), outcome.block_size).error();
        outcome.worst_marginal = add(RowNoise::Block(outcome.worst_marginal), 1.0).error();
        outcome.exact &= outcome.block_error == before;
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_close;
    use super::*;

    #[test]
    fn two_errors_can_cancel_on_a_pair_but_not_in_the_bound_for_a_block() {
        let twice = IdleNoise::of(0.3).times(2.0);
        // The pair is right if neither strikes, or if both give the same one of three errors.
        assert_close(twice.on_channel(Channel::NOISELESS).0[0], 0.7 * 0.7 + 3.0 * 0.1 * 0.1);
        assert_close(twice.on_block(0.5, 2.0), 1.0 - 0.5 * 0.7_f64.powi(4));
    }

    #[test]
    fn tiny_noise_keeps_its_digits() {
        assert_close(IdleNoise::of(1e-30).times(7.0).least_error(), 7e-30);
    }
}
