//! One search for a plan: its states, their cost, the bounds that prune them, and the test of an
//! answer.
//!
//! A partial plan is pruned if either of two lower bounds on its completions is above the ceiling.
//! [`PlanProblem::next_level_bound`] ignores the noise, and is always admissible. The cost to go
//! counts the levels that the noise still needs, and is admissible only in the `bound` model. A plan
//! may run as a steady flow or one stage at a time, so it is pruned only if both are ruled out.

use super::by_channel::{Allowance, ChannelCostToGo};
use super::cost_to_go::{NextCode, PlanCostToGo};
use super::planner::{CodeClass, Planner};
use crate::Result;
use crate::codes::Code;
use crate::control::Control;
use crate::error::choose;
use crate::hardware::accounting::{Exposure, LevelProfile, distance_for, distances};
use crate::hardware::patches::{BARE, INJECTED, patch_qubits};
use crate::hardware::plan::noise::IdleNoise;
use crate::hardware::plan::{PatchSource, Plan, PlanReport, ResourceTotals, Setting};
use crate::models::{Goal, RowNoise};
use crate::search::candidates::Candidates;
use crate::search::engine::{Incumbents, Node, State};
use std::time::Duration;

/// What the search optimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// The most outputs in a given time. The cost is the ticks between them.
    Rate,
    /// The fewest pairs from the link for each output.
    Overhead,
}

impl Objective {
    pub const NAMES: [(&str, Self); 2] = [("rate", Self::Rate), ("overhead", Self::Overhead)];

    pub fn named(name: &str) -> Result<Self> {
        choose("objective", name, &Self::NAMES)
    }
}

/// What a plan must achieve, and how hard to look for it.
#[derive(Clone, Copy, Debug)]
pub struct PlanOptions {
    pub goal: Goal,
    pub objective: Objective,
    pub max_levels: usize,
    /// Whether all levels must have the distance at which the pairs are delivered.
    pub single_distance: bool,
    /// Whether to go on until the plan is proved optimal.
    pub exhaustive: bool,
    /// After this long the search returns its best so far.
    pub time_limit: Option<Duration>,
}

/// The ways to a first logical pair that a search may choose from.
#[derive(Clone, Copy, Debug)]
pub struct Sources<'a> {
    /// Whether a plan may start from the setting's own pairs, and so from injection if they are bare.
    pub own: bool,
    pub others: &'a [PatchSource],
}

impl Sources<'_> {
    pub const OWN: Self = Self { own: true, others: &[] };
}

/// The first levels of a plan, reduced to what its later levels depend on.
#[derive(Clone, Copy, Debug)]
pub struct PartialPlan {
    /// The noise of a row of its outputs, with an estimate of the waiting.
    pub noise: RowNoise,
    pub totals: ResourceTotals,
    /// Always [`PlanProblem::cost`] of `totals`.
    pub cost: f64,
    /// Its index in [`Sources::others`], if it does not start from the setting's own pairs.
    pub source: Option<u32>,
}

impl State for PartialPlan {
    #[inline]
    fn cost(&self) -> f64 {
        self.cost
    }

    #[inline]
    fn size(&self) -> u32 {
        self.totals.least_qubits as u32
    }
}

/// The range of [`PlanProblem::intakes`] that holds every plan.
pub const ANY_INTAKE: [f64; 2] = [0.0, f64::INFINITY];

/// What all the passes of one search share. Only `distances` and the fields from `fitting` on
/// change, and only between passes.
pub struct PlanProblem<'a> {
    pub planner: &'a Planner,
    pub setting: &'a Setting,
    pub sources: Sources<'a>,
    pub options: &'a PlanOptions,
    pub classes: &'a [CodeClass],
    /// The profile of the class whose inputs take the least noise before its gates.
    pub least_waiting: Option<&'a LevelProfile>,
    /// The codes at the delivery distance, which say for all distances how channels are compared.
    pub candidates: &'a Candidates,
    /// The least distance at which pairs may be delivered: the first whose patch error is below the
    /// target.
    pub delivery: u32,
    /// The distances that a level may have, in rising order.
    pub all_distances: Vec<u32>,
    /// Those of them that the present passes try.
    pub distances: Vec<u32>,
    /// By distance, one unit of exposure.
    pub patch_noise: Vec<IdleNoise>,
    /// By distance, the noise of growth from it.
    growth_noise: Vec<IdleNoise>,
    /// The cost to go of plans that need only fit in the node.
    pub fitting: PlanCostToGo<'a>,
    /// That of plans whose steady flow is quick enough. It is read only if `bounds_volume`.
    pub flowing: PlanCostToGo<'a>,
    pub bounds_volume: bool,
    /// The cost to go by channel. If it is there, it takes the place of those two.
    pub by_channel: Option<ChannelCostToGo<'a>>,
    /// The least and the most ticks between the pairs that the finished plan takes from the link.
    pub intakes: [f64; 2],
    /// No plan that costs more is looked for. It is finite, so that an infinite cost is never
    /// within it.
    pub cost_limit: f64,
}

