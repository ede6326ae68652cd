//! Two quick tests of a code at a distance, before the model estimates the level.
//!
//! The first asks the cost to go about the code's result on perfect patches. The second skips the
//! larger distances once a code is *settled*: its patches add next to nothing to its noise, so a
//! larger one would only take more room. Both are heuristics, and need the cost to go by channel.

use super::perfect_levels::PerfectLevels;
use super::planner::PlanCode;
use super::problem::{Objective, PartialPlan, PlanProblem};
use crate::Result;
use crate::control::Control;
use crate::hardware::accounting::LevelProfile;
use crate::hardware::patches::BARE;
use crate::hardware::plan::ResourceTotals;
use crate::hardware::plan::noise::as_channel;
use crate::models::RowNoise;
use crate::search::candidates::Candidate;

/// The tests for one partial plan, with what they keep from one distance to the next.
pub struct Screen<'a> {
    problem: &'a PlanProblem<'a>,
    /// The partial plan's totals, before any growth.
    before_growth: ResourceTotals,
    /// A code is settled once its patches add less than this share to its noise.
    tolerance: f64,
    control: &'a Control,
    perfect: Option<PerfectLevels<'a>>,
    /// By [`PlanCode::index`], the least distance at which that code was settled, or 0.
    settled_at: Vec<u8>,
}

impl<'a> Screen<'a> {
    pub fn new(
        problem: &'a PlanProblem<'a>,
        before_growth: ResourceTotals,
        tolerance: f64,
        control: &'a Control,
    ) -> Self {
        Self { problem, before_growth, tolerance, control, perfect: None, settled_at: Vec::new() }
    }

    /// Whether the code was settled at a smaller distance, and does not gain from that of `grown`.
    #[inline]
    pub fn is_settled(
        &self,
        grown: &ResourceTotals,
        code: &PlanCode,
        profile: &LevelProfile,
        ceiling: f64,
    ) -> bool {
        let smaller = self.settled_at.get(code.index).filter(|&&distance| distance > 0);
        smaller.is_some_and(|&smaller| !self.saves_growth(*grown, smaller.into(), profile, ceiling))
    }

    /// Whether the code's result on perfect patches leaves it a chance to be followed by other
    /// levels, if it `may_continue` at all. `plan` must be grown to the level's distance.
    /// It also marks the code as settled, if the patches at
    /// this distance are as good as perfect.
    #[inline]
    pub fn test(
        &mut self,
        plan: &PartialPlan,
        code: &PlanCode,
        entry: &Candidate,
        profile: &LevelProfile,
        may_continue: bool,
        ceiling: f64,
    ) -> Result<bool> {
        let (problem, setting, grown) = (self.problem, self.problem.setting, &plan.totals);
        let (channel, distance) = (as_channel(&plan.noise), grown.distance);
        let mut perfect = None;
        if may_continue {
            self.perfect.take_if(|known| known.channel().0 != channel.0);
            let known =
                self.perfect.get_or_insert_with(|| PerfectLevels::new(channel, self.control));
            perfect = Some(known.of(code, entry)?);
        }
        let (accounting, totals) = (&setting.accounting, setting.distilled(*grown, profile));
        let exposure = problem.exposure(grown, &totals, entry.stage.code(), profile);
        let patch_noise = problem.patch_noise[distance as usize];

        // A layer's faults give a pair about two units of exposure, and the outputs may then grow.
        let faults = 2.0 * profile.layers * accounting.layer_ticks(distance);
        let added = exposure.after + faults + accounting.growth_exposure(distance);
        let is_negligible = |exposure: f64, least: f64| {
            let most = self.tolerance * least.max(problem.options.goal.target / 3.0);
            patch_noise.times(exposure).error_bound() / 3.0 < most
        };
        if distance > BARE
            && is_negligible(added, perfect.map_or(0.0, |level| level.output.0[3]))
            && is_negligible(exposure.before, channel.largest_first()[2])
        {
            self.settled_at.resize(problem.planner.code_count(), 0);
            let settled = &mut self.settled_at[code.index];
            *settled = if *settled == 0 { distance as u8 } else { *settled };
        }

        Ok(perfect.is_some_and(|level| {
            let noise = RowNoise::Pairs(patch_noise.times(exposure.after).on_channel(level.output));
            let totals = totals.scaled(1.0 / level.efficiency);
            problem.may_complete(&PartialPlan { noise, totals, ..*plan }, false, ceiling)
        }))
    }

    /// Whether a level at the distance of `grown` takes clearly less time than one at the `smaller`
    /// distance, whose outputs must then grow too.
    #[inline]
    fn saves_growth(
        &self,
        grown: ResourceTotals,
        smaller: u32,
        profile: &LevelProfile,
        ceiling: f64,
    ) -> bool {
        let setting = self.problem.setting;
        let direct = setting.distilled(grown, profile);
        let staged = setting.distilled(setting.grown(self.before_growth, smaller), profile);
        let (staged, clearly) = (setting.grown(staged, grown.distance), self.tolerance * ceiling);
        self.problem.options.objective == Objective::Rate
            && (staged.volume - direct.volume > clearly * (setting.qubits - direct.reserved_qubits)
                || (direct.serial_ticks <= ceiling
                    && staged.serial_ticks - direct.serial_ticks > clearly))
    }
}
