//! The output tensor of a noisy level on single pairs.
//!
//! A narrow circuit is propagated. A wider one takes a Fourier sum over all its parities, in fixed
//! point.

use super::method::{ColumnMethod, Shape, choose_for_column};
use super::noisy_fourier::in_tensor_order;
use super::precision::{FixedPointLevel, LevelSums, RawSums};
use super::tensor::Tensor;
use crate::Result;
use crate::circuits::{Effect, Faults, Program};
use crate::control::Control;
use crate::models::column::Column;
use crate::models::faults::{FixedSpectrum, Propagated, UnequalPairs, possibilities, propagate};
use crate::models::stage::Stage;
use crate::models::sums::Pairs;
use crate::simd::Possible;
use std::sync::Arc;

/// A noisy column whose output tensor is within the limits.
pub struct ColumnTensor<'a> {
    /// The channel of each input.
    pairs: Vec<[f64; 4]>,
    stage: &'a Stage,
    faults: Faults,
    /// The circuit, if it is to be propagated.
    program: Option<Program>,
    /// Which sums can be above zero.
    possible: Column<Possible>,
    control: &'a Control,
}

impl<'a> ColumnTensor<'a> {
    /// `rows` has one pair for all, or one for each. Nothing, if the tensor is past the limits.
    pub fn new(
        rows: &[Arc<Tensor>],
        stage: &'a Stage,
        control: &'a Control,
    ) -> Result<Option<Self>> {
        let (shape, circuit) = (Shape::new(stage.code(), 1), stage.circuit(control)?);
        let program = Program::of(&circuit);
        let Some(method) = choose_for_column(shape, program.width()) else { return Ok(None) };
        let pairs: Vec<_> =
            rows.iter().cycle().take(shape.n).map(|row| [0, 1, 2, 3].map(|p| row.p[p])).collect();
        let faults = Faults::of(&circuit);
        let possible = possibilities(&faults, stage.operations(), Pairs::Each(&pairs).paulis());
        let program = (method == ColumnMethod::Propagate).then_some(program);
        Ok(Some(Self { pairs, stage, faults, program, possible, control }))
    }

    fn propagated(&self, program: &Program) -> Result<RawSums> {
        let (pairs, operations) = (Pairs::Each(&self.pairs), self.stage.operations());
        let Propagated { errors, reject, .. } =
            propagate(1.0, program, pairs, operations, self.control)?;
        Ok(RawSums::of_errors(errors, reject, 0.0, self.possible.classes))
    }

    /// The level's sums, without survival.
    pub fn sums(&self) -> Result<LevelSums> {
        let raw = match &self.program {
            Some(program) => self.propagated(program),
            None => self.for_figures(self.possible),
        };
        Ok(raw?.finish(self.possible, 0.0))
    }

    /// The output tensor, with enough precision for each of its entries.
    pub fn tensor(&self) -> Result<Option<Tensor>> {
        let raw = self.program.as_ref().map_or_else(|| self.for_entries(), |p| self.propagated(p));
        Ok(raw?.into_tensor(0.0))
    }
}

impl FixedPointLevel for ColumnTensor<'_> {
    fn with_words<const N: usize>(&self) -> Result<RawSums> {
        let faults = &self.faults;
        let (rows, generators) =
            (UnequalPairs::<N>::new(&self.pairs, faults), in_tensor_order(faults));
        let spectrum = FixedSpectrum::new(faults, self.stage.operations());
        let means =
            rows.means((&generators, Effect::NONE), faults.checks, &spectrum, self.control)?;
        Ok(RawSums::of_means(means, rows.rounding(), self.possible.classes))
    }

    fn cost(&self) -> (f64, usize) {
        (Shape::new(self.stage.code(), 1).noisy_products(), self.stage.code().k())
    }
}
