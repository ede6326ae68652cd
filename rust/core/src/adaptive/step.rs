//! The instructions that the controller gives to the nodes, and what their gates do to an error.

use crate::algebra::{PAULI_NAMES, X, Y, anticommute};
use crate::noise::Operations;
use crate::{Error, Result};
use std::fmt;

/// One instruction for both nodes. A slot is the place for one pair in the buffer.
#[derive(Clone, Debug, PartialEq)]
pub enum ControllerStep {
    /// Put a raw pair in this slot.
    Load(usize),
    /// Run a circuit, measure one slot, and report whether the nodes' bits differ.
    Measure(Measurement),
    /// Discard the pairs in these slots.
    Drop(Vec<usize>),
    /// Bob applies the Pauli `correction[i]` to `slots[i]`, and the pairs leave the buffer.
    Deliver { slots: Vec<usize>, correction: Vec<usize> },
}

/// One of Alice's gates, on slots. Bob applies its complex conjugate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gate {
    H(usize),
    S(usize),
    SDag(usize),
    /// A controlled Pauli, as two slots with a Pauli each. An error that anticommutes with the
    /// Pauli on one slot is multiplied by the Pauli on the other. CX has Z and X.
    Controlled([(usize, usize); 2]),
    /// The end of a layer of two-qubit gates.
    Tick,
}

impl Gate {
    /// The gate with this name in Stim: H, S, S_DAG, or a controlled Pauli such as XCZ.
    pub fn named(name: &str, qubits: &[usize]) -> Result<Self> {
        let pauli =
            |c: u8| PAULI_NAMES.iter().skip(1).position(|&l| l == char::from(c)).map(|i| i + 1);
        let controlled = |p, q, u, v| Some(Self::Controlled([(u, pauli(p)?), (v, pauli(q)?)]));
        let gate = match (name.as_bytes(), qubits) {
            (b"H", &[q]) => Some(Self::H(q)),
            (b"S", &[q]) => Some(Self::S(q)),
            (b"S_DAG", &[q]) => Some(Self::SDag(q)),
            (&[p, b'C', q], &[u, v]) => controlled(p, q, u, v),
            _ => None,
        };
        gate.ok_or_else(|| Error::Input(format!("a source cannot use the gate {name}")))
    }

    /// The same gate, with each slot i replaced by `slots[i]`.
    pub fn on(self, slots: &[usize]) -> Self {
        match self {
            Self::H(q) => Self::H(slots[q]),
            Self::S(q) => Self::S(slots[q]),
            Self::SDag(q) => Self::SDag(slots[q]),
            Self::Controlled(ends) => Self::Controlled(ends.map(|(q, pauli)| (slots[q], pauli))),
            Self::Tick => Self::Tick,
        }
    }

    /// Conjugates an error by the gate. `error` holds the Pauli on each slot.
    pub fn propagate(self, error: &mut [usize]) {
        match self {
            Self::H(q) => error[q] ^= (error[q] & 1) << 1,
            Self::S(q) | Self::SDag(q) => error[q] = [0, 2, 1, 3][error[q]],
            Self::Controlled([(u, p), (v, q)]) => {
                let gains = (anticommute(error[v], q), anticommute(error[u], p));
                error[u] ^= p * usize::from(gains.0);
                error[v] ^= q * usize::from(gains.1);
            }
            Self::Tick => {}
        }
    }
}

/// Alice's circuit, after which both nodes measure `slot` in Z.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    pub gates: Vec<Gate>,
    pub slot: usize,
}

impl Measurement {
    pub fn two_qubit_gates(&self) -> usize {
        self.gates.iter().filter(|gate| matches!(gate, Gate::Controlled(_))).count()
    }

    pub fn layers(&self) -> usize {
        self.gates.iter().filter(|&&gate| gate == Gate::Tick).count()
    }

    /// A union bound on the chance of any fault at either node, with `live` pairs in the buffer.
    /// The measurement is a layer of its own, in which the other pairs are idle.
    pub fn fault_probability(&self, operations: &Operations, live: usize) -> f64 {
        let gates = self.two_qubit_gates();
        let idle_places = (self.layers() + 1) * live - 2 * gates - 1;
        let idling = idle_places as f64 * operations.idle.error();
        2.0 * (gates as f64 * operations.gate + operations.measure + idling)
    }

    /// Whether the nodes' bits differ, if the pairs have this error after the circuit.
    pub fn outcome(&self, error: &[usize]) -> bool {
        matches!(error[self.slot], X | Y)
    }
}

/// Stim's format. The only complex gates are S and S_DAG, so swapping them gives Bob's circuit.
impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.gates.iter().try_for_each(|gate| match *gate {
            Gate::H(q) => writeln!(f, "H {q}"),
            Gate::S(q) => writeln!(f, "S {q}"),
            Gate::SDag(q) => writeln!(f, "S_DAG {q}"),
            Gate::Tick => writeln!(f, "TICK"),
            Gate::Controlled(ends @ [(u, _), (v, _)]) => {
                let turned = || ends.iter().filter(|end| end.1 == Y);
                let [p, q] = ends.map(|(_, pauli)| PAULI_NAMES[if pauli == Y { X } else { pauli }]);
                turned().try_for_each(|end| writeln!(f, "S_DAG {}", end.0))?;
                writeln!(f, "{}C{q} {u} {v}", if p == 'Z' { "" } else { "X" })?;
                turned().try_for_each(|end| writeln!(f, "S {}", end.0))
            }
        })
    }
}
