//! The ranks of a check matrix on sets of rows, which are all that the twirled model needs.

use crate::Result;
use crate::algebra::binomial::choose;
use crate::algebra::{PauliString, StabilizerCode, pivots, reduce, syndromes};
use crate::control::Control;
use crate::lazy::unstopped;

/// How many sets each tier of table may visit. A deeper one is built only when the sets that a
/// shallower one leaves out could matter.
pub const BUDGETS: [u64; 3] = [40_000, 1_000_000, 20_000_000];
pub const TIERS: usize = BUDGETS.len();
/// The checks that a streamed level measures early need a table each, so they have one more tier.
pub(super) const EARLY_BUDGETS: [u64; EARLY_TIERS] = [1_000, BUDGETS[0], BUDGETS[1], BUDGETS[2]];
pub const EARLY_TIERS: usize = TIERS + 1;

/// The sets of t rows, for each t up to a cut-off.
#[derive(Debug)]
pub struct RankTable {
    pub sizes: Vec<SetsOfSize>,
}

#[derive(Debug)]
pub struct SetsOfSize {
    /// The share of sets with each rank.
    pub ranks: Vec<f64>,
    /// Entry j is the share of sets with rank <= j < 2t - s, where s is the dimension of the
    /// stabilizers inside the set. So 2^(-K rank) - 2^(K (s - 2t)) is a sum of positive steps.
    pub exposed: Vec<f64>,
}

/// The number of sets of rows by size and rank, as far as `budget` can afford. `lightest` gives the
/// least weight of a stabilizer.
pub(super) fn count_sets(
    code: &StabilizerCode,
    lightest: impl FnOnce() -> usize,
    budget: u64,
    control: &Control,
) -> Result<Vec<Vec<u64>>> {
    let (n, r) = (code.n, code.checks.len());
    let syndromes = syndromes(n, &code.checks);
    let sets_up_to = |t: usize| (0..=t).map(|j| choose(n, j) as f64).sum::<f64>();
    // A set needs r/2 rows to have full rank, so a complete count visits most of those.
    let hopeful = sets_up_to(r / 2) <= budget as f64;
    let complete = if hopeful { Counter::count(&syndromes, r, n, budget, control)? } else { None };
    if let Some(counts) = complete {
        return Ok(counts);
    }
    // Below the lightest stabilizer s = 0, so the complements are not needed.
    let affordable = (1..lightest()).take_while(|&t| sets_up_to(t) <= budget as f64);
    let cut = affordable.last().unwrap_or(0);
    Ok(Counter::count(&syndromes, r, cut, u64::MAX, control)?.unwrap_or_default())
}

impl RankTable {
    /// From the counts of [`count_sets`], for `n` rows and `r` checks.
    pub(super) fn new(n: usize, r: usize, counts: &[Vec<u64>]) -> Self {
        let size = |t: usize| {
            // By duality, 2t - s = 2t - r + the rank of the complement.
            let closed_by = |j: usize| match counts.get(n - t).filter(|_| counts.len() > n) {
                Some(complements) => {
                    (complements.iter().take((j + r + 1).saturating_sub(2 * t))).sum()
                }
                None => 0,
            };
            let opened_by = |j: usize| counts[t].iter().take(j + 1).sum::<u64>();
            let share = |count: u64| count as f64 / choose(n, t) as f64;
            SetsOfSize {
                ranks: counts[t].iter().map(|&count| share(count)).collect(),
                exposed: (0..2 * t).map(|j| share(opened_by(j) - closed_by(j))).collect(),
            }
        };
        Self { sizes: (0..counts.len()).map(size).collect() }
    }
}

/// The number of sets of rows by size, up to `cut`, and rank.
pub fn small_sets(n: usize, checks: &[PauliString], cut: usize) -> Vec<Vec<u64>> {
    unstopped(|control| Counter::count(&syndromes(n, checks), checks.len(), cut, u64::MAX, control))
        .unwrap_or_default()
}

/// Visits only the sets in which each row raises the rank. A row that would not is free: the set
/// has the same rank with or without it.
struct Counter<'a> {
    control: &'a Control,
    rows: usize,
    checks: usize,
    cut: usize,
    budget: u64,
    /// Indexed by size, rank and number of free rows.
    visits: Vec<u64>,
}

impl<'a> Counter<'a> {
    /// The number of sets by size and rank, or nothing if the budget runs out.
    fn count(
        syndromes: &[[u32; 2]],
        checks: usize,
        cut: usize,
        budget: u64,
        control: &'a Control,
    ) -> Result<Option<Vec<Vec<u64>>>> {
        let rows = syndromes.len();
        let visits = vec![0; (checks + 1) * (checks + 1) * (rows + 1)];
        let mut counter = Self { control, rows, checks, cut, budget, visits };
        let seen: Vec<[u32; 2]> = syndromes.iter().copied().filter(|&s| s != [0, 0]).collect();
        let mut scratch = vec![[0; 2]; rows * (checks + 1)];
        if counter.visit(&seen, &mut scratch, 0, 0, rows - seen.len()).is_none() {
            return control.check().map(|()| None);
        }
        let mut counts = vec![vec![0; checks + 1]; cut + 1];
        for (i, &visits) in counter.visits.iter().enumerate().filter(|(_, v)| **v > 0) {
            let (free, i) = (i % (rows + 1), i / (rows + 1));
            let (size, rank) = (i / (checks + 1), i % (checks + 1));
            for extra in 0..=free.min(cut - size) {
                counts[size + extra][rank] += visits * choose(free, extra);
            }
        }
        Ok(Some(counts))
    }

    #[inline]
    fn record(&mut self, size: usize, rank: usize, free: usize) {
        self.visits[(size * (self.checks + 1) + rank) * (self.rows + 1) + free] += 1;
    }

    /// `later` holds the syndromes of the rows that may still join, modulo the set's span.
    fn visit(
        &mut self,
        later: &[[u32; 2]],
        scratch: &mut [[u32; 2]],
        size: usize,
        rank: usize,
        free: usize,
    ) -> Option<()> {
        self.budget = self.budget.checked_sub(1)?;
        if self.budget.is_multiple_of(1 << 12) {
            self.control.check().ok()?;
        }
        self.record(size, rank, free);
        if size == self.cut {
            return Some(());
        }
        let (reduced, scratch) = scratch.split_at_mut(later.len());
        for (i, &own) in later.iter().enumerate() {
            let [a, b] = pivots(own);
            let rank = rank + usize::from(a != 0) + usize::from(b != 0);
            let rest = &later[i + 1..];
            if rank == self.checks || size + 1 == self.cut {
                self.record(size + 1, rank, free + rest.len());
                continue;
            }
            let mut kept = 0;
            for row in rest {
                reduced[kept] = row.map(|value| reduce(value, [a, b]));
                kept += usize::from(reduced[kept] != [0, 0]);
            }
            self.visit(&reduced[..kept], scratch, size + 1, rank, free + rest.len() - kept)?;
        }
        Some(())
    }
}
