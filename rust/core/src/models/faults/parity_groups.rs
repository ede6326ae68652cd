//! Means of the rest of a [`Spectrum`] over groups of parities, and the sums that they give.

use super::spectrum::Spectrum;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::algebra::walsh::walsh_hadamard;
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::lazy::Lazy;
use crate::models::column::Column;
use crate::models::sums::{ColumnSums, Pairs};
use crate::tables::dual::{DualSum, eigenvalues, powers};

/// The parities over which a mean is taken.
#[derive(Clone, Copy)]
pub enum Mean {
    /// Those of the first so many checks.
    Checks(usize),
    /// All of them.
    Everything,
    /// The checks' times this one of the three on an output, for every output.
    Parity(usize),
    /// The checks' times each of the three on this output.
    Output(usize),
}

impl Mean {
    /// The generators, and the offsets of their cosets.
    pub fn cosets(self, faults: &Faults) -> (Vec<Effect>, Vec<Effect>) {
        let (all, none) = (faults.generators(), vec![Effect::NONE]);
        let checks = all[..faults.checks].to_vec();
        match self {
            Self::Everything => (all, none),
            Self::Checks(count) => (all[..count].to_vec(), none),
            Self::Parity(p) => {
                (checks, (0..faults.outputs).map(|j| Effect::of_output(j, p)).collect())
            }
            Self::Output(j) => (checks, (1..4).map(|p| Effect::of_output(j, p)).collect()),
        }
    }
}

/// Four times the chance to accept with each letter on an output, added up over the `outputs`. `total`
/// adds up the means over the cosets of a [`Mean`].
pub fn fine_classes<const N: usize>(
    accept: Fixed<N>,
    outputs: usize,
    total: impl Fn(Mean) -> Result<Fixed<N>>,
) -> Result<[Fixed<N>; 4]> {
    let mut sums = [accept.times(Fixed::from_probability(outputs as f64)); 4];
    for (parity, sum) in sums.iter_mut().enumerate().skip(1) {
        *sum = total(Mean::Parity(parity))?;
    }
    walsh_hadamard(&mut sums);
    Ok(sums)
}

/// A table for each [`Mean`] of one code, built on first use.
#[derive(Debug)]
pub struct ByMean<T>(Lazy<Vec<Lazy<T>>>);

impl<T> Default for ByMean<T> {
    fn default() -> Self {
        Self(Lazy::new())
    }
}

impl<T> ByMean<T> {
    pub fn of(&self, mean: Mean, [n, k]: [usize; 2]) -> &Lazy<T> {
        &self.0.get(|| (0..n + 4).map(|_| Lazy::new()).collect())[match mean {
            Mean::Everything => 0,
            Mean::Parity(parity) => parity,
            Mean::Checks(count) => 3 + count,
            Mean::Output(output) => 4 + n - k + output,
        }]
    }
}

impl ByMean<DualSum> {
    /// The means of the rest on these pairs. For pairs that are alike, each is a table that is kept.
    pub fn rests(
        &self,
        spectrum: impl Fn() -> Result<Spectrum>,
        shape: [usize; 2],
        pairs: Pairs,
        control: &Control,
    ) -> impl Fn(Mean) -> Result<f64> {
        let values: Vec<[f64; 3]> = match pairs {
            Pairs::Alike(p) => powers(eigenvalues(p), shape[0]),
            Pairs::Each(each) => each.iter().map(|&p| eigenvalues(p)).collect(),
        };
        move |mean: Mean| {
            let prepared = || spectrum().map(|spectrum| (mean.cosets(&spectrum.faults), spectrum));
            if let Pairs::Alike(_) = pairs {
                let table = self.of(mean, shape).try_get(control, || {
                    let ((generators, offsets), spectrum) = prepared()?;
                    spectrum.dual_sum(&generators, &offsets, control)
                })?;
                return Ok(table.evaluate(&values));
            }
            let ((generators, offsets), spectrum) = prepared()?;
            spectrum.mean(&generators, &offsets, &values, control)
        }
    }
}

impl ColumnSums {
    /// With faults whose rates have this `total`, and whose spectrum has this `rest`. They add
    /// `harmless` to the chance that all is well. Rounding may leave a sum below zero.
    pub(super) fn plus_rest(
        &self,
        rest: impl Fn(Mean) -> Result<f64>,
        [total, harmless]: [f64; 2],
        checks: usize,
    ) -> Result<(Column<f64>, Vec<f64>)> {
        let (before, accepted, no_fault) =
            (self.column, rest(Mean::Checks(checks))?, (-total).exp());
        let mut by_parity = [accepted; 4];
        for (parity, mean) in by_parity.iter_mut().enumerate().skip(1).filter(|_| self.has_classes)
        {
            *mean = rest(Mean::Parity(parity))?;
        }
        walsh_hadamard(&mut by_parity);
        let column = Column {
            accept: no_fault * before.accept + accepted,
            reject: no_fault * before.reject + (-(-total).exp_m1() - accepted),
            undetected: no_fault * before.undetected + (accepted - harmless),
            classes: std::array::from_fn(|c| no_fault * before.classes[c] + by_parity[c] / 4.0),
        };
        let of_output = |(output, wrong): (usize, &f64)| {
            Ok(no_fault * wrong + 0.75 * (accepted - rest(Mean::Output(output))?))
        };
        Ok((column, self.wrong.iter().enumerate().map(of_output).collect::<Result<_>>()?))
    }

    /// Raises each chance of an error or a failure by `margin`, from no less than zero.
    pub(super) fn allow(&mut self, margin: f64) {
        let Column { reject, undetected, classes: [_, x, y, z], .. } = &mut self.column;
        for sum in [reject, undetected, x, y, z].into_iter().chain(&mut self.wrong) {
            *sum = sum.max(0.0) + margin;
        }
    }
}
