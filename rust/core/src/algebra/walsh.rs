//! The fast Walsh-Hadamard transform, which is the Fourier transform over bit strings.
//!
//! It takes the probabilities of some bits to the expected signs of all their parities. It is not
//! normalised: applied twice, it multiplies by the length of the table.

use crate::parallel::{Threads, VALUES_PER_TASK};
use std::ops::{Add, Sub};

/// What the transform needs of a number. Doubles and fixed-point numbers both have it.
pub trait Summand: Copy + Add<Output = Self> + Sub<Output = Self> + Send {}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Send> Summand for T {}

#[inline(always)]
fn butterflies<T: Summand>(low: &mut [T], high: &mut [T]) {
    low.iter_mut().zip(high).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
}

/// Entry i becomes the sum over j of entry j, negated where i and j share an odd number of bits.
/// The length must be a power of two.
#[inline(always)]
pub fn walsh_hadamard<T: Summand>(values: &mut [T]) {
    for four in values.as_chunks_mut().0 {
        let [a, b, c, d] = *four;
        *four = [(a + b) + (c + d), (a - b) + (c - d), (a + b) - (c + d), (a - b) - (c - d)];
    }
    let mut half = if values.len() < 4 { 1 } else { 4 };
    while half < values.len() {
        for both in values.chunks_exact_mut(2 * half) {
            let (low, high) = both.split_at_mut(half);
            butterflies(low, high);
        }
        half *= 2;
    }
}

/// [`walsh_hadamard`] on the thread pool, for a table that may be long.
pub fn par_walsh_hadamard<T: Summand>(values: &mut [T]) {
    if values.len() <= VALUES_PER_TASK {
        return walsh_hadamard(values);
    }
    let (low, high) = values.split_at_mut(values.len() / 2);
    Threads::Pool.map([&mut *low, &mut *high].into_iter(), par_walsh_hadamard);
    let halves = low.chunks_mut(VALUES_PER_TASK).zip(high.chunks_mut(VALUES_PER_TASK));
    Threads::Pool.map(halves, |(low, high)| butterflies(low, high));
}

/// The symplectic Fourier transform of a table indexed by Pauli string, with one qubit in each
/// base-4 digit. Entry g becomes the sum over h of entry h, negated where g and h anticommute.
pub fn by_commutation<T: Summand>(values: &mut [T]) {
    const LOW_BITS: usize = usize::MAX / 3;
    for index in 0..values.len() {
        let exchanged = (index & LOW_BITS) << 1 | index >> 1 & LOW_BITS;
        if index < exchanged {
            values.swap(index, exchanged);
        }
    }
    par_walsh_hadamard(values);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bit_flip_channel_keeps_x_and_shrinks_y_and_z() {
        let mut channel = [0.75, 0.25, 0.0, 0.0];
        by_commutation(&mut channel);
        assert_eq!(channel, [1.0, 1.0, 0.5, 0.5]);
    }
}
