//! One pass through a plan for given waits: the noise and the totals after each stage.
//!
//! For each level the pairs are injected if need be, grow to its distance, take its exposure before
//! the gates, go through the model's step, and take its exposure after the gates. If the node takes
//! a pair every `intake` ticks, a level's rows arrive every `intake * overhead * K` ticks.

use super::attempts::{AttemptWaits, LevelAttempt};
use crate::control::Control;
use crate::hardware::accounting::Exposure;
use crate::hardware::patches::{BARE, INJECTED};
use crate::hardware::plan::noise::{IdleNoise, add_noise, as_channel};
use crate::hardware::plan::{Plan, ResourceTotals};
use crate::models::joint::Block;
use crate::models::pauli::grid_state;
use crate::models::{Detail, Level, Model, Request, RowNoise, Stage, grow};
use crate::noise::Channel;
use crate::{Result, with_model};

/// The input, a level with the growth before it, or the growth after the last level.
#[derive(Clone, Debug)]
pub struct LevelReport {
    /// Its errors and failures, as for a level of a sequence.
    pub level: Level,
    /// The totals of the plan up to its end.
    pub totals: ResourceTotals,
    /// The ticks from the start of its growth to its last verdict, without the waiting for rows.
    pub ticks: f64,
    /// The mean ticks for which a row waits for others.
    pub waiting: f64,
    /// The shares of the block error from the input, growth, operations and waiting. They sum to 1.
    pub shares: [f64; 4],
}

/// The causes of noise that are counted. Each includes the input, growth and operations before it.
#[derive(Clone, Copy)]
pub enum NoiseCounted<'a> {
    /// The link and the injection.
    Input,
    Growth,
    Operations,
    /// Every row waits for the mean time, with this many ticks between the pairs that the node
    /// takes.
    MeanWaits(f64),
    /// For each level, the waits that a simulation saw in a sample of attempts.
    SampledWaits(&'a [Vec<AttemptWaits>]),
}

/// The pairs at some point of a plan.
struct Progress<'a> {
    plan: &'a Plan,
    counted: NoiseCounted<'a>,
    /// The report of the stage that they last went through.
    report: LevelReport,
    noise: RowNoise,
    /// The whole distribution of a row's errors, in the `joint` model alone.
    joint: Option<Block>,
}

impl Plan {
    /// The input, each level, and any final growth. `detail` is for the last level.
    pub(in crate::hardware::plan) fn level_reports(
        &self,
        counted: NoiseCounted,
        detail: Detail,
        control: &Control,
    ) -> Result<Vec<LevelReport>> {
        let setting = &self.setting;
        let totals = setting.start();
        let level = Level { overhead: totals.overhead, ..Level::input(&setting.source) };
        let (ticks, waiting) = setting.patch_source.map_or((0.0, 0.0), |source| {
            (setting.source_ticks(&source), f64::from(source.pairs - 1) / 2.0 * setting.pair_ticks)
        });
        let mut report =
            LevelReport { level, totals, ticks, waiting, shares: [1.0, 0.0, 0.0, 0.0] };
        // A source's figures are estimates.
        report.level.outcome.exact = setting.patch_source.is_none();
        let joint = with_model!(setting.model, _model => None, model => Some(model.start(setting.source.channel)));
        let mut pairs =
            Progress { plan: self, counted, report, noise: setting.first_noise(), joint };
        // The input is reported after its injection, unless the first level is on bare qubits.
        if totals.distance == BARE && self.levels.first().is_none_or(|level| level.distance > BARE)
        {
            pairs.grow(INJECTED);
        }
        let mut reports = vec![pairs.report.clone()];
        for (i, level) in self.levels.iter().enumerate() {
            control.check()?;
            pairs.grow(level.distance);
            pairs.distil(
                i,
                if i + 1 == self.levels.len() { detail } else { Detail::Channel },
                control,
            )?;
            reports.push(pairs.report.clone());
        }
        if self.final_distance > pairs.report.totals.distance {
            pairs.grow(self.final_distance);
            reports.push(pairs.report);
        }
        Ok(reports)
    }
}

