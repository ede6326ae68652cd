//! GF(2) ranks of a code's operators on sets of qubits, which are all that the twirled model needs.
//!
//! For a set T of qubits, rank(T) is the rank of the check matrix restricted to T. The *full rank*
//! f(T) is that of the checks and the logical operators together. A uniformly random Pauli on T
//! passes the checks with probability 2^-rank(T), and is a stabilizer with probability 2^-f(T). The
//! sets are counted by size and rank, in a depth-first search with Gaussian elimination. See "A
//! twirled level" in `docs/proofs.md`.

use crate::Result;
use crate::algebra::binomial::choose;
use crate::algebra::{PauliString, StabilizerCode, X, Z, pivots, reduce, syndromes};
use crate::control::Control;
use crate::lazy::uninterrupted;
use std::ops::BitXor;

/// How many sets each tier of table may visit. A deeper tier is built only when the sets that a
/// shallower one leaves out could matter. The values trade time against the number of exact
/// results, and are not derived. The shipped tables were counted with the last, so a change to it
/// needs `tools/regenerate.py`.
pub const BUDGETS: [u64; 3] = [40_000, 1_000_000, 20_000_000];
pub const TIERS: usize = BUDGETS.len();
/// A streamed level needs a table for each group of checks that it measures early. So those start
/// from one more, cheaper tier, which was added to speed up a first search.
pub(super) const EARLY_BUDGETS: [u64; EARLY_TIERS] = [1_000, BUDGETS[0], BUDGETS[1], BUDGETS[2]];
pub const EARLY_TIERS: usize = TIERS + 1;

/// The distribution of the ranks over the sets of each size.
#[derive(Debug)]
pub struct RankTable {
    /// Entry t describes every set of t qubits. Sizes that were too costly to count are absent.
    pub sizes: Vec<SetsOfSize>,
}

/// The sets of t qubits, for one t.
#[derive(Debug)]
pub struct SetsOfSize {
    /// Entry j is the share of the sets with rank(T) = j. The entries add up to 1.
    pub ranks: Vec<f64>,
    /// Entry j is the share of the sets with rank(T) <= j < f(T). The mean of q^rank(T) - q^f(T) is
    /// then the sum over j of this entry times q^j (1 - q), in which nothing cancels.
    pub between_ranks: Vec<f64>,
}

/// `counts[t][j]` is the number of sets of t qubits on which a matrix has the rank j.
pub type RankCounts = Vec<Vec<u64>>;

/// The ranks of the check matrix: for sets of every size if `budget` visits are enough, and otherwise
/// for each size whose sets, with all smaller ones, number at most `budget`.
pub(super) fn count_check_ranks(
    n: usize,
    checks: &[PauliString],
    budget: u64,
    control: &Control,
) -> Result<RankCounts> {
    let (columns, r) = (syndromes(n, checks), checks.len());
    let fits = |t: &usize| (0..=*t).map(|j| choose(n, j) as f64).sum::<f64>() <= budget as f64;
    // A set needs r/2 qubits to reach full rank, so a complete count visits most sets of that size.
    if fits(&(r / 2))
        && let Some(counts) = RankCounter::count(&columns, r, n, budget, control)?
    {
        return Ok(counts);
    }
    let largest = (1..=n).take_while(fits).last().unwrap_or(0);
    Ok(RankCounter::count(&columns, r, largest, u64::MAX, control)?.unwrap_or_default())
}

/// The ranks of the checks and logical operators together, for sets of up to `largest` qubits.
pub(super) fn count_full_ranks(
    code: &StabilizerCode,
    largest: usize,
    control: &Control,
) -> Result<RankCounts> {
    // There are n + k < 128 operators, so a column of their matrix fits in one word.
    let operators = [&code.checks, code.logicals.as_flattened()].concat();
    let column = |error: PauliString| {
        operators.iter().fold(0, |bits, own| bits << 1 | u128::from(own.anticommutes(error)))
    };
    let columns: Vec<_> =
        (0..code.n).map(|q| [X, Z].map(|pauli| column(PauliString::single(q, pauli)))).collect();
    let counts = RankCounter::count(&columns, operators.len(), largest, u64::MAX, control)?;
    Ok(counts.unwrap_or_default())
}

impl RankTable {
    /// The table of a code with `n` qubits and `r` checks, from [`count_check_ranks`].
    ///
    /// The full ranks come from `full`, if it is given. Otherwise, if `counts` has every size, they
    /// follow from the complements: f(T) = 2|T| - r + rank(complement of T). Failing that they are
    /// taken as 2|T|, which is right only if no counted set can hold a stabilizer.
    pub(super) fn new(n: usize, r: usize, counts: &RankCounts, full: Option<&RankCounts>) -> Self {
        let first = |counts: &[u64], ranks: usize| counts.iter().take(ranks).sum::<u64>();
        let of_size = |t: usize| {
            let full_rank_at_most = |j: usize| match full {
                Some(full) => first(&full[t], j + 1),
                None if counts.len() > n => {
                    first(&counts[n - t], (j + r + 1).saturating_sub(2 * t))
                }
                None => 0,
            };
            let share = |count: u64| count as f64 / choose(n, t) as f64;
            let between = |j: usize| share(first(&counts[t], j + 1) - full_rank_at_most(j));
            SetsOfSize {
                ranks: counts[t].iter().map(|&count| share(count)).collect(),
                between_ranks: (0..2 * t).map(between).collect(),
            }
        };
        Self { sizes: (0..counts.len()).map(of_size).collect() }
    }
}

