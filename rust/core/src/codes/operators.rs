//! A code's checks and logical operators, written out so that they can have any length.

use crate::algebra::{I, Orientation, StabilizerCode, X, Z};

/// A Pauli string with one byte a qubit, which is 0 to 3 for I, X, Y and Z.
pub type Paulis = Vec<u8>;

/// `logical_x[j]` and `logical_z[j]` belong to logical qubit j. They anticommute with each other,
/// and commute with every other operator here.
#[derive(Clone, Debug, Default)]
pub struct Operators {
    pub checks: Vec<Paulis>,
    pub logical_x: Vec<Paulis>,
    pub logical_z: Vec<Paulis>,
}

impl Operators {
    pub(super) fn of(code: &StabilizerCode) -> Self {
        let [logical_x, logical_z] =
            [0, 1].map(|side| code.logicals.iter().map(|pair| pair[side].paulis(code.n)).collect());
        let checks = code.checks.iter().map(|check| check.paulis(code.n)).collect();
        Self { checks, logical_x, logical_z }
    }

    /// Permutes X, Y and Z on every qubit.
    pub(super) fn oriented(mut self, orientation: Orientation) -> Self {
        let relabel = |pauli: u8| orientation.image(pauli.into()) as u8;
        self.checks.iter_mut().flatten().for_each(|pauli| *pauli = relabel(*pauli));
        // The logical Paulis are permuted in the same way. So the new logical X is the image of the
        // logical operator that the permutation sends to X.
        let origins = [X, Z].map(|label| orientation.inverse().image(label));
        let zs = self.logical_z.iter_mut().flatten();
        for (x, z) in self.logical_x.iter_mut().flatten().zip(zs) {
            let by_label = [I as u8, *x, *x ^ *z, *z];
            [*x, *z] = origins.map(|origin| relabel(by_label[origin]));
        }
        self
    }
}
