//! A circuit's faults as independent Poisson events, and their Fourier transform.
//!
//! If fault f occurs at the rate c_f, a parity u of the checks and outputs has the expected sign
//! exp(sum of c_f (u(f) - 1)), where u(f) is -1 if u is odd on f and 1 otherwise. With C for the
//! sum of the rates, that is exp(-C), the probability of no fault, plus a *residual*
//!
//! ```text
//! exp(-C) (exp(sum of c_f u(f)) - 1)
//! ```
//!
//! Sums of the residual cancel, but only against C, so they keep their relative accuracy however
//! rare the faults are. See "The residual" in `docs/proofs.md`.

use super::parity_groups::ParityGroup;
use super::signs::SignedSums;
use super::strings::{
    ByComposition, GroupBlocks, WidePauli, composition, of_parity, pauli_at, xor,
};
use crate::Result;
use crate::algebra::compensated::CompensatedSum;
use crate::circuits::{Circuit, Effect, Faults};
use crate::control::Control;
use crate::noise::Operations;
use crate::simd::dispatch;
use crate::tables::dual::DualSum;
use fearless_simd::Level;
use std::ops::Range;

/// An eigenvalue of zero has no logarithm, so it is taken as exp(-60). That is 1e-26, far below the
/// rounding of the sums in which it appears.
const LEAST_LOG: f64 = -60.0;

/// The Poisson rates of one circuit's faults, for both nodes together.
pub struct Spectrum {
    /// Every place at which a fault can occur, with its effects.
    pub faults: Faults,
    /// The effect and rate of each fault. Biased idle noise can give one Pauli a negative rate, of
    /// second order in the noise.
    pub rates: Vec<(Effect, f64)>,
    /// The sum of the rates, C.
    pub total: f64,
}

/// Minus the logarithm of the two nodes' eigenvalue, which is the square of one node's, 1 -
/// `deficit`.
fn decay(deficit: f64) -> f64 {
    -(2.0 * (-deficit.min(2.0 - deficit)).ln_1p()).max(LEAST_LOG)
}

impl Spectrum {
    /// `circuit` must be within [`Faults::CAPACITY`].
    pub fn new(circuit: &Circuit, operations: &Operations) -> Self {
        let [gate, measure, idle @ ..] = Self::rates_of(operations);
        let (faults, mut rates) = (Faults::of(circuit), Vec::new());
        faults.visit(gate, measure, idle, |fault, rate| rates.push((fault, rate)));
        let total = rates.iter().map(|fault| fault.1).sum();
        Self { faults, rates, total }
    }

    /// The rates of each of a gate's 15 faults, of a flipped check, and of X, Y and Z in one idle
    /// layer. They are the ones whose Poisson counts have the eigenvalues of those channels.
    pub fn rates_of(operations: &Operations) -> [f64; 5] {
        let [_, x, y, z] = operations.idle.0;
        let [a, b, c] = [y + z, x + z, x + y].map(|flips| decay(2.0 * flips));
        let [x, y, z] = [b + c - a, a + c - b, a + b - c].map(|sum| sum / 4.0);
        [decay(operations.gate * 16.0 / 15.0) / 16.0, Self::check_rate(operations), x, y, z]
    }

    /// The rate at which one check is flipped.
    pub fn check_rate(operations: &Operations) -> f64 {
        decay(2.0 * operations.measure) / 2.0
    }

    /// A bound on the rounding error of a mean of the residual on `n` inputs, if the size of the
    /// inputs' factor has a mean of at most 1. It allows 64 roundings for the residual, and 4 for
    /// each input.
    pub fn rounding(total: f64, n: usize) -> f64 {
        (64 + 4 * n) as f64 * f64::EPSILON * total
    }

    /// Calls `visit` with each parity in the span of `generators`. It is given the parity's string on
    /// the inputs, and its residual.
    pub(super) fn for_each_parity(
        &self,
        generators: &[Effect],
        control: &Control,
        visit: impl FnMut(WidePauli, f64),
    ) -> Result<()> {
        let blocks = &GroupBlocks::new(&self.faults, generators);
        self.for_each_in_run(
            (generators, &[Effect::NONE]),
            blocks,
            0..blocks.count(),
            control,
            visit,
        )
    }

