//! A level on twirled rows with noisy operations.
//!
//! A fault inside a twirl can leave any error on its row, so in general there is only an upper bound:
//! that of [`GridFaults`](crate::models::faults::GridFaults), which adds the faults to the perfect
//! level. It is loose where faults often meet an input error and cancel it. Where the twirls have few
//! faults or none, better methods apply, and `method::choose` picks among them.
//!
//! Each of those is a function `tighten`, which takes the level and its best bound so far, and returns
//! an outcome that is exact or at least as low.

mod by_sets;
mod every_set;
mod flipped_checks;
mod level;
mod method;
mod two_columns;

pub use level::NoisyRows;

use crate::Result;
use crate::models::column::Column;
use crate::models::faults::{NoisyCode, Spectrum};
use crate::models::outcome::Outcome;
use level::NoisyLevel;
use method::{Method, Problem, choose};

impl NoisyRows<'_> {
    /// The level with its faults, from its `perfect` outcome. It is an upper bound unless it is marked
    /// exact. `on_perfect_pairs` gives what a circuit's faults do to one column with no input error.
    pub fn outcome(
        &self,
        perfect: Outcome,
        on_perfect_pairs: impl Fn(&NoisyCode) -> Result<Column<f64>>,
    ) -> Result<Outcome> {
        let level = NoisyLevel::new(self, perfect, &on_perfect_pairs)?;
        let bound = level.general_bound();
        match choose(self.problem()) {
            Method::GeneralBound => Ok(bound),
            Method::EverySet => every_set::tighten(&level, bound),
            Method::TwoColumns { flip_tolerance } => {
                let bound = two_columns::tighten(&level, bound)?;
                match flip_tolerance {
                    Some(tolerance) => flipped_checks::tighten(&level, bound, tolerance),
                    None => Ok(bound),
                }
            }
            Method::FlippedChecks { tolerance } => {
                flipped_checks::tighten(&level, bound, tolerance)
            }
        }
    }

    fn problem(&self) -> Problem {
        let operations = self.stage.operations();
        let has_idle_noise = operations.idle.error() > 0.0;
        let has_negative_rate = || Spectrum::rates_of(operations).iter().any(|&rate| rate < 0.0);
        Problem {
            n: self.stage.code().n(),
            width: self.rows.width,
            has_gate_faults: operations.gate > 0.0,
            has_measurement_errors: operations.measure > 0.0,
            has_idle_noise,
            is_mixture: self.rows.is_mixture() && self.rows.error < 1.0,
            is_monotone_or_exact: self.is_exact || !(has_idle_noise && has_negative_rate()),
            tiers: self.tiers,
        }
    }
}
