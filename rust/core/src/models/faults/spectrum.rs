//! A circuit's faults as independent Poisson events, and their Fourier transform.
//!
//! If fault f occurs at the rate c_f, a parity of the checks and outputs has the mean
//! exp(sum of c_f (chi_f - 1)), where chi_f is -1 if the parity is odd on f and 1 otherwise. That is
//! the chance of no fault, exp(-sum of c_f), and a rest. Sums of the rest cancel, but only against
//! the total rate, so they keep their relative accuracy however rare the faults are.

use super::signs::SignedSums;
use super::strings::{Masks, Span, kind, letter, of_parity, xor};
use crate::Result;
use crate::circuits::{Circuit, Effect, Faults};
use crate::control::Control;
use crate::noise::Operations;
use crate::tables::{dual::DualSum, walk::bin};
use fearless_simd::{Level, dispatch};

/// Stands for an eigenvalue of zero.
const LEAST_LOG: f64 = -60.0;

pub struct Spectrum {
    pub faults: Faults,
    /// Biased waiting can give one letter a negative rate, of second order.
    pub rates: Vec<(Effect, f64)>,
    pub total: f64,
}

/// A sum that keeps what rounding drops (Knuth's two-sum), since millions of terms can be alike.
#[derive(Clone, Copy, Default)]
struct Compensated([f64; 2]);

impl Compensated {
    #[inline(always)]
    fn add(&mut self, term: f64) {
        let [old, dropped] = self.0;
        let (sum, added) = (old + term, (old + term) - old);
        self.0 = [sum, dropped + ((old - (sum - added)) + (term - added))];
    }

    fn value(self) -> f64 {
        self.0[0] + self.0[1]
    }
}

/// Minus the logarithm of the two nodes' eigenvalue, where one node's is 1 - `drop`.
fn decay(drop: f64) -> f64 {
    -(2.0 * (-drop.min(2.0 - drop)).ln_1p()).max(LEAST_LOG)
}

impl Spectrum {
    /// `circuit` must be within [`Faults::MOST`].
    pub fn new(circuit: &Circuit, operations: &Operations) -> Self {
        let [gate, measure, idle @ ..] = Self::rates_of(operations);
        let (faults, mut rates) = (Faults::of(circuit), Vec::new());
        faults.visit(gate, measure, idle, |fault, rate| rates.push((fault, rate)));
        let total = rates.iter().map(|fault| fault.1).sum();
        Self { faults, rates, total }
    }

    /// The rate of each of a gate's 15 faults, of a misread check, and of X, Y and Z in an idle layer.
    pub fn rates_of(operations: &Operations) -> [f64; 5] {
        let [_, x, y, z] = operations.idle.0;
        let [a, b, c] = [y + z, x + z, x + y].map(|flips| decay(2.0 * flips));
        let [x, y, z] = [b + c - a, a + c - b, a + b - c].map(|sum| sum / 4.0);
        [decay(operations.gate * 16.0 / 15.0) / 16.0, Self::check_rate(operations), x, y, z]
    }

    /// The faults of gates and waits alone.
    pub fn of_gates(circuit: &Circuit, operations: &Operations) -> Self {
        Self::new(circuit, &Operations { measure: 0.0, ..*operations })
    }

    /// The rate at which one check is flipped.
    pub fn check_rate(operations: &Operations) -> f64 {
        decay(2.0 * operations.measure) / 2.0
    }

    /// The logarithm of the chance of an even count at this `rate`, over that of none.
    pub fn log_even(rate: f64) -> f64 {
        (2.0 * (rate / 2.0).sinh().powi(2)).ln_1p()
    }

