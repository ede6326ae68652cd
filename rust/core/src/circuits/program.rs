//! Any Clifford purification circuit, as a list of instructions that act on the errors of its
//! pairs.
//!
//! Alice runs a circuit and Bob runs its complex conjugate, so perfect pairs stay perfect. All that
//! needs to be tracked is the Pauli error of each pair, on which each gate acts as a permutation.
//! Both a code's own circuit and a user's are evaluated in this form.

use super::circuit::Circuit;
use super::tableau::conjugate;
use crate::algebra::{Orientation, anticommute};

/// What a two-qubit gate makes of each of the 16 errors on its qubits. In an index and in an entry,
/// the first qubit's Pauli is in the low two bits.
pub type Action = [u8; 16];

/// One step of a [`Program`]. The first field is the qubit or qubits on which it acts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instruction {
    /// The qubit, which must be free, takes the input pair with this number.
    Load(usize, usize),
    /// A one-qubit Clifford, which has no noise and takes no time.
    Rotate(usize, Orientation),
    /// A two-qubit gate, followed by the gate noise.
    Gate([usize; 2], Action),
    /// The idle noise of one layer.
    Idle(usize),
    /// A check: both nodes measure this Pauli and compare their bits. It frees the qubit.
    Measure(usize, usize),
}

/// Every qubit is loaded before it is used, and the outputs are the qubits that still hold a pair
/// at the end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    /// Every qubit's number is below this.
    pub qubits: usize,
    pub instructions: Vec<Instruction>,
    pub outputs: Vec<usize>,
}

/// The action of the controlled Pauli C(P, Q).
pub(super) fn controlled(paulis: [usize; 2]) -> Action {
    std::array::from_fn(|both| {
        let [a, b] = conjugate(paulis, [both as u8 & 3, both as u8 >> 2]);
        a | b << 2
    })
}

impl Program {
    /// The program of a code's circuit.
    ///
    /// The checks after the last arrival are moved up to just after their qubits' last gates. That
    /// changes no probability, and frees the qubits sooner. Earlier checks keep their place, since
    /// they decide whether later pairs are spent.
    pub fn of(circuit: &Circuit) -> Self {
        let mut timed: Vec<(usize, Instruction)> = Vec::new();
        let (mut last_use, mut last_arrival) = (vec![0; circuit.n], 0);
        let mut waits = vec![0; circuit.n];
        for (layer, idlers) in circuit.layers.iter().zip(circuit.idlers()) {
            for &qubit in &layer.arrivals {
                last_arrival = timed.len();
                timed.push((last_arrival, Instruction::Load(qubit, qubit)));
            }
            for gate in &layer.gates {
                for qubit in gate.qubits {
                    let idles =
                        (0..std::mem::take(&mut waits[qubit])).map(|_| Instruction::Idle(qubit));
                    let time = timed.len();
                    timed.extend(idles.map(|idle| (time, idle)));
                }
                gate.qubits.into_iter().for_each(|qubit| last_use[qubit] = timed.len());
                timed.push((timed.len(), Instruction::Gate(gate.qubits, controlled(gate.paulis))));
            }
            for &(qubit, basis) in &layer.checks {
                let time = last_use[qubit].max(last_arrival);
                timed.extend((0..waits[qubit]).map(|_| (time, Instruction::Idle(qubit))));
                timed.push((time, Instruction::Measure(qubit, basis)));
            }
            idlers.into_iter().for_each(|qubit| waits[qubit] += 1);
        }
        timed.sort_by_key(|instruction| instruction.0);
        let mut instructions: Vec<Instruction> = timed.into_iter().map(|timed| timed.1).collect();
        for &(qubit, frame) in &circuit.outputs {
            instructions.extend((0..waits[qubit]).map(|_| Instruction::Idle(qubit)));
            instructions.push(Instruction::Rotate(qubit, frame.inverse()));
        }
        let outputs = circuit.outputs.iter().map(|output| output.0).collect();
        Self { qubits: circuit.n, instructions, outputs }
    }

    /// The number of pairs that the program takes if no check fails.
    pub fn pairs(&self) -> usize {
        self.instructions
            .iter()
            .filter(|instruction| matches!(instruction, Instruction::Load(..)))
            .count()
    }

    /// The most pairs that are held at once.
    pub fn peak(&self) -> usize {
        let (mut live, mut peak) = (0, 0);
        for instruction in &self.instructions {
            live += usize::from(matches!(instruction, Instruction::Load(..)));
            live -= usize::from(matches!(instruction, Instruction::Measure(..)));
            peak = peak.max(live);
        }
        peak
    }

