//! The qubits and the time that a plan takes, summed stage by stage, and the rate that follows.
//!
//! A stage is an injection, a growth or a level. It adds the qubits and the time that it takes to
//! the [`ResourceTotals`], and multiplies the totals per pair by the pairs that it spends on each
//! that it keeps. By Little's law, a steady flow of one output every T ticks holds `volume / T`
//! qubits. So the ticks between outputs are
//!
//! ```text
//! T = max(overhead * pair_ticks, volume / (qubits - reserved_qubits)),
//! ```
//!
//! unless running one stage at a time is allowed and quicker. See "Space and rate" in
//! `docs/plan-model.md`.

use super::setting::Setting;
use crate::hardware::accounting::LevelProfile;
use crate::hardware::patches::{BARE, INJECTED, patch_qubits};

/// Injection takes one cycle to prepare the patch, and one to confirm its checks.
const INJECTION_TICKS: f64 = 2.0;

/// The totals up to some point of a plan. `overhead`, `volume` and `serial_ticks` are for each pair
/// that reaches this point.
#[derive(Clone, Copy, Debug, Default)]
pub struct ResourceTotals {
    /// The distance of the pairs' patches.
    pub distance: u32,
    /// K, the pairs in a row.
    pub outputs: f64,
    /// The link's pairs that are spent.
    pub overhead: f64,
    /// Qubits times ticks, over all stages while they run. Waiting is in `reserved_qubits` instead.
    pub volume: f64,
    /// The ticks of all stages, if only one runs at a time.
    pub serial_ticks: f64,
    /// The qubits that are set aside for rows that wait, and that running stages cannot use.
    pub reserved_qubits: f64,
    /// The least budget in which the plan runs at all. It is above `reserved_qubits`.
    pub least_qubits: f64,
    /// Whether the pairs come straight from a source. No room is then reserved that a running stage
    /// could borrow, so only whole patches count as spare.
    pub holds_whole_patches: bool,
}

/// What sets the rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The link gives no more pairs.
    Link,
    /// The running stages fill the qubits that are not reserved.
    Space,
    /// Too few qubits are spare for stages to overlap, so their times add up.
    Gates,
}

impl ResourceTotals {
    /// One pair at this distance, which has taken no qubits and no time.
    pub(super) fn unit(distance: u32) -> Self {
        Self { distance, outputs: 1.0, overhead: 1.0, ..Self::default() }
    }

    /// With `factor` times as many pairs spent on each that is kept.
    #[inline]
    pub(super) fn scaled(self, factor: f64) -> Self {
        Self {
            overhead: self.overhead * factor,
            volume: self.volume * factor,
            serial_ticks: self.serial_ticks * factor,
            ..self
        }
    }
}

impl Setting {
    /// The totals of a pair as it arrives.
    pub(super) fn start(&self) -> ResourceTotals {
        if let Some(source) = &self.patch_source {
            return self.source_totals(source);
        }
        let distance = self.first_distance();
        let overhead = 1.0 / (1.0 - self.source.rejection);
        ResourceTotals {
            overhead,
            least_qubits: patch_qubits(distance),
            ..ResourceTotals::unit(distance)
        }
    }

    /// The ticks of an injection, up to the verdict on it.
    #[inline]
    fn injection_ticks(&self) -> f64 {
        INJECTION_TICKS + self.verdict_ticks
    }

    /// The chance that injection keeps all the pairs that move together, from a row of `outputs`.
    pub(super) fn injection_acceptance(&self, outputs: f64) -> f64 {
        let pairs = self.moving_pairs(outputs);
        self.injection.map_or(1.0, |injection| (1.0 - injection.rejection).powf(pairs))
    }

    /// How many patches each pair in a row of `outputs` is charged for while a stage runs.
    #[inline]
    pub(super) fn charged_patches(&self, outputs: f64) -> f64 {
        if self.space.charges_whole_rows { outputs } else { 1.0 }
    }

    /// After each pair has held its patch for `ticks`.
    #[inline]
    pub(super) fn after_holding(&self, mut totals: ResourceTotals, ticks: f64) -> ResourceTotals {
        totals.volume +=
            ticks * self.charged_patches(totals.outputs) * patch_qubits(totals.distance);
        totals
    }

    /// After one stage that takes the pairs to larger patches in so many `ticks`.
    #[inline]
    fn enlarged(&self, mut totals: ResourceTotals, distance: u32, ticks: f64) -> ResourceTotals {
        let pairs = self.moving_pairs(totals.outputs);
        let added = (patch_qubits(distance) - patch_qubits(totals.distance)) * pairs;
        totals.least_qubits += added;
        totals.reserved_qubits += added * self.space.reserved_for_growth;
        totals.serial_ticks += ticks / pairs;
        totals.holds_whole_patches = false;
        self.after_holding(ResourceTotals { distance, ..totals }, ticks)
    }

