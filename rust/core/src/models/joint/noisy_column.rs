//! A level with faults on single pairs, with the tensor of its outputs.

use super::noisy_fourier::in_tensor_order;
use super::precision::{Cancelling, Delivered, Unsettled, products};
use super::tensor::Tensor;
use crate::Result;
use crate::circuits::{Effect, Faults, Program};
use crate::control::Control;
use crate::limits::MAX_TENSOR_PAIRS;
use crate::models::column::Column;
use crate::models::faults::{Carried, FineSpectrum, Rows, carry, possibilities};
use crate::models::stage::Stage;
use crate::models::sums::Pairs;
use crate::simd::Possible;
use std::sync::Arc;

/// A column that is too wide to carry takes a sum of 2^(n + k) terms, up to this many bits.
const SUMMED_BITS: usize = 28;

pub struct NoisyColumn<'a> {
    pairs: Vec<[f64; 4]>,
    stage: &'a Stage,
    faults: Faults,
    /// Nothing, if it is too wide to carry.
    program: Option<Program>,
    possible: Column<Possible>,
    control: &'a Control,
}

impl<'a> NoisyColumn<'a> {
    /// `rows` has one pair for all, or one for each. Nothing, if the tensor is past the limits.
    pub fn new(
        rows: &[Arc<Tensor>],
        stage: &'a Stage,
        control: &'a Control,
    ) -> Result<Option<Self>> {
        let (n, k) = (stage.code().n(), stage.code().k());
        if k > MAX_TENSOR_PAIRS {
            return Ok(None);
        }
        let pairs: Vec<_> =
            rows.iter().cycle().take(n).map(|row| [0, 1, 2, 3].map(|l| row.p[l])).collect();
        let circuit = stage.circuit(control)?;
        let program =
            Some(Program::of(&circuit)).filter(|program| program.width() < MAX_TENSOR_PAIRS);
        let faults = Faults::of(&circuit);
        let possible = possibilities(&faults, stage.operations(), Pairs::Each(&pairs).paulis());
        let fits = program.is_some() || n + k <= SUMMED_BITS;
        Ok(fits.then_some(Self { pairs, stage, faults, program, possible, control }))
    }

    fn carried(&self, program: &Program) -> Result<Unsettled> {
        let Carried { errors, reject, .. } =
            carry(1.0, program, Pairs::Each(&self.pairs), self.stage.operations(), self.control)?;
        Ok(Unsettled::of_errors(errors, reject, 0.0, self.possible.classes))
    }

    /// Its sums have no survival.
    pub fn delivered(&self) -> Result<Delivered> {
        let unsettled = match &self.program {
            Some(program) => self.carried(program),
            None => self.for_figures(self.possible),
        };
        Ok(unsettled?.settled(self.possible, 0.0))
    }

    pub fn tensor(&self) -> Result<Option<Tensor>> {
        let unsettled =
            self.program.as_ref().map_or_else(|| self.for_entries(), |p| self.carried(p));
        Ok(unsettled?.into_tensor(0.0))
    }
}

impl Cancelling for NoisyColumn<'_> {
    fn attempt<const N: usize>(&self) -> Result<Unsettled> {
        let faults = &self.faults;
        let (rows, generators) = (Rows::<N>::new(&self.pairs, faults), in_tensor_order(faults));
        let spectrum = FineSpectrum::new(faults, self.stage.operations());
        let means =
            rows.means((&generators, Effect::NONE), faults.checks, &spectrum, self.control)?;
        Ok(Unsettled::of_means(means, rows.rounding(), self.possible.classes))
    }

    fn cost(&self) -> (f64, usize) {
        (products(self.stage, 1), self.stage.code().k())
    }
}