    /// The most pairs whose errors must be tracked jointly: those between their first two-qubit gate
    /// and their check, and at the end the outputs.
    pub fn width(&self) -> usize {
        self.joint_pairs().fold(self.outputs.len(), usize::max)
    }

    /// The number of probabilities that the gates and checks update, when the joint distribution of
    /// the errors is propagated through the program. With m pairs it has 4^m entries.
    pub fn work(&self) -> f64 {
        self.joint_pairs().map(|pairs| 4_f64.powi(pairs as i32)).sum()
    }

    /// For each two-qubit gate and each check, the number of pairs that are tracked jointly there.
    fn joint_pairs(&self) -> impl Iterator<Item = usize> {
        let (mut is_joint, mut count) = (vec![false; self.qubits], 0);
        self.instructions.iter().filter_map(move |instruction| match *instruction {
            Instruction::Gate(qubits, _) => {
                for qubit in qubits {
                    count += usize::from(!std::mem::replace(&mut is_joint[qubit], true));
                }
                Some(count)
            }
            Instruction::Measure(qubit, _) => {
                let before = count;
                count -= usize::from(std::mem::take(&mut is_joint[qubit]));
                Some(before)
            }
            _ => None,
        })
    }

    /// The pairs on which no error can make any check fail, in the order in which they are loaded.
    /// The program must have at most 32 qubits.
    ///
    /// An error is a word with two bits a qubit, and a check fails on the errors that have odd
    /// parity under some mask. The masks of all later checks are propagated backwards, and a pair
    /// is unchecked if none of them covers its qubit when it is loaded.
    pub(super) fn unchecked_pairs(&self) -> Vec<usize> {
        // The Paulis 1 and 2 are the two bits of a qubit, so their images fix a linear map.
        let pull_back = |mask: u64, qubits: &[usize], image: &dyn Fn(usize) -> usize| {
            let places = || qubits.iter().flat_map(|qubit| [2 * qubit, 2 * qubit + 1]).enumerate();
            let local: u64 = places().map(|(bit, place)| (mask >> place & 1) << bit).sum();
            places().fold(mask, |mask, (bit, place)| {
                let parity = u64::from((image(1 << bit) as u64 & local).count_ones() % 2);
                mask & !(1 << place) | parity << place
            })
        };
        let (mut masks, mut unchecked) = (Vec::<u64>::new(), Vec::new());
        for instruction in self.instructions.iter().rev() {
            match *instruction {
                Instruction::Measure(qubit, basis) => {
                    let fails = |pauli: usize| u64::from(anticommute(pauli, basis));
                    masks.push((fails(1) | fails(2) << 1) << (2 * qubit));
                }
                Instruction::Gate(qubits, action) => {
                    let image = |error: usize| usize::from(action[error]);
                    masks.iter_mut().for_each(|mask| *mask = pull_back(*mask, &qubits, &image));
                }
                Instruction::Rotate(qubit, rotation) => {
                    let image = |error: usize| rotation.image(error);
                    masks.iter_mut().for_each(|mask| *mask = pull_back(*mask, &[qubit], &image));
                }
                Instruction::Load(qubit, pair) => {
                    let own = 3 << (2 * qubit);
                    if masks.iter().all(|mask| mask & own == 0) {
                        unchecked.push(pair);
                    }
                    // Only the span of the masks matters, and a basis of it stays short.
                    for mask in std::mem::take(&mut masks) {
                        let reduced = masks.iter().fold(mask & !own, |m, other| m.min(m ^ other));
                        masks.extend((reduced != 0).then_some(reduced));
                    }
                }
                Instruction::Idle(_) => {}
            }
        }
        unchecked.reverse();
        unchecked
    }
}

#[cfg(test)]
mod tests {
    use crate::circuits::parse_stim;

    #[test]
    fn a_pair_counts_towards_the_work_from_its_first_gate_to_its_check() {
        let program = parse_stim("I 0 1 2\nCX 0 1\nM 1\nCX 0 2\nM 2").unwrap().program;
        assert_eq!((program.peak(), program.width(), program.work()), (3, 2, 4.0 * 16.0));
    }

    #[test]
    fn a_pair_that_is_only_swapped_past_a_check_is_unchecked() {
        let program = parse_stim("CX 0 1\nCX 1 2 2 1 1 2\nM 2").unwrap().program;
        assert_eq!(program.unchecked_pairs(), [2]);
    }
}
