//! How far a streamed attempt gets on twirled rows.
//!
//! The checks up to an early segment pass with the mean of q^rank(T) over the sets T of depolarized
//! rows among those that have arrived. Sizes past the rank table give a lower and an upper bound.

use super::rows::TwirledRows;
use crate::Result;
use crate::algebra::binomial::{power, terms};
use crate::codes::Kind;
use crate::control::Control;
use crate::models::stage::Stage;
use crate::tables::ranks::RankTable;
use crate::tables::survival::{by_row, early_segments};

impl TwirledRows {
    /// Lower and upper bounds on the probability that a streamed attempt spends each row, from one
    /// tier of table.
    pub fn survival(&self, stage: &Stage, tier: usize, control: &Control) -> Result<[Vec<f64>; 2]> {
        let (n, ends, e, q) =
            (stage.code().n(), stage.check_ends(), self.depolarization(), self.power(1));
        let early = early_segments(n, ends);
        let passing: Vec<[f64; 2]> = match stage.code().kind() {
            Kind::Explicit(explicit) => {
                let tables = early.zip(explicit.early_ranks(tier, control)?);
                tables.map(|((rows, checks), table)| self.passing(rows, checks, table)).collect()
            }
            // Only a repetition code has early checks among the families. Its first t rows pass if
            // they all have the same bit flips.
            _ => early
                .map(|(t, _)| [power(1.0 - e + e * q, t) + (1.0 - q) * e * power(e * q, t - 1); 2])
                .collect(),
        };
        Ok([0, 1].map(|side| by_row(n, ends, passing.iter().map(|both| both[side]))))
    }

    /// Lower and upper bounds on the probability that `checks` on the first `rows` pass.
    #[inline]
    fn passing(&self, rows: usize, checks: usize, table: &RankTable) -> [f64; 2] {
        let (mut sums, mut bounds) = ([0.0; 2], [1.0; 2]);
        for (t, weight) in terms(rows, self.depolarization()).enumerate() {
            bounds = match table.sizes.get(t) {
                Some(sets) => [self.by_rank(&sets.ranks); 2],
                None => [self.power(checks), bounds[1]],
            };
            sums = [0, 1].map(|side| sums[side] + weight * bounds[side]);
            // Well past the mean size the weights fall fast, so the later ones are negligible too.
            if t as f64 > 4.0 * rows as f64 * self.depolarization()
                && weight < f64::EPSILON * sums[0]
            {
                break;
            }
        }
        sums
    }
}
