//! The objective for an outer code, each of whose qubits stands for a twirled block of K pairs.
//!
//! After a twirl, the error of a wrong block is uniformly random. Suppose that a set of t blocks is
//! wrong, and that the checks have rank ρ on those qubits. The error then passes with a probability
//! of about 2^(-K ρ), where 2^(-2 K t) is the part in which it is no error at all. The objective
//! sums the difference over the small sets, each weighted by error^t.

use super::anneal::Objective;
use crate::algebra::PauliString;
use crate::tables::ranks::small_sets;

/// Larger sets are too many to count at every step, and are the least likely.
const LARGEST_SET: usize = 4;

pub struct OuterCodeError {
    pub n: usize,
    /// K, the number of pairs in a block.
    pub width: u32,
    /// The chance that a block is wrong.
    pub error: f64,
}

impl Objective for OuterCodeError {
    fn estimate(&self, checks: &[PauliString]) -> f64 {
        // With r checks, every set of more than r / 2 qubits can hide an error, whatever the code.
        let largest = (checks.len() / 2 + 1).min(LARGEST_SET).min(self.n);
        let passes = |rank: usize| (-f64::from(self.width) * rank as f64).exp2();
        let mut sum = f64::MIN_POSITIVE;
        for (t, counts) in small_sets(self.n, checks, largest).iter().enumerate() {
            for (rank, &count) in counts.iter().enumerate().take(2 * t) {
                sum += count as f64 * self.error.powi(t as i32) * (passes(rank) - passes(2 * t));
            }
        }
        sum.log2()
    }
}
