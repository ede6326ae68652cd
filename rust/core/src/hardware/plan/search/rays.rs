//! The channels for which the cost to go by channel is tabulated.
//!
//! Write a channel's components, largest first, as 2^-x, 2^-y and 2^-z, and call x, y and z its
//! *exponents*. A *ray* is the channels whose exponents are in one proportion, and the table has
//! points along a few rays. Any channel is at least as noisy as some point of each ray, so it costs
//! at least as much to distil as the dearest of those points.

use crate::noise::Channel;
use crate::search::engine::magnitude;
use std::sync::LazyLock;

/// The exponents of a channel. Larger is cleaner.
pub type Exponents = [f32; 3];

/// An exponent that stands for no error at all.
const NO_ERROR: f32 = 1e6;

pub const RAYS: usize = 8;
/// For each ray, y / x and z / x. The first five have equal lesser components, as depolarizing
/// patches leave them. The last is the shape that a series of `[2,1,2]` levels tends to. Empirical.
const SLOPES: [[f32; 2]; RAYS] = [
    [1.0, 1.0],
    [1.35, 1.35],
    [1.85, 1.85],
    [2.8, 2.8],
    [NO_ERROR, NO_ERROR],
    [1.0, 1.5],
    [1.0, NO_ERROR],
    [1.4, 1.75],
];

/// The values of x along a ray are multiples of one over this.
const STEPS_IN_A_UNIT: f32 = 4.0;
/// Each is about this share above the one before. Empirical: half of it prunes a sixth more.
const SPACING: f32 = 0.06;
/// They end here, near an error of 1e-48. A cleaner channel counts as perfect.
const LARGEST_EXPONENT: f32 = 160.0;

/// The points along any ray, by rising x.
pub struct Points {
    pub exponents: Vec<f32>,
    /// By x in steps, the first point that is at least as clean.
    first_from: Vec<u8>,
}

pub static POINTS: LazyLock<Points> = LazyLock::new(|| {
    let step = |x: f32| (x * SPACING * STEPS_IN_A_UNIT).round().max(2.0) / STEPS_IN_A_UNIT;
    let exponents: Vec<f32> = std::iter::successors(Some(1.5), |&x| Some(x + step(x)))
        .take_while(|&x| x <= LARGEST_EXPONENT)
        .collect();
    let first_from = (0..=(LARGEST_EXPONENT * STEPS_IN_A_UNIT) as usize + 1)
        .map(|steps| exponents.partition_point(|&x| x * STEPS_IN_A_UNIT < steps as f32) as u8)
        .collect();
    Points { exponents, first_from }
});

/// The greater of two numbers that are not NaN. Unlike `f32::max`, it is one vector instruction.
#[inline(always)]
pub fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// -log2 of `error`, or up to 0.09 more.
#[inline]
pub fn exponent(error: f64) -> f32 {
    (magnitude(1.0) - magnitude(error.abs())) as f32 / (1 << 20) as f32
}

#[inline]
pub fn exponents(channel: &Channel) -> Exponents {
    let [x, y, z] = channel.largest_first();
    [exponent(x), exponent(y), exponent(z)]
}

impl Points {
    /// For each ray, the index of its noisiest point that is no noisier than `exponents` in any
    /// component. It is the number of points if there is none.
    #[inline]
    pub fn below(&self, [x, y, z]: Exponents) -> [u8; RAYS] {
        let mut points = [0; RAYS];
        for (point, [second, third]) in points.iter_mut().zip(SLOPES) {
            let steps = greater(x, greater(y / second, z / third)) * STEPS_IN_A_UNIT;
            *point = self.first_from[(steps as u16 as usize + 1).min(self.first_from.len() - 1)];
        }
        points
    }

    /// The exponents of a point.
    pub fn at(&self, ray: usize, point: usize) -> Exponents {
        let x = self.exponents.get(point).copied().unwrap_or(NO_ERROR);
        [x, x * SLOPES[ray][0], x * SLOPES[ray][1]]
    }

    /// Its channel. One with an error above 1/2 is scaled down to that.
    pub fn channel(&self, ray: usize, point: usize) -> Channel {
        let errors = self.at(ray, point).map(|exponent| f64::from(-exponent).exp2());
        let [x, y, z] = errors.map(|p| p / (2.0 * errors.iter().sum::<f64>()).max(1.0));
        Channel([1.0 - (x + y + z), x, y, z])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_ray_has_a_point_that_is_a_little_cleaner_than_a_channel() {
        for errors in [[0.03, 0.02, 0.01], [0.2, 1e-5, 3e-6], [4e-4, 3e-4, 1e-9], [1e-7; 3]] {
            let channel = Channel::new(errors[1], errors[2], errors[0]).unwrap();
            for (ray, point) in POINTS.below(exponents(&channel)).into_iter().enumerate() {
                let is_cleaner = |point: u8| {
                    let own = POINTS.at(ray, point.into());
                    (0..3).all(|i| f64::from(-own[i]).exp2() <= errors[i])
                };
                assert!(is_cleaner(point) && !is_cleaner(point - 2), "{errors:?} on ray {ray}");
            }
        }
    }
}
