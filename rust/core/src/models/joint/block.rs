//! The state of the `joint` model. A block's tensor is built only when something reads it.

use super::method::Shape;
use super::noisy_column::ColumnTensor;
use super::noisy_grid::NoisyGrid;
use super::precision::LevelSums;
use super::tensor::Tensor;
use crate::Result;
use crate::control::Control;
use crate::models::column::convolve4;
use crate::models::outcome::Outcome;
use crate::models::stage::Stage;
use crate::noise::Channel;
use crate::simd::Possible;
use std::sync::Arc;

/// What is known about the error on one block.
#[derive(Clone, Debug)]
pub struct Block {
    /// The probability of any error, or an upper bound on it.
    pub(super) error: f64,
    /// The Paulis that a pair of the block can have. The others are true zeros.
    pub(super) paulis: [Possible; 4],
    /// The distribution of the error, or nothing once it is past the limits.
    pub(super) tensor: Option<TensorState>,
}

/// A tensor, or the recipe for one.
#[derive(Clone, Debug)]
pub(super) enum TensorState {
    Ready(Arc<Tensor>),
    /// The stage that is still to be applied to some rows: one tensor for all of them, or one for
    /// each.
    Pending(Vec<Arc<Tensor>>, Stage),
    /// A block, each of whose pairs is still to go through this channel.
    Stored(Arc<Block>, Channel),
}

impl Block {
    /// A block of one pair.
    pub(super) fn of_pair(channel: Channel) -> Self {
        let tensor = Some(TensorState::Ready(Arc::new(Tensor::of_pair(&channel))));
        Self { error: channel.error(), paulis: channel.0.map(|p| Possible(p > 0.0)), tensor }
    }

    /// A block of which only a bound on its `error` is known.
    pub(super) fn unknown(error: f64) -> Self {
        Self { error, paulis: [Possible(true); 4], tensor: None }
    }

    /// The block and the outcome of a noisy `stage`, from its sums on these `rows`, which have this
    /// `error`.
    pub(super) fn of_level(
        LevelSums { sums, tensor, paulis }: LevelSums,
        rows: Vec<Arc<Tensor>>,
        stage: &Stage,
        error: f64,
    ) -> Result<(Self, Outcome)> {
        let (code, has_outputs) = (stage.code(), sums.has_classes);
        let outcome =
            sums.conditioned((rows[0].pairs * code.k()) as f64, || (code.to_string(), error))?;
        let tensor = match tensor {
            Some(tensor) => Some(TensorState::Ready(Arc::new(tensor))),
            None => has_outputs.then(|| TensorState::Pending(rows, stage.clone())),
        };
        Ok((Self { error: outcome.block_error, paulis, tensor }, outcome))
    }

    /// The block after each of its `pairs` has gone through a depolarizing `channel`.
    pub fn stored(&self, channel: Channel, pairs: f64) -> Self {
        if channel.error() == 0.0 {
            return self.clone();
        }
        // This bound assumes that errors never cancel. The tensor, if there is one, is exact.
        let error = self.error - (1.0 - self.error) * (pairs * (-channel.error()).ln_1p()).exp_m1();
        Self {
            tensor: Some(TensorState::Stored(Arc::new(self.clone()), channel)),
            ..Self::unknown(error)
        }
    }

    /// Builds the tensor, or returns nothing if it is past the limits.
    pub(super) fn tensor(&self, control: &Control) -> Result<Option<Arc<Tensor>>> {
        let (rows, stage) = match &self.tensor {
            Some(TensorState::Pending(rows, stage)) => (rows, stage),
            Some(TensorState::Ready(tensor)) => return Ok(Some(tensor.clone())),
            Some(TensorState::Stored(block, channel)) => {
                let each = |paulis| convolve4(channel.0, paulis);
                return Ok(block
                    .tensor(control)?
                    .map(|tensor| Arc::new(tensor.on_each_pair(each))));
            }
            None => return Ok(None),
        };
        let tensor = if stage.operations().is_perfect() {
            let rows: Vec<&Tensor> = rows.iter().map(Arc::as_ref).collect();
            let fits = Shape::new(stage.code(), rows[0].pairs as u64).perfect_tensor_fits();
            let passed = fits.then(|| Tensor::through_code(&rows, stage.code(), control));
            passed.transpose()?.map(|(tensor, _)| tensor)
        } else if rows[0].pairs == 1 {
            ColumnTensor::new(rows, stage, control)?.map_or(Ok(None), |column| column.tensor())?
        } else {
            NoisyGrid::new(&rows[0], stage, control)?.tensor(self.paulis)?
        };
        Ok(tensor.map(Arc::new))
    }
}
