//! The tables of one circuit for sets of depolarized rows, each built when it is first needed.

use super::elimination::SyndromeCounts;
use super::enumeration::ENUMERATION_TIERS;
use super::table::SetTable;
use super::two_columns::TwoColumns;
use crate::Result;
use crate::circuits::{Circuit, Faults};
use crate::control::Control;
use crate::lazy::Lazy;
use crate::models::faults::spectrum::Spectrum;
use crate::noise::Operations;
use crate::tables::ranks::TIERS;
use crate::tables::survival::early_segments;

/// The counts of low-weight syndromes by tier, which do not depend on the fault rates.
pub type EliminationTables = [Lazy<SyndromeCounts>; TIERS];

/// The tables that depend on the fault rates. A list of them has one for each early segment, and then
/// one for all the checks.
#[derive(Debug, Default)]
pub struct SetTables {
    enumerated: [Lazy<Vec<SetTable>>; ENUMERATION_TIERS],
    convolved: Lazy<Vec<SetTable>>,
    two_columns: Lazy<TwoColumns>,
}

/// A circuit with its faults and its cached tables.
pub struct RowSets<'a> {
    pub tables: &'a SetTables,
    pub elimination: &'a EliminationTables,
    pub circuit: &'a Circuit,
    pub operations: &'a Operations,
    /// Whether this is a repetition code with too many checks for [`Faults`].
    pub is_long_repetition: bool,
    /// The rows that each check needs, or none for a batch.
    pub ends: &'a [usize],
    pub control: &'a Control,
}

impl<'a> RowSets<'a> {
    /// With measurement errors as the only faults: a table for each early segment, and then one for
    /// all the checks. Early segments only decide the overhead, so they never take the deepest
    /// tier.
    pub fn by_enumeration(&self, tier: usize) -> Result<&'a [SetTable]> {
        let Self { circuit, control, .. } = *self;
        let (early, flip) = (early_segments(circuit.n, self.ends), self.operations.check_flip());
        let build = || {
            if self.is_long_repetition {
                let rows = early.map(|segment| segment.0).chain([circuit.n]);
                return Ok(rows.map(|rows| SetTable::of_repetition(rows, flip)).collect());
            }
            let faults = Faults::of(circuit);
            let all = early.map(|segment| (segment.1, tier.min(1))).chain([(faults.checks, tier)]);
            all.map(|(checks, tier)| SetTable::enumerated(&faults, checks, flip, tier, control))
                .collect()
        };
        Ok(self.tables.enumerated[tier].try_get(control, build)?)
    }

    /// A table that continues the last of the `enumerated` ones, or nothing if this `tier` has no
    /// larger sets than that.
    pub fn by_elimination(&self, enumerated: &[SetTable], tier: usize) -> Result<Option<SetTable>> {
        if enumerated[enumerated.len() - 1].sizes() >= SyndromeCounts::sizes(self.circuit.n, tier) {
            return Ok(None);
        }
        let build = || SyndromeCounts::new(&Faults::of(self.circuit), tier, self.control);
        let sets = self.elimination[tier].try_get(self.control, build)?;
        Ok(Some(sets.table(self.operations.check_flip())))
    }

    /// As [`Self::by_enumeration`], but with idle noise too and for every set. It needs a short
    /// code and perfect gates.
    pub fn by_convolution(&self) -> Result<&'a [SetTable]> {
        let build = || {
            let faults = Faults::of(self.circuit);
            let early = early_segments(self.circuit.n, self.ends).map(|segment| segment.1);
            let table =
                |checks| SetTable::convolved(&faults, checks, self.operations, self.control);
            early.chain([faults.checks]).map(table).collect()
        };
        Ok(self.tables.convolved.try_get(self.control, build)?)
    }

    /// Every set on rows of two pairs, or nothing if the code is too long.
    pub fn in_two_columns(&self) -> Result<Option<&'a TwoColumns>> {
        let build = || TwoColumns::new(&Spectrum::new(self.circuit, self.operations), self.control);
        let is_short = TwoColumns::can_sum(self.circuit.n, self.circuit.outputs.len());
        is_short.then(|| self.tables.two_columns.try_get(self.control, build)).transpose()
    }
}
