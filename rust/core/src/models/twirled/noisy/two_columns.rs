//! A long code on twirled rows of two pairs, whose gates are perfect. `docs/proofs.md` derives it.

use crate::Result;
use crate::algebra::binomial::{power, terms};
use crate::codes::{Code, Kind};
use crate::control::Control;
use crate::limits::SMALLEST_ERROR;
use crate::models::column::Column;
use crate::models::faults::{CLOSE, Effort};
use crate::models::outcome::Detail;
use crate::models::stage::Stage;
use crate::models::sums::{Pairs, perfect_sums};
use crate::models::twirled::rows::{Rows, Sums};

/// An upper bound on the block error, from the `perfect` sums and one column's `faults` alone. Most
/// errors that meet a fault are in just one column, and a column's own sums have those.
pub fn error_with_waits(
    rows: &Rows,
    stage: &Stage,
    perfect: &Sums,
    faults: &Column<f64>,
    control: &Control,
) -> Result<f64> {
    let (code, noisy, n) = (stage.code(), stage.noisy(), stage.code().n());
    let (right, each) = (1.0 - rows.error, rows.error / 15.0);
    let other_is_clear = right + 3.0 * each;
    let pair = [right, each, each, each].map(|chance| chance / other_is_clear);
    let asked = (Detail::Block, Effort::Full);
    let added =
        noisy.sums(Pairs::Alike(pair), stage.check_ends(), asked, control)?.column.undetected
            - perfect_sums(code, pair, &[], Detail::Block, control)?.column.undetected;

    let (clear, harmless) = (power(right, n), perfect.accept - perfect.undetected);
    let (wrong, felt) =
        (perfect.undetected + perfect.doubt, (faults.reject + faults.undetected).min(1.0));
    let in_both = felt * (wrong / 3.0 + 2.0 * by_stabilizers(rows, code, control)?);
    let wrong = wrong + 2.0 * power(other_is_clear, n) * added + in_both;
    let error = share(wrong, power(1.0 - felt, 2) * clear.max(harmless - perfect.doubt));

    // Light stabilizers make errors in both columns likely.
    if in_both <= CLOSE / 4.0 * wrong {
        return Ok(error);
    }
    let Some(sets) = noisy.sets(stage.check_ends(), control)?.in_two_columns()? else {
        return Ok(error);
    };
    let [wrong, right] = [0, 1].map(|side| {
        terms(n, rows.spread())
            .zip(&sets.sizes)
            .map(|(weight, own)| weight * own[side])
            .sum::<f64>()
    });
    Ok(error.min(share(wrong, right)))
}

/// At least the chance that the grid has errors, and each column's is a stabilizer.
fn by_stabilizers(rows: &Rows, code: &Code, control: &Control) -> Result<f64> {
    // Smaller sets would add only their rounding. No family has a stabilizer on one pair.
    let lightest =
        if let Kind::Explicit(own) = code.kind() { own.min_stabilizer_weight() } else { 2 };
    let sums = rows.in_sets_from(lightest).deepen(code, control, |_, _| true)?;
    let by_size = terms(code.n(), rows.spread()).enumerate().skip(lightest);
    let clear: f64 = by_size.map(|(size, weight)| weight * rows.power(2 * size)).sum();
    let rounding = 4.0 * (code.n() + 8) as f64 * f64::EPSILON;
    Ok((sums.accept + sums.doubt) * (1.0 + rounding) - sums.undetected - clear)
}

/// The most that can be wrong of what is accepted, from bounds on each part.
fn share(wrong: f64, right: f64) -> f64 {
    let wrong = wrong + 4.0 * SMALLEST_ERROR;
    wrong / (wrong + right)
}
