//! What can go wrong: Pauli noise on the input pairs, and faults in the nodes' own operations.

mod channel;
mod operations;

pub use channel::{Channel, Source, werner};
pub use operations::Operations;
