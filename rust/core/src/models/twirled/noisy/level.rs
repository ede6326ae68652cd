//! A noisy level on twirled rows, and the general bound from which every method starts.
//!
//! See "A grid" and "Faults in twirls" in `docs/proofs.md`.

use crate::Result;
use crate::algebra::binomial::power;
use crate::control::Control;
use crate::models::column::Column;
use crate::models::faults::{GridFaults, NoisyCode, TwirlFaults};
use crate::models::outcome::Outcome;
use crate::models::stage::Stage;
use crate::models::twirled::rows::{GridSums, TwirledRows, bound_for_next_level};

/// A level to evaluate.
#[derive(Clone, Copy)]
pub struct NoisyRows<'a> {
    pub rows: &'a TwirledRows,
    pub stage: &'a Stage,
    /// The sums of the same level with perfect operations.
    pub sums: &'a GridSums,
    /// How many tiers of each kind of table may be built.
    pub tiers: usize,
    /// Whether the error of the rows is known to be exact, and not an upper bound.
    pub is_exact: bool,
    pub control: &'a Control,
}

/// A level with what all the methods need of it.
pub struct NoisyLevel<'a> {
    pub input: NoisyRows<'a>,
    /// The outcome with perfect operations.
    pub perfect: Outcome,
    /// What a circuit's faults do to one column with no input error.
    pub on_perfect_pairs: &'a dyn Fn(&NoisyCode) -> Result<Column<f64>>,
    /// The result of that for all of this level's faults.
    pub faults: Column<f64>,
    /// [`GridFaults::syndrome_ratio`]. A non-zero syndrome needs a depolarized row, and given the set
    /// of those it is no likelier than zero.
    pub syndrome_ratio: f64,
}

impl<'a> NoisyLevel<'a> {
    pub fn new(
        input: &NoisyRows<'a>,
        perfect: Outcome,
        on_perfect_pairs: &'a dyn Fn(&NoisyCode) -> Result<Column<f64>>,
    ) -> Result<Self> {
        let syndrome_ratio = input.passes_with_depolarized_row()? / perfect.p_accept;
        let faults = on_perfect_pairs(input.stage.noisy())?;
        Ok(Self { input: *input, perfect, on_perfect_pairs, faults, syndrome_ratio })
    }

    /// The bound that holds for any faults.
    pub fn general_bound(&self) -> Outcome {
        self.add_faults(self.perfect.clone(), self.faults, self.syndrome_ratio, 0.0)
    }

    /// Adds the faults of the twirls, and those that `column` describes, to a level that has neither.
    /// The last two arguments are as in [`GridFaults`] and [`TwirlFaults`].
    pub fn add_faults(
        &self,
        before: Outcome,
        column: Column<f64>,
        syndrome_ratio: f64,
        log_no_flips: f64,
    ) -> Outcome {
        let NoisyRows { rows, stage, .. } = self.input;
        let twirl = Some(TwirlFaults {
            probability: TwirlFaults::probability(stage.operations(), rows.width),
            rows: stage.code().n(),
            distance: stage.code().quantum_distance(),
            depolarization: rows.depolarization(),
            log_no_flips,
        });
        let outcome =
            GridFaults { column, width: rows.width, syndrome_ratio, twirl }.added_to(before);
        let error = if rows.is_mixture() { outcome.block_error } else { 1.0 };
        let error = bound_for_next_level(error, outcome.block_size);
        outcome.with_error(error)
    }
}

impl NoisyRows<'_> {
    /// An upper bound on the probability that some row is depolarized and the perfect level passes.
    fn passes_with_depolarized_row(&self) -> Result<f64> {
        let (rows, code) = (self.rows, self.stage.code());
        let none_depolarized = power(1.0 - rows.depolarization(), code.n());
        let difference = (self.sums.at_best().0 - none_depolarized).max(0.0);
        let rounding = 2.0 * (code.n() + 8) as f64 * f64::EPSILON;
        if rounding < 1e-6 * difference || !rows.is_mixture() {
            return Ok(difference + rounding);
        }
        // At a tiny error that difference is mostly rounding, so sum the non-empty sets directly.
        let direct = rows.in_sets_from(1).converged_sums(code, self.control, |_, _| false)?;
        Ok((direct.accept + direct.truncation).min(difference + rounding))
    }
}
