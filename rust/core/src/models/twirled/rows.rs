//! A level on twirled rows with perfect operations, as a sum over sets of rows.
//!
//! A twirled row of K pairs is left alone, or with probability e is *depolarized*: it holds a
//! uniformly random Pauli, the identity included. With q = 2^-K, a set T of depolarized rows passes
//! with probability q^rank(T), and is harmless with probability q^f(T), where f is the full rank of
//! [`crate::tables::ranks`]. These are averaged over the sets of each size, and the sizes are
//! binomially distributed. See "A twirled level" in `docs/proofs.md`.

use crate::Result;
use crate::algebra::binomial::{choose, choose_float, power, terms};
use crate::codes::{Code, Family, Kind};
use crate::control::Control;
use crate::error::refuse;
use crate::limits::{MAX_LENGTH, SMALLEST_ERROR};
use crate::models::bound::by_distance;
use crate::models::outcome::{Outcome, raise_underflow};
use crate::simd::Weight;
use crate::tables::ranks::{SetsOfSize, TIERS};

/// Sums count as exact when the sets left out could change them by less than this share. It is a
/// thousandth of the 1e-9 that exact figures promise, since later levels multiply a relative error.
pub const MAX_TRUNCATION: f64 = 1e-12;

/// The probabilities of what a grid does, before conditioning on acceptance. They are exact if
/// `truncation` is zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct GridSums {
    /// A lower bound on the probability that every check passes.
    pub accept: f64,
    /// An upper bound on the probability that some check fails.
    pub reject: f64,
    /// A lower bound on the probability to accept with an error.
    pub undetected: f64,
    /// The truncation error: sets that were not counted add at most this to `accept`, and at most
    /// this to `undetected`.
    pub truncation: f64,
}

impl GridSums {
    /// Whether the truncation error is negligible.
    pub fn is_converged(&self) -> bool {
        self.truncation.abs() <= MAX_TRUNCATION * self.undetected
    }

    /// The optimistic bounds: the greatest possible acceptance, and the least possible block error.
    #[inline]
    pub fn at_best(&self) -> (f64, f64) {
        let accept = self.accept + self.truncation;
        (accept.min(1.0), self.undetected / accept)
    }
}

/// Twirled rows of one width and error.
#[derive(Clone)]
pub struct TwirledRows {
    /// The probability p that a row has an error.
    pub(super) error: f64,
    /// The number of pairs in a row, K.
    pub(super) width: u64,
    /// The probability that a row is depolarized, e = p / (1 - 4^-K). It exceeds 1 if the identity
    /// is rarer than each other Pauli.
    depolarization: f64,
    /// The powers of q, or zero where they underflow.
    powers: [f64; 2 * MAX_LENGTH + 1],
    /// Sets of fewer rows are left out of the sums.
    smallest_set: usize,
}

impl TwirledRows {
    /// Rows of `width` pairs that are wrong with probability `error`.
    pub fn new(error: f64, width: u64) -> Self {
        let q = (-(width as f64)).exp2();
        let mut powers = [0.0; 2 * MAX_LENGTH + 1];
        let normal = std::iter::successors(Some(1.0), |power| {
            Some(power * q).filter(|p: &f64| p.is_normal())
        });
        powers.iter_mut().zip(normal).for_each(|(slot, power)| *slot = power);
        Self { error, width, depolarization: error / (1.0 - q * q), powers, smallest_set: 0 }
    }

    /// The same rows, whose sums have only the sets of at least this `size`.
    pub(super) fn in_sets_from(&self, size: usize) -> Self {
        Self { smallest_set: size, ..self.clone() }
    }

    /// The number of checks that `code` measures in all the columns together.
    pub(super) fn checks(&self, code: &Code) -> f64 {
        self.width as f64 * (code.n() - code.k()) as f64
    }

    /// q to this power: the probability that so many independent checks pass a uniform error in
    /// every column.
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

