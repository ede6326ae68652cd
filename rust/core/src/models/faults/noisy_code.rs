//! A code's circuit with its faults: the cache of its tables, and the dispatch to a method.
//!
//! [`NoisyCode::sums`] is the entry point. It asks [`choose`] for a method and runs it.

use super::cancellation::Cancellations;
use super::first_order::{FaultCounts, FirstOrder};
use super::fixed_point::{self, FixedPointSum, FixedPointTables};
use super::fourier::{FourierSum, FourierTables};
use super::masked_errors::{MAX_MASKED_WEIGHT, MaskedErrors};
use super::method::{
    self, BOUND_TOLERANCE, BlockError, Effort, Fallback, FaultRates, LOW_ORDER, Method, Problem,
    choose,
};
use super::noisy_column::NoisyColumn;
use super::parity_groups::ParityGroup;
use super::propagate::propagated_sums;
use super::row_sets::{EliminationTables, RowSets, SetTables};
use crate::Result;
use crate::algebra::Orientation;
use crate::circuits::{Circuit, Faults, Program, Schedule, unencoding};
use crate::codes::Code;
use crate::control::Control;
use crate::error::refuse;
use crate::lazy::Lazy;
use crate::limits::MAX_NOISY_LENGTH;
use crate::models::column::Column;
use crate::models::outcome::Detail;
use crate::models::sums::{ColumnSums, Pairs, perfect_sums, possibilities};
use crate::noise::{Channel, Operations};
use std::sync::Arc;

/// The tables that depend only on the circuit. The same code with other fault rates shares them.
#[derive(Debug, Default)]
struct CircuitTables {
    circuit: Lazy<Circuit>,
    /// The circuit as instructions for propagation, and the most pairs that those hold at once.
    program: Lazy<(Program, usize)>,
    fault_counts: Lazy<FaultCounts>,
    /// By the weight of the error, from 2.
    masked_errors: [Lazy<MaskedErrors>; MAX_MASKED_WEIGHT - 1],
    elimination: EliminationTables,
}

/// The tables that also depend on the fault rates. None depends on the noise of the pairs.
#[derive(Debug, Default)]
struct FaultTables {
    first_order: Lazy<FirstOrder>,
    fourier: FourierTables,
    fixed_point: FixedPointTables,
    /// The two lists of cancellations.
    low_order: Lazy<Cancellations>,
    high_order: Lazy<Cancellations>,
    sets: SetTables,
    with_perfect_measurements: Lazy<NoisyCode>,
}

/// A code, its schedule and its fault rates. Each table is built on first use, and never changes.
#[derive(Debug)]
pub struct NoisyCode {
    /// Always unpermuted: callers permute the pairs' channels and the idle noise instead.
    code: Code,
    schedule: Schedule,
    operations: Operations,
    /// Whether every evaluation takes [`Effort::Minimal`], whatever its caller asks for.
    has_minimal_effort: bool,
    shared: Arc<CircuitTables>,
    tables: FaultTables,
}

impl NoisyCode {
    /// With perfect operations.
    pub fn new(code: &Code, schedule: Schedule) -> Self {
        Self {
            code: code.oriented(Orientation::IDENTITY),
            schedule,
            operations: Operations::PERFECT,
            has_minimal_effort: false,
            shared: Arc::default(),
            tables: FaultTables::default(),
        }
    }

    /// The same circuit with other fault rates.
    pub fn with(&self, operations: Operations) -> Self {
        let (code, shared) = (self.code.clone(), self.shared.clone());
        Self { code, operations, shared, tables: FaultTables::default(), ..*self }
    }

    /// The same circuit and faults, always evaluated with [`Effort::Minimal`].
    pub fn with_minimal_effort(&self) -> Self {
        Self { has_minimal_effort: true, ..self.with(self.operations) }
    }

    /// The same circuit with only its gate and idle faults.
    pub fn with_perfect_measurements(&self) -> &Self {
        let build = || self.with(Operations { measure: 0.0, ..self.operations });
        self.tables.with_perfect_measurements.get(build)
    }

    pub fn operations(&self) -> &Operations {
        &self.operations
    }

    /// Whether the circuit is small enough for a [`super::Spectrum`].
    pub fn has_spectrum(&self) -> bool {
        method::has_spectrum(self.code.n(), self.code.k())
    }

    /// Refuses a code that no method can evaluate.
    pub fn admit(&self) -> Result<()> {
        if !self.has_spectrum() && !self.code.is_repetition() {
            refuse!(
                "{} is above the limit of {MAX_NOISY_LENGTH} pairs for noisy operations or unequal inputs",
                self.code
            );
        }
        Ok(())
    }

    /// Alice's unencoding circuit.
    pub fn circuit(&self, control: &Control) -> Result<&Circuit> {
        self.shared.circuit.try_get(control, || unencoding(&self.code, self.schedule))
    }

    /// The effects of single faults, for a code that [`Self::has_spectrum`].
    #[inline]
    pub fn first_order(&self, control: &Control) -> Result<&FirstOrder> {
        self.tables.first_order.try_get(control, || {
            let count = || Ok(FaultCounts::new(&Faults::of(self.circuit(control)?)));
            Ok(FirstOrder::new(self.shared.fault_counts.try_get(control, count)?, &self.operations))
        })
    }

