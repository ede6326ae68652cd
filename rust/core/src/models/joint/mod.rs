//! The `joint` model: the paper's protocol, on the full distribution of a block's error.

mod block;
mod cancellation;
mod convolution;
mod coset_sum;
mod fourier;
mod indexing;
mod noisy_column;
mod noisy_fourier;
mod noisy_grid;
mod perfect;
mod precision;
mod repetition;
mod tensor;

pub use block::Block;
pub use convolution::convolve;
pub use tensor::Tensor;

use super::column::prepare;
use super::evaluate::Evaluator;
use super::model::{Capabilities, Model, Request};
use super::outcome::Outcome;
use super::pauli::one_column;
use super::stage::Stage;
use super::sums::{Pairs, possibilities};
use crate::Result;
use crate::codes::print_sequence;
use crate::error::refuse;
use crate::limits::{MAX_CHECKS, MAX_TENSOR_PAIRS};
use crate::noise::{Channel, Source, werner};
use crate::simd::Possible;
use block::Known;
use noisy_column::NoisyColumn;
use perfect::{by_noisy_grid, from_perfect_level};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct JointModel;

impl Evaluator<'_, JointModel> {
    /// The distribution of the error on the block that `sequence` delivers.
    pub fn tensor(&self, source: &Source, sequence: &[Stage]) -> Result<Tensor> {
        let codes = sequence.iter().map(Stage::code);
        let pairs = codes.clone().fold(1_usize, |pairs, code| pairs.saturating_mul(code.k()));
        if pairs > MAX_TENSOR_PAIRS {
            refuse!("the tensor of {pairs} pairs is above the limit of {MAX_TENSOR_PAIRS} pairs");
        }
        match self.run(source, sequence, |_| {})?.1.tensor(self.control)? {
            Some(tensor) => Ok(Arc::unwrap_or_clone(tensor)),
            None => refuse!(
                "the tensor of {} is past the limits on work or on the smallest error: use shorter codes",
                print_sequence(codes)
            ),
        }
    }
}

impl Model for JointModel {
    type State = Block;
    const CAPABILITIES: Capabilities =
        Capabilities { drops_grid: true, twirls_rows: false, needs_stabilizers: true };

    fn start(&self, channel: Channel) -> Block {
        Block::of_pair(channel)
    }

    fn step(&self, state: &Block, stage: &Stage, request: Request) -> Result<(Block, Outcome)> {
        let (code, Request { width, control, .. }) = (stage.code(), request);
        prepare(code, control)?;
        let syndromes_fit =
            ((code.n() - code.k()) as u64).saturating_mul(width) <= MAX_CHECKS as u64;
        let worth_building = width == 1 || syndromes_fit || code.is_repetition();
        let mut input = if worth_building { state.tensor(control)? } else { None };
        if let Some(&[i, x, y, z]) = input.as_ref().map(|tensor| &tensor.p[..]) {
            return on_single_pairs(Channel([i, x, y, z]), stage, request);
        }
        if code.twirls_to_werner() {
            input = input.map(|tensor| Arc::new(tensor.on_each_pair(werner)));
        }
        let (mut block, mut outcome) = match input
            .as_ref()
            .map(|input| by_noisy_grid(state, input, stage, control))
            .transpose()?
            .flatten()
        {
            Some(level) => level,
            None => from_perfect_level(state, input, syndromes_fit, stage, request)?,
        };
        if code.twirls_to_werner() {
            block.known = block
                .tensor(control)?
                .map(|tensor| Known::Tensor(Arc::new(tensor.on_each_pair(werner))));
            block.letters = werner(block.letters);
            outcome.channel = outcome.channel.map(|channel| channel.werner());
        }
        Ok((block, outcome))
    }

    fn is_one_column(&self, width: u64, stage: &Stage) -> bool {
        width == 1 && stage.is_plain()
    }

    fn is_heavy(&self, widest: u64) -> bool {
        widest > 6
    }
}

fn on_single_pairs(channel: Channel, stage: &Stage, request: Request) -> Result<(Block, Outcome)> {
    let outcome = one_column(&channel, stage, request)?;
    if let Some(channel) = outcome.channel.filter(|_| stage.code().k() == 1) {
        return Ok((Block::of_pair(channel), outcome));
    }
    let is_noisy = !stage.operations().is_perfect();
    let rows = if request.inputs.is_empty() { vec![channel] } else { request.inputs.to_vec() };
    let each: Vec<[f64; 4]> = rows.iter().map(|row| row.0).collect();
    let letters = match outcome.channel {
        _ if !is_noisy => possibilities(stage.code(), Pairs::Each(&each).paulis()).classes,
        Some(channel) => channel.0.map(|p| Possible(p > 0.0)),
        None => [Possible(true); 4],
    };
    let rows: Vec<Arc<Tensor>> = rows.iter().map(|row| Arc::new(Tensor::of_pair(row))).collect();
    let mut block = Block { error: outcome.block_error, letters, known: None };
    if !is_noisy || outcome.exact {
        block.known = Some(Known::Pending(rows, stage.clone()));
        return Ok((block, outcome));
    }
    // A column's own sums may only bound the figures that its tensor holds exactly.
    let Some(column) = NoisyColumn::new(&rows, stage, request.control)? else {
        return Ok((block, outcome));
    };
    let (block, own) = Block::of_level(column.delivered()?, rows, stage, channel.error())?;
    Ok((block, Outcome { survival: outcome.survival, ..own }))
}
