//! The sums of a code on twirled rows.
//!
//! A twirled row is untouched, or with probability e holds a uniform Pauli, the identity
//! included. With q = 2^-K, a set T of such rows passes with probability q^rank(T), and is
//! harmless with probability q^(2|T| - s(T)).

use crate::Result;
use crate::algebra::binomial::{choose, choose_float, power, terms};
use crate::codes::{Code, Family, Kind};
use crate::control::Control;
use crate::error::refuse;
use crate::limits::{MAX_LENGTH, SMALLEST_ERROR};
use crate::models::bound::by_distance;
use crate::models::outcome::{Outcome, raise_underflow};
use crate::tables::ranks::{RankTable, SetsOfSize, TIERS};

/// Sums count as exact when the sets left out could change them by less than this share.
pub const TOLERANCE: f64 = 1e-12;

/// The probabilities of what a grid can do, and of the grids whose fate is not known.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sums {
    pub accept: f64,
    pub reject: f64,
    pub undetected: f64,
    /// At most this much more is accepted, and at most this much more is undetected.
    pub doubt: f64,
}

impl Sums {
    pub fn is_settled(&self) -> bool {
        self.doubt.abs() <= TOLERANCE * self.undetected
    }

    /// The most that can be accepted, and the least block error.
    #[inline]
    pub fn at_best(&self) -> (f64, f64) {
        let accept = self.accept + self.doubt;
        (accept.min(1.0), self.undetected / accept)
    }
}

/// Twirled rows of one width and error.
#[derive(Clone)]
pub struct Rows {
    pub(super) error: f64,
    pub(super) width: u64,
    /// The chance e that a row holds a uniform Pauli.
    spread: f64,
    /// The powers of q.
    powers: [f64; 2 * MAX_LENGTH + 1],
    /// Sets of fewer rows are left out of the sums.
    smallest_set: usize,
}

impl Rows {
    pub fn new(error: f64, width: u64) -> Self {
        let q = (-(width as f64)).exp2();
        let mut powers = [0.0; 2 * MAX_LENGTH + 1];
        let normal = std::iter::successors(Some(1.0), |power| {
            Some(power * q).filter(|p: &f64| p.is_normal())
        });
        powers.iter_mut().zip(normal).for_each(|(slot, power)| *slot = power);
        Self { error, width, spread: error / (1.0 - q * q), powers, smallest_set: 0 }
    }

    /// The same rows, whose sums have only the sets of at least this `size`.
    pub(super) fn in_sets_from(&self, size: usize) -> Self {
        Self { smallest_set: size, ..self.clone() }
    }

    /// The checks that `code` makes in all the columns.
    pub(super) fn checks(&self, code: &Code) -> f64 {
        self.width as f64 * (code.n() - code.k()) as f64
    }

    /// The chance that this many checks pass a uniform error in every column.
    #[inline]
    pub fn power(&self, exponent: usize) -> f64 {
        let beyond = || (-(self.width as f64) * exponent as f64).exp2();
        self.powers.get(exponent).copied().unwrap_or_else(beyond)
    }

    /// The sum of `shares[j]` times q^j.
    #[inline]
    pub(super) fn by_rank(&self, shares: &[f64]) -> f64 {
        shares.iter().zip(&self.powers).map(|(share, power)| share * power).sum()
    }

    /// Sums over the sizes of T, where `fate` gives the mean chances to accept, reject and miss
    /// for each size below `known`.
    #[inline]
    fn sum(&self, code: &Code, known: usize, fate: impl Fn(usize) -> [f64; 3]) -> Sums {
        let mut sums = Sums::default();
        let floor = self.power(code.n() - code.k());
        let mut ceiling = 1.0;
        for (t, weight) in terms(code.n(), self.spread).enumerate() {
            if t < self.smallest_set {
                ceiling = if t < known { fate(t)[0] } else { ceiling };
                continue;
            }
            if t < known {
                let [accept, reject, undetected] = fate(t);
                sums.accept += weight * accept;
                sums.reject += weight * reject;
                sums.undetected += weight * undetected;
                ceiling = accept;
            } else {
                // Rank grows with the set, so larger sets pass no more often on average.
                sums.accept += weight * floor;
                sums.reject += weight * (1.0 - floor);
                sums.doubt += weight * ceiling;
            }
            if self.spread > 1.0 {
                // What cancellation between weights of either sign can cost.
                sums.doubt += weight.abs() * 8.0 * f64::EPSILON;
            }
            // From twice the mean on, each weight is under half the last, so the rest is under this one.
            let falling =
                (t + 1) as f64 * (1.0 - self.spread) > 2.0 * code.n() as f64 * self.spread;
            let unseen = |part: f64, sum: f64| part <= sum * (f64::EPSILON / 8.0);
            if falling
                && unseen(weight, sums.reject)
                && unseen(weight * ceiling, sums.undetected + sums.doubt)
            {
                break;
            }
        }
        sums
    }

    /// The chances that a set of rows is accepted, rejected and undetected, from its `rank` and the
    /// dimension that it has `exposed`.
    #[inline]
    pub(super) fn fate(&self, rank: usize, exposed: usize) -> [f64; 3] {
        let accept = self.power(rank);
        [accept, 1.0 - accept, accept * (1.0 - self.power(exposed))]
    }

    /// [`Self::fate`] for any `t` rows.
    #[inline]
    pub(super) fn fate_in_family(&self, code: &Code, family: Family, t: usize) -> [f64; 3] {
        let (n, r) = (code.n(), code.n() - code.k());
        let rank = |t: usize| if family == Family::Repetition { t.min(r) } else { t.min(1) * r };
        self.fate(rank(t), 2 * t + rank(n - t) - r - rank(t))
    }

