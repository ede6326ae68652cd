//! The undetected error of a candidate code, from one walk of its stabilizer group.
//!
//! By the MacWilliams identity that error is a sum over the group of terms that depend only on an
//! element's numbers of X, Y and Z. The terms cancel almost completely, so they are held to 900
//! bits, and the walk adds up just the 128 bits around the result, modulo 2^128.

use super::anneal::Objective;
use crate::algebra::PauliString;
use crate::algebra::fixed::Fixed;
use crate::noise::Channel;
use crate::simd::Isa;
use crate::tables::macwilliams::types;
use crate::tables::walk::{bin, fold_bins};

type Exact = Fixed<15>;

/// The window is moved to keep the current error between these powers of two.
const LOW: f64 = 56.0;
const HIGH: f64 = 96.0;

/// The terms for one channel, length and number of checks.
pub struct Terms {
    n: usize,
    /// For each type: 2^-r times its Fourier coefficient, and its probability.
    exact: Vec<(Exact, Exact)>,
}

impl Terms {
    pub fn new(n: usize, checks: usize, channel: &Channel) -> Self {
        let one = Exact::from_probability(1.0);
        let [_, x, y, z] = channel.0.map(Exact::from_probability);
        let times = Exact::signed_times;
        let powers = |base: Exact| {
            std::iter::successors(Some(one), |&p| Some(times(p, base)))
                .take(n + 1)
                .collect::<Vec<_>>()
        };
        let p = [one - x - y - z, x, y, z].map(powers);
        let fourier = [y + z, x + z, x + y].map(|flips| powers(one - flips - flips));
        let term = |[nx, ny, nz]: [usize; 3]| {
            let coefficient = times(times(fourier[0][nx], fourier[1][ny]), fourier[2][nz]);
            (
                coefficient.halved(checks),
                times(times(p[0][n - nx - ny - nz], p[1][nx]), times(p[2][ny], p[3][nz])),
            )
        };
        Self { n, exact: types(n).map(term).collect() }
    }

    /// The window at `scale`, with or without the stabilizers' own probability taken off.
    fn window(&self, scale: i32, less_stabilizers: bool) -> Vec<u128> {
        let mut table = vec![0; (self.n + 1).pow(3)];
        for (kind, &(coefficient, probability)) in types(self.n).zip(&self.exact) {
            table[bin(self.n, kind)] =
                if less_stabilizers { coefficient - probability } else { coefficient }
                    .window(scale);
        }
        table
    }
}

pub struct Score<'a> {
    terms: &'a Terms,
    scale: i32,
    table: Vec<u128>,
    isa: Isa,
}

impl<'a> Score<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        Self { terms, scale: HIGH as i32, table: terms.window(HIGH as i32, true), isa: Isa::best() }
    }

    fn sum<'t>(&self, table: &'t [u128], offset: PauliString, checks: &[PauliString]) -> u128 {
        let add =
            |(sum, table): (u128, &'t [u128]), bin: usize| (sum.wrapping_add(table[bin]), table);
        fold_bins(self.terms.n, offset, checks, self.isa, (0, table), add).0
    }

    /// Undoes the rounding down of at most 2^24 terms, so that a sum of zero does not wrap.
    fn size(sum: u128) -> f64 {
        sum.wrapping_add(1 << 25) as f64
    }

    fn rescale(&mut self, scale: i32) {
        self.scale = scale;
        self.table = self.terms.window(scale, true);
    }

    /// The chance that an error passes `checks` and anticommutes with a given logical operator,
    /// in arbitrary units.
    pub fn flips(mut self, checks: &'a [PauliString]) -> impl Fn(PauliString) -> f64 + 'a {
        self.of(checks);
        let table = self.terms.window(self.scale, false);
        let accept = self.sum(&table, PauliString::IDENTITY, checks);
        move |logical| Self::size(accept.wrapping_sub(self.sum(&table, logical, checks)))
    }
}

impl Objective for Score<'_> {
    /// An error that is 2^32 times the last one settled wraps, and then reads as about that large.
    #[inline]
    fn glance(&self, checks: &[PauliString]) -> f64 {
        Self::size(self.sum(&self.table, PauliString::IDENTITY, checks)).log2()
            - f64::from(self.scale)
    }

    #[inline]
    fn settle(&mut self, checks: &[PauliString], mut seen: f64) -> f64 {
        while seen + f64::from(self.scale) < LOW && self.scale + 32 <= Exact::FRACTION_BITS - 32 {
            self.rescale(self.scale + 32);
            seen = self.glance(checks);
        }
        if seen + f64::from(self.scale) > HIGH + 1.0 {
            self.rescale(HIGH as i32);
            return self.settle(checks, self.glance(checks).min(0.0));
        }
        seen
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::families::five_qubit;

    #[test]
    fn five_qubit_code_scores_its_thirty_words_of_weight_three() {
        for p in [1e-9, 1e-30] {
            let terms = Terms::new(5, 4, &Channel::new(p, p, p).unwrap());
            let score = Score::new(&terms).of(&five_qubit().checks);
            assert!((score - (30.0 * p * p * p).log2()).abs() < 1e-6);
        }
    }
}
