//! The vector kernels on their own, for tests and benchmarks.

use crate::runtime::without_gil;
use pyo3::prelude::*;
use qedd_core::algebra::{PauliString, StabilizerCode};
use qedd_core::models::joint;
use qedd_core::simd::Isa;
use qedd_core::tables::walk::{self, CompositionCounts};

/// The instruction sets that run here, from "scalar" to the fastest.
#[pyfunction]
pub fn instruction_sets() -> Vec<&'static str> {
    Isa::available().into_iter().map(|(name, _)| name).collect()
}

/// How many passes over a stabilizer group this process has made.
#[pyfunction]
pub fn cosets_counted() -> u64 {
    walk::calls()
}

/// How many elements of the stabilizer group have each weight.
#[pyfunction]
pub fn stabilizer_weights(py: Python, checks: Vec<String>, isa: &str) -> PyResult<Vec<u32>> {
    without_gil(py, || {
        let code = StabilizerCode::parse(&checks)?;
        let mut census = CompositionCounts::new(code.n);
        census.add_coset(PauliString::IDENTITY, &code.checks, Isa::named(isa)?);
        let of_weight = |w: usize| {
            (0..=w)
                .flat_map(|x| (0..=w - x).map(move |y| (x, y)))
                .map(|(x, y)| census.count(x, y, w - x - y))
                .sum()
        };
        Ok((0..=code.n).map(of_weight).collect())
    })
}

/// The XOR-convolution of `values` with itself.
#[pyfunction]
pub fn convolve(py: Python, values: Vec<f64>, isa: &str) -> PyResult<Vec<f64>> {
    without_gil(py, || Ok(joint::convolve(&values, &values, Isa::named(isa)?)))
}