    /// The mean [`Self::fate`] of these sets.
    #[inline]
    pub(super) fn mean_fate(&self, sets: &SetsOfSize) -> [f64; 3] {
        let reject = sets.ranks.iter().zip(&self.powers).map(|(s, q)| s * (1.0 - q)).sum();
        [
            self.by_rank(&sets.ranks),
            reject,
            self.by_rank(&sets.between_ranks) * (1.0 - self.powers[1]),
        ]
    }

    fn of_family(&self, code: &Code, family: Family) -> Sums {
        self.sum(code, code.n() + 1, |t| self.fate_in_family(code, family, t))
    }

    fn of_table(&self, code: &Code, table: &RankTable) -> Sums {
        self.sum(code, table.sizes.len(), |t| self.mean_fate(&table.sizes[t]))
    }

    /// The sums from one tier of table. A family needs none.
    #[inline]
    fn sums(&self, code: &Code, tier: usize, control: &Control) -> Result<Sums> {
        Ok(match code.kind() {
            Kind::Family(family) => self.of_family(code, *family),
            Kind::Explicit(explicit) => self.of_table(code, explicit.rank_table(tier, control)?),
            Kind::Parameters => unreachable!("{code} has no stabilizers"),
        })
    }

    /// A cheap lower bound on the block error, from the smallest sets that can hide an error.
    #[inline]
    pub fn error_floor(&self, code: &Code, control: &Control) -> f64 {
        if self.spread >= 1.0 {
            return 0.0;
        }
        let (n, r) = (code.n(), code.n() - code.k());
        let odds = self.spread / (1.0 - self.spread);
        let (mut sum, mut weight) = (0.0, power(1.0 - self.spread, n));
        if let Kind::Explicit(explicit) = code.kind() {
            let Ok(table) = explicit.rank_table(0, control) else { return 0.0 };
            for (t, sets) in table.sizes.iter().enumerate().skip(code.quantum_distance()).take(2) {
                let passing = self.by_rank(&sets.between_ranks);
                sum += choose(n, t) as f64 * power(odds, t) * passing;
            }
            weight *= 1.0 - self.powers[1];
        } else {
            let t = code.quantum_distance();
            let rank = if code.is_repetition() { 1 } else { r };
            sum =
                choose_float(n, t) * power(odds, t) * self.powers[rank] * (1.0 - self.powers[rank]);
        }
        sum * weight
    }

    /// A cheap upper bound on the acceptance: no set of rows passes more often than one row does.
    #[inline]
    pub fn accept_ceiling(&self, code: &Code, control: &Control) -> f64 {
        let one_row = match code.kind() {
            Kind::Explicit(explicit) => (explicit.rank_table(0, control).ok())
                .and_then(|table| table.sizes.get(1))
                .map_or(1.0, |sets| self.by_rank(&sets.ranks)),
            Kind::Family(Family::Parity) => self.powers[2],
            _ => self.powers[1],
        };
        let untouched = power((1.0 - self.spread).max(0.0), code.n());
        if self.is_mixture() { untouched + (1.0 - untouched) * one_row } else { 1.0 }
    }

    /// The sums from tables that are deep enough, or else the deepest that `worth` allows. It is
    /// given a tier and the sums so far.
    pub fn deepen(
        &self,
        code: &Code,
        control: &Control,
        worth: impl Fn(usize, &Sums) -> bool,
    ) -> Result<Sums> {
        let mut sums = self.sums(code, 0, control)?;
        for tier in 1..TIERS {
            if sums.is_settled() || !worth(tier, &sums) {
                break;
            }
            sums = self.sums(code, tier, control)?;
        }
        Ok(sums)
    }

    /// The chance e that a row holds a uniform Pauli.
    pub fn spread(&self) -> f64 {
        self.spread
    }

    /// Whether the weights of the sets are probabilities, as every bound here assumes.
    pub fn is_mixture(&self) -> bool {
        self.spread <= 1.0
    }

    /// Exact if `sums` are settled, and otherwise upper bounds.
    pub fn outcome(&self, code: &Code, mut sums: Sums) -> Result<Outcome> {
        let is_settled = sums.is_settled();
        let bound = || by_distance(self.error, self.width, code);
        // An error of 1 may be a capped bound, and past e = 1 the weights have signs.
        if self.error == 1.0 || (self.spread > 1.0 && !is_settled) {
            return Ok(bound());
        }
        if is_settled && sums.accept < SMALLEST_ERROR {
            refuse!(
                "{code} accepts nothing at a block error of {}: use a shorter code or less noise",
                self.error
            );
        }
        let lifted = self.error > 0.0
            && raise_underflow(&mut sums.undetected) | raise_underflow(&mut sums.reject);
        let mut outcome = Outcome {
            channel: None,
            block_error: ((sums.undetected + sums.doubt) / sums.accept).min(1.0),
            worst_marginal: 1.0,
            block_size: self.width as f64 * code.k() as f64,
            p_accept: sums.accept.min(1.0),
            p_fail: sums.reject.min(1.0),
            survival: Vec::new(),
            exact: is_settled && !lifted,
        };
        if !outcome.exact {
            outcome.block_error =
                to_go_on_from(outcome.block_error.min(bound().block_error), outcome.block_size);
        }
        Ok(Outcome { worst_marginal: outcome.block_error, ..outcome })
    }
}

/// The next level may start from an upper bound, since its error and failure rate rise with e up
/// to 1 (see docs/proofs.md). Past that it must fall back to the distance.
pub fn to_go_on_from(bound: f64, pairs: f64) -> f64 {
    if bound < 1.0 - (-2.0 * pairs).exp2() { bound } else { 1.0 }
}
