//! What faults, those of the twirls included, can add to a level on twirled rows.

use super::by_sets::BySets;
use super::two_columns::error_with_waits;
use crate::Result;
use crate::algebra::binomial::power;
use crate::control::Control;
use crate::models::column::Column;
use crate::models::faults::{CLOSE, ERASURE_TIERS, GridFaults, NoisyCode, Spectrum, TwirlFaults};
use crate::models::outcome::Outcome;
use crate::models::stage::Stage;
use crate::models::twirled::rows::{Rows, Sums, to_go_on_from};

/// Where the twirls have no fault, a code of up to this many pairs is summed in full.
const SHORT: usize = 10;
/// Beside other faults, misread checks are summed only if their bound is this share of the whole.
const TELLING: f64 = 0.05;
/// The tables for misread checks by rising cost: a tier of walked sets, and one of larger sets.
const EFFORTS: [(usize, Option<usize>); 5] =
    [(0, None), (1, None), (1, Some(1)), (2, Some(1)), (2, Some(2))];
const _: () = assert!(ERASURE_TIERS == 3);

/// One level.
pub struct NoisyRows<'a> {
    pub rows: &'a Rows,
    pub stage: &'a Stage,
    /// With perfect operations.
    pub sums: &'a Sums,
    /// How many tiers of each kind of table may be built.
    pub tiers: usize,
    /// Whether the error of the rows is known to be exact, and not an upper bound.
    pub is_exact: bool,
    pub control: &'a Control,
}

impl NoisyRows<'_> {
    /// An upper bound, unless it is marked exact, from the `perfect` outcome. `column` gives what
    /// some of the faults do to one column of perfect pairs.
    pub fn outcome(
        &self,
        perfect: Outcome,
        column: impl Fn(&NoisyCode) -> Result<Column<f64>>,
    ) -> Result<Outcome> {
        let Self { rows, stage, tiers, control, .. } = *self;
        // A syndrome that is not zero needs a row that is touched, and is then no likelier than zero.
        let (coincidence, faults) = (self.touched()? / perfect.p_accept, column(stage.noisy())?);
        let mut best = self.added_to(perfect.clone(), faults, coincidence, 0.0);
        if !rows.is_mixture() || rows.error == 1.0 {
            return Ok(best);
        }
        let by_sets = BySets { rows, stage, perfect: &perfect, tiers, control };
        if self.can_sum_waits() {
            if stage.code().n() <= SHORT {
                let tables = stage.noisy().sets(stage.check_ends(), control)?.with_waits()?;
                return Ok(by_sets.level(tables, None, true)?.map_or(best, |level| level.0));
            }
            if 2.0 * (faults.reject + faults.undetected) * coincidence
                > CLOSE / 4.0 * best.block_error
            {
                let error = error_with_waits(rows, stage, self.sums, &faults, control)?;
                let error = to_go_on_from(error.min(best.block_error), best.block_size);
                best = Outcome { block_error: error, worst_marginal: error, ..best };
            }
        }
        if stage.operations().measure == 0.0 {
            return Ok(best);
        }
        self.with_misreads_summed(best, &by_sets, coincidence, column)
    }

    /// No gate of a twirl on two pairs leaves a qubit to wait. The error is proved to rise with that
    /// of the rows only if no fault has a negative rate.
    fn can_sum_waits(&self) -> bool {
        let operations = self.stage.operations();
        self.tiers > 1
            && (self.rows.width, operations.gate) == (2, 0.0)
            && operations.idle.error() > 0.0
            && (self.is_exact || Spectrum::rates_of(operations).iter().all(|&rate| rate >= 0.0))
    }

    /// The lowest of `best` and the bounds that take misread checks set by set.
    fn with_misreads_summed(
        &self,
        mut best: Outcome,
        by_sets: &BySets,
        coincidence: f64,
        column: impl Fn(&NoisyCode) -> Result<Column<f64>>,
    ) -> Result<Outcome> {
        let Self { rows, stage, control, .. } = *self;
        let (code, noisy, operations) = (stage.code(), stage.noisy(), stage.operations());
        let flip = operations.check_flip();
        let read_rightly = operations.log_no_check_flips(rows.checks(code));
        let is_alone = operations.has_only_measurement_errors();
        let negligible = match is_alone {
            true if code.n() <= SHORT => 0.0,
            false if !self.can_sum_waits() => TELLING,
            _ => CLOSE / 4.0,
        };
        // Misread checks that meet an error, or that cancel in ways that `column` may not count.
        let misread = (-read_rightly).exp_m1();
        let mut doubt =
            (coincidence + misread * misread + Spectrum::rounding(1.0, code.n())) * misread;
        for (walked, larger) in EFFORTS.into_iter().take_while(|effort| effort.0 < self.tiers) {
            if doubt < negligible * best.block_error {
                break;
            }
            let sets = noisy.sets(stage.check_ends(), control)?;
            let tables = sets.with_misreads(walked)?;
            let larger = larger.map_or(Ok(None), |tier| sets.past(tables, tier))?;
            let Some((mut outcome, left)) = by_sets.level(tables, larger.as_ref(), false)? else {
                break;
            };
            if !is_alone {
                // Untouched rows now have any one syndrome too, if it is misread.
                let coincidence = coincidence * (-read_rightly).exp() + flip / (1.0 - flip);
                let column = column(noisy.without_misreads())?;
                outcome = self.added_to(outcome, column, coincidence, read_rightly);
            }
            if outcome.exact {
                return Ok(outcome);
            }
            (best, doubt) =
                (if outcome.block_error < best.block_error { outcome } else { best }, left);
        }
        Ok(best)
    }

    /// At least the chance that some row is scrambled, and the grid passes without faults.
    fn touched(&self) -> Result<f64> {
        let (rows, code) = (self.rows, self.stage.code());
        let rest = (self.sums.at_best().0 - power(1.0 - rows.spread(), code.n())).max(0.0);
        let rounding = 2.0 * (code.n() + 8) as f64 * f64::EPSILON;
        if rounding < 1e-6 * rest || !rows.is_mixture() {
            return Ok(rest + rounding);
        }
        let direct = rows.in_sets_from(1).deepen(code, self.control, |_, _| false)?;
        Ok((direct.accept + direct.doubt).min(rest + rounding))
    }

    fn added_to(
        &self,
        before: Outcome,
        column: Column<f64>,
        coincidence: f64,
        read_rightly: f64,
    ) -> Outcome {
        let (code, width, spread) = (self.stage.code(), self.rows.width, self.rows.spread());
        let twirl = Some(TwirlFaults {
            chance: TwirlFaults::chance(self.stage.operations(), width),
            rows: code.n(),
            distance: code.quantum_distance(),
            spread,
            read_rightly,
        });
        let outcome = GridFaults { column, width, coincidence, twirl }.added_to(before);
        let error = if self.rows.is_mixture() {
            to_go_on_from(outcome.block_error, outcome.block_size)
        } else {
            1.0
        };
        Outcome { block_error: error, worst_marginal: error, ..outcome }
    }
}
