//! Errors, sorted into a few sizes.

use crate::search::engine::magnitude;

/// Errors are told apart to half an octave, unless that would make more sizes than this.
const MOST_SIZES: i32 = 128;

/// Sizes of error. Size 0 is none, and may stand for anything below the target.
#[derive(Clone, Copy)]
pub struct Sizes {
    shift: u32,
    lowest: i32,
    pub count: usize,
}

impl Sizes {
    pub fn new(target: f64) -> Self {
        let span = |shift: u32| (magnitude(1.0) >> shift) - (magnitude(target) >> shift);
        let shift = (19..30).find(|&shift| span(shift) <= MOST_SIZES).unwrap_or(30);
        Self { shift, lowest: magnitude(target) >> shift, count: span(shift) as usize + 1 }
    }

    #[inline]
    pub fn of(&self, error: f64) -> usize {
        (((magnitude(error) >> self.shift) - self.lowest).max(0) as usize).min(self.count - 1)
    }

    pub fn least(&self, size: usize) -> f64 {
        let bits = ((self.lowest as u64 + size as u64) << self.shift) << 32;
        if size == 0 { 0.0 } else { f64::from_bits(bits) }
    }
}
