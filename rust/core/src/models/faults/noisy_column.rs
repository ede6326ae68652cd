//! The input that the methods for a noisy column share.

use super::spectrum::Spectrum;
use crate::algebra::I;
use crate::circuits::Circuit;
use crate::control::Control;
use crate::models::sums::{ColumnSums, Pairs};
use crate::noise::Operations;

/// One column to evaluate: a circuit, its faults, and the pairs that enter it. All are as the
/// unpermuted code sees them.
#[derive(Clone, Copy)]
pub struct NoisyColumn<'a> {
    pub circuit: &'a Circuit,
    pub operations: &'a Operations,
    pub pairs: Pairs<'a>,
    /// The rows that each check needs. It is empty for a batch.
    pub ends: &'a [usize],
    /// The sums of the same column with perfect operations. A method computes the same set of figures.
    pub perfect: &'a ColumnSums,
    pub control: &'a Control,
}

impl NoisyColumn<'_> {
    /// The numbers of inputs and outputs, n and k.
    pub fn shape(&self) -> [usize; 2] {
        [self.circuit.n, self.circuit.outputs.len()]
    }

    pub fn spectrum(&self) -> Spectrum {
        Spectrum::new(self.circuit, self.operations)
    }

    /// The probability that no input has an error.
    pub fn no_input_error(&self) -> f64 {
        (0..self.circuit.n).map(|input| self.pairs.of(input)[I]).product()
    }

    /// The probability that the error on the inputs is a stabilizer, the identity included.
    pub fn stabilizer_probability(&self) -> f64 {
        self.perfect.column.accept - self.perfect.column.undetected
    }
}
