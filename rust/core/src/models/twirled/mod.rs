//! The `twirled` model: a random Clifford spreads each row's error over all Paulis.

mod noisy;
mod rows;
mod survival;
mod unequal;

pub use noisy::NoisyRows;
pub use rows::{Rows, Sums};
pub use unequal::UnequalRows;

use super::model::{Capabilities, Model, Request};
use super::outcome::{Outcome, RowNoise};
use super::pauli::{faults_alone, grid_state, one_column};
use super::stage::Stage;
use crate::Result;
use crate::control::Control;
use crate::noise::Channel;
use crate::tables::ranks::TIERS;
use rows::{TOLERANCE, to_go_on_from};

#[derive(Clone, Copy, Debug)]
pub struct TwirledModel {
    /// How many tiers of rank table may be built. With fewer, more rows are upper bounds.
    pub tiers: usize,
}

impl Default for TwirledModel {
    fn default() -> Self {
        Self { tiers: TIERS }
    }
}

impl Model for TwirledModel {
    type State = RowNoise;
    const CAPABILITIES: Capabilities =
        Capabilities { drops_grid: true, twirls_rows: true, needs_stabilizers: true };

    fn start(&self, channel: Channel) -> RowNoise {
        RowNoise::Pairs(channel)
    }

    fn step(
        &self,
        state: &RowNoise,
        stage: &Stage,
        request: Request,
    ) -> Result<(RowNoise, Outcome)> {
        let outcome = match *state {
            RowNoise::Pairs(channel) => one_column(&channel, stage, request)?,
            RowNoise::Block(error) => self.on_rows(error, stage, request)?,
        };
        let state = match grid_state(&outcome) {
            RowNoise::Block(bound) if !outcome.exact => {
                RowNoise::Block(to_go_on_from(bound, outcome.block_size))
            }
            state => state,
        };
        Ok((state, outcome))
    }

    fn is_one_column(&self, width: u64, stage: &Stage) -> bool {
        width == 1 && stage.is_plain()
    }
}

impl TwirledModel {
    fn on_rows(&self, error: f64, stage: &Stage, request: Request) -> Result<Outcome> {
        let Request { width, is_exact, control, .. } = request;
        let (code, rows, operations) = (stage.code(), Rows::new(error, width), stage.operations());
        let sums = rows.deepen(code, control, |tier, _| tier < self.tiers)?;
        let mut outcome = rows.outcome(code, sums)?;
        if !stage.check_ends().is_empty() {
            self.stream(&rows, stage, &mut outcome, control)?;
        }
        if operations.is_perfect() {
            return Ok(outcome);
        }
        let noisy =
            NoisyRows { rows: &rows, stage, sums: &sums, tiers: self.tiers, is_exact, control };
        noisy.outcome(outcome, |noisy| faults_alone(noisy, stage.check_ends(), control))
    }

    /// Adds the survival, from tables that are deep enough or else as an upper bound.
    fn stream(
        &self,
        rows: &Rows,
        stage: &Stage,
        outcome: &mut Outcome,
        control: &Control,
    ) -> Result<()> {
        let is_exact = std::mem::take(&mut outcome.exact);
        // A level that is bounded anyway is not worth deeper tables.
        for tier in 0..=if is_exact { self.tiers } else { 1 } {
            let [least, most] = rows.survival(stage, tier, control)?;
            let is_settled = least.iter().zip(&most).all(|(a, b)| (b - a).abs() <= TOLERANCE);
            if rows.is_mixture() || (is_settled && is_exact) {
                outcome.survival = most;
            }
            if is_settled {
                outcome.exact = is_exact;
                break;
            }
        }
        Ok(())
    }
}
