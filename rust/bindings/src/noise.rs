//! Converts Python's tuples to channels and sources, which checks their values.

use crate::runtime::to_python;
use pyo3::prelude::*;
use qedd_core::Result;
use qedd_core::noise::{Channel, Source};

/// px, py, pz and the rejection rate.
pub type SourceFields = (f64, f64, f64, f64);

pub fn source((px, py, pz, rejection): SourceFields) -> Result<Source> {
    Source::new(Channel::new(px, py, pz)?, rejection)
}

pub fn channels(triples: Vec<[f64; 3]>) -> Result<Vec<Channel>> {
    triples.into_iter().map(|[px, py, pz]| Channel::new(px, py, pz)).collect()
}

#[pyfunction]
pub fn check_channel(px: f64, py: f64, pz: f64) -> PyResult<()> {
    Channel::new(px, py, pz).map(drop).map_err(to_python)
}

/// The probability of each of X, Y and Z in the depolarizing channel with this error.
#[pyfunction]
pub fn depolarizing(error: f64) -> PyResult<f64> {
    Channel::depolarizing(error).map(|channel| channel.0[1]).map_err(to_python)
}

#[pyfunction]
pub fn bias(px: f64, py: f64, pz: f64) -> PyResult<(f64, usize)> {
    Channel::new(px, py, pz).map(|channel| channel.bias()).map_err(to_python)
}
