//! Polynomials in a channel's eigenvalues: the dual side of the MacWilliams identity.
//!
//! The probability that an error passes a group of checks is the mean, over that group, of a
//! product of one eigenvalue for each qubit ("Sums over the stabilizers" in `docs/proofs.md`). Such
//! a sum can cancel, so it is used only where the result is not small beside its terms.

use super::macwilliams::compositions;
use super::walk::bin;
use crate::algebra::{I, X, Y, Z};

/// The eigenvalues of a Pauli channel. For each of X, Y and Z, that is the probability that the
/// error commutes with it, minus the probability that it anticommutes.
#[inline]
pub fn eigenvalues(p: [f64; 4]) -> [f64; 3] {
    [(p[I] + p[X]) - (p[Y] + p[Z]), (p[I] + p[Y]) - (p[X] + p[Z]), (p[I] + p[Z]) - (p[X] + p[Y])]
}

/// The least of the [`eigenvalues`], or 0 if one is negative.
#[inline]
pub fn least_eigenvalue(p: [f64; 4]) -> f64 {
    eigenvalues(p).into_iter().fold(1.0, f64::min).max(0.0)
}

/// The powers from 0 to `n` of each of three numbers.
#[inline(always)]
pub fn powers(bases: [f64; 3], n: usize) -> Vec<[f64; 3]> {
    let mut all = vec![[1.0; 3]; n + 1];
    for i in 0..n {
        all[i + 1] = [all[i][0] * bases[0], all[i][1] * bases[1], all[i][2] * bases[2]];
    }
    all
}

/// A polynomial in the three eigenvalues: the exponents of each term, and its coefficient.
#[derive(Debug, Default)]
pub struct DualSum(pub Vec<([u8; 3], f64)>);

impl DualSum {
    /// The polynomial with a coefficient for each [`bin`] of the strings on `n` qubits, up to the
    /// weight `most`. Zero terms are dropped.
    pub fn of_bins([n, most]: [usize; 2], coefficient: impl Fn(usize) -> f64) -> Self {
        let terms = compositions(most).map(|composition| {
            (composition.map(|count| count as u8), coefficient(bin(n, composition)))
        });
        Self(terms.filter(|term| term.1 != 0.0).collect())
    }

    /// The value at the eigenvalues whose [`powers`] are given.
    #[inline(always)]
    pub fn evaluate(&self, powers: &[[f64; 3]]) -> f64 {
        let mut sum = 0.0;
        for &([x, y, z], coefficient) in &self.0 {
            let [x, y, z] = [usize::from(x), usize::from(y), usize::from(z)];
            sum += (powers[x][0] * powers[y][1]) * (powers[z][2] * coefficient);
        }
        sum
    }
}
