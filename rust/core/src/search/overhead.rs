//! The objective of the fewest Bell pairs, as a [`Problem`] for the engine.
//!
//! A state is a [`Prefix`], and a move appends a code that fits. A level takes the overhead, the
//! outputs K and the memory M to
//!
//! ```text
//! overhead * n / (k * efficiency),    K * k,    M + waiting * K.
//! ```
//!
//! A state is pruned if its overhead, times a lower bound on what further levels must multiply it
//! by, is above the best answer's. The bound from the codes' rates is admissible. The
//! [`CostToGo`](super::steps::CostToGo) and truncated sums are heuristics, and a pass that is not
//! `approximate` uses neither.

use super::children::{ChildLimits, Extension, NEVER, Parent};
use super::engine::{Expansion, Incumbents, Node, Problem, Resolution, SLACK, magnitude};
use super::prefix::{Prefix, SearchPass};
use super::steps::{LevelEstimate, Searchable, Steps};
use crate::control::Control;
use crate::models::{RowNoise, grown};

/// The problem that one pass solves.
pub struct LeastOverhead<'a, M>(pub SearchPass<'a, M>);

/// Three for the noise, three for the space, one that pads the vector to eight, and the overhead.
const COORDINATES: usize = 8;

impl<M: Searchable> Problem<COORDINATES> for LeastOverhead<'_, M> {
    type State = Prefix;
    const DOMINANCE_IS_PROVED: bool = M::ERROR_ORDERS_STATES;
    const ROUNDED: [bool; COORDINATES] = [true, false, false, false, false, false, false, true];
    const BUILDS_TABLES: bool = M::READS_TABLES;

    fn control(&self) -> &Control {
        self.0.control
    }

    #[inline]
    fn moves(&self, prefix: &Prefix) -> &[u32] {
        self.0.candidates.fitting(prefix.room(self.0.buffer()))
    }

    #[inline]
    fn position(&self, prefix: &Prefix, resolution: Resolution) -> Option<[i32; COORDINATES]> {
        let Resolution { dropped_bits, per_size } = resolution;
        // Only a block error is proved to order states, so a proof does not compare channels.
        if M::ERROR_ORDERS_STATES && dropped_bits == 0 && matches!(prefix.noise, RowNoise::Pairs(_))
        {
            return None;
        }
        let [a, b, c] = self.0.candidates.coordinates(&prefix.noise, dropped_bits);
        // Counts span a far smaller range than errors, so they keep three more bits.
        let count = |value: u32| magnitude(value.into()) >> dropped_bits.saturating_sub(3);
        let [room, width] = if per_size {
            [count(prefix.memory), count(prefix.outputs)]
        } else {
            [-count(prefix.room(self.0.buffer())), 0]
        };
        // Where the whole grid is one block, more outputs share its error, so more is better.
        let sharing = if M::CAPABILITIES.drops_grid { -count(prefix.outputs) } else { 0 };
        Some([a, b, c, room, width, sharing, 0, magnitude(prefix.overhead)])
    }

    #[inline]
    fn can_win(&self, prefix: &Prefix, best: &Incumbents<Prefix>) -> bool {
        let SearchPass { query, candidates, .. } = self.0;
        let room = prefix.room(self.0.buffer());
        // In a batch, the last level's outputs are no more than the memory that it adds. That
        // bounds the block error of an answer, and so the distance that is still needed.
        let most_outputs = f64::from(prefix.outputs) * f64::from(room);
        let limit = query.goal.target.max(best.miss_to_beat()) * most_outputs * SLACK;
        let ceiling = best.ceiling(prefix.memory + prefix.outputs);
        let distance = M::distance_needed(&prefix.noise, limit);
        prefix.overhead <= candidates.most_overhead(room, distance, ceiling)
            && match (self.0.cost_to_go, &prefix.noise) {
                (Some(cost_to_go), RowNoise::Pairs(channel)) if ceiling.is_finite() => {
                    prefix.overhead * cost_to_go.factor(channel, room) <= ceiling
                }
                _ => true,
            }
    }

    fn expand(
        &self,
        node: &Node<Prefix>,
        entries: &[u32],
        best: &Incumbents<Prefix>,
        keep: &impl Fn(&Prefix) -> bool,
        out: &mut Expansion<Prefix>,
    ) {
        let pass = &self.0;
        let (query, candidates) = (pass.query, pass.candidates);
        let Prefix { noise, overhead, outputs: width, memory: held } = node.state;
        let room = node.state.room(pass.buffer());
        // An answer that was found since this state was kept may already beat it.
        if pass.cost_to_go.is_some() && !self.can_win(&node.state, best) {
            return;
        }
        let steps = M::steps(&noise, width.into(), candidates.longest(room), pass.control);
        let looks_ahead = M::BOUNDS_DISTANCE || pass.cost_to_go.is_some();
        let keep = |child: &Prefix| (!looks_ahead || self.can_win(child, best)) && keep(child);
        let is_last_level = node.levels as usize + 1 >= query.max_levels;
        let ceiling = |found: &Incumbents<Prefix>, memory: u32| {
            best.ceiling(memory).min(found.ceiling(memory))
        };
        // The highest overhead of any useful child, and the error below which a child is an answer
        // or the nearest miss. Both can fall whenever a child is tried as an answer.
        let current_limits = |found: &Incumbents<Prefix>| {
            let miss_to_beat = best.miss_to_beat().min(found.miss_to_beat());
            (ceiling(found, held + width), query.goal.target.max(miss_to_beat))
        };
        let (mut highest, mut error_limit) = current_limits(&out.found);
        let mut parent = Parent::new(node, keep, out);
        for &index in entries {
            let entry = &candidates.entries[index as usize];
            let base_cost = overhead * entry.ratio;
            // The entries come by rising ratio, so no later one is cheap enough either.
            if base_cost > highest {
                break;
            }
            let (outputs, memory) = grown((width, held), entry.waiting, entry.k);
            let found = &parent.out.found;
            let ceiling = |memory| if best.per_size { ceiling(found, memory) } else { highest };
            let (answer_cost, spare) = (ceiling(memory), room - entry.waiting);
            let continue_cost = match spare >= entry.k && !is_last_level && !entry.is_last {
                true => candidates.most_overhead(spare / entry.k, 1, ceiling(memory + outputs)),
                false => NEVER,
            };
            let block_size = f64::from(if M::CAPABILITIES.drops_grid { outputs } else { entry.k });
            // Neither metric is below the block error divided by the block's size.
            let block_limit = error_limit * block_size * SLACK;
            let may_finish =
                base_cost <= answer_cost && !steps.exceeds(entry, block_limit, pass.approximate);
            if !may_finish && base_cost > continue_cost {
                continue;
            }
            parent.out.steps += 1;
            // Reading the clock takes longer than a step that needs no table.
            let reads_clock = M::READS_TABLES || parent.out.steps.is_multiple_of(16);
            if pass.control.is_interrupted() || (reads_clock && pass.must_stop()) {
                return;
            }
            let lossless = Prefix { noise, overhead: base_cost, outputs, memory };
            let level = NextLevel { pass, lossless, error_limit, block_size };
            let answer_error = if may_finish { block_limit } else { NEVER };
            let limits = ChildLimits { base_cost, answer_error, answer_cost, continue_cost };
            let mut children = parent.children(candidates, level, limits, pass.approximate);
            steps.offer(candidates, entry, &mut children);
            if may_finish {
                (highest, error_limit) = current_limits(&parent.out.found);
            }
        }
    }
}

