//! The children that one code, in all its orientations, gives a node.

use super::engine::{Expansion, Node, SLACK, Trail};
use super::prefix::{Prefix, Scope};
use super::steps::{Filter, Searchable, Sink, Step};
use crate::models::RowNoise;
use std::sync::Arc;

pub struct Siblings<'a, M, K> {
    pub scope: &'a Scope<'a, M>,
    pub parent: &'a Node<Prefix>,
    pub trail: &'a mut Option<Arc<Trail>>,
    pub keep: &'a K,
    pub out: &'a mut Expansion<Prefix>,
    /// Their outputs and memory, and their overhead if nothing failed.
    pub shape: Prefix,
    pub may_finish: bool,
    /// The overheads up to which a child is of use as an answer, and to go on from.
    pub to_finish: f64,
    pub to_go_on: f64,
    /// The error below which a child is an answer or the nearest miss.
    pub error_limit: f64,
    pub block_size: f64,
    pub seen: Seen,
}

/// The overhead and the noise of each sibling so far.
#[derive(Default)]
pub struct Seen {
    values: [[f64; 4]; 6],
    count: usize,
}

impl Seen {
    /// Records `values`, and says whether they differ from all before by more than rounding.
    #[inline]
    pub fn is_new(&mut self, values: [f64; 4]) -> bool {
        let alike = |other: &[f64; 4]| {
            (0..4).fold(true, |all, i| all & ((values[i] - other[i]).abs() <= 1e-13 * values[i]))
        };
        if self.values[..self.count].iter().any(alike) {
            return false;
        }
        self.values[self.count] = values;
        self.count += 1;
        true
    }
}

impl<M: Searchable, K: Fn(&Prefix) -> bool> Siblings<'_, M, K> {
    #[inline]
    fn prefix(&self, efficiency: f64, noise: RowNoise) -> Prefix {
        Prefix { noise, overhead: self.shape.overhead / efficiency, ..self.shape }
    }

    fn node(&mut self, choice: u32, prefix: Prefix) -> Node<Prefix> {
        self.parent.child_sharing(self.trail, choice, prefix)
    }

    /// Whether an earlier sibling has the same future.
    #[inline]
    fn is_twin(&mut self, prefix: &Prefix) -> bool {
        !self.seen.is_new(self.scope.menu.twin_key(prefix.overhead, &prefix.noise))
    }

    /// Records a child whose error is below the limit, and says whether it is an answer.
    fn record(&mut self, mut child: Node<Prefix>, mut error: f64) -> bool {
        let Scope { model, rough, query, .. } = *self.scope;
        if self.scope.confirms && error < query.goal.target {
            let quick = model
                .cautious()
                .filter(|_| rough)
                .and_then(|quick| self.scope.confirm(&quick, &child));
            let confirmed = quick
                .filter(|&(_, error)| query.goal.admits(error))
                .or_else(|| self.scope.confirm(model, &child));
            let Some((last, confirmed)) = confirmed else { return false };
            // The step gave lower bounds, and the evaluation may have only upper ones.
            if M::READS_TABLES && !rough && !last.outcome.exact {
                self.out.found.offer_doubt(child.clone());
            }
            (child.state.overhead, error) = (last.overhead, confirmed);
        }
        if query.goal.admits(error) {
            self.out.found.offer(child);
        } else {
            self.out.found.offer_miss(error, child);
        }
        query.goal.admits(error)
    }
}

impl<M: Searchable, K: Fn(&Prefix) -> bool> Filter for Siblings<'_, M, K> {
    #[inline]
    fn allows_rough(&self) -> bool {
        self.scope.rough
    }

    #[inline]
    fn may_finish(&self, block_error: f64) -> bool {
        self.may_finish && block_error <= self.error_limit * self.block_size * SLACK
    }

    #[inline]
    fn wants(&self, efficiency: f64, block_error: f64) -> bool {
        let finishes = self.may_finish(block_error);
        self.shape.overhead <= efficiency * if finishes { self.to_finish } else { self.to_go_on }
    }

    #[inline]
    fn could_keep(&self, efficiency: f64, noise: RowNoise) -> bool {
        // A bound on sorted components says nothing about unsorted ones.
        let comparable = self.scope.menu.symmetric || matches!(noise, RowNoise::Block(_));
        self.shape.overhead <= efficiency * self.to_go_on
            && (!comparable || (self.keep)(&self.prefix(efficiency, noise)))
    }
}

impl<M: Searchable, K: Fn(&Prefix) -> bool> Sink for Siblings<'_, M, K> {
    #[inline]
    fn take(&mut self, choice: u32, step: Step) {
        let prefix = self.prefix(step.efficiency, step.noise);
        if self.may_finish(step.block_error)
            && prefix.overhead <= self.to_finish.min(self.out.found.ceiling(prefix.memory))
        {
            // The mean output is no worse than the worst, which only a confirmation works out.
            let metric = self.scope.query.goal.metric;
            let error = metric.error(step.block_error, self.block_size, step.marginal_error);
            if error < self.error_limit {
                let child = self.node(choice, prefix);
                if self.record(child, error) {
                    return;
                }
            }
        }
        if prefix.overhead <= self.to_go_on.min(f64::MAX)
            && !self.is_twin(&prefix)
            && (self.keep)(&prefix)
        {
            let child = self.node(choice, prefix);
            self.out.children.push(child);
        }
    }
}
