//! The search for the fewest Bell pairs. Unless it is rough, every cut made here is provably safe.

use super::children::Siblings;
use super::engine::{Expansion, Incumbents, Node, Problem, Resolution, SLACK, magnitude};
use super::prefix::{Prefix, Scope};
use super::steps::{Searchable, Steps};
use crate::control::Control;
use crate::models::{RowNoise, grown};

pub struct LeastOverhead<'a, M>(pub Scope<'a, M>);

/// Three for the noise, three for the space, one to fill the vector, and the overhead.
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
        self.0.menu.fitting(prefix.room(self.0.buffer()))
    }

    #[inline]
    fn position(&self, prefix: &Prefix, resolution: Resolution) -> Option<[i32; COORDINATES]> {
        let Resolution { dropped_bits, per_size } = resolution;
        let [a, b, c] = match prefix.noise {
            // A proof cannot compare channels.
            RowNoise::Pairs(_) if M::ERROR_ORDERS_STATES && dropped_bits == 0 => return None,
            RowNoise::Pairs(channel) => {
                self.0.menu.components(&channel).map(|p| magnitude(p) >> dropped_bits)
            }
            // The last two keep blocks and channels from covering each other.
            RowNoise::Block(error) => [magnitude(error) >> dropped_bits, i32::MAX, -1],
        };
        let count = |value: u32| magnitude(value.into()) >> dropped_bits.saturating_sub(3);
        let [room, width] = if per_size {
            [count(prefix.memory), count(prefix.outputs)]
        } else {
            [-count(prefix.room(self.0.buffer())), 0]
        };
        let sharing = if M::CAPABILITIES.drops_grid { -count(prefix.outputs) } else { 0 };
        Some([a, b, c, room, width, sharing, 0, magnitude(prefix.overhead)])
    }

    #[inline]
    fn can_win(&self, prefix: &Prefix, best: &Incumbents<Prefix>) -> bool {
        let Scope { query, menu, .. } = self.0;
        let room = prefix.room(self.0.buffer());
        // In a batch, the last level's outputs are no more than the memory that it adds.
        let most_outputs = f64::from(prefix.outputs) * f64::from(room);
        let limit = query.goal.target.max(best.miss_to_beat()) * most_outputs * SLACK;
        let ceiling = best.ceiling(prefix.memory + prefix.outputs);
        let distance = M::distance_needed(&prefix.noise, limit);
        prefix.overhead <= menu.most_overhead(room, distance, ceiling)
            && match (self.0.forecast, &prefix.noise) {
                (Some(forecast), RowNoise::Pairs(channel)) if ceiling.is_finite() => {
                    prefix.overhead * forecast.factor(channel, room) <= ceiling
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
        let scope = &self.0;
        let (query, menu) = (scope.query, scope.menu);
        let Prefix { noise, overhead, outputs: width, memory: held } = node.state;
        let room = node.state.room(scope.buffer());
        let steps = M::steps(&noise, width.into(), menu.longest(room), scope.control);
        // An answer found since this state was kept may already beat it.
        if scope.forecast.is_some() && !self.can_win(&node.state, best) {
            return;
        }
        let looks_ahead = M::BOUNDS_DISTANCE || scope.forecast.is_some();
        let keep = &|child: &Prefix| (!looks_ahead || self.can_win(child, best)) && keep(child);
        let is_last_level = node.levels as usize + 1 >= query.max_levels;
        let ceiling = |found: &Incumbents<Prefix>, memory: u32| {
            best.ceiling(memory).min(found.ceiling(memory))
        };
        let limits = |found: &Incumbents<Prefix>| {
            let miss_to_beat = best.miss_to_beat().min(found.miss_to_beat());
            (ceiling(found, held + width), query.goal.target.max(miss_to_beat))
        };
        let (mut trail, (mut highest, mut error_limit)) = (None, limits(&out.found));
        for &index in entries {
            let entry = &menu.entries[index as usize];
            let least = overhead * entry.ratio;
            if least > highest {
                break;
            }
            let (outputs, memory) = grown((width, held), entry.waiting, entry.k);
            let ceiling =
                |memory: u32| if best.per_size { ceiling(&out.found, memory) } else { highest };
            let to_finish = ceiling(memory);
            let spare = room - entry.waiting;
            let to_go_on = match spare >= entry.k && !is_last_level && !entry.is_last {
                true => menu.most_overhead(spare / entry.k, 1, ceiling(memory + outputs)),
                false => 0.0,
            };
            let block_size = f64::from(if M::CAPABILITIES.drops_grid { outputs } else { entry.k });
            // Neither metric is below the error per pair.
            let limit = error_limit * block_size * SLACK;
            let may_finish = least <= to_finish && !steps.exceeds(entry, limit, scope.rough);
            if !may_finish && least > to_go_on {
                continue;
            }
            out.steps += 1;
            if scope.control.is_interrupted()
                || ((M::READS_TABLES || out.steps.is_multiple_of(16)) && scope.must_stop())
            {
                return;
            }
            let mut siblings = Siblings {
                scope,
                parent: node,
                trail: &mut trail,
                keep,
                out,
                shape: Prefix { noise, overhead: least, outputs, memory },
                may_finish,
                to_finish,
                to_go_on,
                error_limit,
                block_size,
                seen: Default::default(),
            };
            steps.offer(menu, entry, &mut siblings);
            if may_finish {
                (highest, error_limit) = limits(&out.found);
            }
        }
    }
}
