//! A quick test for light undetected errors, which spares most long codes a pass over 2^r
//! stabilizers.
//!
//! The symmetry of a quasi-twisted code maps nearly any error to one with an X on the first qubit,
//! so only those are sought. The search meets in the middle. It marks the syndrome of that X with
//! up to two more Paulis, and then looks for up to three Paulis with a marked syndrome. So it finds
//! errors of weight up to 6.

use crate::algebra::{PauliString, X, Y, Z};

/// The lightest errors that were found: by how much their weight is below 7, and how often one was
/// found. Less is better, and it is (0, 0) if none was found.
pub type LightErrors = (usize, u32);

pub const WORST: LightErrors = (usize::MAX, 0);

pub struct Screen {
    n: usize,
    /// One bit for each syndrome. All are clear between calls.
    marks: Vec<u64>,
}

/// Calls `visit` with `syndrome` plus that of each error on `weight` of the qubits, until `visit`
/// returns `None`. Each qubit is given by the syndromes of its X, Y and Z.
fn each_error(
    qubits: &[[u32; 3]],
    weight: usize,
    syndrome: u32,
    visit: &mut impl FnMut(u32) -> Option<()>,
) -> Option<()> {
    match weight {
        0 => visit(syndrome),
        1 => qubits.as_flattened().iter().try_for_each(|pauli| visit(syndrome ^ pauli)),
        _ => qubits.iter().enumerate().try_for_each(|(q, paulis)| {
            (paulis.iter())
                .try_for_each(|pauli| each_error(&qubits[..q], weight - 1, syndrome ^ pauli, visit))
        }),
    }
}

impl Screen {
    pub fn new(n: usize, checks: usize) -> Self {
        Self { n, marks: vec![0; (1_usize << checks).div_ceil(64)] }
    }

    /// The light errors of a code, or `None` as soon as they are known to be worse than `most`.
    pub fn light_errors(
        &mut self,
        checks: &[PauliString],
        most: LightErrors,
    ) -> Option<LightErrors> {
        let of_qubit =
            |q: usize| [X, Y, Z].map(|pauli| PauliString::single(q, pauli).syndrome(checks));
        let (first, others) = (of_qubit(0)[0], (1..self.n).map(of_qubit).collect::<Vec<_>>());
        self.update(&others, first, |word, bit| word | bit);
        let at_weight = |weight: usize| {
            let mut light_errors = (4 - weight, 0);
            let finished = each_error(&others, weight, 0, &mut |syndrome| {
                if self.marks[syndrome as usize / 64] >> (syndrome % 64) & 1 == 0 {
                    return Some(());
                }
                light_errors.1 += 1;
                (light_errors <= most).then_some(())
            });
            (light_errors.1 > 0).then_some(finished.map(|()| light_errors))
        };
        let found = (0..4).find_map(at_weight).unwrap_or(Some((0, 0)));
        self.update(&others, first, |_, _| 0);
        found
    }

    /// Applies `change` to the mark of `first` plus the syndrome of each error of weight up to 2.
    fn update(&mut self, others: &[[u32; 3]], first: u32, change: impl Fn(u64, u64) -> u64) {
        for weight in 0..=2 {
            each_error(others, weight, first, &mut |syndrome| {
                let word = &mut self.marks[syndrome as usize / 64];
                *word = change(*word, 1 << (syndrome % 64));
                Some(())
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repetition_code_passes_an_x_on_every_qubit() {
        for (n, expected) in [(3, (4, 1)), (4, (3, 3)), (5, (2, 6)), (6, (1, 10)), (7, (0, 0))] {
            let checks: Vec<_> = (1..n).map(|q| PauliString { x: 0, z: 1 | 1 << q }).collect();
            let mut screen = Screen::new(n, n - 1);
            // Y has the syndrome of X, and n - 3 of the other qubits are left to cancel.
            let expected = (expected.0, expected.1 << (n - 3));
            assert_eq!(screen.light_errors(&checks, WORST), Some(expected));
            assert_eq!(screen.light_errors(&checks, (0, 0)).is_some(), n == 7);
        }
    }
}
