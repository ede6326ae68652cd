//! A code's circuit with its faults, and the route that its sums take.

use super::cancellation::low_order::Cancellations;
use super::close::{Close, CloseTables};
use super::first_order::{FaultCounts, FirstOrder};
use super::fixed_point::perfect;
use super::masked_errors::{HEAVIEST, Overlooked};
use super::parity_groups::{ByMean, Mean};
use super::propagate::carried_sums;
use super::row_sets::{ERASURE_TIERS, LightSyndromes, SetTables, Sets};
use super::spectrum::Spectrum;
use crate::Result;
use crate::algebra::{I, Orientation};
use crate::circuits::{Circuit, Faults, Program, Schedule, unencoding};
use crate::codes::Code;
use crate::control::Control;
use crate::error::refuse;
use crate::lazy::Lazy;
use crate::limits::{MAX_CHECKS, MAX_NOISY_LENGTH, MAX_TENSOR_PAIRS, SMALLEST_ERROR};
use crate::models::column::Column;
use crate::models::outcome::Detail;
use crate::models::sums::{ColumnSums, MAX_RELATIVE_ROUNDING, Pairs, perfect_sums, possibilities};
use crate::noise::{Channel, Operations};
use crate::tables::dual::{DualSum, eigenvalues};
use crate::tables::survival::{by_row, early_segments};
use std::sync::Arc;

/// The tensor is carried wherever rounding spoils the other routes, and always if it is this narrow:
/// for the worst output of unequal pairs, and otherwise for unequal pairs or a long code.
const CARRIED: usize = 10;
const NARROW: usize = 6;
/// The block error takes a sum of 2^(n + k) terms. Up to the first of these bits it is always taken.
/// Up to the second it is taken if the bound would be loose, since too few faults go undetected.
const EXACT_BITS: [usize; 2] = [20, 28];
const FEW_UNDETECTED: f64 = 0.003;
/// A bound that is within this share of a lower one is close enough.
pub const CLOSE: f64 = 0.008;
/// The faults that a level may expect, for its bound to be kept close.
const CLOSE_FAULTS: f64 = 0.025;

/// What does not depend on the operations.
#[derive(Debug, Default)]
struct Shared {
    /// Whether any bound will do that takes little more than a sum over the checks.
    is_hasty: bool,
    circuit: Lazy<Circuit>,
    /// With its width.
    program: Lazy<(Program, usize)>,
    counts: Lazy<FaultCounts>,
    /// By weight, from 2.
    overlooked: [Lazy<Overlooked>; HEAVIEST - 1],
    /// By tier.
    light_syndromes: [Lazy<LightSyndromes>; ERASURE_TIERS],
}

/// Everything here is in the code's plain orientation.
#[derive(Debug)]
pub struct NoisyCode {
    code: Code,
    schedule: Schedule,
    operations: Operations,
    shared: Arc<Shared>,
    first_order: Lazy<FirstOrder>,
    cancellations: Lazy<Cancellations>,
    means: ByMean<DualSum>,
    close: CloseTables,
    sets: SetTables,
    without_misreads: Lazy<Self>,
}

/// How far above the truth a bound may be.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// It aims at 1%, while the level expects under 0.01 faults.
    Full,
    /// Nearly always as close, and with fewer tables.
    Quick,
}

impl NoisyCode {
    pub fn new(code: &Code, schedule: Schedule) -> Self {
        Self::sharing(
            code.oriented(Orientation::IDENTITY),
            schedule,
            Operations::PERFECT,
            Arc::default(),
        )
    }

    /// The same, but with looser bounds wherever exact sums or close bounds take long.
    pub fn with_minimal_effort(&self) -> Self {
        let shared = Arc::new(Shared { is_hasty: true, ..Shared::default() });
        Self::sharing(self.code.clone(), self.schedule, self.operations, shared)
    }

    /// The same circuit with other faults.
    pub fn with(&self, operations: Operations) -> Self {
        Self::sharing(self.code.clone(), self.schedule, operations, self.shared.clone())
    }

    fn sharing(
        code: Code,
        schedule: Schedule,
        operations: Operations,
        shared: Arc<Shared>,
    ) -> Self {
        let (first_order, cancellations, means, close, sets, without_misreads) = Default::default();
        Self {
            code,
            schedule,
            operations,
            shared,
            first_order,
            cancellations,
            means,
            close,
            sets,
            without_misreads,
        }
    }

    pub fn without_misreads(&self) -> &Self {
        self.without_misreads.get(|| self.with(Operations { measure: 0.0, ..self.operations }))
    }

    /// On perfect pairs, if misread checks are the only faults. They can then only fail an attempt.
    pub fn measurement_errors_alone(&self) -> Option<Column<f64>> {
        let read_rightly =
            self.operations.log_no_check_flips((self.code.n() - self.code.k()) as f64);
        let (accept, reject) = (read_rightly.exp(), -read_rightly.exp_m1());
        let column = Column { accept, reject, undetected: 0.0, classes: [accept, 0.0, 0.0, 0.0] };
        self.operations.has_only_measurement_errors().then_some(column)
    }

