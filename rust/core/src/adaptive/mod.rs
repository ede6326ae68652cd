//! Adaptive hashing: distillation that identifies the error on the pairs and corrects it.
//!
//! The nodes load noisy Bell pairs into a buffer and measure parity checks on them, each of which
//! uses up one pair. A decoder keeps a list of the errors that agree with the outcomes so far, each
//! with a weight in proportion to its probability. Once one error is nearly certain, Bob corrects
//! it and the remaining pairs are delivered. All that happens up to one delivery is a *block*,
//! which unlike the block of a code has no fixed size. A block may take several *attempts*. Each
//! starts from an empty buffer, or from a guess at the error that the last attempt lost.
//!
//! `docs/adaptive-protocol.md` describes the protocol, and `docs/adaptive-proof.md` proves that its
//! error meets the target. The proof holds for any policy and for any value of the heuristic
//! constants in this folder, which affect only the number of pairs spent. Unless its comment says
//! otherwise, such a constant is empirical, and no measurement of it is on record.
//!
//! | file | job |
//! | --- | --- |
//! | `controller`, `step` | the state machine that each node runs, and the instructions that it gives |
//! | `policy`, `source` | its settings, and the fixed protocol that prepares each load |
//! | `decoder` | the trait for deciding when to load, check and deliver |
//! | `list_decoder`, `list`, `targeted_check` | that trait with a truncated list of errors |
//! | `record`, `recovery` | the search for a true error that the list has lost |
//! | `complete_decoder`, `posterior` | that trait with a weight for every error |
//! | `error_budget` | the running bound on the chance of a wrong block |
//! | `check`, `kernels` | Pauli checks with their circuits, and the inner loops |
//! | `simulate`, `estimate` | Monte Carlo simulation of a block, and the overhead from many |
//! | `initial_policies`, `tune` | the search for a good policy |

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
mod record;
mod recovery;
mod simulate;
mod source;
mod step;
mod targeted_check;
mod tune;

pub use controller::{Controller, Report};
pub use estimate::{BlockSampler, overhead};
pub use policy::Policy;
pub use simulate::{BlockStatistics, Heralds, simulate_block};
pub use source::{SourceProtocol, Unencoder};
pub use step::{ControllerStep, Gate, Measurement};
pub use tune::tune;
