//! The `pauli` model: a failed check drops only its own column.
//!
//! Each column takes its pairs from different blocks of the level before. So the inputs of every
//! level are independent, and one channel describes them exactly ("The queues of pauli" in
//! `docs/proofs.md`). The other models use the same step while a row is a single pair.

use super::column::Column;
use super::faults::{Effort, NoisyCode};
use super::model::{Capabilities, Model, Request};
use super::outcome::{Detail, Outcome, RowNoise};
use super::stage::Stage;
use super::sums::{Pairs, perfect_sums};
use crate::Result;
use crate::control::Control;
use crate::noise::{Channel, werner};

#[derive(Clone, Copy, Debug)]
pub struct PauliModel;

impl Model for PauliModel {
    type State = Channel;
    const CAPABILITIES: Capabilities =
        Capabilities { drops_grid: false, twirls_rows: false, needs_stabilizers: true };

    fn start(&self, channel: Channel) -> Channel {
        channel
    }

    fn step(&self, state: &Channel, stage: &Stage, request: Request) -> Result<(Channel, Outcome)> {
        let outcome = one_column(state, stage, request)?;
        Ok((outcome.channel.unwrap_or(*state), outcome))
    }

    fn is_one_column(&self, _: u64, stage: &Stage) -> bool {
        stage.is_plain()
    }
}

/// The outcome of `stage` on independent pairs.
pub fn one_column(channel: &Channel, stage: &Stage, request: Request) -> Result<Outcome> {
    one_column_within(channel, stage, request, Effort::Full)
}

/// As [`one_column`], with this `effort` spent on a figure that can only be bounded.
pub fn one_column_within(
    channel: &Channel,
    stage: &Stage,
    request: Request,
    effort: Effort,
) -> Result<Outcome> {
    let Request { detail, inputs, control, .. } = request;
    let (code, ends) = (stage.code(), stage.check_ends());
    let (orientation, twirls) = (code.orientation(), code.twirls_to_werner());
    let unpermuted =
        |channel: &Channel| if twirls { werner(channel.0) } else { orientation.pull(channel.0) };
    let each: Vec<[f64; 4]> = inputs.iter().map(unpermuted).collect();
    let pairs =
        if each.is_empty() { Pairs::Alike(unpermuted(channel)) } else { Pairs::Each(&each) };
    let mut sums = match pairs {
        Pairs::Alike(p) if stage.operations().is_perfect() => {
            perfect_sums(code, p, ends, detail, control)?
        }
        _ => stage.noisy().sums(pairs, ends, (detail, effort), control)?,
    };
    let classes = &mut sums.column.classes;
    *classes = if twirls { werner(*classes) } else { orientation.push(*classes) };
    sums.conditioned(code.k() as f64, || (code.to_string(), channel.error()))
}

/// What the faults of `noisy` do to one column of perfect pairs. `ends` are the
/// [`Stage::check_ends`] of its stage. The undetected error may be an upper bound.
pub fn faults_alone(noisy: &NoisyCode, ends: &[usize], control: &Control) -> Result<Column<f64>> {
    let pairs = Pairs::Alike(Channel::NOISELESS.0);
    if let Some(column) = noisy.measurement_errors_alone() {
        return Ok(column);
    }
    Ok(noisy.sums(pairs, ends, (Detail::Block, Effort::Quick), control)?.column)
}

/// The state after a level on single pairs, in a model that drops whole grids.
#[inline]
pub fn grid_state(outcome: &Outcome) -> RowNoise {
    match outcome.channel {
        Some(channel) if outcome.block_size == 1.0 => RowNoise::Pairs(channel),
        _ => RowNoise::Block(outcome.block_error),
    }
}