    pub fn operations(&self) -> &Operations {
        &self.operations
    }

    /// Whether the circuit is small enough for a [`Spectrum`].
    pub fn has_spectrum(&self) -> bool {
        self.code.n() <= MAX_NOISY_LENGTH && self.code.n() - self.code.k() <= MAX_CHECKS
    }

    /// Refuses a code that no route can treat.
    pub fn admit(&self) -> Result<()> {
        if !self.has_spectrum() && !self.code.is_repetition() {
            refuse!(
                "{} is above the limit of {MAX_NOISY_LENGTH} pairs for noisy operations or unequal inputs",
                self.code
            );
        }
        Ok(())
    }

    pub fn circuit(&self, control: &Control) -> Result<&Circuit> {
        self.shared.circuit.try_get(control, || unencoding(&self.code, self.schedule))
    }

    fn spectrum(&self, control: &Control) -> Result<Spectrum> {
        Ok(Spectrum::new(self.circuit(control)?, &self.operations))
    }

    /// For a code that [`Self::has_spectrum`].
    #[inline]
    pub fn first_order(&self, control: &Control) -> Result<&FirstOrder> {
        self.first_order.try_get(control, || {
            let count = || Ok(FaultCounts::new(&Faults::of(self.circuit(control)?)));
            Ok(FirstOrder::new(self.shared.counts.try_get(control, count)?, &self.operations))
        })
    }

    /// For a code that [`Self::has_spectrum`] and a `weight` from 2. Nothing, if there are too many.
    pub fn overlooked(&self, weight: usize, control: &Control) -> Result<Option<&Overlooked>> {
        let build = || Ok(Overlooked::new(&Faults::of(self.circuit(control)?), weight));
        let table = || self.shared.overlooked[weight - 2].try_get(control, build);
        Overlooked::can_list(self.code.n(), weight).then(table).transpose()
    }

