//! The noise that pairs take outside a circuit: in injection, in growth and while they wait.

use crate::codes::Code;
use crate::hardware::accounting::profile::{Shape, is_two_to_one};
use crate::hardware::accounting::{BARE, INJECTED};
use crate::hardware::plan::resources::Setting;
use crate::models::{Outcome, RowNoise};
use crate::noise::Channel;

/// Doses of one patch's error, as logarithms, so that they add.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dose {
    /// Of the channel's eigenvalue.
    decay: f64,
    /// Of the chance that none of them strikes.
    spared: f64,
}

impl Dose {
    pub fn of(error: f64) -> Self {
        let log = |drop: f64| (-drop.min(1.0 - f64::EPSILON)).ln_1p();
        Self { decay: log(error * 4.0 / 3.0), spared: log(error) }
    }

    #[inline]
    pub fn times(self, count: f64) -> Self {
        Self { decay: self.decay * count, spared: self.spared * count }
    }

    #[inline]
    pub fn and(self, other: Self) -> Self {
        Self { decay: self.decay + other.decay, spared: self.spared + other.spared }
    }

    /// At least the error that it gives a pair, and close to it where that is small.
    #[inline]
    pub fn size(self) -> f64 {
        -self.spared
    }

    /// What it gives a perfect pair. No pair or row is left with less.
    pub fn least_error(self) -> f64 {
        -0.75 * exp_m1(self.decay)
    }

    #[inline]
    pub fn on_channel(self, channel: Channel) -> Channel {
        let share = -exp_m1(self.decay);
        Channel(channel.0.map(|p| p * (1.0 - share) + share / 4.0))
    }

    /// An upper bound: errors are taken never to cancel.
    #[inline]
    pub fn on_block(self, error: f64, pairs: f64) -> f64 {
        error - (1.0 - error) * exp_m1(self.spared * pairs)
    }
}

/// Most doses are so small that three terms give every digit.
#[inline]
fn exp_m1(x: f64) -> f64 {
    if x > -1e-5 { x * (1.0 + x * (0.5 + x / 6.0)) } else { x.exp_m1() }
}

/// The channel, where one number is taken to be spread evenly.
#[inline(never)]
pub fn spread(noise: &RowNoise) -> Channel {
    match *noise {
        RowNoise::Pairs(channel) => channel,
        RowNoise::Block(error) => Channel([1.0 - error, error, 0.0, 0.0]).werner(),
    }
}

impl Setting {
    /// Whether one number stands for the noise of a row, however wide.
    #[inline]
    pub fn is_one_number(&self) -> bool {
        !self.protocol.needs_stabilizers
    }

    pub fn first_noise(&self) -> RowNoise {
        let channel = self.source.channel;
        if self.is_one_number() {
            RowNoise::Block(channel.error())
        } else {
            RowNoise::Pairs(channel)
        }
    }

    pub fn dose(&self, distance: u32) -> Dose {
        Dose::of(self.accounting.patch_error(distance))
    }

    /// Rows of `width` pairs after `dose`.
    #[inline]
    pub fn dosed(&self, noise: RowNoise, dose: Dose, width: f64) -> RowNoise {
        match noise {
            RowNoise::Pairs(channel) => RowNoise::Pairs(dose.on_channel(channel)),
            RowNoise::Block(error) => RowNoise::Block(
                dose.on_block(error, if self.is_one_number() { 1.0 } else { width }),
            ),
        }
    }

    /// The noise as `code` takes it in.
    #[inline]
    pub fn seen_by(&self, noise: RowNoise, code: &Code) -> RowNoise {
        match (self.is_one_number(), is_two_to_one(code)) {
            (false, _) => noise,
            (true, true) => RowNoise::Pairs(spread(&noise)),
            (true, false) => RowNoise::Block(noise.error()),
        }
    }

    /// After the injection, if there is one on the way between these distances. It adds its error to
    /// first order, as a link's does.
    #[inline]
    pub fn injected(&self, noise: RowNoise, width: f64, [from, to]: [u32; 2]) -> RowNoise {
        let Some(injection) = self.injection.filter(|_| from == BARE && to > BARE) else {
            return noise;
        };
        match noise {
            RowNoise::Pairs(Channel([i, x, y, z])) => {
                let third = injection.error.min(i) / 3.0;
                RowNoise::Pairs(Channel([
                    (i - 3.0 * third).max(0.0),
                    x + third,
                    y + third,
                    z + third,
                ]))
            }
            RowNoise::Block(error) => RowNoise::Block((error + width * injection.error).min(1.0)),
        }
    }

    /// The dose of any growth on the way between these distances.
    pub fn growth(&self, [from, to]: [u32; 2]) -> Dose {
        let from = from.max(INJECTED);
        if to > from {
            self.dose(from).times(self.accounting.growth_doses(from))
        } else {
            Dose::default()
        }
    }

    /// How many doses come before a level and after it, if its rows are `interval` ticks apart.
    #[inline]
    pub fn level_doses(
        &self,
        code: &Code,
        shape: &Shape,
        distance: u32,
        interval: f64,
    ) -> [f64; 2] {
        if self.accounting.runs_circuits() {
            // Rows also arrive while the gates run, which shortens a pause by up to half an interval.
            let [pauses, layers] = shape.overlap;
            let overlap =
                (pauses * interval / 2.0).min(layers * self.accounting.layer_ticks(distance));
            [2.0 * shape.waiting * interval, 2.0 * (shape.exposed * interval - overlap)]
        } else if is_two_to_one(code) {
            [0.0, shape.layers]
        } else {
            [shape.layers, 0.0]
        }
    }

    /// Puts the errors of `outcome` through `change`, which is given the noise and its width.
    pub fn worsen(&self, outcome: &mut Outcome, change: impl Fn(RowNoise, f64) -> RowNoise) {
        if let Some(RowNoise::Pairs(channel)) =
            outcome.channel.map(|c| change(RowNoise::Pairs(c), 1.0))
        {
            outcome.channel = Some(channel);
        }
        let before = outcome.block_error;
        if let Some(channel) = outcome.channel.filter(|_| outcome.block_size == 1.0) {
            (outcome.block_error, outcome.worst_marginal) = (channel.error(), channel.error());
        } else {
            outcome.block_error = change(RowNoise::Block(before), outcome.block_size).error();
            outcome.worst_marginal = change(RowNoise::Block(outcome.worst_marginal), 1.0).error();
            outcome.exact &= outcome.block_error == before;
        }
    }
}
