//! The exact posterior over all 4^m errors on m pairs, and the choice of the best check for it.
//!
//! An error is an index, with the Pauli of pair j in bits 2j and 2j + 1. For every check at once,
//! the Walsh-Hadamard transform of the weights gives the weight that commutes with it less the
//! weight that does not. So the check that splits the errors best is found in O(m 4^m) operations.

use super::check::{Check, place};
use super::kernels::{self, MostLikely, dual, is_odd};
use super::source::LoadDistribution;
use fearless_simd::{Level, dispatch};

/// The weights of all errors on some pairs, which are independent of the other pairs.
#[derive(Clone, Debug, Default)]
struct Factor {
    weights: Vec<f64>,
    most_likely: MostLikely,
}

impl Factor {
    fn new(weights: Vec<f64>) -> Self {
        Self { most_likely: MostLikely::of(&weights), weights }
    }

    /// The best check on these pairs, as packed Paulis. `spectrum` is scratch space.
    ///
    /// With no `allowed_odds` it is the check that splits the errors most evenly. Each counts as
    /// the fourth root of its weight, since light errors must be ruled out too in the end. With
    /// `allowed_odds`, it is the check that tells the most candidates from the most likely error. A
    /// candidate counts as 1 if it alone would prevent a delivery, and as a square root below that.
    fn best_check(&self, allowed_odds: Option<f64>, spectrum: &mut Vec<f32>) -> usize {
        let unit = 1.0 / (self.most_likely.weight * allowed_odds.unwrap_or(1.0));
        spectrum.resize(self.weights.len(), 0.0);
        let (values, top) = (spectrum.as_mut_slice(), self.most_likely.index);
        dispatch!(Level::new(), _ => {
            for (value, weight) in values.iter_mut().zip(&self.weights) {
                // The floor keeps out subnormal numbers, which are slow.
                let root = ((weight * unit).clamp(1e-37, 1.0) as f32).sqrt();
                *value = if allowed_odds.is_some() { root } else { root.sqrt() };
            }
        });
        // The most likely error is left out, since the others would be lost in its rounding.
        values[top] = 0.0;
        kernels::transform(values);
        // It counts as 1, so a split is even when the others have an excess of -1. The larger of
        // the excess and -2 - excess is least there.
        let even_split = if allowed_odds.is_some() { f32::NEG_INFINITY } else { -2.0 };
        dual(best_split(values, top, even_split) as u64) as usize
    }
}

/// The first nonzero parity mask that minimises max(excess, `even_split` - excess).
///
/// The excess of a mask is the weight of the errors that have the same parity under it as the most
/// likely error `top`, less the weight of those that do not. It is its entry of `spectrum`, up to
/// sign.
fn best_split(spectrum: &[f32], top: usize, even_split: f32) -> usize {
    let sign = |k: usize| u32::from(is_odd((k & top) as u64)) << 31;
    let signs: Vec<u32> = (0..spectrum.len().min(CHUNK)).map(sign).collect();
    // Maps floats to integers in the same order, since the minimum of integers vectorises.
    let rank = |value: f32, sign: u32| {
        let excess = f32::from_bits(value.to_bits() ^ sign);
        let other = even_split - excess;
        let bits = if other > excess { other } else { excess }.to_bits() as i32;
        bits ^ (bits >> 31 & i32::MAX)
    };
    let (least, start) = dispatch!(Level::new(), _ => {
        let mut best = (i32::MAX, 0);
        for (chunk, start) in spectrum.chunks(CHUNK).zip((0..).step_by(CHUNK)) {
            let (first, high, mut least) = (usize::from(start == 0), sign(start), i32::MAX);
            for (&value, low) in chunk[first..].iter().zip(&signs[first..]) {
                least = least.min(rank(value, low ^ high));
            }
            best = best.min((least, start));
        }
        best
    });
    (start.max(1)..spectrum.len()).find(|&k| rank(spectrum[k], sign(k)) == least).unwrap_or(0)
}

/// Adds `others[i ^ low]` to `sums[i]`. `LOW` must be `low % 4`: as a constant, it lets the
/// compiler shuffle within a vector.
#[inline(always)]
fn add_permuted<const LOW: usize>(sums: &mut [f64], others: &[f64; CHUNK], low: usize) {
    let (others, _) = others.as_chunks::<4>();
    let (fours, remainder) = sums.as_chunks_mut::<4>();
    for (i, four) in fours.iter_mut().enumerate() {
        let other = others[(i ^ (low / 4)) % (CHUNK / 4)];
        *four = std::array::from_fn(|j| four[j] + other[j ^ LOW]);
    }
    // There is a remainder only if there is a single sum.
    remainder.iter_mut().for_each(|sum| *sum += others[0][0]);
}

