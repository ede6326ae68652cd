//! A column's sums with faults, in fixed point.

use super::spectrum::{FineSpectrum, fine_misread};
use super::unequal_pairs::{Rows, factors};
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::circuits::Faults;
use crate::control::Control;
use crate::lazy::Lazy;
use crate::models::column::Column;
use crate::models::faults::cancellation::enumerated::Undone;
use crate::models::faults::parity_groups::{ByMean, Mean, fine_classes};
use crate::models::faults::strings::{Span, Tally, kind, of_parity, xor};
use crate::models::sums::{ColumnSums, Pairs};
use crate::noise::Operations;
use fearless_simd::{Level, dispatch};

const WORDS: usize = 4;
type Fine = Fixed<WORDS>;
/// A last place is 2^-224. A sum has under 2^32 strings, each with under 2^8 roundings, and a mean is
/// off by far less.
pub const FINE_ROUNDING: f64 = 1e-55;

/// Each term's numbers of X, Y and Z, and its coefficient.
type Polynomial = Vec<([usize; 3], Fine)>;

/// For pairs that are alike.
#[derive(Debug, Default)]
pub struct FineTables {
    means: ByMean<Polynomial>,
    misread_away: Lazy<Polynomial>,
}

/// One evaluation.
pub struct FineSums<'a> {
    tables: &'a FineTables,
    faults: &'a Faults,
    operations: &'a Operations,
    pairs: Pairs<'a>,
    unequal: Option<Rows<'a, WORDS>>,
    control: &'a Control,
}

/// With `factors` for I, X, Y and Z on each of `n` inputs.
fn evaluate(polynomial: &Polynomial, factors: [Fine; 4], n: usize) -> Fine {
    let powers = factors.map(|factor| factor.powers(n));
    let term = |&([x, y, z], coefficient): &([usize; 3], Fine)| {
        let factors =
            powers.iter().zip([n - x - y - z, x, y, z]).map(|(powers, count)| powers[count]);
        factors.fold(coefficient, Fine::signed_times)
    };
    polynomial.iter().map(term).sum()
}

impl<'a> FineSums<'a> {
    pub fn new(
        tables: &'a FineTables,
        (faults, operations): (&'a Faults, &'a Operations),
        pairs: Pairs<'a>,
        control: &'a Control,
    ) -> Self {
        let unequal =
            if let Pairs::Each(each) = pairs { Some(Rows::new(each, faults)) } else { None };
        Self { tables, faults, operations, pairs, unequal, control }
    }

    /// The means over the cosets of `mean`, added up.
    fn total(&self, mean: Mean) -> Result<Fine> {
        let Self { faults, control, .. } = *self;
        let spectrum = || FineSpectrum::new(faults, self.operations);
        if let Some(rows) = &self.unequal {
            return rows.total(mean, &spectrum(), control);
        }
        let (n, (generators, offsets)) = (faults.inputs.len(), mean.cosets(faults));
        let table = self.tables.means.of(mean, [n, faults.outputs]).try_get(control, || {
            let (span, spectrum) = (Span::of_parities(faults, &generators), spectrum());
            let mut tally = Tally::new(n, Fine::ZERO);
            for &offset in &offsets {
                let (means, start) = (spectrum.on(&generators, offset), of_parity(faults, offset));
                for number in 0..span.blocks() {
                    control.check()?;
                    let (first, means) = (span.first(number, start), means.block(number));
                    // For the instruction that counts bits.
                    dispatch!(Level::new(), _ => for (&added, &mean) in span.block.iter().zip(&means) {
                        let sum = tally.of(kind(xor(first, added)));
                        *sum = *sum + mean;
                    });
                }
            }
            Ok(tally.terms)
        })?;
        Ok(evaluate(table, factors(self.pairs.of(0))[1], n).halved(generators.len()))
    }

    /// At most the chance that all is well, if the only faults are misread checks.
    pub fn misread_away(&self, undone: impl Fn() -> Undone) -> Result<Fine> {
        let n = self.faults.inputs.len();
        let misread = fine_misread(self.operations.check_flip(), self.faults.checks);
        if let Some(rows) = &self.unequal {
            let mut sum = Fine::ZERO;
            undone().visit(self.control, |error, undoing| {
                undoing
                    .flips
                    .inspect(|&flips| sum = sum + rows.chance(error).times(misread[flips]));
            })?;
            return Ok(sum);
        }
        let table = self.tables.misread_away.try_get(self.control, || {
            let mut tally = Tally::new(n, Fine::ZERO);
            undone().visit_kinds(n, self.control, |kind, count, undoing| {
                if let Some(flips) = undoing.flips {
                    let sum = tally.of(kind);
                    *sum = *sum + misread[flips].times(Fine::from_probability(count.into()));
                }
            })?;
            Ok(tally.terms)
        })?;
        Ok(evaluate(table, factors(self.pairs.of(0))[0], n))
    }

    /// The chance that all is well.
    pub fn harmless(&self) -> Result<Fine> {
        self.total(Mean::Everything)
    }

    /// Those that `perfect` has, but for survival, with no allowance for rounding. What is accepted
    /// counts as undetected unless it is `harmless`.
    pub fn sums(&self, perfect: &ColumnSums, harmless: Fine) -> Result<ColumnSums> {
        let (accept, k) = (self.total(Mean::Checks(self.faults.checks))?, self.faults.outputs);
        let mut classes = [1.0; 4];
        if perfect.has_classes {
            let sums = fine_classes(accept, k, |mean| self.total(mean))?;
            classes = sums.map(|sum| sum.to_probability() / (4 * k) as f64);
        }
        let of_output = |output| {
            Ok((accept + accept + accept - self.total(Mean::Output(output))?).to_probability()
                / 4.0)
        };
        Ok(ColumnSums {
            column: Column {
                accept: accept.to_probability(),
                reject: (Fine::ONE - accept).to_probability(),
                undetected: (accept - harmless).to_signed(),
                classes,
            },
            has_classes: perfect.has_classes,
            wrong: (0..perfect.wrong.len()).map(of_output).collect::<Result<_>>()?,
            survival: Vec::new(),
            exact: false,
        })
    }
}
