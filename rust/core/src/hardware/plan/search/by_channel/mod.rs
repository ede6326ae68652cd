//! The cost to go in the `pauli` model: lower bounds on the rest of a plan, from each distance and
//! channel.
//!
//! A *completion* is a series of growths and levels, with at least one level, that brings a channel
//! to the target. It multiplies the overhead by a `factor`, and adds a `volume` and some `qubits`.
//! What it costs depends on the bias as much as on the error, so the table has the channels along
//! several `rays`, and a partial plan must pass on all of them.
//!
//! | module | holds |
//! | --- | --- |
//! | `completions` | the bounds in one cell |
//! | `build` | the dynamic programme |
//! | `allowance` | the test of a partial plan against a ceiling |
//! | `next_levels` | the classes that may come next |
//!
//! Every rounding is toward less noise and a lower cost, and one table serves every ceiling. It is
//! still not proved to be admissible: it takes a cleaner channel never to cost more, and the
//! acceptance of a long code is an estimate.

mod allowance;
mod build;
mod completions;
mod next_levels;

pub use allowance::Allowance;
pub use next_levels::Roles;

use super::cost_to_go::COMPONENT_WEIGHTS;
use super::planner::CodeClass;
use super::ray_levels::{BANDS, BandLevels, GROUPS, RayLevels, group_of};
use super::rays::{Exponents, POINTS, Points, RAYS, exponents, greater};
use crate::Result;
use crate::control::Control;
use crate::hardware::patches::{BARE, INJECTED, patch_qubits};
use crate::hardware::plan::{ResourceTotals, Setting};
use crate::lazy::Lazy;
use crate::noise::Channel;
use crate::parallel::Threads;
use allowance::Test;
use build::Stages;
use completions::{Completions, SLOTS, Slots};
use next_levels::{ClassSet, NextLevels};

/// A point of a ray, as `point * RAYS + ray`. The last place stands for every point that is below
/// the target, and counts as a perfect channel.
type Place = usize;

/// By slot: the least factor and the least volume of the completions that start with each group,
/// and have a further level.
type GroupBounds = [[[f32; GROUPS]; 2]; SLOTS];

/// The table for one search.
pub struct ChannelCostToGo<'a> {
    levels: &'a RayLevels,
    classes: &'a [CodeClass],
    setting: &'a Setting,
    control: Control,
    points: &'static Points,
    /// The least distance at which a plan may end.
    delivery: u32,
    /// A little less than the exponent of the target.
    target: f32,
    /// The number of bands that fit.
    bands: usize,
    slots: Slots,
    /// By class, its group.
    groups: Vec<usize>,
    /// By group, its classes.
    members: Vec<ClassSet>,
    /// By place, how clean it is: its exponents, weighted by [`COMPONENT_WEIGHTS`].
    ranks: Vec<f32>,
    /// By distance. The last stands for all larger distances too, and adds no noise.
    stages: Vec<Stages>,
    /// By distance and then by place.
    cells: Vec<Lazy<Completions>>,
    /// Likewise.
    group_bounds: Vec<Lazy<GroupBounds>>,
    /// By place, the classes that can meet the target from there.
    last_classes: Vec<Lazy<ClassSet>>,
}

impl<'a> ChannelCostToGo<'a> {
    /// For levels at any of `distances`, which must rise. It is valid for every ceiling.
    pub fn new(
        levels: &'a RayLevels,
        classes: &'a [CodeClass],
        setting: &'a Setting,
        target: f64,
        delivery: u32,
        distances: &[u32],
        control: Control,
    ) -> Self {
        let points = &*POINTS;
        let target = -target.log2() as f32 - 0.001;
        let perfect = points.exponents.partition_point(|&x| x < target);
        let last_patch = patch_qubits(if delivery > INJECTED { delivery } else { BARE });
        let slots = Slots::new(last_patch, setting.qubits);
        let largest = distances.iter().find(|&&d| d > delivery).map_or(delivery, |&d| d);
        let rank = |place: Place| {
            let exponents = points.at(place % RAYS, place / RAYS);
            (0..3).map(|i| COMPONENT_WEIGHTS[i] as f32 * exponents[i].min(target)).sum()
        };
        let places = perfect * RAYS + 1;
        let mut ranks: Vec<f32> = (0..places - 1).map(rank).collect();
        ranks.push(f32::INFINITY);
        let mut members = vec![ClassSet::empty(classes.len()); GROUPS];
        let groups: Vec<usize> =
            classes.iter().map(|class| group_of(class.profile.n, class.profile.k)).collect();
        groups.iter().enumerate().for_each(|(class, &group)| members[group].insert(class));
        let cells = places * (largest as usize + 1);
        let mut table = Self {
            levels,
            classes,
            setting,
            control,
            points,
            delivery,
            target,
            bands: BANDS.partition_point(|&k| k * last_patch < setting.qubits),
            slots,
            groups,
            members,
            ranks,
            stages: Vec::new(),
            cells: (0..cells).map(|_| Lazy::new()).collect(),
            group_bounds: (0..cells).map(|_| Lazy::new()).collect(),
            last_classes: (0..places).map(|_| Lazy::new()).collect(),
        };
        table.stages = (0..=largest)
            .map(|from| table.stages_from(from.max(BARE), distances, largest))
            .collect();
        // One cell needs most others, and so most of these. Whatever is stopped is tried again later.
        Threads::Pool.map(0..places, |place| table.bands_at(place).for_each(drop));
        table
    }

