//! The inner loops of adaptive hashing, which run over every weight or every listed error.
//!
//! The two nodes must make the same decisions, even on different processors. So each sum keeps
//! eight partial sums in a fixed order, and the logarithm is computed here and not by the system's
//! library.

use crate::simd::LANES;
use fearless_simd::{Level, dispatch};

/// The low bit of each two-bit Pauli in a word.
const LOW_BITS: u64 = 0x5555_5555_5555_5555;

/// Swaps the two bits of each Pauli. Strings a and b anticommute exactly if `a & dual(b)` has an
/// odd number of bits set.
#[inline(always)]
pub fn dual(paulis: u64) -> u64 {
    (paulis & LOW_BITS) << 1 | paulis >> 1 & LOW_BITS
}

#[inline(always)]
pub fn is_odd(bits: u64) -> bool {
    bits.count_ones() & 1 == 1
}

/// The base-2 logarithm, with an absolute error below 1e-5. It is -1023 at 0.
///
/// For a mantissa m it sums five terms of ln m = 2 artanh((m - 1) / (m + 1)).
pub fn log2(x: f64) -> f64 {
    let mantissa = f64::from_bits(x.to_bits() & ((1 << 52) - 1) | 1.0_f64.to_bits());
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let series = [7.0, 5.0, 3.0, 1.0].iter().fold(1.0 / 9.0, |sum, odd| sum * t * t + 1.0 / odd);
    (x.to_bits() >> 52) as f64 - 1023.0 + 2.0 * std::f64::consts::LOG2_E * t * series
}

/// Shannon's entropy in bits, of weights that need not add up to 1.
pub fn entropy(weights: &[f64]) -> f64 {
    let total = sum(weights);
    weights.iter().map(|w| -w / total * log2(w / total)).sum::<f64>().max(0.0)
}

/// Combines `weights` by `join`, starting from 0, in an order that does not depend on the
/// processor.
#[inline(always)]
fn fold(weights: &[f64], join: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, remainder) = weights.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for chunk in chunks {
        for i in 0..LANES {
            lanes[i] = join(lanes[i], chunk[i]);
        }
    }
    lanes.iter().chain(remainder).fold(0.0, |all, &lane| join(all, lane))
}

pub fn sum(weights: &[f64]) -> f64 {
    dispatch!(Level::new(), _ => fold(weights, |a, b| a + b))
}

/// The most likely of some errors.
#[derive(Clone, Copy, Debug, Default)]
pub struct MostLikely {
    /// Its position among the weights. Of equal weights, the first is taken.
    pub index: usize,
    pub weight: f64,
    /// The total weight of all other errors. It is summed by itself, since it can be far too small
    /// to be found by subtraction.
    pub others: f64,
}

impl MostLikely {
    pub fn of(weights: &[f64]) -> Self {
        let weight = dispatch!(Level::new(), _ => fold(weights, |a, b| if b > a { b } else { a }));
        weights.iter().position(|&w| w == weight).map_or(Self::default(), |index| Self {
            index,
            weight,
            others: sum(&weights[..index]) + sum(&weights[index + 1..]),
        })
    }

    pub fn total(&self) -> f64 {
        self.weight + self.others
    }
}

/// Adds, by XOR, the bits that each of `words` has in common with `mask` to its entry's overlap.
pub fn add_overlaps(words: &[u64], mask: u64, overlaps: &mut [u64]) {
    dispatch!(Level::new(), _ => {
        overlaps.iter_mut().zip(words).for_each(|(overlap, word)| *overlap ^= word & mask);
    });
}

/// Fills `indices` with those of the overlaps that have the parity `odd`.
pub fn with_parity(overlaps: &[u64], odd: bool, indices: &mut Vec<u32>) {
    indices.resize(overlaps.len(), 0);
    let found = indices.as_mut_slice();
    let count = dispatch!(Level::new(), _ => {
        let mut count = 0;
        for (i, &overlap) in overlaps.iter().enumerate() {
            found[count] = i as u32;
            count += usize::from(is_odd(overlap) == odd);
        }
        count
    });
    indices.truncate(count);
}

/// Fills `gathered` with the words at `indices`.
pub fn gather(words: &[u64], indices: &[u32], gathered: &mut Vec<u64>) {
    gathered.clear();
    gathered.extend(indices.iter().map(|&index| words[index as usize]));
}

/// Moves the items at the rising indices `kept` to the front, and drops the rest.
pub fn keep<T: Copy>(items: &mut Vec<T>, kept: &[u32]) {
    let slice = items.as_mut_slice();
    for (to, &from) in kept.iter().enumerate() {
        slice[to] = slice[from as usize];
    }
    items.truncate(kept.len());
}

/// Applies a check's circuit to one word of every entry. It multiplies by `paulis` the words whose
/// mask is all ones, and clears the slots outside `live`. It also adds each result to the entry's
/// hash in `keys`.
pub fn spread(column: &mut [u64], masks: &[u64], paulis: u64, live: u64, keys: &mut [u64]) {
    dispatch!(Level::new(), _ => {
        for ((word, mask), key) in column.iter_mut().zip(masks).zip(keys) {
            *word = (*word ^ paulis & mask) & live;
            *key = key.rotate_left(23).wrapping_add(*word);
        }
    });
}

/// The Walsh-Hadamard transform, in place. The length is a power of 4.
pub fn transform(values: &mut [f32]) {
    /// This many floats are 16 KiB, which fits in the first-level cache.
    const BLOCK: usize = 4096;
    if values.len() > BLOCK {
        let quarter = values.len() / 4;
        values.chunks_exact_mut(quarter).for_each(transform);
        dispatch!(Level::new(), _ => butterflies(values, quarter));
        return;
    }
    dispatch!(Level::new(), _ => {
        // These strides are constants so that the compiler can shuffle within a vector.
        butterflies(values, 1);
        butterflies(values, 4);
        butterflies(values, 16);
        for stride in [64, 256, 1024] {
            butterflies(values, stride);
        }
    });
}

/// Two stages of the transform at once, on entries that are `stride` apart.
#[inline(always)]
fn butterflies(values: &mut [f32], stride: usize) {
    for block in values.chunks_exact_mut(4 * stride) {
        let (low, high) = block.split_at_mut(2 * stride);
        let ((a, b), (c, d)) = (low.split_at_mut(stride), high.split_at_mut(stride));
        for i in 0..stride {
            let (p, q, r, s) = (a[i] + b[i], a[i] - b[i], c[i] + d[i], c[i] - d[i]);
            (a[i], b[i], c[i], d[i]) = (p + r, q + s, p - r, q - s);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_is_close() {
        for x in [1e-300, 3e-12, 0.1, 0.999, 1.0, 1.999, 7.0, 1e200] {
            assert!((log2(x) - f64::log2(x)).abs() < 1e-5, "{x}");
        }
    }

    #[test]
    fn the_transform_is_its_definition() {
        for length in [1, 4, 64, 16384] {
            let values: Vec<f32> = (0..length).map(|i| (i * 7 % 11) as f32).collect();
            let mut fast = values.clone();
            transform(&mut fast);
            for k in (0..length).step_by(length / 50 + 1) {
                let sign = |i: usize| if is_odd((i & k) as u64) { -1.0 } else { 1.0 };
                assert_eq!(fast[k], (0..length).map(|i| sign(i) * values[i]).sum::<f32>());
            }
        }
    }
}
