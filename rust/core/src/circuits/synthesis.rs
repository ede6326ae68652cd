//! Builds unencoding circuits: numbered candidates for any code, and fixed ones for the families.
//!
//! The input qubits arrive in groups, all at once for a batch. After each group, the checks that
//! act only on the qubits so far are reduced to single qubits and measured. The logical qubits are
//! reduced somewhere among them.
//!
//! `attempts.txt` stores each shipped circuit as the number of its candidate (an attempt at
//! synthesis, not at distillation), so what a number
//! gives must never change.

use super::circuit::{Circuit, Controlled, Schedule};
use super::elimination::{
    Jitter, lower_weight, reduce_greedily, reduce_in_standard_form, reduce_logicals,
};
use super::tableau::Tableau;
use crate::algebra::{Orientation, PauliString, X, Z, segments, standard_logicals};
use crate::codes::{Code, Family, Kind, Paulis};
use crate::tables::{Tabulated, walk::lightest};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A user's logical operators are lightened by trying their products with at most this many checks.
/// That bounds the work at 2^16 products for each.
const MAX_CHECKS_TRIED: usize = 16;

/// What all candidates for one code and schedule start from. The code's orientation is ignored.
pub struct Synthesis {
    /// The code's operators, before any gate.
    operators: Tableau,
    /// The qubits in the order in which they arrive.
    order: Vec<usize>,
    /// For each check, how many qubits must have arrived before it can be measured. It never falls.
    check_ends: Vec<usize>,
    /// The same for each logical qubit, before it can be reduced.
    logical_ends: Vec<usize>,
}

impl Synthesis {
    pub fn new(code: &Code, schedule: Schedule) -> Self {
        let (n, code) = (code.n(), code.oriented(Orientation::IDENTITY));
        let streamed = schedule == Schedule::Streamed;
        let mut logical_ends = vec![n; code.k()];
        let rows: Vec<Paulis> = if let Kind::Explicit(explicit) = code.kind() {
            let (mut checks, mut logicals) = canonical_operators(&code, explicit);
            if streamed {
                checks.clone_from(&explicit.trellis().checks);
                for (pair, end) in logicals.iter_mut().zip(&mut logical_ends) {
                    let [x, z] = pair.map(|logical| explicit.trellis().shortened(logical));
                    (*pair, *end) = ([x.0, z.0], x.1.max(z.1));
                }
            }
            let all = checks.into_iter().chain(logicals.into_iter().flatten());
            all.map(|operator| operator.paulis(n)).collect()
        } else {
            let all = code.operators();
            let logicals = all.logical_x.into_iter().zip(all.logical_z).flat_map(|(x, z)| [x, z]);
            all.checks.into_iter().chain(logicals).collect()
        };
        Self {
            operators: Tableau::new(&rows, n - code.k()),
            order: if streamed { code.arrival_order() } else { (0..n).collect() },
            check_ends: if streamed { code.check_ends() } else { vec![n; n - code.k()] },
            logical_ends,
        }
    }