    /// One rate for each effect, in the order of the effects.
    pub fn merged_rates(&self) -> Vec<(Effect, f64)> {
        let mut rates = self.rates.clone();
        rates.sort_by_key(|fault| fault.0);
        rates.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            kept.1 += if is_same { later.1 } else { 0.0 };
            is_same
        });
        rates
    }

    /// The most that negative rates can take from any set of cases.
    pub fn negative(&self) -> f64 {
        let sum: f64 = self.merged_rates().iter().map(|fault| -fault.1.min(0.0)).sum();
        (2.0 * sum).exp_m1().min(1.0)
    }

    /// What rounding can do to a mean of the rest, where the factor of the `n` rows has a mean of 1.
    pub fn rounding(total: f64, n: usize) -> f64 {
        (64 + 4 * n) as f64 * f64::EPSILON * total
    }

    /// Gives `visit` the rest for `offset` plus each sum of `generators`, a block at a time. It comes
    /// after the masks of the block's first element, and what each element adds to them.
    pub(super) fn walk(
        &self,
        generators: &[Effect],
        offset: Effect,
        control: &Control,
        mut visit: impl FnMut(Masks, &[Masks], &[f64]),
    ) -> Result<()> {
        let (span, start) =
            (Span::of_parities(&self.faults, generators), of_parity(&self.faults, offset));
        let sums = SignedSums::new(&self.rates, generators, offset);
        let mut rests = vec![0.0; span.block.len()];
        for number in 0..span.blocks() {
            control.check()?;
            dispatch!(Level::new(), _ => fill(&mut rests, &sums, number, self.total));
            visit(span.first(number, start), &span.block, &rests);
        }
        Ok(())
    }

    /// The mean of the rest over the cosets of `offsets`, for pairs that are all alike.
    pub fn dual_sum(
        &self,
        generators: &[Effect],
        offsets: &[Effect],
        control: &Control,
    ) -> Result<DualSum> {
        let n = self.faults.inputs.len();
        let share = (-(generators.len() as f64)).exp2() / offsets.len() as f64;
        // A code this long has at most two checks, so it has fewer terms than bins.
        let is_sparse = n > 64;
        let (mut bins, mut terms) =
            (vec![Compensated::default(); if is_sparse { 0 } else { (n + 1).pow(3) }], Vec::new());
        for &offset in offsets {
            self.walk(generators, offset, control, |start, span, rests| {
                if is_sparse {
                    let kinds =
                        span.iter().map(|&masks| kind(xor(start, masks)).map(|count| count as u8));
                    terms.extend(kinds.zip(rests.iter().map(|rest| rest * share)));
                } else {
                    dispatch!(Level::new(), _ => tally(&mut bins, n, start, span, rests));
                }
            })?;
        }
        Ok(if is_sparse {
            DualSum(terms)
        } else {
            DualSum::of_bins([n; 2], |bin| bins[bin].value() * share)
        })
    }

    /// The mean of the rest over the cosets of `offsets`, for pairs with these `eigenvalues`.
    pub fn mean(
        &self,
        generators: &[Effect],
        offsets: &[Effect],
        eigenvalues: &[[f64; 3]],
        control: &Control,
    ) -> Result<f64> {
        let mut sum = Compensated::default();
        for &offset in offsets {
            self.walk(generators, offset, control, |start, span, rests| {
                for (&masks, &rest) in span.iter().zip(rests) {
                    let string = xor(start, masks);
                    let factor =
                        |(q, &[x, y, z]): (usize, &[f64; 3])| [1.0, x, y, z][letter(string, q)];
                    sum.add(eigenvalues.iter().enumerate().map(factor).product::<f64>() * rest);
                }
            })?;
        }
        Ok(sum.value() * (-(generators.len() as f64)).exp2() / offsets.len() as f64)
    }
}

#[inline(always)]
fn tally(bins: &mut [Compensated], n: usize, start: Masks, span: &[Masks], rests: &[f64]) {
    for (&masks, rest) in span.iter().zip(rests) {
        bins[bin(n, kind(xor(start, masks)))].add(*rest);
    }
}

/// The rest for the block of parities with this `number`.
#[inline(always)]
fn fill(block: &mut [f64], sums: &SignedSums, number: usize, total: f64) {
    sums.fill(number, block);
    let no_fault = (-total).exp();
    if total < 1.0 / 64.0 {
        by_series::<8>(block, no_fault);
    } else if total < 1.0 {
        by_series::<18>(block, no_fault);
    } else {
        block.iter_mut().for_each(|x| *x = (*x - total).exp() - no_fault);
    }
}

/// Each x becomes `factor` times exp(x) - 1, by a series of so many terms, which vectorises.
#[inline(always)]
fn by_series<const TERMS: usize>(block: &mut [f64], factor: f64) {
    for x in block {
        let term = |series: f64, order: usize| 1.0 + series * (*x * (1.0 / order as f64));
        *x *= factor * (2..TERMS + 1).rev().fold(1.0, term);
    }
}
