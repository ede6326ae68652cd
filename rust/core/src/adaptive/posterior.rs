//! The complete list: a weight for every error on the held pairs.

use super::check::{Check, place};
use super::kernels::{self, Leader, dual, is_odd};
use super::source::Outputs;
use fearless_simd::{Level, dispatch};

/// The weights of all errors on some pairs. Letter j of an index belongs to pair j.
#[derive(Clone, Debug, Default)]
struct Factor {
    weights: Vec<f64>,
    leader: Leader,
}

impl Factor {
    fn new(weights: Vec<f64>) -> Self {
        Self { leader: Leader::of(&weights), weights }
    }

    /// The check that best splits the errors, each counted as the fourth root of its weight, since
    /// light ones matter too. With `slack`, it is the one that kills the most rivals instead.
    fn choose(&self, slack: Option<f64>, spectrum: &mut Vec<f32>) -> usize {
        let unit = 1.0 / (self.leader.weight * slack.unwrap_or(1.0));
        spectrum.resize(self.weights.len(), 0.0);
        let (values, top) = (spectrum.as_mut_slice(), self.leader.index);
        dispatch!(Level::new(), _ => {
            for (value, weight) in values.iter_mut().zip(&self.weights) {
                // The floor keeps out subnormal numbers, which are slow.
                let root = ((weight * unit).clamp(1e-37, 1.0) as f32).sqrt();
                *value = if slack.is_some() { root } else { root.sqrt() };
            }
        });
        // The leader is left out, as it would drown the rivals in rounding.
        values[top] = 0.0;
        kernels::transform(values);
        let even_split = if slack.is_some() { f32::NEG_INFINITY } else { -2.0 };
        dual(best_split(values, top, even_split) as u64) as usize
    }
}

/// The first parity but 0 whose excess in `spectrum`, or `even_split` less that, is least. The excess
/// is the rivals that agree with the leader `top`, less those that do not.
fn best_split(spectrum: &[f32], top: usize, even_split: f32) -> usize {
    let sign = |k: usize| u32::from(is_odd((k & top) as u64)) << 31;
    let signs: Vec<u32> = (0..spectrum.len().min(ROW)).map(sign).collect();
    // Integers in the order of the floats, since their minimum vectorises.
    let rank = |value: f32, sign: u32| {
        let excess = f32::from_bits(value.to_bits() ^ sign);
        let other = even_split - excess;
        let bits = if other > excess { other } else { excess }.to_bits() as i32;
        bits ^ (bits >> 31 & i32::MAX)
    };
    let (least, start) = dispatch!(Level::new(), _ => {
        let mut best = (i32::MAX, 0);
        for (row, start) in spectrum.chunks(ROW).zip((0..).step_by(ROW)) {
            let (first, high, mut least) = (usize::from(start == 0), sign(start), i32::MAX);
            for (&value, low) in row[first..].iter().zip(&signs[first..]) {
                least = least.min(rank(value, low ^ high));
            }
            best = best.min((least, start));
        }
        best
    });
    (start.max(1)..spectrum.len()).find(|&k| rank(spectrum[k], sign(k)) == least).unwrap_or(0)
}

/// Adds `others[i ^ low]` to each sum i. The lowest bits of `low` are `LOW`, so that the compiler
/// knows the shuffle within a vector.
#[inline(always)]
fn add_permuted<const LOW: usize>(sums: &mut [f64], others: &[f64; ROW], low: usize) {
    let (others, _) = others.as_chunks::<4>();
    let (fours, rest) = sums.as_chunks_mut::<4>();
    for (i, four) in fours.iter_mut().enumerate() {
        let other = others[(i ^ (low / 4)) % (ROW / 4)];
        *four = std::array::from_fn(|j| four[j] + other[j ^ LOW]);
    }
    // Only a row of one has a rest.
    rest.iter_mut().for_each(|sum| *sum += others[0][0]);
}

/// Weights, and a factor on them.
type Row<'a> = (&'a [f64], f64);

/// The most results that are made at once. Reads are in order within so long a row, and only the
/// sums are permuted, in the first-level cache.
const ROW: usize = 256;

/// Sum i is entry i of the `odd` row if `parities[i]` is set, and else of the `even` one.
#[inline(always)]
fn select(sums: &mut [f64], parities: &[u64], [even, odd]: [Row; 2]) {
    let length = sums.len();
    let (parities, a, b) = (&parities[..length], &even.0[..length], &odd.0[..length]);
    for i in 0..length {
        let (even, odd) = ((a[i] * even.1).to_bits(), (b[i] * odd.1).to_bits());
        sums[i] = f64::from_bits(even & !parities[i] | odd & parities[i]);
    }
}

/// The last load is kept as a factor of its own until a check ties it to the rest. So the table
/// of a full buffer is never written out.
#[derive(Clone, Debug, Default)]
pub struct Table {
    old: Factor,
    fresh: Factor,
    /// The slot of each letter of an index, the old pairs first.
    slots: Vec<usize>,
    spare: Vec<f64>,
    spectrum: Vec<f32>,
}

impl Table {
    pub fn clear(&mut self) {
        self.slots.clear();
        self.spare.clear();
        self.spare.push(1.0);
        self.replace();
    }

