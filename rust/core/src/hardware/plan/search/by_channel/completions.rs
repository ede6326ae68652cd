//! Lower bounds on the rest of a plan, as functions of the qubits that it may add.
//!
//! The qubits are sorted into *slots*, so that the bounds are short arrays. A choice between
//! completions is then an elementwise minimum, and two bounds on the same ones give a maximum.

use super::super::rays::greater;
use crate::hardware::plan::ResourceTotals;

/// Empirical: more give a tighter bound, but take longer to fill.
pub const SLOTS: usize = 24;

/// The qubits at which each slot starts, in a geometric series, and then the node's budget.
pub struct Slots([f64; SLOTS + 1]);

impl Slots {
    /// For completions that add at least `least` qubits, and less than `most`.
    pub fn new(least: f64, most: f64) -> Self {
        let range = (most / least).max(1.0);
        Self(std::array::from_fn(|slot| least * range.powf(slot as f64 / SLOTS as f64)))
    }

    #[inline]
    pub fn least(&self, slot: usize) -> f64 {
        self.0[slot]
    }

    /// The slot of so many qubits, or [`SLOTS`] if they are too many.
    #[inline]
    pub fn of(&self, qubits: f64) -> usize {
        self.0[1..].partition_point(|&end| end <= qubits)
    }
}

/// A growth or a level, from a row of one pair, if no check fails.
#[derive(Clone, Copy)]
pub struct Stage {
    /// The factor by which it multiplies the overhead, and the volume before it.
    pub factor: f32,
    /// Its own volume, for each pair that it gives.
    pub volume: f32,
    pub qubits: f64,
}

impl Stage {
    pub const NONE: Self =
        Self { factor: f32::INFINITY, volume: f32::INFINITY, qubits: f64::INFINITY };

    /// The stage that takes [`ResourceTotals::unit`] to `after`.
    pub fn to(after: &ResourceTotals) -> Self {
        Self {
            factor: after.overhead as f32,
            volume: after.volume as f32,
            qubits: after.least_qubits,
        }
    }

    /// A lower bound on both.
    pub fn or(self, other: Self) -> Self {
        Self {
            factor: self.factor.min(other.factor),
            volume: self.volume.min(other.volume),
            qubits: self.qubits.min(other.qubits),
        }
    }
}

/// A stage that others follow.
pub struct FirstStage {
    stage: Stage,
    /// The factor on the volume of the stages after it.
    patches: f32,
    /// The first slot that it fits in, together with some completion.
    pub first_slot: usize,
    /// For each slot from that one on, the last slot of a completion that it leaves room for.
    rest_slots: [u8; SLOTS],
}

impl FirstStage {
    /// For a stage that keeps `k` pairs of each column.
    pub fn new(stage: Stage, k: f64, patches: f64, slots: &Slots) -> Self {
        let joined: [usize; SLOTS] =
            std::array::from_fn(|rest| slots.of(stage.qubits + k * slots.least(rest)));
        let rest_slot = |slot| joined.partition_point(|&own| own <= slot).saturating_sub(1) as u8;
        Self {
            stage,
            patches: patches as f32,
            first_slot: joined[0],
            rest_slots: std::array::from_fn(rest_slot),
        }
    }
}

/// For each slot, the least factor and the least volume of the completions in it or below it. They
/// are infinite if there is none.
#[derive(Clone, Copy)]
pub struct Completions {
    pub factors: [f32; SLOTS],
    pub volumes: [f32; SLOTS],
}

// No bound is ever NaN, and this compiles to one vector instruction, which `f32::min` does not.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

impl Completions {
    pub const NONE: Self =
        Self { factors: [f32::INFINITY; SLOTS], volumes: [f32::INFINITY; SLOTS] };

    /// Adds a last level, whose failures spend `loss` times as many pairs.
    #[inline]
    pub fn add_last(&mut self, stage: &Stage, slot: usize, loss: f32) {
        for slot in slot..SLOTS {
            let (factor, volume) = (stage.factor * loss, stage.volume * loss);
            if factor >= self.factors[slot] && volume >= self.volumes[slot] {
                break;
            }
            self.factors[slot] = lesser(self.factors[slot], factor);
            self.volumes[slot] = lesser(self.volumes[slot], volume);
        }
    }

    /// Whether `first` could lower any of these bounds, if no completion is better than `rest`.
    #[inline]
    pub fn may_gain(&self, first: &FirstStage, loss: f32, rest: &Self) -> bool {
        let (factor, volume) = (rest.factors[SLOTS - 1] * loss, rest.volumes[SLOTS - 1]);
        first.stage.factor * factor < self.factors[first.first_slot]
            || first.stage.volume * factor + first.patches * volume < self.volumes[first.first_slot]
    }

    /// Adds `first`, with this `loss`, followed by `rest`.
    #[inline]
    pub fn add(&mut self, first: &FirstStage, loss: f32, rest: &Self) {
        let (factor, volume) = (first.stage.factor * loss, first.stage.volume * loss);
        for slot in first.first_slot..SLOTS {
            let own = usize::from(first.rest_slots[slot]);
            let whole = volume * rest.factors[own] + first.patches * rest.volumes[own];
            self.factors[slot] = lesser(factor * rest.factors[own], self.factors[slot]);
            self.volumes[slot] = lesser(whole, self.volumes[slot]);
        }
    }

    /// Raises each bound to that of `other`, which bounds the same completions.
    #[inline]
    pub fn tighten(&mut self, other: &Self) {
        for slot in 0..SLOTS {
            self.factors[slot] = greater(self.factors[slot], other.factors[slot]);
            self.volumes[slot] = greater(self.volumes[slot], other.volumes[slot]);
        }
    }
}
