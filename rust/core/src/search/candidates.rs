//! The candidate codes of a search, with the tables that its inner loop reads.
//!
//! For each amount of room there is the list of codes that fit, and the best rate R(room, D) of any
//! sequence that fits and whose distances multiply to at least D. That is a dynamic programme:
//!
//! ```text
//! R(room, D) = max over codes that fit of (k / n) R((room - waiting) / k, ceil(D / d)),
//! ```
//!
//! where the second factor is 1 once d reaches D. Failed checks only lower a rate, so 1 / R is an
//! admissible bound on the factor that further levels put on the overhead.

use super::engine::magnitude;
use super::query::BriefLimits;
use crate::algebra::Orientation;
use crate::circuits::Schedule;
use crate::codes::{Code, Kind, Label};
use crate::models::{RowNoise, Stage};
use crate::noise::{Channel, Operations};
use std::collections::{BTreeMap, BTreeSet};

/// The largest product of distances D in the table. Needing more counts as needing this much, which
/// weakens the bound but keeps it admissible.
pub const MAX_DISTANCE: usize = 12;

/// One code, in each orientation that the catalog lists. An orientation is a permutation of the
/// axes X, Y and Z.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The code in one of those orientations, with its schedule and operations.
    pub stage: Stage,
    pub n: u32,
    pub k: u32,
    /// The rows that wait while the last one is made: the most that it holds at once, less one.
    pub waiting: u32,
    /// The checks whose group is enumerated to build its tables. A family code has closed forms,
    /// and 0.
    pub checks: u32,
    /// Against any Pauli error, so 1 for a classical code.
    pub distance: u32,
    /// Whether the `bound` model follows a channel through it, as it does for repetition codes.
    pub is_recurrence: bool,
    /// Whether its weight enumerators alone give the level: it has no fault, no early check and no
    /// twirl of its own.
    pub is_plain: bool,
    /// Whether every orientation has the same faults, which holds if idle noise is depolarizing.
    pub shares_faults: bool,
    /// Whether no level may follow it.
    pub is_last: bool,
    /// n / k, the least factor by which the code multiplies the overhead.
    pub ratio: f64,
    /// Its indices in [`Candidates::choices`], in rising order, each with its orientation.
    pub choices: Vec<(u32, Orientation)>,
}

/// The codes that a search may use, for one schedule and one set of operations.
#[derive(Clone, Debug)]
pub struct Candidates {
    /// Every oriented code, sorted by name, so that comparing indices compares names. A node
    /// records its levels as indices into this.
    pub choices: Vec<Stage>,
    /// Each code once, sorted by rising n / k.
    pub entries: Vec<Candidate>,
    /// For each amount of room up to that which fits all, the indices of the entries that fit.
    fitting: Vec<Vec<u32>>,
    /// R(room, D) at `[room][D - 1]`, or 0 if no sequence has that product of distances.
    best_rates: Vec<[f64; MAX_DISTANCE]>,
    /// Whether permuting a channel's axes changes nothing but the names in a result. Channels are
    /// then compared by their sorted components.
    pub symmetric: bool,
    schedule: Schedule,
}

impl Candidate {
    fn new(stage: Stage) -> Self {
        let code = stage.code();
        let (n, k) = (code.n() as u32, code.k() as u32);
        Self {
            n,
            k,
            // At least one row is counted, so that every level uses up room and the recursions end.
            waiting: stage.peak().max(2) as u32 - 1,
            checks: if matches!(code.kind(), Kind::Explicit(_)) { n - k } else { 0 },
            distance: code.quantum_distance() as u32,
            is_recurrence: code.is_recurrence(),
            is_plain: stage.is_plain() && !code.twirls_to_werner(),
            shares_faults: true,
            is_last: false,
            ratio: f64::from(n) / f64::from(k),
            choices: Vec::new(),
            stage,
        }
    }

    /// The same code and orientations with another schedule or other faults, which are those of
    /// `stage`. It also replaces its own stages among the `choices`.
    fn with_stage(&self, stage: Stage, choices: &mut [Stage]) -> Self {
        for &(choice, orientation) in &self.choices {
            choices[choice as usize] = stage.oriented(orientation);
        }
        Self {
            choices: self.choices.clone(),
            shares_faults: self.shares_faults,
            ..Self::new(stage)
        }
    }
}

