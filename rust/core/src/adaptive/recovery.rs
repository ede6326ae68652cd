//! Looks for the true error after the list has lost it, by information-set decoding.
//!
//! The list loses the true error when several loads in quick succession have errors. Starting again
//! would then waste a whole buffer. But those errors are still few, so they can be found from the
//! outcomes. A *trial* assumes that some checkpoint of the [`Record`] was right, picks as many later
//! deviations as there have been checks, and solves for those by Gaussian elimination. It succeeds
//! if at most one true deviation was not picked. This is the method of Lee and Brickell.
//!
//! The result is only a guess. By rule R7 of `docs/adaptive-proof.md`, the bound on the error holds
//! however it was made.

use super::check::{Rng, SLOTS_PER_WORD};
use super::list::ErrorList;
use super::record::{Checkpoint, Deviation, Equations, Record, Syndrome};
use fearless_simd::{Level, dispatch};
use rand::RngExt;

/// An error that gives every outcome since some checkpoint.
pub struct Guess {
    pub error: Vec<u64>,
    /// In the unit of the list's weights.
    pub weight: f64,
}

/// Some error explains any outcomes. One that is lighter than this part of U is almost surely such
/// an accident, and to adopt it would only use up some of the reserve.
const LIGHTEST_GUESS: f64 = 1.0 / 65536.0;

/// The heaviest error that `trials` trials find, if it is heavier than all those on `list` and not
/// negligible beside `unlisted`, which is U.
pub fn recover(
    record: &Record,
    list: &ErrorList,
    unlisted: f64,
    trials: usize,
    rng: &mut Rng,
) -> Option<Guess> {
    let slots = list.live.len() * SLOTS_PER_WORD;
    let equations = record.equations(slots);
    // The most likely error itself can be found again, with a weight that is rounded differently.
    let (mut best, mut best_weight) =
        (None, (1.001 * list.most_likely.weight).max(LIGHTEST_GUESS * unlisted));
    for _ in 0..trials {
        let checkpoint = pick_checkpoint(&equations.checkpoints, rng)?;
        let Some(deviations) = solve(&equations, checkpoint, rng) else { continue };
        let weight = checkpoint.weight * odds(&equations, &deviations);
        if weight > best_weight {
            (best, best_weight) = (Some((checkpoint, deviations)), weight);
        }
    }
    best.map(|(checkpoint, deviations)| Guess {
        error: record.error(checkpoint, &deviations, list.live.len()),
        weight: best_weight,
    })
}

/// Draws a checkpoint in proportion to the root of its evidence. The evidence peaks just as the
/// list begins to go wrong, so the root gives the earlier ones their turn.
fn pick_checkpoint<'a>(checkpoints: &'a [Checkpoint], rng: &mut Rng) -> Option<&'a Checkpoint> {
    let share = |checkpoint: &Checkpoint| checkpoint.evidence.sqrt();
    let mut remaining = rng.random::<f64>() * checkpoints.iter().map(share).sum::<f64>();
    checkpoints.iter().find(|checkpoint| {
        remaining -= share(checkpoint);
        remaining <= 0.0
    })
}

/// One trial: a few deviations whose syndromes add up to the checkpoint's, if it finds any.
fn solve(equations: &Equations, checkpoint: &Checkpoint, rng: &mut Rng) -> Option<Vec<Deviation>> {
    // The order is random, with the likelier deviations first. Those of one load share a random
    // number, since any two Paulis on a pair also give the third.
    let unknowns = &equations.deviations[..checkpoint.deviations];
    let mut order: Vec<u64> = Vec::with_capacity(unknowns.len());
    for of_load in unknowns.chunk_by(|a, b| a.load == b.load) {
        let random: f64 = rng.random();
        for deviation in of_load {
            let key = (random / deviation.odds) as f32;
            order.push(u64::from(key.to_bits()) << 32 | order.len() as u64);
        }
    }
    order.sort_unstable();
    let deviation = |place: usize| unknowns[order[place] as u32 as usize];

    // Gauss-Jordan elimination. Afterwards each bit of `picked` stands for one picked deviation,
    // and each column says which of those add up to it. The last column is the checkpoint's.
    let syndromes = (0..order.len()).map(|place| deviation(place).syndrome);
    let mut columns = Columns::new(syndromes.chain([checkpoint.syndrome]));
    let (mut picked, mut pivots): (Syndrome, _) = (0, Vec::new());
    for place in 0..order.len() {
        let free = columns.get(place) & !picked;
        if free != 0 {
            let row = free.trailing_zeros();
            columns.eliminate(place, row);
            picked |= 1 << row;
            pivots.push((row, place));
        }
    }

    let target = columns.get(order.len());
    let with_one_more = (0..order.len()).map(|place| (target ^ columns.get(place), Some(place)));
    let (sum, extra) = std::iter::once((target, None))
        .chain(with_one_more)
        .filter(|(sum, _)| sum & !picked == 0)
        .min_by_key(|(sum, extra)| sum.count_ones() + u32::from(extra.is_some()))?;
    let used = pivots.into_iter().filter(|(row, _)| sum >> row & 1 == 1).map(|pivot| pivot.1);
    Some(used.chain(extra).map(deviation).collect())
}