/// The ranks of `checks` on the sets of up to `largest` of their `n` qubits.
pub fn small_sets(n: usize, checks: &[PauliString], largest: usize) -> RankCounts {
    let columns = syndromes(n, checks);
    uninterrupted(|control| RankCounter::count(&columns, checks.len(), largest, u64::MAX, control))
        .unwrap_or_default()
}

/// A column of a matrix over GF(2), as the bits of an integer.
trait BitVector: Copy + Default + Ord + BitXor<Output = Self> {}

impl<T: Copy + Default + Ord + BitXor<Output = T>> BitVector for T {}

/// Counts sets by rank, visiting only those in which each qubit raises the rank. A qubit whose
/// columns are already in the span is *dependent*: the set has the same rank with or without it, so
/// the sets that include such qubits are counted by a binomial coefficient.
struct RankCounter<'a> {
    control: &'a Control,
    qubits: usize,
    /// The number of rows of the matrix, which is the greatest possible rank.
    height: usize,
    /// The greatest size of set that is counted.
    largest: usize,
    /// The visits that may still be made.
    budget: u64,
    /// The number of sets visited, by size, rank and number of dependent qubits.
    visits: Vec<u64>,
}

impl<'a> RankCounter<'a> {
    /// The counts for a matrix with two `columns` for each qubit, or nothing if the budget runs
    /// out.
    fn count<T: BitVector>(
        columns: &[[T; 2]],
        height: usize,
        largest: usize,
        budget: u64,
        control: &'a Control,
    ) -> Result<Option<RankCounts>> {
        let (qubits, zero) = (columns.len(), [T::default(); 2]);
        let visits = vec![0; (height + 1) * (height + 1) * (qubits + 1)];
        let mut counter = Self { control, qubits, height, largest, budget, visits };
        let nonzero: Vec<[T; 2]> = columns.iter().copied().filter(|&s| s != zero).collect();
        let mut scratch = vec![zero; qubits * (height + 1)];
        if counter.visit(&nonzero, &mut scratch, 0, 0, qubits - nonzero.len()).is_none() {
            return control.check().map(|()| None);
        }
        let mut counts = vec![vec![0; height + 1]; largest + 1];
        for (i, &visits) in counter.visits.iter().enumerate().filter(|(_, v)| **v > 0) {
            let (dependent, i) = (i % (qubits + 1), i / (qubits + 1));
            let (size, rank) = (i / (height + 1), i % (height + 1));
            for extra in 0..=dependent.min(largest - size) {
                counts[size + extra][rank] += visits * choose(dependent, extra);
            }
        }
        Ok(Some(counts))
    }

    #[inline]
    fn record(&mut self, size: usize, rank: usize, dependent: usize) {
        self.visits[(size * (self.height + 1) + rank) * (self.qubits + 1) + dependent] += 1;
    }

    /// Counts one set and its extensions. `later` holds the columns of the qubits that may still
    /// join, modulo the span of the set. Returns nothing if the budget runs out or the call is
    /// stopped.
    fn visit<T: BitVector>(
        &mut self,
        later: &[[T; 2]],
        scratch: &mut [[T; 2]],
        size: usize,
        rank: usize,
        dependent: usize,
    ) -> Option<()> {
        self.budget = self.budget.checked_sub(1)?;
        if self.budget.is_multiple_of(1 << 12) {
            self.control.check().ok()?;
        }
        self.record(size, rank, dependent);
        if size == self.largest {
            return Some(());
        }
        let zero = T::default();
        let (reduced, scratch) = scratch.split_at_mut(later.len());
        for (i, &own) in later.iter().enumerate() {
            let [a, b] = pivots(own);
            let rank = rank + usize::from(a != zero) + usize::from(b != zero);
            let remaining = &later[i + 1..];
            if rank == self.height || size + 1 == self.largest {
                self.record(size + 1, rank, dependent + remaining.len());
                continue;
            }
            let mut kept = 0;
            for pair in remaining {
                reduced[kept] = pair.map(|value| reduce(value, [a, b]));
                kept += usize::from(reduced[kept] != [zero; 2]);
            }
            self.visit(
                &reduced[..kept],
                scratch,
                size + 1,
                rank,
                dependent + remaining.len() - kept,
            )?;
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_five_qubit_code_hides_an_error_on_any_three_qubits_and_on_no_two() -> Result<()> {
        let code = StabilizerCode::parse(&["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])?;
        let counts = count_check_ranks(5, &code.checks, 1000, &Control::default())?;
        let table = RankTable::new(5, 4, &counts, None);
        // The code is MDS, so rank(T) = min(2|T|, 4). No stabilizer fits on three qubits: f(T) = 6.
        assert_eq!(table.sizes[2].between_ranks, [0.0; 4]);
        assert_eq!(table.sizes[3].between_ranks, [0.0, 0.0, 0.0, 0.0, 1.0, 1.0]);
        Ok(())
    }

    #[test]
    fn a_stabilizer_inside_a_set_lowers_its_full_rank() -> Result<()> {
        let code = StabilizerCode::parse(&["ZZII", "IIZZ", "XXXX"])?;
        // Two of the six sets of two qubits hold a ZZ.
        assert_eq!(count_full_ranks(&code, 2, &Control::default())?[2], [0, 0, 0, 2, 4, 0]);
        Ok(())
    }
}
