//! Enumerates a coset of the stabilizer group, and counts its members by composition.
//!
//! The coset is walked in Gray-code order, so each member is one XOR from the last. This is the
//! inner loop of every table and of the code designer, so it takes sixteen members at a time on
//! vectors.

use crate::algebra::PauliString;
use crate::simd::{Isa, dispatch};
use fearless_simd::{Simd, prelude::*, u32x16};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

static CALLS: AtomicU64 = AtomicU64::new(0);

/// How many cosets this process has counted. The regression benchmarks check this number.
pub fn calls() -> u64 {
    CALLS.load(Relaxed)
}

/// The index, below (n + 1)^3, of a composition on `n` qubits. Its digits are the population counts
/// of x & z, x and z, which the kernels get directly.
#[inline]
pub fn bin(n: usize, [nx, ny, nz]: [usize; 3]) -> usize {
    (ny * (n + 1) + nx + ny) * (n + 1) + nz + ny
}

/// Folds `step` over the [`bin`] of every member of the coset of `offset`.
#[inline(always)]
pub fn fold_bins<T>(
    n: usize,
    offset: PauliString,
    generators: &[PauliString],
    isa: Isa,
    init: T,
    step: impl Fn(T, usize) -> T,
) -> T {
    let side = n as u32 + 1;
    match isa {
        Isa::Vector(level) => dispatch!(level, simd => match generators.len() {
            0..4 => by_elements(side, offset, generators, init, step),
            4..6 => by_blocks::<_, _, 16>(simd, side, offset, generators, init, step),
            _ => by_blocks::<_, _, 64>(simd, side, offset, generators, init, step),
        }),
        Isa::Scalar => by_elements(side, offset, generators, init, step),
    }
}

#[inline(always)]
fn by_elements<T>(
    side: u32,
    offset: PauliString,
    generators: &[PauliString],
    mut state: T,
    step: impl Fn(T, usize) -> T,
) -> T {
    for PauliString { x, z } in gray_walk(offset, generators) {
        state = step(
            state,
            (((x & z).count_ones() * side + x.count_ones()) * side + z.count_ones()) as usize,
        );
    }
    state
}

/// Holds a subgroup of `BLOCK` elements, sixteen to a vector, and multiplies them all at once by
/// each member of the walk over the other generators. Words are split in halves, since most codes
/// need only the lower.
#[inline(always)]
fn by_blocks<S: Simd, T, const BLOCK: usize>(
    simd: S,
    side: u32,
    offset: PauliString,
    generators: &[PauliString],
    mut state: T,
    step: impl Fn(T, usize) -> T,
) -> T {
    let (inner, outer) = generators.split_at(BLOCK.ilog2() as usize);
    let split = |p: PauliString| [p.x as u32, p.z as u32, (p.x >> 32) as u32, (p.z >> 32) as u32];
    let halves = if side > 33 { 2 } else { 1 };
    let mut words = [[0_u32; BLOCK]; 4];
    for (part, words) in words.iter_mut().enumerate().take(2 * halves) {
        for (bit, &generator) in inner.iter().enumerate() {
            for i in 0..1 << bit {
                words[i + (1 << bit)] = words[i] ^ split(generator)[part];
            }
        }
    }
    let mut bins = [0_u32; BLOCK];
    for shift in gray_walk(offset, outer) {
        let shift = split(shift);
        for (i, bins) in bins.chunks_exact_mut(16).enumerate() {
            let mut sum = u32x16::splat(simd, 0);
            for half in 0..halves {
                let x =
                    u32x16::from_slice(simd, &words[2 * half][16 * i..][..16]) ^ shift[2 * half];
                let z = u32x16::from_slice(simd, &words[2 * half + 1][16 * i..][..16])
                    ^ shift[2 * half + 1];
                sum +=
                    (x & z).count_ones() * (side * side) + x.count_ones() * side + z.count_ones();
            }
            sum.store_slice(bins);
        }
        // Without this the compiler reads the bins out of the vectors one lane at a time.
        for &bin in std::hint::black_box(&bins) {
            state = step(state, bin as usize);
        }
    }
    state
}

/// How many Pauli strings on `n` qubits have each composition.
#[derive(Clone, Debug, PartialEq)]
pub struct CompositionCounts {
    n: usize,
    /// Indexed by [`bin`].
    counts: Vec<u32>,
}

impl CompositionCounts {
    pub fn new(n: usize) -> Self {
        Self { n, counts: vec![0; (n + 1).pow(3)] }
    }

    #[inline]
    pub fn count(&self, nx: usize, ny: usize, nz: usize) -> u32 {
        self.counts[bin(self.n, [nx, ny, nz])]
    }

    /// The counts, by [`bin`].
    pub fn bins(&self) -> &[u32] {
        &self.counts
    }

    /// Counts every element of the coset of `offset` in the group that `generators` span.
    pub fn add_coset(&mut self, offset: PauliString, generators: &[PauliString], isa: Isa) {
        CALLS.fetch_add(1, Relaxed);
        fold_bins(self.n, offset, generators, isa, self.counts.as_mut_slice(), |counts, bin| {
            counts[bin] += 1;
            counts
        });
    }
}

/// Every member of a coset, in Gray-code order: each is one generator away from the last.
#[inline(always)]
pub fn gray_walk(
    offset: PauliString,
    generators: &[PauliString],
) -> impl Iterator<Item = PauliString> {
    let mut element = offset;
    (0..1_u64 << generators.len()).map(move |i| {
        if i > 0 {
            element ^= generators[i.trailing_zeros() as usize];
        }
        element
    })
}

/// The member of `logical`'s coset with the least weight.
pub fn lightest(logical: PauliString, checks: &[PauliString]) -> PauliString {
    gray_walk(logical, checks).min_by_key(|p| p.weight()).unwrap_or(logical)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[test]
    fn every_instruction_set_agrees_with_a_count_of_characters() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for (n, r) in [(5, 4), (17, 8), (33, 11), (64, 12)] {
            let mask = u64::MAX >> (64 - n);
            let mut random =
                || PauliString { x: rng.random::<u64>() & mask, z: rng.random::<u64>() & mask };
            let offset = random();
            let generators: Vec<PauliString> = (0..r).map(|_| random()).collect();
            let mut expected = std::collections::HashMap::new();
            for subset in 0..1 << r {
                let chosen = (0..r).filter(|i| subset >> i & 1 == 1);
                let text = chosen.fold(offset, |p, i| p ^ generators[i]).text(n);
                *expected.entry(['X', 'Y', 'Z'].map(|c| text.matches(c).count())).or_insert(0) += 1;
            }
            for (name, isa) in Isa::available() {
                let mut counts = CompositionCounts::new(n);
                counts.add_coset(offset, &generators, isa);
                assert_eq!(counts.counts.iter().sum::<u32>(), 1 << r);
                for (&[x, y, z], &count) in &expected {
                    assert_eq!(counts.count(x, y, z), count, "{name}");
                }
            }
        }
    }
}
