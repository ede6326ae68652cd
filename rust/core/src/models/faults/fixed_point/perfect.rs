//! Unequal pairs through a long code with perfect operations.
//!
//! No enumerator applies, so these are the sums over the stabilizer group themselves. They cancel
//! almost completely, and run in fixed point.

use super::spectrum::FineSpectrum;
use super::unequal_pairs::Rows;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::circuits::Faults;
use crate::control::Control;
use crate::limits::SMALLEST_ERROR;
use crate::models::column::Column;
use crate::models::faults::parity_groups::{Mean, fine_classes};
use crate::models::outcome::Detail;
use crate::models::sums::ColumnSums;
use crate::simd::Possible;

/// Rounding reaches 2^16 units in the last place of a mean, and a result must be 2^36 times that.
const GUARD_BITS: i32 = 52;

/// Only what is `possible` can be above zero. The result has the chance to pass each of the `early`
/// numbers of checks in place of its survival.
pub fn sums(
    faults: &Faults,
    pairs: &[[f64; 4]],
    early: &[usize],
    (detail, possible): (Detail, Column<Possible>),
    control: &Control,
) -> Result<ColumnSums> {
    let has_classes = detail > Detail::Block || faults.outputs == 1;
    let wanted = (has_classes, possible);
    let (mut column, mut survival) = attempt::<3>(faults, pairs, early, wanted, control)?;
    // A possible sum that is too small for so few words reads as zero.
    if !{ column }.bound_underflows(possible) {
        (column, survival) = attempt::<15>(faults, pairs, early, wanted, control)?;
    }
    let exact = column.bound_underflows(possible);
    Ok(ColumnSums { column, has_classes, wrong: Vec::new(), survival, exact })
}

fn attempt<const N: usize>(
    faults: &Faults,
    pairs: &[[f64; 4]],
    early: &[usize],
    (has_classes, possible): (bool, Column<Possible>),
    control: &Control,
) -> Result<(Column<f64>, Vec<f64>)> {
    let rows = Rows::<N>::new(pairs, faults);
    let total = |mean: Mean| rows.total(mean, &FineSpectrum::PERFECT, control);
    let (accept, harmless) = (total(Mean::Checks(faults.checks))?, rows.harmless(control)?);
    let classes = has_classes.then(|| fine_classes(accept, faults.outputs, total)).transpose()?;
    let smallest = f64::from(GUARD_BITS - Fixed::<N>::FRACTION_BITS).exp2().max(SMALLEST_ERROR);
    let read = |value: Fixed<N>, possible: Possible| {
        Some(value.to_probability()).filter(|&p| possible.0 && p >= smallest).unwrap_or(0.0)
    };
    let column = Column {
        accept: read(accept, possible.accept),
        reject: read(Fixed::ONE - accept, possible.reject),
        undetected: read(accept - harmless, possible.undetected),
        classes: classes.map_or([1.0; 4], |sums| {
            std::array::from_fn(|c| {
                read(sums[c], possible.classes[c]) / (4 * faults.outputs) as f64
            })
        }),
    };
    let passing = early.iter().map(|&count| Ok(total(Mean::Checks(count))?.to_probability()));
    Ok((column, passing.collect::<Result<_>>()?))
}
