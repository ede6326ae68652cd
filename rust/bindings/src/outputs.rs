//! The error of what a sequence delivers, as a target measures it.

use crate::noise::{SourceFields, channels, source};
use crate::runtime::interruptible;
use crate::stages::{Stage, unwrapped};
use pyo3::prelude::*;
use qedd_core::models::{AnyEvaluator, Metric, ModelName};

/// The error of the last level in `metric`, and whether it is exact rather than an upper bound.
/// `inputs` are the first level's pairs, if they are unequal.
#[pyfunction]
pub fn output_error(
    py: Python,
    sequence: Vec<Stage>,
    noise: SourceFields,
    model: String,
    metric: String,
    inputs: Vec<[f64; 3]>,
) -> PyResult<(f64, bool)> {
    interruptible(py, None, None, move |control| {
        let (source, sequence) = (&source(noise)?, &unwrapped(sequence));
        let (metric, inputs) = (Metric::named(&metric)?, &channels(inputs)?);
        let last = |evaluator: &dyn AnyEvaluator| evaluator.last(source, sequence);
        let last = ModelName::named(&model)?
            .with_evaluator(control, metric.detail(), inputs, last)?
            .outcome;
        Ok((metric.error(last.block_error, last.block_size, last.worst_marginal), last.exact))
    })
}
