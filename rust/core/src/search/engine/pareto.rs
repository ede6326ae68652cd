//! Breadth-first branch and bound that keeps only the Pareto front of each level.
//!
//! One state *dominates* another if its [`Problem::position`] is no larger in any coordinate. The
//! search expands all states of one level, drops each child that a sibling, a cousin or a state of
//! an earlier level dominates, and goes on to the next level. If a level still has too many states,
//! their coordinates are quantised more coarsely, so that more of them dominate each other. That is
//! a heuristic, as in a beam search, and the result then counts as not proved.
//!
//! Work is split into batches that do not depend on the number of threads, and the incumbents
//! change only between batches. So every count, and the answer, is the same on any thread pool.

use super::front::{Front, Lookup};
use super::incumbents::Incumbents;
use super::node::Node;
use super::problem::{Effort, Expansion, Problem, Resolution};
use crate::parallel::Threads;
use rayon::slice::ParallelSliceMut;
use std::cmp::Reverse;

/// Fewer states than this are not worth handing to another thread. Empirical.
const STATES_PER_TASK: usize = 256;
/// Dominated children are dropped when this many are waiting. It is a cap on the memory.
const MOST_PENDING: usize = 100_000;
/// With no ceiling nothing is pruned by its cost, so a level is held to about this many moves. It
/// is a cap on the time, and if the search then finds an answer it is run again without the cap.
const BEAM_MOVES: usize = 1_000_000;

/// One breadth-first search of a problem.
pub struct Pareto<'a, P, const D: usize> {
    problem: &'a P,
    /// It only ever gets coarser during a run.
    resolution: Resolution,
    /// Whether [`BEAM_MOVES`] has made the resolution coarser than [`Problem::MOST_STATES`] would have.
    was_beam_limited: bool,
}

impl<'a, P: Problem<D>, const D: usize> Pareto<'a, P, D> {
    /// Compares errors to six digits.
    pub fn fine(problem: &'a P) -> Self {
        Self::quantised(problem, 0)
    }

    /// Compares errors to a factor of 256, for a quick first answer.
    pub fn coarse(problem: &'a P) -> Self {
        Self::quantised(problem, 23)
    }

    /// Starts with this [`Resolution::dropped_bits`].
    pub fn quantised(problem: &'a P, dropped_bits: u32) -> Self {
        let resolution = Resolution { dropped_bits, per_size: false };
        Self { problem, resolution, was_beam_limited: false }
    }

    /// Whether dropping a dominated state provably loses nothing.
    fn is_proved(&self) -> bool {
        P::DOMINANCE_IS_PROVED && self.resolution.dropped_bits == 0
    }

    #[inline]
    fn position(&self, state: &P::State) -> Option<[i32; D]> {
        self.problem.position(state, self.resolution)
    }

    /// A position as it is stored in a front. Coordinates that were rounded down are rounded up in
    /// a proof, so that a state that it dominates is truly no better. The cost is always raised, so
    /// that no state dominates itself or one that ties with it.
    #[inline]
    fn stored(&self, point: [i32; D]) -> [i32; D] {
        let is_raised = |i: usize| i == D - 1 || (P::ROUNDED[i] && self.is_proved());
        std::array::from_fn(|i| point[i].saturating_add(is_raised(i).into()))
    }

    /// Sorts `nodes` by rank and drops each that an earlier one dominates. Dominance is
    /// transitive, so it does not matter whether that earlier one is kept.
    fn drop_dominated(&self, nodes: &mut Vec<Node<P::State>>) {
        nodes.par_sort_unstable_by(Node::rank);
        let ranked = |(place, node): (usize, &Node<P::State>)| {
            let mut point = self.position(&node.state)?;
            // The rank takes the place of the cost, so that ties are broken as they are for
            // answers.
            point[D - 1] = place as i32;
            Some(point)
        };
        let points: Vec<Option<[i32; D]>> = nodes.iter().enumerate().map(ranked).collect();
        let mut all = Front::default();
        all.extend(points.iter().flatten().map(|&point| self.stored(point)).collect());
        let mut keep = undominated(&points, &all).into_iter();
        nodes.retain(|_| keep.next().unwrap_or(true));
    }

    /// Drops the dominated among `nodes`, coarsens the resolution until few enough are left, and
    /// returns the front of those. `closed` is the front of the `earlier` levels' states, and is
    /// rebuilt at any new resolution.
    fn prune_level(
        &mut self,
        nodes: &mut Vec<Node<P::State>>,
        earlier: &[Node<P::State>],
        closed: &mut Front<D>,
        has_answer: bool,
    ) -> Front<D> {
        let moves = self.problem.moves(&earlier[0].state).len().max(1);
        let beam_width = (BEAM_MOVES / moves).clamp(STATES_PER_TASK, P::MOST_STATES);
        let widest = if has_answer || P::DOMINANCE_IS_PROVED { P::MOST_STATES } else { beam_width };
        self.drop_dominated(nodes);
        while nodes.len() > widest && self.resolution.dropped_bits < 31 && !self.problem.must_stop()
        {
            self.was_beam_limited |= nodes.len() <= P::MOST_STATES;
            // A first coarsening leaves 4 bits of the mantissa, and each further one takes a bit.
            self.resolution.dropped_bits = match self.resolution.dropped_bits {
                0 => 16,
                bits => bits + 1,
            };
            *closed = self.front_of(earlier);
            self.drop_dominated(nodes);
        }
        self.front_of(nodes)
    }

