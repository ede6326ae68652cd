//! A catalog made ready for plans on one kind of node.

use crate::Result;
use crate::circuits::Schedule;
use crate::codes::{Catalog, Code, Kind};
use crate::control::Control;
use crate::error::refuse;
use crate::hardware::accounting::profile::{Shape, is_two_to_one, peak};
use crate::hardware::accounting::{Accounting, MAX_PATCH_DISTANCE};
use crate::hardware::plan::design::admit;
use crate::lazy::{Lazy, with_building_ahead};
use crate::models::ModelName;
use crate::search::Menus;
use crate::search::candidates::{Entry, Menu};
use crate::search::steps::is_searchable;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Plans compare errors on a coarse grid, so a guess at the channel serves for shorter codes too.
pub const MANY_CHECKS: usize = 15;

/// An entry of the menu, as far as it is known without its circuit.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub entry: usize,
    pub class: usize,
    pub ratio: f64,
    /// The rows that wait while the last one is made.
    pub waiting: f64,
    /// Whether it has a closed form, and so needs no table.
    pub is_family: bool,
}

/// The codes with one n, k and distance, each at its best.
#[derive(Clone, Debug)]
pub struct Class {
    pub shape: Shape,
    /// The power to which it takes an error. In an exact model a classical code can do that too.
    pub distance: usize,
    pub items: Vec<Item>,
}

/// The best that any one level can do in some room.
#[derive(Clone, Copy, Debug)]
pub struct Ending {
    pub ratio: f64,
    /// The least [`Shape::hold`] times n / k.
    pub hold: f64,
}

/// It keeps its circuits and its tables, and any number of searches can share it.
#[derive(Debug)]
pub struct Planner {
    pub model: ModelName,
    pub accounting: Accounting,
    schedule: Schedule,
    menus: Menus,
    /// By distance.
    noisy: Vec<Lazy<Menus>>,
    /// By entry.
    shapes: Vec<Lazy<Arc<Shape>>>,
    classes: Lazy<Vec<Class>>,
    /// By choice.
    entry_of: Vec<usize>,
    /// By rising ratio.
    items: Vec<Item>,
    /// For each number of rows that there is room for.
    endings: Vec<Ending>,
    is_begun: AtomicBool,
}

impl Planner {
    pub fn new(
        accounting: Accounting,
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
        admit(model, accounting.runs_circuits(), schedule)?;
        let menus = Menus::new(
            model,
            named,
            codes,
            accounting.checks(schedule),
            accounting.runs_circuits(),
        )?;
        let Menu { entries, choices, .. } = menus.full();
        let mut entry_of = vec![0; choices.len()];
        let (mut items, mut classes) = (Vec::new(), HashMap::new());
        for (i, entry) in entries.iter().enumerate() {
            entry.choices.iter().for_each(|choice| entry_of[choice.0 as usize] = i);
            let code = entry.stage.code();
            // With one number for the noise, a longer repetition code can only raise it.
            if model.capabilities().needs_stabilizers || entry.distance > 1 || is_two_to_one(code) {
                let (waiting, is_family) =
                    (peak(code, schedule) - 1.0, matches!(code.kind(), Kind::Family(_)));
                let next = classes.len();
                let class = *classes.entry((entry.n, entry.k, entry.distance)).or_insert(next);
                items.push(Item { entry: i, class, ratio: entry.ratio, waiting, is_family });
            }
        }
        let control = Control::default();
        let hold = |entry: &Entry| match accounting.runs_circuits() {
            // Every row takes part in a layer.
            true => Ok(1.0),
            false => Shape::new(&accounting, &entry.stage, Schedule::Batch, &control)
                .map(|shape| shape.hold),
        };
        let holds: Vec<f64> = entries.iter().map(hold).collect::<Result<_>>()?;
        let longest = items.iter().map(|item| item.waiting as u32).max().unwrap_or(0);
        let fit = |room: u32| {
            let fits: Vec<Item> =
                items.iter().copied().filter(|item| item.waiting <= room.into()).collect();
            let least =
                |of: &dyn Fn(&Item) -> f64| fits.iter().map(of).fold(f64::INFINITY, f64::min);
            let (ratio, hold) =
                (least(&|item| item.ratio), least(&|item| item.ratio * holds[item.entry]));
            Ending { ratio, hold }
        };
        Ok(Self {
            noisy: (0..=MAX_PATCH_DISTANCE).map(|_| Lazy::new()).collect(),
            shapes: entries.iter().map(|_| Lazy::new()).collect(),
            classes: Lazy::new(),
            is_begun: AtomicBool::new(false),
            endings: (0..=longest).map(fit).collect(),
            items,
            model,
            accounting,
            schedule,
            menus,
            entry_of,
        })
    }

