//! Adaptive hashing. `docs/adaptive.md` describes it, and `docs/adaptive-proof.md` bounds its error.

mod check;
mod complete_decoder;
mod controller;
mod decoder;
mod error_budget;
mod estimate;
mod initial_policies;
mod kernels;
mod list;
mod list_decoder;
mod policy;
mod posterior;
mod simulate;
mod source;
mod step;
mod targeted_check;
mod tune;

pub use controller::{Controller, Report};
pub use estimate::{Trials, overhead};
pub use policy::Policy;
pub use simulate::{Block, Heralds, play};
pub use source::{Source, Unencoder};
pub use step::{Gate, Measurement, Step};
pub use tune::tune;
