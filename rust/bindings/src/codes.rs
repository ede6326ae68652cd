//! Codes, the parser of their names, and the list of shipped codes.

use crate::runtime::{to_python, under_gil, without_gil};
use pyo3::prelude::*;
use qedd_core::algebra::{Orientation, PAULI_NAMES, StabilizerCode, peak};
use qedd_core::codes::{self, Family, Kind, distances, shipped};

#[pyclass(frozen, from_py_object, module = "qedd._core")]
#[derive(Clone)]
pub struct Code(pub codes::Code);

pub fn unwrapped(codes: Vec<Code>) -> Vec<codes::Code> {
    codes.into_iter().map(|code| code.0).collect()
}

pub fn wrapped(codes: Vec<codes::Code>) -> Vec<Code> {
    codes.into_iter().map(Code).collect()
}

#[pymethods]
impl Code {
    #[new]
    fn new(py: Python, name: &str) -> PyResult<Self> {
        under_gil(py, || codes::parse_code(name).map(Self))
    }

    #[staticmethod]
    fn from_stabilizers(
        py: Python,
        checks: Vec<String>,
        logicals: Option<(Vec<String>, Vec<String>)>,
    ) -> PyResult<Self> {
        let code = without_gil(py, || {
            let code = StabilizerCode::parse(&checks)?;
            Ok(codes::users_code(match logicals {
                Some((xs, zs)) => code.with_logicals(&xs, &zs)?,
                None => code,
            }))
        })?;
        under_gil(py, || Ok(Self(codes::adopt(code))))
    }

    /// The same for every name of one code.
    #[getter]
    fn identity(&self) -> String {
        self.0.identity()
    }

    #[getter]
    fn name(&self) -> String {
        self.0.to_string()
    }

    /// n, k and d.
    #[getter]
    fn parameters(&self) -> (usize, usize, usize) {
        (self.0.n(), self.0.k(), self.0.label().d)
    }

    #[getter]
    fn kind(&self) -> &'static str {
        match self.0.kind() {
            Kind::Family(Family::Repetition) => "repetition",
            Kind::Family(Family::SingleCheck) => "single-check",
            Kind::Family(Family::Parity) => "parity",
            Kind::Parameters => "parameters",
            Kind::Explicit(_) if self.0.label().is_users() => "user",
            Kind::Explicit(_) if self.0.label().classical => "classical",
            Kind::Explicit(_) => "quantum",
        }
    }

    #[getter]
    fn constructible(&self) -> bool {
        self.0.is_constructible()
    }

    #[getter]
    fn best_known_distance(&self) -> Option<usize> {
        distances::best_known(self.0.n(), self.0.k())
    }

    /// The checks, the logical X and the logical Z.
    fn operators(&self, py: Python) -> PyResult<[Vec<String>; 3]> {
        without_gil(py, || {
            codes::require_stabilizers(&self.0)?;
            let all = self.0.operators();
            let text =
                |paulis: Vec<u8>| paulis.into_iter().map(|l| PAULI_NAMES[usize::from(l)]).collect();
            Ok([all.checks, all.logical_x, all.logical_z]
                .map(|rows| rows.into_iter().map(text).collect()))
        })
    }

    /// The order in which the qubits arrive, and the most that are held at once, when the code is
    /// streamed.
    fn streaming(&self, py: Python) -> PyResult<(Vec<usize>, usize)> {
        without_gil(py, || {
            codes::require_stabilizers(&self.0)?;
            Ok((self.0.arrival_order(), peak(self.0.n(), &self.0.check_ends())))
        })
    }

    #[getter]
    fn twirls_to_werner(&self) -> bool {
        self.0.twirls_to_werner()
    }

    /// The code in all six orientations, the identity first.
    fn orientations(&self) -> Vec<Self> {
        Orientation::ALL.map(|o| Self(self.0.oriented(o))).to_vec()
    }
}

#[pyfunction]
pub fn parse_sequence(py: Python, text: &str) -> PyResult<Vec<Code>> {
    under_gil(py, || codes::parse_sequence(text).map(wrapped))
}

/// Each shipped code with its recipe.
#[pyfunction]
pub fn shipped_codes(py: Python) -> PyResult<Vec<(Code, &'static str)>> {
    without_gil(py, || Ok(shipped::all().into_iter().map(|s| (Code(s.code), s.recipe)).collect()))
}

/// The option that `word` names, or an error that suggests the nearest.
#[pyfunction]
pub fn choose(what: &str, word: &str, options: Vec<String>) -> PyResult<String> {
    let options: Vec<(&str, &str)> = options.iter().map(|o| (o.as_str(), o.as_str())).collect();
    qedd_core::error::choose(what, word, &options).map(str::to_owned).map_err(to_python)
}
