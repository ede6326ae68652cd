//! A level on rows of several pairs with perfect operations, from the tensor of those rows.
//!
//! This turns the sums of `repetition` or `fourier` into an [`Outcome`], marks what underflow or the
//! input's rounding has made inexact, and adds the survival of a streamed level.

use super::block::{Block, TensorState};
use super::fourier;
use super::method::{Method, Shape};
use super::noisy_grid::NoisyGrid;
use super::tensor::Tensor;
use crate::Result;
use crate::limits::SMALLEST_ERROR;
use crate::models::column::Column;
use crate::models::model::Request;
use crate::models::outcome::{Detail, Outcome};
use crate::models::stage::Stage;
use crate::models::sums::{ColumnSums, possibilities, repetition_survival};
use std::sync::Arc;

/// The level by [`Method::Repetition`] or [`Method::Fourier`], with any faults of `stage` ignored.
/// `input` is the tensor of `state`. Nothing, if the precision that it needs does not fit in memory.
pub fn level(
    method: Method,
    state: &Block,
    input: &Arc<Tensor>,
    stage: &Stage,
    Request { width, detail, control, .. }: Request,
) -> Result<Option<(Block, Outcome)>> {
    let (code, is_perfect) = (stage.code(), stage.operations().is_perfect());
    let (wants_worst, possible) =
        (detail == Detail::WorstOutput, possibilities(code, state.paulis));
    let (tensor, (column, worst)) = if method == Method::Repetition {
        let (output, sums) = input.through_repetition(code, control)?;
        let worst = if wants_worst { output.worst_marginal() } else { 1.0 };
        (TensorState::Ready(Arc::new(output)), (sums, Some(worst * sums.accept)))
    } else {
        let wants_classes = detail > Detail::Block && is_perfect;
        let Some(sums) = fourier::sums(input, code, &possible, wants_classes, control)? else {
            return Ok(None);
        };
        (TensorState::Pending(vec![input.clone()], Stage::new(code.clone())), sums)
    };

    // If all of the error has underflowed, the tensor would show none, so it is not passed on.
    let may_underflow = input.least_probability(code.n()) < SMALLEST_ERROR;
    let is_lost = may_underflow && possible.undetected.0 && column.undetected < SMALLEST_ERROR;
    let mut column = Column { classes: worst.map_or([1.0; 4], |_| column.classes), ..column };
    let exact = !may_underflow || column.bound_underflows(possible);
    let survival = if !is_perfect || stage.is_plain() {
        Vec::new()
    } else if code.is_repetition() {
        repetition_survival(code.n(), &input.flip_shares(code))
    } else if Shape::new(code, width).noisy_syndromes_fit() {
        NoisyGrid::new(input, stage, control)?.survival()?
    } else {
        Vec::new()
    };
    let wrong = worst.filter(|_| wants_worst).into_iter().collect();
    let mut sums = ColumnSums { column, has_classes: worst.is_some(), wrong, survival, exact };
    if input.rounding > 0.0 {
        sums.exact &= sums.allow_for_rounding(possible, input.rounding_in(code));
    }
    let outcome =
        sums.conditioned(width as f64 * code.k() as f64, || (code.to_string(), state.error))?;
    let tensor = (!is_lost).then_some(tensor);
    Ok(Some((Block { error: outcome.block_error, paulis: possible.classes, tensor }, outcome)))
}
