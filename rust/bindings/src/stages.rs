//! A stage, which is a code with its schedule and its faults, and the circuits of codes and twirls.

use crate::codes::Code;
use crate::runtime::{interruptible_scoped, to_python, without_gil};
use pyo3::prelude::*;
use qedd_core::algebra::{Trellis, X, Z};
use qedd_core::circuits::{self, Circuit, Schedule, best_attempt};
use qedd_core::codes::Kind;
use qedd_core::control::Control;
use qedd_core::noise::{Channel, Operations};
use qedd_core::tables::Tabulated;
use qedd_core::{Result, models};

/// The gate and measurement errors, and the idle px, py and pz.
pub type OperationFields = (f64, f64, f64, f64, f64);
/// One layer: the qubits that arrive, the two qubits and two Paulis of each gate, the qubit and
/// Pauli of each measurement, and the idle qubits.
type Layer = (Vec<usize>, Vec<(usize, usize, usize, usize)>, Vec<(usize, usize)>, Vec<usize>);
/// A circuit: its layers, and for each output its qubit and the Paulis there that are its X and Z.
type Layers = (Vec<Layer>, Vec<(usize, usize, usize)>);

pub fn operations((gate, measure, px, py, pz): OperationFields) -> Result<Operations> {
    Operations::new(gate, measure, Channel::new(px, py, pz)?)
}

/// A stage caches its circuit and its tables, so Python holds on to it between calls.
#[pyclass(frozen, from_py_object, module = "qedd._core")]
#[derive(Clone)]
pub struct Stage(models::Stage);

pub fn unwrapped(stages: Vec<Stage>) -> Vec<models::Stage> {
    stages.into_iter().map(|stage| stage.0).collect()
}

#[pymethods]
impl Stage {
    #[new]
    fn new(py: Python, code: Code, schedule: &str) -> PyResult<Self> {
        without_gil(py, || Ok(Self(models::Stage::scheduled(code.0, Schedule::named(schedule)?))))
    }

    /// The layers that the paper allows for unencoding an [[n, k]] code.
    #[staticmethod]
    fn paper_depth(n: usize, k: usize) -> usize {
        circuits::paper_depth(n, k)
    }

    fn with_operations(&self, fields: OperationFields) -> PyResult<Self> {
        Ok(Self(self.0.with_operations(operations(fields).map_err(to_python)?)))
    }

    #[getter]
    fn check_ends(&self) -> Vec<usize> {
        self.0.check_ends().to_vec()
    }

    fn circuit(&self, py: Python) -> PyResult<Layers> {
        interruptible_scoped(py, None, |control| self.0.circuit(control).map(layers))
    }
}

fn layers(circuit: Circuit) -> Layers {
    let layers = circuit.layers.iter().zip(circuit.idlers()).map(|(layer, idlers)| {
        let gates =
            layer.gates.iter().map(|g| (g.qubits[0], g.qubits[1], g.paulis[0], g.paulis[1]));
        (layer.arrivals.clone(), gates.collect(), layer.checks.clone(), idlers)
    });
    let outputs =
        circuit.outputs.iter().map(|&(qubit, frame)| (qubit, frame.image(X), frame.image(Z)));
    (layers.collect(), outputs.collect())
}

/// The circuit of a Clifford. `images` holds the images of X and Z on each qubit in turn, with one
/// byte for each Pauli.
#[pyfunction]
pub fn twirl_circuit(py: Python, images: Vec<Vec<u8>>) -> PyResult<Layers> {
    without_gil(py, || Ok(layers(circuits::twirl(&images))))
}

/// The order of arrival that a beam search of this width finds, for `orders.txt`. A code of a
/// family needs none.
#[pyfunction]
pub fn search_order(py: Python, code: Code, width: usize) -> PyResult<Option<Vec<usize>>> {
    without_gil(py, || match code.0.kind() {
        Kind::Explicit(explicit) => Ok(Some(Trellis::search(explicit, width).order)),
        _ => Ok(None),
    })
}

/// The number of the best candidate circuit, for `attempts.txt`.
#[pyfunction]
pub fn search_attempts(py: Python, code: Code, schedule: &str, effort: u32) -> PyResult<u32> {
    without_gil(py, || Ok(best_attempt(&code.0, Schedule::named(schedule)?, effort)))
}

/// What a search reads of a code before it builds the code's tables, for `summaries.txt`.
#[pyfunction]
pub fn summarize(py: Python, code: Code) -> PyResult<Option<String>> {
    without_gil(py, || match code.0.kind() {
        Kind::Explicit(explicit) => Tabulated::summary(explicit, &Control::default()).map(Some),
        _ => Ok(None),
    })
}
