//! One column of pairs with noisy operations, or with unequal pairs.
//!
//! A Pauli fault anywhere in the circuit has an *effect*: the checks that it flips and the error
//! that it leaves on the outputs. Effects add by XOR, so the result of a column is the sum of many
//! independent effects, and its distribution is a convolution. "Faults" in `docs/proofs.md` has the
//! derivations.
//!
//! Start at [`NoisyCode::sums`]. It asks `method::choose` for one of these methods, and runs it:
//!
//! | module | method | used for |
//! | --- | --- | --- |
//! | `propagate` | convolve directly, gate by gate | narrow circuits |
//! | `fourier` | multiply Fourier transforms, in doubles | most other columns |
//! | `fixed_point` | the same in fixed point | figures that doubles cannot resolve |
//! | `cancellation` | bound the block error | codes with too many parities to sum |
//!
//! Propagation takes 4^m steps for each gate on m live pairs. A Fourier sum has 2^(n - k) terms for
//! each of 3k + 1 cosets, and 2^(n + k) for an exact block error. The low-order cancellations take
//! about n^2 steps. Doubles fail where a figure is far below the expected number of faults, as when
//! the gates are far better than the measurements.
//!
//! These serve other callers:
//!
//! | module | gives | used by |
//! | --- | --- | --- |
//! | `first_order`, `masked_errors` | quick lower bounds | searches, and tests of a bound's tightness |
//! | `row_sets` | a column's sums for each set of depolarized rows | the `twirled` model |
//! | `grid_bound` | a bound on a whole grid, from one column | `twirled` and `joint` |

mod cancellation;
mod first_order;
mod fixed_point;
mod fourier;
mod grid_bound;
mod masked_errors;
mod method;
mod noisy_code;
mod noisy_column;
mod parity_groups;
mod possible;
mod propagate;
mod row_sets;
mod signs;
mod spectrum;
pub mod strings;

pub use cancellation::{Cancellation, Cancellations};
pub use first_order::FirstOrder;
pub use fixed_point::{FixedSpectrum, UnequalPairs, flip_probabilities};
pub use grid_bound::{GridFaults, TwirlFaults};
pub use method::{BOUND_TOLERANCE, Effort, HIGH_ORDER, LOW_ORDER, has_spectrum};
pub use noisy_code::NoisyCode;
pub use possible::possibilities;
pub use propagate::{Propagated, propagate, propagated_sums};
pub use row_sets::SetTable;
pub use spectrum::Spectrum;