    /// Sums over the sizes of T. For each size below `known`, `of_size` gives the mean
    /// probabilities to accept, to reject and to accept with an error. Larger sets go into the
    /// truncation error.
    #[inline]
    fn sum(&self, code: &Code, known: usize, of_size: impl Fn(usize) -> [f64; 3]) -> GridSums {
        let mut sums = GridSums::default();
        let least_accept = self.power(code.n() - code.k());
        let mut most_accept = 1.0;
        for (t, weight) in terms(code.n(), self.depolarization).enumerate() {
            if t < self.smallest_set {
                most_accept = if t < known { of_size(t)[0] } else { most_accept };
                continue;
            }
            if t < known {
                let [accept, reject, undetected] = of_size(t);
                sums.accept += weight * accept;
                sums.reject += weight * reject;
                sums.undetected += weight * undetected;
                most_accept = accept;
            } else {
                // Rank grows with the set, so larger sets pass no more often on average.
                sums.accept += weight * least_accept;
                sums.reject += weight * (1.0 - least_accept);
                sums.truncation += weight * most_accept;
            }
            if self.depolarization > 1.0 {
                // The weights then have both signs, and this allows for the rounding of their
                // cancellation.
                sums.truncation += weight.abs() * 8.0 * f64::EPSILON;
            }
            // Past twice the mean size, each weight is under half of the one before. All later
            // weights together are then below this one.
            let is_falling = (t + 1) as f64 * (1.0 - self.depolarization)
                > 2.0 * code.n() as f64 * self.depolarization;
            if is_falling
                && weight.is_negligible_beside(sums.reject)
                && (weight * most_accept).is_negligible_beside(sums.undetected + sums.truncation)
            {
                break;
            }
        }
        sums
    }

    /// The probabilities that a set of rows is accepted, rejected, and accepted with an error.
    /// `extra_rank` is its full rank minus its `rank`.
    #[inline]
    pub(super) fn of_set(&self, rank: usize, extra_rank: usize) -> [f64; 3] {
        let accept = self.power(rank);
        [accept, 1.0 - accept, accept * (1.0 - self.power(extra_rank))]
    }

    /// [`Self::of_set`] for any `t` rows of a family code, in which the ranks depend only on the
    /// size.
    #[inline]
    pub(super) fn of_set_in_family(&self, code: &Code, family: Family, t: usize) -> [f64; 3] {
        let (n, r) = (code.n(), code.n() - code.k());
        let rank = |t: usize| if family == Family::Repetition { t.min(r) } else { t.min(1) * r };
        self.of_set(rank(t), 2 * t + rank(n - t) - r - rank(t))
    }

    /// The mean of [`Self::of_set`] over these sets.
    #[inline]
    pub(super) fn mean_over_sets(&self, sets: &SetsOfSize) -> [f64; 3] {
        let reject = sets.ranks.iter().zip(&self.powers).map(|(s, q)| s * (1.0 - q)).sum();
        let undetected = self.by_rank(&sets.between_ranks) * (1.0 - self.powers[1]);
        [self.by_rank(&sets.ranks), reject, undetected]
    }

    /// The sums from one tier of table. A family needs none.
    #[inline]
    fn sums(&self, code: &Code, tier: usize, control: &Control) -> Result<GridSums> {
        Ok(match code.kind() {
            Kind::Family(family) => {
                self.sum(code, code.n() + 1, |t| self.of_set_in_family(code, *family, t))
            }
            Kind::Explicit(explicit) => {
                let sizes = &explicit.rank_table(tier, control)?.sizes;
                self.sum(code, sizes.len(), |t| self.mean_over_sets(&sizes[t]))
            }
            Kind::Parameters => unreachable!("{code} has no stabilizers"),
        })
    }

    /// A cheap lower bound on the block error, from the smallest sets that can hide an error.
    #[inline]
    pub fn error_floor(&self, code: &Code, control: &Control) -> f64 {
        if self.depolarization >= 1.0 {
            return 0.0;
        }
        let (n, r) = (code.n(), code.n() - code.k());
        let odds = self.depolarization / (1.0 - self.depolarization);
        let (mut sum, mut weight) = (0.0, power(1.0 - self.depolarization, n));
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
        let none_depolarized = power((1.0 - self.depolarization).max(0.0), code.n());
        if self.is_mixture() { none_depolarized + (1.0 - none_depolarized) * one_row } else { 1.0 }
    }

