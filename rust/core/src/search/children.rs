//! The filter of children, which searches for sequences and for plans share.
//!
//! One code gives a node up to six children, one for each orientation. A child's cost is `base_cost
//! / efficiency`, where the base cost is what it would be if no check ever failed. Each child meets
//! one of three ends:
//!
//! 1. If its block error and its cost are within the [`ChildLimits`] for an answer, it is evaluated
//!    in full. If it meets the target it is an answer, and is not extended.
//! 2. Otherwise, if its cost leaves room for a further level, no sibling is equivalent to it, and
//!    the engine finds that no state dominates it, it is kept for the next level.
//! 3. Otherwise it is dropped.
//!
//! The same limits answer the questions of a [`Filter`], by which a model avoids computing children
//! that would be dropped. What differs between objectives is behind [`Extension`].

use super::candidates::Candidates;
use super::engine::{Expansion, Incumbents, Node, Path, State};
use super::steps::{Filter, LevelEstimate, MANY_CHECKS, Sink};
use crate::models::RowNoise;
use std::sync::Arc;

/// One node extended by one code: how an objective turns the level's results into a child.
pub trait Extension {
    type State: State;
    /// See [`Filter::many_checks`].
    const MANY_CHECKS: usize = MANY_CHECKS;
    /// Whether a child that is equivalent to an earlier sibling is not even tried as an answer.
    /// That saves full evaluations, but is a heuristic, since equivalence ignores the block error.
    const SKIPS_EQUIVALENT_ANSWERS: bool;

    /// The child's state, if the level has this efficiency and leaves this noise.
    fn child(&self, efficiency: f64, noise: RowNoise) -> Self::State;

    fn noise(state: &Self::State) -> &RowNoise;

    /// The block error that is compared with [`ChildLimits::answer_error`].
    fn block_error(&self, level: &LevelEstimate) -> f64 {
        level.block_error
    }

    /// What a node records for a level that uses `choice`, an index into [`Candidates::choices`].
    fn label(&self, choice: u32) -> u32 {
        choice
    }

    /// Evaluates the child that `node` makes, offers it to `found` as an answer or as a miss, and
    /// returns whether it meets the target.
    fn try_as_answer(
        &self,
        level: &LevelEstimate,
        node: impl FnOnce() -> Node<Self::State>,
        found: &mut Incumbents<Self::State>,
    ) -> bool;
}

/// What the children of one code must stay within.
#[derive(Clone, Copy, Debug)]
pub struct ChildLimits {
    /// Their cost if no check ever failed, which is a lower bound on it.
    pub base_cost: f64,
    /// The largest block error of an answer, or [`NEVER`] if this code cannot be the last.
    pub answer_error: f64,
    /// The largest cost of an answer. It falls as answers are found.
    pub answer_cost: f64,
    /// The largest cost from which further levels could still win, or [`NEVER`] if none can follow.
    pub continue_cost: f64,
}

/// A limit that no error and no cost is within.
pub const NEVER: f64 = -1.0;

/// The node that is being expanded, and where its children go.
pub struct Parent<'a, S, K> {
    node: &'a Node<S>,
    /// The path that all its children share. It is made for the first of them.
    path: Option<Arc<Path>>,
    /// Whether a child is worth extending: it can still win, and no state dominates it.
    keep: K,
    pub out: &'a mut Expansion<S>,
}

impl<'a, S: State, K: Fn(&S) -> bool> Parent<'a, S, K> {
    pub fn new(node: &'a Node<S>, keep: K, out: &'a mut Expansion<S>) -> Self {
        Self { node, path: None, keep, out }
    }

    /// The sink for one code's children. With `approximate`, a model may truncate its sums.
    #[inline]
    pub fn children<'b, E: Extension<State = S>>(
        &'b mut self,
        candidates: &'b Candidates,
        extension: E,
        limits: ChildLimits,
        approximate: bool,
    ) -> ChildFilter<'a, 'b, E, K> {
        let seen = Seen::default();
        ChildFilter { parent: self, candidates, extension, limits, approximate, seen }
    }
}

/// Sorts the children of one code into answers, states to extend, and those to drop.
pub struct ChildFilter<'a, 'b, E: Extension, K> {
    parent: &'b mut Parent<'a, E::State, K>,
    candidates: &'b Candidates,
    extension: E,
    limits: ChildLimits,
    approximate: bool,
    seen: Seen,
}

