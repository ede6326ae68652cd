//! A catalog prepared for plans in one accounting, model and schedule.
//!
//! It holds what does not depend on the budget, the link or the target: each code's timing, its
//! faults at each distance, and the classes of codes by which the search bounds many at once. The
//! costly parts are built on first use.

use crate::Result;
use crate::circuits::Schedule;
use crate::codes::{Catalog, Code, Kind};
use crate::control::Control;
use crate::error::refuse;
use crate::hardware::accounting::{Accounting, LevelProfile, admit, is_two_to_one, peak_rows};
use crate::hardware::patches::MAX_PATCH_DISTANCE;
use crate::hardware::plan::design::PlanLevel;
use crate::lazy::{Lazy, with_building_ahead};
use crate::models::ModelName;
use crate::search::Searcher;
use crate::search::candidates::Candidates;
use crate::search::steps::is_searchable;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// From this many checks on, a level's output channel is estimated. It is lower than in the search
/// for a sequence, because plans compare channels coarsely anyway. Empirical: it spares a first
/// plan most of its tables.
pub const MANY_CHECKS: usize = 15;

/// What is known of a candidate code without its circuit.
#[derive(Clone, Copy, Debug)]
pub struct PlanCode {
    /// Its index in [`Candidates::entries`], which is the same at every distance.
    pub entry: usize,
    /// The index of its [`CodeClass`].
    pub class: usize,
    /// n / k.
    pub ratio: f64,
    /// The rows that wait while the last one is made.
    pub waiting: f64,
    /// Whether it has a closed form, and so needs no table.
    pub is_family: bool,
    /// Whether it is a `[2,1,2]` code in a model with scalar noise, which follows a channel through
    /// it.
    pub keeps_channel: bool,
}

/// The codes with one n, k and distance, which the cost to go treats as one.
#[derive(Clone, Debug)]
pub struct CodeClass {
    /// The first code's profile, with the least `peak`, `held_layers` and `waiting` of any of them.
    pub profile: LevelProfile,
    /// The power to which a level raises the error. That is the code's distance, but a model that
    /// tracks channels credits a classical code with 2 or 3.
    pub distance: usize,
    pub codes: Vec<PlanCode>,
}

/// Lower bounds over all the codes that fit in some room. They are infinite if none does.
#[derive(Clone, Copy, Debug)]
pub struct LevelBound {
    /// On n / k.
    pub ratio: f64,
    /// On [`LevelProfile::held_layers`] times n / k, which is the layers held for each output.
    pub held_layers: f64,
}

/// Finds plans from one catalog. Any number of searches can share it, and the tables that it
/// builds.
#[derive(Debug)]
pub struct Planner {
    pub model: ModelName,
    pub accounting: Arc<dyn Accounting>,
    schedule: Schedule,
    /// The catalog with perfect operations.
    perfect: Searcher,
    /// By distance, the catalog with the faults of that distance.
    noisy: Vec<Lazy<Searcher>>,
    /// By index in [`Candidates::entries`].
    profiles: Vec<Lazy<Arc<LevelProfile>>>,
    /// For each index in [`Candidates::choices`], the index of its entry.
    entry_of: Vec<usize>,
    /// The codes that a plan may use, by rising ratio.
    codes: Vec<PlanCode>,
    classes: Lazy<Vec<CodeClass>>,
    /// For each amount of room, up to that which fits every code.
    best_levels: Vec<LevelBound>,
    /// Whether any search has started.
    is_begun: AtomicBool,
}

