//! Numbered attempts at a code's circuit. The shipped numbers rest on what each attempt gives.

use super::circuit::{Circuit, Controlled, Schedule};
use super::elimination::{Jitter, fold_greedily, fold_in_standard_form, fold_logicals, lighten};
use super::tableau::Reduction;
use crate::algebra::{Orientation, PauliString, X, Z, segments, standard_logicals};
use crate::codes::{Code, Family, Kind, Letters};
use crate::tables::{Tabulated, walk::lightest};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A user's logical operators are replaced by the lightest in their cosets, up to this many checks.
const WALKED_CHECKS: usize = 16;

/// A code's operators, in its plain orientation, and when each can be folded.
pub struct Task {
    operators: Reduction,
    order: Vec<usize>,
    /// The rows that each check needs.
    check_ends: Vec<usize>,
    /// The rows that each logical qubit needs.
    logical_ends: Vec<usize>,
}

impl Task {
    pub fn new(code: &Code, schedule: Schedule) -> Self {
        let (n, code) = (code.n(), code.oriented(Orientation::IDENTITY));
        let streamed = schedule == Schedule::Streamed;
        let mut logical_ends = vec![n; code.k()];
        let rows: Vec<Letters> = if let Kind::Explicit(explicit) = code.kind() {
            let (mut checks, mut logicals) = by_name_alone(&code, explicit);
            if streamed {
                checks.clone_from(&explicit.trellis().checks);
                for (pair, end) in logicals.iter_mut().zip(&mut logical_ends) {
                    let [x, z] = pair.map(|logical| explicit.trellis().shortened(logical));
                    (*pair, *end) = ([x.0, z.0], x.1.max(z.1));
                }
            }
            let all = checks.into_iter().chain(logicals.into_iter().flatten());
            all.map(|operator| operator.letters(n)).collect()
        } else {
            let all = code.operators();
            let logicals = all.logical_x.into_iter().zip(all.logical_z).flat_map(|(x, z)| [x, z]);
            all.checks.into_iter().chain(logicals).collect()
        };
        Self {
            operators: Reduction::new(&rows, n - code.k()),
            order: if streamed { code.arrival_order() } else { (0..n).collect() },
            check_ends: if streamed { code.check_ends() } else { vec![n; n - code.k()] },
            logical_ends,
        }
    }

    /// A fault in the gates that fold the logical qubits is caught only by the checks that are
    /// still to come. So attempts differ in how many checks wait for them, in how checks are
    /// folded, and from the second round on in the jitter. Attempt 0 is the standard form.
    pub fn attempt(&self, number: u32) -> Circuit {
        let [guards, greedy, round] = [number % 4, number / 4 % 2, number / 8].map(|x| x as usize);
        let guards = [0, 4, 1, 8][guards].min(self.check_ends.len());
        let size = if round == 0 { 0.0 } else { [1.0, 2.0, 4.0, 8.0][round % 4] };
        let jitter = &mut Jitter { rng: Xoshiro256PlusPlus::seed_from_u64(number.into()), size };
        let (mut reduction, total) = (self.operators.clone(), self.check_ends.len());
        let mut waiting: Vec<(usize, usize)> =
            reduction.logicals().zip(self.logical_ends.clone()).collect();
        let (mut arrived, mut measured) = (0, 0);
        for (end, checks) in segments(&self.check_ends).chain([(self.order.len(), total)]) {
            if end > arrived {
                reduction.arrive(&self.order[arrived..end]);
            }
            let ready: Vec<usize> = match total - checks < guards {
                true => waiting.extract_if(.., |pair| pair.1 <= end).map(|pair| pair.0).collect(),
                false => Vec::new(),
            };
            if greedy == 1 {
                let due: Vec<usize> = (measured..checks).collect();
                for row in ready.iter().flat_map(|&row| [row, row + 1]) {
                    lighten(&mut reduction, row, &due, jitter);
                }
            }
            fold_logicals(&mut reduction, ready, jitter);
            match greedy {
                0 => fold_in_standard_form(&mut reduction, measured..checks),
                _ => fold_greedily(&mut reduction, measured..checks, jitter),
            }
            if end == self.order.len() {
                fold_logicals(
                    &mut reduction,
                    waiting.drain(..).map(|pair| pair.0).collect(),
                    jitter,
                );
            }
            reduction.measure(measured..checks);
            (arrived, measured) = (end, checks);
        }
        reduction.finish()
    }
}

/// The checks and logical operators. A user's name stands for any generators of the same code, so
/// its circuit must not depend on those that were given.
fn by_name_alone(code: &Code, explicit: &Tabulated) -> (Vec<PauliString>, Vec<[PauliString; 2]>) {
    if !code.label().is_users() {
        return (explicit.checks.clone(), explicit.logicals.clone());
    }
    let (checks, cosets) = (explicit.canonical_checks(), explicit.canonical_logicals());
    let mut standard = (**explicit).clone();
    standard.logicals = standard_logicals(explicit.n, &checks);
    if standard.canonical_logicals() == cosets {
        return (checks, standard.logicals);
    }
    let walked = &checks[..checks.len().min(WALKED_CHECKS)];
    let light =
        cosets.into_iter().map(|pair| pair.map(|logical| lightest(logical, walked))).collect();
    (checks, light)
}

/// A family's circuit. No check of a single-check or parity code can be measured early.
pub fn of_family(code: &Code, family: Family, schedule: Schedule) -> Circuit {
    let task = Task::new(code, schedule);
    if family != Family::Parity {
        return task.attempt(0);
    }
    // In n - 2 layers. Each middle qubit meets both ends, and one meets them in the other order,
    // which stands in for the gate between the ends.
    let (mut reduction, last) = (task.operators, code.n() - 1);
    reduction.arrive(&task.order);
    for qubit in 1..last {
        reduction.apply(Controlled { qubits: [last, qubit], letters: [Z, X] });
        let previous = if qubit > 1 { qubit - 1 } else { last - 1 };
        reduction.apply(Controlled { qubits: [previous, 0], letters: [Z, X] });
    }
    reduction.measure(0..2);
    reduction.finish()
}

/// The circuit that takes each pair of `images` to the X and the Z of one qubit.
pub fn twirl(images: &[Letters]) -> Circuit {
    let mut reduction = Reduction::new(images, 0);
    reduction.arrive(&(0..reduction.n()).collect::<Vec<_>>());
    let (rows, rng) = (reduction.logicals().collect(), Xoshiro256PlusPlus::seed_from_u64(0));
    fold_logicals(&mut reduction, rows, &mut Jitter { rng, size: 0.0 });
    reduction.finish()
}

/// No [`twirl`] of this width has more gates.
pub fn most_twirl_gates(width: u64) -> f64 {
    let width = width as f64;
    0.75 * width * (width - 1.0)
}
