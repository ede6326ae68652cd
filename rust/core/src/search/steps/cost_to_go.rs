//! A heuristic estimate of the factor that the remaining levels put on the overhead, in `pauli`.
//!
//! A channel is at least as noisy as three simpler ones: its largest component alone, its middle
//! one on two axes, and its least on all three. Each of those is one number e, so their least
//! factors F are a small dynamic programme over binned errors and room:
//!
//! ```text
//! F(e, room) = min over codes of n / (k * efficiency) * F(e', (room - waiting) / k).
//! ```
//!
//! F is 1 once e is below the target. The output e' is again the worst of the simpler channels, and
//! the estimate for a real channel is the largest of its three F. Errors are rounded down, room is
//! rounded up, only leading terms are kept, faults are ignored and every orientation is allowed. So
//! the estimate is meant to be optimistic, but it is not proved to be admissible.

use super::lanes::LaneSums;
use super::optimistic::saving_bound;
use crate::algebra::I;
use crate::algebra::binomial::power;
use crate::control::Control;
use crate::lazy::{Lazy, with_building_ahead};
use crate::noise::Channel;
use crate::parallel::Threads;
use crate::search::candidates::{Candidate, Candidates};
use crate::tables::dual::least_eigenvalue;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// Errors are binned by their exponent and one bit of the mantissa, so two bins are a factor of 2.
/// Bin 0 is an error of 1, and the last is about 1e-211, below the smallest target.
const BINS: usize = 1400;
const BIN_SHIFT: u32 = 51;
/// Room is rounded up to its four leading bits. That gives eight classes for each factor of 2, and
/// this many reach past the largest buffer.
const ROOM_CLASSES: usize = 160;
/// Codes are grouped by the rows that wait, up to each of these, so that a small buffer reads few
/// codes.
const LENGTH_GROUPS: [u32; 5] = [7, 15, 31, 63, u32::MAX];
/// A level that multiplies the overhead by more than this is left out. It is a round number, far
/// above the factor of any useful level.
const LARGEST_FACTOR: f64 = 1e6;

/// The memo tables of the dynamic programme, filled in as searches ask. Each entry is a function of
/// the candidates alone, so the order in which threads fill them does not matter.
#[derive(Debug)]
pub struct CostToGoTable {
    /// By the number of noisy axes, then by the error's bin, then by the group of lengths.
    moves: Vec<Lazy<[Lazy<Vec<Move>>; LENGTH_GROUPS.len()]>>,
    /// F, by the target's bin.
    costs: Vec<Lazy<Costs>>,
    /// By the target's bin, whether any search has asked yet.
    is_begun: Vec<AtomicBool>,
    /// Whether only one target is ever asked for, so that moves that cannot help it are not kept.
    has_one_target: bool,
}

/// By room, then by the number of noisy axes and the bin: the bits of an `f32`, or 0 if not yet
/// known.
type Costs = Vec<Lazy<Vec<AtomicU32>>>;

/// What one oriented code does to one of the simple channels.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Move {
    /// n / (k * efficiency).
    factor: f32,
    waiting: u16,
    k: u16,
    /// The bin of the error per pair.
    error: u16,
    /// The bins of the output channel's components, largest first.
    output: [u16; 3],
}

/// A [`CostToGoTable`] as it is read for one target.
#[derive(Clone, Copy)]
pub struct CostToGo<'a> {
    cost_table: &'a CostToGoTable,
    candidates: &'a Candidates,
    control: &'a Control,
    /// The target's bin.
    target: usize,
    costs: &'a Costs,
}

/// A larger bin is a smaller error.
#[inline]
fn bin(error: f64) -> usize {
    let steps = (1_f64.to_bits() >> BIN_SHIFT).saturating_sub(error.to_bits() >> BIN_SHIFT);
    (steps as usize).min(BINS - 1)
}

/// The least error in a bin.
fn least_in(bin: usize) -> f64 {
    f64::from_bits(1_f64.to_bits() - ((bin as u64) << BIN_SHIFT))
}

