//! Ways to add gates until a check, or a logical qubit, acts on a single qubit.
//!
//! Each is a form of symplectic Gaussian elimination on a [`Tableau`]. The *weight* of an operator
//! is the number of qubits on which it acts.
//!
//! The circuits of the shipped codes are stored only as the numbers of their candidates, so no
//! constant or tie-break in this file may change. The constants are empirical, and no measurement
//! of them is on record.

use super::circuit::Controlled;
use super::tableau::{Tableau, conjugate};
use crate::algebra::{I, X, Y, Z, anticommute};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::ops::Range;

/// The greedy method considers gates among only this many qubits, those that are free soonest. That
/// bounds the time to choose each gate.
const QUBITS_CONSIDERED: usize = 6;

/// Seeded noise that is added to the costs of a greedy choice, so that candidates differ.
pub struct Jitter {
    pub rng: Xoshiro256PlusPlus,
    /// The noise is uniform from 0 to this, where a cost of 1 is one unit of weight or one layer.
    pub size: f64,
}

impl Jitter {
    pub fn draw(&mut self) -> f64 {
        self.size * self.rng.random::<f64>()
    }
}

/// The first option with the least cost.
fn least<T>(options: impl Iterator<Item = (f64, T)>) -> Option<T> {
    options.min_by(|a, b| a.0.total_cmp(&b.0)).map(|option| option.1)
}

/// Multiplies the rows `checks` together into Gottesman's standard form, in which each has a pivot
/// qubit of its own, and then reduces each to its pivot.
///
/// Every gate joins a pivot to a later qubit. So if no gate came before, check i meets qubit j by
/// layer i + j, as in the paper's schedule, and 2n - k - 2 layers are enough. The logical operators
/// only lose their Paulis on the pivots.
pub fn reduce_in_standard_form(tableau: &mut Tableau, checks: Range<usize>) {
    let mut pivots: Vec<(usize, usize)> = Vec::new();
    for check in checks.clone() {
        // The best pivot is the one for which the fewest logical operators must be multiplied by
        // the check.
        let spread = |(qubit, pivot_pauli): (usize, usize)| {
            let logicals = &tableau.column(qubit)[tableau.checks..];
            (
                logicals.iter().filter(|&&pauli| anticommute(pauli.into(), pivot_pauli)).count(),
                qubit,
                pivot_pauli,
            )
        };
        let free = tableau.support(check).filter(|&q| pivots.iter().all(|pivot| pivot.0 != q));
        let options = free.flat_map(|qubit| [X, Y, Z].map(|pivot_pauli| (qubit, pivot_pauli)));
        let (_, pivot, pivot_pauli) = (options
            .filter(|&(qubit, pivot_pauli)| pivot_pauli != tableau.at(check, qubit)))
        .map(spread)
        .min()
        .expect("commuting checks have a qubit each");
        tableau.isolate(check, pivot, pivot_pauli);
        pivots.push((pivot, pivot_pauli));
    }
    for (check, &(pivot, pivot_pauli)) in checks.zip(&pivots) {
        let mut others: Vec<usize> = tableau.support(check).filter(|&q| q != pivot).collect();
        others.sort_by_key(|&q| pivots.iter().position(|p| p.0 == q).unwrap_or(pivots.len() + q));
        for qubit in others {
            let paulis = [pivot_pauli, tableau.at(check, qubit)];
            tableau.apply(Controlled { qubits: [pivot, qubit], paulis });
        }
    }
}

/// Reduces the rows `checks` one at a time, the lightest first. Each gate is the one that adds
/// least to the weight of all the rows and to the depth.
pub fn reduce_greedily(tableau: &mut Tableau, checks: Range<usize>, jitter: &mut Jitter) {
    let mut left: Vec<usize> = checks.collect();
    while !left.is_empty() {
        for &check in &left {
            lower_weight(tableau, check, &left, jitter);
        }
        let weights = left.iter().map(|&check| tableau.support(check).count() as f64);
        let check = left.remove(least(weights.map(|w| w + jitter.draw()).zip(0..)).unwrap_or(0));
        let mut active: Vec<usize> = tableau.support(check).collect();
        while let Some(gate) = lightest_gate(tableau, check, &mut active, jitter) {
            tableau.apply(gate);
            active.retain(|&qubit| qubit != gate.qubits[1]);
        }
        tableau.isolate(check, active[0], tableau.at(check, active[0]) % 3 + 1);
    }
}

