//! Questions about a step that is so far known only as a batch with perfect operations.

use super::Filter;
use crate::algebra::binomial::power;
use crate::models::{RowNoise, Stage};
use crate::tables::survival::early_segments;

/// Puts each question to `filter` in the best light that early checks and faults allow.
pub struct Hopeful<'a> {
    pub filter: &'a dyn Filter,
    /// At least n over the rows that an attempt spends.
    pub saving: f64,
    /// At most the share of the error that remains beside faults, which can also detect it.
    pub remaining: f64,
}

/// At least n over the rows that an attempt spends. A row has no error with the chance `clean`, and
/// none of its eigenvalues is below `least`, which is not negative. A check on all columns
/// passes a uniform error with the chance `passing`.
#[inline]
pub fn most_saving(stage: &Stage, clean: f64, least: f64, passing: f64) -> f64 {
    let n = stage.code().n();
    let (mut spent, mut counted, mut alive) = (0.0, 0, 1.0);
    for (rows, checks) in early_segments(n, stage.check_ends()) {
        spent += alive * (rows - counted) as f64;
        // The mean of the checks' group, in which only the identity is sure to give 1.
        let identity = power(passing, checks);
        (counted, alive) =
            (rows, power(clean, rows).max(identity + (1.0 - identity) * power(least, rows)));
    }
    n as f64 / (spent + alive * (n - counted) as f64)
}

impl Filter for Hopeful<'_> {
    fn allows_rough(&self) -> bool {
        self.filter.allows_rough()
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
