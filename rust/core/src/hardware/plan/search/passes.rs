//! The passes of a search for a plan. Each is one run of the engine, and all share the best plan so
//! far.
//!
//! 1. With a time limit, a very coarse pass over the family codes gives a plan to fall back on.
//! 2. Passes under a rising limit on the cost find a first good plan. In the `bound` model errors
//!    are not quantised, and that plan is optimal.
//! 3. In the other models, passes with finer and finer quantisation improve on it, while they stay
//!    quick.
//! 4. If a proof is asked for and still lacking, a depth-first pass uses admissible bounds alone.
//!
//! With `single_distance`, all of that is done for each distance in turn.

use super::children::{PassSettings, PlanPass};
use super::planner::Planner;
use super::problem::{Objective, PartialPlan, PlanOptions, PlanProblem};
use crate::control::Control;
use crate::error::refuse;
use crate::hardware::plan::{Plan, Setting};
use crate::search::engine::{Effort, Incumbents, Node, Pareto, Rises, descend, with_rising_limit};
use crate::search::steps::Searchable;
use crate::{Result, with_searchable};
use std::time::Instant;

/// The quantisation of step 1, in dropped bits: errors are told apart to a factor of 256.
const COARSE_BITS: u32 = 23;
/// The quantisation of step 2, outside the `bound` model: to a factor of 16.
const FIRST_BITS: u32 = 22;
/// The factors by which the limit rises in step 2. They are small at first, since the estimate is
/// usually close and the work grows quickly with the limit. Empirical.
const RISES: Rises =
    Rises::Fixed(&[1.15, 1.15, 1.15, 1.2, 1.2, 1.25, 1.3, 1.5, 2.0, 3.0, 10.0, 100.0]);
/// The passes of step 3: the dropped bits of each, and the most work that the pass before it may
/// have taken. Empirical.
const REFINEMENTS: [(u32, u64); 4] = [(20, u64::MAX), (19, 50_000), (17, 12_000), (0, 12_000)];
/// In that work, expanding a state counts as this many steps. Empirical.
const STEPS_PER_STATE: u64 = 4;
/// In step 3 the cost to go is rebuilt once the best cost falls below this share of the limit that
/// it was built for. Empirical.
const REBUILD_BELOW: f64 = 0.97;
/// A faster plan is assumed to have at least this share of the best plan's ticks between the pairs
/// that it takes. It is a heuristic, with an empirical value, and prunes plans that are faster
/// still.
const INTAKE_SHARE: f64 = 0.7;

/// The result of a search that found a plan.
#[derive(Debug)]
pub struct FoundPlan {
    pub plan: Plan,
    /// Whether it is proved that no plan in the space searched is better.
    pub optimal: bool,
    pub effort: Effort,
}

/// When a search stops.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StopAt {
    /// As soon as a coarse pass has found any plan.
    AnyPlan,
    BestPlan,
}

impl Planner {
    /// The best plan, or nothing if none is found. [`Self::advice`] can then say why. `setting`
    /// must have this planner's accounting and model.
    pub fn search(
        &self,
        setting: &Setting,
        options: &PlanOptions,
        control: &Control,
    ) -> Result<Option<FoundPlan>> {
        let error = setting.source.channel.error();
        if error >= 0.5 {
            refuse!(
                "plan cannot distil an error of 1/2 or more, and this one is {error}. Is it a fidelity?"
            );
        }
        self.with_tables_ahead(control, || self.find(setting, options, StopAt::BestPlan, control))
    }

    pub(super) fn find(
        &self,
        setting: &Setting,
        options: &PlanOptions,
        stop_at: StopAt,
        control: &Control,
    ) -> Result<Option<FoundPlan>> {
        let Some(problem) = PlanProblem::new(self, setting, options, control)? else {
            return Ok(None);
        };
        let distance_sets: Vec<Vec<u32>> = match options.single_distance {
            true => problem
                .distances
                .iter()
                .filter(|&&d| d >= problem.delivery)
                .map(|&d| vec![d])
                .collect(),
            false => vec![problem.distances.clone()],
        };
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let root = Node::root(problem.partial_plan(setting.first_noise(), setting.start()));
        let (mut best, mut optimal) = (Incumbents::new(false), true);
        // If the input already meets the target, any level would only add to the cost.
        let needs_levels = !problem.try_as_answer(root.clone(), &mut best, control);
        let (timed, effort) = (control.until(deadline), Effort::default());
        let mut search =
            PlanSearch { problem, root, stop_at, deadline, timed, effort, last_work: 0 };
        if needs_levels && options.max_levels > 0 {
            for distances in distance_sets {
                search.problem.distances = distances;
                optimal &= with_searchable!(self.model, model => Ok(search.run(model, &mut best)))?;
            }
        }
        control.check()?;
        let plan =
            best.answers.first().map(|node| search.problem.plan(node, control)).transpose()?;
        Ok(plan.map(|plan| FoundPlan { plan, optimal, effort: search.effort }))
    }
}

/// A search in progress.
struct PlanSearch<'a> {
    problem: PlanProblem<'a>,
    /// The plan with no levels.
    root: Node<PartialPlan>,
    stop_at: StopAt,
    deadline: Option<Instant>,
    /// The caller's control, which also stops at the deadline.
    timed: Control,
    /// The work of all passes so far.
    effort: Effort,
    /// The work of the last pass, in steps.
    last_work: u64,
}

