//! The decoder for a buffer that is small enough to keep a weight for every error.
//!
//! Without faults the weights are the exact posterior, so nothing is truncated and no check needs
//! to be random. The decoder loads whenever there is room, and otherwise measures the most
//! informative check. Before the load that would fill the buffer, it looks ahead for a few checks
//! that would finish the block instead. "The complete list" in `docs/adaptive-proof.md` bounds its
//! error.

use super::check::{Check, Rng};
use super::decoder::{Action, Decoder};
use super::error_budget::ErrorBudget;
use super::kernels::log2;
use super::policy::Policy;
use super::posterior::Posterior;
use super::source::LoadDistribution;
use std::sync::Arc;

/// After each further run of this many loads, the final sequence may be one check longer. That
/// keeps a block from waiting for ever for a short one.
const LOADS_PER_EXTRA_CHECK: f64 = 20.0;

#[derive(Clone, Debug, Default)]
pub struct CompleteDecoder {
    posterior: Posterior,
    /// The number of loads since the buffer was first full, or `None` if it has not been.
    loads_since_full: Option<usize>,
    /// The checks that will finish the block if each has its expected outcome. The next is the
    /// last.
    final_checks: Vec<Check>,
}

impl CompleteDecoder {
    /// Simulates up to `checks` checks, each with the outcome that the most likely error would
    /// give. Returns them, the last first, if they lead to a delivery.
    fn look_ahead(
        &mut self,
        policy: &Policy,
        budget: &ErrorBudget,
        checks: usize,
    ) -> Option<Vec<Check>> {
        let pairs = self.posterior.pairs();
        let checks =
            (0..=checks.min(pairs - 1)).rfind(|c| budget.allowed_odds(policy, pairs - c) > 0.0)?;
        let allowed_odds = budget.allowed_odds(policy, pairs - checks);
        // A check seldom rules out more than three quarters of the candidates. With too many heavy
        // ones, the costly simulation is skipped.
        if checks == 0
            || log2(self.posterior.heavier_than(allowed_odds) as f64) > 2.0 * checks as f64 + 1.0
        {
            return None;
        }
        let (mut final_checks, mut after) = (Vec::new(), None::<Posterior>);
        for _ in 0..checks {
            let before = after.as_mut().unwrap_or(&mut self.posterior);
            let check = before.best_check(Some(allowed_odds));
            let posterior = before.after(&check, before.expects(&check));
            final_checks.insert(0, check);
            if posterior.odds() <= budget.allowed_odds(policy, posterior.pairs()) {
                return Some(final_checks);
            }
            after = Some(posterior);
        }
        None
    }
}

impl Decoder for CompleteDecoder {
    fn clear(&mut self) {
        self.posterior.clear();
        (self.loads_since_full, self.final_checks) = (None, Vec::new());
    }

    fn decide(
        &mut self,
        policy: &Policy,
        _: &LoadDistribution,
        budget: &mut ErrorBudget,
        _: &mut Rng,
    ) -> Action {
        let (pairs, odds) = (self.posterior.pairs(), self.posterior.odds());
        // Every error has been ruled out, which only a fault can cause.
        if odds.is_nan() {
            return Action::StartAgain;
        }
        let room = policy.has_room(pairs);
        if !room {
            self.loads_since_full.get_or_insert(0);
        }
        if let Some(loads_since_full) = self.loads_since_full.filter(|_| pairs > 0) {
            if odds <= budget.allowed_odds(policy, pairs) {
                return Action::Deliver(budget.spent + odds);
            }
            let last_load = room && !policy.has_room(pairs + policy.source.outputs());
            if last_load && self.final_checks.is_empty() {
                let checks =
                    (policy.finish + loads_since_full as f64 / LOADS_PER_EXTRA_CHECK) as usize;
                self.final_checks = self.look_ahead(policy, budget, checks).unwrap_or_default();
            }
        }
        match self.final_checks.pop() {
            Some(check) => Action::Check(check),
            None if room => Action::Load,
            None => Action::Check(self.posterior.best_check(None)),
        }
    }

    /// No later check is random, so none can be relied on to catch a fault. It is charged in full.
    fn charge_fault(&mut self, _: &Policy, budget: &mut ErrorBudget, probability: f64) {
        budget.spent += probability;
    }

    fn load(
        &mut self,
        _: &Policy,
        _: &mut ErrorBudget,
        slots: &[usize],
        new: &Arc<LoadDistribution>,
    ) {
        self.loads_since_full = self.loads_since_full.map(|loads_since_full| loads_since_full + 1);
        self.posterior.load(slots, new);
    }

    fn measure(&mut self, _: &Policy, _: &mut ErrorBudget, check: &Check, outcome: bool) {
        if self.posterior.expects(check) != outcome {
            self.final_checks.clear();
        }
        self.posterior.measure(check, outcome);
    }

    fn correction(&self, slot: usize) -> usize {
        self.posterior.correction(slot)
    }

    fn diagnostics(&self, _: &ErrorBudget) -> [f64; 3] {
        [self.posterior.entropy(), 0.0, self.posterior.odds()]
    }
}
