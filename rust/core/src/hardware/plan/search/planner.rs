//! A catalog prepared for plans in one accounting and model, with one schedule or a choice of them.
//!
//! It holds what does not depend on the budget, the link or the target: each code's timing, its
//! faults at each distance, and the classes of codes by which the search bounds many at once. The
//! costly parts are built on first use.

use super::ray_levels::RayLevels;
use crate::Result;
use crate::circuits::Schedule;
use crate::codes::{Catalog, Code, Kind};
use crate::control::Control;
use crate::error::refuse;
use crate::hardware::accounting::{Accounting, LevelProfile, admit, is_two_to_one, peak_rows};
use crate::hardware::patches::MAX_PATCH_DISTANCE;
use crate::hardware::plan::definition::PlanLevel;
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

/// A node records a level as one number, with its distance in these low bits.
const DISTANCE_BITS: u32 = 8;

/// The number for a level with the oriented code `choice`, the schedule with this place among the
/// planner's, and this distance.
#[inline]
pub fn level_label(choice: u32, schedule: usize, distance: u32) -> u32 {
    (choice * Schedule::NAMES.len() as u32 + schedule as u32) << DISTANCE_BITS | distance
}

/// What is known of a candidate code without its circuit.
#[derive(Clone, Copy, Debug)]
pub struct PlanCode {
    /// Its place among the planner's codes, under all schedules.
    pub index: usize,
    /// The place of its schedule among the planner's.
    pub schedule: usize,
    /// Its index in [`Candidates::entries`], which is the same at every distance.
    pub entry: usize,
    /// The index of its [`CodeClass`].
    pub class: usize,
    /// n / k.
    pub ratio: f64,
    /// The rows that wait while the last one is made.
    pub waiting_rows: f64,
    /// Whether the planner has it as a batch too, and streaming it saves no room.
    pub repeats_batch: bool,
    /// Whether it has a closed form, and so needs no table.
    pub is_family: bool,
    /// Whether it is a `[2,1,2]` code in a model with scalar noise, which follows a channel through
    /// it.
    pub keeps_channel: bool,
}

