//! The order in which a streamed code takes its rows, and how soon each check can be measured.
//!
//! A check can be measured once every row that it acts on has arrived. For a given order,
//! elimination from the last row back gives the generators that end earliest. The order itself
//! comes from a beam search. See `docs/streaming.md`.

use super::linear::{coset, eliminate};
use super::pauli::{I, PauliString, X, Z, pivots, reduce, syndromes};
use super::stabilizer::StabilizerCode;
use std::collections::HashSet;

/// Generators that end as early as any can, so that for every t those that end within the first t
/// rows generate all the stabilizers that do (Ollivier and Tillich, quant-ph/0512041).
///
/// ```
/// use qedd_core::algebra::{StabilizerCode, Trellis, peak};
///
/// let code = StabilizerCode::parse(&["XXXX", "ZZZZ", "ZIIZ"])?;
/// assert_eq!(Trellis::new(&code, vec![0, 1, 2, 3]).ends, [3, 4, 4]);
/// assert_eq!(Trellis::search(&code, 10).ends, [2, 4, 4]);
/// assert_eq!(peak(4, &[2, 4, 4]), 3);
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Trellis {
    /// Row t, in order of arrival, becomes the code's qubit `order[t]`.
    pub order: Vec<usize>,
    /// Generators of the stabilizer group, in the order of their `ends`.
    pub checks: Vec<PauliString>,
    /// How many rows must have arrived before each check can be measured. It never decreases.
    pub ends: Vec<usize>,
}

/// The most rows held at once, if each check is measured at its end and then frees one row.
pub fn peak(n: usize, ends: &[usize]) -> usize {
    (0..n).map(|t| t + 1 - ends.partition_point(|&end| end <= t)).max().unwrap_or(1)
}

/// Each number of rows at which checks end, with the number of checks that have ended by then.
pub fn segments(ends: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    let is_last = |&(i, end): &(usize, &usize)| ends.get(i + 1) != Some(end);
    ends.iter().enumerate().filter(is_last).map(|(i, &end)| (end, i + 1))
}

impl Trellis {
    pub fn new(code: &StabilizerCode, order: Vec<usize>) -> Self {
        let mut open = code.canonical_checks();
        let mut ended = Vec::new();
        for (t, &qubit) in order.iter().enumerate().rev() {
            for pauli in [Z, X] {
                let error = PauliString::single(qubit, pauli);
                let pivot = eliminate(&mut open, |check| check.anticommutes(error));
                ended.extend(pivot.map(|check| (check, t + 1)));
            }
        }
        let (checks, ends) = ended.into_iter().rev().unzip();
        Self { order, checks, ends }
    }

    /// Looks for the order with the least [`peak`], and among those the earliest checks, by a beam
    /// search of this `width` from the last row back. The result depends on the stabilizer group
    /// alone.
    pub fn search(code: &StabilizerCode, width: usize) -> Self {
        let (n, checks) = (code.n, code.canonical_checks());
        let mut beam = vec![Suffix { syndromes: syndromes(n, &checks), ..Suffix::default() }];
        let mut best = Self::new(code, (0..n).collect());
        while !beam.is_empty() {
            beam = longer(&beam, checks.len(), width);
            // Once every check acts on the suffix, the order of the rows before it does not matter.
            let finished = beam.extract_if(.., |suffix| suffix.rank == checks.len());
            if let Some(suffix) = finished.min_by_key(|suffix| (suffix.peak, suffix.rows.len())) {
                let before = (0..n).filter(|qubit| suffix.set >> qubit & 1 == 0);
                let last = suffix.rows.iter().rev().map(|&qubit| qubit.into());
                let found = Self::new(code, before.chain(last).collect());
                if found.cost() < best.cost() {
                    best = found;
                }
            }
        }
        best
    }

    /// The checks, with the qubits renumbered in the order in which they arrive.
    pub fn checks_by_row(&self) -> Vec<PauliString> {
        let gather =
            |bits: u64| self.order.iter().rev().fold(0, |rows, q| rows << 1 | bits >> q & 1);
        self.checks.iter().map(|p| PauliString { x: gather(p.x), z: gather(p.z) }).collect()
    }

    fn cost(&self) -> (usize, usize) {
        (peak(self.order.len(), &self.ends), self.ends.iter().sum())
    }

    /// `operator` times the checks that make it end earliest, and the number of rows that it then
    /// needs.
    pub fn shortened(&self, mut operator: PauliString) -> (PauliString, usize) {
        for (t, &qubit) in self.order.iter().enumerate().rev() {
            let here = self.checks.iter().zip(&self.ends).filter(|(_, end)| **end == t + 1);
            let products = coset(operator, here.map(|(&check, _)| check));
            match products.into_iter().find(|product| product.at(qubit) == I) {
                Some(cleared) => operator = cleared,
                None => return (operator, t + 1),
            }
        }
        (operator, 0)
    }
}

/// A state of the beam search: the last few rows of an order.
#[derive(Default)]
struct Suffix {
    /// One bit for each qubit in the suffix.
    set: u64,
    /// Those qubits, the last to arrive first.
    rows: Vec<u8>,
    /// The rank of the check matrix on them, which is the number of checks that must wait for them.
    rank: usize,
    /// The most rows held while they arrive.
    peak: usize,
    /// The sum of the ranks of this suffix and all shorter ones. A lower sum means earlier checks.
    rank_sum: usize,
    /// For each qubit, the syndromes of two of its errors, modulo those of the errors on `rows`.
    syndromes: Vec<[u32; 2]>,
}

/// The best `width` suffixes that have one more row than those of `beam`.
fn longer(beam: &[Suffix], checks: usize, width: usize) -> Vec<Suffix> {
    let mut candidates = Vec::new();
    for (place, suffix) in beam.iter().enumerate() {
        let n = suffix.syndromes.len();
        for qubit in (0..n).filter(|qubit| suffix.set >> qubit & 1 == 0) {
            let [a, b] = pivots(suffix.syndromes[qubit]);
            let rank = suffix.rank + usize::from(a != 0) + usize::from(b != 0);
            let held = n - suffix.rows.len() + rank - checks;
            // Ties are broken by a hash of the set, so that they do not all favour the first
            // qubits. The multiplier is that of Fibonacci hashing.
            let set = suffix.set | 1 << qubit;
            let hash = (set ^ set >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let key =
                [suffix.peak.max(held), rank, suffix.rank_sum + rank].map(|count| count as u16);
            candidates.push((key, hash, place as u32, qubit as u8));
        }
    }
    // A set can be reached by several orders, so more than `width` are kept until repeats are gone.
    if candidates.len() > 8 * width {
        candidates.select_nth_unstable(8 * width);
        candidates.truncate(8 * width);
    }
    candidates.sort_unstable();
    let mut seen = HashSet::new();
    let distinct = candidates.into_iter().filter(|candidate| seen.insert(candidate.1));
    let extend = |(key, _, place, qubit): ([u16; 3], u64, u32, u8)| {
        let (suffix, [peak, rank, rank_sum]) = (&beam[place as usize], key.map(usize::from));
        let own = pivots(suffix.syndromes[usize::from(qubit)]);
        let reduced = |pair: &[u32; 2]| pair.map(|value| reduce(value, own));
        Suffix {
            set: suffix.set | 1 << qubit,
            rows: [suffix.rows.as_slice(), &[qubit]].concat(),
            rank,
            peak,
            rank_sum,
            syndromes: suffix.syndromes.iter().map(reduced).collect(),
        }
    };
    distinct.take(width).map(extend).collect()
}
