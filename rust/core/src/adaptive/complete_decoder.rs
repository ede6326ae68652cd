//! The rule for a list that holds every error. Its weights are the posterior, and every check is
//! chosen.

use super::check::{Check, Random};
use super::decoder::{Action, Decoder};
use super::error_budget::Account;
use super::kernels::log2;
use super::policy::Policy;
use super::posterior::Table;
use super::source::Outputs;

/// After this many loads of waiting, one more check is allowed for the finish.
const PATIENCE: f64 = 20.0;

#[derive(Clone, Debug, Default)]
pub struct Complete {
    table: Table,
    /// The loads since the buffer was first full, if it has been.
    turns: Option<usize>,
    /// The checks that will finish the block unless one of them surprises, the last first.
    ending: Vec<Check>,
}

impl Complete {
    /// Rehearses up to `checks` checks, with the outcomes that the leader expects. Returns them
    /// if they end in a delivery.
    fn rehearse(
        &mut self,
        policy: &Policy,
        account: &Account,
        checks: usize,
    ) -> Option<Vec<Check>> {
        let pairs = self.table.pairs();
        let checks =
            (0..=checks.min(pairs - 1)).rfind(|c| account.slack(policy, pairs - c) > 0.0)?;
        let slack = account.slack(policy, pairs - checks);
        // No run of checks kills three quarters of so many rivals each time.
        if checks == 0 || log2(self.table.heavier_than(slack) as f64) > 2.0 * checks as f64 + 1.0 {
            return None;
        }
        let (mut ending, mut after) = (Vec::new(), None::<Table>);
        for _ in 0..checks {
            let before = after.as_mut().unwrap_or(&mut self.table);
            let check = before.choose(Some(slack));
            let table = before.after(&check, before.expects(&check));
            ending.insert(0, check);
            if table.odds() <= account.slack(policy, table.pairs()) {
                return Some(ending);
            }
            after = Some(table);
        }
        None
    }
}

impl Decoder for Complete {
    fn clear(&mut self) {
        self.table.clear();
        (self.turns, self.ending) = (None, Vec::new());
    }

    fn decide(
        &mut self,
        policy: &Policy,
        _: &Outputs,
        account: &mut Account,
        _: &mut Random,
    ) -> Action {
        let (pairs, odds) = (self.table.pairs(), self.table.odds());
        if odds.is_nan() {
            return Action::StartAgain;
        }
        let room = policy.has_room(pairs);
        if !room {
            self.turns.get_or_insert(0);
        }
        if let Some(turns) = self.turns.filter(|_| pairs > 0) {
            if odds <= account.slack(policy, pairs) {
                return Action::Deliver(account.spent + odds);
            }
            let last_load = room && !policy.has_room(pairs + policy.source.outputs());
            if last_load && self.ending.is_empty() {
                let checks = (policy.finish + turns as f64 / PATIENCE) as usize;
                self.ending = self.rehearse(policy, account, checks).unwrap_or_default();
            }
        }
        match self.ending.pop() {
            Some(check) => Action::Check(check),
            None if room => Action::Load,
            None => Action::Check(self.table.choose(None)),
        }
    }

    /// No later check is random, so a fault is written off.
    fn risk_fault(&mut self, _: &Policy, account: &mut Account, chance: f64) {
        account.spent += chance;
    }

    fn load(&mut self, _: &Policy, _: &mut Account, slots: &[usize], new: &Outputs) {
        self.turns = self.turns.map(|turns| turns + 1);
        self.table.load(slots, new);
    }

    fn measure(&mut self, _: &mut Account, check: &Check, outcome: bool) {
        if self.table.expects(check) != outcome {
            self.ending.clear();
        }
        self.table.measure(check, outcome);
    }

    fn guess(&self, slot: usize) -> usize {
        self.table.guess(slot)
    }

    fn doubts(&self, _: &Account) -> [f64; 3] {
        [self.table.entropy(), 0.0, self.table.odds()]
    }
}
