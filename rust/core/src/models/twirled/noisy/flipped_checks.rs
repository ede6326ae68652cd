//! Sums measurement errors over the sets of depolarized rows, and then adds any other faults by the
//! general bound.
//!
//! It is used where the general bound is mostly its term for an input error that flipped checks hide,
//! as when measurements are far worse than gates. See "Measurement errors on twirled rows" in
//! `docs/proofs.md`.

use super::by_sets::sum_over_sets;
use super::level::{NoisyLevel, NoisyRows};
use crate::Result;
use crate::models::faults::Spectrum;
use crate::models::outcome::Outcome;

/// The tables to try, in order of rising cost: a tier of enumerated sets, and perhaps a tier of larger
/// sets that are counted by elimination.
const TIERS: [(usize, Option<usize>); 5] =
    [(0, None), (1, None), (1, Some(1)), (2, Some(1)), (2, Some(2))];

/// Tries deeper tables until they could lower the block error by less than the share `tolerance`.
pub fn tighten(level: &NoisyLevel, mut best: Outcome, tolerance: f64) -> Result<Outcome> {
    let NoisyRows { rows, stage, tiers, control, .. } = level.input;
    let (code, noisy, operations) = (stage.code(), stage.noisy(), stage.operations());
    let (flip, log_no_flips) =
        (operations.check_flip(), operations.log_no_check_flips(rows.checks(code)));
    // An estimate of the part of the general bound that is due to flipped checks: those that hide an
    // input error, those that cancel in ways that it may not count, and its rounding.
    let flips = (-log_no_flips).exp_m1();
    let mut slack =
        (level.syndrome_ratio + flips * flips + Spectrum::rounding(1.0, code.n())) * flips;
    for (enumerated, eliminated) in TIERS.into_iter().take_while(|pair| pair.0 < tiers) {
        if slack < tolerance * best.block_error {
            break;
        }
        let sets = noisy.row_sets(stage.check_ends(), control)?;
        let tables = sets.by_enumeration(enumerated)?;
        let larger = eliminated.map_or(Ok(None), |tier| sets.by_elimination(tables, tier))?;
        let Some((mut outcome, truncation_error)) =
            sum_over_sets(level, tables, larger.as_ref(), false)?
        else {
            break;
        };
        if !operations.has_only_measurement_errors() {
            // With flipped checks, rows with no error can show any one syndrome too.
            let syndrome_ratio = level.syndrome_ratio * (-log_no_flips).exp() + flip / (1.0 - flip);
            let column = (level.on_perfect_pairs)(noisy.with_perfect_measurements())?;
            outcome = level.add_faults(outcome, column, syndrome_ratio, log_no_flips);
        }
        if outcome.exact {
            return Ok(outcome);
        }
        if outcome.block_error < best.block_error {
            best = outcome;
        }
        slack = truncation_error;
    }
    Ok(best)
}