/// The cheapest gate that removes `check` from the gate's second qubit. `active` is the support of
/// the check, and the result is `None` once that is a single qubit.
fn lightest_gate(
    tableau: &Tableau,
    check: usize,
    active: &mut [usize],
    jitter: &mut Jitter,
) -> Option<Controlled> {
    active.sort_by_key(|&qubit| tableau.ready[qubit]);
    let near = &active[..active.len().min(QUBITS_CONSIDERED)];
    let pairs =
        near.iter().flat_map(|&u| near.iter().filter(move |&&v| v != u).map(move |&v| [u, v]));
    let gates = pairs.flat_map(|qubits| {
        let [own, other] = qubits.map(|qubit| tableau.at(check, qubit));
        [own % 3 + 1, (own + 1) % 3 + 1]
            .map(|pivot_pauli| Controlled { qubits, paulis: [pivot_pauli, other] })
    });
    let cost = |gate: Controlled| {
        let [first, second] = gate.qubits.map(|qubit| tableau.column(qubit));
        let weight = |[a, b]: [u8; 2]| i32::from(a != 0) + i32::from(b != 0);
        let paulis = first.iter().zip(second).map(|(&a, &b)| [a, b]);
        let growth: i32 =
            paulis.map(|both| weight(conjugate(gate.paulis, both)) - weight(both)).sum();
        let layer = gate.qubits.map(|qubit| tableau.ready[qubit]).into_iter().max().unwrap_or(0);
        (f64::from(growth) + layer as f64 + jitter.draw(), gate)
    };
    least(gates.map(cost))
}

/// Multiplies `row` by each of `checks` that lowers its weight, up to the jitter.
pub fn lower_weight(tableau: &mut Tableau, row: usize, checks: &[usize], jitter: &mut Jitter) {
    for &check in checks.iter().filter(|&&check| check != row) {
        let differs = |&qubit: &usize| tableau.at(row, qubit) != tableau.at(check, qubit);
        let product = (0..tableau.n()).filter(differs).count() as f64;
        if product + jitter.draw() < tableau.support(row).count() as f64 + jitter.draw() {
            tableau.multiply(row, check);
        }
    }
}

/// Reduces logical qubits to one qubit each, the cheapest first. Each is given by the row of its X.
pub fn reduce_logicals(tableau: &mut Tableau, mut left: Vec<usize>, jitter: &mut Jitter) {
    loop {
        // Twice the number of gates that `reduce_logical` takes, plus 3.
        let cost = |row: usize| -> usize {
            let of_qubit = |qubit: usize| {
                let (x, z) = (tableau.at(row, qubit), tableau.at(row + 1, qubit));
                2 * usize::from(x | z != I) + usize::from(anticommute(x, z))
            };
            (0..tableau.n()).map(of_qubit).sum()
        };
        let costs: Vec<usize> = left.iter().map(|&row| cost(row)).collect();
        if costs.iter().all(|&cost| cost == 3) {
            return;
        }
        let next = least(costs.iter().map(|&cost| cost as f64 + 2.0 * jitter.draw()).zip(0..));
        reduce_logical(tableau, left.remove(next.unwrap_or(0)));
    }
}

/// Reduces the logical X in `row` and the Z in the next row to one qubit.
///
/// If they act on m qubits, this takes m - 1 gates that each clear a qubit. It also takes at most
/// (m - 1) / 2 gates that each make X and Z commute on two qubits where they anticommuted.
fn reduce_logical(tableau: &mut Tableau, row: usize) {
    let paulis = |tableau: &Tableau, q: usize| [tableau.at(row, q), tableau.at(row + 1, q)];
    let mut active: Vec<usize> = (0..tableau.n()).collect();
    loop {
        active.retain(|&qubit| paulis(tableau, qubit) != [I, I]);
        // Of the pairs of qubits on which a gate makes progress, take the one that is free soonest.
        active.sort_by_key(|&qubit| tableau.ready[qubit]);
        let pairs = (1..active.len()).flat_map(|j| (0..j).map(move |i| [i, j]));
        let mut pairs = pairs.map(|places| places.map(|place| active[place]));
        match pairs.find_map(|qubits| reducing_gate(qubits, qubits.map(|q| paulis(tableau, q)))) {
            Some(gate) => tableau.apply(gate),
            None => return,
        }
    }
}

/// A gate that clears a logical X and Z from one of two qubits or, if they anticommute on both
/// qubits, makes them commute on both. `on_u` and `on_v` are their Paulis on each qubit.
fn reducing_gate([u, v]: [usize; 2], [on_u, on_v]: [[usize; 2]; 2]) -> Option<Controlled> {
    let anticommutes = |[x, z]: [usize; 2]| anticommute(x, z);
    match (anticommutes(on_u), anticommutes(on_v)) {
        (true, true) => Some(Controlled { qubits: [u, v], paulis: [on_u[0], on_v[1]] }),
        (false, true) => reducing_gate([v, u], [on_v, on_u]),
        _ => {
            let clears = |&p: &usize| on_u.map(|own| anticommute(own, p)) == on_v.map(|l| l != I);
            let control = [X, Y, Z].into_iter().find(clears)?;
            Some(Controlled { qubits: [u, v], paulis: [control, on_v[0].max(on_v[1])] })
        }
    }
}
