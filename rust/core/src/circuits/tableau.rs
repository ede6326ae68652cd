//! A code's checks and logical operators, conjugated by a circuit that grows gate by gate.

use super::circuit::{Circuit, Controlled, Layer};
use crate::algebra::{I, Orientation, anticommute};
use crate::codes::Paulis;

/// A stabilizer tableau without signs, together with the circuit that has been applied to it.
///
/// The rows are the checks, and then the X and the Z of each logical qubit in turn. They are always
/// the code's operators as they stand after the gates so far, up to multiplication by checks.
/// Synthesis is finished when each check has been measured and each logical qubit is on one qubit.
#[derive(Clone)]
pub struct Tableau {
    /// `columns[qubit][row]` is the Pauli of that row on that qubit.
    columns: Vec<Paulis>,
    /// The number of rows that are checks.
    pub checks: usize,
    /// For each qubit, the first layer in which it is free.
    pub ready: Vec<usize>,
    layers: Vec<Layer>,
    /// The first layer after the last measurement. No later gate may go before it.
    start: usize,
}

impl Tableau {
    pub fn new(rows: &[Paulis], checks: usize) -> Self {
        let n = rows.first().map_or(0, Vec::len);
        let columns = (0..n).map(|qubit| rows.iter().map(|row| row[qubit]).collect()).collect();
        Self { columns, checks, ready: vec![0; n], layers: Vec::new(), start: 0 }
    }

    pub fn n(&self) -> usize {
        self.columns.len()
    }

    /// The row of each logical X. Its Z is in the next row.
    pub fn logicals(&self) -> impl Iterator<Item = usize> + use<> {
        (self.checks..self.columns[0].len()).step_by(2)
    }

    /// The Pauli of `row` on `qubit`.
    #[inline]
    pub fn at(&self, row: usize, qubit: usize) -> usize {
        self.columns[qubit][row].into()
    }

    pub fn column(&self, qubit: usize) -> &[u8] {
        &self.columns[qubit]
    }

    /// The qubits on which `row` is not the identity.
    pub fn support(&self, row: usize) -> impl Iterator<Item = usize> {
        (0..self.n()).filter(move |&qubit| self.at(row, qubit) != I)
    }

    fn layer(&mut self, index: usize) -> &mut Layer {
        if self.layers.len() <= index {
            self.layers.resize_with(index + 1, Layer::default);
        }
        &mut self.layers[index]
    }

    /// Gives `qubits` their input pairs, just after the last measurement.
    pub fn arrive(&mut self, qubits: &[usize]) {
        self.layer(self.start).arrivals.extend(qubits);
    }

    /// Conjugates every row by `gate`, and puts the gate in the first layer in which both qubits
    /// are free.
    pub fn apply(&mut self, gate: Controlled) {
        let [u, v] = gate.qubits;
        let [first, second] = self.columns.get_disjoint_mut([u, v]).expect("two distinct qubits");
        for (a, b) in first.iter_mut().zip(second) {
            [*a, *b] = conjugate(gate.paulis, [*a, *b]);
        }
        let layer = self.ready[u].max(self.ready[v]);
        (self.ready[u], self.ready[v]) = (layer + 1, layer + 1);
        self.layer(layer).gates.push(gate);
    }

    /// Multiplies `row` by `check`, which changes nothing that is measured or delivered.
    pub fn multiply(&mut self, row: usize, check: usize) {
        self.columns.iter_mut().for_each(|column| column[row] ^= column[check]);
    }

    /// Multiplies by `check` each other row that anticommutes with `pivot_pauli` on `pivot`. Those
    /// rows then have only I or `pivot_pauli` there, provided that `check` anticommutes with it.
    pub fn isolate(&mut self, check: usize, pivot: usize, pivot_pauli: usize) {
        for row in 0..self.columns[pivot].len() {
            if row != check && anticommute(self.at(row, pivot), pivot_pauli) {
                self.multiply(row, check);
            }
        }
    }

    /// Measures the rows `checks`, each of which must be on one qubit, in a layer after all gates
    /// so far.
    pub fn measure(&mut self, checks: std::ops::Range<usize>) {
        if checks.is_empty() {
            return;
        }
        let measured =
            checks.filter_map(|row| self.support(row).next().map(|q| (q, self.at(row, q))));
        let (measured, layer): (Vec<_>, _) = (measured.collect(), self.ready.iter().copied().max());
        let layer = layer.unwrap_or(0);
        measured.iter().for_each(|&(qubit, _)| self.columns[qubit].fill(0));
        self.layer(layer).checks = measured;
        self.start = layer + 1;
        self.ready.fill(self.start);
    }

    /// The circuit. Each logical qubit must by now be on one qubit.
    pub fn finish(self) -> Circuit {
        let output = |row: usize| {
            let qubit = self.support(row).next().expect("a logical operator is not the identity");
            (qubit, Orientation::taking(self.at(row, qubit), self.at(row + 1, qubit)))
        };
        Circuit { n: self.n(), outputs: self.logicals().map(output).collect(), layers: self.layers }
    }
}

/// What the controlled Pauli with these `paulis` makes of the Paulis `a` and `b` on its two qubits.
#[inline]
pub fn conjugate(paulis: [usize; 2], [a, b]: [u8; 2]) -> [u8; 2] {
    let [p, q] = paulis.map(|pauli| pauli as u8);
    let gain =
        |own: u8, control: u8, gained: u8| if own != 0 && own != control { gained } else { 0 };
    [a ^ gain(b, q, p), b ^ gain(a, p, q)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{X, Z};

    #[test]
    fn one_cx_unencodes_the_two_qubit_repetition_code() {
        let rows = [[Z, Z], [X, X], [Z, I]].map(|row| row.map(|pauli| pauli as u8).to_vec());
        let mut tableau = Tableau::new(&rows, 1);
        tableau.arrive(&[0, 1]);
        tableau.apply(Controlled { qubits: [0, 1], paulis: [Z, X] });
        tableau.measure(0..1);
        let circuit = tableau.finish();
        assert_eq!(circuit.layers[1].checks, [(1, Z)]);
        assert_eq!(circuit.outputs, [(0, Orientation::IDENTITY)]);
    }
}
