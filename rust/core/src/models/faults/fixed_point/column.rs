//! The sums of one noisy column, with 224 bits after the point.
//!
//! For identical pairs, each mean is a polynomial in their three eigenvalues, which is kept for later
//! channels. For unequal pairs it is summed anew each time.

use super::spectrum::{FixedSpectrum, flip_probabilities};
use super::sums::raw_sums;
use super::unequal_pairs::{UnequalPairs, probabilities_and_eigenvalues};
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::circuits::Faults;
use crate::lazy::Lazy;
use crate::models::faults::cancellation::Cancellations;
use crate::models::faults::noisy_column::NoisyColumn;
use crate::models::faults::parity_groups::{ParityGroup, PerGroup};
use crate::models::faults::possible::possibilities;
use crate::models::faults::strings::{ByComposition, GroupBlocks, composition, of_parity, xor};
use crate::models::sums::{ColumnSums, Pairs};
use crate::simd::dispatch;
use fearless_simd::Level;

const WORDS: usize = 4;
type Number = Fixed<WORDS>;
/// A bound on the rounding of any sum here. A unit in the last place is 2^-224, and a sum has under
/// 2^32 strings, each with under 2^8 roundings. That makes 2^-184, which is 4e-56.
const ROUNDING: f64 = 1e-55;

/// Each term's numbers of X, Y and Z, and its coefficient.
type Polynomial = Vec<([usize; 3], Number)>;

/// The polynomials of one circuit with its fault rates, for identical pairs.
#[derive(Debug, Default)]
pub struct FixedPointTables {
    /// In the eigenvalues: the sum of the expected signs over each group of parities.
    groups: PerGroup<Polynomial>,
    /// In the probabilities: what is harmless if measurement errors are the only faults.
    harmless_with_flips: Lazy<Polynomial>,
}

/// The fixed-point sums of one column.
pub struct FixedPointSum<'a> {
    column: NoisyColumn<'a>,
    tables: &'a FixedPointTables,
    faults: Faults,
}

/// The value of `polynomial` on `n` inputs that each have these `factors` for I, X, Y and Z.
fn evaluate(polynomial: &Polynomial, factors: [Number; 4], n: usize) -> Number {
    let powers = factors.map(|factor| factor.powers(n));
    let term = |&([x, y, z], coefficient): &([usize; 3], Number)| {
        let factors =
            powers.iter().zip([n - x - y - z, x, y, z]).map(|(powers, count)| powers[count]);
        factors.fold(coefficient, Number::signed_times)
    };
    polynomial.iter().map(term).sum()
}

impl<'a> FixedPointSum<'a> {
    pub fn new(column: NoisyColumn<'a>, tables: &'a FixedPointTables) -> Self {
        Self { column, tables, faults: Faults::of(column.circuit) }
    }

    /// The sums, without survival, from all 2^(n + k) parities. They are exact if they are resolved.
    pub fn exact_sums(&self) -> Result<ColumnSums> {
        self.sums(self.sum_of_means(ParityGroup::All)?, 0.0)
    }

    /// The sums, without survival, with the block error bounded by these `cancellations`. The cases
    /// with a gate or idle fault are taken in doubles, and `rounding_per_rate` bounds their rounding.
    pub fn bounded_sums(
        &self,
        cancellations: &Cancellations,
        rounding_per_rate: f64,
    ) -> Result<ColumnSums> {
        let (harmless, rate) = (self.harmless_with_flips(cancellations)?, cancellations.gate_rate);
        // `harmless` holds only if there is no gate or idle fault. The other part of it is replaced
        // by the cancellations that have such a fault.
        let [_, with_gate_fault] = cancellations.by_kind_of_fault(&self.column);
        let correction = rounding_per_rate * rate
            - (-rate).exp_m1() * harmless.to_probability()
            - with_gate_fault;
        Ok(ColumnSums { exact: false, ..self.sums(harmless, correction)? })
    }

