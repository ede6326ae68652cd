//! The accounting of Marqversen, Baranes, Sirotin and Borregaard (arXiv:2510.05221), kept so that
//! qedd can be compared with their results on their terms. All its numbers are theirs.
//!
//! A tick is one physical gate. A level takes D = 3n - 2 - k layers of 5 ticks. It has no circuit,
//! and no waiting: its gates are perfect, and its pairs have the exposure D, each unit with the
//! error 0.08 (0.001 / 0.0075)^(d / 2). Growth from d takes 8 d ticks, with the exposure 2. The
//! section on it in `docs/plan-model.md` has the formulas for the qubits.

use super::{Accounting, Exposure, LevelProfile, SpaceRules, is_two_to_one};
use crate::Result;
use crate::circuits::{Schedule, paper_depth};
use crate::codes::Code;
use crate::control::Control;
use crate::models::Stage;

/// It has no parameters.
#[derive(Clone, Copy, Debug)]
pub struct GrowAndDistil;

/// The noise of a level comes before it, except for a `[2,1,2]` code, where it comes after.
fn exposure(profile: &LevelProfile, is_two_to_one: bool) -> Exposure {
    match is_two_to_one {
        true => Exposure { before: 0.0, after: profile.layers },
        false => Exposure { before: profile.layers, after: 0.0 },
    }
}

impl Accounting for GrowAndDistil {
    fn name(&self) -> &str {
        "Node.grow_and_distil"
    }

    fn patch_error(&self, distance: u32) -> f64 {
        0.08 * (0.001_f64 / 0.0075).powf(f64::from(distance) / 2.0)
    }

    fn layer_ticks(&self, _: u32) -> f64 {
        5.0
    }

    fn growth_ticks(&self, from: u32) -> f64 {
        8.0 * f64::from(from)
    }

    fn growth_exposure(&self, _: u32) -> f64 {
        2.0
    }

    fn space_rules(&self) -> SpaceRules {
        SpaceRules {
            moves_whole_rows: true,
            charges_whole_rows: true,
            reserved_for_growth: 0.0,
            reserved_for_waiting: 0.5,
            allows_serial: false,
        }
    }

    fn profile(&self, stage: &Stage, schedule: Schedule, _: &Control) -> Result<LevelProfile> {
        Ok(LevelProfile::of_depth(stage.code(), schedule, self.least_held_layers(stage.code())))
    }

    fn exposure(&self, code: &Code, profile: &LevelProfile, _: u32, _: f64) -> Exposure {
        exposure(profile, is_two_to_one(code))
    }

    fn allows_even_distances(&self) -> bool {
        true
    }

    fn twirl_layers(&self, _: f64) -> f64 {
        0.0
    }

    /// An attempt that fails early still spends all its rows.
    fn check_schedule(&self, _: Schedule) -> Schedule {
        Schedule::Batch
    }

    fn targets_all_outputs(&self) -> bool {
        true
    }

    /// Here the bound is exact.
    fn least_held_layers(&self, code: &Code) -> f64 {
        paper_depth(code.n(), code.k()) as f64
    }

    fn least_exposure(&self, profile: &LevelProfile, _: u32, _: f64) -> Exposure {
        exposure(profile, profile.n == 2.0)
    }
}
