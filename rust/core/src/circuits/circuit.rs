//! One node's *unencoding* circuit for a stabilizer code.
//!
//! The circuit maps each check of the code to a Pauli on one qubit, which is measured, and each
//! logical qubit to one of the remaining qubits, which are the outputs. Every two-qubit gate is a
//! controlled Pauli. One-qubit rotations are taken to be free, so they appear only as the Paulis of
//! the gates and measurements. A Pauli is a number from 0 to 3, for I, X, Y and Z, and XOR
//! multiplies two up to a phase.

use crate::Result;
use crate::algebra::Orientation;
use crate::error::choose;

/// When a level measures its checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// All together, once every input pair has arrived.
    Batch,
    /// Each as soon as the pairs that it acts on have arrived, which frees its qubit for the next
    /// pair.
    Streamed,
}

impl Schedule {
    pub const NAMES: [(&str, Self); 2] = [("batch", Self::Batch), ("streamed", Self::Streamed)];

    pub fn named(name: &str) -> Result<Self> {
        choose("schedule", name, &Self::NAMES)
    }
}

/// The controlled Pauli C(P, Q), which applies Q to the second qubit if P is -1 on the first.
///
/// It is symmetric: an error that anticommutes with the gate's Pauli on either qubit is multiplied
/// by the gate's Pauli on the other. CX is C(Z, X), and CZ is C(Z, Z).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Controlled {
    pub qubits: [usize; 2],
    /// P and Q. Neither is the identity.
    pub paulis: [usize; 2],
}

/// The gates, or the measurements, that happen at one time. No qubit takes part in two of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layer {
    /// The qubits that receive their input pairs just before this layer.
    pub arrivals: Vec<usize>,
    pub gates: Vec<Controlled>,
    /// Each qubit that is measured, with the Pauli that is measured on it.
    pub checks: Vec<(usize, usize)>,
}

/// An unencoding circuit on `n` qubits, where qubit q of the circuit is qubit q of the code. Each
/// qubit arrives once, and is then either measured once or is an output.
///
/// ```
/// use qedd_core::circuits::{Schedule, unencoding};
/// use qedd_core::codes::parse_code;
///
/// let circuit = unencoding(&parse_code("[5,1,5]_Z")?, Schedule::Streamed)?;
/// assert_eq!((circuit.gate_count(), circuit.layers[0].arrivals.len()), (4, 2));
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Circuit {
    pub n: usize,
    pub layers: Vec<Layer>,
    /// For each logical qubit, the qubit on which it ends, and the Paulis there that are its X, Y
    /// and Z.
    pub outputs: Vec<(usize, Orientation)>,
}

impl Layer {
    /// A layer with nothing but arrivals takes no time, so no qubit is idle in it.
    pub fn takes_time(&self) -> bool {
        !(self.gates.is_empty() && self.checks.is_empty())
    }
}

impl Circuit {
    /// The number of layers of two-qubit gates.
    pub fn depth(&self) -> usize {
        self.layers.iter().filter(|layer| !layer.gates.is_empty()).count()
    }

    pub fn gate_count(&self) -> usize {
        self.layers.iter().map(|layer| layer.gates.len()).sum()
    }

    /// The circuit of the same code with its Paulis permuted by `orientation`. Only the Paulis of
    /// the gates and measurements change.
    pub fn oriented(&self, orientation: Orientation) -> Self {
        let mut circuit = self.clone();
        for layer in &mut circuit.layers {
            let of_gates = layer.gates.iter_mut().flat_map(|gate| &mut gate.paulis);
            for pauli in of_gates.chain(layer.checks.iter_mut().map(|check| &mut check.1)) {
                *pauli = orientation.image(*pauli);
            }
        }
        for (_, frame) in &mut circuit.outputs {
            *frame = orientation.inverse().then(*frame).then(orientation);
        }
        circuit
    }

    /// For each layer, the qubits that hold a pair but have no gate or measurement in it.
    pub fn idlers(&self) -> impl Iterator<Item = Vec<usize>> {
        let (mut live, mut busy_in) = (Vec::new(), vec![usize::MAX; self.n]);
        self.layers.iter().enumerate().map(move |(i, layer)| {
            live.extend(&layer.arrivals);
            live.retain(|&qubit| layer.checks.iter().all(|check| check.0 != qubit));
            layer.gates.iter().flat_map(|gate| gate.qubits).for_each(|qubit| busy_in[qubit] = i);
            let idles = |&qubit: &usize| layer.takes_time() && busy_in[qubit] != i;
            live.iter().copied().filter(idles).collect()
        })
    }
}
