//! The exact sum over the noise of a whole Stim circuit.

use crate::runtime::{InputError, interruptible};
use pyo3::prelude::*;
use qedd_core::circuits::{ErrorModel, PostSelected, Symptom};

/// Returns the chances to accept and to fail, the error of each set of observables, and whether
/// all are exact. The arguments are those of [`ErrorModel`] and its `post_select`, with each symptom
/// as the little-endian bytes of its words.
#[pyfunction]
pub fn sum_error_model(
    py: Python,
    symptoms: Vec<Vec<u8>>,
    channels: Vec<Vec<(usize, f64)>>,
    observable_sets: Vec<u64>,
) -> PyResult<(f64, f64, Vec<f64>, bool)> {
    let bytes = symptoms.first().map_or(8, Vec::len);
    if bytes == 0
        || !bytes.is_multiple_of(8)
        || symptoms.iter().any(|symptom| symptom.len() != bytes)
    {
        return Err(InputError::new_err("the symptoms must have the same whole number of words"));
    }
    let symptom = |bytes: Vec<u8>| {
        Symptom(bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect())
    };
    let model = ErrorModel { symptoms: symptoms.into_iter().map(symptom).collect(), channels };
    let PostSelected { p_accept, p_fail, errors, exact } =
        interruptible(py, None, None, move |control| model.post_select(&observable_sets, control))?;
    Ok((p_accept, p_fail, errors, exact))
}