/// A prefix extended by one code.
struct NextLevel<'a, M> {
    pass: &'a SearchPass<'a, M>,
    /// The child's outputs and memory, and its overhead if no check ever failed.
    lossless: Prefix,
    /// The error, in the goal's metric, below which a child is an answer or the nearest miss.
    error_limit: f64,
    /// The number of pairs that the level's block error is about.
    block_size: f64,
}

impl<M: Searchable> Extension for NextLevel<'_, M> {
    type State = Prefix;
    const SKIPS_EQUIVALENT_ANSWERS: bool = false;

    #[inline]
    fn child(&self, efficiency: f64, noise: RowNoise) -> Prefix {
        Prefix { noise, overhead: self.lossless.overhead / efficiency, ..self.lossless }
    }

    #[inline]
    fn noise(prefix: &Prefix) -> &RowNoise {
        &prefix.noise
    }

    fn try_as_answer(
        &self,
        level: &LevelEstimate,
        node: impl FnOnce() -> Node<Prefix>,
        found: &mut Incumbents<Prefix>,
    ) -> bool {
        let SearchPass { model, approximate, confirms, query, .. } = *self.pass;
        let goal = &query.goal;
        // The estimate has the mean output's error, which is a lower bound on the worst output's.
        let mut error = goal.metric.error(level.block_error, self.block_size, level.marginal_error);
        if error >= self.error_limit {
            return false;
        }
        let mut child = node();
        if confirms && error < goal.target {
            // A quick upper bound is enough if it already meets the target.
            let quick = model.upper_bound_model().filter(|_| approximate);
            let confirmed = quick
                .and_then(|quick| self.pass.confirm(&quick, &child))
                .filter(|&(_, error)| goal.admits(error))
                .or_else(|| self.pass.confirm(model, &child));
            let Some((last, confirmed_error)) = confirmed else { return false };
            // The estimate is a lower bound and the evaluation only an upper one, so the true cost
            // of this sequence is not known.
            if M::READS_TABLES && !approximate && !last.outcome.exact {
                found.offer_unresolved(child.clone());
            }
            (child.state.overhead, error) = (last.overhead, confirmed_error);
        }
        found.offer_evaluated(child, error, goal.admits(error))
    }
}