/// The class of `room`, and the most room in that class.
#[inline]
fn room_class(room: u32) -> (usize, u32) {
    let dropped = (room | 8).ilog2() - 3;
    ((8 * dropped + (room >> dropped)) as usize, room | ((1 << dropped) - 1))
}

/// How many of the [`LENGTH_GROUPS`] have codes that fit in `room`.
#[inline]
fn groups_fitting(room: u32) -> usize {
    1 + LENGTH_GROUPS.partition_point(|&most| most < room)
}

impl Default for CostToGoTable {
    fn default() -> Self {
        Self {
            moves: lazies(3 * BINS),
            costs: lazies(BINS),
            is_begun: (0..BINS).map(|_| AtomicBool::new(false)).collect(),
            has_one_target: false,
        }
    }
}

fn lazies<T>(count: usize) -> Vec<Lazy<T>> {
    std::iter::repeat_with(Lazy::new).take(count).collect()
}

impl CostToGoTable {
    /// A table for which every call of [`Self::for_target`] must have the same target.
    pub fn for_one_target() -> Self {
        Self { has_one_target: true, ..Self::default() }
    }

    /// `candidates` must have the same entries on every call.
    pub fn for_target<'a>(
        &'a self,
        candidates: &'a Candidates,
        target: f64,
        control: &'a Control,
    ) -> CostToGo<'a> {
        let target = bin(target);
        CostToGo {
            cost_table: self,
            candidates,
            control,
            target,
            costs: self.costs[target].get(|| lazies(ROOM_CLASSES)),
        }
    }
}