    /// What each set of scrambled rows does to one column.
    pub fn sets<'a>(&'a self, ends: &'a [usize], control: &'a Control) -> Result<Sets<'a>> {
        Ok(Sets {
            tables: &self.sets,
            light_syndromes: &self.shared.light_syndromes,
            circuit: self.circuit(control)?,
            operations: &self.operations,
            is_long_repetition: !self.has_spectrum(),
            ends,
            control,
        })
    }

    /// `ends` are the rows that each check needs, or none for a batch.
    pub fn sums(
        &self,
        pairs: Pairs,
        ends: &[usize],
        (detail, bound): (Detail, Effort),
        control: &Control,
    ) -> Result<ColumnSums> {
        self.admit()?;
        let (program, width) = self.shared.program.try_get(control, || {
            let program = Program::of(self.circuit(control)?);
            let width = program.width();
            Ok((program, width))
        })?;
        let carried = || carried_sums(program, pairs, &self.operations, control);
        let is_long = self.code.n() + self.code.k() > EXACT_BITS[0];
        let is_alike = matches!(pairs, Pairs::Alike(_));
        let carried_width = match (is_alike, detail) {
            (true, _) if !is_long => 0,
            (false, Detail::WorstOutput) => CARRIED,
            _ => NARROW,
        };
        if !self.has_spectrum() || *width <= carried_width {
            return carried();
        }
        let early: Vec<usize> =
            early_segments(self.code.n(), ends).map(|segment| segment.1).collect();
        let perfect = self.perfect(pairs, ends, &early, detail, control)?;
        if self.operations.is_perfect() {
            return Ok(perfect);
        }
        let (bound, widest) =
            if self.shared.is_hasty { (Effort::Quick, NARROW) } else { (bound, MAX_TENSOR_PAIRS) };
        let can_carry = *width <= widest;
        let (sums, rounding) =
            self.with_faults(&perfect, pairs, ends, (bound, can_carry), control)?;
        let Some(rounding) = rounding else { return Ok(sums) };
        let fine = || -> Result<ColumnSums> {
            let fine = self.close(pairs, control)?.sums(&perfect, rounding)?;
            Ok(ColumnSums { survival: sums.survival.clone(), ..fine })
        };
        if can_carry {
            let is_quicker = *width > NARROW && self.code.n() + self.code.k() <= 2 * width;
            let fine = is_quicker.then(fine).transpose()?.filter(|fine| fine.exact);
            return fine.map_or_else(carried, Ok);
        }
        let total = self.first_order(control)?.total;
        let is_rough = rounding * total > CLOSE / 8.0 * sums.column.smallest();
        if bound == Effort::Quick || (!is_rough && is_long && self.code.k() > 1) {
            return Ok(sums);
        }
        let mut fine = fine()?;
        if !fine.exact {
            fine.column.undetected = fine.column.undetected.min(sums.column.undetected);
        }
        Ok(fine)
    }

    fn close<'a>(&'a self, pairs: Pairs<'a>, control: &'a Control) -> Result<Close<'a>> {
        let (circuit, few_undetected) = (self.circuit(control)?, self.has_few_undetected(control)?);
        Ok(Close {
            tables: &self.close,
            code: &self.code,
            circuit,
            operations: &self.operations,
            few_undetected,
            pairs,
            control,
        })
    }

    /// Whether to count more deeply for this many `columns`. Where many faults are expected, the
    /// undetected ones usually swamp what that could gain.
    pub fn is_worth_a_count(&self, columns: f64, control: &Control) -> Result<bool> {
        Ok(columns * self.first_order(control)?.total < CLOSE_FAULTS
            || self.has_few_undetected(control)?)
    }

    fn has_few_undetected(&self, control: &Control) -> Result<bool> {
        self.first_order(control).map(|faults| faults.undetected() < FEW_UNDETECTED * faults.total)
    }

    fn perfect(
        &self,
        pairs: Pairs,
        ends: &[usize],
        early: &[usize],
        detail: Detail,
        control: &Control,
    ) -> Result<ColumnSums> {
        let each = match pairs {
            Pairs::Alike(p) => return perfect_sums(&self.code, p, ends, detail, control),
            Pairs::Each(each) => each,
        };
        let (faults, possible) =
            (Faults::of(self.circuit(control)?), possibilities(&self.code, pairs.paulis()));
        let sums = perfect::sums(&faults, each, early, (detail, possible), control)?;
        Ok(ColumnSums {
            survival: by_row(self.code.n(), ends, sums.survival.iter().copied()),
            ..sums
        })
    }

    /// The sums. If their rounding is not negligible it is added to them, and also given for each
    /// fault that is expected. Sums that are then to be carried get no deeper count.
    fn with_faults(
        &self,
        perfect: &ColumnSums,
        pairs: Pairs,
        ends: &[usize],
        (bound, can_carry): (Effort, bool),
        control: &Control,
    ) -> Result<(ColumnSums, Option<f64>)> {
        let (n, k, before) = (self.code.n(), self.code.k(), perfect.column);
        let first_order = self.first_order(control)?;
        let FirstOrder { total, no_fault, .. } = *first_order;
        let rest = self.means.rests(|| self.spectrum(control), [n, k], pairs, control);
        // With no negative eigenvalue, no coset's mean is above that of the stabilizers.
        let is_positive =
            (0..n).all(|row| eigenvalues(pairs.of(row)).iter().all(|&value| value >= 0.0));
        let rounding = Spectrum::rounding(1.0, n) * if is_positive { before.accept } else { 1.0 };

        let is_worth_more = !self.shared.is_hasty && self.has_few_undetected(control)?;
        let is_summed = k == 1 || n + k <= EXACT_BITS[usize::from(is_worth_more)];
        let (clean, was_harmless) =
            ((0..n).map(|row| pairs.of(row)[I]).product(), before.accept - before.undetected);
        let harmless = if is_summed {
            rest(Mean::Everything)?
        } else {
            let light = self
                .cancellations
                .try_get(control, || Ok(Cancellations::new(&self.spectrum(control)?)))?;
            let odds = |row: usize, letter: usize| pairs.of(row)[letter] / pairs.of(row)[I];
            light.chance(no_fault, was_harmless, clean, odds)
        };
        let (mut column, wrong) = perfect.plus_rest(&rest, [total, harmless], n - k)?;
        let resolves =
            |column: &Column<f64>| rounding * total <= MAX_RELATIVE_ROUNDING * column.smallest();
        let is_kept = !can_carry || resolves(&column);
        if !is_summed && is_kept && bound == Effort::Full && self.is_worth_a_count(1.0, control)? {
            let alike = if let Pairs::Alike(p) = pairs { p } else { Channel::NOISELESS.0 };
            if column.undetected
                > (1.0 + CLOSE) * first_order.added_to(before, alike, clean).undetected
            {
                column.undetected -= (self.close(pairs, control)?.harmless(was_harmless, total)?
                    - harmless)
                    .max(0.0);
            }
        }

        let of_segment = |(rows, checks): (usize, usize)| {
            Ok(no_fault * perfect.survival[rows] + rest(Mean::Checks(checks))?)
        };
        let passing: Vec<f64> = early_segments(n, ends).map(of_segment).collect::<Result<_>>()?;
        let (has_classes, survival) = (perfect.has_classes, by_row(n, ends, passing));
        let mut sums = ColumnSums { column, has_classes, wrong, survival, exact: false };
        let is_resolved = resolves(&column);
        sums.allow(if is_resolved { 0.0 } else { (rounding * total).max(SMALLEST_ERROR) });
        let is_resolved = is_resolved && sums.column.smallest() >= SMALLEST_ERROR;
        sums.column.bound_underflows(Column::EVERYTHING);
        sums.exact = is_summed && is_resolved;
        Ok((sums, (!is_resolved).then_some(rounding)))
    }
}