impl<'a> PlanProblem<'a> {
    /// Gives nothing if no patch is good enough to deliver a pair.
    pub fn new(
        planner: &'a Planner,
        setting: &'a Setting,
        sources: Sources<'a>,
        options: &'a PlanOptions,
        control: &Control,
    ) -> Result<Option<Self>> {
        let (accounting, target) = (&*setting.accounting, options.goal.target);
        let Some(delivery) = distance_for(accounting, target) else { return Ok(None) };
        let largest = accounting.largest_distance(target, setting.pair_ticks, options.exhaustive);
        // A level holds at least two patches.
        let is_usable =
            |&distance: &u32| distance <= largest && 2.0 * patch_qubits(distance) <= setting.qubits;
        let bare = setting.injection.filter(|_| sources.own).map(|_| BARE);
        let distances: Vec<u32> =
            bare.into_iter().chain(distances(accounting)).take_while(is_usable).collect();
        let largest = distances.last().map_or(INJECTED, |&last| last.max(INJECTED));
        let classes = planner.classes(control)?;
        // Exposures are not negative, so their bits sort as they do.
        let wait = |profile: &&LevelProfile| {
            accounting.least_exposure(profile, delivery, 1.0).before.to_bits()
        };
        let cost_to_go = || PlanCostToGo::new(setting, classes, target, delivery, largest);
        Ok(Some(Self {
            planner,
            setting,
            sources,
            options,
            least_waiting: classes.iter().map(|class| &class.profile).min_by_key(wait),
            classes,
            candidates: planner.candidates(0, delivery, control)?,
            delivery,
            all_distances: distances.clone(),
            distances,
            patch_noise: (0..=largest).map(|distance| setting.patch_noise(distance)).collect(),
            growth_noise: (0..=largest)
                .map(|from| setting.growth_noise([from, u32::MAX]))
                .collect(),
            fitting: cost_to_go(),
            flowing: cost_to_go(),
            bounds_volume: false,
            by_channel: None,
            intakes: ANY_INTAKE,
            cost_limit: f64::MAX,
        }))
    }

    /// Sets up [`Self::by_channel`] if it is not there and the model allows. `control` can stop the
    /// work of filling it in, now or later.
    pub fn use_channels(&mut self, control: &Control) {
        if self.by_channel.is_none() && self.planner.follows_channels() {
            let Self { planner, classes, setting, delivery, options, .. } = *self;
            self.by_channel = Some(ChannelCostToGo::new(
                &planner.ray_levels,
                classes,
                setting,
                options.goal.target,
                delivery,
                &self.all_distances,
                control.clone(),
            ));
        }
    }

    /// The plans with no level: one for each source.
    pub fn roots(&self) -> Result<Vec<Node<PartialPlan>>> {
        let own = self.sources.own.then_some(None);
        let root = |source| {
            let setting = self.setting_of(source)?;
            let (noise, totals) = (setting.first_noise(), setting.start());
            Ok(Node::root(PartialPlan { noise, totals, cost: self.cost(&totals), source }))
        };
        own.into_iter().chain((0..self.sources.others.len() as u32).map(Some)).map(root).collect()
    }

    fn setting_of(&self, source: Option<u32>) -> Result<Setting> {
        match source {
            Some(index) => self.setting.with_source(self.sources.others[index as usize]),
            None => Ok(self.setting.clone()),
        }
    }

    /// The objective. No further level lowers it, and it is proportional to the totals per pair.
    #[inline]
    pub fn cost(&self, totals: &ResourceTotals) -> f64 {
        match self.options.objective {
            Objective::Rate => self.setting.period(totals).0.max(totals.overhead * self.intakes[0]),
            Objective::Overhead => totals.overhead,
        }
    }

    /// `plan` after some further stages, which leave this noise and these totals.
    #[inline]
    pub fn extended(
        &self,
        plan: &PartialPlan,
        noise: RowNoise,
        totals: ResourceTotals,
    ) -> PartialPlan {
        PartialPlan { noise, totals, cost: self.cost(&totals), source: plan.source }
    }

