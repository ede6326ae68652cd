//! A tighter bound for a long code on rows of two pairs, with idle noise and perfect gates.
//!
//! Most input errors that meet a fault lie in just one of the two columns, and the sums of a single
//! noisy column have those. "Idle noise on rows of two pairs" in `docs/proofs.md` derives the bound
//!
//! ```text
//! U <= U0 + 2 z^n (v - v0) + (1 - eta) (U0 / 3 + 2 (H0 - (1 - p)^n))        H >= eta^2 H0
//! ```
//!
//! on the probabilities U and H to be accepted with an error and without one.

use super::level::{NoisyLevel, NoisyRows};
use super::method::PART_TOLERANCE;
use crate::Result;
use crate::algebra::binomial::{power, terms};
use crate::codes::Kind;
use crate::limits::SMALLEST_ERROR;
use crate::models::faults::Effort;
use crate::models::outcome::{Detail, Outcome};
use crate::models::sums::{Pairs, perfect_sums};
use crate::models::twirled::rows::bound_for_next_level;

/// Keeps `bound` if its term for faults that meet an input error is negligible already.
pub fn tighten(level: &NoisyLevel, bound: Outcome) -> Result<Outcome> {
    let has_effect = level.faults.reject + level.faults.undetected;
    if 2.0 * has_effect * level.syndrome_ratio <= PART_TOLERANCE * bound.block_error {
        return Ok(bound);
    }
    let error = block_error(level.input, has_effect.min(1.0))?.min(bound.block_error);
    let error = bound_for_next_level(error, bound.block_size);
    Ok(bound.with_error(error))
}

/// `has_effect` is 1 - eta, the probability that one column's faults do not cancel one another.
fn block_error(input: NoisyRows, has_effect: f64) -> Result<f64> {
    let NoisyRows { rows, stage, sums: perfect, control, .. } = input;
    let (code, noisy, ends) = (stage.code(), stage.noisy(), stage.check_ends());
    // With probability z a row has no error in the other column, and it then has this channel here.
    let (none, each) = (1.0 - rows.error, rows.error / 15.0);
    let z = none + 3.0 * each;
    let pair = [none, each, each, each].map(|probability| probability / z);
    let with_faults =
        noisy.sums(Pairs::Alike(pair), ends, (Detail::Block, Effort::Full), control)?;
    let without = perfect_sums(code, pair, &[], Detail::Block, control)?;
    let in_one_column =
        2.0 * power(z, code.n()) * (with_faults.column.undetected - without.column.undetected);

    let wrong = perfect.undetected + perfect.truncation;
    let in_both_columns = has_effect * (wrong / 3.0 + 2.0 * only_stabilizers(input)?);
    let wrong = wrong + in_one_column + in_both_columns;
    let harmless =
        power(none, code.n()).max(perfect.accept - perfect.undetected - perfect.truncation);
    let error = share_wrong(wrong, power(1.0 - has_effect, 2) * harmless);
    if in_both_columns <= PART_TOLERANCE * wrong {
        return Ok(error);
    }

    // Low-weight stabilizers make the last term large. Sum over every set instead, if that fits.
    let Some(sets) = noisy.row_sets(ends, control)?.in_two_columns()? else { return Ok(error) };
    let [wrong, harmless] = [0, 1].map(|side| {
        let by_size = terms(code.n(), rows.depolarization()).zip(&sets.sizes);
        by_size.map(|(weight, mean)| weight * mean[side]).sum::<f64>()
    });
    Ok(error.min(share_wrong(wrong, harmless)))
}

/// An upper bound on H0 - (1 - p)^n: the grid has an error, but in each column it is a stabilizer.
fn only_stabilizers(NoisyRows { rows, stage, control, .. }: NoisyRows) -> Result<f64> {
    // Smaller sets would add only their rounding. No family has a stabilizer on one pair.
    let code = stage.code();
    let smallest =
        if let Kind::Explicit(own) = code.kind() { own.min_stabilizer_weight() } else { 2 };
    let sums = rows.in_sets_from(smallest).converged_sums(code, control, |_, _| true)?;
    let by_size = terms(code.n(), rows.depolarization()).enumerate().skip(smallest);
    let no_error: f64 = by_size.map(|(size, weight)| weight * rows.power(2 * size)).sum();
    let rounding = 4.0 * (code.n() + 8) as f64 * f64::EPSILON;
    Ok((sums.accept + sums.truncation) * (1.0 + rounding) - sums.undetected - no_error)
}

/// U / (U + H), from an upper bound on U and a lower bound on H, with room for underflow.
fn share_wrong(wrong: f64, harmless: f64) -> f64 {
    let wrong = wrong + 4.0 * SMALLEST_ERROR;
    wrong / (wrong + harmless)
}
