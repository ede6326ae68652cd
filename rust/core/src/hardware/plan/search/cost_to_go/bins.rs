//! Logarithmic bins of errors, from the target up to 1.
//!
//! A bin is the leading bits of an error's floating-point form, so finding one needs no logarithm.

use crate::search::engine::magnitude;

/// There are two bins for each factor of 2, unless that would make more than this many. Empirical:
/// more bins give a tighter bound, but take longer to fill.
const MOST_BINS: i32 = 128;

/// A larger bin is a larger error. Bin 0 holds the target, and every smaller error.
#[derive(Clone, Copy)]
pub struct ErrorBins {
    /// The low bits of a [`magnitude`] that are dropped.
    shift: u32,
    /// What that leaves of the target.
    lowest: i32,
    pub count: usize,
}

impl ErrorBins {
    pub fn new(target: f64) -> Self {
        let span = |shift: u32| (magnitude(1.0) >> shift) - (magnitude(target) >> shift);
        let shift = (19..30).find(|&shift| span(shift) <= MOST_BINS).unwrap_or(30);
        Self { shift, lowest: magnitude(target) >> shift, count: span(shift) as usize + 1 }
    }

    /// The bin of `error`.
    #[inline]
    pub fn of(&self, error: f64) -> usize {
        (((magnitude(error) >> self.shift) - self.lowest).max(0) as usize).min(self.count - 1)
    }

    /// The least error in `bin`.
    pub fn least(&self, bin: usize) -> f64 {
        let bits = ((self.lowest as u64 + bin as u64) << self.shift) << 32;
        if bin == 0 { 0.0 } else { f64::from_bits(bits) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_are_rounded_down() {
        // The edges are the powers of 2, and 1.5 times those.
        let bins = ErrorBins::new(1.0 / 1024.0);
        let rounded = [0.0, 0.001, 0.1, 0.3, 0.49, 1.0].map(|error| bins.least(bins.of(error)));
        assert_eq!(rounded, [0.0, 0.0, 0.09375, 0.25, 0.375, 1.0]);
    }
}
