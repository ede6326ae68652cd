//! Pauli strings, stabilizer groups, and the arithmetic that sums over them need.
//!
//! Nothing here knows about noise or circuits. Paulis are taken up to phase throughout, so those on
//! n qubits form a vector space over GF(2), and a product is an XOR.

pub(crate) mod binomial;
pub(crate) mod compensated;
pub(crate) mod fixed;
mod linear;
mod orientation;
mod pauli;
mod stabilizer;
mod trellis;
pub(crate) mod walsh;

pub(crate) use linear::{coset, eliminate};
pub use orientation::Orientation;
pub use pauli::{I, PAULI_NAMES, PauliString, Span, X, Y, Z, anticommute};
pub(crate) use pauli::{pivots, reduce, syndromes};
pub use stabilizer::StabilizerCode;
pub(crate) use stabilizer::standard_logicals;
pub use trellis::{Trellis, peak, segments};
