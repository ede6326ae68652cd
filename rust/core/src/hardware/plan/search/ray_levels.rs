//! What the catalog's codes do to the channel at each point of each ray, with perfect operations.
//!
//! The results come from the leading terms of the codes' weight enumerators, in the best
//! orientation, so they are optimistic. They depend on neither the node nor the target, and are
//! computed on first use.
//!
//! A last level is judged class by class. Earlier levels need less precision and cost far more
//! time, so for those the classes are merged into *groups* with about the same k and checks.

use super::rays::{Exponents, POINTS, RAYS, exponent, exponents};
use crate::algebra::I;
use crate::control::Control;
use crate::lazy::Lazy;
use crate::models::Stage;
use crate::search::steps::{LaneSums, saving_bound};
use crate::tables::dual::least_eigenvalue;
use crate::{Error, Result};

/// The least k of each *band* of codes. A small node has room for few bands, and reads no others.
pub const BANDS: [f64; 11] = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 18.0, 28.0, 44.0, 70.0];
/// The least n - k of each group in a band.
const CHECKS: [f64; 9] = [0.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 9.0, 11.0];
pub const GROUPS: usize = BANDS.len() * CHECKS.len();

/// Outputs whose exponents differ by less than this share are merged. Empirical.
const SAME_OUTPUT: f32 = 0.04;

fn band_of(k: f64) -> usize {
    BANDS.partition_point(|&least| least <= k).max(1) - 1
}

pub fn group_of(n: f64, k: f64) -> usize {
    band_of(k) * CHECKS.len() + CHECKS.partition_point(|&least| least <= n - k) - 1
}

/// Lower bounds on what some codes of a group do as a level that another follows.
#[derive(Clone, Copy, Debug)]
pub struct InnerLevel {
    pub group: usize,
    /// The factor that failures put on the overhead.
    pub loss: f32,
    pub output: Exponents,
}

/// Lower bounds on what the codes of a class do as the last level.
#[derive(Clone, Copy, Debug)]
pub struct LastLevel {
    pub class: u32,
    pub loss: f32,
    /// The exponent of the error per pair.
    pub error: f32,
}

/// The levels of one band, from one point.
#[derive(Debug, Default)]
pub struct BandLevels {
    pub inner: Vec<InnerLevel>,
    /// The cleanest first.
    pub last: Vec<LastLevel>,
}

/// One code under each of the planner's schedules, with the index of its class there.
pub type ScheduledCode = Vec<(usize, Stage)>;

/// The levels of one catalog.
#[derive(Debug)]
pub struct RayLevels {
    /// By band.
    codes: [Vec<ScheduledCode>; BANDS.len()],
    /// By point, then by ray and by band.
    levels: Vec<Lazy<BandLevels>>,
}

/// Adds `new` to the levels of its group. Two are merged into a bound on both if one's output is
/// about as clean as the other's in every component.
fn merge(levels: &mut Vec<InnerLevel>, mut new: InnerLevel) {
    let covers = |a: &InnerLevel, b: &InnerLevel| {
        (0..3).all(|i| a.output[i] * (1.0 + SAME_OUTPUT) >= b.output[i])
    };
    levels.retain(|own| {
        let is_merged = covers(own, &new) || covers(&new, own);
        if is_merged {
            new.loss = new.loss.min(own.loss);
            new.output = std::array::from_fn(|i| new.output[i].max(own.output[i]));
        }
        !is_merged
    });
    levels.push(new);
}

impl RayLevels {
    pub fn new(all: Vec<ScheduledCode>) -> Self {
        let mut codes: [Vec<ScheduledCode>; BANDS.len()] = Default::default();
        for code in all.into_iter().filter(|code| !code.is_empty()) {
            codes[band_of(code[0].1.code().k() as f64)].push(code);
        }
        let count = (POINTS.exponents.len() + 1) * RAYS * BANDS.len();
        Self { codes, levels: (0..count).map(|_| Lazy::new()).collect() }
    }

    /// The levels of one band, from one point of one ray.
    #[inline]
    pub fn of_band(
        &self,
        [ray, point, band]: [usize; 3],
        control: &Control,
    ) -> Result<&BandLevels> {
        self.levels[(point * RAYS + ray) * BANDS.len() + band].try_get(control, || {
            control.check()?;
            let (channel, input) = (POINTS.channel(ray, point), POINTS.at(ray, point));
            let lanes = LaneSums::new(channel, usize::MAX, false, control);
            let least = least_eigenvalue(channel.0);
            let mut inner = vec![Vec::new(); CHECKS.len()];
            let mut last: Vec<LastLevel> = Vec::new();
            for schedules in &self.codes[band] {
                let code = schedules[0].1.code();
                if lanes.accepts_mostly_errors(code) {
                    continue;
                }
                let all = lanes.leading_results(code).ok_or(Error::Interrupted)?;
                // A depolarizing channel looks the same in all six orientations.
                let orientations = if ray == 0 { 1 } else { 6 };
                let least_error =
                    all.block_error[..orientations].iter().copied().fold(1.0, f64::min);
                let most_accepted = all.accept[..orientations].iter().copied().fold(0.0, f64::max);
                let (mut most_saving, group) =
                    (1.0_f64, group_of(code.n() as f64, code.k() as f64));
                for &(class, ref stage) in schedules {
                    let saving = saving_bound(stage, channel.0[I], least, 0.5);
                    most_saving = most_saving.max(saving);
                    let loss = 1.0 / (most_accepted * saving).min(1.0) as f32;
                    let error = exponent(least_error / code.k() as f64);
                    match last.iter_mut().rfind(|own| own.class as usize == class) {
                        Some(own) => {
                            (own.loss, own.error) = (own.loss.min(loss), own.error.max(error))
                        }
                        None => last.push(LastLevel { class: class as u32, loss, error }),
                    }
                }
                for lane in 0..orientations {
                    let output = exponents(&all.output(lane));
                    let loss = 1.0 / (all.accept[lane] * most_saving).min(1.0) as f32;
                    if (0..3).any(|i| output[i] > input[i]) {
                        merge(&mut inner[group % CHECKS.len()], InnerLevel { group, loss, output });
                    }
                }
            }
            last.sort_by(|a, b| b.error.total_cmp(&a.error));
            Ok(BandLevels { inner: inner.concat(), last })
        })
    }
}