    /// After any injection and growth that take the pairs to `distance`.
    #[inline]
    pub(super) fn grown(&self, mut totals: ResourceTotals, distance: u32) -> ResourceTotals {
        if totals.distance == BARE && distance > BARE {
            let injected = self.enlarged(totals, INJECTED, self.injection_ticks());
            totals = injected.scaled(1.0 / self.injection_acceptance(totals.outputs));
        }
        if distance > totals.distance {
            totals = self.enlarged(totals, distance, self.accounting.growth_ticks(totals.distance));
        }
        totals
    }

    /// The ticks that injection and growth take between these distances.
    pub(super) fn growing_ticks(&self, [from, to]: [u32; 2]) -> f64 {
        let injection = if from == BARE && to > BARE { self.injection_ticks() } else { 0.0 };
        let from = from.max(INJECTED);
        injection + if to > from { self.accounting.growth_ticks(from) } else { 0.0 }
    }

    /// The ticks for which a row of `outputs` pairs is twirled before a level, if the model does
    /// that.
    #[inline]
    pub(super) fn twirl_ticks(&self, outputs: f64, distance: u32) -> f64 {
        if !self.capabilities.twirls_rows {
            return 0.0;
        }
        self.accounting.twirl_layers(outputs) * self.accounting.layer_ticks(distance)
    }

    /// After a level in which no check fails. The caller then scales the totals by 1 / efficiency.
    #[inline]
    pub(super) fn distilled(
        &self,
        mut totals: ResourceTotals,
        level: &LevelProfile,
    ) -> ResourceTotals {
        let ResourceTotals { distance, outputs, .. } = totals;
        let layer = self.accounting.layer_ticks(distance);
        let twirl = self.twirl_ticks(outputs, distance);
        // The last row to arrive takes the room in which it was made.
        let waiting_room = (level.peak - 1.0) * outputs * patch_qubits(distance);
        totals.least_qubits += waiting_room;
        totals.reserved_qubits += waiting_room * self.space.reserved_for_waiting;
        totals.holds_whole_patches = false;
        let ticks = level.layers * layer + level.verdicts * self.verdict_ticks;
        totals.serial_ticks += (ticks / level.n + twirl) / self.moving_pairs(outputs);
        let held = level.held_layers * layer + level.held_verdicts * self.verdict_ticks;
        let totals = self.after_holding(totals, held + twirl);
        ResourceTotals { outputs: outputs * level.k, ..totals.scaled(level.n / level.k) }
    }

    /// How many more rows fit beside what `totals` holds. It is negative if that does not fit
    /// itself.
    #[inline]
    pub(super) fn room(&self, totals: &ResourceTotals) -> f64 {
        (self.qubits - totals.least_qubits) / (totals.outputs * patch_qubits(totals.distance))
    }

    /// The ticks between output pairs, and what sets them. Totals that do not fit are given the
    /// least qubits that they need.
    #[inline]
    pub(super) fn period(&self, totals: &ResourceTotals) -> (f64, Limit) {
        let link = totals.overhead * self.pair_ticks;
        let mut spare = self.qubits.max(totals.least_qubits) - totals.reserved_qubits;
        if totals.holds_whole_patches {
            spare -= spare % patch_qubits(totals.distance);
        }
        let space = totals.volume / spare;
        let serial = link + totals.serial_ticks;
        if space <= link {
            (link, Limit::Link)
        } else if self.space.allows_serial && serial < space {
            (serial, if link > totals.serial_ticks { Limit::Link } else { Limit::Gates })
        } else {
            (space, Limit::Space)
        }
    }

    /// The ticks between the pairs that the node takes from the link, if the plan ends at `totals`.
    #[inline]
    pub(super) fn intake_ticks(&self, totals: &ResourceTotals) -> f64 {
        self.period(totals).0 / totals.overhead
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{NODE, assert_close, setting};
    use super::*;
    use crate::models::ModelName;

    #[test]
    fn the_link_the_space_or_the_gates_set_the_period() {
        let level = LevelProfile {
            n: 4.0,
            k: 2.0,
            peak: 4.0,
            layers: 6.0,
            held_layers: 6.0,
            ..Default::default()
        };
        let check = |qubits, pair_ticks, period, limit| {
            let setting = setting(NODE, ModelName::Pauli, qubits, 0.0, pair_ticks);
            let totals = setting.distilled(setting.grown(setting.start(), 5), &level);
            // Four patches of 49 qubits are held for 3 ticks of growth and 6 of gates, for 2
            // outputs.
            assert_eq!((totals.least_qubits, totals.volume), (4.0 * 49.0, 4.0 * 49.0 * 9.0 / 2.0));
            assert_close(setting.period(&totals).0, period);
            assert_eq!(setting.period(&totals).1, limit);
        };
        check(1061.0, 10.0, 20.0, Limit::Link);
        // All but one input patch of 17 is reserved: 179 qubits. The other 882 equal the volume.
        check(1061.0, 0.0, 1.0, Limit::Space);
        // Four growths and one circuit, in turn, give two outputs.
        check(196.0, 0.0, (4.0 * 3.0 + 6.0) / 2.0, Limit::Gates);
    }
}
