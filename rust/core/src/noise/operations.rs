//! The faults of the nodes' own gates, measurements and memories.
//!
//! Alice runs a circuit and Bob its conjugate, so a Pauli fault at either node acts on the pairs'
//! error in the same way. The models see only the product of the two nodes' faults.

use super::channel::Channel;
use crate::Result;
use crate::error::refuse;

/// The error rates of one node. Both nodes have the same rates, and their faults are independent.
/// One-qubit Cliffords have no faults.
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
    /// The probability that a two-qubit gate is followed by one of the 15 Pauli errors, chosen
    /// uniformly. It is at most 15/16.
    pub gate: f64,
    /// The probability that a measured bit flips. It is at most 1/2.
    pub measure: f64,
    /// The noise on each live qubit that a layer of the circuit does not act on.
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
        self.measure == 0.0 && self.has_only_measurement_errors()
    }

    /// Whether gates and idle qubits are perfect, so that any fault is a measurement error.
    #[inline]
    pub fn has_only_measurement_errors(&self) -> bool {
        self.gate == 0.0 && self.idle.error() == 0.0
    }

    /// The probability that a gate, at one node or both, leaves its two pairs with a uniformly
    /// random Pauli, the identity included.
    pub fn gate_depolarization(&self) -> f64 {
        let one_node = self.gate * 16.0 / 15.0;
        one_node * (2.0 - one_node)
    }

    /// The probability that measurement errors flip a check: that is, exactly one of the two nodes'
    /// bits.
    pub fn check_flip(&self) -> f64 {
        2.0 * self.measure * (1.0 - self.measure)
    }

    /// The logarithm of the probability that none of this many `checks` is flipped.
    pub fn log_no_check_flips(&self, checks: f64) -> f64 {
        checks * (-self.check_flip()).ln_1p()
    }

    /// The channel of one idle layer on a pair, both of whose halves take the `idle` noise.
    pub fn pair_idle(&self) -> Channel {
        self.idle.then(&self.idle)
    }
}