impl CostToGo<'_> {
    /// The estimated least factor that further levels, in this much `room`, put on the overhead of
    /// pairs with this channel.
    #[inline]
    pub fn factor(&self, channel: &Channel, room: u32) -> f64 {
        let bins = channel.largest_first().map(bin);
        (0..3)
            .map(|axes| self.cost(axes, bins[axes], room).unwrap_or(1.0))
            .fold(1.0, f32::max)
            .into()
    }

    /// As [`Self::factor`]. The first call for a target needs the moves of most smaller errors, one
    /// after another, so other threads work those out meanwhile.
    pub fn first_factor(&self, channel: &Channel, room: u32) -> f64 {
        if self.cost_table.is_begun[self.target].swap(true, Relaxed) {
            return self.factor(channel, room);
        }
        let from = bin(channel.largest_first()[0]);
        with_building_ahead(
            || self.factor(channel, room),
            |goes_on| {
                let places = (from..self.target).flat_map(|bin| [2, 1, 0].map(|axes| (axes, bin)));
                let wanted = places
                    .flat_map(|place| (0..groups_fitting(room)).map(move |group| (place, group)));
                Threads::Pool.map(
                    wanted.collect::<Vec<_>>().into_iter(),
                    |((axes, bin), group)| {
                        if goes_on() {
                            _ = self.known_moves(axes, bin, group);
                        }
                    },
                );
            },
        )
    }

    /// F for the error of this bin on `axes` + 1 axes, memoised. Nothing, if the work was stopped.
    #[inline]
    fn cost(&self, axes: usize, bin: usize, room: u32) -> Option<f32> {
        if bin >= self.target {
            return Some(1.0);
        }
        let (class, room) = room_class(room);
        let known =
            self.costs[class].get(|| (0..3 * self.target).map(|_| AtomicU32::new(0)).collect());
        let slot = &known[axes * self.target + bin];
        match slot.load(Relaxed) {
            0 => self.solve(axes, bin, room).inspect(|cost| slot.store(cost.to_bits(), Relaxed)),
            bits => Some(f32::from_bits(bits)),
        }
    }

    /// The recursion for F. Each move leads to fewer axes or a smaller error, so it ends.
    #[inline(never)]
    fn solve(&self, axes: usize, bin: usize, room: u32) -> Option<f32> {
        let mut best = f32::INFINITY;
        for group in (0..groups_fitting(room)).rev() {
            for step in self.known_moves(axes, bin, group)? {
                if step.factor >= best {
                    break;
                }
                let Some(spare) = room.checked_sub(step.waiting.into()) else { continue };
                let mut cost = step.factor;
                if usize::from(step.error) < self.target {
                    if usize::from(step.output[axes]) <= bin {
                        continue;
                    }
                    for axes in (0..=axes).rev() {
                        let rest =
                            self.cost(axes, step.output[axes].into(), spare / u32::from(step.k))?;
                        cost = cost.max(step.factor * rest);
                        if cost >= best {
                            break;
                        }
                    }
                }
                best = best.min(cost);
            }
        }
        Some(best)
    }

    #[inline]
    fn known_moves(&self, axes: usize, bin: usize, group: usize) -> Option<&Vec<Move>> {
        // For one target, two bins share the moves of the smaller error.
        let bin = bin | usize::from(self.cost_table.has_one_target);
        let by_group = self.cost_table.moves[axes * BINS + bin].get(Default::default);
        by_group[group].try_get(self.control, || self.moves(axes, bin, group)).ok()
    }

    /// The moves of one group of codes that lower some error from the bin `from`, the cheapest
    /// first.
    fn moves(&self, axes: usize, from: usize, group: usize) -> crate::Result<Vec<Move>> {
        let error = least_in(from).min(0.5 / (axes + 1) as f64);
        let mut channel = Channel([1.0 - (axes + 1) as f64 * error, 0.0, 0.0, 0.0]);
        channel.0[1..=axes + 1].fill(error);
        let lanes = LaneSums::new(channel, usize::MAX, false, self.control);
        let least = least_eigenvalue(channel.0);
        let is_in_group = |entry: &&Candidate| groups_fitting(entry.waiting) == group + 1;
        let mut moves: Vec<Move> = Vec::new();
        // For one target, the moves so far that reach it, and the least error that misses it.
        let (mut finishes, missed) = (Vec::<Move>::new(), least_in(self.target.saturating_sub(1)));
        for entry in self.candidates.entries.iter().filter(is_in_group) {
            let beats = |other: &Move| {
                u32::from(other.waiting) <= entry.waiting && f64::from(other.factor) <= entry.ratio
            };
            let limit = || missed * f64::from(entry.k) / power(channel.0[I], entry.n as usize);
            if self.cost_table.has_one_target
                && (finishes.iter().rev().any(beats)
                    || (entry.is_last && lanes.light_errors_exceed(entry.stage.code(), limit())))
            {
                continue;
            }
            let (first, all) = (
                moves.len(),
                lanes.leading_results(entry.stage.code()).ok_or(crate::Error::Interrupted)?,
            );
            let saving = saving_bound(&entry.stage, channel.0[I], least, 0.5);
            // A depolarizing channel looks the same in all six orientations.
            for lane in 0..[6, 6, 1][axes] {
                let factor = entry.ratio / (all.accept[lane] * saving).min(1.0);
                let output =
                    Channel(all.channel.each_ref().map(|class| class[lane])).largest_first();
                let step = Move {
                    factor: factor as f32,
                    waiting: entry.waiting as u16,
                    k: entry.k as u16,
                    error: bin(all.block_error[lane] / f64::from(entry.k)) as u16,
                    output: output.map(|error| if entry.is_last { 0 } else { bin(error) as u16 }),
                };
                let helps = usize::from(step.error.max(step.output[axes])) > from;
                if helps && factor < LARGEST_FACTOR && !moves[first..].contains(&step) {
                    moves.push(step);
                    if self.cost_table.has_one_target && usize::from(step.error) >= self.target {
                        finishes.push(step);
                    }
                }
            }
        }
        moves.sort_by(|a, b| a.factor.total_cmp(&b.factor));
        Ok(moves)
    }
}
