//! What each single error in an unencoding circuit does to its checks and its outputs.
//!
//! The circuit is Clifford, so the effect of several errors is the XOR of their effects. The
//! effects of every place are found in one backward pass, which propagates the measurements and the
//! outputs towards the inputs.

use super::circuit::Circuit;
use crate::algebra::anticommute;
use crate::limits::{MAX_CHECKS, MAX_NOISY_LENGTH};
use std::ops::BitXor;

/// The result of an error: the checks that it flips, and the Pauli that it leaves on each output.
/// Effects add by XOR.
///
/// The same type also serves as a mask that selects a parity of those bits. Such parities are the
/// characters of the group of effects, over which a Fourier transform runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Effect {
    /// Bit i is set if the check that is measured i-th is flipped.
    pub syndrome: u32,
    /// Two bits for each output, 32 outputs to a word.
    paulis: [u64; 4],
}

impl Effect {
    pub const NONE: Self = Self { syndrome: 0, paulis: [0; 4] };

    /// A flip of one check, and nothing else.
    pub fn of_check(check: usize) -> Self {
        Self { syndrome: 1 << check, ..Self::NONE }
    }

    /// A Pauli on one output, and nothing else.
    pub fn of_output(output: usize, pauli: usize) -> Self {
        let mut effect = Self::NONE;
        effect.paulis[output / 32] = (pauli as u64) << (output % 32 * 2);
        effect
    }

    /// The Pauli that is left on `output`.
    pub fn pauli(self, output: usize) -> usize {
        (self.paulis[output / 32] >> (output % 32 * 2) & 3) as usize
    }

    /// The same Paulis on the outputs, with no check flipped.
    #[inline]
    pub fn on_outputs(self) -> Self {
        Self { syndrome: 0, ..self }
    }

