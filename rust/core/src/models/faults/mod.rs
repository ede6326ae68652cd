//! One column of pairs under noisy operations, or of unequal pairs. `docs/operations.md` has the
//! methods.

mod carry;
mod close;
mod cosets;
mod erasures;
mod fine_spectrum;
mod fine_sums;
mod first_order;
mod grid;
mod light;
mod means;
mod noisy_code;
mod overlooked;
mod possible;
mod rows;
mod signs;
mod spectrum;
pub mod strings;
mod undone;
mod unequal;

pub use carry::{Carried, carried_sums, carry};
pub use erasures::{ERASURE_TIERS, Erasures};
pub use fine_spectrum::{FineSpectrum, fine_misread};
pub use first_order::FirstOrder;
pub use grid::{GridFaults, TwirlFaults};
pub use light::Cancellations;
pub use noisy_code::{CLOSE, Effort, NoisyCode};
pub use possible::possibilities;
pub use rows::Rows;
pub use spectrum::Spectrum;
pub use undone::{Undoing, Undone};

pub use Effort as Bound;
