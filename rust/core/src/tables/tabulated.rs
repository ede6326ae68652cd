//! A stabilizer code with its tables, each built when it is first needed.

use super::enumerator::{self, Enumerator, TRUNCATED_WEIGHT};
use super::ranks::{BUDGETS, EARLY_TIERS, RankTable, TIERS, count_check_ranks, count_full_ranks};
use super::summary::{self, LeadingTerms};
use super::survival::{Survival, early_ranks};
use crate::Result;
use crate::algebra::{StabilizerCode, Trellis};
use crate::control::Control;
use crate::lazy::{Lazy, uninterrupted};
use std::ops::Deref;

/// The width of the beam search for an order of arrival, where none is shipped. It keeps that
/// search to a fraction of a second. A code's streamed circuit depends on the order, so a change
/// would alter circuits.
const BEAM: usize = 1000;

/// A code and a cache of its tables, which never change once built. It dereferences to the code.
///
/// ```
/// use qedd_core::{algebra::StabilizerCode, tables::Tabulated};
///
/// let code = Tabulated::new(StabilizerCode::parse(&["XXXX", "ZZZZ"])?);
/// let undetected: f64 = code.totals().of_weight(2).iter().map(|row| row[1]).sum();
/// assert_eq!((code.distance(), undetected), (2, 18.0));
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Tabulated {
    code: StabilizerCode,
    /// A shipped order of arrival, as qubits with spaces between.
    order: Option<&'static str>,
    /// A shipped [`Self::summary`].
    summary: Option<&'static str>,
    tables: Tables,
}

/// Each field is described at the method of [`Tabulated`] that has its name.
#[derive(Debug, Default)]
struct Tables {
    totals: Lazy<Enumerator<3>>,
    classes: Lazy<Enumerator<4>>,
    truncated_totals: Lazy<Enumerator<3>>,
    truncated_classes: Lazy<Enumerator<4>>,
    leading_totals: Lazy<LeadingTerms<2>>,
    leading_classes: Lazy<LeadingTerms<3>>,
    marginals: Lazy<Vec<Enumerator<1>>>,
    ranks: [Lazy<RankTable>; TIERS],
    trellis: Lazy<Trellis>,
    survival: Lazy<Survival>,
    early_ranks: [Lazy<Vec<RankTable>>; EARLY_TIERS],
}

impl Deref for Tabulated {
    type Target = StabilizerCode;

    fn deref(&self) -> &StabilizerCode {
        &self.code
    }
}

impl Tabulated {
    pub fn new(code: StabilizerCode) -> Self {
        Self { code, order: None, summary: None, tables: Tables::default() }
    }

    /// Adds what is shipped with a catalog code, so that it need not be computed.
    pub fn with_shipped(self, order: Option<&'static str>, summary: Option<&'static str>) -> Self {
        Self { order, summary, ..self }
    }

    /// Counts of the errors that are stabilizers, undetected, and detected.
    #[inline]
    pub fn totals(&self) -> &Enumerator<3> {
        self.tables
            .totals
            .get(|| uninterrupted(|control| enumerator::totals(self, self.n, control)))
    }

    /// Counts of the accepted errors that leave I, X, Y and Z on an output, averaged over outputs.
    /// They take 3k times as long as the totals, and this call cannot be stopped. Where that
    /// matters, call [`Self::try_classes`] first.
    #[inline]
    pub fn classes(&self) -> &Enumerator<4> {
        self.tables
            .classes
            .get(|| uninterrupted(|control| enumerator::classes(self, self.n, control)))
    }

    /// As [`Self::classes`], but `control` can stop it.
    #[inline]
    pub fn try_classes(&self, control: &Control) -> Result<&Enumerator<4>> {
        self.tables.classes.try_get(control, || enumerator::classes(self, self.n, control))
    }

    /// The totals up to the weight [`TRUNCATED_WEIGHT`].
    #[inline]
    pub fn truncated_totals(&self, control: &Control) -> Result<&Enumerator<3>> {
        self.tables
            .truncated_totals
            .try_get(control, || enumerator::totals(self, self.n.min(TRUNCATED_WEIGHT), control))
    }

    /// The classes up to the weight [`TRUNCATED_WEIGHT`].
    #[inline]
    pub fn truncated_classes(&self, control: &Control) -> Result<&Enumerator<4>> {
        self.tables
            .truncated_classes
            .try_get(control, || enumerator::classes(self, self.n.min(TRUNCATED_WEIGHT), control))
    }

