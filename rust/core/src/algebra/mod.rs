//! Pauli strings, stabilizer groups, and the arithmetic that their sums need.

pub(crate) mod binomial;
pub(crate) mod fixed;
mod orientation;
mod pauli;
mod stabilizer;
mod trellis;
pub(crate) mod walsh;

pub use orientation::Orientation;
pub use pauli::{I, LETTERS, PauliString, Span, X, Y, Z, anticommute};
pub(crate) use pauli::{pivots, reduce, syndromes};
pub use stabilizer::StabilizerCode;
pub(crate) use stabilizer::standard_logicals;
pub use trellis::{Trellis, peak, segments};