    /// The part of the cost that a completion multiplies by its factor: in a steady flow, and if
    /// the stages run one at a time.
    #[inline]
    fn multiplied_costs(&self, totals: &ResourceTotals) -> [f64; 2] {
        if self.options.objective == Objective::Overhead {
            return [totals.overhead; 2];
        }
        let link = totals.overhead * self.setting.pair_ticks;
        let least = totals.overhead * self.intakes[0];
        [link.max(least), (link + totals.serial_ticks).max(least)]
    }

    /// What [`Self::by_channel`] is to hold the completions of `totals` to.
    #[inline]
    pub fn allowance(&self, totals: &ResourceTotals, ceiling: f64) -> Allowance {
        let [steady_cost, serial] = self.multiplied_costs(totals);
        let serial_cost = if self.setting.space.allows_serial { serial } else { f64::INFINITY };
        Allowance {
            ceiling,
            steady_cost,
            serial_cost,
            counts_volume: self.options.objective == Objective::Rate,
        }
    }

    /// Whether some completion of `plan` may stay within the limit with one stage at a time.
    #[inline]
    pub fn may_run_serially(&self, plan: &PartialPlan) -> bool {
        if let (Some(table), RowNoise::Pairs(channel)) = (&self.by_channel, &plan.noise) {
            let allowance = self.allowance(&plan.totals, self.cost_limit);
            return table.admits(
                &plan.totals,
                channel,
                Allowance { steady_cost: f64::INFINITY, ..allowance },
            );
        }
        let bin = self.fitting.bin_of(&plan.noise, plan.totals.outputs, NextCode::General);
        self.admits_serial(&plan.totals, NextCode::General, bin, self.cost_limit)
    }

    /// Whether some completion of `totals`, from this bin, may stay within `ceiling` with its
    /// stages run one at a time.
    #[inline]
    pub fn admits_serial(
        &self,
        totals: &ResourceTotals,
        next: NextCode,
        bin: usize,
        ceiling: f64,
    ) -> bool {
        let [_, serial] = self.multiplied_costs(totals);
        self.setting.space.allows_serial
            && serial <= ceiling
            && self.fitting.admits(totals, serial, next, bin, ceiling)
    }

    /// Whether one may do so in either way.
    #[inline]
    pub fn admits(
        &self,
        totals: &ResourceTotals,
        next: NextCode,
        bin: usize,
        ceiling: f64,
    ) -> bool {
        let [steady, _] = self.multiplied_costs(totals);
        if !self.bounds_volume {
            return self.fitting.admits(totals, steady, next, bin, ceiling);
        }
        self.flowing.admits(totals, steady, next, bin, ceiling)
            || self.admits_serial(totals, next, bin, ceiling)
    }

