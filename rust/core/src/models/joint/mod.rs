//! The `joint` model: the paper's protocol, with the full distribution of a block's error.
//!
//! That distribution is a [`Tensor`] of 4^K probabilities. A level's figures need only its input
//! tensor, so the output tensor is built only if a later level reads it. Once a tensor is past the
//! limits, the model continues with upper bounds.
//!
//! [`JointModel::step`] asks `method::choose` how to evaluate a level:
//!
//! | module | computes |
//! | --- | --- |
//! | `repetition`, `fourier` | the sums with perfect operations, which `perfect` turns into an outcome |
//! | `coset_sum` | the output tensor with perfect operations |
//! | `noisy_column` | the output tensor of a noisy level on single pairs |
//! | `noisy_grid` | a noisy level on wider rows, from `noisy_fourier`, and if need be `cancellation` |
//! | `precision` | how many words of fixed point those last two need |

mod block;
mod cancellation;
mod convolution;
mod coset_sum;
mod fourier;
mod indexing;
mod method;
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

use super::bound::by_distance;
use super::column::prepare;
use super::evaluate::Evaluator;
use super::faults::GridFaults;
use super::model::{Capabilities, Model, Request};
use super::outcome::Outcome;
use super::pauli::{faults_alone, one_column};
use super::stage::Stage;
use super::sums::{Pairs, possibilities};
use crate::Result;
use crate::codes::print_sequence;
use crate::error::refuse;
use crate::limits::MAX_TENSOR_PAIRS;
use crate::noise::{Channel, Source, werner};
use crate::simd::Possible;
use block::TensorState;
use method::{Method, Shape, choose};
use noisy_column::ColumnTensor;
use noisy_grid::NoisyGrid;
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
        let method = choose(Shape::new(code, width), !stage.operations().is_perfect());
        let mut input = if method == Method::Distance { None } else { state.tensor(control)? };
        if let (Method::SinglePairs, Some(pair)) = (method, &input) {
            return on_single_pairs(Channel([0, 1, 2, 3].map(|p| pair.p[p])), stage, request);
        }
        if code.twirls_to_werner() {
            input = input.map(|tensor| Arc::new(tensor.on_each_pair(werner)));
        }
        let (mut block, mut outcome) = on_rows(method, state, input, stage, request)?;
        if code.twirls_to_werner() {
            block.tensor = block
                .tensor(control)?
                .map(|tensor| TensorState::Ready(Arc::new(tensor.on_each_pair(werner))));
            block.paulis = werner(block.paulis);
            outcome.channel = outcome.channel.map(|channel| channel.werner());
        }
        Ok((block, outcome))
    }

    fn is_one_column(&self, width: u64, stage: &Stage) -> bool {
        width == 1 && stage.is_plain()
    }

    fn is_heavy(&self, widest: u64) -> bool {
        // Wider levels use the thread pool themselves, and their tables grow fourfold with each pair.
        widest > 6
    }
}

/// A level on rows of several pairs. `input` is the tensor of `state`, if it is known. Without it, or if
/// `method` runs out of memory, this falls back to [`Method::Distance`].
fn on_rows(
    method: Method,
    state: &Block,
    input: Option<Arc<Tensor>>,
    stage: &Stage,
    request: Request,
) -> Result<(Block, Outcome)> {
    let (code, Request { width, control, .. }) = (stage.code(), request);
    let mut perfect = None;
    match (method, input) {
        (Method::NoisyExact | Method::NoisyBounded, Some(input)) => {
            let paulis = if code.twirls_to_werner() { werner(state.paulis) } else { state.paulis };
            let grid = NoisyGrid::new(&input, stage, control)?;
            if let Some(sums) = grid.sums(paulis, method == Method::NoisyExact)? {
                return Block::of_level(sums, vec![input], stage, state.error);
            }
        }
        (Method::Repetition | Method::Fourier, Some(input)) => {
            perfect = perfect::level(method, state, &input, stage, request)?;
        }
        _ => {}
    }
    let (block, outcome) = perfect.unwrap_or_else(|| {
        let outcome = by_distance(state.error, width, code);
        (Block::unknown(outcome.block_error), outcome)
    });
    if stage.operations().is_perfect() {
        return Ok((block, outcome));
    }
    // No non-zero syndrome is likelier than all of them together, which is a failure.
    let syndrome_ratio = outcome.p_fail / outcome.p_accept;
    let column = faults_alone(stage.noisy(), stage.check_ends(), control)?;
    let outcome = GridFaults { column, width, syndrome_ratio, twirl: None }.added_to(outcome);
    Ok((Block::unknown(outcome.block_error), outcome))
}

/// [`Method::SinglePairs`].
fn on_single_pairs(channel: Channel, stage: &Stage, request: Request) -> Result<(Block, Outcome)> {
    let outcome = one_column(&channel, stage, request)?;
    if let Some(channel) = outcome.channel.filter(|_| stage.code().k() == 1) {
        return Ok((Block::of_pair(channel), outcome));
    }
    let is_noisy = !stage.operations().is_perfect();
    let rows = if request.inputs.is_empty() { vec![channel] } else { request.inputs.to_vec() };
    let each: Vec<[f64; 4]> = rows.iter().map(|row| row.0).collect();
    let paulis = match outcome.channel {
        _ if !is_noisy => possibilities(stage.code(), Pairs::Each(&each).paulis()).classes,
        Some(channel) => channel.0.map(|p| Possible(p > 0.0)),
        None => [Possible(true); 4],
    };
    let rows: Vec<Arc<Tensor>> = rows.iter().map(|row| Arc::new(Tensor::of_pair(row))).collect();
    let mut block = Block { error: outcome.block_error, paulis, tensor: None };
    if !is_noisy || outcome.exact {
        block.tensor = Some(TensorState::Pending(rows, stage.clone()));
        return Ok((block, outcome));
    }
    // A column's own sums may only bound the figures that its tensor holds exactly.
    let Some(column) = ColumnTensor::new(&rows, stage, request.control)? else {
        return Ok((block, outcome));
    };
    let (block, own) = Block::of_level(column.sums()?, rows, stage, channel.error())?;
    Ok((block, Outcome { survival: outcome.survival, ..own }))
}