    /// The sums from deeper and deeper tables, until they converge or `is_worth_it` declines. That
    /// is given the next tier and the sums so far.
    pub fn converged_sums(
        &self,
        code: &Code,
        control: &Control,
        is_worth_it: impl Fn(usize, &GridSums) -> bool,
    ) -> Result<GridSums> {
        let mut sums = self.sums(code, 0, control)?;
        for tier in 1..TIERS {
            if sums.is_converged() || !is_worth_it(tier, &sums) {
                break;
            }
            sums = self.sums(code, tier, control)?;
        }
        Ok(sums)
    }

    /// The probability e that a row is depolarized.
    pub fn depolarization(&self) -> f64 {
        self.depolarization
    }

    /// Whether e <= 1, so that the weights of the sets are probabilities, as every bound here
    /// assumes.
    pub fn is_mixture(&self) -> bool {
        self.depolarization <= 1.0
    }

    /// Conditions `sums` on acceptance. The result is exact if they have converged, and otherwise
    /// holds upper bounds.
    pub fn outcome(&self, code: &Code, mut sums: GridSums) -> Result<Outcome> {
        let is_converged = sums.is_converged();
        let bound = || by_distance(self.error, self.width, code);
        // An error of 1 may be a bound that was capped, and past e = 1 the weights have both signs.
        if self.error == 1.0 || (self.depolarization > 1.0 && !is_converged) {
            return Ok(bound());
        }
        if is_converged && sums.accept < SMALLEST_ERROR {
            refuse!(
                "{code} accepts nothing at a block error of {}: use a shorter code or less noise",
                self.error
            );
        }
        let raised = self.error > 0.0
            && raise_underflow(&mut sums.undetected) | raise_underflow(&mut sums.reject);
        let (exact, block_size) = (is_converged && !raised, self.width as f64 * code.k() as f64);
        let mut error = ((sums.undetected + sums.truncation) / sums.accept).min(1.0);
        if !exact {
            error = bound_for_next_level(error.min(bound().block_error), block_size);
        }
        let verdicts = [sums.accept.min(1.0), sums.reject.min(1.0)];
        Ok(Outcome { exact, ..Outcome::of_block(error, block_size, verdicts) })
    }
}

/// An upper bound on the error of a block of `pairs`, in the form that the next level may start
/// from. That level's error and failure rate are proved to rise with e only up to e = 1 ("More
/// noise never helps a twirled level" in `docs/proofs.md`). So a bound past that becomes 1.
pub fn bound_for_next_level(bound: f64, pairs: f64) -> f64 {
    if bound < 1.0 - (-2.0 * pairs).exp2() { bound } else { 1.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::parse_code;

    #[test]
    fn two_wrong_rows_pass_a_parity_code_only_if_their_errors_are_equal() -> Result<()> {
        let (code, p) = (parse_code("[[4,2,2]]")?, 1e-9);
        let sums =
            TwirledRows::new(p, 3).converged_sums(&code, &Control::default(), |_, _| true)?;
        // There are 6 ways to choose the two rows, and a row of 3 pairs has 63 errors.
        assert!(sums.is_converged() && (sums.undetected / (6.0 * p * p / 63.0) - 1.0).abs() < 1e-7);
        Ok(())
    }

    #[test]
    fn uniformly_random_rows_pass_each_check_half_the_time() -> Result<()> {
        let (code, rows) = (parse_code("[[5,1,3]]")?, TwirledRows::new(15.0 / 16.0, 2));
        let sums = rows.converged_sums(&code, &Control::default(), |_, _| true)?;
        let outcome = rows.outcome(&code, sums)?;
        assert!((outcome.p_accept * 256.0 - 1.0).abs() < 1e-14);
        assert!((outcome.block_error - 15.0 / 16.0).abs() < 1e-14);
        Ok(())
    }
}
