//! The bit operations that say how a code's operators act on the index of a row's tensor.
//!
//! An index has two bits for each pair, so multiplying by a Pauli is an XOR with its *image*.

use crate::algebra::coset;
use crate::codes::Paulis;

/// Where pair `column` of a row sits in its index: pair 0 is the most significant base-4 digit.
#[inline]
pub fn shift(width: usize, column: usize) -> usize {
    2 * (width - 1 - column)
}

/// What each check, on each column, does to row `row`. These generate the grid's stabilizers.
pub fn check_images(checks: &[Paulis], width: usize, row: usize) -> Vec<usize> {
    let on_column =
        |column| checks.iter().map(move |check| usize::from(check[row]) << shift(width, column));
    (0..width).flat_map(on_column).collect()
}

/// The XOR of the `images` that the bits of `choice` select.
#[inline]
pub fn combine(images: &[usize], choice: usize) -> usize {
    images.iter().enumerate().fold(0, |sum, (i, image)| sum ^ (image * (choice >> i & 1)))
}

/// [`combine`] for every choice.
pub fn span(images: &[usize]) -> Vec<u32> {
    coset(0, images.iter().map(|&image| image as u32))
}