    /// The classes whose level could come next after `totals`, in a plan within `ceiling`.
    #[inline]
    pub fn promising_classes(
        &self,
        totals: &ResourceTotals,
        bin: usize,
        ceiling: f64,
    ) -> impl Iterator<Item = &'a CodeClass> {
        let must_flow =
            self.bounds_volume && !self.admits_serial(totals, NextCode::General, bin, ceiling);
        let table = if must_flow { &self.flowing } else { &self.fitting };
        table.promising_classes(totals, self.multiplied_costs(totals)[0], bin, ceiling)
    }

    /// The cost above which a plan is pruned.
    #[inline]
    pub fn ceiling(&self, best: &Incumbents<PartialPlan>) -> f64 {
        best.ceiling(0).min(self.cost_limit)
    }

    /// The noise of `plan` after any injection, and any growth, on the way to `distance`.
    #[inline]
    pub fn noise_at(&self, plan: &PartialPlan, distance: u32) -> RowNoise {
        let ResourceTotals { distance: from, outputs, .. } = plan.totals;
        let noise = self.setting.after_injection(plan.noise, outputs, [from, distance]);
        match distance > from.max(INJECTED) {
            true => self.setting.after_idle(noise, self.growth_noise[from as usize], outputs),
            false => noise,
        }
    }

    /// The least exposure of a level that takes the totals from `grown` to `after`. The final intake
    /// is in the present range, and no quicker than if this level were last.
    #[inline]
    pub fn exposure(
        &self,
        grown: &ResourceTotals,
        after: &ResourceTotals,
        code: &Code,
        profile: &LevelProfile,
    ) -> Exposure {
        let intake = self.intakes[0].max(self.setting.intake_ticks(after));
        let interval = intake * grown.overhead * grown.outputs;
        self.setting.accounting.exposure(code, profile, grown.distance, interval)
    }

    /// Whether a level at this distance may be the last. Growth from a smaller patch would itself
    /// miss the target, since its exposure is at least 1.
    #[inline]
    pub fn can_end_at(&self, distance: u32) -> bool {
        distance.max(INJECTED) >= self.delivery
    }

    /// The largest block error with which a last level could meet the target, if it takes rows of
    /// `width` pairs and keeps `k` of each column.
    #[inline]
    pub fn block_error_limit(&self, width: f64, k: f64) -> f64 {
        let block = if self.setting.capabilities.drops_grid { width * k } else { k };
        let is_on_all = self.setting.accounting.targets_all_outputs();
        self.options.goal.target * if is_on_all { block / (width * k) } else { block }
    }

    /// Admissible bounds on a plan with a further level: its least cost, and the least factor by
    /// which that level multiplies the cost. Both are infinite if no level fits.
    ///
    /// Some level must run at the delivery distance or above. So the pairs are grown to that, and
    /// given the best rate and the least volume of any code that fits there.
    #[inline]
    pub fn next_level_bound(&self, totals: &ResourceTotals) -> (f64, f64) {
        let setting = self.setting;
        let mut last = *totals;
        if !self.can_end_at(totals.distance) {
            // A later growth would share its serial time among more outputs, so none is counted.
            last = ResourceTotals {
                serial_ticks: totals.serial_ticks,
                ..setting.grown(last, self.delivery)
            };
        }
        let room = setting.room(&last);
        let level = self.planner.best_level(room);
        if room < 0.0 || level.ratio.is_infinite() {
            return (f64::INFINITY, f64::INFINITY);
        }
        let ticks = level.held_layers * setting.accounting.layer_ticks(last.distance);
        (self.cost(&setting.after_holding(last.scaled(level.ratio), ticks)), level.ratio)
    }

    /// Whether the cost to go allows a completion of `plan` within `ceiling`. With scalar noise, a
    /// `[2,1,2]` level is among the options only if it `allows_two_to_one`.
    #[inline]
    pub fn may_complete(&self, plan: &PartialPlan, allows_two_to_one: bool, ceiling: f64) -> bool {
        // A Bell-diagonal pair with no weight above 1/2 is not entangled, so nothing distils it.
        if matches!(plan.noise, RowNoise::Pairs(channel) if channel.0.iter().all(|&p| p <= 0.5)) {
            return false;
        }
        if let (Some(table), RowNoise::Pairs(channel)) = (&self.by_channel, &plan.noise) {
            return table.admits(&plan.totals, channel, self.allowance(&plan.totals, ceiling));
        }
        let admits = |next| {
            let bin = self.fitting.bin_of(&plan.noise, plan.totals.outputs, next);
            self.admits(&plan.totals, next, bin, ceiling)
        };
        admits(NextCode::General)
            || (allows_two_to_one && self.setting.has_scalar_noise() && admits(NextCode::TwoToOne))
    }

    /// Whether both bounds allow an extension of `plan` to beat `best`.
    #[inline]
    pub fn can_win(&self, plan: &PartialPlan, best: &Incumbents<PartialPlan>) -> bool {
        let ceiling = self.ceiling(best);
        self.may_complete(plan, matches!(plan.noise, RowNoise::Pairs(_)), ceiling)
            && self.next_level_bound(&plan.totals).0 <= ceiling
    }

    /// The plan that ends with the levels of `node`.
    pub fn plan(&self, node: &Node<PartialPlan>, control: &Control) -> Result<Plan> {
        let level = |label| self.planner.level(label, control);
        let levels = node.choices().into_iter().map(level).collect::<Result<Vec<_>>>()?;
        let setting = self.setting_of(node.state.source)?;
        let reached = levels.last().map_or(setting.first_distance(), |level| level.distance);
        let final_distance = reached.max(self.delivery);
        Ok(Plan { setting, levels, final_distance })
    }

    /// Evaluates the plan of `node` in full, and returns whether it fits and meets the target. If
    /// it fits, it is offered to `found` with its true cost, as an answer or as a miss.
    pub fn try_as_answer(
        &self,
        mut node: Node<PartialPlan>,
        found: &mut Incumbents<PartialPlan>,
        control: &Control,
    ) -> bool {
        let goal = &self.options.goal;
        let solved = self.plan(&node, control).and_then(|plan| {
            let report = plan.solve(goal.metric.detail(), control)?;
            Ok((plan.error_in(goal.metric, &report), report))
        });
        let fits = |(_, report): &(f64, PlanReport)| self.setting.room(&report.last.totals) >= 0.0;
        let Some((error, report)) = solved.ok().filter(fits) else { return false };
        node.state.totals = report.last.totals;
        node.state.cost = match self.options.objective {
            Objective::Rate => report.period,
            Objective::Overhead => report.last.totals.overhead,
        };
        found.offer_evaluated(node, error, goal.admits(error))
    }
}
