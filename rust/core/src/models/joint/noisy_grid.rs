//! A level on rows of several pairs, with faults or with checks that it passes early.

use super::cancellation::CountedGrid;
use super::fourier;
use super::noisy_fourier::GridParities;
use super::precision::{Cancelling, Delivered, Unsettled, products};
use super::tensor::Tensor;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::control::Control;
use crate::limits::{MAX_CHECKS, MAX_JOINT_WORK, MAX_TENSOR_PAIRS};
use crate::models::column::Column;
use crate::models::faults::{self, FineSpectrum, Spectrum};
use crate::models::stage::Stage;
use crate::models::sums;
use crate::simd::Possible;
use crate::tables::survival::{by_row, early_segments};

pub struct NoisyGrid<'a> {
    input: &'a Tensor,
    stage: &'a Stage,
    spectrum: Spectrum,
    control: &'a Control,
}

struct WithFaults<'a> {
    grid: &'a NoisyGrid<'a>,
    /// What is accepted and wrong with perfect operations, where the outputs are not summed.
    wrong: f64,
    letters: [Possible; 4],
}

impl<'a> NoisyGrid<'a> {
    /// Nothing, if the grid has too many checks or rows.
    pub fn new(input: &'a Tensor, stage: &'a Stage, control: &'a Control) -> Result<Option<Self>> {
        if (stage.code().n() - stage.code().k()) * input.pairs > MAX_CHECKS
            || !stage.noisy().has_spectrum()
        {
            return Ok(None);
        }
        let spectrum = Spectrum::new(&stage.circuit(control)?, stage.operations());
        Ok(Some(Self { input, stage, spectrum, control }))
    }

    /// Whether the error on every output can be summed.
    fn has_outputs(&self) -> bool {
        self.stage.code().k() * self.input.pairs <= MAX_TENSOR_PAIRS
            && products(self.stage, self.input.pairs) <= MAX_JOINT_WORK
    }

    fn parities<const N: usize>(&self) -> (GridParities<'_, N>, FineSpectrum<N>) {
        let faults = &self.spectrum.faults;
        (
            GridParities::new(self.input, faults, self.control),
            FineSpectrum::new(faults, self.stage.operations()),
        )
    }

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

    /// The level with faults, on pairs that can have the letters of `inputs`. Nothing, if it is past
    /// the limits on memory.
    pub fn delivered(&self, inputs: [Possible; 4]) -> Result<Option<Delivered>> {
        let Self { input, stage, control, .. } = *self;
        let possible = faults::possibilities(&self.spectrum.faults, stage.operations(), inputs);
        let mut level = WithFaults { grid: self, wrong: 0.0, letters: possible.classes };
        if !self.has_outputs() {
            let possible = sums::possibilities(stage.code(), inputs);
            let Some((mut perfect, _)) =
                fourier::sums(input, stage.code(), &possible, false, control)?
            else {
                return Ok(None);
            };
            perfect.bound_underflows(possible);
            level.wrong = perfect.undetected;
        }
        let mut delivered =
            level.for_figures(possible)?.settled(possible, input.rounding_in(stage.code()));
        delivered.sums.survival = self.survival()?;
        Ok(Some(delivered))
    }

    /// For a level that [`Self::has_outputs`], which can have these `letters`.
    pub fn tensor(&self, letters: [Possible; 4]) -> Result<Option<Tensor>> {
        let unsettled = WithFaults { grid: self, wrong: 0.0, letters }.for_entries()?;
        Ok(unsettled.into_tensor(self.input.rounding_in(self.stage.code())))
    }
}

impl Cancelling for WithFaults<'_> {
    fn attempt<const N: usize>(&self) -> Result<Unsettled> {
        let (parities, spectrum) = self.grid.parities::<N>();
        let units = parities.rounding();
        if self.grid.has_outputs() {
            let means = parities.of_outputs(&spectrum)?;
            drop(parities);
            return Ok(Unsettled::of_means(means, units, self.letters));
        }
        let checks = self.grid.spectrum.faults.checks;
        let accept = parities.passing(checks, &spectrum)?;
        let perfect = parities.passing(checks, &FineSpectrum::PERFECT)?;
        drop(parities);
        let NoisyGrid { input, stage, ref spectrum, control } = *self.grid;
        let counted =
            CountedGrid { input, stage, spectrum, accept, perfect, wrong: self.wrong, control };
        let (undetected, rounding) = counted.undetected(units)?;
        let column = Column {
            accept: accept.to_probability(),
            reject: (Fixed::ONE - accept).to_probability(),
            undetected,
            classes: [1.0; 4],
        };
        Ok(Unsettled { column, tensor: None, rounding })
    }

    fn cost(&self) -> (f64, usize) {
        let (code, width) = (self.grid.stage.code(), self.grid.input.pairs);
        match self.grid.has_outputs() {
            true => (products(self.grid.stage, width), code.k() * width),
            false => ((((code.n() - code.k()) * width) as f64).exp2() * code.n() as f64, width),
        }
    }
}
