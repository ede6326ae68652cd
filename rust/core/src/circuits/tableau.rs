//! Operators under a growing circuit.

use super::circuit::{Circuit, Controlled, Layer};
use crate::algebra::{I, Orientation, anticommute};
use crate::codes::Letters;

/// The rows are the checks, then the X and the Z of each logical qubit in turn. Each gate goes in
/// the earliest layer that is free.
#[derive(Clone)]
pub struct Reduction {
    /// By qubit, then by row.
    columns: Vec<Letters>,
    pub checks: usize,
    /// The first free layer of each qubit.
    pub ready: Vec<usize>,
    layers: Vec<Layer>,
    /// The first layer after the last measurement.
    start: usize,
}

impl Reduction {
    pub fn new(rows: &[Letters], checks: usize) -> Self {
        let n = rows.first().map_or(0, Vec::len);
        let columns = (0..n).map(|qubit| rows.iter().map(|row| row[qubit]).collect()).collect();
        Self { columns, checks, ready: vec![0; n], layers: Vec::new(), start: 0 }
    }

    pub fn n(&self) -> usize {
        self.columns.len()
    }

    /// The row of each logical X. Its Z is the next.
    pub fn logicals(&self) -> impl Iterator<Item = usize> + use<> {
        (self.checks..self.columns[0].len()).step_by(2)
    }

    #[inline]
    pub fn at(&self, row: usize, qubit: usize) -> usize {
        self.columns[qubit][row].into()
    }

    pub fn column(&self, qubit: usize) -> &[u8] {
        &self.columns[qubit]
    }

    pub fn support(&self, row: usize) -> impl Iterator<Item = usize> {
        (0..self.n()).filter(move |&qubit| self.at(row, qubit) != I)
    }

    fn layer(&mut self, index: usize) -> &mut Layer {
        if self.layers.len() <= index {
            self.layers.resize_with(index + 1, Layer::default);
        }
        &mut self.layers[index]
    }

    pub fn arrive(&mut self, qubits: &[usize]) {
        self.layer(self.start).arrivals.extend(qubits);
    }

    pub fn apply(&mut self, gate: Controlled) {
        let [u, v] = gate.qubits;
        let [first, second] = self.columns.get_disjoint_mut([u, v]).expect("two distinct qubits");
        for (a, b) in first.iter_mut().zip(second) {
            [*a, *b] = after(gate, [*a, *b]);
        }
        let layer = self.ready[u].max(self.ready[v]);
        (self.ready[u], self.ready[v]) = (layer + 1, layer + 1);
        self.layer(layer).gates.push(gate);
    }

    /// Multiplies `row` by `check`, which changes nothing that is measured or delivered.
    pub fn multiply(&mut self, row: usize, check: usize) {
        self.columns.iter_mut().for_each(|column| column[row] ^= column[check]);
    }

    /// Multiplies by `check` each other row that anticommutes with `fix` on `pivot`.
    pub fn isolate(&mut self, check: usize, pivot: usize, fix: usize) {
        for row in 0..self.columns[pivot].len() {
            if row != check && anticommute(self.at(row, pivot), fix) {
                self.multiply(row, check);
            }
        }
    }

    /// Measures `checks`, each of which is on one qubit, in a layer after all gates so far.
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

    /// The circuit, once each logical qubit is on one qubit.
    pub fn finish(self) -> Circuit {
        let output = |row: usize| {
            let qubit = self.support(row).next().expect("a logical operator is not the identity");
            (qubit, Orientation::taking(self.at(row, qubit), self.at(row + 1, qubit)))
        };
        Circuit { n: self.n(), outputs: self.logicals().map(output).collect(), layers: self.layers }
    }
}

/// The letters on a gate's two qubits after it.
#[inline]
pub fn after(gate: Controlled, [a, b]: [u8; 2]) -> [u8; 2] {
    let [p, q] = gate.letters.map(|letter| letter as u8);
    let gain =
        |own: u8, control: u8, gained: u8| if own != 0 && own != control { gained } else { 0 };
    [a ^ gain(b, q, p), b ^ gain(a, p, q)]
}
