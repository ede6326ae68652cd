//! Unequal pairs through a long code with perfect operations.
//!
//! No weight enumerator applies, so the probabilities are means over the stabilizer group and its
//! logical cosets ("Sums over the stabilizers" in `docs/proofs.md`). They cancel almost completely,
//! so they are taken with 160 bits after the point, and with 928 if that is too few.

use super::spectrum::FixedSpectrum;
use super::sums::raw_sums;
use super::unequal_pairs::UnequalPairs;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::circuits::Faults;
use crate::control::Control;
use crate::models::column::Column;
use crate::models::faults::parity_groups::ParityGroup;
use crate::models::outcome::Detail;
use crate::models::sums::ColumnSums;
use crate::simd::Possible;
use crate::tables::survival::{by_row, early_segments};

/// The sums of the circuit that `faults` describes, on these `pairs`. Only what is `possible` can
/// be above zero. `ends` has the rows that each check needs, and is empty for a batch.
pub fn perfect_sums(
    faults: &Faults,
    pairs: &[[f64; 4]],
    ends: &[usize],
    (detail, possible): (Detail, Column<Possible>),
    control: &Control,
) -> Result<ColumnSums> {
    let wanted = (detail > Detail::Block || faults.outputs == 1, possible);
    let sums = with_words::<3>(faults, pairs, ends, wanted, control)?;
    if sums.exact { Ok(sums) } else { with_words::<15>(faults, pairs, ends, wanted, control) }
}

/// The sums with `N` words. They are marked exact if that resolves them.
fn with_words<const N: usize>(
    faults: &Faults,
    pairs: &[[f64; 4]],
    ends: &[usize],
    (has_classes, possible): (bool, Column<Possible>),
    control: &Control,
) -> Result<ColumnSums> {
    let inputs = UnequalPairs::<N>::new(pairs, faults);
    let sum_of_means = |group| inputs.sum_of_means(group, &FixedSpectrum::PERFECT, control);
    let harmless = inputs.stabilizer_probability(control)?;
    let mut sums = raw_sums(faults, harmless, (has_classes, 0), sum_of_means)?;
    let passing = early_segments(pairs.len(), ends)
        .map(|(_, count)| Ok(sum_of_means(ParityGroup::Checks(count))?.to_probability()));
    sums.survival = by_row(pairs.len(), ends, passing.collect::<Result<Vec<_>>>()?);
    // `harmless` is a sum over the stabilizers and not a mean, so the errors of its terms add up.
    let units = inputs.rounding() * (1.0 + (faults.checks as f64).exp2());
    sums.exact = sums.allow_for_rounding(possible, Fixed::<N>::units(units));
    Ok(sums)
}
