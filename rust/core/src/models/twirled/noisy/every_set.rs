//! The exact level for a short code on rows of two pairs, with idle noise and perfect gates.

use super::by_sets::sum_over_sets;
use super::level::{NoisyLevel, NoisyRows};
use crate::Result;
use crate::models::outcome::Outcome;

/// Keeps `bound` only if the level accepts too seldom for the sum to hold.
pub fn tighten(level: &NoisyLevel, bound: Outcome) -> Result<Outcome> {
    let NoisyRows { stage, control, .. } = level.input;
    let tables = stage.noisy().row_sets(stage.check_ends(), control)?.by_convolution()?;
    Ok(sum_over_sets(level, tables, None, true)?.map_or(bound, |(outcome, _)| outcome))
}
