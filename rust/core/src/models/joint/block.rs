//! What the `joint` model knows of a block. Its tensor is built only when something reads it.

use super::noisy_column::NoisyColumn;
use super::noisy_grid::NoisyGrid;
use super::precision::Delivered;
use super::tensor::Tensor;
use crate::Result;
use crate::control::Control;
use crate::models::column::convolve4;
use crate::models::outcome::Outcome;
use crate::models::stage::Stage;
use crate::noise::Channel;
use crate::simd::Possible;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Block {
    pub(super) error: f64,
    /// The letters that an output pair can have.
    pub(super) letters: [Possible; 4],
    pub(super) known: Option<Known>,
}

#[derive(Clone, Debug)]
pub(super) enum Known {
    Tensor(Arc<Tensor>),
    /// One tensor for all rows, or one for each, and the stage that is still to be applied to them.
    Pending(Vec<Arc<Tensor>>, Stage),
    /// A block, each of whose pairs is still to go through this channel.
    Stored(Arc<Block>, Channel),
}

impl Block {
    pub(super) fn of_pair(channel: Channel) -> Self {
        let known = Some(Known::Tensor(Arc::new(Tensor::of_pair(&channel))));
        Self { error: channel.error(), letters: channel.0.map(|p| Possible(p > 0.0)), known }
    }

    pub(super) fn unknown(error: f64) -> Self {
        Self { error, letters: [Possible(true); 4], known: None }
    }

    /// With the outcome of the `stage` that `delivered` it from these `rows`, which have this `error`.
    pub(super) fn of_level(
        Delivered { sums, tensor, letters }: Delivered,
        rows: Vec<Arc<Tensor>>,
        stage: &Stage,
        error: f64,
    ) -> Result<(Self, Outcome)> {
        let (code, has_outputs) = (stage.code(), sums.has_classes);
        let outcome =
            sums.conditioned((rows[0].pairs * code.k()) as f64, || (code.to_string(), error))?;
        let known = match tensor {
            Some(tensor) => Some(Known::Tensor(Arc::new(tensor))),
            None => has_outputs.then(|| Known::Pending(rows, stage.clone())),
        };
        Ok((Self { error: outcome.block_error, letters, known }, outcome))
    }

    /// After each of its `pairs` has gone through a depolarizing `channel`.
    pub fn stored(&self, channel: Channel, pairs: f64) -> Self {
        if channel.error() == 0.0 {
            return self.clone();
        }
        // Errors are taken never to cancel. The tensor, where there is one, knows better.
        let error = self.error - (1.0 - self.error) * (pairs * (-channel.error()).ln_1p()).exp_m1();
        Self { known: Some(Known::Stored(Arc::new(self.clone()), channel)), ..Self::unknown(error) }
    }

    /// Nothing, once the tensor is past the limits.
    pub(super) fn tensor(&self, control: &Control) -> Result<Option<Arc<Tensor>>> {
        let (rows, stage) = match &self.known {
            Some(Known::Pending(rows, stage)) => (rows, stage),
            Some(Known::Tensor(tensor)) => return Ok(Some(tensor.clone())),
            Some(Known::Stored(block, channel)) => {
                let each = |letters| convolve4(channel.0, letters);
                return Ok(block
                    .tensor(control)?
                    .map(|tensor| Arc::new(tensor.on_each_pair(each))));
            }
            None => return Ok(None),
        };
        let tensor = if stage.operations().is_perfect() {
            let rows: Vec<&Tensor> = rows.iter().map(Arc::as_ref).collect();
            let passed =
                rows[0].can_pass(stage.code()).then(|| Tensor::pass(&rows, stage.code(), control));
            passed.transpose()?.map(|(tensor, _)| tensor)
        } else if rows[0].pairs == 1 {
            NoisyColumn::new(rows, stage, control)?.map_or(Ok(None), |column| column.tensor())?
        } else {
            NoisyGrid::new(&rows[0], stage, control)?
                .map_or(Ok(None), |grid| grid.tensor(self.letters))?
        };
        Ok(tensor.map(Arc::new))
    }
}
