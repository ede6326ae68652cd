//! A level whose twirls have no fault, from tables of what each set of depolarized rows does.
//!
//! If one column accepts with probability a(T) and is harmless with probability h(T), the grid does so
//! with a(T)^K and h(T)^K. These are averaged over the sets T. Sets that no table has are bounded
//! through the perfect level. See "Twirls with no fault" in `docs/proofs.md`.

use super::level::{NoisyLevel, NoisyRows};
use crate::Result;
use crate::algebra::binomial::terms;
use crate::limits::SMALLEST_ERROR;
use crate::models::faults::SetTable;
use crate::models::outcome::Outcome;
use crate::models::twirled::rows::{GridSums, MAX_TRUNCATION, TwirledRows, bound_for_next_level};
use crate::tables::survival::by_row;

/// The part of a level's sums that comes from the sets in some tables.
struct TabulatedSums {
    sums: GridSums,
    /// The least size of set that no table has.
    first_missing: usize,
    /// The probability that the set is of that size or more.
    missing: f64,
    /// An upper bound on the probability that it is, and that the grid is accepted.
    missing_accepted: f64,
}

impl TabulatedSums {
    /// Each size is read from the first of the `tables` that has it.
    fn new(rows: &TwirledRows, tables: &[&SetTable]) -> Self {
        let mut weights = terms(tables[0].pairs, rows.depolarization());
        let by_size = (0..).map_while(|size| {
            Some(tables.iter().find(|table| size < table.sizes())?.mean(size, rows.width as f64))
        });
        let (mut sums, mut first_missing, mut last_accept) = ([0.0; 4], 0, 1.0);
        for (mean, weight) in by_size.zip(&mut weights) {
            sums = std::array::from_fn(|i| sums[i] + weight * mean[i]);
            (first_missing, last_accept) = (first_missing + 1, mean[0] + mean[3]);
        }
        let ([accept, reject, undetected, truncation], missing) = (sums, weights.sum());
        let sums = GridSums { accept, reject, undetected, truncation };
        Self { sums, first_missing, missing, missing_accepted: last_accept * missing }
    }
}

/// The level, and how much of its block error deeper tables could remove. Nothing, if it may accept
/// nothing.
///
/// `tables` has one table for each early segment, and then one for all the checks. `larger` continues
/// that last one to larger sets. If the tables include idle noise, they must have every set.
pub fn sum_over_sets(
    level: &NoisyLevel,
    tables: &[SetTable],
    larger: Option<&SetTable>,
    has_idle_noise: bool,
) -> Result<Option<(Outcome, f64)>> {
    let (NoisyRows { rows, stage, tiers, control, .. }, perfect) = (level.input, &level.perfect);
    let (early, last) = tables.split_at(tables.len() - 1);
    let TabulatedSums { sums: small, first_missing, missing_accepted, .. } =
        TabulatedSums::new(rows, &last.iter().chain(larger).collect::<Vec<_>>());

    // With no flipped check, the missing sets do what they do in the perfect level. With flipped checks
    // they pass no more often, and are counted as wrong.
    let log_no_flips = stage.operations().log_no_check_flips(rows.checks(stage.code()));
    let (no_flips, flips) = (log_no_flips.exp(), -log_no_flips.exp_m1());
    let is_worth_it = |tier: usize, large: &GridSums| {
        tier < tiers && large.truncation > MAX_TRUNCATION * small.undetected + flips * large.accept
    };
    let large =
        rows.in_sets_from(first_missing).converged_sums(stage.code(), control, is_worth_it)?;
    let accept = small.accept + no_flips * large.accept;
    let reject = small.reject + large.reject + flips * large.accept;
    let undetected = small.undetected + no_flips * large.undetected;
    if accept < SMALLEST_ERROR {
        return Ok(None);
    }
    // These cases are disjoint from `accept`, so counting them as wrong adds them to both sides of
    // the ratio. The truncation error of the rank table overlaps it, and is added only above.
    let maybe_accepted = small.truncation + flips * large.accept;
    let truncation_error = maybe_accepted + large.truncation.min(missing_accepted);

    let passing: Vec<_> = early.iter().map(|table| TabulatedSums::new(rows, &[table])).collect();
    let knows_survival =
        passing.iter().all(|own| own.missing + own.sums.truncation <= MAX_TRUNCATION);
    let least = if rows.error > 0.0 || has_idle_noise { SMALLEST_ERROR } else { 0.0 };
    let exact = knows_survival
        && truncation_error <= MAX_TRUNCATION * undetected
        && undetected >= least
        && reject >= SMALLEST_ERROR;
    let error = ((undetected + truncation_error).max(least) / (accept + maybe_accepted)).min(1.0);
    let error = if exact { error } else { bound_for_next_level(error, perfect.block_size) };
    let most = |own: &TabulatedSums| own.sums.accept + own.sums.truncation + own.missing;
    // Faults stop more attempts early, so the perfect level's survival is an upper bound.
    let survival = match knows_survival {
        true => by_row(stage.code().n(), stage.check_ends(), passing.iter().map(most)),
        false => perfect.survival.clone(),
    };
    let verdicts = [accept.min(1.0), reject.clamp(SMALLEST_ERROR, 1.0)];
    let outcome =
        Outcome { survival, exact, ..Outcome::of_block(error, perfect.block_size, verdicts) };
    Ok(Some((outcome, truncation_error / accept)))
}
