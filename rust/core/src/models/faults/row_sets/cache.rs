//! The tables of one circuit, each built when it is first needed.

use super::elimination::LightSyndromes;
use super::enumeration::ERASURE_TIERS;
use super::table::Erasures;
use super::two_columns::TwoColumns;
use crate::Result;
use crate::circuits::{Circuit, Faults};
use crate::control::Control;
use crate::lazy::Lazy;
use crate::models::faults::spectrum::Spectrum;
use crate::noise::Operations;
use crate::tables::survival::early_segments;

/// Those that depend on the operations.
#[derive(Debug, Default)]
pub struct SetTables {
    walked: [Lazy<Vec<Erasures>>; ERASURE_TIERS],
    convolved: Lazy<Vec<Erasures>>,
    two_columns: Lazy<TwoColumns>,
}

pub struct Sets<'a> {
    pub tables: &'a SetTables,
    pub light_syndromes: &'a [Lazy<LightSyndromes>; ERASURE_TIERS],
    pub circuit: &'a Circuit,
    pub operations: &'a Operations,
    /// Such a code has too many checks for [`Faults`].
    pub is_long_repetition: bool,
    /// The rows that each check needs, or none for a batch.
    pub ends: &'a [usize],
    pub control: &'a Control,
}

impl<'a> Sets<'a> {
    /// With no fault but misread checks: a table for each early segment, and then for all the checks.
    pub fn with_misreads(&self, tier: usize) -> Result<&'a [Erasures]> {
        let Self { circuit, control, .. } = *self;
        let (early, flip) = (early_segments(circuit.n, self.ends), self.operations.check_flip());
        let build = || {
            if self.is_long_repetition {
                let rows = early.map(|segment| segment.0).chain([circuit.n]);
                return Ok(rows.map(|rows| Erasures::of_repetition(rows, flip)).collect());
            }
            let faults = Faults::of(circuit);
            let all = early.map(|segment| (segment.1, tier.min(1))).chain([(faults.checks, tier)]);
            all.map(|(checks, tier)| Erasures::walked(&faults, checks, flip, tier, control))
                .collect()
        };
        Ok(self.tables.walked[tier].try_get(control, build)?)
    }

    /// A table that goes on from the last of those that were `walked`, if this `tier` has larger sets.
    pub fn past(&self, walked: &[Erasures], tier: usize) -> Result<Option<Erasures>> {
        if walked[walked.len() - 1].sizes() >= LightSyndromes::sizes(self.circuit.n, tier) {
            return Ok(None);
        }
        let build = || LightSyndromes::new(&Faults::of(self.circuit), tier, self.control);
        let sets = self.light_syndromes[tier].try_get(self.control, build)?;
        Ok(Some(sets.erasures(self.operations.check_flip())))
    }

    /// As [`Self::with_misreads`], with the waits too. It is for a short code and perfect gates.
    pub fn with_waits(&self) -> Result<&'a [Erasures]> {
        let build = || {
            let faults = Faults::of(self.circuit);
            let early = early_segments(self.circuit.n, self.ends).map(|segment| segment.1);
            let table =
                |checks| Erasures::convolved(&faults, checks, self.operations, self.control);
            early.chain([faults.checks]).map(table).collect()
        };
        Ok(self.tables.convolved.try_get(self.control, build)?)
    }

    /// Nothing, if the code is too long.
    pub fn in_two_columns(&self) -> Result<Option<&'a TwoColumns>> {
        let build = || TwoColumns::new(&Spectrum::new(self.circuit, self.operations), self.control);
        let is_short = TwoColumns::can_sum(self.circuit.n, self.circuit.outputs.len());
        is_short.then(|| self.tables.two_columns.try_get(self.control, build)).transpose()
    }
}