    fn front_of(&self, nodes: &[Node<P::State>]) -> Front<D> {
        let points = nodes.iter().filter_map(|node| self.position(&node.state));
        let mut front = Front::default();
        front.extend(points.map(|point| self.stored(point)).collect());
        front
    }

    /// Improves `best` with the sequences that extend `roots`. Returns whether the search ran to its
    /// end and dominance lost nothing. The problem's own bounds must be admissible too for a proof.
    pub fn run(
        mut self,
        roots: &[Node<P::State>],
        best: &mut Incumbents<P::State>,
        effort: &mut Effort,
    ) -> bool {
        self.resolution.per_size = best.per_size;
        let first_bits = self.resolution.dropped_bits;
        let (problem, mut nodes) = (self.problem, roots.to_vec());
        if nodes.len() > 1 {
            nodes.retain(|node| problem.can_win(&node.state, best));
            self.drop_dominated(&mut nodes);
        }
        // `nodes` is the queue of all states kept, level after level, and `next` is its head.
        // `closed` is their front, and `pending` holds the children that will form the next level.
        let mut closed = self.front_of(&nodes);
        let mut next = 0;
        while next < nodes.len() {
            let (level_end, mut size) = (nodes.len(), 16);
            let (mut pending, mut pending_front, mut kept) = (Vec::new(), Front::default(), 0);
            while next < level_end {
                // Batches start small, so that the cheapest states' answers prune the rest early.
                let parents = &nodes[next..level_end.min(next + size)];
                (next, size) = (next + parents.len(), (4 * size).min(2048));
                for expansion in self.expand_all(parents, best, &[&closed, &pending_front]) {
                    effort.steps += expansion.steps;
                    best.merge(expansion.found);
                    pending.extend(expansion.children);
                }
                effort.nodes += parents.len() as u64;
                best.publish(problem.control(), parents.len());
                if problem.must_stop() {
                    return false;
                }
                if pending.len() > MOST_PENDING.min(4 * kept + 4096) || next == level_end {
                    pending.retain(|node| problem.can_win(&node.state, best));
                    pending_front =
                        self.prune_level(&mut pending, &nodes, &mut closed, best.has_ceiling());
                    kept = pending.len();
                }
            }
            closed.absorb(pending_front);
            nodes.append(&mut pending);
        }
        if self.was_beam_limited && !best.answers.is_empty() {
            return Self::quantised(problem, first_bits).run(roots, best, effort);
        }
        self.is_proved() && !problem.must_stop()
    }

    /// Expands `parents` in parallel, keeping the children that nothing in `fronts` dominates. The
    /// results are in an order that does not depend on the threads.
    fn expand_all(
        &self,
        parents: &[Node<P::State>],
        best: &Incumbents<P::State>,
        fronts: &[&Front<D>],
    ) -> Vec<Expansion<P::State>> {
        type Job<'j, S> = (&'j Node<S>, &'j [u32]);
        let problem = self.problem;
        // A few parents are split by move, so that threads share the building of tables.
        let share = if parents.len() < 8 && P::BUILDS_TABLES { 32 } else { usize::MAX };
        let jobs: Vec<Job<P::State>> = parents
            .iter()
            .flat_map(|node| problem.moves(&node.state).chunks(share).map(move |some| (node, some)))
            .collect();
        // Jobs are grouped into tasks that are long enough to be worth handing to another thread.
        let (quota, mut filled) =
            (if P::BUILDS_TABLES { share.min(P::MOVES_IN_A_TASK) } else { 4096 }, 0);
        let same_task = |job: &Job<P::State>, _: &Job<P::State>| {
            filled = if filled + job.1.len() < quota { filled + job.1.len() } else { 0 };
            filled > 0
        };
        let expand = |task: &[Job<P::State>]| {
            let (mut out, kept) = (Expansion::new(best), Lookup::new(fronts));
            let keep = &|state: &P::State| self.position(state).is_none_or(|p| !kept.dominates(&p));
            task.iter().for_each(|(node, moves)| problem.expand(node, moves, best, keep, &mut out));
            out
        };
        let tasks: Vec<_> = jobs.chunk_by(same_task).collect();
        // States with the most moves take longest, so they go first and leave no thread waiting.
        let moves = |task: &&[Job<P::State>]| problem.moves(&task[task.len() - 1].0.state).len();
        largest_first(tasks.iter().map(moves).collect(), &|i| expand(tasks[i]))
    }
}

/// The result of `task` on each index of `sizes`, in order. The tasks begin from the largest size.
fn largest_first<T: Send>(sizes: Vec<usize>, task: &(dyn Fn(usize) -> T + Sync)) -> Vec<T> {
    let mut order: Vec<_> = sizes.into_iter().map(Reverse).zip(0..).collect();
    order.sort_unstable();
    let mut results: Vec<Option<T>> = order.iter().map(|_| None).collect();
    for (i, result) in Threads::Pool.map(order.into_iter(), |(_, i)| (i, task(i))) {
        results[i] = Some(result);
    }
    results.into_iter().flatten().collect()
}

/// For each point, whether nothing in `front` dominates it. Nothing dominates a missing point.
fn undominated<const D: usize>(points: &[Option<[i32; D]>], front: &Front<D>) -> Vec<bool> {
    let fronts = [front];
    let of_task = |points: &[Option<[i32; D]>]| {
        let lookup = Lookup::new(&fronts);
        points.iter().map(|point| point.is_none_or(|point| !lookup.dominates(&point))).collect()
    };
    Threads::Pool.map::<_, Vec<bool>>(points.chunks(STATES_PER_TASK), of_task).concat()
}
