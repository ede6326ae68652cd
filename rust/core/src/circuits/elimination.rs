//! Ways to bring a check, or a logical qubit, onto one qubit.

use super::circuit::Controlled;
use super::tableau::{Reduction, after};
use crate::algebra::{I, X, Y, Z, anticommute};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::ops::Range;

/// A greedy fold looks at the gates among this many qubits, the first to be free.
const NEAR: usize = 6;

/// Seeded noise on the costs that guide a choice, in units of one letter.
pub struct Jitter {
    pub rng: Xoshiro256PlusPlus,
    pub size: f64,
}

impl Jitter {
    pub fn draw(&mut self) -> f64 {
        self.size * self.rng.random::<f64>()
    }
}

fn least<T>(options: impl Iterator<Item = (f64, T)>) -> Option<T> {
    options.min_by(|a, b| a.0.total_cmp(&b.0)).map(|option| option.1)
}

/// Brings `checks` to standard form, and then each onto its pivot.
///
/// Every gate joins a pivot to a later qubit, so from a fresh start check i meets qubit j by layer
/// i + j, as in the paper's schedule, and 2n - k - 2 layers are enough. The logical operators only
/// lose their letters on the pivots.
pub fn fold_in_standard_form(reduction: &mut Reduction, checks: Range<usize>) {
    let mut pivots: Vec<(usize, usize)> = Vec::new();
    for check in checks.clone() {
        // The pivot that spreads the check over the fewest logical operators.
        let spread = |(qubit, fix): (usize, usize)| {
            let logicals = &reduction.column(qubit)[reduction.checks..];
            (logicals.iter().filter(|&&letter| anticommute(letter.into(), fix)).count(), qubit, fix)
        };
        let free = reduction.support(check).filter(|&q| pivots.iter().all(|pivot| pivot.0 != q));
        let options = free.flat_map(|qubit| [X, Y, Z].map(|fix| (qubit, fix)));
        let (_, pivot, fix) = (options.filter(|&(qubit, fix)| fix != reduction.at(check, qubit)))
            .map(spread)
            .min()
            .expect("commuting checks have a qubit each");
        reduction.isolate(check, pivot, fix);
        pivots.push((pivot, fix));
    }
    for (check, &(pivot, fix)) in checks.zip(&pivots) {
        let mut others: Vec<usize> = reduction.support(check).filter(|&q| q != pivot).collect();
        others.sort_by_key(|&q| pivots.iter().position(|p| p.0 == q).unwrap_or(pivots.len() + q));
        for qubit in others {
            let letters = [fix, reduction.at(check, qubit)];
            reduction.apply(Controlled { qubits: [pivot, qubit], letters });
        }
    }
}

/// Folds `checks` one by one, each gate leaving the operators as light as it can.
pub fn fold_greedily(reduction: &mut Reduction, checks: Range<usize>, jitter: &mut Jitter) {
    let mut left: Vec<usize> = checks.collect();
    while !left.is_empty() {
        for &check in &left {
            lighten(reduction, check, &left, jitter);
        }
        let weights = left.iter().map(|&check| reduction.support(check).count() as f64);
        let check = left.remove(least(weights.map(|w| w + jitter.draw()).zip(0..)).unwrap_or(0));
        let mut active: Vec<usize> = reduction.support(check).collect();
        while let Some(gate) = lightest_gate(reduction, check, &mut active, jitter) {
            reduction.apply(gate);
            active.retain(|&qubit| qubit != gate.qubits[1]);
        }
        reduction.isolate(check, active[0], reduction.at(check, active[0]) % 3 + 1);
    }
}

