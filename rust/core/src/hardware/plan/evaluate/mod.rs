//! A plan's rate and error, which depend on each other through the waiting.

pub mod attempts;
pub mod levels;

use crate::control::Control;
use crate::error::refuse;
use crate::hardware::plan::design::Plan;
use crate::hardware::plan::evaluate::levels::{Counted, Row};
use crate::hardware::plan::resources::{Limit, Setting};
use crate::models::Detail;
use crate::{Error, Result};

/// The rate and the waiting depend on each other, weakly. They are settled to this share.
const SETTLED: f64 = 1e-10;
const MOST_ROUNDS: usize = 200;
#[derive(Clone, Debug)]
pub struct Report {
    pub rows: Vec<Row>,
    pub last: Row,
    /// The ticks between output pairs.
    pub period: f64,
    pub limit: Limit,
    /// In the accounting of Marqversen et al., of all the outputs together.
    pub block_error: f64,
}

impl Plan {
    /// With no shares of the error. A plan that does not fit is given the qubits that it needs.
    pub fn settle(&self, detail: Detail, control: &Control) -> Result<Report> {
        let mut intake = self.setting.pair_ticks;
        for _ in 0..MOST_ROUNDS {
            let rows = self.rows(Counted::MeanWaits(intake), detail, control)?;
            let last = rows[rows.len() - 1].clone();
            let roomy =
                Setting { qubits: self.setting.qubits.max(last.ledger.least), ..self.setting };
            let (period, limit) = roomy.period(&last.ledger);
            if !period.is_finite() || last.ledger.overhead > 1e100 {
                refuse!("the plan lets next to nothing through: use shorter codes or less noise");
            }
            let before = std::mem::replace(&mut intake, period / last.ledger.overhead);
            if (intake - before).abs() <= SETTLED * intake
                || !self.setting.accounting.runs_circuits()
            {
                let outcome = &last.level.outcome;
                let is_summed =
                    !(self.setting.accounting.runs_circuits() || self.setting.is_one_number());
                let blocks = if is_summed { last.ledger.outputs / outcome.block_size } else { 1.0 };
                let block_error = (outcome.block_error * blocks).min(1.0);
                return Ok(Report { rows, last, period, limit, block_error });
            }
        }
        refuse!(
            "the plan's rate does not settle, since waiting spoils its pairs: raise its distances"
        )
    }

    /// The same for a plan that must fit.
    pub fn totals(&self, control: &Control) -> Result<Report> {
        self.fitted(Detail::Block, control)
    }

    fn fitted(&self, detail: Detail, control: &Control) -> Result<Report> {
        let report = self.settle(detail, control)?;
        let (least, qubits) = (report.last.ledger.least, self.setting.qubits);
        if least > qubits {
            return Err(Error::Infeasible(format!(
                "the node has {qubits} qubits, which is too few for this plan: {least} would be enough"
            )));
        }
        Ok(report)
    }

    /// With every level's channel, and where its error comes from.
    pub fn report(&self, control: &Control) -> Result<Report> {
        let (mut report, mut less) = (self.fitted(Detail::Channel, control)?, Vec::new());
        for counted in [Counted::Input, Counted::Growth, Counted::Operations] {
            less.push(self.rows(counted, Detail::Channel, control)?);
        }
        for (i, row) in report.rows.iter_mut().enumerate() {
            let (whole, mut counted) = (row.level.outcome.block_error, 0.0);
            if whole > 0.0 {
                row.shares = std::array::from_fn(|cause| {
                    let part =
                        less.get(cause).map_or(whole, |rows| rows[i].level.outcome.block_error);
                    let before = counted;
                    counted = (part / whole).clamp(before, 1.0);
                    counted - before
                });
            }
            row.level.operations_share = row.shares[2];
        }
        Ok(report)
    }
}
