//! The probabilities of one column before conditioning on acceptance, and their conversion to an
//! [`Outcome`].
//!
//! [`perfect_sums`] computes them for perfect operations, and [`super::faults`] for noisy ones.
//! This module also keeps them honest: a sum that is too small for its arithmetic becomes an upper
//! bound, and a true zero stays zero.

use super::column::{Column, column, prepare, unoriented};
use super::outcome::{Detail, Outcome, raise_underflow};
use crate::Result;
use crate::algebra::binomial::{choose, power};
use crate::algebra::{I, X, Y, Z};
use crate::codes::{Code, Kind};
use crate::control::Control;
use crate::error::refuse;
use crate::limits::SMALLEST_ERROR;
use crate::noise::Channel;
use crate::simd::Possible;
use crate::tables::dual::{eigenvalues, powers};
use crate::tables::enumerator::TRUNCATED_WEIGHT;
use crate::tables::survival::by_row;

/// Truncated enumerators are tried for codes at least this long. They give the same bits as whole
/// ones, so this affects only speed.
const TRUNCATE_FROM: usize = 32;

/// A sum is *resolved*, and counts as exact, if its rounding error is below this share of it. A
/// figure is a ratio of two sums, so this is half of the 1e-9 that exact figures promise.
pub const MAX_RELATIVE_ROUNDING: f64 = 5e-10;

/// The channels of a column's independent pairs.
#[derive(Clone, Copy)]
pub enum Pairs<'a> {
    /// One channel for all pairs.
    Alike([f64; 4]),
    /// One channel for each pair, in the order of the code's qubits.
    Each(&'a [[f64; 4]]),
}

impl Pairs<'_> {
    #[inline]
    pub fn of(&self, pair: usize) -> [f64; 4] {
        match self {
            Self::Alike(p) => *p,
            Self::Each(each) => each[pair],
        }
    }

    /// Which Paulis have a positive probability on some pair.
    pub fn paulis(&self) -> [Possible; 4] {
        [I, X, Y, Z].map(|pauli| match self {
            Self::Alike(p) => Possible(p[pauli] > 0.0),
            Self::Each(each) => Possible(each.iter().any(|p| p[pauli] > 0.0)),
        })
    }
}

/// Everything that is computed for one column, before conditioning on acceptance.
pub struct ColumnSums {
    /// Unless `has_classes`, its classes are all 1, so that they are not mistaken for underflows.
    pub column: Column<f64>,
    /// Whether the classes were computed.
    pub has_classes: bool,
    /// For each output, the probability to accept with that output wrong. It is empty if that was
    /// not computed.
    pub wrong: Vec<f64>,
    /// As [`Outcome::survival`].
    pub survival: Vec<f64>,
    /// If false, the probabilities of errors and of rejection are upper bounds.
    pub exact: bool,
}

impl Column<Possible> {
    pub const EVERYTHING: Self = {
        let yes = Possible(true);
        Self { accept: yes, reject: yes, undetected: yes, classes: [yes; 4] }
    };
}

impl Column<f64> {
    /// The least of the sums that rounding or underflow could spoil.
    #[inline]
    pub fn smallest(&self) -> f64 {
        self.classes.into_iter().fold(self.reject.min(self.undetected), f64::min)
    }

    /// Replaces each sum that is `possible`, but too small to hold, by an upper bound. True zeros
    /// stay. Returns whether none was replaced.
    pub fn bound_underflows(&mut self, possible: Column<Possible>) -> bool {
        let values = self.classes.iter_mut().chain([&mut self.reject, &mut self.undetected]);
        let possible = possible.classes.into_iter().chain([possible.reject, possible.undetected]);
        let values = values.zip(possible).filter(|(_, possible)| possible.0);
        values.fold(true, |is_exact, (value, _)| !raise_underflow(value) && is_exact)
    }
}

/// Which sums of `code` are positive, given which inputs are.
pub fn possibilities(code: &Code, input: [Possible; 4]) -> Column<Possible> {
    if input == [Possible(true); 4] { Column::EVERYTHING } else { column(code, input) }
}

/// The sums from truncated enumerators, or nothing if those are not enough. The whole tables of a
/// long code are slow to build, and at small errors the truncated ones give the same result.
fn from_truncated_tables(
    code: &Code,
    p: [f64; 4],
    has_classes: bool,
    control: &Control,
) -> Result<Option<Column<f64>>> {
    let Kind::Explicit(table) = code.kind() else { return Ok(None) };
    // This only guesses whether heavier errors are negligible, to avoid building a table in vain.
    // `if_converged` decides.
    let (n, error) = (code.n(), p[X] + p[Y] + p[Z]);
    let at_least = |weight: usize| choose(n, weight) as f64 * power(error, weight);
    let undetected = || at_least(code.quantum_distance()) * power(0.5, n - code.k());
    if n < TRUNCATE_FROM || at_least(TRUNCATED_WEIGHT + 1) > 1e-18 * undetected() {
        return Ok(None);
    }
    let Some([harmless, undetected, reject]) = table.truncated_totals(control)?.if_converged(p)
    else {
        return Ok(None);
    };
    let classes = if has_classes {
        table.truncated_classes(control)?.if_converged(p)
    } else {
        Some([1.0; 4])
    };
    Ok(classes.map(|classes| Column { accept: harmless + undetected, reject, undetected, classes }))
}

