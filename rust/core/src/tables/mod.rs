//! Counts over a code's stabilizer group, from which the models compute probabilities.
//!
//! None of them depends on the noise. [`Tabulated`] holds those of one code, and builds each on
//! first use.
//!
//! | module | counts | serves |
//! | --- | --- | --- |
//! | [`walk`] | the members of a coset, by their numbers of X, Y and Z | the tables below |
//! | [`enumerator`] | accepted errors, by the MacWilliams transform of those counts | independent pairs |
//! | `macwilliams`, [`dual`] | that transform, and the same sums taken over the stabilizers directly | `enumerator`, and searches |
//! | [`ranks`] | sets of qubits, by the rank of the check matrix on them | twirled rows |
//! | [`survival`] | the same for the checks that are measured early | streamed levels |
//! | [`summary`] | the lowest-order terms, shipped as text | searches |
//!
//! The *composition* of a Pauli string is its numbers of X, Y and Z. On identical independent
//! pairs, the probability of an error depends on nothing else.

pub mod dual;
pub mod enumerator;
pub(crate) mod macwilliams;
pub mod ranks;
pub mod summary;
pub mod survival;
mod tabulated;
pub mod walk;

pub use tabulated::Tabulated;