    /// With perfect operations.
    #[inline]
    fn plain(&self) -> &Menu {
        self.menus.full()
    }

    /// With the faults of `distance`.
    #[inline]
    pub(crate) fn menu(&self, distance: u32, control: &Control) -> Result<&Menu> {
        if !self.accounting.runs_circuits() {
            return Ok(self.plain());
        }
        let build = || self.menus.with_operations(self.accounting.operations(distance)?);
        Ok(self.noisy[distance as usize].try_get(control, build)?.full())
    }

    #[inline]
    pub(crate) fn shape(&self, entry: usize, control: &Control) -> Result<&Arc<Shape>> {
        self.shapes[entry].try_get(control, || {
            let stage = &self.plain().entries[entry].stage;
            Shape::new(&self.accounting, stage, self.schedule, control).map(Arc::new)
        })
    }

    pub(crate) fn classes(&self, control: &Control) -> Result<&[Class]> {
        let items = &self.items;
        if self.accounting.runs_circuits() {
            // A builder must not use the threads, so the circuits are made first.
            items.par_iter().try_for_each(|item| self.shape(item.entry, control).map(drop))?;
        }
        let build = || {
            let mut all: Vec<Class> = Vec::new();
            for item in items {
                let (shape, code) = (
                    self.shape(item.entry, control)?,
                    self.plain().entries[item.entry].stage.code(),
                );
                let distance = match code.quantum_distance() {
                    1 if self.model.capabilities().needs_stabilizers => code.label().d.clamp(2, 3),
                    distance => distance,
                };
                let Some(Class { shape: best, distance: most, items }) = all.get_mut(item.class)
                else {
                    all.push(Class { shape: Shape::clone(shape), distance, items: vec![*item] });
                    continue;
                };
                items.push(*item);
                (best.peak, best.hold) = (best.peak.min(shape.peak), best.hold.min(shape.hold));
                (best.waiting, *most) = (best.waiting.min(shape.waiting), distance.max(*most));
            }
            Ok(all)
        };
        Ok(self.classes.try_get(control, build)?)
    }

    /// Runs `search`. Its first steps are on one thread and need most codes' tables, so the first time
    /// another thread builds those meanwhile.
    pub(crate) fn with_tables_ahead<T: Send>(
        &self,
        control: &Control,
        search: impl FnOnce() -> T + Send,
    ) -> T {
        if self.model.capabilities().drops_grid || self.is_begun.swap(true, Relaxed) {
            return search();
        }
        with_building_ahead(search, |goes_on| {
            for entry in self.plain().entries.iter().take_while(|_| goes_on()) {
                if let Kind::Explicit(tables) = entry.stage.code().kind()
                    && (entry.checks as usize) < MANY_CHECKS
                {
                    _ = tables.light_classes(control);
                }
            }
        })
    }

    pub(crate) fn entry_of(&self, choice: usize) -> usize {
        self.entry_of[choice]
    }

    /// With `room` for more rows.
    #[inline]
    pub(crate) fn ending(&self, room: f64) -> Ending {
        self.endings[(room as usize).min(self.endings.len() - 1)]
    }
}
