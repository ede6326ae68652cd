//! The dynamic programme behind the table, which is solved cell by cell as the cells are read.
//!
//! A completion is a last level, or a stage followed by a completion from where that stage ends. If
//! the first stage keeps k of each column,
//!
//! ```text
//! factor = first.factor * rest.factor
//! volume = first.volume * rest.factor + charged_patches(k) * rest.volume
//! qubits = first.qubits + k * rest.qubits
//! ```
//!
//! The recursion ends because a growth leads to a larger distance, and after a level only the places
//! of a higher rank are read. Leaving out the others only weakens the bound.

use super::super::ray_levels::GROUPS;
use super::super::rays::{RAYS, exponent};
use super::completions::{Completions, FirstStage, SLOTS, Stage};
use super::{ChannelCostToGo, GroupBounds, Place};
use crate::Result;
use crate::hardware::patches::INJECTED;
use crate::hardware::plan::ResourceTotals;

/// The stages that start at one distance.
pub struct Stages {
    /// By class, with their slots. Empty if no plan may end here.
    pub last: Vec<(Stage, usize)>,
    /// By group.
    inner: Vec<FirstStage>,
    /// The exponent of the least noise that a level leaves on each component.
    floor: f32,
    /// Each with the distance that it leads to, and the least noise that it adds to a component.
    growths: Vec<(FirstStage, u32, f64)>,
}

impl ChannelCostToGo<'_> {
    /// `largest` is the table's last distance.
    pub(super) fn stages_from(&self, from: u32, distances: &[u32], largest: u32) -> Stages {
        let (setting, unit) = (self.setting, ResourceTotals::unit(from));
        let levels: Vec<Stage> = self
            .classes
            .iter()
            .map(|class| Stage::to(&setting.distilled(unit, &class.profile)))
            .collect();
        let mut groups = [(Stage::NONE, f64::INFINITY); GROUPS];
        for (class, stage) in levels.iter().enumerate() {
            let (own, k) = &mut groups[self.groups[class]];
            (*own, *k) = (own.or(*stage), k.min(self.classes[class].profile.k));
        }
        let first = |stage, k| FirstStage::new(stage, k, setting.charged_patches(k), &self.slots);
        // The least noise on each component, before the gates of a level and after them.
        let least_noise = |distance: u32| {
            let each = self.classes.iter().map(|class| {
                setting.accounting.least_exposure(&class.profile, distance, setting.pair_ticks)
            });
            let least =
                each.fold([f64::MAX; 2], |[a, b], own| [a.min(own.before), b.min(own.after)]);
            least.map(|exposure| match distance < largest {
                true => setting.patch_noise(distance).times(exposure).least_error() / 3.0,
                false => 0.0,
            })
        };
        let injection = setting
            .injection
            .filter(|_| from < INJECTED)
            .map_or(0.0, |own| own.error + setting.injection_wait_error);
        let growth = |&to: &u32| {
            let stage = Stage::to(&setting.grown(unit, to));
            // If pairs grow one at a time, the test of a completion counts their room.
            let qubits = if setting.moves_whole_rows() { stage.qubits } else { 0.0 };
            let noise = (setting.growth_noise([from, to]).least_error() + injection) / 3.0;
            (first(Stage { qubits, ..stage }, 1.0), to, noise.max(least_noise(to)[0]))
        };
        let may_end = from.max(INJECTED) >= self.delivery;
        Stages {
            last: levels
                .iter()
                .filter(|_| may_end)
                .map(|&stage| (stage, self.slots.of(stage.qubits)))
                .collect(),
            inner: groups.iter().map(|&(stage, k)| first(stage, k)).collect(),
            // The exposure bounds the whole error, which need not be spread evenly.
            floor: exponent(least_noise(from)[1] / 2.0),
            growths: distances
                .iter()
                .filter(|&&to| from < to && to <= largest)
                .map(growth)
                .collect(),
        }
    }

    /// The completions from one cell. A level that leaves a point no cleaner is of no use to it.
    #[inline(never)]
    pub(super) fn solve(&self, distance: usize, place: Place) -> Result<Completions> {
        self.control.check()?;
        let (stages, mut all) = (&self.stages[distance], Completions::NONE);
        if !stages.last.is_empty() {
            self.last_levels(place, |class, loss| {
                let (stage, slot) = &stages.last[class];
                all.add_last(stage, *slot, loss);
            })?;
        }
        let (ray, is_perfect) = (place % RAYS, place == self.perfect_place());
        let own = if is_perfect { [f32::MAX; 3] } else { self.points.at(ray, place / RAYS) };
        for (first, to, noise) in &stages.growths {
            // Rounding must not move a channel along its own ray.
            let mut places = self.places(own.map(|own| own.min(exponent(*noise))));
            places[ray] = places[ray].min(place);
            all.add(first, 1.0, &self.tightest(*to as usize, places)?);
        }
        if is_perfect {
            return Ok(all);
        }
        let least = self.cell(distance, self.perfect_place())?;
        for band in self.bands_at(place) {
            for level in &band?.inner {
                let first = &stages.inner[level.group];
                if first.first_slot == SLOTS || !all.may_gain(first, level.loss, least) {
                    continue;
                }
                let places = self.places(level.output.map(|own| own.min(stages.floor)));
                if places[ray] > place {
                    let cleaner =
                        places.into_iter().filter(|&next| self.ranks[next] > self.ranks[place]);
                    all.add(first, level.loss, &self.tightest(distance, cleaner)?);
                }
            }
        }
        Ok(all)
    }

    /// The completions from one cell that start with an inner level there, group by group. Every
    /// level counts, since one that is of no use to a point can help a noisier channel.
    #[inline(never)]
    pub(super) fn solve_groups(&self, distance: usize, place: Place) -> Result<GroupBounds> {
        let (stages, mut each) = (&self.stages[distance], vec![Completions::NONE; GROUPS]);
        for band in self.bands_at(place) {
            for level in &band?.inner {
                let first = &stages.inner[level.group];
                if first.first_slot < SLOTS {
                    let places = self.places(level.output.map(|own| own.min(stages.floor)));
                    each[level.group].add(first, level.loss, &self.tightest(distance, places)?);
                }
            }
        }
        Ok(std::array::from_fn(|slot| {
            [
                std::array::from_fn(|group| each[group].factors[slot]),
                std::array::from_fn(|group| each[group].volumes[slot]),
            ]
        }))
    }
}
