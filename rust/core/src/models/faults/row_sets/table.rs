//! The table that the methods of this folder fill: what the sets of each size do to one column.

use std::f64::consts::LN_2;

/// Some sets of one size that all do the same to a column. Probabilities are held as logarithms,
/// since the grid needs their K-th powers and the differences of those from 1.
#[derive(Debug)]
pub(super) struct SetClass {
    /// Their share among the sets of that size.
    pub(super) share: f64,
    /// The logarithm of the probability to accept.
    pub(super) log_accept: f64,
    /// The logarithm of the probability that an accepted column is harmless.
    pub(super) log_harmless: f64,
    /// Cases that were left out add at most this to `log_accept`, and may be wrong.
    pub(super) log_truncation: f64,
}

/// The classes of the sets, for each size up to some limit.
#[derive(Debug)]
pub struct SetTable {
    /// The pairs that the sets are drawn from.
    pub pairs: usize,
    /// For each size from 0, classes whose shares add up to 1.
    pub(super) sizes: Vec<Vec<SetClass>>,
}

impl SetTable {
    /// A bound for a repetition code that has too many checks to enumerate, each flipped with
    /// probability `flip`. A set of rank j passes at most (1 - `flip`)^-j times as often as it does
    /// with no flip.
    pub fn of_repetition(pairs: usize, flip: f64) -> Self {
        let (checks, log_no_flips) = (pairs - 1, (-flip).ln_1p());
        let of_size = |size: usize| {
            let (rank, effects) = (size.min(checks) as f64, (size + size.min(1)) as f64);
            vec![SetClass {
                share: 1.0,
                log_accept: checks as f64 * log_no_flips - rank * LN_2,
                log_harmless: (rank - effects) * LN_2,
                log_truncation: -rank * log_no_flips,
            }]
        };
        Self { pairs, sizes: (0..=pairs).map(of_size).collect() }
    }

    /// The table has every set with fewer pairs than this.
    pub fn sizes(&self) -> usize {
        self.sizes.len()
    }

    /// Means over the sets of this `size`, for a grid of `width` columns: the probabilities to
    /// accept, to reject and to accept with an error, and the most that cases left out could add to
    /// the first and the third.
    pub fn mean(&self, size: usize, width: f64) -> [f64; 4] {
        self.sizes[size].iter().fold([0.0; 4], |[accept, reject, undetected, truncation], class| {
            let own = class.share * (width * class.log_accept).exp();
            // A probability cannot pass 1, and without this cap the power could overflow.
            let more = width * class.log_truncation.min(-class.log_accept);
            [
                accept + own,
                reject - class.share * (width * class.log_accept).exp_m1(),
                undetected - own * (width * class.log_harmless).exp_m1(),
                truncation
                    - class.share * (width * class.log_accept + more).exp() * (-more).exp_m1(),
            ]
        })
    }
}
