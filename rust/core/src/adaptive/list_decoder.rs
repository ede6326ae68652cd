//! The rule for a list that cannot hold every error. Random checks deal with the rest.

use super::check::{Check, Random};
use super::decoder::{Action, Decoder};
use super::error_budget::Account;
use super::kernels::{entropy, log2};
use super::list::{List, Plan};
use super::policy::Policy;
use super::source::Outputs;
use super::targeted_check::choose;

/// An attempt is dropped once U is this many times the list's weight.
const SWAMPED: f64 = 16.0;
/// Weights are multiplied by this power of two whenever the leader falls below its inverse.
const RESCALE: f64 = 65536.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    #[default]
    Filling,
    /// The buffer has been full.
    Finishing,
    /// Nothing more is loaded in this attempt.
    Closed,
}

#[derive(Clone, Debug, Default)]
pub struct Hashing {
    list: List,
    phase: Phase,
    /// The random checks since filling began, less the bits by which the weights were scaled up.
    evidence: f64,
}

impl Hashing {
    fn plan(&self, policy: &Policy, account: &Account, outputs: &Outputs) -> Plan {
        // Entries that would add next to nothing to U are not worth their time.
        let unlisted = account.unlisted.min(1e-3 * self.list.leader.total());
        self.list.plan(outputs, policy.list_size.unwrap_or(1), unlisted * policy.growth / 8.0)
    }

    /// A safety that is out of reach would stall the fill. So it gives way once many more checks
    /// have come out as expected than the block can have a use for.
    fn safety(&self, policy: &Policy, account: &Account) -> f64 {
        let pairs = self.list.pairs();
        let useful = 8.0 - log2(account.ceiling) + pairs as f64 / 2.0;
        let wasted = self.evidence + log2(self.list.leader.total()) - useful;
        policy.safety_at(pairs) - wasted.max(0.0) / 2.0
    }

    fn should_load(&self, policy: &Policy, account: &Account, usual: &Outputs) -> bool {
        let leader = self.list.leader;
        let lost = || self.plan(policy, account, usual).set_aside;
        match self.phase {
            Phase::Filling => -log2(lost() / leader.total()) > self.safety(policy, account),
            _ if log2(account.bar / leader.weight) <= policy.finish => false,
            _ => lost() <= policy.growth * account.unlisted,
        }
    }

    /// Much more will be set aside while the buffer fills, so early weight gets small shares.
    fn set_aside(&self, policy: &Policy, account: &mut Account, weight: f64) {
        let room = 1.0 - self.list.pairs() as f64 / policy.capacity() as f64;
        let (caution, crowd) = match self.phase {
            Phase::Filling => (1.5 + 25.0 * room, 4.0 + 65.0 * room),
            Phase::Finishing => (1.5, 4.0),
            Phase::Closed => (1.5, 2.0),
        };
        account.set_aside(weight, caution, crowd);
    }

    fn rescale(&mut self, account: &mut Account) {
        while self.list.leader.weight > 0.0 && self.list.leader.weight * RESCALE < 1.0 {
            self.list.scale(RESCALE);
            account.scale(RESCALE);
            self.evidence -= log2(RESCALE);
        }
    }
}

impl Decoder for Hashing {
    fn clear(&mut self) {
        self.list.clear();
        (self.phase, self.evidence) = (Phase::Filling, 0.0);
    }

    fn decide(
        &mut self,
        policy: &Policy,
        usual: &Outputs,
        account: &mut Account,
        random: &mut Random,
    ) -> Action {
        let (leader, pairs) = (self.list.leader, self.list.pairs());
        if leader.weight == 0.0 || account.unlisted > SWAMPED * leader.total() {
            return Action::StartAgain;
        }
        let room = policy.has_room(pairs);
        if !room && self.phase == Phase::Filling {
            self.phase = Phase::Finishing;
        }
        let can_spare_one = account.can_spare_one(policy, pairs);
        if self.phase != Phase::Filling && account.bar <= leader.weight {
            let (odds, slack) = (leader.rivals / leader.weight, account.slack(policy, pairs));
            if odds <= slack {
                return Action::Deliver(account.spent + odds);
            }
            if can_spare_one {
                self.phase = Phase::Closed;
                return Action::Check(choose(&self.list, random));
            }
        }

        if room && !can_spare_one && self.phase == Phase::Finishing {
            // The buffer drained too far for any block to leave, so it fills once more.
            (self.phase, self.evidence) = (Phase::Filling, -log2(leader.total()));
        }

        let checks = (0..pairs.min(500)).fold(0.0, |checks, _| 4.0 * checks + 3.0);
        let meeting = if account.bar > 0.0 { self.list.weights.len() as f64 / checks } else { 0.0 };
        // While filling it is cheap to wait for more pairs, which make a meeting less likely.
        let part = if self.phase == Phase::Filling { 1.0 / 256.0 } else { 1.0 / 32.0 };
        let affordable = account.can_risk_meeting(meeting, part);
        if room && self.phase != Phase::Closed {
            let must = pairs < 2 || self.phase == Phase::Filling && !affordable;
            if must || self.should_load(policy, account, usual) {
                return Action::Load;
            }
        } else if pairs < 2 || self.phase == Phase::Closed && !can_spare_one {
            return Action::StartAgain;
        }
        if !affordable {
            self.phase = Phase::Closed;
        }
        if self.phase != Phase::Closed {
            account.risk_meeting(meeting);
        }
        account.scale(0.5);
        self.evidence += 1.0;
        Action::Check(Check::random(&self.list.live, random))
    }

    fn risk_fault(&mut self, policy: &Policy, account: &mut Account, chance: f64) {
        self.set_aside(policy, account, chance * self.list.leader.total());
        if self.phase != Phase::Closed {
            account.risk_meeting(chance);
        }
    }

    fn load(&mut self, policy: &Policy, account: &mut Account, slots: &[usize], new: &Outputs) {
        let plan = self.plan(policy, account, new);
        let others = plan.set_aside;
        self.list.load(slots, new, plan);
        self.set_aside(policy, account, others);
        self.rescale(account);
    }

    fn measure(&mut self, account: &mut Account, check: &Check, outcome: bool) {
        self.list.measure(check, outcome);
        self.rescale(account);
    }

    fn guess(&self, slot: usize) -> usize {
        self.list.letter(self.list.leader.index, slot)
    }

    fn doubts(&self, account: &Account) -> [f64; 3] {
        let List { weights, leader, .. } = &self.list;
        [entropy(weights), account.unlisted / leader.weight, leader.rivals / leader.weight]
    }
}
