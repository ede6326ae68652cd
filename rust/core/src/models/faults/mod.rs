//! One column of pairs under noisy operations, or of unequal pairs. `docs/operations.md` has the
//! methods.

mod cancellation;
mod close;
mod cosets;
mod first_order;
mod fixed_point;
mod grid_bound;
mod masked_errors;
mod noisy_code;
mod parity_groups;
mod possible;
mod propagate;
mod row_sets;
mod signs;
mod spectrum;
pub mod strings;

pub use cancellation::enumerated::{Undoing, Undone};
pub use cancellation::low_order::Cancellations;
pub use first_order::FirstOrder;
pub use fixed_point::spectrum::{FineSpectrum, fine_misread};
pub use fixed_point::unequal_pairs::Rows;
pub use grid_bound::{GridFaults, TwirlFaults};
pub use noisy_code::{CLOSE, Effort, NoisyCode};
pub use possible::possibilities;
pub use propagate::{Carried, carried_sums, carry};
pub use row_sets::{ERASURE_TIERS, Erasures};
pub use spectrum::Spectrum;

pub use Effort as Bound;