/// A slice of weights, and a factor by which all of them are to be multiplied.
type ScaledWeights<'a> = (&'a [f64], f64);

/// The most weights that are updated at once. Within such a chunk the reads are sequential, and
/// only the sums are permuted. Those take 2 KiB, so they stay in the first-level cache.
const CHUNK: usize = 256;

/// Sets `sums[i]` to entry i of `odd` if `parities[i]` is all ones, and of `even` if it is zero.
#[inline(always)]
fn select(sums: &mut [f64], parities: &[u64], [even, odd]: [ScaledWeights; 2]) {
    let length = sums.len();
    let (parities, a, b) = (&parities[..length], &even.0[..length], &odd.0[..length]);
    for i in 0..length {
        let (even, odd) = ((a[i] * even.1).to_bits(), (b[i] * odd.1).to_bits());
        sums[i] = f64::from_bits(even & !parities[i] | odd & parities[i]);
    }
}

/// The posterior, up to a constant factor, as a product of two independent parts.
///
/// The last load stays a factor of its own until a check correlates it with the rest. That check
/// also removes a pair, so the weights for a full buffer are never written out.
#[derive(Clone, Debug, Default)]
pub struct Posterior {
    /// The pairs from before the last load. They are the low digits of an index.
    old: Factor,
    /// The pairs of the last load. It has no pairs if a check has come since.
    fresh: Factor,
    /// The slot of each pair, in the order of the digits of an index.
    slots: Vec<usize>,
    /// Scratch space for the next weights, and for the transform.
    spare: Vec<f64>,
    spectrum: Vec<f32>,
}

impl Posterior {
    /// Resets to no pairs.
    pub fn clear(&mut self) {
        self.slots.clear();
        self.spare.clear();
        self.spare.push(1.0);
        self.replace();
    }

    /// Takes `spare` as the weights of all the pairs.
    fn replace(&mut self) {
        std::mem::swap(&mut self.old.weights, &mut self.spare);
        (self.old.most_likely, self.fresh) =
            (MostLikely::of(&self.old.weights), Factor::new(vec![1.0]));
    }

    /// The weight of all other errors over that of the most likely one. It is NaN if every error
    /// has been ruled out.
    pub fn odds(&self) -> f64 {
        let [old, fresh] =
            [&self.old, &self.fresh].map(|f| f.most_likely.others / f.most_likely.weight);
        old + fresh + old * fresh
    }

    pub fn pairs(&self) -> usize {
        self.slots.len()
    }

    pub fn entropy(&self) -> f64 {
        kernels::entropy(&self.old.weights) + kernels::entropy(&self.fresh.weights)
    }

    /// How many errors on the `old` pairs weigh more than `odds` times the most likely one.
    pub fn heavier_than(&self, odds: f64) -> usize {
        let least = odds * self.old.most_likely.weight;
        dispatch!(Level::new(), _ => {
            let mut count = 0;
            for &weight in &self.old.weights {
                count += usize::from(weight > least);
            }
            count
        })
    }

    fn most_likely(&self) -> usize {
        self.old.most_likely.index + self.fresh.most_likely.index * self.old.weights.len()
    }

    /// The Pauli that the most likely error has on `slot`.
    pub fn correction(&self, slot: usize) -> usize {
        self.slots.iter().position(|&s| s == slot).map_or(0, |j| self.most_likely() >> (2 * j) & 3)
    }

    pub fn load(&mut self, slots: &[usize], outputs: &LoadDistribution) {
        if self.fresh.weights.len() > 1 {
            self.spare.clear();
            for probability in &self.fresh.weights {
                self.spare.extend(self.old.weights.iter().map(|weight| weight * probability));
            }
            self.replace();
        }
        self.fresh = Factor::new(outputs.probabilities.clone());
        self.slots.extend(slots);
    }

    /// The best check, as [`Factor::best_check`] defines it. The transform of a product is the
    /// product of the transforms, so each factor chooses its own part.
    pub fn best_check(&mut self, allowed_odds: Option<f64>) -> Check {
        let [old, fresh] =
            [&self.old, &self.fresh].map(|f| f.best_check(allowed_odds, &mut self.spectrum));
        let paulis = (old + fresh * self.old.weights.len()) as u64;
        let mut words = vec![0; place(*self.slots.iter().max().unwrap_or(&0)).0 + 1];
        for (j, &slot) in self.slots.iter().enumerate() {
            words[place(slot).0] |= (paulis >> (2 * j) & 3) << place(slot).1;
        }
        let last = paulis.checked_ilog2().expect("a check needs a pair") as usize / 2;
        Check { words, pivot: self.slots[last] }
    }