    /// The same figures as the perfect column has. What is accepted counts as undetected unless it is
    /// `harmless`, and `correction` is added to that.
    fn sums(&self, harmless: Number, correction: f64) -> Result<ColumnSums> {
        let NoisyColumn { perfect, operations, pairs, .. } = self.column;
        let wanted = (perfect.has_classes, perfect.wrong.len());
        let mut sums = raw_sums(&self.faults, harmless, wanted, |group| self.sum_of_means(group))?;
        sums.column.undetected += correction;
        let possible = possibilities(&self.faults, operations, pairs.paulis());
        sums.exact = sums.allow_for_rounding(possible, ROUNDING);
        Ok(sums)
    }

    /// The mean expected sign over each coset of `group`, added up over the cosets.
    fn sum_of_means(&self, group: ParityGroup) -> Result<Number> {
        let NoisyColumn { operations, pairs, control, circuit, .. } = self.column;
        let spectrum = || FixedSpectrum::new(&self.faults, operations);
        if let Pairs::Each(each) = pairs {
            return UnequalPairs::new(each, &self.faults).sum_of_means(group, &spectrum(), control);
        }
        let build = || Ok(self.by_composition(group, &spectrum())?.terms);
        let table = self.tables.groups.of(group, self.column.shape()).try_get(control, build)?;
        let (_, eigenvalues) = probabilities_and_eigenvalues(pairs.of(0));
        Ok(evaluate(table, eigenvalues, circuit.n).halved(group.cosets(&self.faults).0.len()))
    }

    /// The faults' expected signs on `group`, added up by the composition of each parity on the inputs.
    fn by_composition(
        &self,
        group: ParityGroup,
        spectrum: &FixedSpectrum<WORDS>,
    ) -> Result<ByComposition<Number>> {
        let (generators, offsets) = group.cosets(&self.faults);
        let blocks = GroupBlocks::new(&self.faults, &generators);
        let (faults, control) = (&self.faults, self.column.control);
        let parts = blocks.in_parts(offsets.len(), control, &|run| {
            let mut sums = ByComposition::new(faults.inputs.len(), Number::ZERO);
            for (coset, numbers) in blocks.by_coset(run) {
                let (signs, start) =
                    (spectrum.on(&generators, offsets[coset]), of_parity(faults, offsets[coset]));
                for number in numbers {
                    control.check()?;
                    let (first, signs) = (blocks.first(number, start), signs.block(number));
                    // The dispatch makes the processor's population count available.
                    dispatch!(Level::new(), _ => for (&added, &sign) in blocks.subgroup.iter().zip(&signs) {
                        let sum = sums.of(composition(xor(first, added)));
                        *sum = *sum + sign;
                    });
                }
            }
            Ok(sums)
        })?;
        Ok(ByComposition::merged(parts, |all, part| *all = *all + part))
    }

    /// A lower bound on the probability of a harmless result, given that there is no gate or idle fault:
    /// any stabilizer with no flipped check, or a listed error with exactly its checks flipped.
    fn harmless_with_flips(&self, cancellations: &Cancellations) -> Result<Number> {
        let NoisyColumn { operations, pairs, control, circuit, .. } = self.column;
        let flips = flip_probabilities(operations.check_flip(), self.faults.checks);
        let listed = cancellations.errors.iter().filter_map(|&(error, cancellation)| {
            cancellation.flips.filter(|&j| j > 0).map(|j| (error, flips[j]))
        });
        if let Pairs::Each(each) = pairs {
            let pairs = UnequalPairs::new(each, &self.faults);
            let listed =
                listed.map(|(error, flipped)| pairs.probability(error).times(flipped)).sum();
            return Ok(pairs.stabilizer_probability(control)?.times(flips[0]) + listed);
        }
        let table = self.tables.harmless_with_flips.try_get(control, || {
            // On the inputs, the parities of the checks are the stabilizers, so this counts those.
            let checks = ParityGroup::Checks(self.faults.checks);
            let mut sums = self.by_composition(checks, &FixedSpectrum::PERFECT)?;
            sums.terms.iter_mut().for_each(|term| term.1 = term.1.times(flips[0]));
            for (error, flipped) in listed {
                let sum = sums.of(composition(error));
                *sum = *sum + flipped;
            }
            Ok(sums.terms)
        })?;
        Ok(evaluate(table, probabilities_and_eigenvalues(pairs.of(0)).0, circuit.n))
    }
}
