//! The codes that a search may use, arranged for its inner loop.

use super::query::Glance;
use crate::algebra::Orientation;
use crate::circuits::Schedule;
use crate::codes::{Code, Kind, Label};
use crate::models::{RowNoise, Stage};
use crate::noise::{Channel, Operations};
use std::collections::{BTreeMap, BTreeSet};

pub const MAX_DISTANCE: usize = 12;

/// One code, in each orientation that the catalog lists.
#[derive(Clone, Debug)]
pub struct Entry {
    pub stage: Stage,
    pub n: u32,
    pub k: u32,
    /// The rows that wait while the last one is made.
    pub waiting: u32,
    /// Those that its tables walk: none in a family code.
    pub checks: u32,
    /// Against any Pauli error.
    pub distance: u32,
    pub is_recurrence: bool,
    /// Whether the code's own sums say all: no fault, no early check and no twirl of its own.
    pub is_plain: bool,
    /// Whether the faults are the same to every orientation.
    pub shares_faults: bool,
    /// Whether no level may follow it.
    pub is_last: bool,
    /// n / k, the least factor by which the code multiplies the overhead.
    pub ratio: f64,
    /// Indices into [`Menu::choices`], in the order of their names.
    pub choices: Vec<(u32, Orientation)>,
}

#[derive(Clone, Debug)]
pub struct Menu {
    /// Every oriented code, sorted by name, so that comparing indices compares names.
    pub choices: Vec<Stage>,
    /// Sorted by rising ratio.
    pub entries: Vec<Entry>,
    /// For each amount of room, the entries that fit.
    fitting: Vec<Vec<u32>>,
    /// For each amount of room and each product of distances from 1, the best rate of a sequence
    /// with at least that product, or 0.
    best_rates: Vec<[f64; MAX_DISTANCE]>,
    /// Whether relabelling a channel's axes can change nothing but the names in a result.
    pub symmetric: bool,
    schedule: Schedule,
}

impl Entry {
    fn new(stage: Stage) -> Self {
        let code = stage.code();
        let (n, k) = (code.n() as u32, code.k() as u32);
        Self {
            n,
            k,
            // A code that only ever holds one row does nothing that is worth a special case.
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
}

impl Menu {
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
        let (mut by_label, mut choices) = (BTreeMap::<&Label, Entry>::new(), Vec::new());
        for (i, code) in codes.iter().enumerate() {
            let entry = by_label
                .entry(code.label())
                .or_insert_with(|| Entry::new(Stage::scheduled(code.clone(), schedule)));
            entry.choices.push((i as u32, code.orientation()));
            choices.push(entry.stage.oriented(code.orientation()));
        }
        let mut entries: Vec<Entry> = by_label.into_values().collect();
        entries.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let symmetric = entries.iter().all(|entry| {
            let orientations: Vec<_> = entry.choices.iter().map(|choice| choice.1).collect();
            is_closed(entry.stage.code(), &orientations)
        });
        Self::arranged(choices, entries, symmetric, schedule)
    }

    /// `entries` are sorted by their ratio.
    fn arranged(
        choices: Vec<Stage>,
        entries: Vec<Entry>,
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
                // Rates fall along the entries, and with the distance that is needed.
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

    /// The same choices, which share their circuits with these.
    pub fn with_operations(&self, operations: Operations) -> Self {
        let (mut menu, [_, x, y, z]) = (self.clone(), operations.idle.0);
        let shares_faults = x == y && y == z;
        for entry in &mut menu.entries {
            let choices = std::mem::take(&mut entry.choices);
            *entry = Entry {
                choices,
                shares_faults,
                ..Entry::new(entry.stage.with_operations(operations))
            };
            for &(choice, orientation) in &entry.choices {
                menu.choices[choice as usize] = entry.stage.oriented(orientation);
            }
        }
        // A misread check lets through an error of one letter, so no two orientations are alike.
        let is_closed =
            operations.is_perfect() || self.entries.iter().all(|entry| entry.choices.len() == 6);
        Self { symmetric: self.symmetric && shares_faults && is_closed, ..menu }
    }

    /// Streamed, with only the entries that a `glance` at this `buffer` may use. `operations` are this
    /// menu's own, or perfect.
    pub fn for_glance(&self, glance: &Glance, buffer: u64, operations: Operations) -> Self {
        let (mut choices, mut entries) = (self.choices.clone(), Vec::new());
        let cheap = self.entries.iter().take_while(|entry| entry.ratio <= glance.overhead);
        for entry in cheap.filter(|entry| entry.checks <= glance.checks[1]) {
            let stage = Stage::scheduled(entry.stage.code().clone(), Schedule::Streamed);
            if stage.peak() as u64 > buffer {
                continue;
            }
            let stage = if operations.is_perfect() {
                stage
            } else {
                stage.hasty().with_operations(operations)
            };
            for &(choice, orientation) in &entry.choices {
                choices[choice as usize] = stage.oriented(orientation);
            }
            entries.push(Entry {
                choices: entry.choices.clone(),
                shares_faults: entry.shares_faults,
                is_last: entry.checks > glance.checks[0],
                ..Entry::new(stage)
            });
        }
        Self::arranged(choices, entries, self.symmetric, Schedule::Streamed)
    }

    /// No code that fits in `room` has more rows.
    #[inline]
    pub fn longest(&self, room: u32) -> usize {
        if self.schedule == Schedule::Batch { room as usize + 1 } else { usize::MAX }
    }

    /// px, py and pz, largest first if their order is immaterial.
    #[inline]
    pub fn components(&self, channel: &Channel) -> [f64; 3] {
        let [_, x, y, z] = channel.0;
        if self.symmetric { channel.largest_first() } else { [x, y, z] }
    }

    /// A cost and a noise, as far as they tell the futures of two siblings apart.
    #[inline]
    pub fn twin_key(&self, cost: f64, noise: &RowNoise) -> [f64; 4] {
        let [a, b, c] = match noise {
            RowNoise::Block(error) => [*error, 0.0, 0.0],
            RowNoise::Pairs(channel) => self.components(channel),
        };
        [cost, a, b, c]
    }

    /// The index of a code that is on the menu.
    pub fn find(&self, code: &Code) -> u32 {
        let name = code.to_string();
        self.choices.partition_point(|choice| choice.code().to_string() < name) as u32
    }

    /// The entries that fit in `room` more rows.
    #[inline]
    pub fn fitting(&self, room: u32) -> &[u32] {
        &self.fitting[(room as usize).min(self.fitting.len() - 1)]
    }

    /// The most overhead from which codes that fit in `room`, with distances whose product is at
    /// least `distance`, can stay under `ceiling`.
    #[inline]
    pub fn most_overhead(&self, room: u32, distance: usize, ceiling: f64) -> f64 {
        let rate = match self.best_rates.get(room as usize) {
            Some(rates) => rates[distance - 1],
            None => self.entries.first().map_or(0.0, |best| 1.0 / best.ratio),
        };
        if rate > 0.0 { ceiling * rate } else { 0.0 }
    }
}