    /// The check's Paulis, packed as an index is.
    fn paulis(&self, check: &Check) -> usize {
        self.slots.iter().zip(0..).map(|(&slot, j)| check.at(slot) << (2 * j)).sum()
    }

    /// The outcome that the most likely error would give.
    pub fn expects(&self, check: &Check) -> bool {
        is_odd(self.most_likely() as u64 & dual(self.paulis(check) as u64))
    }

    /// Conditions on the outcome of `check`, and removes its pivot.
    pub fn measure(&mut self, check: &Check, outcome: bool) {
        let mut results = std::mem::take(&mut self.spare);
        self.condition(check, outcome, &mut results);
        self.spare = results;
        self.slots.retain(|&slot| slot != check.pivot);
        self.replace();
    }

    /// The posterior that [`Self::measure`] would leave.
    pub fn after(&self, check: &Check, outcome: bool) -> Self {
        let slots = self.slots.iter().copied().filter(|&slot| slot != check.pivot).collect();
        let mut posterior = Self { slots, ..Self::default() };
        self.condition(check, outcome, &mut posterior.spare);
        posterior.replace();
        posterior
    }

    /// Writes to `results` the weights after a check. The pivot must be the last of the check's
    /// pairs in the order of `slots`, as it is for a check from [`Self::best_check`].
    fn condition(&self, check: &Check, outcome: bool, results: &mut Vec<f64>) {
        let paulis = self.paulis(check);
        let mask = dual(paulis as u64) as usize;
        let pivot = paulis.ilog2() as usize / 2;
        let (old, fresh) = (&self.old.weights, &self.fresh.weights);
        let unit = 1.0 / self.old.most_likely.weight;

        // Each error after the check comes from two before it. One has the same Paulis on the other
        // pairs, and on the pivot it has I or the unspread Pauli, whichever gives the outcome. The
        // other is that error times the check. The errors of a chunk differ only in their low
        // digits.
        let chunk = old.len().min(1 << (2 * pivot)).min(CHUNK);
        let parities: Vec<u64> =
            (0..chunk).map(|i| u64::from(is_odd((i & mask) as u64)).wrapping_neg()).collect();
        let mut others = [0.0; CHUNK];
        let low = paulis & (chunk - 1);
        let source = |index: usize| {
            (
                &old[index & (old.len() - 1) & !(chunk - 1)..][..chunk],
                fresh[index >> old.len().ilog2()] * unit,
            )
        };
        results.resize(old.len() * fresh.len() / 4, 0.0);
        for (results, start) in results.chunks_exact_mut(chunk).zip((0..).step_by(chunk)) {
            let below = start & ((1 << (2 * pivot)) - 1);
            let index = below | (start - below) << 2;
            let mut pair = [index, index | check.unspread_pauli() << (2 * pivot)];
            if is_odd((index & mask) as u64) != outcome {
                pair.reverse();
            }
            let direct = [source(pair[0]), source(pair[1])];
            if is_odd((low & mask) as u64) {
                pair.reverse();
            }
            let crossed = [source(pair[0] ^ paulis), source(pair[1] ^ paulis)];
            dispatch!(Level::new(), _ => {
                select(results, &parities, direct);
                select(&mut others[..chunk], &parities, crossed);
                match low % 4 {
                    0 => add_permuted::<0>(results, &others, low),
                    1 => add_permuted::<1>(results, &others, low),
                    2 => add_permuted::<2>(results, &others, low),
                    _ => add_permuted::<3>(results, &others, low),
                }
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::policy::tests::raw_pairs;

    #[test]
    fn a_check_that_passes_leaves_the_odds_of_one_round_of_purification() {
        let policy = raw_pairs(4, None);
        let load = policy.source.distribution(&[policy.channel]).unwrap();
        let mut posterior = Posterior::default();
        posterior.clear();
        (0..2).for_each(|slot| posterior.load(&[slot], &load));
        let check = posterior.best_check(None);
        posterior.measure(&check, posterior.expects(&check));
        // Each Pauli has probability 0.01. Of the 8 errors that pass, 2 leave the pair right.
        let (right, accepted) = (0.97 * 0.97 + 1e-4, 0.98 * 0.98 + 0.02 * 0.02);
        assert_eq!(posterior.pairs(), 1);
        assert!((posterior.odds() - (accepted - right) / right).abs() < 1e-12);
    }
}
