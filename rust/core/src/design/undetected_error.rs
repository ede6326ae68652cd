//! The probability of an undetected error, from one pass over a code's stabilizer group S.
//!
//! With r checks, the MacWilliams identity gives
//!
//! P(undetected) = sum over s in S of (2^-r λ(s) - p(s)),
//!
//! where p(s) is the probability of the error s, and λ(s) is the mean of the sign with which an
//! error commutes with s. Both depend only on the numbers of X, Y and Z in s, so they are
//! tabulated.
//!
//! The terms cancel almost completely, so they are computed in fixed point with about 900 bits. The
//! pass adds up only a *window* of 128 bits around the expected result, modulo 2^128: the higher
//! bits are known to cancel.

use super::anneal::Objective;
use crate::algebra::PauliString;
use crate::algebra::fixed::Fixed;
use crate::noise::Channel;
use crate::simd::Isa;
use crate::tables::macwilliams::compositions;
use crate::tables::walk::{bin, fold_bins};

type Exact = Fixed<15>;

/// The window is moved so that the current code's error, in units of the window's lowest bit, stays
/// between 2^LOW and 2^HIGH. That leaves 31 bits above the rounding of 2^24 terms, and 32 bits of
/// room for a worse code.
const LOW: f64 = 56.0;
const HIGH: f64 = 96.0;

/// The terms of the sum, for one channel, length and number of checks.
pub struct MacWilliamsTerms {
    n: usize,
    /// 2^-r λ(s) and p(s), for each count of X, Y and Z in the order of [`types`].
    exact: Vec<(Exact, Exact)>,
}

impl MacWilliamsTerms {
    pub fn new(n: usize, checks: usize, channel: &Channel) -> Self {
        let [_, x, y, z] = channel.0.map(Exact::from_probability);
        let times = Exact::signed_times;
        let p = [Exact::ONE - x - y - z, x, y, z].map(|base| base.powers(n));
        let fourier = [y + z, x + z, x + y].map(|flips| (Exact::ONE - flips - flips).powers(n));
        let term = |[nx, ny, nz]: [usize; 3]| {
            let coefficient = times(times(fourier[0][nx], fourier[1][ny]), fourier[2][nz]);
            (
                coefficient.halved(checks),
                times(times(p[0][n - nx - ny - nz], p[1][nx]), times(p[2][ny], p[3][nz])),
            )
        };
        Self { n, exact: compositions(n).map(term).collect() }
    }

    /// `table` always holds the window of the terms at this scale.
    fn window(&self, scale: i32, less_stabilizers: bool) -> Vec<u128> {
        let mut table = vec![0; (self.n + 1).pow(3)];
        for (kind, &(coefficient, probability)) in compositions(self.n).zip(&self.exact) {
            table[bin(self.n, kind)] =
                if less_stabilizers { coefficient - probability } else { coefficient }
                    .window(scale);
        }
        table
    }
}

/// The objective for independent pairs.
pub struct UndetectedError<'a> {
    terms: &'a MacWilliamsTerms,
    scale: i32,
    table: Vec<u128>,
    isa: Isa,
}

impl<'a> UndetectedError<'a> {
    pub fn new(terms: &'a MacWilliamsTerms) -> Self {
        Self { terms, scale: HIGH as i32, table: terms.window(HIGH as i32, true), isa: Isa::best() }
    }

    /// Sums `table` over the coset of the stabilizer group that holds `offset`.
    fn sum<'t>(&self, table: &'t [u128], offset: PauliString, checks: &[PauliString]) -> u128 {
        let add =
            |(sum, table): (u128, &'t [u128]), bin: usize| (sum.wrapping_add(table[bin]), table);
        fold_bins(self.terms.n, offset, checks, self.isa, (0, table), add).0
    }

    /// The value of a sum. Up to 2^24 terms were each rounded down, so 2^25 is added to keep a sum
    /// of zero from wrapping around.
    fn to_float(sum: u128) -> f64 {
        sum.wrapping_add(1 << 25) as f64
    }

    fn rescale(&mut self, scale: i32) {
        self.scale = scale;
        self.table = self.terms.window(scale, true);
    }

    /// A function that gives, for a logical operator, the chance that an error passes `checks` and
    /// anticommutes with it. The unit is arbitrary, but is the same for all operators.
    pub fn flips(mut self, checks: &'a [PauliString]) -> impl Fn(PauliString) -> f64 + 'a {
        self.of(checks);
        let table = self.terms.window(self.scale, false);
        let accepted = self.sum(&table, PauliString::IDENTITY, checks);
        move |logical| Self::to_float(accepted.wrapping_sub(self.sum(&table, logical, checks)))
    }
}

impl Objective for UndetectedError<'_> {
    /// An error above 2^32 times that of the last code accepted may wrap around. It then nearly
    /// always reads as about that large, which is enough to reject the move.
    #[inline]
    fn estimate(&self, checks: &[PauliString]) -> f64 {
        Self::to_float(self.sum(&self.table, PauliString::IDENTITY, checks)).log2()
            - f64::from(self.scale)
    }

    #[inline]
    fn accept(&mut self, checks: &[PauliString], mut estimated: f64) -> f64 {
        while estimated + f64::from(self.scale) < LOW
            && self.scale + 32 <= Exact::FRACTION_BITS - 32
        {
            self.rescale(self.scale + 32);
            estimated = self.estimate(checks);
        }
        if estimated + f64::from(self.scale) > HIGH + 1.0 {
            self.rescale(HIGH as i32);
            return self.accept(checks, self.estimate(checks).min(0.0));
        }
        estimated
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::families::five_qubit;

    #[test]
    fn five_qubit_code_scores_its_thirty_words_of_weight_three() {
        for p in [1e-9, 1e-30] {
            let terms = MacWilliamsTerms::new(5, 4, &Channel::new(p, p, p).unwrap());
            let score = UndetectedError::new(&terms).of(&five_qubit().checks);
            assert!((score - (30.0 * p * p * p).log2()).abs() < 1e-6);
        }
    }
}
