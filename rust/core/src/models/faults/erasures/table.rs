//! What the sets of each size do to a column.

/// What some sets of one size do.
#[derive(Debug)]
pub(super) struct Fate {
    /// Among the sets of their size.
    pub(super) share: f64,
    /// The logarithms of the chance to accept, and of the share of that which is right.
    pub(super) accept: f64,
    pub(super) right: f64,
}

#[derive(Debug)]
pub struct Erasures {
    /// The pairs that the sets are drawn from.
    pub pairs: usize,
    /// For each size from 0, as far as the table goes.
    pub(super) sizes: Vec<Vec<Fate>>,
}

impl Erasures {
    /// The table has every set with fewer pairs than this.
    pub fn sizes(&self) -> usize {
        self.sizes.len()
    }

    /// The mean chances that `width` columns accept, reject, and accept with an error, over the sets
    /// of this `size`.
    pub fn mean_fate(&self, size: usize, width: f64) -> [f64; 3] {
        self.sizes[size].iter().fold([0.0; 3], |[accept, reject, undetected], fate| {
            let own = fate.share * (width * fate.accept).exp();
            [
                accept + own,
                reject - fate.share * (width * fate.accept).exp_m1(),
                undetected - own * (width * fate.right).exp_m1(),
            ]
        })
    }
}