    /// For a code that [`Self::has_spectrum`].
    pub fn rates(&self, control: &Control) -> Result<FaultRates> {
        let faults = self.first_order(control)?;
        Ok(FaultRates { total: faults.total, undetected: faults.undetected() })
    }

    /// The input errors of this `weight`, from 2, that measurement errors can hide, for a code that
    /// [`Self::has_spectrum`]. Nothing, if there are too many to list.
    pub fn masked_errors(&self, weight: usize, control: &Control) -> Result<Option<&MaskedErrors>> {
        let build = || Ok(MaskedErrors::new(&Faults::of(self.circuit(control)?), weight));
        let table = || self.shared.masked_errors[weight - 2].try_get(control, build);
        MaskedErrors::can_list(self.code.n(), weight).then(table).transpose()
    }

    /// The tables for twirled rows: what one column does for each set of depolarized rows.
    pub fn row_sets<'a>(&'a self, ends: &'a [usize], control: &'a Control) -> Result<RowSets<'a>> {
        Ok(RowSets {
            tables: &self.tables.sets,
            elimination: &self.shared.elimination,
            circuit: self.circuit(control)?,
            operations: &self.operations,
            is_long_repetition: !self.has_spectrum(),
            ends,
            control,
        })
    }

    /// The sums on perfect pairs, if measurement errors are the only faults. Those can then only
    /// fail an attempt.
    pub fn measurement_errors_alone(&self) -> Option<Column<f64>> {
        let log_accept = self.operations.log_no_check_flips((self.code.n() - self.code.k()) as f64);
        let (accept, reject) = (log_accept.exp(), -log_accept.exp_m1());
        let column = Column { accept, reject, undetected: 0.0, classes: [accept, 0.0, 0.0, 0.0] };
        self.operations.has_only_measurement_errors().then_some(column)
    }

    /// The sums of one column of `pairs`. `ends` has the rows that each check needs, and is empty for
    /// a batch.
    pub fn sums(
        &self,
        pairs: Pairs,
        ends: &[usize],
        (detail, effort): (Detail, Effort),
        control: &Control,
    ) -> Result<ColumnSums> {
        self.admit()?;
        let has_rates = self.has_spectrum() && !self.operations.is_perfect();
        let problem = Problem {
            n: self.code.n(),
            k: self.code.k(),
            width: self.program(control)?.1,
            has_identical_pairs: matches!(pairs, Pairs::Alike(_)),
            detail,
            effort: if self.has_minimal_effort { Effort::Minimal } else { effort },
            rates: has_rates.then(|| self.rates(control)).transpose()?,
        };
        match choose(problem) {
            Method::Propagate => self.by_propagation(pairs, control),
            Method::Perfect => self.without_faults(pairs, ends, detail, control),
            Method::Fourier(block_error, fallback) => {
                let perfect = &self.without_faults(pairs, ends, detail, control)?;
                let (circuit, operations) = (self.circuit(control)?, &self.operations);
                let column = NoisyColumn { circuit, operations, pairs, ends, perfect, control };
                self.by_fourier_sum(column, block_error, fallback)
            }
        }
    }

    fn program(&self, control: &Control) -> Result<&(Program, usize)> {
        self.shared.program.try_get(control, || {
            let program = Program::of(self.circuit(control)?);
            let width = program.width();
            Ok((program, width))
        })
    }

    fn by_propagation(&self, pairs: Pairs, control: &Control) -> Result<ColumnSums> {
        propagated_sums(&self.program(control)?.0, pairs, &self.operations, control)
    }

    fn without_faults(
        &self,
        pairs: Pairs,
        ends: &[usize],
        detail: Detail,
        control: &Control,
    ) -> Result<ColumnSums> {
        match pairs {
            Pairs::Alike(p) => perfect_sums(&self.code, p, ends, detail, control),
            Pairs::Each(each) => {
                let faults = Faults::of(self.circuit(control)?);
                let possible = possibilities(&self.code, pairs.paulis());
                fixed_point::perfect_sums(&faults, each, ends, (detail, possible), control)
            }
        }
    }

    /// [`Method::Fourier`].
    fn by_fourier_sum(
        &self,
        column: NoisyColumn,
        block_error: BlockError,
        fallback: Fallback,
    ) -> Result<ColumnSums> {
        let (control, first_order) = (column.control, self.first_order(column.control)?);
        let fourier = FourierSum::new(column, &self.tables.fourier, first_order.total);
        let cancelled = if block_error == BlockError::Exact {
            fourier.mean_residual(ParityGroup::All)?
        } else {
            let build = || Cancellations::new(column.circuit, column.operations, LOW_ORDER);
            self.tables.low_order.get(build).in_column(&column, first_order.total)
        };
        let mut sums = fourier.raw_sums(cancelled)?;

        // Sums that propagation is about to replace are not worth tightening.
        let is_kept = fourier.resolves(&sums) || !matches!(fallback, Fallback::Propagate { .. });
        if block_error == BlockError::HighOrder && is_kept {
            let p = if let Pairs::Alike(p) = column.pairs { p } else { Channel::NOISELESS.0 };
            let least = first_order.added_to(column.perfect.column, p, column.no_input_error());
            if sums.column.undetected > (1.0 + BOUND_TOLERANCE) * least.undetected {
                let high_order = self.high_order(control)?.in_column(&column, first_order.total);
                sums.column.undetected -= (high_order - cancelled).max(0.0);
            }
        }
        if fourier.allow_for_rounding(&mut sums) {
            return Ok(ColumnSums { exact: block_error == BlockError::Exact, ..sums });
        }
        self.fall_back(column, fallback, &fourier, sums)
    }

    /// Improves on `bounds`, which are the sums of `fourier` with its rounding error added.
    fn fall_back(
        &self,
        column: NoisyColumn,
        fallback: Fallback,
        fourier: &FourierSum,
        bounds: ColumnSums,
    ) -> Result<ColumnSums> {
        let fixed_point = || FixedPointSum::new(column, &self.tables.fixed_point);
        let mut sums = match fallback {
            Fallback::Propagate { after_fixed_point } => {
                match after_fixed_point.then(|| fixed_point().exact_sums()).transpose()? {
                    Some(sums) if sums.exact => sums,
                    _ => return self.by_propagation(column.pairs, column.control),
                }
            }
            Fallback::AddRounding => return Ok(bounds),
            Fallback::FixedPoint { tolerance, .. }
                if fourier.rounding() < tolerance * bounds.column.smallest() =>
            {
                return Ok(bounds);
            }
            Fallback::FixedPoint { is_exact: true, .. } => fixed_point().exact_sums()?,
            Fallback::FixedPoint { is_exact: false, .. } => fixed_point()
                .bounded_sums(self.high_order(column.control)?, fourier.rounding_per_rate)?,
        };
        if !sums.exact {
            sums.column.undetected = sums.column.undetected.min(bounds.column.undetected);
        }
        // An attempt's survival is not small, so doubles were enough for it.
        Ok(ColumnSums { survival: bounds.survival, ..sums })
    }

    fn high_order(&self, control: &Control) -> Result<&Cancellations> {
        self.tables.high_order.try_get(control, || {
            let weights = self.rates(control)?.high_order();
            Ok(Cancellations::new(self.circuit(control)?, &self.operations, weights))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::parse_code;

    const P: [f64; 4] = [0.97, 0.01, 0.005, 0.015];

    /// The sums of `[[8,3,3]]` by one Fourier method, and by propagation, which shares no arithmetic.
    fn both(
        operations: Operations,
        p: [f64; 4],
        block_error: BlockError,
        fallback: Fallback,
    ) -> Result<[ColumnSums; 2]> {
        let noisy = NoisyCode::new(&parse_code("[[8,3,3]]")?, Schedule::Batch).with(operations);
        let (pairs, control, operations) = (Pairs::Alike(p), &Control::default(), &operations);
        let perfect = &noisy.without_faults(pairs, &[], Detail::Channel, control)?;
        let circuit = noisy.circuit(control)?;
        let column = NoisyColumn { circuit, operations, pairs, ends: &[], perfect, control };
        Ok([
            noisy.by_fourier_sum(column, block_error, fallback)?,
            noisy.by_propagation(pairs, control)?,
        ])
    }

    fn excess([sums, truth]: &[ColumnSums; 2]) -> f64 {
        sums.column.undetected / truth.column.undetected - 1.0
    }

    #[test]
    fn the_fourier_sum_agrees_with_propagation() -> Result<()> {
        let operations = Operations::new(1e-3, 2e-3, Channel::new(0.0, 0.0, 1e-4)?)?;
        let sums = both(operations, P, BlockError::Exact, Fallback::AddRounding)?;
        assert!(sums[0].exact && excess(&sums).abs() < 1e-10);
        Ok(())
    }

    #[test]
    fn heavier_errors_tighten_the_low_order_bound() -> Result<()> {
        let operations = Operations::new(0.0, 0.01, Channel::NOISELESS)?;
        let bound = |method| both(operations, P, method, Fallback::AddRounding);
        let (low_order, high_order) = (bound(BlockError::LowOrder)?, bound(BlockError::HighOrder)?);
        assert!(!high_order[0].exact && (0.0..1e-3).contains(&excess(&high_order)));
        assert!(excess(&low_order) > 10.0 * excess(&high_order));
        Ok(())
    }

    #[test]
    fn fixed_point_resolves_an_error_far_below_the_rounding_of_doubles() -> Result<()> {
        let (operations, p) =
            (Operations::new(0.0, 0.01, Channel::NOISELESS)?, [1.0, 1e-20, 1e-20, 1e-20]);
        let with = |fallback| both(operations, p, BlockError::Exact, fallback);
        assert!(excess(&with(Fallback::AddRounding)?) > 1e3);
        for is_exact in [true, false] {
            let sums = with(Fallback::FixedPoint { is_exact, tolerance: 0.0 })?;
            assert!(sums[0].exact == is_exact && excess(&sums).abs() < 1e-9);
        }
        Ok(())
    }
}