type Best = Incumbents<PartialPlan>;

impl PlanSearch<'_> {
    /// The four steps, for the problem's distances. Returns whether `best` is proved optimal among
    /// those.
    fn run<M: Searchable>(&mut self, model: &M, best: &mut Best) -> bool {
        self.set_limit(f64::INFINITY, false);
        if self.deadline.is_some() || self.stop_at == StopAt::AnyPlan {
            let settings = PassSettings {
                families_only: M::READS_TABLES,
                ..PassSettings::quantised(COARSE_BITS)
            };
            let grace = self.timed.with_grace(self.deadline);
            let pass = PlanPass::new(model, &self.problem, settings, &grace);
            Pareto::coarse(&pass).run(&self.root, best, &mut self.effort);
        }
        if self.stop_at == StopAt::AnyPlan {
            if best.answers.is_empty() {
                self.pass(model, PassSettings::quantised(FIRST_BITS), best);
            }
            return false;
        }

        let settings = PassSettings::quantised(if M::ERROR_ORDERS_STATES { 0 } else { FIRST_BITS });
        let (estimate, timed, mut is_proved) = (self.least_cost(), self.timed.clone(), false);
        with_rising_limit(estimate, RISES, best, &timed, |limit, best| {
            self.set_limit(limit, limit < f64::MAX);
            is_proved = self.pass(model, settings, best);
            self.last_work
        });

        if !M::ERROR_ORDERS_STATES {
            self.refine(model, best);
        }

        if is_proved || !self.problem.options.exhaustive {
            return is_proved;
        }
        // The cost to go is admissible only where the error orders the states.
        let settings = PassSettings { ignores_noise: !M::ERROR_ORDERS_STATES, ..settings };
        self.set_limit(f64::INFINITY, false);
        let pass = PlanPass::new(model, &self.problem, settings, &timed);
        descend(&pass, &self.root, best, &mut self.effort);
        timed.check().is_ok()
    }

    /// Step 3. Each pass looks only for plans that beat the best so far.
    fn refine<M: Searchable>(&mut self, model: &M, best: &mut Best) {
        let mut limit = f64::INFINITY;
        for (dropped_bits, most_work) in REFINEMENTS {
            if self.last_work > most_work || self.timed.check().is_err() {
                return;
            }
            let ceiling = best.ceiling(0).min(f64::MAX);
            if ceiling < REBUILD_BELOW * limit {
                limit = ceiling;
                // If the best plan runs one stage at a time, a better one may too, and then its
                // volume does not bound its period.
                let is_steady_flow = best.answers.first().is_some_and(|answer| {
                    let totals = &answer.state.totals;
                    totals.volume <= limit * (self.problem.setting.qubits - totals.reserved_qubits)
                });
                self.set_limit(limit, is_steady_flow);
            }
            let least_intake = if dropped_bits > 0 { self.likely_intake(best) } else { 0.0 };
            self.pass(
                model,
                PassSettings { least_intake, ..PassSettings::quantised(dropped_bits) },
                best,
            );
        }
    }

    /// One breadth-first pass. Returns whether it provably missed no plan within the limit.
    fn pass<M: Searchable>(&mut self, model: &M, settings: PassSettings, best: &mut Best) -> bool {
        let (pass, before) =
            (PlanPass::new(model, &self.problem, settings, &self.timed), self.effort);
        let is_complete = Pareto::fine(&pass).run(&self.root, best, &mut self.effort);
        self.last_work =
            self.effort.steps - before.steps + STEPS_PER_STATE * (self.effort.nodes - before.nodes);
        is_complete && settings.dropped_bits == 0
    }

    /// Sets the limit on the cost, and builds the cost to go for it. With `bounds_volume`, that
    /// also prunes plans whose volume rules out a steady flow at such a rate. Without, plans need
    /// only fit.
    fn set_limit(&mut self, limit: f64, bounds_volume: bool) {
        let problem = &mut self.problem;
        problem.cost_limit = limit.min(f64::MAX);
        let has_period = bounds_volume && problem.options.objective == Objective::Rate;
        problem.cost_to_go.prepare(has_period.then_some(problem.cost_limit), &problem.distances);
    }

    /// A little below the least cost that the cost to go allows, or infinity if it allows no plan.
    fn least_cost(&mut self) -> f64 {
        if !self.problem.may_complete(&self.root.state, true, f64::MAX) {
            return f64::INFINITY;
        }
        // A table for the period 0 is valid at every ceiling. Sixteen bisections of the logarithm
        // then leave an interval of half a percent.
        self.set_limit(0.0, true);
        let (mut low, mut high) = (1e-30_f64, 1e100);
        for _ in 0..16 {
            let middle = (low * high).sqrt();
            match self.problem.may_complete(&self.root.state, true, middle) {
                true => high = middle,
                false => low = middle,
            }
        }
        low
    }

    /// A guess at [`PassSettings::least_intake`], from the best plan or else the nearest miss.
    fn likely_intake(&self, best: &Best) -> f64 {
        let guide = best.answers.first().or(best.nearest_miss.as_ref().map(|miss| &miss.1));
        let share =
            if self.problem.options.objective == Objective::Rate { INTAKE_SHARE } else { 1.0 };
        guide.map_or(0.0, |node| share * self.problem.setting.intake_ticks(&node.state.totals))
    }
}
