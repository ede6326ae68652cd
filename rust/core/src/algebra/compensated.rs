//! Compensated summation, by Knuth's two-sum.

/// A sum of doubles whose rounding error does not grow with the number of terms. A plain sum of millions
/// of similar terms would round the same way each time.
#[derive(Clone, Copy, Debug, Default)]
pub struct CompensatedSum {
    sum: f64,
    /// What rounding has dropped from `sum` so far.
    dropped: f64,
}

impl CompensatedSum {
    #[inline(always)]
    pub fn add(&mut self, term: f64) {
        let (old, sum) = (self.sum, self.sum + term);
        let added = sum - old;
        *self = Self { sum, dropped: self.dropped + ((old - (sum - added)) + (term - added)) };
    }

    /// Adds another sum, together with what it has dropped.
    pub fn merge(&mut self, other: Self) {
        self.add(other.sum);
        self.dropped += other.dropped;
    }

    pub fn value(self) -> f64 {
        self.sum + self.dropped
    }
}
