//! The decoder for a buffer whose errors are too many to list.
//!
//! It lists only the likeliest errors, and truncates the rest at each load. If the true error is
//! among those truncated, a random check disagrees with any given entry half of the time. So each
//! random check halves the chance of being misled, and the decoder delivers only after enough of
//! them. "The rule with a truncated list" in `docs/adaptive-proof.md` has the rules R1 to R7 that
//! this file follows.

use super::check::{Check, Rng};
use super::decoder::{Action, Decoder};
use super::error_budget::ErrorBudget;
use super::kernels::{entropy, log2};
use super::list::{ErrorList, Extension};
use super::policy::Policy;
use super::record::Record;
use super::recovery::recover;
use super::source::LoadDistribution;
use super::targeted_check::targeted_check;
use std::sync::Arc;

/// An attempt is abandoned once the truncated weight U is this many times the weight of the list.
/// The true error is then very likely not on the list.
const MAX_UNLISTED_RATIO: f64 = 16.0;
/// A policy with recovery starts to look for the true error once U is this many times the weight of
/// the list. That is early, because each further load makes the search harder, and a false alarm
/// costs only a few checks.
const RECOVERY_STARTS: f64 = 1.0 / 8.0;
/// It loads again once U is less than this many times the weight of the most likely error.
const RECOVERY_ENDS: f64 = 1.0 / 16.0;
/// It does not start with fewer pairs than this. They are cheap to replace, and checks on so few may
/// be unaffordable (rule R4), which would end every attempt at the same point.
const MIN_PAIRS_TO_RECOVER: usize = 24;
/// It starts again after this many checks, or once they have used a third of the pairs. The record
/// holds 127 checks, and must still reach back to the loads that went wrong.
const MAX_RECOVERY_CHECKS: usize = 80;
/// All weights are multiplied by this whenever the largest falls below its inverse, so that they do
/// not underflow. It is a power of two, so nothing is rounded.
const RESCALE: f64 = 65536.0;

/// The stages of an attempt.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    /// The buffer is not yet full. The decoder loads if that truncates little, and otherwise
    /// checks.
    #[default]
    Filling,
    /// The buffer has been full. Loads and random checks alternate, to drive U down. Each new pair
    /// adds unlisted errors, and near the target there is little room for those, so the buffer
    /// drains.
    Finishing,
    /// Nothing more is loaded in this attempt (rule R5). Collisions then cost nothing, and checks
    /// need not be random.
    Closed,
    /// The list has probably lost the true error. Nothing is loaded, and the decoder looks for that
    /// error between random checks, of which there have been so many.
    Recovering { checks: usize },
}

#[derive(Clone, Debug, Default)]
pub struct ListDecoder {
    list: ErrorList,
    phase: Phase,
    /// It is kept only for a policy with recovery.
    record: Record,
    /// The number of random checks since filling began, less the bits by which the weights were
    /// scaled up. Adding the logarithm of the list's weight gives the bits by which the list has
    /// explained the outcomes better than chance would.
    evidence: f64,
}

impl ListDecoder {
    /// What a load with the distribution `outputs` would keep and truncate.
    fn plan_extension(
        &self,
        policy: &Policy,
        budget: &ErrorBudget,
        outputs: &LoadDistribution,
    ) -> Extension {
        // Entries that would add almost nothing to U if they were truncated are not worth keeping.
        let unlisted = budget.unlisted.min(1e-3 * self.list.most_likely.total());
        self.list.plan_extension(
            outputs,
            policy.list_size.unwrap_or(1),
            unlisted * policy.growth / 8.0,
        )
    }

    /// The policy's safety, which is how little a load may truncate while the buffer fills.
    ///
    /// If no number of checks can reach it, the buffer would never fill. So it is relaxed once the
    /// list has more evidence in its favour than the target can use.
    fn safety(&self, policy: &Policy, budget: &ErrorBudget) -> f64 {
        let pairs = self.list.pairs();
        let useful = 8.0 - log2(budget.max_error) + pairs as f64 / 2.0;
        let wasted = self.evidence + log2(self.list.most_likely.total()) - useful;
        policy.safety_at(pairs) - wasted.max(0.0) / 2.0
    }

    /// Whether to load rather than check, when both are possible.
    fn should_load(
        &self,
        policy: &Policy,
        budget: &ErrorBudget,
        default_load: &LoadDistribution,
    ) -> bool {
        let most_likely = self.list.most_likely;
        let truncated = || self.plan_extension(policy, budget, default_load).truncated;
        match self.phase {
            Phase::Filling => {
                -log2(truncated() / most_likely.total()) > self.safety(policy, budget)
            }
            _ if log2(budget.threshold / most_likely.weight) <= policy.finish => false,
            _ => truncated() <= policy.growth * budget.unlisted,
        }
    }

