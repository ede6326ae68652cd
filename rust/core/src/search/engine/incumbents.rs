//! The best complete sequences so far, and the limit on the cost that they set.

use super::node::{Node, SLACK, State};
use crate::control::Control;

/// The answers that nothing has beaten. An *answer* is a sequence that meets the target, and a
/// *miss* is one that was evaluated and does not.
#[derive(Clone, Debug)]
pub struct Incumbents<S> {
    /// Whether each size has a best answer of its own, as on a frontier. If not, there is at most
    /// one.
    pub per_size: bool,
    /// Sorted by rising size, and so by falling cost.
    pub answers: Vec<Node<S>>,
    /// The miss with the least error, and that error. It is updated only while there is no ceiling.
    pub nearest_miss: Option<(f64, Node<S>)>,
    /// Sequences whose evaluation gave only upper bounds, each with a lower bound on its cost.
    unresolved: Vec<Node<S>>,
    /// A cost above which nothing is wanted, as if there were an answer at it.
    pub limit: f64,
}

impl<S: State> Incumbents<S> {
    pub fn new(per_size: bool) -> Self {
        Self {
            per_size,
            answers: Vec::new(),
            nearest_miss: None,
            unresolved: Vec::new(),
            limit: f64::INFINITY,
        }
    }

    /// The answer that a sequence of this size must beat.
    #[inline]
    fn best_within(&self, size: u32) -> Option<&Node<S>> {
        if !self.per_size {
            return self.answers.first();
        }
        self.answers[..self.answers.partition_point(|answer| answer.state.size() <= size)].last()
    }

    /// The cost above which a sequence of this size, or larger, can be pruned. It may be infinite.
    #[inline]
    pub fn ceiling(&self, size: u32) -> f64 {
        self.best_within(size)
            .map_or(f64::INFINITY, |best_within| best_within.state.cost() * SLACK)
            .min(self.limit)
    }

    #[inline]
    pub fn has_ceiling(&self) -> bool {
        !self.answers.is_empty() || self.limit.is_finite()
    }

    /// Adds an answer unless it is beaten, and drops those that it beats, by [`Node::rank`].
    pub fn offer(&mut self, node: Node<S>) {
        if self
            .best_within(node.state.size())
            .is_some_and(|best_within| best_within.rank(&node).is_le())
        {
            return;
        }
        let per_size = self.per_size;
        self.answers.retain(|answer| {
            per_size && (answer.state.size() < node.state.size() || answer.rank(&node).is_lt())
        });
        self.answers.insert(
            self.answers.partition_point(|answer| answer.state.size() < node.state.size()),
            node,
        );
    }

    /// The error below which a miss is worth recording. It is 0 once there is a ceiling.
    #[inline]
    pub fn miss_to_beat(&self) -> f64 {
        match &self.nearest_miss {
            _ if self.has_ceiling() => 0.0,
            Some((error, _)) => *error,
            None => f64::INFINITY,
        }
    }

    pub fn offer_miss(&mut self, error: f64, node: Node<S>) {
        if error < self.miss_to_beat() {
            self.nearest_miss = Some((error, node));
        }
    }

    /// Offers `node` as an answer if the target `is_met`, and as a miss if not. Returns `is_met`.
    pub fn offer_evaluated(&mut self, node: Node<S>, error: f64, is_met: bool) -> bool {
        if is_met {
            self.offer(node);
        } else {
            self.offer_miss(error, node);
        }
        is_met
    }

    /// Records a sequence whose true cost is known only to be at least that of `node`.
    pub fn offer_unresolved(&mut self, node: Node<S>) {
        let dominates = |a: &Node<S>, b: &Node<S>| {
            a.state.cost() <= b.state.cost() && (!self.per_size || a.state.size() <= b.state.size())
        };
        // A cheaper unresolved sequence makes this one redundant, unless that one becomes the
        // answer itself. Two different ones cannot both become it.
        let covering: Vec<_> =
            self.unresolved.iter().filter(|other| dominates(other, &node)).collect();
        if covering.len() < 2 && covering.iter().all(|other| other.choices() != node.choices()) {
            self.unresolved.push(node);
        }
    }

    /// Whether no unresolved sequence could beat the answers, which a proof of optimality needs.
    pub fn is_conclusive(&self) -> bool {
        self.unresolved.iter().all(|open| {
            self.best_within(open.state.size()).is_some_and(|best_within| {
                best_within.state.cost() <= open.state.cost() * (1.0 + 1e-9)
                    || best_within.choices() == open.choices()
            })
        })
    }

    /// Reports progress to `control`: `nodes` more are expanded, and this is the least cost so far.
    pub(super) fn publish(&self, control: &Control, nodes: usize) {
        control.advance(nodes as u64);
        let least = self.answers.last().map(|answer| answer.state.cost());
        if let Some(cost) = least.filter(|&cost| control.best().is_none_or(|best| cost < best)) {
            control.set_best(cost);
        }
    }

    pub fn merge(&mut self, other: Self) {
        other.unresolved.into_iter().for_each(|node| self.offer_unresolved(node));
        other.answers.into_iter().for_each(|node| self.offer(node));
        other.nearest_miss.into_iter().for_each(|(error, node)| self.offer_miss(error, node));
    }
}

#[cfg(test)]
mod tests {
    use super::super::node::tests::Costed;
    use super::*;

    #[test]
    fn a_frontier_keeps_only_answers_that_are_cheaper_than_all_smaller_ones() {
        let mut best = Incumbents::new(true);
        for (cost, size) in [(9.0, 4), (7.0, 8), (5.0, 6), (6.0, 7), (2.0, 20)] {
            best.offer(Node::root(Costed(cost, size)));
        }
        let sizes: Vec<u32> = best.answers.iter().map(|node| node.state.1).collect();
        assert_eq!(sizes, [4, 6, 20]);
        assert_eq!([best.ceiling(3), best.ceiling(19)], [f64::INFINITY, 5.0 * SLACK]);
    }
}
