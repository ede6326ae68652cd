//! The XOR-convolution, c(z) = sum over y of a(y) b(y ^ z), on vector instructions.
//!
//! It is summed directly, since a Walsh-Hadamard transform would lose the tiny entries to
//! cancellation.

use crate::simd::{Isa, LANES, Lanes, dispatch};
use fearless_simd::{Simd, prelude::*};

/// The XOR-convolution of two vectors of the same length, which must be a power of two.
pub fn convolve(a: &[f64], b: &[f64], isa: Isa) -> Vec<f64> {
    match isa {
        Isa::Vector(level) if a.len() >= LANES => {
            dispatch!(level, simd => convolve_by_lanes(simd, a, b))
        }
        _ => (0..a.len()).map(|z| a.iter().enumerate().map(|(y, a)| a * b[y ^ z]).sum()).collect(),
    }
}

#[inline(always)]
fn convolve_by_lanes<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> Vec<f64> {
    // The low bits of the XOR permute the lanes. So sum `low` takes the terms in which those bits
    // of a's index are `low`, with b's blocks as they lie, and is permuted once at the end.
    let (a, b) = (a.as_chunks::<LANES>().0, b.as_chunks::<LANES>().0);
    let mut out = vec![[0.0; LANES]; a.len()];
    for (high, out) in out.iter_mut().enumerate() {
        for half in [0, LANES / 2] {
            let mut sums = [Lanes::splat(simd, 0.0); LANES / 2];
            for (y, factors) in a.iter().enumerate() {
                let block = Lanes::load_array_ref(simd, &b[y ^ high]);
                for (sum, &factor) in sums.iter_mut().zip(&factors[half..]) {
                    *sum += block * factor;
                }
            }
            for (low, sum) in (half..).zip(sums) {
                (0..LANES).for_each(|lane| out[lane ^ low] += sum[lane]);
            }
        }
    }
    out.into_flattened()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_convolves_alike() {
        // Small integers, so that the order of the sum cannot matter.
        let [a, b] = [7, 11].map(|m| (0..64).map(|i| f64::from(i * i % m)).collect::<Vec<_>>());
        let mut expected = vec![0.0; 64];
        for (i, j) in (0..64).flat_map(|i| (0..64).map(move |j| (i, j))) {
            expected[i ^ j] += a[i] * b[j];
        }
        for (name, isa) in Isa::available() {
            assert_eq!(convolve(&a, &b, isa), expected, "{name}");
        }
    }
}