/// The sums of `code`, with its orientation ignored, on pairs with the channel `p` and with perfect
/// operations. `ends` has the rows that each check needs, and is empty for a batch.
#[inline]
pub fn perfect_sums(
    code: &Code,
    p: [f64; 4],
    ends: &[usize],
    detail: Detail,
    control: &Control,
) -> Result<ColumnSums> {
    let table = if let Kind::Explicit(explicit) = code.kind() { Some(explicit) } else { None };
    let has_classes = detail > Detail::Block || table.is_none();
    let mut column = if let Some(column) = from_truncated_tables(code, p, has_classes, control)? {
        column
    } else if has_classes {
        prepare(code, control)?;
        unoriented::<_, true>(code, p)
    } else {
        Column { classes: [1.0; 4], ..unoriented::<_, false>(code, p) }
    };
    let possible = || match (p.map(|p| Possible(p > 0.0)), has_classes) {
        ([Possible(true), Possible(true), Possible(true), Possible(true)], _) => Column::EVERYTHING,
        (paulis, true) => unoriented::<_, true>(code, paulis),
        (paulis, false) => unoriented::<_, false>(code, paulis),
    };
    let exact = column.smallest() >= SMALLEST_ERROR || column.bound_underflows(possible());
    let wrong = match table {
        _ if detail < Detail::WorstOutput => Vec::new(),
        Some(table) => {
            table.marginals(control)?.iter().map(|output| output.evaluate(p)[0]).collect()
        }
        // The outputs of a family code are all alike.
        None => vec![column.classes[1..].iter().sum(); code.k()],
    };
    let survival = match table {
        _ if ends.is_empty() => Vec::new(),
        Some(table) => {
            let powers = powers(eigenvalues(p), code.n());
            by_row(
                code.n(),
                ends,
                table.survival(control)?.passing.iter().map(|sum| sum.evaluate(&powers)),
            )
        }
        None => repetition_survival(code.n(), &[p[I] + p[Z], p[X] + p[Y]]),
    };
    Ok(ColumnSums { column, has_classes, wrong, survival, exact })
}

/// The [`Outcome::survival`] of a streamed repetition code. An attempt continues while all rows so
/// far have the same pattern of bit flips. `shares` has the probability of each pattern.
pub fn repetition_survival(n: usize, shares: &[f64]) -> Vec<f64> {
    let alike =
        |rows: usize| shares.iter().map(|share| share.powi(rows as i32)).sum::<f64>().min(1.0);
    (0..n).map(|rows| if rows < 2 { 1.0 } else { alike(rows) }).collect()
}

impl ColumnSums {
    /// Makes valid bounds of sums that may each be off by `rounding`. A sum that is not `possible`
    /// becomes a true zero, and one that is not resolved is moved by `rounding` to its safe side.
    /// Returns whether all were resolved.
    pub fn allow_for_rounding(&mut self, possible: Column<Possible>, rounding: f64) -> bool {
        let Column { accept, reject, undetected, classes } = &mut self.column;
        let mut is_resolved = rounding <= MAX_RELATIVE_ROUNDING * *accept;
        if !is_resolved && *accept >= SMALLEST_ERROR {
            *accept = (*accept - rounding).max(SMALLEST_ERROR);
        }
        let classes = classes.iter_mut().zip(possible.classes).filter(|_| self.has_classes);
        for (sum, possible) in
            classes.chain([(reject, possible.reject), (undetected, possible.undetected)])
        {
            let is_accurate = rounding <= MAX_RELATIVE_ROUNDING * *sum && *sum >= SMALLEST_ERROR;
            if !possible.0 {
                *sum = 0.0;
            } else if !is_accurate {
                (*sum, is_resolved) = ((sum.max(0.0) + rounding).max(SMALLEST_ERROR), false);
            }
        }
        for wrong in &mut self.wrong {
            *wrong = if possible.undetected.0 { *wrong + rounding } else { 0.0 };
        }
        is_resolved
    }

    /// Conditions the sums on acceptance, for a block of this many `outputs`. If nothing is
    /// accepted, `what` gives the name and the input error for the message.
    #[inline]
    pub fn conditioned(
        self,
        outputs: f64,
        what: impl FnOnce() -> (String, f64),
    ) -> Result<Outcome> {
        let sums = self.column;
        if sums.accept < SMALLEST_ERROR {
            let (name, error) = what();
            refuse!(
                "{name} accepts nothing at an error of {error}: use a shorter code or less noise"
            );
        }
        let channel = self.has_classes.then(|| Channel(sums.channel().map(|p| p.min(1.0))));
        let block_error = (sums.undetected / sums.accept).min(1.0);
        let worst = self.wrong.iter().copied().reduce(f64::max).zip(channel);
        Ok(Outcome {
            channel,
            block_error,
            // The mean may have been raised clear of underflow.
            worst_marginal: worst
                .map_or(block_error, |(wrong, mean)| (wrong / sums.accept).max(mean.error())),
            block_size: outputs,
            p_accept: sums.accept.min(1.0),
            p_fail: sums.reject.min(1.0),
            survival: self.survival,
            exact: self.exact,
        })
    }
}