/// The codes with one n, k, distance and schedule, which the cost to go treats as one. Repetition
/// codes have classes of their own.
#[derive(Clone, Debug)]
pub struct CodeClass {
    /// The first code's profile, with the least of the figures that differ among them.
    pub profile: LevelProfile,
    /// The power to which a level raises the errors that it detects. That is the code's distance,
    /// but a model that tracks channels credits a code of distance 1 with 2 to 4.
    pub distance: usize,
    /// For a code of distance 1, the least factor on the one Pauli error that it lets through: n
    /// for a repetition code, and otherwise 1. For any other code it is 0.
    pub passing: f64,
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

/// The catalog under one schedule.
#[derive(Debug)]
struct ScheduledCatalog {
    schedule: Schedule,
    /// With perfect operations.
    perfect: Searcher,
    /// By distance, with the faults of that distance.
    noisy: Vec<Lazy<Searcher>>,
    /// By index in [`Candidates::entries`].
    profiles: Vec<Lazy<Arc<LevelProfile>>>,
    /// For each index in [`Candidates::choices`], the index of its entry.
    entry_of: Vec<usize>,
}

impl ScheduledCatalog {
    fn new(perfect: Searcher, schedule: Schedule) -> Self {
        let Candidates { entries, choices, .. } = perfect.full();
        let mut entry_of = vec![0; choices.len()];
        for (i, entry) in entries.iter().enumerate() {
            entry.choices.iter().for_each(|choice| entry_of[choice.0 as usize] = i);
        }
        let noisy = (0..=MAX_PATCH_DISTANCE).map(|_| Lazy::new()).collect();
        let profiles = entries.iter().map(|_| Lazy::new()).collect();
        Self { schedule, perfect, noisy, profiles, entry_of }
    }
}

/// Finds plans from one catalog. Any number of searches can share it, and the tables that it
/// builds.
#[derive(Debug)]
pub struct Planner {
    pub model: ModelName,
    pub accounting: Arc<dyn Accounting>,
    /// One for each schedule that a level may have.
    catalogs: Vec<ScheduledCatalog>,
    /// The codes that a plan may use, under each schedule in turn.
    codes: Vec<PlanCode>,
    classes: Lazy<Vec<CodeClass>>,
    /// For each amount of room, up to that which fits every code.
    best_levels: Vec<LevelBound>,
    /// For the cost to go by channel. It has no codes in a model that does not use that.
    pub(super) ray_levels: RayLevels,
    /// Whether any search has started.
    is_begun: AtomicBool,
}

impl Planner {
    /// For the codes of the `named` catalogs, and `codes` in just the orientations given. Each
    /// level may have any of `schedules`.
    pub fn new(
        accounting: Arc<dyn Accounting>,
        model: ModelName,
        named: &[Catalog],
        codes: &[Code],
        schedules: &[Schedule],
    ) -> Result<Self> {
        if !is_searchable(model) {
            refuse!(
                "plans cannot be searched in the {model} model: search with pauli or twirled, then evaluate that sequence and its distances with {model}"
            );
        }
        if schedules.is_empty() {
            refuse!("a plan needs a schedule");
        }
        let prepare = |&schedule: &Schedule| {
            admit(&*accounting, model, schedule)?;
            let (checks, has_faults) =
                (accounting.check_schedule(schedule), accounting.counts_faults());
            let perfect = Searcher::new(model, named, codes, checks, has_faults)?;
            Ok(ScheduledCatalog::new(perfect, schedule))
        };
        let catalogs = schedules.iter().map(prepare).collect::<Result<Vec<_>>>()?;
        let is_scalar = !model.capabilities().needs_stabilizers;
        let (mut codes, mut classes) = (Vec::new(), HashMap::new());
        for (schedule, catalog) in catalogs.iter().enumerate() {
            for (i, entry) in catalog.perfect.full().entries.iter().enumerate() {
                let code = entry.stage.code();
                // With scalar noise, any other code of distance 1 can only raise the error.
                if is_scalar && entry.distance == 1 && !is_two_to_one(code) {
                    continue;
                }
                let is_apart = code.is_repetition() && !is_scalar;
                let key = (entry.n, entry.k, entry.distance, schedule, is_apart);
                let next = classes.len();
                let waiting_rows = peak_rows(code, catalog.schedule) - 1.0;
                codes.push(PlanCode {
                    index: codes.len(),
                    schedule,
                    entry: i,
                    class: *classes.entry(key).or_insert(next),
                    ratio: entry.ratio,
                    waiting_rows,
                    repeats_batch: catalog.schedule == Schedule::Streamed
                        && schedules.contains(&Schedule::Batch)
                        && waiting_rows + 1.0 == f64::from(entry.n),
                    is_family: matches!(code.kind(), Kind::Family(_)),
                    keeps_channel: is_scalar && is_two_to_one(code),
                });
            }
        }
        let best_level = |room: u32| {
            let mut best = LevelBound { ratio: f64::INFINITY, held_layers: f64::INFINITY };
            for code in codes.iter().filter(|code| code.waiting_rows <= room.into()) {
                let held = accounting.least_held_layers(
                    catalogs[code.schedule].perfect.full().entries[code.entry].stage.code(),
                );
                best.ratio = best.ratio.min(code.ratio);
                best.held_layers = best.held_layers.min(code.ratio * held);
            }
            best
        };
        let mut by_entry = vec![Vec::new(); catalogs[0].perfect.full().entries.len()];
        for code in codes.iter().filter(|_| !model.capabilities().drops_grid) {
            let stage = &catalogs[code.schedule].perfect.full().entries[code.entry].stage;
            by_entry[code.entry].push((code.class, stage.clone()));
        }
        let longest = codes.iter().map(|code| code.waiting_rows as u32).max().unwrap_or(0);
        Ok(Self {
            classes: Lazy::new(),
            ray_levels: RayLevels::new(by_entry),
            is_begun: AtomicBool::new(false),
            best_levels: (0..=longest).map(best_level).collect(),
            model,
            accounting,
            catalogs,
            codes,
        })
    }

