//! The `twirled` model: a random Clifford on each row spreads its error evenly over all Paulis.
//!
//! One number, the probability that a row is wrong, then describes a row exactly. While rows are
//! single pairs they are not twirled, and the step is that of the `pauli` model.
//!
//! - `rows` evaluates a level with perfect operations, from the ranks of its check matrix.
//! - `survival` adds how far a streamed attempt gets.
//! - `noisy` adds the faults.
//! - `unequal` takes rows that each have their own error, for the simulation of a plan.

mod noisy;
mod rows;
mod survival;
mod unequal;

pub use noisy::NoisyRows;
pub use rows::{GridSums, TwirledRows};
pub use unequal::UnequalRows;

use super::model::{Capabilities, Model, Request};
use super::outcome::{Outcome, RowNoise};
use super::pauli::{faults_alone, grid_state, one_column};
use super::stage::Stage;
use crate::Result;
use crate::control::Control;
use crate::noise::Channel;
use crate::tables::ranks::TIERS;
use rows::{MAX_TRUNCATION, bound_for_next_level};

/// The model, with a limit on the size of its tables.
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
                RowNoise::Block(bound_for_next_level(bound, outcome.block_size))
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
    /// A level on rows of several pairs, each of which is wrong with probability `error`.
    fn on_rows(&self, error: f64, stage: &Stage, request: Request) -> Result<Outcome> {
        let Request { width, is_exact, control, .. } = request;
        let (code, rows, operations) =
            (stage.code(), TwirledRows::new(error, width), stage.operations());
        let sums = rows.converged_sums(code, control, |tier, _| tier < self.tiers)?;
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

    /// Adds the survival to `outcome`, from deeper and deeper tables until its two bounds meet. If
    /// they never do, it takes the upper bound and marks the outcome as not exact.
    fn stream(
        &self,
        rows: &TwirledRows,
        stage: &Stage,
        outcome: &mut Outcome,
        control: &Control,
    ) -> Result<()> {
        let is_exact = std::mem::take(&mut outcome.exact);
        // A level that is bounded anyway is not worth deeper tables.
        for tier in 0..=if is_exact { self.tiers } else { 1 } {
            let [least, most] = rows.survival(stage, tier, control)?;
            let is_converged =
                least.iter().zip(&most).all(|(a, b)| (b - a).abs() <= MAX_TRUNCATION);
            if rows.is_mixture() || (is_converged && is_exact) {
                outcome.survival = most;
            }
            if is_converged {
                outcome.exact = is_exact;
                break;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuits::Schedule;
    use crate::codes::parse_code;
    use crate::models::Detail;
    use crate::noise::Operations;

    /// A level on rows of two pairs that are wrong with probability 0.15: each Pauli has 0.01.
    fn level(stage: &Stage) -> Result<Outcome> {
        let control = &Control::default();
        let request =
            Request { width: 2, detail: Detail::Block, is_exact: true, inputs: &[], control };
        Ok(TwirledModel::default().step(&RowNoise::Block(0.15), stage, request)?.1)
    }

    // A row has no bit flip with probability 0.85 + 3 * 0.01, and each of the three other patterns of
    // flips with 4 * 0.01. A repetition code passes if all its rows have the same pattern.
    const TWO_AGREE: f64 = 0.88 * 0.88 + 3.0 * 0.04 * 0.04;

    #[test]
    fn a_streamed_attempt_spends_its_third_row_only_if_two_agree() -> Result<()> {
        let outcome = level(&Stage::scheduled(parse_code("[3,1,3]_Z")?, Schedule::Streamed))?;
        assert!(outcome.exact && outcome.survival[..2] == [1.0, 1.0]);
        assert!((outcome.survival[2] - TWO_AGREE).abs() < 1e-15);
        Ok(())
    }

    #[test]
    fn measurement_errors_alone_leave_a_short_code_exact() -> Result<()> {
        let operations = Operations::new(0.0, 0.25, Channel::NOISELESS)?;
        let outcome = level(&Stage::new(parse_code("[2,1,2]_Z")?).with_operations(operations))?;
        // Each of the two checks is flipped with probability 3/8, and the non-zero syndromes are alike.
        let no_flips = 0.625 * 0.625;
        let accept = TWO_AGREE * no_flips + (1.0 - TWO_AGREE) / 3.0 * (1.0 - no_flips);
        assert!(outcome.exact && (outcome.p_accept - accept).abs() < 1e-15);
        Ok(())
    }

    #[test]
    fn gate_faults_leave_only_an_upper_bound() -> Result<()> {
        let stage = Stage::new(parse_code("[2,1,2]_Z")?);
        let noisy = level(&stage.with_operations(Operations::new(1e-4, 0.0, Channel::NOISELESS)?))?;
        assert!(!noisy.exact && noisy.block_error > level(&stage)?.block_error);
        Ok(())
    }
}
