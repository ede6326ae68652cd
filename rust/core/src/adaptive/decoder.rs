//! What a rule for loading, checking and delivering must provide.

use super::check::{Check, Random};
use super::error_budget::Account;
use super::policy::Policy;
use super::source::Outputs;

pub enum Action {
    Load,
    Check(Check),
    /// With the block's whole account.
    Deliver(f64),
    StartAgain,
}

pub trait Decoder: std::fmt::Debug + Send + Sync {
    /// Starts an attempt, with no pairs.
    fn clear(&mut self);

    /// `usual` is what a load brings if nothing is heralded.
    fn decide(
        &mut self,
        policy: &Policy,
        usual: &Outputs,
        account: &mut Account,
        random: &mut Random,
    ) -> Action;

    /// The step about to be run has a fault with at most this chance.
    fn risk_fault(&mut self, policy: &Policy, account: &mut Account, chance: f64);

    fn load(&mut self, policy: &Policy, account: &mut Account, slots: &[usize], new: &Outputs);

    fn measure(&mut self, account: &mut Account, check: &Check, outcome: bool);

    /// The leader's letter on a held pair.
    fn guess(&self, slot: usize) -> usize;

    /// The list's entropy in bits, and then U and the rivals, each over the leader's weight.
    fn doubts(&self, account: &Account) -> [f64; 3];
}