    /// The place on each ray whose channel is no noisier than this one.
    #[inline]
    fn places(&self, exponents: Exponents) -> [Place; RAYS] {
        let (points, perfect) = (self.points.below(exponents), self.perfect_place());
        let mut places = [perfect; RAYS];
        for ray in 0..RAYS {
            places[ray] = perfect.min(usize::from(points[ray]) * RAYS + ray);
        }
        places
    }

    fn bands_at(&self, place: Place) -> impl Iterator<Item = Result<&'a BandLevels>> {
        let is_perfect = place == self.perfect_place();
        let point = if is_perfect { self.points.exponents.len() } else { place / RAYS };
        (0..self.bands)
            .map(move |band| self.levels.of_band([place % RAYS, point, band], &self.control))
    }

    /// Visits each class that can meet the target from `place`, with its loss.
    fn last_levels(&self, place: Place, mut visit: impl FnMut(usize, f32)) -> Result<()> {
        for band in self.bands_at(place) {
            let meeting = band?.last.iter().take_while(|level| level.error >= self.target);
            meeting.for_each(|level| visit(level.class as usize, level.loss));
        }
        Ok(())
    }

    #[inline]
    fn cell(&self, distance: usize, place: Place) -> Result<&Completions> {
        self.cells[distance * self.ranks.len() + place]
            .try_get(&self.control, || self.solve(distance, place))
    }

    fn perfect_place(&self) -> Place {
        self.ranks.len() - 1
    }

    /// The bounds that all of `places` put on the completions from `distance`.
    #[inline]
    fn tightest(
        &self,
        distance: usize,
        places: impl IntoIterator<Item = Place>,
    ) -> Result<Completions> {
        let mut rest = *self.cell(distance, self.perfect_place())?;
        for place in places {
            rest.tighten(self.cell(distance, place)?);
        }
        Ok(rest)
    }

    /// Whether some completion of `totals`, from `channel`, may stay within `allowance`. It is true
    /// if the search was stopped.
    pub fn admits(&self, totals: &ResourceTotals, channel: &Channel, allowance: Allowance) -> bool {
        let Some(test) = self.test(totals, allowance) else { return false };
        let (places, mut each) = (self.places(exponents(channel)), [&Completions::NONE; RAYS]);
        for ray in 0..RAYS {
            let Ok(cell) = self.cell(test.distance, places[ray]) else { return true };
            if !test.allows_factor(cell.factors[test.slot]) {
                return false;
            }
            each[ray] = cell;
        }
        let mut rest = *each[0];
        each[1..].iter().for_each(|other| rest.tighten(other));
        let cheap = |&slot: &usize| test.allows_factor(rest.factors[slot]);
        let passes =
            |slot| test.passes(rest.factors[slot], rest.volumes[slot], self.slots.least(slot));
        (0..test.slot + 1).rev().take_while(cheap).any(passes)
    }

    /// The classes that could come next at the distance of `totals`, within `allowance`.
    pub fn next_levels(
        &self,
        totals: &ResourceTotals,
        channel: &Channel,
        allowance: Allowance,
    ) -> Result<NextLevels> {
        let none = || ClassSet::empty(self.classes.len());
        let mut next = NextLevels { inner: none(), last: none() };
        let Some(test) = self.test(totals, allowance) else { return Ok(next) };
        let Test { distance, slot, .. } = test;
        let mut bounds = [[1.0; GROUPS], [0.0; GROUPS]];
        if !self.stages[distance].last.is_empty() {
            next.last.fill();
        }
        for place in self.places(exponents(channel)) {
            let last = self.last_classes[place].try_get(&self.control, || {
                let mut classes = none();
                self.last_levels(place, |class, _| classes.insert(class))?;
                Ok(classes)
            })?;
            next.last.combine(last, |a, b| a & b);
            if place == self.perfect_place() {
                continue;
            }
            let own = self.group_bounds[distance * self.ranks.len() + place]
                .try_get(&self.control, || self.solve_groups(distance, place))?;
            for (bound, own) in bounds.as_flattened_mut().iter_mut().zip(own[slot].as_flattened()) {
                *bound = greater(*bound, *own);
            }
        }
        for (group, members) in self.members[..self.bands * GROUPS / BANDS.len()].iter().enumerate()
        {
            if test.passes(bounds[0][group], bounds[1][group], self.slots.least(0)) {
                next.inner.combine(members, |a, b| a | b);
            }
        }
        Ok(next)
    }
}