impl<E: Extension, K: Fn(&E::State) -> bool> ChildFilter<'_, '_, E, K> {
    /// As [`Sink::take`], but by the limits alone: no equivalent or dominated child is dropped.
    pub fn take_unpruned(&mut self, choice: u32, level: LevelEstimate) {
        let child = self.extension.child(level.efficiency, level.noise);
        if !self.is_answer(choice, child, &level) && self.can_continue(&child) {
            self.push(choice, child);
        }
    }

    /// Evaluates `child` in full if it is within the limits for an answer.
    #[inline]
    fn is_answer(&mut self, choice: u32, child: E::State, level: &LevelEstimate) -> bool {
        let error = self.extension.block_error(level);
        if !(self.may_finish(error) && child.cost() <= self.limits.answer_cost) {
            return false;
        }
        let Parent { node, path, out, .. } = &mut *self.parent;
        let node = || node.child_sharing(path, self.extension.label(choice), child);
        let is_answer = self.extension.try_as_answer(level, node, &mut out.found);
        self.limits.answer_cost = self.limits.answer_cost.min(out.found.ceiling(child.size()));
        is_answer
    }

    /// An infinite cost, from a level that accepts nothing, is not within even an infinite limit.
    #[inline]
    fn can_continue(&self, child: &E::State) -> bool {
        child.cost() <= self.limits.continue_cost.min(f64::MAX)
    }

    /// Whether no earlier sibling is equivalent to `child`.
    #[inline]
    fn is_new(&mut self, child: &E::State) -> bool {
        self.seen.insert(self.candidates.equivalence_key(child.cost(), E::noise(child)))
    }

    fn push(&mut self, choice: u32, child: E::State) {
        let Parent { node, path, out, .. } = &mut *self.parent;
        out.children.push(node.child_sharing(path, self.extension.label(choice), child));
    }
}

impl<E: Extension, K: Fn(&E::State) -> bool> Filter for ChildFilter<'_, '_, E, K> {
    #[inline]
    fn allows_approximation(&self) -> bool {
        self.approximate
    }

    fn many_checks(&self) -> usize {
        E::MANY_CHECKS
    }

    #[inline]
    fn may_finish(&self, block_error: f64) -> bool {
        block_error <= self.limits.answer_error
    }

    #[inline]
    fn wants(&self, efficiency: f64, block_error: f64) -> bool {
        let ChildLimits { base_cost, answer_cost, continue_cost, .. } = self.limits;
        let limit = if self.may_finish(block_error) { answer_cost } else { continue_cost };
        base_cost <= efficiency * limit
    }

    #[inline]
    fn could_keep(&self, efficiency: f64, noise: RowNoise) -> bool {
        // A channel comes here with its components sorted. That bounds the real children only if
        // states are compared by their sorted components too.
        let is_comparable = self.candidates.symmetric || matches!(noise, RowNoise::Block(_));
        self.limits.base_cost <= efficiency * self.limits.continue_cost
            && (!is_comparable || (self.parent.keep)(&self.extension.child(efficiency, noise)))
    }
}

impl<E: Extension, K: Fn(&E::State) -> bool> Sink for ChildFilter<'_, '_, E, K> {
    #[inline]
    fn take(&mut self, choice: u32, level: LevelEstimate) {
        let child = self.extension.child(level.efficiency, level.noise);
        if (E::SKIPS_EQUIVALENT_ANSWERS && !self.is_new(&child))
            || self.is_answer(choice, child, &level)
        {
            return;
        }
        if self.can_continue(&child)
            && (E::SKIPS_EQUIVALENT_ANSWERS || self.is_new(&child))
            && (self.parent.keep)(&child)
        {
            self.push(choice, child);
        }
    }
}

/// The [`Candidates::equivalence_key`] of each sibling so far. A code has at most six orientations.
#[derive(Default)]
struct Seen {
    keys: [[f64; 4]; 6],
    count: usize,
}

impl Seen {
    /// Records `key`, and returns whether it differs from all earlier ones by more than rounding.
    #[inline]
    fn insert(&mut self, key: [f64; 4]) -> bool {
        let is_alike = |other: &[f64; 4]| {
            (0..4).fold(true, |all, i| all & ((key[i] - other[i]).abs() <= 1e-13 * key[i]))
        };
        if self.keys[..self.count].iter().any(is_alike) {
            return false;
        }
        self.keys[self.count] = key;
        self.count += 1;
        true
    }
}