    /// Whether every level takes a channel to a channel by its code's weight enumerators alone, as
    /// the cost to go by channel assumes.
    pub(super) fn follows_channels(&self) -> bool {
        !self.model.capabilities().drops_grid
            && self.model.capabilities().needs_stabilizers
            && self.catalogs[0]
                .perfect
                .full()
                .entries
                .iter()
                .all(|entry| !entry.stage.code().twirls_to_werner())
    }

    /// The number of [`PlanCode`]s.
    pub(super) fn code_count(&self) -> usize {
        self.codes.len()
    }

    /// The codes under the schedule with this place, with the faults of `distance`.
    #[inline]
    pub(super) fn candidates(
        &self,
        schedule: usize,
        distance: u32,
        control: &Control,
    ) -> Result<&Candidates> {
        let ScheduledCatalog { perfect, noisy, .. } = &self.catalogs[schedule];
        if !self.accounting.counts_faults() {
            return Ok(perfect.full());
        }
        let build = || perfect.with_operations(self.accounting.operations(distance)?);
        Ok(noisy[distance as usize].try_get(control, build)?.full())
    }

    /// The timing of an entry of those candidates.
    #[inline]
    pub(super) fn profile(
        &self,
        schedule: usize,
        entry: usize,
        control: &Control,
    ) -> Result<&Arc<LevelProfile>> {
        let catalog = &self.catalogs[schedule];
        catalog.profiles[entry].try_get(control, || {
            let stage = &catalog.perfect.full().entries[entry].stage;
            self.accounting.profile(stage, catalog.schedule, control).map(Arc::new)
        })
    }

    /// The level that [`level_label`] gave this number.
    pub(super) fn level(&self, label: u32, control: &Control) -> Result<PlanLevel> {
        let (distance, rest) = (label % (1 << DISTANCE_BITS), (label >> DISTANCE_BITS) as usize);
        let (place, choice) = (rest % Schedule::NAMES.len(), rest / Schedule::NAMES.len());
        let ScheduledCatalog { schedule, entry_of, .. } = &self.catalogs[place];
        let stage = self.candidates(place, distance, control)?.choices[choice].clone();
        let profile = self.profile(place, entry_of[choice], control)?.clone();
        Ok(PlanLevel { stage, distance, profile, schedule: *schedule })
    }

    /// The classes, in the order of [`PlanCode::class`].
    pub(super) fn classes(&self, control: &Control) -> Result<&[CodeClass]> {
        // The builder of a `Lazy` must not use the thread pool, so the profiles are made first.
        self.codes
            .par_iter()
            .try_for_each(|code| self.profile(code.schedule, code.entry, control).map(drop))?;
        let build = || {
            let mut all: Vec<CodeClass> = Vec::new();
            for &code in &self.codes {
                let profile: &LevelProfile = self.profile(code.schedule, code.entry, control)?;
                let own =
                    self.catalogs[code.schedule].perfect.full().entries[code.entry].stage.code();
                let distance = match own.quantum_distance() {
                    1 if self.model.capabilities().needs_stabilizers => own.label().d.clamp(2, 4),
                    distance => distance,
                };
                let passing = match own.quantum_distance() {
                    1 if own.is_repetition() => profile.n,
                    1 => 1.0,
                    _ => 0.0,
                };
                if code.class == all.len() {
                    let (profile, codes) = (profile.clone(), Vec::new());
                    all.push(CodeClass { profile, distance, passing, codes });
                }
                let class = &mut all[code.class];
                class.codes.push(code);
                class.passing = class.passing.min(passing);
                class.distance = class.distance.max(distance);
                class.profile.peak = class.profile.peak.min(profile.peak);
                class.profile.held_layers = class.profile.held_layers.min(profile.held_layers);
                class.profile.held_verdicts =
                    class.profile.held_verdicts.min(profile.held_verdicts);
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
            for entry in self.catalogs[0].perfect.full().entries.iter().take_while(|_| goes_on()) {
                if let Kind::Explicit(tables) = entry.stage.code().kind()
                    && (entry.checks as usize) < MANY_CHECKS
                {
                    _ = tables.truncated_classes(control);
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
