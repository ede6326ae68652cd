//! A level on rows of several pairs, by the best method that the limits allow.

use super::block::{Block, Known};
use super::fourier;
use super::noisy_grid::NoisyGrid;
use super::tensor::Tensor;
use crate::Result;
use crate::control::Control;
use crate::limits::SMALLEST_ERROR;
use crate::models::bound::by_distance;
use crate::models::column::Column;
use crate::models::faults::GridFaults;
use crate::models::model::Request;
use crate::models::outcome::{Detail, Outcome};
use crate::models::pauli::faults_alone;
use crate::models::stage::Stage;
use crate::models::sums::{ColumnSums, possibilities, repetition_survival};
use crate::noise::werner;
use std::sync::Arc;

/// A level on wider rows with faults, or nothing if it has none or is past the limits.
pub fn by_noisy_grid(
    state: &Block,
    input: &Arc<Tensor>,
    stage: &Stage,
    control: &Control,
) -> Result<Option<(Block, Outcome)>> {
    if stage.operations().is_perfect() {
        return Ok(None);
    }
    let letters =
        if stage.code().twirls_to_werner() { werner(state.letters) } else { state.letters };
    let delivered =
        NoisyGrid::new(input, stage, control)?.map_or(Ok(None), |grid| grid.delivered(letters))?;
    delivered
        .map(|delivered| Block::of_level(delivered, vec![input.clone()], stage, state.error))
        .transpose()
}

/// Any other level on wider rows. If it has faults, this is an upper bound.
pub fn from_perfect_level(
    state: &Block,
    input: Option<Arc<Tensor>>,
    syndromes_fit: bool,
    stage: &Stage,
    request: Request,
) -> Result<(Block, Outcome)> {
    let (code, Request { width, control, .. }) = (stage.code(), request);
    let perfect = input.as_ref().map(|input| on_rows(state, input, syndromes_fit, stage, request));
    let perfect = perfect.transpose()?.flatten();
    let input = input.filter(|_| perfect.is_some());
    let (block, mut outcome) = perfect.unwrap_or_else(|| {
        let outcome = by_distance(state.error, width, code);
        (Block::unknown(outcome.block_error), outcome)
    });
    if !stage.operations().is_perfect() {
        // A syndrome that is not zero is a failure.
        let coincidence = outcome.p_fail / outcome.p_accept;
        let column = faults_alone(stage.noisy(), stage.check_ends(), control)?;
        let outcome = GridFaults { column, width, coincidence, twirl: None }.added_to(outcome);
        return Ok((Block::unknown(outcome.block_error), outcome));
    }
    if let Some(input) = input.filter(|_| !stage.is_plain()) {
        outcome.survival = match code.is_repetition() {
            true => repetition_survival(code.n(), &input.flip_shares(code)),
            false => NoisyGrid::new(&input, stage, control)?
                .map_or(Ok(Vec::new()), |grid| grid.survival())?,
        };
    }
    Ok((block, outcome))
}

/// A level on wider rows with perfect operations, or nothing if it is past the limits.
fn on_rows(
    state: &Block,
    input: &Arc<Tensor>,
    syndromes_fit: bool,
    stage: &Stage,
    Request { width, detail, control, .. }: Request,
) -> Result<Option<(Block, Outcome)>> {
    let (code, wants_worst) = (stage.code(), detail == Detail::WorstOutput);
    let wants_classes = detail > Detail::Block && stage.operations().is_perfect();
    let possible = possibilities(code, state.letters);
    let (known, (column, worst)) = if code.is_repetition() && input.can_pass(code) {
        let (output, sums) = input.repeat(code, control)?;
        let worst = if wants_worst { output.worst_marginal() } else { 1.0 };
        (Known::Tensor(Arc::new(output)), (sums, Some(worst * sums.accept)))
    } else if let Some(sums) = if syndromes_fit {
        fourier::sums(input, code, &possible, wants_classes, control)?
    } else {
        None
    } {
        (Known::Pending(vec![input.clone()], Stage::new(code.clone())), sums)
    } else {
        return Ok(None);
    };
    let may_underflow = input.least_chance(code.n()) < SMALLEST_ERROR;
    let is_lost = may_underflow && possible.undetected.0 && column.undetected < SMALLEST_ERROR;
    let known = (!is_lost).then_some(known);
    let mut column = Column { classes: worst.map_or([1.0; 4], |_| column.classes), ..column };
    let exact = !may_underflow || column.bound_underflows(possible);
    let wrong = worst.filter(|_| wants_worst).into_iter().collect();
    let mut sums =
        ColumnSums { column, has_classes: worst.is_some(), wrong, survival: Vec::new(), exact };
    if input.rounding > 0.0 {
        sums.exact &= sums.allow_for_rounding(possible, input.rounding_in(code));
    }
    let outcome =
        sums.conditioned(width as f64 * code.k() as f64, || (code.to_string(), state.error))?;
    Ok(Some((Block { error: outcome.block_error, letters: possible.classes, known }, outcome)))
}