/// A gate that clears `check` from its second qubit, unless one qubit is all that is `active`.
fn lightest_gate(
    reduction: &Reduction,
    check: usize,
    active: &mut [usize],
    jitter: &mut Jitter,
) -> Option<Controlled> {
    active.sort_by_key(|&qubit| reduction.ready[qubit]);
    let near = &active[..active.len().min(NEAR)];
    let pairs =
        near.iter().flat_map(|&u| near.iter().filter(move |&&v| v != u).map(move |&v| [u, v]));
    let gates = pairs.flat_map(|qubits| {
        let [own, other] = qubits.map(|qubit| reduction.at(check, qubit));
        [own % 3 + 1, (own + 1) % 3 + 1].map(|fix| Controlled { qubits, letters: [fix, other] })
    });
    let cost = |gate: Controlled| {
        let [first, second] = gate.qubits.map(|qubit| reduction.column(qubit));
        let weight = |[a, b]: [u8; 2]| i32::from(a != 0) + i32::from(b != 0);
        let letters = first.iter().zip(second).map(|(&a, &b)| [a, b]);
        let growth: i32 = letters.map(|both| weight(after(gate, both)) - weight(both)).sum();
        let layer = gate.qubits.map(|qubit| reduction.ready[qubit]).into_iter().max().unwrap_or(0);
        (f64::from(growth) + layer as f64 + jitter.draw(), gate)
    };
    least(gates.map(cost))
}

/// Multiplies `row` by each of `checks` that makes it lighter.
pub fn lighten(reduction: &mut Reduction, row: usize, checks: &[usize], jitter: &mut Jitter) {
    for &check in checks.iter().filter(|&&check| check != row) {
        let differs = |&qubit: &usize| reduction.at(row, qubit) != reduction.at(check, qubit);
        let product = (0..reduction.n()).filter(differs).count() as f64;
        if product + jitter.draw() < reduction.support(row).count() as f64 + jitter.draw() {
            reduction.multiply(row, check);
        }
    }
}

/// Brings each logical qubit, given by the row of its X, onto one qubit: the cheapest first.
pub fn fold_logicals(reduction: &mut Reduction, mut left: Vec<usize>, jitter: &mut Jitter) {
    loop {
        let cost = |row: usize| -> usize {
            let of_qubit = |qubit: usize| {
                let (x, z) = (reduction.at(row, qubit), reduction.at(row + 1, qubit));
                2 * usize::from(x | z != I) + usize::from(anticommute(x, z))
            };
            (0..reduction.n()).map(of_qubit).sum()
        };
        let costs: Vec<usize> = left.iter().map(|&row| cost(row)).collect();
        if costs.iter().all(|&cost| cost == 3) {
            return;
        }
        let next = least(costs.iter().map(|&cost| cost as f64 + 2.0 * jitter.draw()).zip(0..));
        fold_pair(reduction, left.remove(next.unwrap_or(0)));
    }
}

/// On m qubits this takes m - 1 gates that clear one, and at most (m - 1) / 2 that untangle two.
fn fold_pair(reduction: &mut Reduction, row: usize) {
    let letters =
        |reduction: &Reduction, q: usize| [reduction.at(row, q), reduction.at(row + 1, q)];
    let mut active: Vec<usize> = (0..reduction.n()).collect();
    loop {
        active.retain(|&qubit| letters(reduction, qubit) != [I, I]);
        // The first two qubits to be free that a gate can bring nearer to one.
        active.sort_by_key(|&qubit| reduction.ready[qubit]);
        let pairs = (1..active.len()).flat_map(|j| (0..j).map(move |i| [i, j]));
        let mut pairs = pairs.map(|places| places.map(|place| active[place]));
        match pairs.find_map(|qubits| merge(qubits, qubits.map(|q| letters(reduction, q)))) {
            Some(gate) => reduction.apply(gate),
            None => return,
        }
    }
}

/// A gate that clears a pair of operators from one of two qubits, or untangles both.
fn merge([u, v]: [usize; 2], [on_u, on_v]: [[usize; 2]; 2]) -> Option<Controlled> {
    let is_tangled = |[x, z]: [usize; 2]| anticommute(x, z);
    match (is_tangled(on_u), is_tangled(on_v)) {
        (true, true) => Some(Controlled { qubits: [u, v], letters: [on_u[0], on_v[1]] }),
        (false, true) => merge([v, u], [on_v, on_u]),
        _ => {
            let clears = |&p: &usize| on_u.map(|own| anticommute(own, p)) == on_v.map(|l| l != I);
            let control = [X, Y, Z].into_iter().find(clears)?;
            Some(Controlled { qubits: [u, v], letters: [control, on_v[0].max(on_v[1])] })
        }
    }
}
