//! The dynamic programme that fills the table of the cost to go, backwards from the end of a plan.
//!
//! A completion is a stage followed by a completion from where that stage ends. A growth leads to a
//! larger distance, and a useful level to a smaller bin. So distances are taken from the largest
//! down, and bins from the smallest up. If the first stage keeps k of each column,
//!
//! ```text
//! factor = first.factor * rest.factor
//! volume = first.volume * rest.factor + charged_patches(k) * rest.volume
//! qubits = first.qubits + k * rest.qubits
//! ```

use super::completions::{Completion, Completions};
use super::{Cell, NextCode, PlanCostToGo};
use crate::hardware::patches::{INJECTED, patch_qubits};
use crate::hardware::plan::resources::ResourceTotals;
use crate::lazy::Lazy;
use std::collections::BTreeSet;

/// A table for one period also serves ceilings up to this many times as high, so that not every
/// rise of the limit rebuilds it. Empirical, and it affects only the time.
const REUSE: f64 = 1.35;

/// A level that fits at some distance: the index of its class, and the stage if no check fails.
type LevelStage = (usize, Completion);

/// A growth: the distance that it leads to, the stage, and the least error that it leaves.
type GrowthStage = (u32, Completion, f64);

impl PlanCostToGo<'_> {
    /// Makes the table valid for levels at `distances`, which must rise, and pairs that start at
    /// any of `starts`. With a `period` it is valid for ceilings up to that, or for all if that is 0. With none, it tests only that plans
    /// fit.
    pub fn prepare(&mut self, period: Option<f64>, distances: &[u32], starts: &[u32]) {
        if self.levels.is_empty() {
            self.tabulate_levels();
        }
        let qubits = self.setting.qubits;
        let serves_period = match (self.period, period) {
            (Some(own), Some(new)) => 0.0 < own && own <= new && new * qubits <= self.most_price,
            (own, new) => own == new,
        };
        if serves_period && self.distances == distances && !self.cells.is_empty() {
            return;
        }
        (self.period, self.distances) = (period, distances.to_vec());
        self.most_price = match period {
            None => qubits,
            Some(0.0) => f64::MAX,
            Some(period) => (qubits * (period * REUSE)).min(f64::MAX),
        };
        // Pairs start at those distances even if no level may run there.
        let all: BTreeSet<u32> = distances.iter().chain(starts).copied().collect();
        let count = self.index(all.last().map_or(0, |last| last + 1), 0);
        self.cells = vec![[Cell::default(); 2]; count];
        self.first_classes = (0..count).map(|_| Lazy::new()).collect();
        for &distance in all.iter().rev() {
            let (levels, growths) = (self.level_stages(distance), self.growth_stages(distance));
            self.fill(distance, NextCode::General, &levels, &growths);
            if self.setting.has_scalar_noise() {
                self.fill(distance, NextCode::TwoToOne, &levels, &growths);
            }
        }
    }

    /// The stage that takes [`ResourceTotals::unit`] to `after`.
    fn stage(&self, after: ResourceTotals) -> Completion {
        let qubits = if self.period.is_some() { after.reserved_qubits } else { after.least_qubits };
        Completion { factor: after.overhead, volume: after.volume, qubits, price: 0.0 }
    }

    fn level_stage(&self, distance: u32, class: usize) -> Completion {
        self.stage(
            self.setting.distilled(ResourceTotals::unit(distance), &self.classes[class].profile),
        )
    }

    fn level_stages(&self, distance: u32) -> Vec<LevelStage> {
        let is_allowed = self.distances.contains(&distance);
        let fits = |&class: &usize| {
            is_allowed
                && self.classes[class].profile.peak * patch_qubits(distance) <= self.setting.qubits
        };
        (0..self.classes.len())
            .filter(fits)
            .map(|class| (class, self.level_stage(distance, class)))
            .collect()
    }

    fn growth_stages(&self, from: u32) -> Vec<GrowthStage> {
        let setting = self.setting;
        let injection = setting
            .injection
            .filter(|_| from < INJECTED)
            .map_or(0.0, |own| own.error + setting.injection_wait_error);
        let growth = |&to: &u32| {
            let stage = self.stage(setting.grown(ResourceTotals::unit(from), to));
            // If pairs grow one at a time, `spare` counts their room.
            let qubits = if setting.moves_whole_rows() { stage.qubits } else { 0.0 };
            (
                to,
                Completion { qubits, ..stage },
                setting.growth_noise([from, to]).least_error() + injection,
            )
        };
        self.distances.iter().filter(|&&to| to > from).map(growth).collect()
    }

    /// Fills one part of the cells at `distance`.
    fn fill(
        &mut self,
        distance: u32,
        next: NextCode,
        levels: &[LevelStage],
        growths: &[GrowthStage],
    ) {
        let is_general = next == NextCode::General;
        for bin in 0..self.bins.count {
            let mut level_first = Completions::default();
            for &level in levels {
                match (next, self.classes[level.0].distance) {
                    (NextCode::General, 2..) => {
                        self.add_level(&mut level_first, distance, bin, level)
                    }
                    (NextCode::TwoToOne, 1) => {
                        self.add_two_to_one(&mut level_first, distance, bin, level)
                    }
                    _ => {}
                }
            }
            let mut all = level_first;
            for &(to, stage, error) in growths {
                // A third of a depolarizing error falls on the least component.
                let grown = bin.max(self.bins.of(if is_general { error } else { error / 3.0 }));
                self.join(&mut all, stage, 1.0, &self.cell(to, grown, next).level_first);
            }
            if is_general && self.may_end(distance, bin) {
                all = Completions::finished();
            }
            let index = self.index(distance, bin);
            self.cells[index][next as usize] = Cell { level_first, all };
        }
    }

    #[inline]
    fn cell(&self, distance: u32, bin: usize, next: NextCode) -> &Cell {
        &self.cells[self.index(distance, bin)][next as usize]
    }

    fn may_end(&self, distance: u32, bin: usize) -> bool {
        bin == 0 && distance.max(INJECTED) >= self.delivery
    }

    /// Adds the completions that start with this level. A level that does not lower the bin is of
    /// no use, except in bin 0, where the error may still be above the target.
    #[inline]
    fn add_level(
        &self,
        into: &mut Completions,
        distance: u32,
        bin: usize,
        (class, stage): LevelStage,
    ) {
        let (left, loss) = self.after_level(distance, class, bin);
        let (stage, k) = (stage.scaled(loss), self.classes[class].profile.k);
        if left < bin {
            self.join(into, stage, k, &self.cell(distance, left, NextCode::General).all);
        } else if self.may_end(distance, bin) {
            self.join(into, stage, k, &Completions::finished());
        }
    }

    /// Adds those that start with a `[2,1,2]` level, where `bin` is that of the least component p.
    /// The level lets one component through, so the whole error stays at least p. The others become
    /// at least 2 p^2.
    fn add_two_to_one(
        &self,
        into: &mut Completions,
        distance: u32,
        bin: usize,
        (class, stage): LevelStage,
    ) {
        let [_, floor] = self.noise_floors[distance as usize * self.classes.len() + class];
        self.join(into, stage, 1.0, &self.cell(distance, bin.max(floor), NextCode::General).all);
        let (p, added) = (self.bins.least(bin), self.bins.least(floor));
        let least = self.bins.of((2.0 * p * p).max(added / 3.0));
        if least < bin {
            self.join(into, stage, 1.0, &self.cell(distance, least, NextCode::TwoToOne).all);
        }
    }

    /// `first`, which keeps `k` of each column, followed by each of `rest`, if that is cheap enough
    /// to keep.
    #[inline]
    fn joined(
        &self,
        first: Completion,
        k: f64,
        rest: &Completions,
    ) -> impl Iterator<Item = Completion> {
        let patches = self.setting.charged_patches(k);
        let join = move |rest: &Completion| {
            let volume = first.volume * rest.factor + patches * rest.volume;
            let qubits = first.qubits + k * rest.qubits;
            let price = self.period.map_or(qubits, |period| volume + period * qubits);
            Completion { factor: first.factor * rest.factor, volume, qubits, price }
        };
        rest.as_slice().iter().map(join).filter(|whole| whole.price <= self.most_price)
    }

    #[inline]
    fn join(&self, into: &mut Completions, first: Completion, k: f64, rest: &Completions) {
        self.joined(first, k, rest).for_each(|whole| into.add(whole));
    }

    /// An entry of `first_classes`. The class of `[2,1,2]` codes under scalar noise is always
    /// listed.
    pub(super) fn list_first_classes(&self, distance: u32, bin: usize) -> Vec<(usize, Completion)> {
        let least = |a: Completion, b: Completion| Completion {
            factor: a.factor.min(b.factor),
            price: a.price.min(b.price),
            ..a
        };
        let bound = |class: usize| {
            if self.classes[class].distance == 1 {
                return Some((class, Completion::default()));
            }
            let (left, loss) = self.after_level(distance, class, bin);
            let (stage, k) =
                (self.level_stage(distance, class).scaled(loss), self.classes[class].profile.k);
            let rest = &self.cell(distance, left, NextCode::General).all;
            Some((class, self.joined(stage, k, rest).reduce(least)?))
        };
        let mut all: Vec<_> = (0..self.classes.len()).filter_map(bound).collect();
        all.sort_by(|a, b| a.1.factor.total_cmp(&b.1.factor));
        all
    }
}