    /// One field of the shipped summary.
    fn shipped(&self, field: usize) -> Option<&'static str> {
        self.summary?.split(" | ").nth(field)
    }

    /// The leading terms of the stabilizers, and of the undetected errors.
    #[inline]
    pub fn leading_totals(&self, control: &Control) -> Result<&LeadingTerms<2>> {
        self.tables.leading_totals.try_get(control, || match self.shipped(0) {
            Some(text) => Ok(LeadingTerms::read(text, 1)),
            None => Ok(LeadingTerms::of(self.truncated_totals(control)?, 0, self.distance() + 1)),
        })
    }

    /// The leading terms of X, Y and Z on the mean output.
    #[inline]
    pub fn leading_classes(&self, control: &Control) -> Result<&LeadingTerms<3>> {
        self.tables.leading_classes.try_get(control, || match self.shipped(1) {
            Some(text) => Ok(LeadingTerms::read(text, self.k())),
            None => {
                Ok(LeadingTerms::of(self.truncated_classes(control)?, 1, self.distance().max(2)))
            }
        })
    }

    /// The text that lets a search do without the tables of `code`.
    pub fn summary(code: &StabilizerCode, control: &Control) -> Result<String> {
        let fresh = Self::new(code.clone());
        let mut ranks = count_check_ranks(code.n, &code.checks, BUDGETS[TIERS - 1], control)?;
        // A summary has no full ranks, so a partial table must stop before a set can hold a stabilizer.
        if ranks.len() <= code.n {
            ranks.truncate(fresh.min_stabilizer_weight());
        }
        let (totals, classes) = (fresh.leading_totals(control)?, fresh.leading_classes(control)?);
        Ok([totals.write(1), classes.write(code.k()), summary::write_ranks(&ranks)].join(" | "))
    }

    /// For each output, counts of the accepted errors that leave it wrong.
    pub fn marginals(&self, control: &Control) -> Result<&[Enumerator<1>]> {
        Ok(self.tables.marginals.try_get(control, || enumerator::marginals(self, control))?)
    }

    /// The least weight of an undetected error.
    pub fn distance(&self) -> usize {
        let undetected = |w: &usize| self.totals().of_weight(*w).iter().any(|row| row[1] > 0.0);
        (1..self.n).find(undetected).unwrap_or(self.n)
    }

    /// The least number of X errors that pass: the distance of a classical code with Z checks.
    pub fn classical_distance(&self) -> usize {
        let undetected =
            |w: &usize| self.totals().of_weight(*w).last().is_some_and(|row| row[1] > 0.0);
        (1..self.n).find(undetected).unwrap_or(self.n)
    }

    /// The ranks on sets of qubits, counted within the budget of this `tier`.
    #[inline]
    pub fn rank_table(&self, tier: usize, control: &Control) -> Result<&RankTable> {
        // A shipped table is the deepest, so it serves every tier.
        self.tables.ranks[if self.summary.is_some() { 0 } else { tier }].try_get(control, || {
            let (n, r) = (self.n, self.checks.len());
            if let Some(text) = self.shipped(2) {
                return Ok(RankTable::new(n, r, &summary::read_ranks(text), None));
            }
            let counts = count_check_ranks(n, &self.checks, BUDGETS[tier], control)?;
            let largest = counts.len() - 1;
            let needs_full = largest < n && largest >= self.min_stabilizer_weight();
            let full = needs_full.then(|| count_full_ranks(self, largest, control)).transpose()?;
            Ok(RankTable::new(n, r, &counts, full.as_ref()))
        })
    }

    /// The order in which the qubits arrive when the code is streamed, and its checks for that
    /// order.
    pub fn trellis(&self) -> &Trellis {
        self.tables.trellis.get(|| match self.order {
            Some(order) => Trellis::new(self, order.split(' ').flat_map(str::parse).collect()),
            None => Trellis::search(self, BEAM),
        })
    }

    /// How far a streamed attempt gets on independent pairs.
    #[inline]
    pub fn survival(&self, control: &Control) -> Result<&Survival> {
        self.tables.survival.try_get(control, || Survival::new(self.trellis(), control))
    }

    /// For each early segment of a streamed attempt, the ranks of the checks up to it.
    pub fn early_ranks(&self, tier: usize, control: &Control) -> Result<&[RankTable]> {
        let build = || early_ranks(self.trellis(), tier, control);
        Ok(self.tables.early_ranks[tier].try_get(control, build)?)
    }

    /// The least weight of a stabilizer other than the identity.
    pub fn min_stabilizer_weight(&self) -> usize {
        let present = |w: &usize| self.totals().of_weight(*w).iter().any(|row| row[0] > 0.0);
        (1..self.n).find(present).unwrap_or(self.n)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shor_code_is_degenerate_with_distance_three() {
        let rows = [
            "ZZ_______",
            "_ZZ______",
            "Z_Z______",
            "___ZZ____",
            "____ZZ___",
            "______ZZ_",
            "-_______ZZ",
            "XXXXXX___",
            "+___xxxxxx",
        ];
        let code = Tabulated::new(StabilizerCode::parse(&rows).unwrap());
        assert_eq!((code.n, code.k(), code.distance()), (9, 1, 3));
    }
}