    /// The total and the single margin of [`ErrorBudget::truncate`]. While the buffer fills, much
    /// more truncation is still to come, so they are wide and each charge is a small part of the
    /// reserve.
    fn margins(&self, policy: &Policy) -> [f64; 2] {
        let room = 1.0 - self.list.pairs() as f64 / policy.capacity() as f64;
        match self.phase {
            Phase::Filling | Phase::Recovering { .. } => [1.5 + 25.0 * room, 4.0 + 65.0 * room],
            Phase::Finishing => [1.5, 4.0],
            Phase::Closed => [1.5, 2.0],
        }
    }

    /// Whether the attempt is worth going on with. If the list seems to have lost the true error,
    /// this looks for it, and may replace the list by a guess (rule R7).
    fn can_continue(&mut self, policy: &Policy, budget: &mut ErrorBudget, rng: &mut Rng) -> bool {
        let is_lost = |ratio: f64| {
            let most_likely = self.list.most_likely;
            most_likely.weight == 0.0 || budget.unlisted > ratio * most_likely.total()
        };
        let may_recover = policy.recovery > 0 && self.list.pairs() >= MIN_PAIRS_TO_RECOVER;
        let checks = match self.phase {
            Phase::Recovering { checks } => checks,
            Phase::Filling | Phase::Finishing if may_recover && is_lost(RECOVERY_STARTS) => 0,
            _ => return !is_lost(MAX_UNLISTED_RATIO),
        };
        self.phase = Phase::Recovering { checks: checks + 1 };
        // Most searches end after a few checks, so the effort is kept for those that do not.
        let trials = policy.recovery * (1 + checks / 4);
        if let Some(guess) = recover(&self.record, &self.list, budget.unlisted, trials, rng) {
            self.list.replace(&guess.error, guess.weight);
            budget.guess(guess.weight, self.margins(policy));
            self.rescale(budget);
        }
        if self.list.most_likely.weight * RECOVERY_ENDS > budget.unlisted {
            self.phase = Phase::Filling;
            return true;
        }
        checks < MAX_RECOVERY_CHECKS.min(self.list.pairs() / 2)
    }

    fn rescale(&mut self, budget: &mut ErrorBudget) {
        while self.list.most_likely.weight > 0.0 && self.list.most_likely.weight * RESCALE < 1.0 {
            self.list.scale(RESCALE);
            budget.scale(RESCALE);
            self.record.scale(RESCALE);
            self.evidence -= log2(RESCALE);
        }
    }
}

impl Decoder for ListDecoder {
    fn clear(&mut self) {
        self.list.clear();
        self.record.clear();
        self.record.begin(&self.list);
        (self.phase, self.evidence) = (Phase::Filling, 0.0);
    }

    fn decide(
        &mut self,
        policy: &Policy,
        default_load: &LoadDistribution,
        budget: &mut ErrorBudget,
        rng: &mut Rng,
    ) -> Action {
        if !self.can_continue(policy, budget, rng) {
            return Action::StartAgain;
        }
        let (most_likely, pairs) = (self.list.most_likely, self.list.pairs());
        let room = policy.has_room(pairs);
        if !room && self.phase == Phase::Filling {
            self.phase = Phase::Finishing;
        }
        let can_spare_a_pair = budget.can_spare_a_pair(policy, pairs);
        // Rule R6. Once the unlisted errors are dealt with, only the other entries stand in the
        // way.
        let may_deliver = matches!(self.phase, Phase::Finishing | Phase::Closed);
        if may_deliver && budget.threshold <= most_likely.weight {
            let (odds, allowed_odds) =
                (most_likely.others / most_likely.weight, budget.allowed_odds(policy, pairs));
            if odds <= allowed_odds {
                return Action::Deliver(budget.spent + odds);
            }
            if can_spare_a_pair {
                self.phase = Phase::Closed;
                return Action::Check(targeted_check(&self.list, rng));
            }
        }

        if room && !can_spare_a_pair && self.phase == Phase::Finishing {
            // Too few pairs are left for any delivery to meet the target, so the buffer fills
            // again.
            (self.phase, self.evidence) = (Phase::Filling, -log2(most_likely.total()));
        }

        // Rule R4: a collision needs one of n particular checks, out of 4^m - 1. Stopping at 500
        // pairs avoids an overflow, and only overstates the chance.
        let checks = (0..pairs.min(500)).fold(0.0, |checks, _| 4.0 * checks + 3.0);
        let collision =
            if budget.threshold > 0.0 { self.list.weights.len() as f64 / checks } else { 0.0 };
        // While the buffer fills it is cheap to wait for more pairs, which make a collision less
        // likely.
        let part = if self.phase == Phase::Filling { 1.0 / 256.0 } else { 1.0 / 32.0 };
        let affordable = budget.can_afford_collision(collision, part);
        if room && matches!(self.phase, Phase::Filling | Phase::Finishing) {
            let must_load = pairs < 2 || self.phase == Phase::Filling && !affordable;
            if must_load || self.should_load(policy, budget, default_load) {
                return Action::Load;
            }
        } else if pairs < 2 || self.phase == Phase::Closed && !can_spare_a_pair {
            return Action::StartAgain;
        }
        if !affordable {
            self.phase = Phase::Closed;
        }
        if self.phase != Phase::Closed {
            budget.charge_collision(collision);
        }
        budget.scale(0.5);
        self.evidence += 1.0;
        Action::Check(Check::random(&self.list.live, rng))
    }

