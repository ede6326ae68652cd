//! A noisy column as its perfect sums plus a Fourier sum in doubles.
//!
//! With C for the total rate of faults, each probability is
//!
//! ```text
//! exp(-C) * (its value with perfect operations) + mean over parities u of residual(u) * inputs(u)
//! ```
//!
//! where `residual` is that of the [`Spectrum`], and `inputs` is the product of the pairs'
//! eigenvalues. The first part has no cancellation. The terms of the second are at most about C, so
//! its rounding is proportional to C, and very rare faults keep their digits. See "The residual" in
//! `docs/proofs.md`.

use super::noisy_column::NoisyColumn;
use super::parity_groups::{ParityGroup, PerGroup};
use super::spectrum::Spectrum;
use crate::Result;
use crate::algebra::walsh::walsh_hadamard;
use crate::limits::SMALLEST_ERROR;
use crate::models::column::Column;
use crate::models::sums::{ColumnSums, MAX_RELATIVE_ROUNDING, Pairs};
use crate::tables::dual::{DualSum, eigenvalues, powers};
use crate::tables::survival::{by_row, early_segments};

/// The mean of the residual over each group, as a polynomial in the eigenvalues of identical pairs.
pub type FourierTables = PerGroup<DualSum>;

/// The Fourier sums of one column.
pub struct FourierSum<'a> {
    column: NoisyColumn<'a>,
    tables: &'a FourierTables,
    /// The total rate of the faults, C.
    total_rate: f64,
    /// For identical pairs, the powers of their eigenvalues. Otherwise, the eigenvalues of each pair.
    eigenvalues: Vec<[f64; 3]>,
    /// A bound on the rounding error of any sum, divided by C.
    pub rounding_per_rate: f64,
}

impl<'a> FourierSum<'a> {
    pub fn new(column: NoisyColumn<'a>, tables: &'a FourierTables, total_rate: f64) -> Self {
        let (n, pairs) = (column.circuit.n, column.pairs);
        // Rounding is proportional to the mean size of the inputs' factor. If no eigenvalue is
        // negative, no coset's mean is above that of the stabilizers, which is the acceptance.
        let is_positive = (0..n).flat_map(|i| eigenvalues(pairs.of(i))).all(|value| value >= 0.0);
        let scale = if is_positive { column.perfect.column.accept } else { 1.0 };
        let eigenvalues = match pairs {
            Pairs::Alike(p) => powers(eigenvalues(p), n),
            Pairs::Each(each) => each.iter().map(|&p| eigenvalues(p)).collect(),
        };
        let rounding_per_rate = Spectrum::rounding(1.0, n) * scale;
        Self { column, tables, total_rate, eigenvalues, rounding_per_rate }
    }

    /// A bound on the rounding error of any sum.
    pub fn rounding(&self) -> f64 {
        self.rounding_per_rate * self.total_rate
    }

    /// The mean, over `group`, of the residual times the inputs' factor. For [`ParityGroup::All`] that
    /// is the probability that there is a fault, and yet the checks pass and the outputs are right.
    pub fn mean_residual(&self, group: ParityGroup) -> Result<f64> {
        let NoisyColumn { pairs, control, .. } = self.column;
        if let Pairs::Each(_) = pairs {
            return self.column.spectrum().mean(group, &self.eigenvalues, control);
        }
        let build = || self.column.spectrum().polynomial(group, control);
        let table = self.tables.of(group, self.column.shape()).try_get(control, build)?;
        Ok(table.evaluate(&self.eigenvalues))
    }

    /// The column's sums before any allowance for rounding, so one may be below zero. `cancelled` is
    /// the mean residual over all parities, or a lower bound on it.
    pub fn raw_sums(&self, cancelled: f64) -> Result<ColumnSums> {
        let NoisyColumn { perfect, ends, .. } = self.column;
        let ([n, k], no_fault) = (self.column.shape(), (-self.total_rate).exp());
        let accepted = self.mean_residual(ParityGroup::Checks(n - k))?;
        // The probabilities of I, X, Y and Z on an output are the transform of its four parities.
        let mut classes = [accepted; 4];
        for parity in (1..4).filter(|_| perfect.has_classes) {
            classes[parity] = self.mean_residual(ParityGroup::OnEveryOutput(parity))?;
        }
        walsh_hadamard(&mut classes);
        let before = perfect.column;
        let column = Column {
            accept: no_fault * before.accept + accepted,
            reject: no_fault * before.reject + (-(-self.total_rate).exp_m1() - accepted),
            undetected: no_fault * before.undetected + (accepted - cancelled),
            classes: std::array::from_fn(|c| no_fault * before.classes[c] + classes[c] / 4.0),
        };
        let of_output = |(output, wrong): (usize, &f64)| {
            let mean = self.mean_residual(ParityGroup::OnOutput(output))?;
            Ok(no_fault * wrong + 0.75 * (accepted - mean))
        };
        let of_segment = |(rows, checks): (usize, usize)| {
            Ok(no_fault * perfect.survival[rows]
                + self.mean_residual(ParityGroup::Checks(checks))?)
        };
        let passing: Vec<f64> = early_segments(n, ends).map(of_segment).collect::<Result<_>>()?;
        Ok(ColumnSums {
            column,
            has_classes: perfect.has_classes,
            wrong: perfect.wrong.iter().enumerate().map(of_output).collect::<Result<_>>()?,
            survival: by_row(n, ends, passing),
            exact: false,
        })
    }

    /// Whether rounding is negligible beside every one of these `sums`.
    pub fn resolves(&self, sums: &ColumnSums) -> bool {
        self.rounding() <= MAX_RELATIVE_ROUNDING * sums.column.smallest()
    }

    /// Makes upper bounds of raw `sums` that are not resolved, by adding the rounding error to every
    /// probability of an error or a failure. Returns whether they were resolved.
    pub fn allow_for_rounding(&self, sums: &mut ColumnSums) -> bool {
        let is_resolved = self.resolves(sums);
        let margin = if is_resolved { 0.0 } else { self.rounding().max(SMALLEST_ERROR) };
        let Column { reject, undetected, classes: [_, x, y, z], .. } = &mut sums.column;
        for sum in [reject, undetected, x, y, z].into_iter().chain(&mut sums.wrong) {
            *sum = sum.max(0.0) + margin;
        }
        sums.column.bound_underflows(Column::EVERYTHING) && is_resolved
    }
}
