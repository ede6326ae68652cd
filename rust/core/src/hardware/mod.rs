//! Protocols in time and space.
//!
//! - [`pipeline`] simulates a sequence in a buffer of logical qubits.
//! - [`plan`] gives each level a surface-code distance, and counts physical qubits and time.
//! - [`accounting`] says what patches and levels cost, which a plan asks.
//! - [`patches`] has the size and the error of a surface-code patch.

pub mod accounting;
pub mod patches;
pub mod pipeline;
pub mod plan;
