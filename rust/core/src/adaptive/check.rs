//! A parity check on the pairs in the buffer, and the circuit that measures it.
//!
//! A check is a Pauli string. Its outcome says whether it anticommutes with the error on the pairs.
//! To measure it, both nodes apply a Clifford circuit that maps it to Z on one pair, the *pivot*,
//! and then measure that pair and compare their bits.

use super::step::{Gate, Measurement};
use crate::algebra::{I, X, Y, Z, anticommute};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

pub type Rng = Xoshiro256PlusPlus;

/// A slot is the place for one pair in the buffer. Its Pauli takes two bits of a 64-bit word.
pub const SLOTS_PER_WORD: usize = 32;

/// The index of the word that holds the Pauli of `slot`, and the shift to it within that word.
pub fn place(slot: usize) -> (usize, usize) {
    (slot / SLOTS_PER_WORD, 2 * (slot % SLOTS_PER_WORD))
}

/// The Pauli that a packed string has on `slot`. It is the identity beyond the last word.
pub fn pauli_at(words: &[u64], slot: usize) -> usize {
    let (word, shift) = place(slot);
    words.get(word).map_or(I, |word| (word >> shift & 3) as usize)
}

/// A Pauli string other than the identity.
///
/// The circuit also changes the error on the other pairs: an error that anticommutes with
/// [`Check::unspread_pauli`] on the pivot is multiplied by the check. The pivot is then removed. So
/// two errors with the same outcome become equal only if their product is the check.
#[derive(Clone, Debug)]
pub struct Check {
    /// The Pauli on each slot, packed as [`place`] says.
    pub words: Vec<u64>,
    /// The slot that is measured. The check is not the identity on it.
    pub pivot: usize,
}

impl Check {
    /// The check whose pivot is the last slot that it acts on, or `None` for the identity.
    pub fn new(words: Vec<u64>) -> Option<Self> {
        let last = words.iter().rposition(|&word| word != 0)?;
        Some(Self { pivot: last * SLOTS_PER_WORD + words[last].ilog2() as usize / 2, words })
    }

    /// Draws uniformly from the 4^m - 1 checks on the m slots whose bits are set in `live`.
    pub fn random(live: &[u64], rng: &mut Rng) -> Self {
        assert!(live.iter().any(|&word| word != 0), "a check needs a pair");
        loop {
            let words = live.iter().map(|word| word & rng.random::<u64>()).collect();
            if let Some(check) = Self::new(words) {
                return check;
            }
        }
    }

    /// The Pauli of the check on `slot`.
    pub fn at(&self, slot: usize) -> usize {
        pauli_at(&self.words, slot)
    }

    /// The Pauli error on the pivot that the circuit does not spread to other pairs.
    pub fn unspread_pauli(&self) -> usize {
        if self.at(self.pivot) == Z { X } else { Z }
    }

    /// Applies the circuit to a packed error, and removes the pivot from it.
    pub fn propagate(&self, error: &mut [u64]) {
        if anticommute(pauli_at(error, self.pivot), self.unspread_pauli()) {
            error.iter_mut().zip(&self.words).for_each(|(word, own)| *word ^= own);
        }
        let (word, shift) = place(self.pivot);
        error[word] &= !(3 << shift);
    }

    /// Alice's circuit. It rotates the pivot's Pauli to X, applies each other Pauli of the check
    /// controlled by the pivot, and rotates X to Z.
    pub fn circuit(&self) -> Measurement {
        let pivot = self.pivot;
        let mut gates = match self.at(pivot) {
            Y => vec![Gate::SDag(pivot)],
            Z => vec![Gate::H(pivot)],
            _ => vec![],
        };
        for slot in
            (0..self.words.len() * SLOTS_PER_WORD).filter(|&q| q != pivot && self.at(q) != I)
        {
            gates.extend([Gate::Controlled([(pivot, Z), (slot, self.at(slot))]), Gate::Tick]);
        }
        gates.push(Gate::H(pivot));
        Measurement { gates, slot: pivot }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_circuit_measures_whether_the_error_anticommutes_with_the_check() {
        let check = Check::new(vec![(Z | X << 2 | Y << 4) as u64]).unwrap();
        let measurement = check.circuit();
        for bits in 0..64 {
            let mut error = [bits & 3, bits >> 2 & 3, bits >> 4];
            let clashes = (0..3).filter(|&slot| anticommute(error[slot], check.at(slot))).count();
            measurement.gates.iter().for_each(|gate| gate.propagate(&mut error));
            assert_eq!(measurement.outcome(&error), clashes % 2 == 1);
        }
    }
}