    /// The same for one `run` of the `blocks` of the cosets of `offsets`.
    fn for_each_in_run(
        &self,
        (generators, offsets): (&[Effect], &[Effect]),
        blocks: &GroupBlocks,
        run: Range<usize>,
        control: &Control,
        mut visit: impl FnMut(WidePauli, f64),
    ) -> Result<()> {
        let mut residuals = vec![0.0; blocks.subgroup.len()];
        for (coset, numbers) in blocks.by_coset(run) {
            let sums = SignedSums::new(&self.rates, generators, offsets[coset]);
            let start = of_parity(&self.faults, offsets[coset]);
            for number in numbers {
                control.check()?;
                let first = blocks.first(number, start);
                fill(&mut residuals, &sums, number, self.total);
                // The dispatch makes the processor's population count available to `visit`.
                dispatch!(Level::new(), _ => for (&added, &residual) in blocks.subgroup.iter().zip(&residuals) {
                    visit(xor(first, added), residual);
                });
            }
        }
        Ok(())
    }

    /// The mean over `group` of the residual times the inputs' factor, as a polynomial in the
    /// eigenvalues of identical pairs.
    pub fn polynomial(&self, group: ParityGroup, control: &Control) -> Result<DualSum> {
        let (generators, offsets) = &group.cosets(&self.faults);
        let blocks = &GroupBlocks::new(&self.faults, generators);
        let parts = blocks.in_parts(offsets.len(), control, &|run| {
            let mut sums = ByComposition::new(self.faults.inputs.len(), CompensatedSum::default());
            // Unless it is inlined into the dispatch, this counts bits in software and is far slower.
            self.for_each_in_run(
                (generators, offsets),
                blocks,
                run,
                control,
                #[inline(always)]
                |string, residual| sums.of(composition(string)).add(residual),
            )?;
            Ok(sums)
        })?;
        let sums = ByComposition::merged(parts, CompensatedSum::merge);
        let share = (-(generators.len() as f64)).exp2() / offsets.len() as f64;
        let terms = sums.terms.into_iter();
        Ok(DualSum(terms.map(|(xyz, sum)| (xyz.map(|n| n as u8), sum.value() * share)).collect()))
    }

    /// The same mean for unequal pairs, whose eigenvalues are `values`.
    pub fn mean(&self, group: ParityGroup, values: &[[f64; 3]], control: &Control) -> Result<f64> {
        let (generators, offsets) = &group.cosets(&self.faults);
        let blocks = &GroupBlocks::new(&self.faults, generators);
        let parts = blocks.in_parts(offsets.len(), control, &|run| {
            let mut sum = CompensatedSum::default();
            self.for_each_in_run(
                (generators, offsets),
                blocks,
                run,
                control,
                |string, residual| {
                    let factor =
                        |(q, &[x, y, z]): (usize, &[f64; 3])| [1.0, x, y, z][pauli_at(string, q)];
                    sum.add(values.iter().enumerate().map(factor).product::<f64>() * residual);
                },
            )?;
            Ok(sum)
        })?;
        let mut sum = CompensatedSum::default();
        parts.into_iter().for_each(|part| sum.merge(part));
        Ok(sum.value() * (-(generators.len() as f64)).exp2() / offsets.len() as f64)
    }
}

/// Writes the residuals of the block of parities with this `number`.
fn fill(block: &mut [f64], sums: &SignedSums, number: usize, total: f64) {
    sums.fill(number, block);
    let no_fault = (-total).exp();
    // No exponent is larger than about the total, so these series are accurate to the last place.
    if total < 1.0 / 64.0 {
        dispatch!(Level::new(), _ => by_series::<8>(block, no_fault));
    } else if total < 1.0 {
        dispatch!(Level::new(), _ => by_series::<18>(block, no_fault));
    } else {
        block.iter_mut().for_each(|x| *x = (*x - total).exp() - no_fault);
    }
}

/// Replaces each x by `factor` (exp(x) - 1), using a Taylor series, which unlike `exp_m1`
/// vectorises.
#[inline(always)]
fn by_series<const TERMS: usize>(block: &mut [f64], factor: f64) {
    for x in block {
        let term = |series: f64, order: usize| 1.0 + series * (*x * (1.0 / order as f64));
        *x *= factor * (2..TERMS + 1).rev().fold(1.0, term);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::noise::Channel;

    #[test]
    fn a_check_is_flipped_by_an_odd_poisson_count() -> Result<()> {
        let rate = Spectrum::check_rate(&Operations::new(0.0, 0.1, Channel::NOISELESS)?);
        // Exactly one of the two nodes' bits is wrong with probability 2 * 0.1 * 0.9.
        assert!(((-rate).exp() * rate.sinh() - 0.18).abs() < 1e-15);
        Ok(())
    }
}