impl Candidates {
    /// With perfect operations. `is_closed` says whether the order of a channel's axes is
    /// immaterial, given the orientations of a code.
    pub fn new(
        mut codes: Vec<Code>,
        schedule: Schedule,
        is_closed: impl Fn(&Code, &[Orientation]) -> bool,
    ) -> Self {
        codes.sort_by_cached_key(Code::to_string);
        // A code can go by two names, which need not sort side by side.
        let mut seen = BTreeSet::new();
        codes.retain(|code| seen.insert((code.label().clone(), code.orientation().index())));
        let (mut by_label, mut choices) = (BTreeMap::<&Label, Candidate>::new(), Vec::new());
        for (i, code) in codes.iter().enumerate() {
            let entry = by_label
                .entry(code.label())
                .or_insert_with(|| Candidate::new(Stage::scheduled(code.clone(), schedule)));
            entry.choices.push((i as u32, code.orientation()));
            choices.push(entry.stage.oriented(code.orientation()));
        }
        let mut entries: Vec<Candidate> = by_label.into_values().collect();
        entries.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let symmetric = entries.iter().all(|entry| {
            let orientations: Vec<_> = entry.choices.iter().map(|choice| choice.1).collect();
            is_closed(entry.stage.code(), &orientations)
        });
        Self::arranged(choices, entries, symmetric, schedule)
    }

    /// Builds the tables. `entries` must be sorted by their ratio.
    fn arranged(
        choices: Vec<Stage>,
        entries: Vec<Candidate>,
        symmetric: bool,
        schedule: Schedule,
    ) -> Self {
        let longest = entries.iter().map(|entry| entry.waiting + 1).max().unwrap_or(1);
        let fits = |room: u32| {
            (0..entries.len() as u32).filter(|&i| entries[i as usize].waiting <= room).collect()
        };
        let fitting: Vec<Vec<u32>> = (0..longest).map(fits).collect();
        let mut best_rates: Vec<[f64; MAX_DISTANCE]> = Vec::new();
        for (room, fit) in fitting.iter().enumerate() {
            let mut best = [0.0_f64; MAX_DISTANCE];
            for entry in fit.iter().map(|&e| &entries[e as usize]) {
                let (own, rest) = (1.0 / entry.ratio, (room as u32 - entry.waiting) / entry.k);
                // Rates fall along the entries, so once one cannot raise even the lowest R, none
                // can.
                if own <= best[MAX_DISTANCE - 1] {
                    break;
                }
                let (later, alone) = (&best_rates[rest as usize][1..], entry.distance as usize);
                if own <= best[alone.min(MAX_DISTANCE) - 1]
                    && later[0] / entry.ratio <= best[MAX_DISTANCE - 1]
                {
                    continue;
                }
                let lefts = [1.0].iter().chain(later);
                for (rates, left) in best.chunks_mut(alone).zip(lefts) {
                    let rate = left / entry.ratio;
                    rates.iter_mut().for_each(|best| *best = best.max(rate));
                }
            }
            best_rates.push(best);
        }
        Self { choices, entries, fitting, best_rates, symmetric, schedule }
    }

    /// The same codes with these faults. They share their circuits with `self`.
    pub fn with_operations(&self, operations: Operations) -> Self {
        let (mut candidates, [_, x, y, z]) = (self.clone(), operations.idle.0);
        let shares_faults = x == y && y == z;
        for entry in &mut candidates.entries {
            let stage = entry.stage.with_operations(operations);
            *entry =
                Candidate { shares_faults, ..entry.with_stage(stage, &mut candidates.choices) };
        }
        // A measurement error lets through one particular Pauli error, so with faults even the
        // orientations of a repetition code all differ.
        let is_closed =
            operations.is_perfect() || self.entries.iter().all(|entry| entry.choices.len() == 6);
        Self { symmetric: self.symmetric && shares_faults && is_closed, ..candidates }
    }

