//! Optimistic bounds on a streamed or noisy level, from its sums as a batch with perfect
//! operations.
//!
//! Those sums are cheap, and come first. Streaming can only raise the efficiency, by a factor of at
//! most [`saving_bound`]. Faults can lower the error of the inputs by detecting it, but not below
//! the part in which no fault occurs.

use super::Filter;
use crate::algebra::binomial::power;
use crate::models::{RowNoise, Stage};
use crate::tables::survival::early_segments;

/// A filter for the perfect batch that passes whatever `filter` could want of the real level.
pub struct OptimisticFilter<'a> {
    pub filter: &'a dyn Filter,
    /// An upper bound on the factor by which the real efficiency exceeds that of the batch.
    pub saving: f64,
    /// A lower bound on the share of the batch's block error that the real level keeps.
    pub remaining: f64,
}

/// An upper bound on n over the mean number of rows that a streamed attempt spends.
///
/// `clean` is the chance that a row has no error, and `least` a lower bound, not negative, on the
/// eigenvalues of its channel. A uniformly random error passes one check with the chance `passing`.
#[inline]
pub fn saving_bound(stage: &Stage, clean: f64, least: f64, passing: f64) -> f64 {
    let n = stage.code().n();
    let (mut spent, mut counted, mut alive) = (0.0, 0, 1.0);
    for (rows, checks) in early_segments(n, stage.check_ends()) {
        spent += alive * (rows - counted) as f64;
        // The chance to pass these checks is the mean eigenvalue over their group. The identity
        // gives 1, and every other element at least `least` to the power of the rows.
        let identity = power(passing, checks);
        (counted, alive) =
            (rows, power(clean, rows).max(identity + (1.0 - identity) * power(least, rows)));
    }
    n as f64 / (spent + alive * (n - counted) as f64)
}

impl Filter for OptimisticFilter<'_> {
    fn allows_approximation(&self) -> bool {
        self.filter.allows_approximation()
    }

    fn many_checks(&self) -> usize {
        self.filter.many_checks()
    }

    fn may_finish(&self, block_error: f64) -> bool {
        self.filter.may_finish(block_error * self.remaining)
    }

    fn wants(&self, efficiency: f64, block_error: f64) -> bool {
        self.filter.wants((efficiency * self.saving).min(1.0), block_error * self.remaining)
    }

    fn could_keep(&self, efficiency: f64, noise: RowNoise) -> bool {
        self.filter.could_keep((efficiency * self.saving).min(1.0), noise)
    }
}