    /// Takes `spare` as the whole table.
    fn replace(&mut self) {
        std::mem::swap(&mut self.old.weights, &mut self.spare);
        (self.old.leader, self.fresh) = (Leader::of(&self.old.weights), Factor::new(vec![1.0]));
    }

    /// The weight of the rivals over that of the leader. It is not a number if none is left.
    pub fn odds(&self) -> f64 {
        let [old, fresh] = [&self.old, &self.fresh].map(|f| f.leader.rivals / f.leader.weight);
        old + fresh + old * fresh
    }

    pub fn pairs(&self) -> usize {
        self.slots.len()
    }

    pub fn entropy(&self) -> f64 {
        kernels::entropy(&self.old.weights) + kernels::entropy(&self.fresh.weights)
    }

    /// How many errors on the old pairs weigh more than `odds` times their leader.
    pub fn heavier_than(&self, odds: f64) -> usize {
        let least = odds * self.old.leader.weight;
        dispatch!(Level::new(), _ => {
            let mut count = 0;
            for &weight in &self.old.weights {
                count += usize::from(weight > least);
            }
            count
        })
    }

    fn leader(&self) -> usize {
        self.old.leader.index + self.fresh.leader.index * self.old.weights.len()
    }

    pub fn guess(&self, slot: usize) -> usize {
        self.slots.iter().position(|&s| s == slot).map_or(0, |j| self.leader() >> (2 * j) & 3)
    }

    pub fn load(&mut self, slots: &[usize], outputs: &Outputs) {
        if self.fresh.weights.len() > 1 {
            self.spare.clear();
            for chance in &self.fresh.weights {
                self.spare.extend(self.old.weights.iter().map(|weight| weight * chance));
            }
            self.replace();
        }
        self.fresh = Factor::new(outputs.chances.clone());
        self.slots.extend(slots);
    }

    /// The transform of a product is the product of the transforms, so each factor chooses alone.
    pub fn choose(&mut self, slack: Option<f64>) -> Check {
        let [old, fresh] = [&self.old, &self.fresh].map(|f| f.choose(slack, &mut self.spectrum));
        let letters = (old + fresh * self.old.weights.len()) as u64;
        let mut words = vec![0; place(*self.slots.iter().max().unwrap_or(&0)).0 + 1];
        for (j, &slot) in self.slots.iter().enumerate() {
            words[place(slot).0] |= (letters >> (2 * j) & 3) << place(slot).1;
        }
        let last = letters.checked_ilog2().expect("a check needs a pair") as usize / 2;
        Check { words, pivot: self.slots[last] }
    }

    fn letters(&self, check: &Check) -> usize {
        self.slots.iter().zip(0..).map(|(&slot, j)| check.at(slot) << (2 * j)).sum()
    }

    /// The outcome that the leader would give.
    pub fn expects(&self, check: &Check) -> bool {
        is_odd(self.leader() as u64 & dual(self.letters(check) as u64))
    }

    pub fn measure(&mut self, check: &Check, outcome: bool) {
        let mut results = std::mem::take(&mut self.spare);
        self.fold(check, outcome, &mut results);
        self.spare = results;
        self.slots.retain(|&slot| slot != check.pivot);
        self.replace();
    }

    /// What `measure` would leave.
    pub fn after(&self, check: &Check, outcome: bool) -> Self {
        let slots = self.slots.iter().copied().filter(|&slot| slot != check.pivot).collect();
        let mut table = Self { slots, ..Self::default() };
        self.fold(check, outcome, &mut table.spare);
        table.replace();
        table
    }

    /// The pivot must be the check's last pair in the table's order, as it is from `choose`.
    fn fold(&self, check: &Check, outcome: bool, results: &mut Vec<f64>) {
        let letters = self.letters(check);
        let mask = dual(letters as u64) as usize;
        let pivot = letters.ilog2() as usize / 2;
        let (old, fresh) = (&self.old.weights, &self.fresh.weights);
        let unit = 1.0 / self.old.leader.weight;

        // A result comes from the error that has I or the inert letter on the pivot, whichever
        // gives the outcome, and from that error times the check. A row shares all but low letters.
        let row = old.len().min(1 << (2 * pivot)).min(ROW);
        let parities: Vec<u64> =
            (0..row).map(|i| u64::from(is_odd((i & mask) as u64)).wrapping_neg()).collect();
        let mut others = [0.0; ROW];
        let low = letters & (row - 1);
        let source = |index: usize| {
            (
                &old[index & (old.len() - 1) & !(row - 1)..][..row],
                fresh[index >> old.len().ilog2()] * unit,
            )
        };
        results.resize(old.len() * fresh.len() / 4, 0.0);
        for (results, start) in results.chunks_exact_mut(row).zip((0..).step_by(row)) {
            let below = start & ((1 << (2 * pivot)) - 1);
            let index = below | (start - below) << 2;
            let mut pair = [index, index | check.inert() << (2 * pivot)];
            if is_odd((index & mask) as u64) != outcome {
                pair.reverse();
            }
            let direct = [source(pair[0]), source(pair[1])];
            if is_odd((low & mask) as u64) {
                pair.reverse();
            }
            let crossed = [source(pair[0] ^ letters), source(pair[1] ^ letters)];
            dispatch!(Level::new(), _ => {
                select(results, &parities, direct);
                select(&mut others[..row], &parities, crossed);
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