impl Progress<'_> {
    /// Begins a new report, with any injection and growth that take the pairs to `distance`.
    fn grow(&mut self, distance: u32) {
        let (setting, report) = (&self.plan.setting, &mut self.report);
        let (before, outcome) = (report.totals, &mut report.level.outcome);
        let distances = [before.distance, distance];
        let idle = match self.counted {
            NoiseCounted::Input => IdleNoise::default(),
            _ => setting.growth_noise(distances),
        };
        let add = |noise, width| {
            setting.after_idle(setting.after_injection(noise, width, distances), idle, width)
        };
        add_noise(outcome, add);
        self.noise = add(self.noise, before.outputs);
        if let Some(joint) = &mut self.joint {
            let channel = as_channel(&add(RowNoise::Pairs(Channel::NOISELESS), 1.0));
            *joint = joint.stored(channel, before.outputs);
        }
        if let (RowNoise::Block(error), true) = (self.noise, setting.has_scalar_noise()) {
            (outcome.block_error, outcome.worst_marginal) = (error, error);
        }
        report.totals = setting.grown(before, distance);
        let kept = before.overhead / report.totals.overhead;
        (outcome.p_accept, outcome.p_fail) = (kept, 1.0 - kept);
        report.level.overhead = report.totals.overhead;
        (report.ticks, report.waiting) = (setting.growing_ticks(distances), 0.0);
    }

    /// Completes the report with the plan's level `index`, whose distance the pairs must have.
    fn distil(&mut self, index: usize, detail: Detail, control: &Control) -> Result<()> {
        let (setting, level, report) =
            (&self.plan.setting, &self.plan.levels[index], &mut self.report);
        let (accounting, code, profile) =
            (&setting.accounting, level.stage.code(), &*level.profile);
        let (input, width) = (report.totals, report.level.outputs);
        let interval = match self.counted {
            NoiseCounted::MeanWaits(intake) => intake * input.overhead * input.outputs,
            _ => 0.0,
        };
        let (stage, exposure) = match self.counted {
            NoiseCounted::Input | NoiseCounted::Growth => {
                (&Stage::new(code.clone()), Exposure::default())
            }
            NoiseCounted::Operations if accounting.counts_waiting() => {
                (&level.stage, Exposure::default())
            }
            // Sampled waits include the verdicts, and take the place of this exposure.
            _ => (&level.stage, accounting.exposure(code, profile, level.distance, interval)),
        };
        let unit = setting.patch_noise(level.distance);
        let (before, after) = (unit.times(exposure.before), unit.times(exposure.after));
        let request = Request { width, detail, is_exact: false, inputs: &[], control };
        let attempt =
            LevelAttempt { setting, noise: setting.input_noise(self.noise, code), stage, request };
        let mut outcome = match (self.counted, &mut self.joint) {
            (_, Some(joint)) => attempt.with_joint_rows(joint, before, after)?,
            (NoiseCounted::SampledWaits(all), None) => attempt.with_sampled_waits(&all[index])?,
            _ => attempt.with_equal_waits(before, after)?,
        };
        // Real rows wait for unequal times, so a result from the mean wait is not exact.
        let has_waited = accounting.counts_waiting() && exposure.before + exposure.after > 0.0;
        outcome.exact &= report.level.outcome.exact && !has_waited;
        self.noise = match outcome.channel {
            Some(channel) if !setting.capabilities.drops_grid => RowNoise::Pairs(channel),
            _ => grid_state(&outcome),
        };

        let loss = outcome.overhead(code.n(), code.k()) * profile.k / profile.n;
        report.totals = setting.distilled(input, profile).scaled(loss);
        let (outputs, _) = grow(width, report.level.memory, stage)?;
        let memory = report.level.memory + (profile.peak as u64 - 1) * width;
        let overhead = report.totals.overhead;
        report.level = Level { outcome, outputs, memory, overhead, operations_share: 0.0 };
        report.ticks += profile.layers * accounting.layer_ticks(level.distance)
            + profile.verdicts * setting.verdict_ticks
            + setting.twirl_ticks(input.outputs, level.distance);
        report.waiting = interval * profile.waiting;
        Ok(())
    }
}
