//! Whether a completion with given bounds keeps a partial plan within a ceiling C on the cost.
//!
//! The completion must fit, and then one of two things must hold:
//!
//! - In a steady flow, the link's time is at most C, and `total volume <= C (Q - reserved qubits)`.
//! - With one stage at a time, the link's time and that of the stages sum to at most C.

use super::ChannelCostToGo;
use super::completions::SLOTS;
use crate::hardware::patches::patch_qubits;
use crate::hardware::plan::ResourceTotals;

/// Bounds are lowered by this factor, which is far more than their rounding in single precision.
const ROUNDING: f64 = 0.9999;

/// What a partial plan and its completion must stay within.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub ceiling: f64,
    /// The cost that the completion's factor multiplies in a steady flow. It is infinite if that is
    /// ruled out.
    pub steady_cost: f64,
    /// The same with one stage at a time.
    pub serial_cost: f64,
    /// Whether the cost is a time, which the volume sets a bound on.
    pub counts_volume: bool,
}

/// The test of completions after one partial plan.
pub struct Test {
    allowance: Allowance,
    /// The table's row for its distance.
    pub distance: usize,
    /// The last slot that fits.
    pub slot: usize,
    /// No larger factor passes. It is finite.
    most_factor: f64,
    volume: f64,
    /// The factor on a completion's volume.
    patches: f64,
    /// The qubits that are not reserved, and what each qubit of a completion takes from them.
    spare: f64,
    reserved_share: f64,
    /// One over the node's qubits.
    inverse_qubits: f64,
}

impl Test {
    /// False if no completion with this factor passes.
    #[inline]
    pub fn allows_factor(&self, factor: f32) -> bool {
        f64::from(factor) * ROUNDING <= self.most_factor
    }

    /// Whether a completion with these bounds may stay within the allowance.
    ///
    /// One stage at a time runs on no more qubits than the node has, which bounds its ticks.
    #[inline]
    pub fn passes(&self, factor: f32, volume: f32, qubits: f64) -> bool {
        let Allowance { ceiling, steady_cost, serial_cost, counts_volume } = self.allowance;
        let (factor, volume) = (f64::from(factor) * ROUNDING, f64::from(volume) * ROUNDING);
        let flows = || {
            let spare = self.spare - self.reserved_share * qubits;
            steady_cost * factor <= ceiling
                && self.volume * factor + self.patches * volume <= ceiling * spare
        };
        factor <= self.most_factor
            && (!counts_volume
                || serial_cost * factor + volume * self.inverse_qubits <= ceiling
                || flows())
    }
}

impl ChannelCostToGo<'_> {
    /// Nothing, if no completion fits.
    #[inline]
    pub(super) fn test(&self, totals: &ResourceTotals, allowance: Allowance) -> Option<Test> {
        let (setting, space) = (self.setting, &self.setting.space);
        // Pairs that grow one at a time need room for one larger patch, however many they are.
        let growth = (patch_qubits(self.delivery) - patch_qubits(totals.distance)).max(0.0);
        let qubits = setting.qubits - if setting.moves_whole_rows() { 0.0 } else { growth };
        let most = (qubits - totals.least_qubits) / totals.outputs;
        let most_factor = allowance.ceiling / allowance.steady_cost.min(allowance.serial_cost);
        (most >= self.slots.least(0) && most_factor >= 1.0).then(|| Test {
            allowance,
            distance: (totals.distance as usize).min(self.stages.len() - 1),
            slot: self.slots.of(most).min(SLOTS - 1),
            most_factor: most_factor.min(f64::MAX),
            volume: totals.volume,
            patches: setting.charged_patches(totals.outputs),
            spare: qubits - totals.reserved_qubits,
            reserved_share: totals.outputs
                * space.reserved_for_growth.min(space.reserved_for_waiting),
            inverse_qubits: 1.0 / setting.qubits,
        })
    }
}