    /// A hash of the Paulis on the outputs, of `bits` bits. The multiplier is 2^64 over the golden
    /// ratio.
    #[inline]
    pub fn output_hash(self, bits: u32) -> usize {
        let mix = |hash: u64, word: &u64| {
            (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        (self.paulis.iter().rev().fold(0, mix) >> (64 - bits)) as usize
    }

    /// Whether the parity that `self` selects is odd on `effect`.
    #[inline]
    pub fn is_odd_on(self, effect: Self) -> bool {
        let both = (0..4).fold(0, |bits, i| bits ^ (self.paulis[i] & effect.paulis[i]));
        (both ^ u64::from(self.syndrome & effect.syndrome)).count_ones() % 2 == 1
    }

    /// The numbers of outputs that have X, Y and Z.
    pub fn counts(self) -> [u32; 3] {
        const LOW: u64 = 0x5555_5555_5555_5555;
        self.paulis.iter().fold([0; 3], |[x, y, z], word| {
            let (low, high) = (word & LOW, word >> 1 & LOW);
            [
                x + (low & !high).count_ones(),
                y + (high & !low).count_ones(),
                z + (low & high).count_ones(),
            ]
        })
    }
}

impl BitXor for Effect {
    type Output = Self;
    #[inline]
    fn bitxor(self, other: Self) -> Self {
        let paulis = std::array::from_fn(|i| self.paulis[i] ^ other.paulis[i]);
        Self { syndrome: self.syndrome ^ other.syndrome, paulis }
    }
}

/// The effects of I, X, Y and Z on one qubit at one time.
pub type Site = [Effect; 4];

/// Every place in a circuit at which an error can arise, with the effect of each Pauli there. A
/// measurement error needs no entry, since its effect is [`Effect::of_check`].
#[derive(Clone, Debug)]
pub struct Faults {
    /// The numbers of checks and of outputs.
    pub checks: usize,
    pub outputs: usize,
    /// Each qubit as it arrives.
    pub inputs: Vec<Site>,
    /// The two qubits of each gate just after it, from the last layer to the first.
    pub gates: Vec<[Site; 2]>,
    /// Each stretch in which a qubit is idle, with its number of layers, which is never 0.
    pub idle_periods: Vec<(Site, u32)>,
}

const _: () = assert!(MAX_CHECKS <= Faults::CAPACITY.0 && MAX_NOISY_LENGTH <= Faults::CAPACITY.1);

impl Faults {
    /// The most checks and the most outputs that an [`Effect`] can hold.
    pub const CAPACITY: (usize, usize) = (32, 128);

    /// `circuit` must be within [`Self::CAPACITY`].
    pub fn of(circuit: &Circuit) -> Self {
        let outputs = circuit.outputs.len();
        let mut faults = Self {
            checks: circuit.n - outputs,
            outputs,
            inputs: vec![[Effect::NONE; 4]; circuit.n],
            gates: Vec::with_capacity(circuit.gate_count()),
            idle_periods: Vec::new(),
        };
        let (sites, mut waited) = (&mut faults.inputs, vec![0; circuit.n]);
        for (output, &(qubit, frame)) in circuit.outputs.iter().enumerate() {
            sites[qubit] = frame.push([0, 1, 2, 3].map(|pauli| Effect::of_output(output, pauli)));
        }
        let (mut check, idlers) = (faults.checks, circuit.idlers().collect::<Vec<_>>());
        for (layer, idlers) in circuit.layers.iter().zip(idlers).rev() {
            idlers.into_iter().for_each(|qubit| waited[qubit] += 1);
            for &(qubit, basis) in layer.checks.iter().rev() {
                check -= 1;
                let flips = |pauli| {
                    if anticommute(pauli, basis) { Effect::of_check(check) } else { Effect::NONE }
                };
                sites[qubit] = [0, 1, 2, 3].map(flips);
            }
            for gate in &layer.gates {
                let after = gate.qubits.map(|qubit| sites[qubit]);
                faults.gates.push(after);
                for (side, qubit) in gate.qubits.into_iter().enumerate() {
                    faults.idle_periods.push((after[side], std::mem::take(&mut waited[qubit])));
                    let spread = after[1 - side][gate.paulis[1 - side]];
                    for pauli in (1..4).filter(|&pauli| pauli != gate.paulis[side]) {
                        sites[qubit][pauli] = after[side][pauli] ^ spread;
                    }
                }
            }
        }
        faults.idle_periods.extend(sites.iter().copied().zip(waited));
        faults.idle_periods.retain(|wait| wait.1 > 0);
        faults
    }

    /// Calls `visit` with the effect and the weight of each single fault, unless the weight is
    /// zero. `gate` is the weight of each of a gate's 15 faults, and `idle` has those of X, Y and Z
    /// for one layer.
    pub fn visit(
        &self,
        gate: f64,
        measure: f64,
        idle: [f64; 3],
        mut visit: impl FnMut(Effect, f64),
    ) {
        for [first, second] in self.gates.iter().filter(|_| gate != 0.0) {
            (1..16).for_each(|paulis| visit(first[paulis & 3] ^ second[paulis >> 2], gate));
        }
        for check in (0..self.checks).filter(|_| measure != 0.0) {
            visit(Effect::of_check(check), measure);
        }
        for (pauli, weight) in (1..4).zip(idle).filter(|&(_, weight)| weight != 0.0) {
            self.idle_periods
                .iter()
                .for_each(|(site, layers)| visit(site[pauli], weight * f64::from(*layers)));
        }
    }

    /// A basis of the parities: each check in order, and then the two bits of each output.
    pub fn generators(&self) -> Vec<Effect> {
        let of_outputs =
            (0..2 * self.outputs).map(|bit| Effect::of_output(bit / 2, 1 << (bit % 2)));
        (0..self.checks).map(Effect::of_check).chain(of_outputs).collect()
    }

    /// For each input qubit, the value of `parity` on the effect of an X there (bit 0) and of a Y
    /// (bit 1).
    pub fn on_inputs(&self, parity: Effect) -> impl Iterator<Item = usize> {
        let bit = move |effect: Effect| usize::from(parity.is_odd_on(effect));
        self.inputs.iter().map(move |site| bit(site[1]) | bit(site[2]) << 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{X, Z};
    use crate::circuits::{Schedule, unencoding};
    use crate::codes::parse_code;

    #[test]
    fn a_zz_check_detects_one_bit_flip_and_passes_two_or_a_phase_flip() {
        let circuit = unencoding(&parse_code("[2,1,2]_Z").unwrap(), Schedule::Batch).unwrap();
        let inputs = Faults::of(&circuit).inputs;
        assert_eq!(inputs[0][X].syndrome, 1);
        assert_eq!(inputs[0][X] ^ inputs[1][X], Effect::of_output(0, X));
        assert_eq!(inputs[1][Z], Effect::of_output(0, Z));
    }
}
