//! The running bound on the chance that a block is delivered wrong.
//!
//! `docs/adaptive-proof.md` proves the bound for exactly the entries made here.

use super::policy::Policy;
use crate::models::Metric;

#[derive(Clone, Debug)]
pub struct Account {
    /// All shares and charges so far. It is kept when a block starts again.
    pub spent: f64,
    /// The allowance of the largest block.
    pub ceiling: f64,
    /// The shares add up to less than this, which is less than the ceiling.
    reserve: f64,
    left: f64,
    /// The weight that the leader must reach: the highest bar of this attempt, over 2^r.
    pub bar: f64,
    /// U: all weight set aside in this attempt, halved at each random check. It only steers.
    pub unlisted: f64,
}

impl Account {
    pub fn new(policy: &Policy) -> Self {
        let ceiling = policy.allowance(policy.capacity());
        let reserve = policy.reserve * ceiling;
        Self { spent: 0.0, ceiling, reserve, left: reserve, bar: 0.0, unlisted: 0.0 }
    }

    pub fn start_again(&mut self) {
        (self.bar, self.unlisted) = (0.0, 0.0);
    }

    /// The odds of the rivals with which a block of `pairs` may leave. For the marginal error,
    /// what is spent may have spoilt a block of the largest size.
    pub fn slack(&self, policy: &Policy, pairs: usize) -> f64 {
        let largest = policy.capacity() as f64 / pairs.max(1) as f64;
        policy.allowance(pairs)
            - self.spent * if policy.metric == Metric::PerPair { 1.0 } else { largest }
    }

    /// Whether a block could still leave after one more check.
    pub fn can_spare_one(&self, policy: &Policy, pairs: usize) -> bool {
        pairs > 1 && self.slack(policy, pairs - 1) > 0.0
    }

    /// Gives `weight` the share weight / bar. The bar first rises until U would take at most
    /// 1 / `caution` of what is left of the reserve, or `weight` at most 1 / `crowd` of it. Both are
    /// above 1, so the reserve never runs out. Shares shrink faster as it gets low.
    pub fn set_aside(&mut self, weight: f64, caution: f64, crowd: f64) {
        if weight > 0.0 {
            self.unlisted += weight;
            let offer = self.left * (4.0 * self.left / self.reserve).min(1.0).sqrt();
            self.bar = self.bar.max(f64::min(caution * self.unlisted, crowd * weight) / offer);
            let share = weight / self.bar;
            self.left -= share;
            self.spent += share;
        }
    }

    /// Whether that would take at most `part` of what is left of the reserve.
    pub fn can_risk_meeting(&self, chance: f64, part: f64) -> bool {
        chance * self.ceiling <= part * self.left
    }

    /// Pays for a meeting that has at most this chance.
    pub fn risk_meeting(&mut self, chance: f64) {
        let charge = chance * self.ceiling;
        self.spent += charge;
        self.left -= charge.min(self.left / 2.0);
    }

    /// A random check halves the bar, and a change of the weights' unit scales it.
    pub fn scale(&mut self, factor: f64) {
        self.bar *= factor;
        self.unlisted *= factor;
    }
}
