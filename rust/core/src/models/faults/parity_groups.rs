//! The sets of parities over which the Fourier methods take means.
//!
//! A *parity* is an XOR of some check results and some bits of the outputs' errors. The probability
//! that a group of parities is all zero is the mean of their expected signs.

use crate::circuits::{Effect, Faults};
use crate::lazy::Lazy;

/// A group of parities, or a union of cosets of the checks' group.
#[derive(Clone, Copy)]
pub enum ParityGroup {
    /// The parities of this many checks, in order of measurement. They give the probability to pass.
    Checks(usize),
    /// Every parity. They give the probability to pass with no error on the outputs.
    All,
    /// For each output, the coset of this one of its three parities. They give the mean channel.
    OnEveryOutput(usize),
    /// The cosets of the three parities of this output. They give that output's error.
    OnOutput(usize),
}

impl ParityGroup {
    /// The generators of the group, and one member of each coset.
    pub fn cosets(self, faults: &Faults) -> (Vec<Effect>, Vec<Effect>) {
        let (all, none) = (faults.generators(), vec![Effect::NONE]);
        let checks = all[..faults.checks].to_vec();
        match self {
            Self::All => (all, none),
            Self::Checks(count) => (all[..count].to_vec(), none),
            Self::OnEveryOutput(p) => {
                (checks, (0..faults.outputs).map(|j| Effect::of_output(j, p)).collect())
            }
            Self::OnOutput(j) => (checks, (1..4).map(|p| Effect::of_output(j, p)).collect()),
        }
    }
}

/// A table for each [`ParityGroup`] of one code, built on first use.
#[derive(Debug, Default)]
pub struct PerGroup<T>(Lazy<Vec<Lazy<T>>>);

impl<T> PerGroup<T> {
    /// The slot of `group`, in a code with `n` inputs and `k` outputs.
    pub fn of(&self, group: ParityGroup, [n, k]: [usize; 2]) -> &Lazy<T> {
        &self.0.get(|| (0..n + 4).map(|_| Lazy::new()).collect())[match group {
            ParityGroup::All => 0,
            ParityGroup::OnEveryOutput(parity) => parity,
            ParityGroup::Checks(count) => 3 + count,
            ParityGroup::OnOutput(output) => 4 + n - k + output,
        }]
    }
}
