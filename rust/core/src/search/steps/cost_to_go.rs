//! A hopeful estimate of what the levels still to come must cost, in the `pauli` model.
//!
//! A channel is at least as noisy as its largest component alone, as its middle one on two axes,
//! and as its least on all three. Each of those is one number, so on a grid of errors and of room
//! their least overheads are a small dynamic programme. It rounds every error down, keeps only the
//! codes' leading terms, and allows every orientation. It is not proved to be a bound.

use super::lanes::LaneSums;
use super::optimistic::most_saving;
use crate::algebra::I;
use crate::algebra::binomial::power;
use crate::control::Control;
use crate::lazy::{Lazy, with_building_ahead};
use crate::noise::Channel;
use crate::search::candidates::{Entry, Menu};
use crate::tables::dual::least_eigenvalue;
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// Errors are binned by their exponent and one more bit, from 1 down past the smallest target.
const BINS: usize = 1400;
const BIN_SHIFT: u32 = 51;
/// Room is rounded up to its four leading bits.
const ROOMS: usize = 160;
/// Codes are grouped by the rows that wait, up to these, so that a small buffer reads few of them.
const SIZES: [u32; 5] = [7, 15, 31, 63, u32::MAX];
/// A level that multiplies the overhead by more than this is no better than none.
const DEAREST: f64 = 1e6;

/// Filled in as searches ask. Each entry is a function of the menu alone, so the order is immaterial.
#[derive(Debug)]
pub struct Outlook {
    /// By the number of noisy axes, then by bin, then by size.
    moves: Vec<Lazy<[Lazy<Vec<Move>>; SIZES.len()]>>,
    /// By the target's bin.
    costs: Vec<Lazy<Costs>>,
    is_begun: Vec<AtomicBool>,
    /// Whether the moves need serve only the target that first asks for them, so that few are kept.
    has_one_target: bool,
}

/// By room, then by the number of noisy axes and the bin: the bits of an `f32`, or 0 if not yet known.
type Costs = Vec<Lazy<Vec<AtomicU32>>>;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Move {
    factor: f32,
    waiting: u16,
    k: u16,
    /// The bins of the error per pair, and of the output's components from the largest down.
    error: u16,
    output: [u16; 3],
}

/// An [`Outlook`] for one target.
#[derive(Clone, Copy)]
pub struct Forecast<'a> {
    outlook: &'a Outlook,
    menu: &'a Menu,
    control: &'a Control,
    target: usize,
    costs: &'a Costs,
}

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
fn class(room: u32) -> (usize, u32) {
    let dropped = (room | 8).ilog2() - 3;
    ((8 * dropped + (room >> dropped)) as usize, room | ((1 << dropped) - 1))
}

/// How many of the [`SIZES`] have codes that fit in `room`.
#[inline]
fn sizes(room: u32) -> usize {
    1 + SIZES.partition_point(|&most| most < room)
}

impl Default for Outlook {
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

impl Outlook {
    /// Every [`Self::forecast`] of it must have the same target.
    pub fn for_one_target() -> Self {
        Self { has_one_target: true, ..Self::default() }
    }

    /// `menu` must have the same entries on every call.
    pub fn forecast<'a>(
        &'a self,
        menu: &'a Menu,
        target: f64,
        control: &'a Control,
    ) -> Forecast<'a> {
        let target = bin(target);
        Forecast {
            outlook: self,
            menu,
            control,
            target,
            costs: self.costs[target].get(|| lazies(ROOMS)),
        }
    }
}

impl Forecast<'_> {
    /// The factor that further levels, in this much `room`, will put on the overhead of `channel`.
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
        if self.outlook.is_begun[self.target].swap(true, Relaxed) {
            return self.factor(channel, room);
        }
        let from = bin(channel.largest_first()[0]);
        with_building_ahead(
            || self.factor(channel, room),
            |goes_on| {
                let places = (from..self.target).flat_map(|bin| [2, 1, 0].map(|axes| (axes, bin)));
                let wanted =
                    places.flat_map(|place| (0..sizes(room)).map(move |size| (place, size)));
                let open = wanted.take_while(|_| goes_on()).par_bridge();
                open.for_each(|((axes, bin), size)| _ = self.known_moves(axes, bin, size));
            },
        )
    }

    /// With the error of this bin on `axes` + 1 axes. Nothing, if the work was stopped.
    #[inline]
    fn cost(&self, axes: usize, bin: usize, room: u32) -> Option<f32> {
        if bin >= self.target {
            return Some(1.0);
        }
        let (class, room) = class(room);
        let known =
            self.costs[class].get(|| (0..3 * self.target).map(|_| AtomicU32::new(0)).collect());
        let slot = &known[axes * self.target + bin];
        match slot.load(Relaxed) {
            0 => self.solve(axes, bin, room).inspect(|cost| slot.store(cost.to_bits(), Relaxed)),
            bits => Some(f32::from_bits(bits)),
        }
    }

    /// Each move leads to fewer axes or a smaller error, so the recursion ends.
    #[inline(never)]
    fn solve(&self, axes: usize, bin: usize, room: u32) -> Option<f32> {
        let mut best = f32::INFINITY;
        for size in (0..sizes(room)).rev() {
            for step in self.known_moves(axes, bin, size)? {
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
    fn known_moves(&self, axes: usize, bin: usize, size: usize) -> Option<&Vec<Move>> {
        // For one target, two bins share the moves of the smaller error.
        let bin = bin | usize::from(self.outlook.has_one_target);
        let by_size = self.outlook.moves[axes * BINS + bin].get(Default::default);
        by_size[size].try_get(self.control, || self.moves(axes, bin, size)).ok()
    }

    /// Those that lower some error, the cheapest first.
    fn moves(&self, axes: usize, from: usize, size: usize) -> crate::Result<Vec<Move>> {
        let error = least_in(from).min(0.5 / (axes + 1) as f64);
        let mut channel = Channel([1.0 - (axes + 1) as f64 * error, 0.0, 0.0, 0.0]);
        channel.0[1..=axes + 1].fill(error);
        let lanes = LaneSums::new(channel, usize::MAX, false, self.control);
        let least = least_eigenvalue(channel.0);
        let is_this_size = |entry: &&Entry| sizes(entry.waiting) == size + 1;
        let mut moves: Vec<Move> = Vec::new();
        // For one target, the moves so far that reach it, and the least error that misses it.
        let (mut finishes, missed) = (Vec::<Move>::new(), least_in(self.target.saturating_sub(1)));
        for entry in self.menu.entries.iter().filter(is_this_size) {
            let beats = |other: &Move| {
                u32::from(other.waiting) <= entry.waiting && f64::from(other.factor) <= entry.ratio
            };
            let limit = || missed * f64::from(entry.k) / power(channel.0[I], entry.n as usize);
            if self.outlook.has_one_target
                && (finishes.iter().rev().any(beats)
                    || (entry.is_last && lanes.light_errors_exceed(entry.stage.code(), limit())))
            {
                continue;
            }
            let (first, all) =
                (moves.len(), lanes.at_best(entry.stage.code()).ok_or(crate::Error::Interrupted)?);
            let saving = most_saving(&entry.stage, channel.0[I], least, 0.5);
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
                if helps && factor < DEAREST && !moves[first..].contains(&step) {
                    moves.push(step);
                    if self.outlook.has_one_target && usize::from(step.error) >= self.target {
                        finishes.push(step);
                    }
                }
            }
        }
        moves.sort_by(|a, b| a.factor.total_cmp(&b.factor));
        Ok(moves)
    }
}
