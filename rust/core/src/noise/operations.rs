//! The faults of the nodes' own gates, measurements and memories.
//!
//! Alice runs a circuit and Bob its conjugate, so a Pauli fault at either node acts on the pairs'
//! error in the same way. The models see only the product of the two nodes' faults.

use super::channel::Channel;
use crate::Result;
use crate::error::refuse;

/// What each node suffers by itself. One-qubit Cliffords are free.
///
/// ```
/// use qedd_core::noise::{Channel, Operations};
///
/// // A check compares two bits, and is wrong if just one of them flips.
/// let operations = Operations::new(0.0, 0.25, Channel::NOISELESS)?;
/// assert_eq!(operations.check_flip(), 2.0 * 0.25 * 0.75);
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Operations {
    /// The chance of one of the 15 errors after a two-qubit gate.
    pub gate: f64,
    /// The chance that a measured bit flips.
    pub measure: f64,
    /// On each live qubit that a layer leaves alone.
    pub idle: Channel,
}

impl Operations {
    pub const PERFECT: Self = Self { gate: 0.0, measure: 0.0, idle: Channel::NOISELESS };

    pub fn new(gate: f64, measure: f64, idle: Channel) -> Result<Self> {
        for (name, value, most) in [("gate", gate, 15.0 / 16.0), ("measure", measure, 0.5)] {
            if !(0.0..=most).contains(&value) {
                refuse!(
                    "{name} = {value:?} must be an error from 0 to {most}, such as 1e-3. Is it a fidelity?"
                );
            }
        }
        Ok(Self { gate, measure, idle })
    }

    #[inline]
    pub fn is_perfect(&self) -> bool {
        self.measure == 0.0 && self.can_only_misread()
    }

    /// Whether gates and waits are perfect.
    #[inline]
    pub fn can_only_misread(&self) -> bool {
        self.gate == 0.0 && self.idle.error() == 0.0
    }

    /// The chance that a gate leaves its two pairs with a uniform Pauli, the identity included.
    pub fn gate_spread(&self) -> f64 {
        let one_node = self.gate * 16.0 / 15.0;
        one_node * (2.0 - one_node)
    }

    /// The chance that a check reads wrongly.
    pub fn check_flip(&self) -> f64 {
        2.0 * self.measure * (1.0 - self.measure)
    }

    /// The logarithm of the chance that none of so many checks does.
    pub fn read_rightly(&self, checks: f64) -> f64 {
        checks * (-self.check_flip()).ln_1p()
    }

    /// What one idle layer does to a pair.
    pub fn pair_idle(&self) -> Channel {
        self.idle.then(&self.idle)
    }
}
