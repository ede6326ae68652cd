//! The probability that a streamed attempt is still running when each row arrives.
//!
//! An attempt spends row t + 1 only if the checks on the first t rows have passed. A *segment* is a
//! group of checks that are measured after the same row, and it is *early* if that is not the last
//! row. See "Streamed checks" in `docs/proofs.md`.

use super::dual::DualSum;
use super::ranks::{EARLY_BUDGETS, RankTable, count_check_ranks};
use super::walk::CompositionCounts;
use crate::Result;
use crate::algebra::{PauliString, Trellis, segments};
use crate::control::Control;
use crate::simd::Isa;

/// For each early segment, the number of rows that have arrived and of checks measured up to it.
/// `ends` has the rows that each check needs.
pub fn early_segments(n: usize, ends: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    segments(ends).filter(move |&(rows, _)| rows < n)
}

/// For each of `n` rows, the probability that an attempt spends it. `passing` has, for each early
/// segment, the probability that all checks up to it pass. The result is empty if there is no early
/// segment.
pub fn by_row(n: usize, ends: &[usize], passing: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut survival = Vec::new();
    for ((rows, _), chance) in early_segments(n, ends).zip(passing) {
        survival.resize(rows, survival.last().copied().unwrap_or(1.0));
        survival.push(chance.clamp(0.0, 1.0));
    }
    survival.last().copied().inspect(|&last| survival.resize(n, last));
    survival
}

/// Polynomials in the eigenvalues of the channel, for identical independent pairs.
#[derive(Debug)]
pub struct Survival {
    /// For each early segment, the probability that all checks up to it pass.
    pub passing: Vec<DualSum>,
    /// The mean number of rows that an attempt spends.
    pub spent: DualSum,
}

impl Survival {
    pub(super) fn new(trellis: &Trellis, control: &Control) -> Result<Self> {
        let n = trellis.order.len();
        let early: Vec<(usize, usize)> = early_segments(n, &trellis.ends).collect();
        let (mut counts, mut passing) = (CompositionCounts::new(n), Vec::new());
        let (mut spent, mut counted) = (vec![0.0; counts.bins().len()], 0);
        counts.add_coset(PauliString::IDENTITY, &[], Isa::best());
        spent[0] = early.first().map_or(n, |first| first.0) as f64;
        for (i, &(rows, checks)) in early.iter().enumerate() {
            for check in counted..checks {
                control.check()?;
                counts.add_coset(trellis.checks[check], &trellis.checks[..check], Isa::best());
            }
            let share = (-(checks as f64)).exp2();
            let sum = DualSum::of_bins([n, rows], |bin| f64::from(counts.bins()[bin]) * share);
            let waiting = (early.get(i + 1).map_or(n, |next| next.0) - rows) as f64;
            for &(composition, coefficient) in &sum.0 {
                spent[super::walk::bin(n, composition.map(usize::from))] += waiting * coefficient;
            }
            passing.push(sum);
            counted = checks;
        }
        Ok(Self { passing, spent: DualSum::of_bins([n; 2], |bin| spent[bin]) })
    }
}

/// For twirled rows: the ranks of each early segment's checks, on the rows that have arrived.
pub(super) fn early_ranks(
    trellis: &Trellis,
    tier: usize,
    control: &Control,
) -> Result<Vec<RankTable>> {
    let checks = trellis.checks_by_row();
    let table = |(rows, count): (usize, usize)| {
        // Only the ranks of the checks are read, so the full ranks are not needed.
        let counts = count_check_ranks(rows, &checks[..count], EARLY_BUDGETS[tier], control)?;
        Ok(RankTable::new(rows, count, &counts, None))
    };
    early_segments(trellis.order.len(), &trellis.ends).map(table).collect()
}
