//! The MacWilliams transform of a complete weight enumerator, in exact integers.
//!
//! It substitutes I+X+Y+Z, I+X-Y-Z, I-X+Y-Z and I-X-Y+Z for I, X, Y and Z. That is four
//! substitutions of (a+b, a-b) for (a, b), and each of those is a Krawtchouk matrix.

use crate::lazy::Lazy;
use crate::limits::MAX_LENGTH;
use crate::simd::dispatch;
use fearless_simd::Level;
use std::num::Wrapping;
use std::ops::{AddAssign, Mul};

/// An integer modulo 2^64 or 2^128. Intermediate sums may wrap, which is harmless as long as each
/// final result fits.
trait Word: Copy + Default + PartialEq + AddAssign + Mul<Output = Self> {
    fn from_signed(value: i64) -> Self;
    fn widen(self) -> u128;
}

impl Word for Wrapping<u64> {
    #[inline(always)]
    fn from_signed(value: i64) -> Self {
        Self(value as u64)
    }
    fn widen(self) -> u128 {
        self.0.into()
    }
}

impl Word for Wrapping<u128> {
    #[inline(always)]
    fn from_signed(value: i64) -> Self {
        Self(value as u128)
    }
    fn widen(self) -> u128 {
        self.0
    }
}

/// The Krawtchouk matrix of order `m`, by rows. Row i holds the coefficients of (1 + t)^(m - i) (1
/// - t)^i.
fn krawtchouk(m: usize) -> &'static [i64] {
    static MATRICES: [Lazy<Vec<i64>>; MAX_LENGTH + 1] = [const { Lazy::new() }; MAX_LENGTH + 1];
    MATRICES[m].get(|| {
        let mut rows: Vec<i64> =
            (0..=m).map(|j| crate::algebra::binomial::choose(m, j) as i64).collect();
        for i in 1..=m {
            let above = (i - 1) * (m + 1);
            rows.push(1);
            for j in 1..=m {
                rows.push(rows[above + j] - rows[above + j - 1] - rows[rows.len() - 1]);
            }
        }
        rows
    })
}

/// Transforms both axes of the (a + 1) by (b + 1) matrix that `entry` describes, and keeps the
/// results up to `most` on each.
#[inline(always)]
fn transform_block<W: Word>(
    a: usize,
    b: usize,
    most: usize,
    entry: impl Fn(usize, usize) -> W,
) -> Vec<W> {
    let (left, right, width) = (krawtchouk(a), krawtchouk(b), b.min(most) + 1);
    let mut out = vec![W::default(); (a.min(most) + 1) * width];
    let mut row = vec![W::default(); width];
    for (i, factors) in left.chunks_exact(a + 1).enumerate() {
        let mut empty = true;
        for (j, images) in right.chunks_exact(b + 1).enumerate() {
            let value = entry(i, j);
            if value != W::default() {
                empty = false;
                for (sum, &image) in row.iter_mut().zip(images) {
                    *sum += value * W::from_signed(image);
                }
            }
        }
        if empty {
            continue;
        }
        for (sums, &factor) in out.chunks_exact_mut(width).zip(factors) {
            for (sum, &value) in sums.iter_mut().zip(&row) {
                *sum += value * W::from_signed(factor);
            }
        }
        row.fill(W::default());
    }
    out
}

#[inline(always)]
fn transform_in<W: Word>(
    n: usize,
    most: usize,
    count: &dyn Fn(usize, usize, usize) -> i64,
) -> Vec<u128> {
    // With u = I+X, v = Y+Z, u' = I-X and v' = Y-Z: block m holds the powers of v and v', where
    // u and v have m between them.
    let mut halfway = Vec::with_capacity(n + 1);
    for m in 0..=n {
        halfway.push(transform_block(m, n - m, most, |nx, nz| {
            W::from_signed(count(nx, n - m - nz, nz))
        }));
    }
    // Block m holds the powers of X and Z, where Y and Z have m between them.
    let mut done = Vec::with_capacity(most + 1);
    for m in 0..=most {
        done.push(transform_block(n - m, m, most, |u2, v2| {
            halfway[n - u2 - v2][(m - v2) * ((u2 + v2).min(most) + 1) + v2]
        }));
    }
    compositions(most).map(|[nx, ny, nz]| done[ny + nz][nx * (ny + nz + 1) + nz].widen()).collect()
}

/// Every composition (numbers of X, Y and Z) up to the weight `n`: by weight, then by X, then by Y.
pub fn compositions(n: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..=n)
        .flat_map(|w| (0..=w).flat_map(move |nx| (0..=w - nx).map(move |ny| [nx, ny, w - nx - ny])))
}

/// The transform of the enumerator `count`, divided by 2^`shift`, in the order of [`compositions`]
/// up to the weight `most`. The caller guarantees that the results are non-negative integers, which
/// over all weights add up to `copies` times 2^(2n - `shift`).
pub fn transform(
    [n, most]: [usize; 2],
    shift: usize,
    copies: usize,
    count: &dyn Fn(usize, usize, usize) -> i64,
) -> Vec<u128> {
    let mut out = if 2 * n + (copies.ilog2() as usize) < 64 {
        dispatch!(Level::new(), _ => transform_in::<Wrapping<u64>>(n, most, count))
    } else {
        transform_in::<Wrapping<u128>>(n, most, count)
    };
    out.iter_mut().for_each(|value| *value >>= shift);
    // Only from n = 62 could a value pass 2^128, and only if one composition held over 1/64 of the total.
    let total: f64 = out.iter().map(|&value| value as f64).sum();
    let expected = copies as f64 * ((2 * n - shift) as f64).exp2();
    assert!(most < n || (total / expected - 1.0).abs() < 1e-6, "a weight enumerator overflowed");
    out
}
