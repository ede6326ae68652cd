//! Clifford circuits: how a code's circuit is built, how a user's is read, and what faults do.
//!
//! | file | job |
//! | --- | --- |
//! | `circuit` | one node's circuit for a code, as layers of controlled Paulis |
//! | `tableau`, `elimination`, `synthesis`, `choice` | building that circuit, and choosing among several |
//! | `faults` | what each single fault in it does to the checks and the outputs |
//! | `program` | any purification circuit, as a list of instructions on the errors of its pairs |
//! | `stim/` | reading Alice's circuit from Stim's format, and noticing likely mistakes in it |
//! | `error_model/` | the exact sum over the noise of a whole two-node circuit |

mod choice;
mod circuit;
mod elimination;
mod error_model;
mod faults;
mod program;
mod stim;
mod synthesis;
mod tableau;

pub use choice::{best_attempt, paper_depth, unencoding};
pub use circuit::{Circuit, Controlled, Layer, Schedule};
pub use error_model::{ErrorModel, PostSelected, Symptom};
pub use faults::{Effect, Faults};
pub use program::{Instruction, Program};
pub use stim::{UserCircuit, parse_stim};
pub use synthesis::{most_twirl_gates, twirl};
