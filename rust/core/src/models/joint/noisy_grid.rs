//! A noisy level on rows of several pairs, by Fourier sums over the parities of the whole grid.
//!
//! Acceptance takes only the parities of the checks. If those of the outputs fit too, their transform
//! is the output tensor, and the level is exact. Otherwise `cancellation` bounds the block error. See
//! "Fixed point" in `docs/proofs.md`.

use super::cancellation::GridCancellations;
use super::fourier;
use super::method::Shape;
use super::noisy_fourier::GridParities;
use super::precision::{FixedPointLevel, LevelSums, RawSums};
use super::tensor::Tensor;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::control::Control;
use crate::models::column::Column;
use crate::models::faults::{self, FixedSpectrum, Spectrum};
use crate::models::stage::Stage;
use crate::models::sums;
use crate::simd::Possible;
use crate::tables::survival::{by_row, early_segments};

/// A stage and the tensor of its input rows, for which [`Shape::noisy_syndromes_fit`] holds.
pub struct NoisyGrid<'a> {
    input: &'a Tensor,
    stage: &'a Stage,
    /// The faults of one column.
    spectrum: Spectrum,
    control: &'a Control,
}

/// The sum over every parity.
struct ExactSum<'a> {
    grid: &'a NoisyGrid<'a>,
    /// The Paulis that an output can have.
    paulis: [Possible; 4],
}

/// The sum over the parities of the checks, with a bound on the block error.
struct BoundedSum<'a> {
    grid: &'a NoisyGrid<'a>,
    /// The probability to accept with an error, with perfect operations.
    perfect_undetected: f64,
}

impl<'a> NoisyGrid<'a> {
    pub fn new(input: &'a Tensor, stage: &'a Stage, control: &'a Control) -> Result<Self> {
        let spectrum = Spectrum::new(&stage.circuit(control)?, stage.operations());
        Ok(Self { input, stage, spectrum, control })
    }

    fn parities<const N: usize>(&self) -> (GridParities<'_, N>, FixedSpectrum<N>) {
        let faults = &self.spectrum.faults;
        (
            GridParities::new(self.input, faults, self.control),
            FixedSpectrum::new(faults, self.stage.operations()),
        )
    }

    /// The [`crate::models::Outcome::survival`] of a streamed level.
    pub fn survival(&self) -> Result<Vec<f64>> {
        let (n, ends) = (self.stage.code().n(), self.stage.check_ends());
        if early_segments(n, ends).next().is_none() {
            return Ok(Vec::new());
        }
        let (parities, spectrum) = self.parities::<2>();
        let passing = early_segments(n, ends)
            .map(|(_, checks)| Ok(parities.passing(checks, &spectrum)?.to_probability()));
        Ok(by_row(n, ends, passing.collect::<Result<Vec<_>>>()?))
    }

    /// The level on pairs that can have the Paulis marked in `inputs`, by the exact sum if `is_exact`.
    /// Nothing, if the precision that it needs does not fit in memory.
    pub fn sums(&self, inputs: [Possible; 4], is_exact: bool) -> Result<Option<LevelSums>> {
        let Self { input, stage, control, .. } = *self;
        let possible = faults::possibilities(&self.spectrum.faults, stage.operations(), inputs);
        let raw = if is_exact {
            ExactSum { grid: self, paulis: possible.classes }.for_figures(possible)?
        } else {
            let if_perfect = sums::possibilities(stage.code(), inputs);
            let Some((mut perfect, _)) =
                fourier::sums(input, stage.code(), &if_perfect, false, control)?
            else {
                return Ok(None);
            };
            perfect.bound_underflows(if_perfect);
            BoundedSum { grid: self, perfect_undetected: perfect.undetected }
                .for_figures(possible)?
        };
        let mut level = raw.finish(possible, input.rounding_in(stage.code()));
        level.sums.survival = self.survival()?;
        Ok(Some(level))
    }

    /// The output tensor, for a level that the exact sum fits and whose outputs can have these `paulis`.
    pub fn tensor(&self, paulis: [Possible; 4]) -> Result<Option<Tensor>> {
        let raw = ExactSum { grid: self, paulis }.for_entries()?;
        Ok(raw.into_tensor(self.input.rounding_in(self.stage.code())))
    }
}

impl FixedPointLevel for ExactSum<'_> {
    fn with_words<const N: usize>(&self) -> Result<RawSums> {
        let (parities, spectrum) = self.grid.parities::<N>();
        let (means, units) = (parities.of_outputs(&spectrum)?, parities.rounding());
        // Its table may be as large as the tensor that is about to be built.
        drop(parities);
        Ok(RawSums::of_means(means, units, self.paulis))
    }

    fn cost(&self) -> (f64, usize) {
        let shape = Shape::new(self.grid.stage.code(), self.grid.input.pairs as u64);
        (shape.noisy_products(), shape.k * shape.width)
    }
}

impl FixedPointLevel for BoundedSum<'_> {
    fn with_words<const N: usize>(&self) -> Result<RawSums> {
        let NoisyGrid { input, stage, ref spectrum, control } = *self.grid;
        let ((parities, signs), checks) = (self.grid.parities::<N>(), spectrum.faults.checks);
        let grid = GridCancellations {
            input,
            stage,
            spectrum,
            accept: parities.passing(checks, &signs)?,
            perfect_accept: parities.passing(checks, &FixedSpectrum::PERFECT)?,
            perfect_undetected: self.perfect_undetected,
            control,
        };
        let units = parities.rounding();
        drop(parities);
        let (undetected, rounding) = grid.undetected(units)?;
        let (accept, reject) =
            (grid.accept.to_probability(), (Fixed::ONE - grid.accept).to_probability());
        let column = Column { accept, reject, undetected, classes: [1.0; 4] };
        Ok(RawSums { column, tensor: None, rounding })
    }

    fn cost(&self) -> (f64, usize) {
        let (code, width) = (self.grid.stage.code(), self.grid.input.pairs);
        ((((code.n() - code.k()) * width) as f64).exp2() * code.n() as f64, width)
    }
}
