//! Sources: ways to turn the link's pairs into one logical pair that are known only by their
//! figures, such as boosting.
//!
//! An attempt takes a patch at each node, fills it with m pairs at the full speed of the link, runs
//! for c cycles, and waits for the verdict on whether it is kept. So it holds its patch for
//!
//! ```text
//! (m - 1) pair_ticks + c + verdict_ticks,
//! ```
//!
//! and each pair that is kept costs 1 / acceptance attempts. A source that keeps every attempt
//! needs no verdict. Its channel must already count the noise of the pairs that wait for the rest.

use super::resources::ResourceTotals;
use super::setting::{PatchSource, Setting};
use crate::Result;
use crate::error::refuse;
use crate::hardware::accounting::distances;
use crate::hardware::patches::{MAX_PATCH_DISTANCE, patch_qubits};
use crate::noise::Source;

impl Setting {
    /// The same node and link, where `source` takes the place of injection.
    pub fn with_source(&self, source: PatchSource) -> Result<Self> {
        let PatchSource { pairs, distance, cycles, acceptance, channel } = source;
        if !self.accounting.counts_waiting() {
            refuse!("{} knows only injected pairs: give it no source", self.accounting.name());
        }
        if !distances(&*self.accounting).any(|own| own == distance) {
            refuse!("a source's distance must be odd and from 3 to {MAX_PATCH_DISTANCE}");
        }
        if !(pairs > 0 && cycles > 0.0 && cycles.is_finite() && acceptance > 0.0) {
            refuse!("a source's pairs, cycles and acceptance must be above 0");
        }
        let waiting = self.patch_noise(distance).times(2.0 * self.source_verdict_ticks(&source));
        Ok(Self {
            source: Source::new(waiting.on_channel(channel), 1.0 - acceptance)?,
            injection: None,
            patch_source: Some(source),
            ..self.clone()
        })
    }

    /// The same setting, where the first logical pairs take no noise while they wait for a verdict.
    pub(super) fn without_first_wait(&self) -> Self {
        let channel = self.patch_source.map_or(self.source.channel, |source| source.channel);
        Self {
            source: Source { channel, ..self.source },
            injection_wait_error: 0.0,
            ..self.clone()
        }
    }

    fn source_verdict_ticks(&self, source: &PatchSource) -> f64 {
        if source.acceptance < 1.0 { self.verdict_ticks } else { 0.0 }
    }

    /// The ticks from the last pair of an attempt to its verdict.
    pub(super) fn source_ticks(&self, source: &PatchSource) -> f64 {
        source.cycles + self.source_verdict_ticks(source)
    }

    /// The totals of one pair that `source` has made.
    pub(super) fn source_totals(&self, source: &PatchSource) -> ResourceTotals {
        let (pairs, ticks) = (f64::from(source.pairs), self.source_ticks(source));
        let attempt = ResourceTotals {
            overhead: pairs,
            serial_ticks: ticks,
            least_qubits: patch_qubits(source.distance),
            holds_whole_patches: true,
            ..ResourceTotals::unit(source.distance)
        };
        self.after_holding(attempt, (pairs - 1.0) * self.pair_ticks + ticks)
            .scaled(1.0 / source.acceptance)
    }
}

#[cfg(test)]
mod tests {
    use super::super::resources::Limit;
    use super::super::testing::{NODE, assert_close, setting};
    use super::*;
    use crate::hardware::accounting::Circuits;
    use crate::models::ModelName;
    use crate::noise::Channel;

    #[test]
    fn each_whole_patch_makes_one_attempt_at_a_time() -> Result<()> {
        let channel = Channel::NOISELESS;
        let source = PatchSource { pairs: 9, distance: 5, cycles: 5.0, acceptance: 0.5, channel };
        // Three patches of 49 qubits fit, and a fourth does not.
        let node = setting(Circuits { round_trip: 3.0, ..NODE }, ModelName::Pauli, 195.0, 0.0, 0.5);
        let setting = node.with_source(source)?;
        let (period, limit) = setting.period(&setting.start());
        // An attempt gathers for 4 ticks, runs for 5 and waits for 3. So the patches could give a pair
        // every 2 * 12 / 3 = 8 ticks, but the link needs 9 for the pairs of two attempts.
        assert_close(period, 9.0);
        assert_eq!(limit, Limit::Link);
        let unlimited = Setting { pair_ticks: 0.0, ..setting };
        assert_close(unlimited.period(&unlimited.start()).0, 2.0 * 8.0 / 3.0);
        Ok(())
    }
}