    /// The codes that a brief search within `limits` and `buffer` may use, streamed. `operations`
    /// must be those of `self`, or perfect.
    pub fn streamed_subset(
        &self,
        limits: &BriefLimits,
        buffer: u64,
        operations: Operations,
    ) -> Self {
        let (mut choices, mut entries) = (self.choices.clone(), Vec::new());
        let cheap = self.entries.iter().take_while(|entry| entry.ratio <= limits.overhead);
        for entry in cheap.filter(|entry| entry.checks <= limits.checks[1]) {
            let stage = Stage::scheduled(entry.stage.code().clone(), Schedule::Streamed);
            if stage.peak() as u64 > buffer {
                continue;
            }
            let stage = if operations.is_perfect() {
                stage
            } else {
                stage.with_minimal_effort().with_operations(operations)
            };
            let is_last = entry.checks > limits.checks[0];
            entries.push(Candidate { is_last, ..entry.with_stage(stage, &mut choices) });
        }
        Self::arranged(choices, entries, self.symmetric, Schedule::Streamed)
    }

    /// An upper bound on n for the codes that fit in `room`.
    #[inline]
    pub fn longest(&self, room: u32) -> usize {
        if self.schedule == Schedule::Batch { room as usize + 1 } else { usize::MAX }
    }

    /// px, py and pz, largest first if their order is immaterial.
    #[inline]
    fn components(&self, channel: &Channel) -> [f64; 3] {
        let [_, x, y, z] = channel.0;
        if self.symmetric { channel.largest_first() } else { [x, y, z] }
    }

    /// The three coordinates by which dominance compares noise, without their `dropped_bits`.
    #[inline]
    pub fn coordinates(&self, noise: &RowNoise, dropped_bits: u32) -> [i32; 3] {
        match noise {
            RowNoise::Pairs(channel) => {
                self.components(channel).map(|p| magnitude(p) >> dropped_bits)
            }
            // The last two values keep blocks and channels from dominating each other.
            RowNoise::Block(error) => [magnitude(*error) >> dropped_bits, i32::MAX, -1],
        }
    }

    /// Siblings whose keys agree have the same extensions, up to the names of the axes.
    #[inline]
    pub fn equivalence_key(&self, cost: f64, noise: &RowNoise) -> [f64; 4] {
        let [a, b, c] = match noise {
            RowNoise::Block(error) => [*error, 0.0, 0.0],
            RowNoise::Pairs(channel) => self.components(channel),
        };
        [cost, a, b, c]
    }

    /// The index in [`Self::choices`] of `code`, which must be there.
    pub fn find(&self, code: &Code) -> u32 {
        let name = code.to_string();
        self.choices.partition_point(|choice| choice.code().to_string() < name) as u32
    }

    /// The entries that fit in `room` more rows.
    #[inline]
    pub fn fitting(&self, room: u32) -> &[u32] {
        &self.fitting[(room as usize).min(self.fitting.len() - 1)]
    }

    /// `ceiling` times R(`room`, `distance`): the largest overhead from which further levels could
    /// end within `ceiling`. It is admissible. Past the table's end it takes the best rate of any
    /// code.
    #[inline]
    pub fn most_overhead(&self, room: u32, distance: usize, ceiling: f64) -> f64 {
        let rate = match self.best_rates.get(room as usize) {
            Some(rates) => rates[distance - 1],
            None => self.entries.first().map_or(0.0, |best| 1.0 / best.ratio),
        };
        if rate > 0.0 { ceiling * rate } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::parse_code;

    #[test]
    fn the_bound_on_the_overhead_uses_the_best_rate_that_fits() {
        let codes = ["[[4,2,2]]", "[[8,6,2]]"].map(|name| parse_code(name).unwrap());
        let candidates = Candidates::new(codes.to_vec(), Schedule::Batch, |_, _| true);
        // In a batch the two codes keep 3 and 7 rows waiting, and their rates are 1/2 and 3/4.
        assert_eq!([2, 3, 7].map(|room| candidates.fitting(room).len()), [0, 1, 2]);
        assert_eq!([2, 3, 7].map(|room| candidates.most_overhead(room, 2, 8.0)), [0.0, 4.0, 6.0]);
        // A distance of 4 takes two levels. [[4,2,2]] twice needs room for 3 + 2 * 3 rows.
        assert_eq!(candidates.most_overhead(7, 4, 8.0), 0.0);
    }
}