    /// The candidate with this number. Candidate 0 is the standard form.
    ///
    /// A fault in the gates that reduce the logical qubits can be caught only by checks that are
    /// measured later. So the number sets three things:
    ///
    /// - `number % 4` sets how many of the last checks are held back until after those gates;
    /// - the next bit chooses between the standard form and the greedy method for the checks;
    /// - the higher bits set the size of the jitter, which is 0 for the first eight candidates.
    pub fn candidate(&self, number: u32) -> Circuit {
        let [held_back, greedy, round] =
            [number % 4, number / 4 % 2, number / 8].map(|x| x as usize);
        let held_back = [0, 4, 1, 8][held_back].min(self.check_ends.len());
        let size = if round == 0 { 0.0 } else { [1.0, 2.0, 4.0, 8.0][round % 4] };
        let jitter = &mut Jitter { rng: Xoshiro256PlusPlus::seed_from_u64(number.into()), size };
        let (mut tableau, total) = (self.operators.clone(), self.check_ends.len());
        let mut waiting: Vec<(usize, usize)> =
            tableau.logicals().zip(self.logical_ends.clone()).collect();
        let (mut arrived, mut measured) = (0, 0);
        for (end, checks) in segments(&self.check_ends).chain([(self.order.len(), total)]) {
            if end > arrived {
                tableau.arrive(&self.order[arrived..end]);
            }
            let ready: Vec<usize> = match total - checks < held_back {
                true => waiting.extract_if(.., |pair| pair.1 <= end).map(|pair| pair.0).collect(),
                false => Vec::new(),
            };
            if greedy == 1 {
                let due: Vec<usize> = (measured..checks).collect();
                for row in ready.iter().flat_map(|&row| [row, row + 1]) {
                    lower_weight(&mut tableau, row, &due, jitter);
                }
            }
            reduce_logicals(&mut tableau, ready, jitter);
            match greedy {
                0 => reduce_in_standard_form(&mut tableau, measured..checks),
                _ => reduce_greedily(&mut tableau, measured..checks, jitter),
            }
            if end == self.order.len() {
                reduce_logicals(
                    &mut tableau,
                    waiting.drain(..).map(|pair| pair.0).collect(),
                    jitter,
                );
            }
            tableau.measure(measured..checks);
            (arrived, measured) = (end, checks);
        }
        tableau.finish()
    }
}

/// The checks and logical operators to build from. A user's code name stands for any generators of
/// the same code, so these are canonical and do not depend on the ones that were given.
fn canonical_operators(
    code: &Code,
    explicit: &Tabulated,
) -> (Vec<PauliString>, Vec<[PauliString; 2]>) {
    if !code.label().is_users() {
        return (explicit.checks.clone(), explicit.logicals.clone());
    }
    let (checks, cosets) = (explicit.canonical_checks(), explicit.canonical_logicals());
    let mut standard = (**explicit).clone();
    standard.logicals = standard_logicals(explicit.n, &checks);
    if standard.canonical_logicals() == cosets {
        return (checks, standard.logicals);
    }
    let walked = &checks[..checks.len().min(MAX_CHECKS_TRIED)];
    let light =
        cosets.into_iter().map(|pair| pair.map(|logical| lightest(logical, walked))).collect();
    (checks, light)
}

/// The circuit of a code from one of the families. A single-check or parity code cannot measure any
/// check early, so its schedule makes no difference.
pub fn of_family(code: &Code, family: Family, schedule: Schedule) -> Circuit {
    let synthesis = Synthesis::new(code, schedule);
    if family != Family::Parity {
        return synthesis.candidate(0);
    }
    // The parity code takes n - 2 layers. Each middle qubit has a gate with the first qubit and one
    // with the last. One of them has its two gates in the other order, which replaces the gate
    // between the first and the last.
    let (mut tableau, last) = (synthesis.operators, code.n() - 1);
    tableau.arrive(&synthesis.order);
    for qubit in 1..last {
        tableau.apply(Controlled { qubits: [last, qubit], paulis: [Z, X] });
        let previous = if qubit > 1 { qubit - 1 } else { last - 1 };
        tableau.apply(Controlled { qubits: [previous, 0], paulis: [Z, X] });
    }
    tableau.measure(0..2);
    tableau.finish()
}

/// The circuit of a Clifford, such as a random one for a twirl. `images` holds two operators for
/// each qubit, and the circuit maps them to the X and the Z of one qubit.
pub fn twirl(images: &[Paulis]) -> Circuit {
    let mut tableau = Tableau::new(images, 0);
    tableau.arrive(&(0..tableau.n()).collect::<Vec<_>>());
    let (rows, rng) = (tableau.logicals().collect(), Xoshiro256PlusPlus::seed_from_u64(0));
    reduce_logicals(&mut tableau, rows, &mut Jitter { rng, size: 0.0 });
    tableau.finish()
}

/// An upper bound on the gates of a [`twirl`] on `width` qubits. Reducing a logical qubit on m
/// qubits takes at most 3 (m - 1) / 2 gates, and this is the sum of that over m.
pub fn most_twirl_gates(width: u64) -> f64 {
    let width = width as f64;
    0.75 * width * (width - 1.0)
}