/// A matrix over GF(2), with a [`Syndrome`] in each column. Their halves are held apart, so that
/// loops over columns vectorise.
struct Columns {
    low: Vec<u64>,
    high: Vec<u64>,
}

impl Columns {
    fn new(columns: impl Iterator<Item = Syndrome>) -> Self {
        let (low, high) = columns.map(|column| (column as u64, (column >> 64) as u64)).unzip();
        Self { low, high }
    }

    fn get(&self, column: usize) -> Syndrome {
        Syndrome::from(self.high[column]) << 64 | Syndrome::from(self.low[column])
    }

    /// Adds `row` to the other rows in which column `pivot` has a 1. Earlier columns are skipped,
    /// so they must have a 0 in that row.
    fn eliminate(&mut self, pivot: usize, row: u32) {
        let bit: Syndrome = 1 << row;
        let others = self.get(pivot) ^ bit;
        let columns = self.low[pivot..].iter_mut().zip(&mut self.high[pivot..]);
        dispatch!(Level::new(), _ => {
            for (low, high) in columns {
                let has_bit = *low & bit as u64 | *high & (bit >> 64) as u64 != 0;
                let mask = u64::from(has_bit).wrapping_neg();
                *low ^= mask & others as u64;
                *high ^= mask & (others >> 64) as u64;
            }
        });
    }
}

/// The prior of these deviations over that of none. Those of one load multiply to a single error.
fn odds(equations: &Equations, deviations: &[Deviation]) -> f64 {
    let mut sorted = deviations.to_vec();
    sorted.sort_by_key(|deviation| deviation.load);
    let of_load = |own: &[Deviation]| {
        let distribution = &equations.loads[own[0].load].distribution;
        let most_likely = distribution.errors[0];
        let paulis = own.iter().fold(most_likely.paulis, |all, deviation| all ^ deviation.paulis);
        distribution.probabilities[paulis as usize] / most_likely.probability
    };
    sorted.chunk_by(|a, b| a.load == b.load).map(of_load).product()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::check::{Check, pauli_at};
    use crate::adaptive::policy::tests::raw_pairs;
    use crate::algebra::{I, X, Y, Z};
    use crate::noise::Channel;
    use rand::SeedableRng;
    use std::sync::Arc;

    /// The errors are followed gate by gate. The second channel's likeliest error is not I.
    #[test]
    fn errors_that_were_never_listed_are_found_with_their_prior() {
        for (channel, usual) in [((0.01, 0.01, 0.01), I), ((0.97, 0.01, 0.01), X)] {
            let channel = Channel::new(channel.0, channel.1, channel.2).unwrap();
            let load = Arc::new(raw_pairs(96, Some(1)).source.distribution(&[channel]).unwrap());
            let (mut list, mut record) = (ErrorList::default(), Record::default());
            let (mut rng, mut error) = (Rng::seed_from_u64(1), [I; 96]);
            list.clear();
            record.begin(&list);
            for slot in 0..96 {
                error[slot] = usual
                    ^ [(1, X), (2, Y), (4, Z), (50, Y)]
                        .iter()
                        .find_map(|&(at, pauli)| (at == slot).then_some(pauli))
                        .unwrap_or(I);
                list.load(&[slot], &load, list.plan_extension(&load, 1, 0.0));
                record.load(&[slot], &load);
                for _ in 0..if slot == 95 { 70 } else { usize::from(slot % 20 == 19) } {
                    let check = Check::random(&list.live, &mut rng);
                    let measurement = check.circuit();
                    measurement.gates.iter().for_each(|gate| gate.propagate(&mut error));
                    let outcome = measurement.outcome(&error);
                    error[check.pivot] = I;
                    list.measure(&check, outcome);
                    record.measure(&check, outcome, &list);
                    // A load needs an entry to extend.
                    if list.weights.is_empty() && slot < 95 {
                        list.replace(&vec![0; list.live.len()], 1e-9);
                    }
                }
            }
            let guess = recover(&record, &list, 0.0, 1000, &mut rng).unwrap();
            assert!((0..96).all(|slot| pauli_at(&guess.error, slot) == error[slot]));
            assert!((guess.weight / (0.01_f64.powi(4) * 0.97_f64.powi(92)) - 1.0).abs() < 1e-12);
        }
    }
}
