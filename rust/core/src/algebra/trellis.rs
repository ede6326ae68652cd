//! The order in which a code's rows arrive, and how soon each check can be measured.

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
    /// The qubit that each row in turn becomes.
    pub order: Vec<usize>,
    pub checks: Vec<PauliString>,
    /// How many rows each check needs, in rising order.
    pub ends: Vec<usize>,
}

/// The most rows held at once, if each check is measured at its end and frees one.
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
            for letter in [Z, X] {
                let trips =
                    |check: &PauliString| check.anticommutes(PauliString::single(qubit, letter));
                if let Some(place) = open.iter().position(trips) {
                    let pivot = open.remove(place);
                    open.iter_mut().filter(|check| trips(check)).for_each(|check| *check ^= pivot);
                    ended.push((pivot, t + 1));
                }
            }
        }
        let (checks, ends) = ended.into_iter().rev().unzip();
        Self { order, checks, ends }
    }

    /// A low peak, and then early checks, by a beam search of this width from the last row back.
    /// It depends on the stabilizer group alone.
    pub fn search(code: &StabilizerCode, width: usize) -> Self {
        let (n, checks) = (code.n, code.canonical_checks());
        let mut beam = vec![Tail::empty(n, &checks)];
        let mut best = Self::new(code, (0..n).collect());
        while !beam.is_empty() {
            beam = longer(&beam, checks.len(), width);
            // Once a tail meets every check, the order of the rows before it is immaterial.
            let finished = beam.extract_if(.., |tail| tail.rank == checks.len());
            if let Some(tail) = finished.min_by_key(|tail| (tail.peak, tail.rows.len())) {
                let before = (0..n).filter(|qubit| tail.set >> qubit & 1 == 0);
                let last = tail.rows.iter().rev().map(|&qubit| qubit.into());
                let found = Self::new(code, before.chain(last).collect());
                if found.cost() < best.cost() {
                    best = found;
                }
            }
        }
        best
    }

    fn cost(&self) -> (usize, usize) {
        (peak(self.order.len(), &self.ends), self.ends.iter().sum())
    }

    /// `operator` times the checks that make it end soonest, and the rows that it then needs.
    pub fn shortened(&self, mut operator: PauliString) -> (PauliString, usize) {
        for (t, &qubit) in self.order.iter().enumerate().rev() {
            let here = self.checks.iter().zip(&self.ends).filter(|(_, end)| **end == t + 1);
            let mut products = vec![operator];
            for (&check, _) in here {
                products.extend(products.clone().into_iter().map(|product| product ^ check));
            }
            match products.into_iter().find(|product| product.at(qubit) == I) {
                Some(cleared) => operator = cleared,
                None => return (operator, t + 1),
            }
        }
        (operator, 0)
    }
}

/// The last few rows. The checks that must wait for them are as many as their rank.
struct Tail {
    set: u64,
    /// The last row first.
    rows: Vec<u8>,
    rank: usize,
    peak: usize,
    rank_sum: usize,
    /// For each qubit, the syndromes of two of its errors, modulo those of the errors on `rows`.
    syndromes: Vec<[u32; 2]>,
}

impl Tail {
    fn empty(n: usize, checks: &[PauliString]) -> Self {
        let syndromes = syndromes(n, checks);
        Self { set: 0, rows: Vec::new(), rank: 0, peak: 0, rank_sum: 0, syndromes }
    }
}

/// The best `width` tails with one more row.
fn longer(beam: &[Tail], checks: usize, width: usize) -> Vec<Tail> {
    let mut candidates = Vec::new();
    for (place, tail) in beam.iter().enumerate() {
        let n = tail.syndromes.len();
        for qubit in (0..n).filter(|qubit| tail.set >> qubit & 1 == 0) {
            let [a, b] = pivots(tail.syndromes[qubit]);
            let rank = tail.rank + usize::from(a != 0) + usize::from(b != 0);
            let held = n - tail.rows.len() + rank - checks;
            // Scrambling the set spreads the many ties over all the qubits.
            let set = tail.set | 1 << qubit;
            let scrambled = (set ^ set >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let key = [tail.peak.max(held), rank, tail.rank_sum + rank].map(|count| count as u16);
            candidates.push((key, scrambled, place as u32, qubit as u8));
        }
    }
    if candidates.len() > 8 * width {
        candidates.select_nth_unstable(8 * width);
        candidates.truncate(8 * width);
    }
    candidates.sort_unstable();
    let mut seen = HashSet::new();
    let distinct = candidates.into_iter().filter(|candidate| seen.insert(candidate.1));
    let extend = |(key, _, place, qubit): ([u16; 3], u64, u32, u8)| {
        let (tail, [peak, rank, rank_sum]) = (&beam[place as usize], key.map(usize::from));
        let own = pivots(tail.syndromes[usize::from(qubit)]);
        let reduced = |pair: &[u32; 2]| pair.map(|value| reduce(value, own));
        Tail {
            set: tail.set | 1 << qubit,
            rows: [tail.rows.as_slice(), &[qubit]].concat(),
            rank,
            peak,
            rank_sum,
            syndromes: tail.syndromes.iter().map(reduced).collect(),
        }
    };
    distinct.take(width).map(extend).collect()
}
