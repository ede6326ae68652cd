//! Pauli noise on one Bell pair.
//!
//! A noisy pair is a perfect one with I, X, Y or Z on Bob's half, so four probabilities describe
//! it.

use crate::Result;
use crate::algebra::{X, Y, Z};
use crate::error::refuse;
use crate::simd::Weight;

/// Three decimal fractions that add up to 1 can exceed it by rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The probabilities of I, X, Y and Z. None is negative, and they add up to 1 within rounding. That
/// of I is stored and not derived from the others, since it can be tiny too.
///
/// ```
/// use qedd_core::{algebra::Z, noise::Channel};
///
/// let channel = Channel::new(0.125, 0.0, 0.25)?;
/// assert_eq!((channel.error(), channel.bias()), (0.375, (2.0, Z)));
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channel(pub [f64; 4]);

impl Channel {
    pub const NOISELESS: Self = Self([1.0, 0.0, 0.0, 0.0]);

    #[inline(always)]
    pub fn new(px: f64, py: f64, pz: f64) -> Result<Self> {
        let error = px + py + pz;
        if !(px >= 0.0 && py >= 0.0 && pz >= 0.0 && error <= 1.0 + ROUNDING) {
            return Self::explain([px, py, pz]);
        }
        Ok(Self([(1.0 - error).max(0.0), px.abs(), py.abs(), pz.abs()]))
    }

    /// The error message for three numbers that are not a channel.
    #[cold]
    fn explain(p: [f64; 3]) -> Result<Self> {
        for (name, p) in ["px", "py", "pz"].iter().zip(p) {
            if !(0.0..=1.0).contains(&p) {
                refuse!("{name} = {p:?} is not a probability: give a number from 0 to 1");
            }
        }
        refuse!("px + py + pz = {:?}, but their sum must be at most 1", p[0] + p[1] + p[2])
    }

    #[inline(always)]
    pub fn depolarizing(error: f64) -> Result<Self> {
        if !(0.0..=1.0).contains(&error) {
            refuse!(
                "error {error:?} is not a probability: give a number from 0 to 0.75, such as 0.0125 for 1.25%"
            );
        }
        if error > 0.75 {
            refuse!(
                "a depolarizing error is at most 0.75, not {error:?}. Is it a fidelity? The error is then {:.2e}",
                1.0 - error
            );
        }
        // A third of the smallest doubles would round to no error at all.
        let third = if error > 0.0 { (error / 3.0).max(f64::from_bits(1)) } else { 0.0 };
        Self::new(third, third, third)
    }

    /// This channel followed by `other`.
    pub fn then(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|both| (0..4).map(|own| self.0[own] * other.0[both ^ own]).sum()))
    }

    /// The channel after a twirl to a Werner state, which divides the error equally among X, Y and
    /// Z.
    pub fn werner(&self) -> Self {
        Self(werner(self.0))
    }

    /// The chance of any error.
    #[inline]
    pub fn error(&self) -> f64 {
        (self.0[X] + self.0[Y] + self.0[Z]).min(1.0)
    }

    /// px, py and pz, the largest first.
    #[inline]
    pub fn largest_first(&self) -> [f64; 3] {
        let (order, [_, x, y, z]) = (|a: f64, b: f64| if a > b { (a, b) } else { (b, a) }, self.0);
        let (high, low) = order(x, y);
        let (largest, lower) = order(high, z);
        let (middle, least) = order(lower, low);
        [largest, middle, least]
    }

    /// The largest component over the sum of the other two, and its axis (the first, in a tie).
    /// A noiseless channel counts as depolarizing.
    #[inline(always)]
    pub fn bias(&self) -> (f64, usize) {
        let [_, x, y, z] = self.0;
        // Components that are equal by symmetry can differ by rounding.
        const TIE: f64 = 1.0 + 1e-12;
        // Selections rather than branches, so that a loop over channels vectorises.
        let (is_x, y_over_z) = ((x * TIE >= y) & (x * TIE >= z), y * TIE >= z);
        let (high, low, other) = if y_over_z { (y, z, Y) } else { (z, y, Z) };
        let (top, others, axis) = if is_x { (x, y + z, X) } else { (high, x + low, other) };
        let ratio = top / others;
        (if top == 0.0 { 0.5 } else { ratio }, axis)
    }
}

/// [`Channel::werner`] on any kind of number.
#[inline(always)]
pub fn werner<T: Weight>([i, x, y, z]: [T; 4]) -> [T; 4] {
    let third = (x + y + z) / i.constant(3.0);
    [i, third, third, third]
}

/// What a link delivers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Source {
    /// The noise on a pair that is kept.
    pub channel: Channel,
    /// The share of the link's pairs that is discarded before the first level. It is below 1.
    pub rejection: f64,
}

impl Source {
    #[inline(always)]
    pub fn new(channel: Channel, rejection: f64) -> Result<Self> {
        if !(0.0..1.0).contains(&rejection) {
            refuse!("rejection {rejection:?} must be at least 0 and below 1");
        }
        Ok(Self { channel, rejection })
    }
}
