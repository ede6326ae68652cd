//! The importance sampler of rare logical errors.

use crate::runtime::without_gil;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use qedd_core::rare::{self, ErrorModel, Shots, TILTS, Tilt};

type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "qedd._core")]
pub struct Sampler(rare::Sampler);

#[pymethods]
impl Sampler {
    /// Takes a flattened detector error model, the graph (0 or 1) of each detector, and each tilt's
    /// strength and length factor.
    #[new]
    fn new(py: Python, model: &str, graph_of: &[u8], tilts: [(f64, f64); TILTS]) -> PyResult<Self> {
        let tilts = tilts.map(|(strength, length_factor)| Tilt { strength, length_factor });
        without_gil(py, || {
            Ok(Self(rare::Sampler::new(ErrorModel::parse(model, graph_of)?, &tilts)))
        })
    }

    /// For each graph: its number of detectors, the two ends of each edge in turn, and each edge's
    /// probability. The observable is the node after the detectors, and the boundary comes last.
    fn graphs<'py>(&self, py: Python<'py>) -> [(usize, Array<'py, usize>, Array<'py, f64>); 2] {
        self.0.graphs().each_ref().map(|graph| {
            let ends = PyArray1::from_iter(py, graph.edges.iter().flat_map(|edge| edge.ends));
            let probabilities = graph.edges.iter().map(|edge| edge.probability());
            (graph.detectors, ends, PyArray1::from_iter(py, probabilities))
        })
    }

    /// Returns the bit-packed syndromes of each graph, and the weights.
    fn sample<'py>(
        &self,
        py: Python<'py>,
        shots: u16,
        seed: u64,
        batch: u64,
    ) -> PyResult<([Array<'py, u8>; 2], Array<'py, f64>)> {
        let Shots { syndromes, weights } =
            without_gil(py, || Ok(self.0.sample(shots.into(), seed, batch)))?;
        Ok((syndromes.map(|rows| rows.into_pyarray(py)), weights.into_pyarray(py)))
    }
}
