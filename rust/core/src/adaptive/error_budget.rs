//! The running bound on the chance that a block is delivered wrong.
//!
//! Whenever the decoder gives up on a possible error, it adds to `spent` a bound on the chance that
//! this leads to a wrong delivery. A block is delivered only if `spent`, plus the odds against the
//! most likely error, is within the target. Rules R1 to R7 of `docs/adaptive-proof.md` list these
//! charges, and the theorem there holds for exactly those that are made here.

use super::policy::Policy;
use crate::models::Metric;

/// The error that one block may have, and how much of it has been used.
///
/// `threshold` and `unlisted` are in the same unit as the weights of the list.
#[derive(Clone, Debug)]
pub struct ErrorBudget {
    /// The sum of all charges so far. It only rises, and is kept when a new attempt starts.
    pub spent: f64,
    /// The error allowed to a block of the largest size. The block is given up if `spent` reaches
    /// it.
    pub max_error: f64,
    /// The part of `max_error` that is for truncation. Its charges always add up to less than this.
    reserve: f64,
    /// What is left of `reserve`. It stays positive.
    left: f64,
    /// The weight that the most likely error must reach before delivery. In the proof it is B /
    /// 2^r, after r random checks.
    pub threshold: f64,
    /// U, the weight that has been truncated in this attempt, halved at each random check. It
    /// estimates the weight of the errors that are missing from the list. It guides decisions, and
    /// the proof does not rely on it.
    pub unlisted: f64,
}

impl ErrorBudget {
    pub fn new(policy: &Policy) -> Self {
        let max_error = policy.allowed_error(policy.capacity());
        let reserve = policy.reserve * max_error;
        Self { spent: 0.0, max_error, reserve, left: reserve, threshold: 0.0, unlisted: 0.0 }
    }

    /// Begins a new attempt. What earlier attempts spent stays spent.
    pub fn start_again(&mut self) {
        (self.threshold, self.unlisted) = (0.0, 0.0);
    }

    /// The largest odds against the most likely error at which `pairs` pairs may be delivered. It
    /// is negative if too much has been spent. For the marginal metric, `spent` is scaled up
    /// because it may have made a block of the largest size wrong.
    pub fn allowed_odds(&self, policy: &Policy, pairs: usize) -> f64 {
        let largest = policy.capacity() as f64 / pairs.max(1) as f64;
        policy.allowed_error(pairs)
            - self.spent * if policy.metric == Metric::PerPair { 1.0 } else { largest }
    }

    /// Whether a delivery would still be possible after one more pair is used up by a check.
    pub fn can_spare_a_pair(&self, policy: &Policy, pairs: usize) -> bool {
        pairs > 1 && self.allowed_odds(policy, pairs - 1) > 0.0
    }

    /// Charges for dropping errors of total `weight` from the list (rules R1 and R2).
    ///
    /// The charge is `weight / threshold`. So that it is affordable, the threshold first rises
    /// until all of U would cost at most 1 / `margins[0]` of the remaining reserve, or `weight`
    /// alone at most 1 / `margins[1]` of it. Both margins must be above 1, so the reserve never
    /// runs out.
    pub fn truncate(&mut self, weight: f64, margins: [f64; 2]) {
        self.unlisted += weight;
        self.charge(weight, self.unlisted, margins);
    }

    /// Charges for replacing the list by a guess of this `weight` (rule R7). The guess may be wrong
    /// whatever U says, so it costs as much as truncating all of its weight.
    pub fn guess(&mut self, weight: f64, margins: [f64; 2]) {
        self.charge(weight, self.unlisted + weight, margins);
    }

    /// Raises the threshold as [`Self::truncate`] says, with `total` for U, and makes the charge.
    fn charge(&mut self, weight: f64, total: f64, [total_margin, single_margin]: [f64; 2]) {
        if weight > 0.0 {
            // Once less than a quarter of the reserve is left, it is given out more slowly.
            let available = self.left * (4.0 * self.left / self.reserve).min(1.0).sqrt();
            self.threshold = self
                .threshold
                .max(f64::min(total_margin * total, single_margin * weight) / available);
            let charge = weight / self.threshold;
            self.left -= charge;
            self.spent += charge;
        }
    }

    /// Whether a collision with this probability would cost at most `part` of the remaining
    /// reserve.
    pub fn can_afford_collision(&self, probability: f64, part: f64) -> bool {
        probability * self.max_error <= part * self.left
    }

    /// Charges for a possible collision (rules R3 and R4). In a collision, a true error that is not
    /// on the list becomes equal to one that is, so that the weight of that entry is misleading.
    pub fn charge_collision(&mut self, probability: f64) {
        let charge = probability * self.max_error;
        self.spent += charge;
        self.left -= charge.min(self.left / 2.0);
    }

    /// Scales the threshold and U: by 1/2 at a random check, or along with the weights of the list.
    pub fn scale(&mut self, factor: f64) {
        self.threshold *= factor;
        self.unlisted *= factor;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::policy::tests::raw_pairs;

    #[test]
    fn truncation_raises_the_threshold_and_never_uses_up_the_reserve() {
        let policy = raw_pairs(20, Some(64));
        let mut budget = ErrorBudget::new(&policy);
        budget.truncate(1e-3, [1.5, 4.0]);
        assert_eq!(budget.spent, 1e-3 / budget.threshold);
        (0..100).for_each(|_| budget.truncate(1e-3, [1.5, 4.0]));
        assert!(budget.spent < policy.reserve * budget.max_error);

        let spent = budget.spent;
        budget.start_again();
        assert_eq!((budget.spent, budget.threshold), (spent, 0.0));
    }

    #[test]
    fn a_guess_is_charged_its_whole_weight_however_small_u_is() {
        let mut budget = ErrorBudget::new(&raw_pairs(20, Some(64)));
        budget.guess(0.5, [1.5, 4.0]);
        assert_eq!((budget.spent, budget.unlisted), (0.5 / budget.threshold, 0.0));
        assert!(budget.spent < budget.max_error);
    }
}
