//! Whether a sequence meets a target. This is the only such rule.

use super::outcome::{Detail, Outcome};
use crate::Result;
use crate::error::{choose, refuse};
use crate::limits::SMALLEST_TARGET;

/// Errors that agree to this relative difference count as equal. A level can leave an error exactly
/// as it was, and rounding must not then decide whether it meets the target. The value is far above
/// the rounding of a double, and far below the 1e-9 to which figures are exact.
pub const TIE: f64 = 1e-12;

/// Which error must end below the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    /// The error that independent pairs would need, to make a block wrong as often.
    PerPair,
    /// The error of the worst output.
    Marginal,
}

impl Metric {
    pub const NAMES: [(&str, Self); 2] =
        [("per_pair", Self::PerPair), ("marginal", Self::Marginal)];

    pub fn named(name: &str) -> Result<Self> {
        choose("metric", name, &Self::NAMES)
    }

    /// What the last level must compute for this metric.
    pub fn detail(self) -> Detail {
        if self == Self::PerPair { Detail::Block } else { Detail::WorstOutput }
    }

    /// The error that the target applies to. In either metric it is at least `block_error /
    /// block_size`.
    #[inline]
    pub fn error(self, block_error: f64, block_size: f64, worst_marginal: f64) -> f64 {
        match self {
            Self::PerPair => 0.0 - ((-block_error.min(1.0)).ln_1p() / block_size).exp_m1(),
            Self::Marginal => worst_marginal,
        }
    }
}

/// A target error, and the metric that it applies to.
///
/// ```
/// use qedd_core::models::{Goal, Metric};
///
/// // A block of 126 pairs that is almost surely wrong does not have an error of 1/126 a pair.
/// let goal = Goal::new(0.01, Metric::PerPair)?;
/// assert!(!goal.admits(goal.metric.error(0.999, 126.0, 0.999)));
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub target: f64,
    pub metric: Metric,
}

impl Goal {
    pub fn new(target: f64, metric: Metric) -> Result<Self> {
        if !(SMALLEST_TARGET..1.0).contains(&target) {
            refuse!(
                "target {target:?} must be an error from the limit of {SMALLEST_TARGET:e} to below 1, such as 1e-12"
            );
        }
        Ok(Self { target, metric })
    }

    /// The error that the target is on. `last` must have been worked out with [`Metric::detail`].
    pub fn error(&self, last: &Outcome) -> f64 {
        self.metric.error(last.block_error, last.block_size, last.worst_marginal)
    }

    /// Whether `error` is below the target, and not tied with it.
    #[inline]
    pub fn admits(&self, error: f64) -> bool {
        error < self.target * (1.0 - TIE)
    }

    pub fn is_met(&self, last: &Outcome) -> bool {
        self.admits(self.error(last))
    }
}
