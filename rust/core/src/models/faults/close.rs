//! What brings a bound within 1% where the quick one may be further off: a deeper count of the
//! errors that faults undo, and fixed point.

use super::cancellation::enumerated::{Undoing, Undone};
use super::fixed_point::column::{FINE_ROUNDING, FineSums, FineTables};
use super::possible::possibilities;
use super::spectrum::Spectrum;
use super::strings::{Masks, Tally, letter, support};
use crate::Result;
use crate::algebra::binomial::power;
use crate::algebra::{I, X, Y, Z};
use crate::circuits::Circuit;
use crate::codes::Code;
use crate::control::Control;
use crate::lazy::Lazy;
use crate::limits::MAX_CHECKS;
use crate::models::sums::{ColumnSums, Pairs};
use crate::noise::Operations;

/// An input has no odds if its chance of no error is below this. No product of 128 others underflows.
const SURE: f64 = 0.01;

#[derive(Debug)]
struct UndoneByKind {
    /// The chances to be undone with any fault, and with one in a gate or a wait.
    terms: Vec<([usize; 3], [f64; 2])>,
    negative: f64,
}

/// The tables of one circuit with its faults.
#[derive(Debug, Default)]
pub struct CloseTables {
    undone: Lazy<UndoneByKind>,
    fine: FineTables,
}

/// One evaluation.
pub struct Close<'a> {
    pub tables: &'a CloseTables,
    pub code: &'a Code,
    pub circuit: &'a Circuit,
    pub operations: &'a Operations,
    pub few_undetected: bool,
    pub pairs: Pairs<'a>,
    pub control: &'a Control,
}

fn add(sums: [f64; 2], chance: f64, of: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|i| sums[i] + chance * of[i])
}

impl Close<'_> {
    fn gates(&self) -> Spectrum {
        Spectrum::of_gates(self.circuit, self.operations)
    }

    fn undone(&self) -> Undone {
        Undone::new(&self.gates(), self.operations.check_flip(), self.few_undetected)
    }

    /// At most the chance that an error on the inputs, or none, is undone: with any fault, and with
    /// one in a gate or a wait. Both are over the chance that those have none.
    fn undone_chances(&self) -> Result<[f64; 2]> {
        let n = self.circuit.n;
        let Pairs::Alike(p) = self.pairs else { return self.undone_on_unequal_pairs() };
        let table = self.tables.undone.try_get(self.control, || {
            // Whole counts for each number of misread checks, since millions of terms can be alike.
            let (undone, mut tally) =
                (self.undone(), Tally::new(n, ([0_u32; MAX_CHECKS + 1], 0.0)));
            undone.visit_kinds(n, self.control, |kind, count, undoing| {
                let (counts, by_gates) = tally.of(kind);
                undoing.flips.inspect(|&flips| counts[flips] += count);
                *by_gates += f64::from(count) * undoing.by_gates;
            })?;
            let chances = |(kind, (counts, by_gates)): ([usize; 3], ([u32; _], f64))| {
                let misread = counts.iter().zip(&undone.misread).skip(1);
                let misread: f64 = misread.map(|(&count, chance)| f64::from(count) * chance).sum();
                (kind, [by_gates + misread, by_gates])
            };
            Ok(UndoneByKind {
                terms: tally.terms.into_iter().map(chances).collect(),
                negative: undone.negative,
            })
        })?;
        Ok(table.terms.iter().fold([-table.negative; 2], |sums, &([x, y, z], chances)| {
            let chance =
                power(p[I], n - x - y - z) * power(p[X], x) * power(p[Y], y) * power(p[Z], z);
            add(sums, chance, chances)
        }))
    }

    fn undone_on_unequal_pairs(&self) -> Result<[f64; 2]> {
        let (n, undone) = (self.circuit.n, self.undone());
        let mut sums = [-undone.negative; 2];
        let mut count = |chance: f64, undoing: Undoing| {
            sums = add(sums, chance, [undone.with_a_fault(undoing), undoing.by_gates]);
        };
        if let Some((cosets, by_input)) =
            undone.whole_cosets([(0..n).collect(), self.code.arrival_order()])
        {
            for &(offset, undoing) in cosets {
                self.control.check()?;
                count(by_input.chance(offset, self.pairs), undoing);
            }
            return Ok(sums);
        }
        // An input that is sure to have an error has no odds, so its chances stand in for them.
        let is_sure = |input: usize| self.pairs.of(input)[I] < SURE;
        let unit = |input: usize| if is_sure(input) { 1.0 } else { self.pairs.of(input)[I] };
        let (clean, sure): (f64, Vec<_>) =
            ((0..n).map(unit).product(), (0..n).filter(|&input| is_sure(input)).collect());
        let odds = |(input, letter): (usize, usize)| self.pairs.of(input)[letter] / unit(input);
        undone.visit(self.control, |error: Masks, undoing: Undoing| {
            let spared = sure.iter().filter(|&&input| letter(error, input) == I);
            let chance = spared
                .map(|&input| self.pairs.of(input)[I])
                .chain(support(error).map(odds))
                .fold(clean, |a, b| a * b);
            count(chance, undoing);
        })?;
        Ok(sums)
    }

    /// At most what the faults add to the chance that all is well, which is `harmless` without them.
    /// Their rates have this `total`.
    pub fn harmless(&self, harmless: f64, total: f64) -> Result<f64> {
        let (checks, of_check) =
            (self.circuit.n - self.circuit.outputs.len(), Spectrum::check_rate(self.operations));
        let even = (checks as f64 * Spectrum::log_even(of_check)).exp_m1();
        let gates_sound = (checks as f64 * of_check - total).exp();
        Ok((-total).exp() * even * harmless + gates_sound * self.undone_chances()?[0])
    }

    /// The sums in fixed point, with no survival. Where the block error is only a bound, `rounding`
    /// is added to it for each fault that is expected in gates and waits.
    pub fn sums(&self, perfect: &ColumnSums, rounding: f64) -> Result<ColumnSums> {
        let (n, k) = (self.circuit.n, self.circuit.outputs.len());
        let Spectrum { faults, total, .. } = self.gates();
        let fine =
            FineSums::new(&self.tables.fine, (&faults, self.operations), self.pairs, self.control);
        // A sum over every parity then takes little longer than counting what is undone.
        let is_summed = k <= 3 || n + k <= 24;
        let harmless =
            if is_summed { fine.harmless() } else { fine.misread_away(|| self.undone()) }?;
        let mut sums = fine.sums(perfect, harmless)?;
        if !is_summed && total > 0.0 {
            let by_gates = (-total).exp() * self.undone_chances()?[1];
            sums.column.undetected +=
                rounding * total - (-total).exp_m1() * harmless.to_probability() - by_gates;
        }
        let possible = possibilities(&faults, self.operations, self.pairs.paulis());
        sums.exact = sums.allow_for_rounding(possible, FINE_ROUNDING) && is_summed;
        Ok(sums)
    }
}