    /// Rules R2 and R3. A fault can turn any listed error into an unlisted one, or cause a
    /// collision.
    fn charge_fault(&mut self, policy: &Policy, budget: &mut ErrorBudget, probability: f64) {
        budget.truncate(probability * self.list.most_likely.total(), self.margins(policy));
        if self.phase != Phase::Closed {
            budget.charge_collision(probability);
        }
    }

    /// Rule R1.
    fn load(
        &mut self,
        policy: &Policy,
        budget: &mut ErrorBudget,
        slots: &[usize],
        new: &Arc<LoadDistribution>,
    ) {
        let extension = self.plan_extension(policy, budget, new);
        let truncated = extension.truncated;
        self.list.load(slots, new, extension);
        budget.truncate(truncated, self.margins(policy));
        if policy.recovery > 0 {
            self.record.load(slots, new);
        }
        self.rescale(budget);
    }

    fn measure(&mut self, policy: &Policy, budget: &mut ErrorBudget, check: &Check, outcome: bool) {
        self.list.measure(check, outcome);
        if policy.recovery > 0 {
            self.record.measure(check, outcome, &self.list);
        }
        self.rescale(budget);
    }

    fn correction(&self, slot: usize) -> usize {
        self.list.pauli(self.list.most_likely.index, slot)
    }

    fn diagnostics(&self, budget: &ErrorBudget) -> [f64; 3] {
        let ErrorList { weights, most_likely, .. } = &self.list;
        if weights.is_empty() {
            return [0.0, f64::INFINITY, 0.0];
        }
        [
            entropy(weights),
            budget.unlisted / most_likely.weight,
            most_likely.others / most_likely.weight,
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::policy::tests::raw_pairs;
    use crate::algebra::{I, X, Z};
    use crate::noise::Channel;
    use rand::SeedableRng;

    /// A list of one entry loses both errors, so the first check that sees them empties it.
    #[test]
    fn adopting_a_guess_spends_its_weight_over_the_threshold() {
        let policy = Policy { recovery: 100, ..raw_pairs(96, Some(1)) };
        let channel = Channel::new(0.01, 0.01, 0.01).unwrap();
        let load = Arc::new(policy.source.distribution(&[channel]).unwrap());
        let (mut decoder, mut budget) = (ListDecoder::default(), ErrorBudget::new(&policy));
        let (mut rng, mut error, mut guesses) = (Rng::seed_from_u64(1), [I; 96], 0);
        (error[3], error[40]) = (X, Z);
        decoder.clear();
        (0..96).for_each(|slot| decoder.load(&policy, &mut budget, &[slot], &load));
        for _ in 0..30 {
            let check = Check::random(&decoder.list.live, &mut rng);
            let measurement = check.circuit();
            measurement.gates.iter().for_each(|gate| gate.propagate(&mut error));
            let outcome = measurement.outcome(&error);
            error[check.pivot] = I;
            budget.scale(0.5);
            decoder.measure(&policy, &mut budget, &check, outcome);

            let (was_empty, spent) = (decoder.list.weights.is_empty(), budget.spent);
            decoder.can_continue(&policy, &mut budget, &mut rng);
            if was_empty && !decoder.list.weights.is_empty() {
                let charge = decoder.list.most_likely.weight / budget.threshold;
                assert!(((budget.spent - spent) / charge - 1.0).abs() < 1e-3);
                guesses += 1;
            }
        }
        assert!(guesses > 0);
    }
}
