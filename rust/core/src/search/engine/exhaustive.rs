//! Depth-first branch and bound, with no pruning but that of [`Problem::expand`].
//!
//! States are never compared with each other. So the result is optimal whenever the problem's own
//! bounds are admissible, even if its dominance is only a heuristic.

use super::incumbents::Incumbents;
use super::node::Node;
use super::problem::{Effort, Expansion, Problem};
use crate::parallel::Threads;

/// Subtrees are handed to threads down to this level, which already gives far more tasks than there
/// are threads. Deeper ones run in turn, so that each is pruned by its siblings' answers.
const SHARED_LEVELS: u32 = 2;

/// Improves `best` with every sequence that extends `node`.
pub fn descend<P: Problem<D>, const D: usize>(
    problem: &P,
    node: &Node<P::State>,
    best: &mut Incumbents<P::State>,
    effort: &mut Effort,
) {
    let mut expansion = Expansion::new(best);
    problem.expand(node, problem.moves(&node.state), best, &|_| true, &mut expansion);
    effort.nodes += 1;
    effort.steps += expansion.steps;
    best.merge(expansion.found);
    best.publish(problem.control(), 1);
    if expansion.children.is_empty() || problem.must_stop() {
        return;
    }
    if node.levels >= SHARED_LEVELS {
        return expansion.children.iter().for_each(|child| descend(problem, child, best, effort));
    }
    let in_parallel = |child: &Node<P::State>| {
        let (mut own, mut effort) = (best.clone(), Effort::default());
        if !problem.must_stop() {
            descend(problem, child, &mut own, &mut effort);
        }
        (own, effort)
    };
    for (own, spent) in Threads::Pool.map(expansion.children.iter(), in_parallel) {
        best.merge(own);
        effort.nodes += spent.nodes;
        effort.steps += spent.steps;
    }
}
