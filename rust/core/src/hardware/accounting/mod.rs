//! What a node's patches cost in time and in error. A tick is a cycle, or in the accounting of
//! Marqversen et al. (arXiv:2510.05221) a physical gate.

pub mod profile;

use crate::Result;
use crate::circuits::Schedule;
use crate::hardware::patches::logical_error;
use crate::noise::{Channel, Operations};

pub const MAX_PATCH_DISTANCE: u32 = 255;
pub const BARE: u32 = 1;
pub const INJECTED: u32 = 3;
/// One to prepare the patch, and one to confirm its checks.
pub const INJECTION_CYCLES: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Machine {
    pub gate_error: f64,
    /// Of a bare qubit, in one cycle.
    pub idle_error: f64,
    pub threshold: f64,
    pub prefactor: f64,
    /// Whether a layer takes d cycles, and not one.
    pub surgery: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Accounting {
    /// Real circuits with their faults, and waiting.
    Circuits(Machine),
    /// Doses of noise in place of circuits, and no waiting.
    GrowAndDistil,
}

impl Accounting {
    #[inline]
    pub fn runs_circuits(&self) -> bool {
        matches!(self, Self::Circuits(_))
    }

    /// What a patch suffers in a cycle, or in a dose.
    #[inline]
    pub fn patch_error(&self, distance: u32) -> f64 {
        match self {
            Self::Circuits(machine) if distance == BARE => machine.idle_error,
            Self::Circuits(machine) => {
                logical_error(machine.prefactor, machine.gate_error / machine.threshold, distance)
            }
            Self::GrowAndDistil => 0.08 * (0.001_f64 / 0.0075).powf(f64::from(distance) / 2.0),
        }
    }

    /// The distances that patches can have, in rising order.
    pub fn distances(&self) -> impl Iterator<Item = u32> + use<> {
        (INJECTED..=MAX_PATCH_DISTANCE).step_by(if self.runs_circuits() { 2 } else { 1 })
    }

    /// The least distance whose error is below `target`.
    pub fn distance_for(&self, target: f64) -> Option<u32> {
        self.distances().find(|&distance| self.patch_error(distance) < target)
    }

    /// When the checks count as measured. Marqversen et al. save nothing on an early failure.
    pub fn checks(&self, schedule: Schedule) -> Schedule {
        if self.runs_circuits() { schedule } else { Schedule::Batch }
    }

    #[inline]
    pub fn layer_ticks(&self, distance: u32) -> f64 {
        match self {
            Self::Circuits(machine) if machine.surgery => distance.into(),
            Self::Circuits(_) => 1.0,
            Self::GrowAndDistil => 5.0,
        }
    }

    #[inline]
    pub fn growth_ticks(&self, from: u32) -> f64 {
        f64::from(from) * if self.runs_circuits() { 1.0 } else { 8.0 }
    }

    /// The doses that a pair takes as it grows. A cycle gives one at each node.
    #[inline]
    pub fn growth_doses(&self, from: u32) -> f64 {
        2.0 * if self.runs_circuits() { from.into() } else { 1.0 }
    }

    /// The faults of a level's circuit. Each stops at the value that leaves nothing of a state.
    pub fn operations(&self, distance: u32) -> Result<Operations> {
        let Self::Circuits(machine) = self else { return Ok(Operations::PERFECT) };
        let idle = self.layer_ticks(distance) * self.patch_error(distance);
        let (gate, measure) = match distance {
            BARE => (machine.gate_error, machine.gate_error),
            _ => (2.0 * idle, idle),
        };
        let idle = Channel::depolarizing(idle.min(0.75))?;
        Operations::new(gate.min(15.0 / 16.0), measure.min(0.5), idle)
    }
}
