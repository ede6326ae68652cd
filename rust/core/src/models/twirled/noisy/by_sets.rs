//! A level whose twirls have no fault, from what each set of scrambled rows does to a noisy column.

use crate::Result;
use crate::algebra::binomial::terms;
use crate::control::Control;
use crate::limits::SMALLEST_ERROR;
use crate::models::faults::Erasures;
use crate::models::outcome::Outcome;
use crate::models::stage::Stage;
use crate::models::twirled::rows::{Rows, Sums, TOLERANCE, to_go_on_from};
use crate::tables::survival::by_row;

pub struct BySets<'a> {
    pub rows: &'a Rows,
    pub stage: &'a Stage,
    pub perfect: &'a Outcome,
    /// How many tiers of rank table may be built.
    pub tiers: usize,
    pub control: &'a Control,
}

/// The sums over the sets that some tables have.
struct Tabled {
    sums: Sums,
    /// The first size that none has, the chance of such sets, and the most that they accept.
    sizes: usize,
    others: f64,
    ceiling: f64,
}

impl BySets<'_> {
    /// Each size is read from the first of the `tables` that has it.
    fn tabled(&self, tables: &[&Erasures]) -> Tabled {
        let (mut weights, width) = (terms(tables[0].pairs, self.rows.spread()), self.rows.width);
        let fates = (0..).map_while(|size| {
            Some(tables.iter().find(|table| size < table.sizes())?.mean_fate(size, width as f64))
        });
        let (mut sums, mut sizes, mut last) = ([0.0; 4], 0, 1.0);
        for (fate, weight) in fates.zip(&mut weights) {
            sums = std::array::from_fn(|i| sums[i] + weight * fate[i]);
            (sizes, last) = (sizes + 1, fate[0] + fate[3]);
        }
        let ([accept, reject, undetected, doubt], others) = (sums, weights.sum());
        Tabled {
            sums: Sums { accept, reject, undetected, doubt },
            sizes,
            others,
            ceiling: last * others,
        }
    }

    /// The level, and how much of its error deeper tables could take away. Nothing, if it may accept
    /// nothing. There are `tables` for each early segment and then for all the checks, whose sets the
    /// `larger` table may go on from. Tables with waits must have every set.
    pub fn level(
        &self,
        tables: &[Erasures],
        larger: Option<&Erasures>,
        has_waits: bool,
    ) -> Result<Option<(Outcome, f64)>> {
        let Self { rows, stage, perfect, .. } = *self;
        let (code, operations) = (stage.code(), stage.operations());
        let (early, all) = tables.split_at(tables.len() - 1);
        let Tabled { sums: small, sizes, ceiling, .. } =
            self.tabled(&all.iter().chain(larger).collect::<Vec<_>>());

        // A larger set passes a misread syndrome no more often than it passes zero.
        let read_rightly = operations.log_no_check_flips(rows.checks(code));
        let (sound, misread) = (read_rightly.exp(), -read_rightly.exp_m1());
        let worth = |tier: usize, large: &Sums| {
            tier < self.tiers && large.doubt > TOLERANCE * small.undetected + misread * large.accept
        };
        let large = rows.in_sets_from(sizes).deepen(code, self.control, worth)?;
        let accept = small.accept + sound * large.accept;
        let reject = small.reject + large.reject + misread * large.accept;
        let undetected = small.undetected + sound * large.undetected;
        if accept < SMALLEST_ERROR {
            return Ok(None);
        }
        // What is wrong only if it is accepted, and then that too.
        let unseen = small.doubt + misread * large.accept;
        let doubt = unseen + large.doubt.min(ceiling);
        let passing: Vec<_> = early.iter().map(|table| self.tabled(&[table])).collect();
        let knows_survival = passing.iter().all(|own| own.others + own.sums.doubt <= TOLERANCE);
        let can_be_wrong = rows.error > 0.0 || has_waits;
        let least = if can_be_wrong { SMALLEST_ERROR } else { 0.0 };
        let exact = knows_survival
            && doubt <= TOLERANCE * undetected
            && undetected >= least
            && reject >= SMALLEST_ERROR;
        let error = ((undetected + doubt).max(least) / (accept + unseen)).min(1.0);
        let error = if exact { error } else { to_go_on_from(error, perfect.block_size) };
        let most = |own: &Tabled| own.sums.accept + own.sums.doubt + own.others;
        let outcome = Outcome {
            block_error: error,
            worst_marginal: error,
            p_accept: accept.min(1.0),
            p_fail: reject.clamp(SMALLEST_ERROR, 1.0),
            // Faults stop more attempts early, so the perfect level's is an upper bound.
            survival: match knows_survival {
                true => by_row(code.n(), stage.check_ends(), passing.iter().map(most)),
                false => perfect.survival.clone(),
            },
            exact,
            ..*perfect
        };
        Ok(Some((outcome, doubt / accept)))
    }
}
