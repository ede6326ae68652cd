//! Fourier sums in fixed point, for figures that cancellation puts out of the reach of doubles.
//!
//! Each probability is the mean, over a group of parities, of the faults' expected sign times the
//! inputs' expected sign. Here the whole mean is taken at once, with a known bound on its rounding.
//! See "Fixed point" in `docs/proofs.md`.
//!
//! - [`FixedPointSum`] is used for a noisy column whose Fourier sum in doubles is not resolved.
//! - [`perfect_sums`] is used for unequal pairs with perfect operations, where no enumerator applies.

mod column;
mod perfect;
mod spectrum;
mod sums;
mod unequal_pairs;

pub use column::{FixedPointSum, FixedPointTables};
pub use perfect::perfect_sums;
pub use spectrum::{FixedSpectrum, flip_probabilities};
pub use unequal_pairs::UnequalPairs;
