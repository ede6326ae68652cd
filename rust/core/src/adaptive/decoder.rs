//! The interface between the controller and the rule that decides when to load, check and deliver.

use super::check::{Check, Rng};
use super::error_budget::ErrorBudget;
use super::policy::Policy;
use super::source::LoadDistribution;
use std::sync::Arc;

/// What a decoder wants done next.
pub enum Action {
    /// Run the source, and add its outputs to the buffer.
    Load,
    Check(Check),
    /// Deliver all the pairs. The number is the block's error bound, `spent + odds` in the proof.
    Deliver(f64),
    /// Drop all the pairs, and begin a new attempt.
    StartAgain,
}

/// Tracks which errors the pairs in the buffer may have. It must charge the budget as
/// `docs/adaptive-proof.md` requires.
pub trait Decoder: std::fmt::Debug + Send + Sync {
    /// Starts an attempt, with no pairs.
    fn clear(&mut self);

    /// The next action. `default_load` is what a load would bring if no pair were heralded.
    fn decide(
        &mut self,
        policy: &Policy,
        default_load: &LoadDistribution,
        budget: &mut ErrorBudget,
        rng: &mut Rng,
    ) -> Action;

    /// Called before each measurement, whose circuit has a fault with at most this probability.
    fn charge_fault(&mut self, policy: &Policy, budget: &mut ErrorBudget, probability: f64);

    /// Adds pairs in `slots`, whose errors are independent of all earlier ones and distributed as
    /// `new`.
    fn load(
        &mut self,
        policy: &Policy,
        budget: &mut ErrorBudget,
        slots: &[usize],
        new: &Arc<LoadDistribution>,
    );

    /// Conditions on the outcome of `check`, and removes its pivot.
    fn measure(&mut self, policy: &Policy, budget: &mut ErrorBudget, check: &Check, outcome: bool);

    /// The Pauli that the most likely error has on `slot`.
    fn correction(&self, slot: usize) -> usize;

    /// Three measures of uncertainty, for plots: the entropy of the list in bits, the truncated
    /// weight U, and the weight of the other candidates. The last two are divided by the weight of
    /// the most likely error.
    fn diagnostics(&self, budget: &ErrorBudget) -> [f64; 3];
}