impl Planner {
    /// For the codes of the `named` catalogs, and `codes` in just the orientations given.
    pub fn new(
        accounting: Arc<dyn Accounting>,
        model: ModelName,
        named: &[Catalog],
        codes: &[Code],
        schedule: Schedule,
    ) -> Result<Self> {
        if !is_searchable(model) {
            refuse!(
                "plans cannot be searched in the {model} model: search with pauli or twirled, then evaluate that sequence and its distances with {model}"
            );
        }
        admit(&*accounting, model, schedule)?;
        let checks = accounting.check_schedule(schedule);
        let perfect = Searcher::new(model, named, codes, checks, accounting.counts_faults())?;
        let Candidates { entries, choices, .. } = perfect.full();
        let is_scalar = !model.capabilities().needs_stabilizers;
        let (mut entry_of, mut codes, mut classes) =
            (vec![0; choices.len()], Vec::new(), HashMap::new());
        for (i, entry) in entries.iter().enumerate() {
            entry.choices.iter().for_each(|choice| entry_of[choice.0 as usize] = i);
            let code = entry.stage.code();
            // With scalar noise, any other code of distance 1 can only raise the error.
            if !is_scalar || entry.distance > 1 || is_two_to_one(code) {
                let next = classes.len();
                codes.push(PlanCode {
                    entry: i,
                    class: *classes.entry((entry.n, entry.k, entry.distance)).or_insert(next),
                    ratio: entry.ratio,
                    waiting: peak_rows(code, schedule) - 1.0,
                    is_family: matches!(code.kind(), Kind::Family(_)),
                    keeps_channel: is_scalar && is_two_to_one(code),
                });
            }
        }
        let best_level = |room: u32| {
            let mut best = LevelBound { ratio: f64::INFINITY, held_layers: f64::INFINITY };
            for code in codes.iter().filter(|code| code.waiting <= room.into()) {
                let held = accounting.least_held_layers(entries[code.entry].stage.code());
                best.ratio = best.ratio.min(code.ratio);
                best.held_layers = best.held_layers.min(code.ratio * held);
            }
            best
        };
        let longest = codes.iter().map(|code| code.waiting as u32).max().unwrap_or(0);
        Ok(Self {
            noisy: (0..=MAX_PATCH_DISTANCE).map(|_| Lazy::new()).collect(),
            profiles: entries.iter().map(|_| Lazy::new()).collect(),
            classes: Lazy::new(),
            is_begun: AtomicBool::new(false),
            best_levels: (0..=longest).map(best_level).collect(),
            model,
            accounting,
            schedule,
            perfect,
            entry_of,
            codes,
        })
    }

    /// The codes with the faults of `distance`.
    #[inline]
    pub(super) fn candidates(&self, distance: u32, control: &Control) -> Result<&Candidates> {
        if !self.accounting.counts_faults() {
            return Ok(self.perfect.full());
        }
        let build = || self.perfect.with_operations(self.accounting.operations(distance)?);
        Ok(self.noisy[distance as usize].try_get(control, build)?.full())
    }

    /// The timing of an entry of the candidates.
    #[inline]
    pub(super) fn profile(&self, entry: usize, control: &Control) -> Result<&Arc<LevelProfile>> {
        self.profiles[entry].try_get(control, || {
            let stage = &self.perfect.full().entries[entry].stage;
            self.accounting.profile(stage, self.schedule, control).map(Arc::new)
        })
    }

    /// The level with the oriented code `choice` at this distance.
    pub(super) fn level(&self, choice: u32, distance: u32, control: &Control) -> Result<PlanLevel> {
        let stage = self.candidates(distance, control)?.choices[choice as usize].clone();
        let profile = self.profile(self.entry_of[choice as usize], control)?.clone();
        Ok(PlanLevel { stage, distance, profile })
    }

    /// The classes, in the order of [`PlanCode::class`].
    pub(super) fn classes(&self, control: &Control) -> Result<&[CodeClass]> {
        // The builder of a `Lazy` must not use the thread pool, so the profiles are made first.
        self.codes.par_iter().try_for_each(|code| self.profile(code.entry, control).map(drop))?;
        let build = || {
            let mut all: Vec<CodeClass> = Vec::new();
            for &code in &self.codes {
                let profile: &LevelProfile = self.profile(code.entry, control)?;
                let own = self.perfect.full().entries[code.entry].stage.code();
                let distance = match own.quantum_distance() {
                    1 if self.model.capabilities().needs_stabilizers => own.label().d.clamp(2, 3),
                    distance => distance,
                };
                if code.class == all.len() {
                    all.push(CodeClass { profile: profile.clone(), distance, codes: Vec::new() });
                }
                let class = &mut all[code.class];
                class.codes.push(code);
                class.distance = class.distance.max(distance);
                class.profile.peak = class.profile.peak.min(profile.peak);
                class.profile.held_layers = class.profile.held_layers.min(profile.held_layers);
                class.profile.waiting = class.profile.waiting.min(profile.waiting);
            }
            Ok(all)
        };
        Ok(self.classes.try_get(control, build)?)
    }

    /// Runs `search`. A `pauli` search starts on one thread and needs most codes' tables, so the
    /// first time another thread builds those meanwhile.
    pub(super) fn with_tables_ahead<T: Send>(
        &self,
        control: &Control,
        search: impl FnOnce() -> T + Send,
    ) -> T {
        if self.model.capabilities().drops_grid || self.is_begun.swap(true, Relaxed) {
            return search();
        }
        with_building_ahead(search, |goes_on| {
            for entry in self.perfect.full().entries.iter().take_while(|_| goes_on()) {
                if let Kind::Explicit(tables) = entry.stage.code().kind()
                    && (entry.checks as usize) < MANY_CHECKS
                {
                    _ = tables.light_classes(control);
                }
            }
        })
    }

    /// Bounds on any one level, with `room` for so many more rows.
    #[inline]
    pub(super) fn best_level(&self, room: f64) -> LevelBound {
        self.best_levels[(room as usize).min(self.best_levels.len() - 1)]
    }
}
