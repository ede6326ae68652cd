//! The rate and the error of a given plan, from formulas.
//!
//! The two depend on each other. The rate sets how long rows wait, waiting adds noise, noise makes
//! checks fail, and failures lower the rate. So they are solved by fixed-point iteration on the
//! ticks between the pairs that the node takes, starting from those of the link:
//!
//! ```text
//! intake <- period(totals(intake)) / overhead(intake).
//! ```
//!
//! `levels` goes once through the plan for a given intake, and `attempts` evaluates one level.

mod attempts;
mod levels;

pub(super) use attempts::AttemptWaits;
pub use levels::LevelReport;
pub(super) use levels::NoiseCounted;

use super::definition::Plan;
use super::resources::Limit;
use crate::control::Control;
use crate::error::refuse;
use crate::models::{Detail, Metric};
use crate::{Error, Result};

/// The iteration ends when the intake changes by no more than this share.
const TOLERANCE: f64 = 1e-10;
/// A cap on the iterations. The coupling is weak in any useful plan, so a few are enough.
const MOST_ITERATIONS: usize = 200;

/// What a plan delivers.
#[derive(Clone, Debug)]
pub struct PlanReport {
    /// The input, each level, and any growth after the last level.
    pub levels: Vec<LevelReport>,
    /// A copy of the last of those, which describes the delivered pairs.
    pub last: LevelReport,
    /// The ticks between output pairs.
    pub period: f64,
    pub limit: Limit,
    /// The error of the last level's block, or of all outputs if the accounting's target is on
    /// those.
    pub block_error: f64,
}

impl Plan {
    /// Solves for the rate and the error, with this `detail` in the last level. A plan that does
    /// not fit is given the qubits that it needs. The shares of the error are not filled in.
    pub(super) fn solve(&self, detail: Detail, control: &Control) -> Result<PlanReport> {
        let setting = &self.setting;
        let mut intake = setting.pair_ticks;
        for _ in 0..MOST_ITERATIONS {
            let levels = self.level_reports(NoiseCounted::MeanWaits(intake), detail, control)?;
            let last = levels[levels.len() - 1].clone();
            let (period, limit) = setting.period(&last.totals);
            if !period.is_finite() || last.totals.overhead > 1e100 {
                refuse!("the plan lets next to nothing through: use shorter codes or less noise");
            }
            let before = std::mem::replace(&mut intake, period / last.totals.overhead);
            if (intake - before).abs() <= TOLERANCE * intake || !setting.accounting.counts_waiting()
            {
                // The error of all outputs is bounded by the sum over their blocks. Scalar noise is
                // that of the whole row already.
                let outcome = &last.level.outcome;
                let is_summed =
                    setting.accounting.targets_all_outputs() && !setting.has_scalar_noise();
                let blocks = if is_summed { last.totals.outputs / outcome.block_size } else { 1.0 };
                let block_error = (outcome.block_error * blocks).min(1.0);
                return Ok(PlanReport { levels, last, period, limit, block_error });
            }
        }
        refuse!(
            "the plan's rate does not settle, since waiting spoils its pairs: raise its distances"
        )
    }

    /// As [`Self::solve`], but a plan that does not fit is an error.
    fn solve_within_budget(&self, detail: Detail, control: &Control) -> Result<PlanReport> {
        let report = self.solve(detail, control)?;
        let (least, qubits) = (report.last.totals.least_qubits, self.setting.qubits);
        if least > qubits {
            return Err(Error::Infeasible(format!(
                "the node has {qubits} qubits, which is too few for this plan: {least} would be enough"
            )));
        }
        Ok(report)
    }

    /// The rate and the block error, without the last level's channel or the shares of the error.
    pub fn totals(&self, control: &Control) -> Result<PlanReport> {
        self.solve_within_budget(Detail::Block, control)
    }

    /// The error that a target on `metric` is compared with.
    pub fn output_error(&self, metric: Metric, control: &Control) -> Result<f64> {
        Ok(self.error_in(metric, &self.solve(metric.detail(), control)?))
    }

    /// As [`Self::output_error`], from a `report` with the metric's detail.
    pub(super) fn error_in(&self, metric: Metric, report: &PlanReport) -> f64 {
        let last = &report.last.level.outcome;
        match self.setting.accounting.targets_all_outputs() {
            true => report.block_error,
            false => metric.error(last.block_error, last.block_size, last.worst_marginal),
        }
    }

    /// With every level's channel, and the shares of its error. Those come from evaluating the plan
    /// with one more cause of noise at a time, and taking the differences.
    pub fn report(&self, control: &Control) -> Result<PlanReport> {
        let (mut report, mut partial) =
            (self.solve_within_budget(Detail::Channel, control)?, Vec::new());
        let unwaited = Self { setting: self.setting.without_first_wait(), ..self.clone() };
        for counted in [NoiseCounted::Input, NoiseCounted::Growth, NoiseCounted::Operations] {
            partial.push(unwaited.level_reports(counted, Detail::Channel, control)?);
        }
        for (i, level) in report.levels.iter_mut().enumerate() {
            let (whole, mut so_far) = (level.level.outcome.block_error, 0.0);
            if whole > 0.0 {
                level.shares = std::array::from_fn(|cause| {
                    let part =
                        partial.get(cause).map_or(whole, |all| all[i].level.outcome.block_error);
                    let before = so_far;
                    so_far = (part / whole).clamp(before, 1.0);
                    so_far - before
                });
            }
            level.level.operations_share = level.shares[2];
        }
        Ok(report)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{NODE, assert_close, plan, setting};
    use super::*;
    use crate::hardware::accounting::{Circuits, GrowAndDistil};
    use crate::models::ModelName;

    #[test]
    fn perfect_patches_give_the_recurrence_formula() -> Result<()> {
        let setting =
            setting(Circuits { gate_error: 0.0, ..NODE }, ModelName::Pauli, 1e4, 0.03, 50.0);
        let report = plan(&setting, &[("[2,1,2]_Z", 3)], None).totals(&Control::default())?;
        // The check passes if both pairs or neither have one of the two errors that it detects.
        let accepted = 0.98 * 0.98 + 0.02 * 0.02;
        assert_close(report.period, 50.0 * 2.0 / accepted);
        assert_close(report.block_error, 1.0 - (0.97 * 0.97 + 0.01 * 0.01) / accepted);
        Ok(())
    }

    #[test]
    fn grow_and_distil_follows_the_formulas_of_marqversen_et_al() -> Result<()> {
        let setting = setting(GrowAndDistil, ModelName::Bound, 1000.0, 0.01, 0.0);
        let report = plan(&setting, &[("[[4,2,2]]", 4)], None).totals(&Control::default())?;
        // Growth from 3 has the exposure 2 and takes 24 ticks. The level has 8 layers of 5 ticks.
        let spared = |d: f64| 1.0 - 0.08 * (1.0_f64 / 7.5).powf(d / 2.0);
        let accepted = (0.99 * spared(3.0).powi(2) * spared(4.0).powi(8)).powi(4);
        let volume = (24.0 + 40.0) * 31.0 * 2.0 / accepted;
        assert_close(report.period, volume / (1000.0 - 1.5 * 31.0));
        Ok(())
    }
}
