//! The choice of a method for a level of the `joint` model, and the limits on its exactness.
//!
//! `docs/models.md` and `docs/faults.md` quote these limits.

use super::coset_sum::rows_per_group;
use crate::codes::Code;
use crate::limits::{MAX_CHECKS, MAX_JOINT_WORK, MAX_TENSOR_PAIRS};
use crate::models::faults::has_spectrum;

/// The tensor of a noisy column that is too wide to propagate is a sum of 2^(n + k) terms, and is taken
/// up to this n + k. It is a budget of time, and the same as the largest for a column's block error.
const NOISY_COLUMN_BITS: usize = 28;

/// The size of a level: an [[n, k]] code on rows of `width` pairs.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub n: usize,
    pub k: usize,
    pub width: usize,
    pub is_repetition: bool,
}

impl Shape {
    pub fn new(code: &Code, width: u64) -> Self {
        // Any width near the cap is far past every limit, and the cap keeps products from overflowing.
        let width = width.min(u16::MAX.into()) as usize;
        Self { n: code.n(), k: code.k(), width, is_repetition: code.is_repetition() }
    }

    /// Whether acceptance, a sum of 2^((n - k) K) terms, can be taken.
    fn syndromes_fit(self) -> bool {
        (self.n - self.k) * self.width <= MAX_CHECKS
    }

    /// Whether acceptance can be summed with faults, or for the checks that are measured early.
    pub fn noisy_syndromes_fit(self) -> bool {
        self.syndromes_fit() && has_spectrum(self.n, self.k)
    }

    /// The number of parities of the grid's checks and outputs.
    fn parities(self) -> f64 {
        (((self.n + self.k) * self.width) as f64).exp2()
    }

    /// The products in a Fourier sum over all of those parities.
    pub fn noisy_products(self) -> f64 {
        self.parities() * (self.n - 1) as f64
    }

    fn tensor_fits(self, products: f64) -> bool {
        self.k * self.width <= MAX_TENSOR_PAIRS && products <= MAX_JOINT_WORK
    }

    /// Whether the output tensor can be computed with perfect operations.
    pub fn perfect_tensor_fits(self) -> bool {
        self.tensor_fits(if self.is_repetition {
            // Each step of repeated squaring is 2^K convolutions of 4^K products.
            (3.0 * self.width as f64).exp2() * f64::from(self.n.ilog2() + self.n.count_ones() - 1)
        } else {
            self.parities() * self.n.div_ceil(rows_per_group(self.width)) as f64
        })
    }
}

/// The ways to evaluate a level. All but the last need the tensor of the input rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// The rows are single pairs, so the level is one column, as in the `pauli` model.
    SinglePairs,
    /// Sum over every parity of the noisy grid, in fixed point. It is exact.
    NoisyExact,
    /// Sum acceptance in that way, and bound the block error by the cancellations of the faults.
    NoisyBounded,
    /// Convolve the rows of a repetition code. It is exact with perfect operations.
    Repetition,
    /// Sum over the grid's stabilizers, in fixed point. It is exact with perfect operations.
    Fourier,
    /// Use the paper's bound, which needs only the rows' error and the code's distance.
    Distance,
}

/// The method for a level whose input tensor is known. If the level is noisy and gets one of the last
/// three, its faults are added afterwards by the general bound for a grid.
pub fn choose(shape: Shape, is_noisy: bool) -> Method {
    if shape.width == 1 {
        Method::SinglePairs
    } else if is_noisy && shape.noisy_syndromes_fit() {
        match shape.tensor_fits(shape.noisy_products()) {
            true => Method::NoisyExact,
            false => Method::NoisyBounded,
        }
    } else if shape.is_repetition && shape.perfect_tensor_fits() {
        Method::Repetition
    } else if shape.syndromes_fit() {
        Method::Fourier
    } else {
        Method::Distance
    }
}

/// The ways to get the output tensor of a noisy level on single pairs. Both are exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnMethod {
    Propagate,
    FixedPoint,
}

/// The method for a column whose circuit holds `live_pairs` at once, or nothing if neither fits.
pub fn choose_for_column(shape: Shape, live_pairs: usize) -> Option<ColumnMethod> {
    if shape.k > MAX_TENSOR_PAIRS {
        None
    } else if live_pairs < MAX_TENSOR_PAIRS {
        Some(ColumnMethod::Propagate)
    } else {
        (shape.n + shape.k <= NOISY_COLUMN_BITS).then_some(ColumnMethod::FixedPoint)
    }
}

#[cfg(test)]
mod tests {
    use super::Method::*;
    use super::*;

    fn shape(n: usize, k: usize, width: usize) -> Shape {
        Shape { n, k, width, is_repetition: k == 1 }
    }

    #[test]
    fn each_kind_of_level_takes_the_method_that_the_docs_give() {
        let cases = [
            // The level, and its method with perfect and with noisy operations.
            (shape(30, 12, 1), SinglePairs, SinglePairs),
            (shape(4, 2, 2), Fourier, NoisyExact),
            (shape(4, 2, 5), Fourier, NoisyExact),
            (shape(4, 2, 6), Fourier, NoisyBounded),
            (shape(16, 14, 2), Fourier, NoisyBounded),
            (shape(200, 198, 2), Fourier, Fourier),
            (shape(3, 1, 2), Repetition, NoisyExact),
            (shape(10, 1, 10), Repetition, Repetition),
            (shape(3, 1, 12), Fourier, NoisyBounded),
            (shape(4, 2, 13), Distance, Distance),
        ];
        for (shape, perfect, noisy) in cases {
            assert_eq!([choose(shape, false), choose(shape, true)], [perfect, noisy], "{shape:?}");
        }
    }

    #[test]
    fn a_column_is_propagated_while_it_is_narrow() {
        let method = |n, k, live_pairs| choose_for_column(shape(n, k, 1), live_pairs);
        assert_eq!(method(30, 2, 11), Some(ColumnMethod::Propagate));
        assert_eq!(method(20, 8, 20), Some(ColumnMethod::FixedPoint));
        assert_eq!([method(21, 8, 21), method(14, 13, 14)], [None, None]);
    }
}
