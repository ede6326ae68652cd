//! What the sets of each size do to a column.

use std::f64::consts::LN_2;

/// What some sets of one size do.
#[derive(Debug)]
pub(super) struct Fate {
    /// Among the sets of their size.
    pub(super) share: f64,
    /// The logarithms of the chance to accept, and of the share of that which is right.
    pub(super) accept: f64,
    pub(super) right: f64,
    /// Cases that were left out add at most this to `accept`, and may be wrong.
    pub(super) doubt: f64,
}

#[derive(Debug)]
pub struct Erasures {
    /// The pairs that the sets are drawn from.
    pub pairs: usize,
    /// For each size from 0, as far as the table goes.
    pub(super) sizes: Vec<Vec<Fate>>,
}

impl Erasures {
    /// For a repetition code whose checks are each misread with the chance `flip`. Errors of rank j
    /// have at best the syndromes of any j checks.
    pub fn of_repetition(pairs: usize, flip: f64) -> Self {
        let (checks, read_rightly) = (pairs - 1, (-flip).ln_1p());
        let of_size = |size: usize| {
            let (rank, effects) = (size.min(checks) as f64, (size + size.min(1)) as f64);
            vec![Fate {
                share: 1.0,
                accept: checks as f64 * read_rightly - rank * LN_2,
                right: (rank - effects) * LN_2,
                doubt: -rank * read_rightly,
            }]
        };
        Self { pairs, sizes: (0..=pairs).map(of_size).collect() }
    }

    /// The table has every set with fewer pairs than this.
    pub fn sizes(&self) -> usize {
        self.sizes.len()
    }

    /// The mean chances that `width` columns accept, reject, and accept with an error, over the sets
    /// of this `size`. Then the most that cases left out could add to the first and the third.
    pub fn mean_fate(&self, size: usize, width: f64) -> [f64; 4] {
        self.sizes[size].iter().fold([0.0; 4], |[accept, reject, undetected, doubt], fate| {
            let own = fate.share * (width * fate.accept).exp();
            // Past a chance of 1 the doubt says nothing, and it could overflow.
            let more = width * fate.doubt.min(-fate.accept);
            [
                accept + own,
                reject - fate.share * (width * fate.accept).exp_m1(),
                undetected - own * (width * fate.right).exp_m1(),
                doubt - fate.share * (width * fate.accept + more).exp() * (-more).exp_m1(),
            ]
        })
    }
}
