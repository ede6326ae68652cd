//! The passes of a search for a plan. Each is one run of the engine, and all share the best plan so
//! far.
//!
//! 1. With a time limit, a very coarse pass over the family codes gives a plan to fall back on.
//! 2. Passes under a rising limit on the cost find a first good plan. In the `bound` model errors
//!    are not quantised, and that plan is optimal.
//! 3. In the other models a fine pass, in which errors that differ by a percent are told apart,
//!    looks for anything better. The best plan is often within a few percent of its target, so a
//!    coarser pass would let a plan that just misses it dominate one that meets it.
//! 4. If a proof is asked for and still lacking, a depth-first pass uses admissible bounds alone.
//!
//! How long rows wait depends on the *intake*, the ticks between the pairs that the finished plan
//! takes from the link, which a partial plan does not know. So step 3 divides the plans into ranges
//! of the intake, and charges each partial plan the least waiting of its range. It also takes each
//! schedule by itself, and the setting's own pairs apart from the other sources. A wider choice then
//! sees each plan among the same rivals as a narrower one does, and so is never worse.
//!
//! With `single_distance`, all of that is done for each distance in turn.

use super::children::{PassSettings, PlanPass};
use super::planner::Planner;
use super::problem::{ANY_INTAKE, Objective, PartialPlan, PlanOptions, PlanProblem, Sources};
use crate::control::Control;
use crate::error::refuse;
use crate::hardware::plan::{Plan, Setting};
use crate::search::engine::{Effort, Incumbents, Node, Pareto, Rises, descend, with_rising_limit};
use crate::search::steps::Searchable;
use crate::{Result, with_searchable};
use std::iter::successors;
use std::time::Instant;

/// The quantisation of step 1, in dropped bits: errors are told apart to a factor of 256.
const COARSE_BITS: u32 = 23;
/// The quantisation of step 2, outside the `bound` model: to a factor of 4.
const FIRST_BITS: u32 = 21;
/// The factors by which the limit rises in step 2. They are small at first, since the estimate is
/// usually close and the work grows quickly with the limit. Empirical.
const RISES: Rises =
    Rises::Fixed(&[1.15, 1.15, 1.15, 1.2, 1.2, 1.25, 1.3, 1.5, 2.0, 3.0, 10.0, 100.0]);
/// The quantisation of step 3: to under 1%. `benches/plan_losses.py` measures what that loses. With
/// 15 bits it lost up to 4% of the rate, and each bit fewer costs about a quarter more time.
const FINE_BITS: u32 = 13;
/// The quantisation of the last try, if step 2 has found no plan: to between 33% and 50%. Empirical.
const LAST_RESORT_BITS: u32 = 19;
/// The factor between the ends of a range of the intake. Empirical.
const INTAKE_RATIO: f64 = 6.0;
/// The last range starts about this many ticks above the link's interval. A plan seldom takes longer
/// for one pair, even with one stage at a time.
const SLOWEST_INTAKE: f64 = 100.0;
/// In step 3 the cost to go is rebuilt once the best cost falls below this share of the limit that
/// it was built for. Empirical.
const REBUILD_BELOW: f64 = 0.97;

/// The result of a search that found a plan.
#[derive(Debug)]
pub struct FoundPlan {
    pub plan: Plan,
    /// Its index in [`Sources::others`], if it starts from one of those.
    pub source: Option<usize>,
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
        sources: Sources,
        options: &PlanOptions,
        control: &Control,
    ) -> Result<Option<FoundPlan>> {
        let error = setting.source.channel.error();
        if error >= 0.5 {
            refuse!(
                "plan cannot distil an error of 1/2 or more, and this one is {error}. Is it a fidelity?"
            );
        }
        self.with_tables_ahead(control, || {
            self.find(setting, sources, options, StopAt::BestPlan, control)
        })
    }

    pub(super) fn find(
        &self,
        setting: &Setting,
        sources: Sources,
        options: &PlanOptions,
        stop_at: StopAt,
        control: &Control,
    ) -> Result<Option<FoundPlan>> {
        let Some(problem) = PlanProblem::new(self, setting, sources, options, control)? else {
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
        let (mut roots, mut best, mut optimal) = (problem.roots()?, Incumbents::new(false), true);
        // A start that already meets the target needs no level, which would only add to the cost.
        roots.retain(|root| {
            let may_meet = root.state.noise.error() < options.goal.target;
            !(may_meet && problem.try_as_answer(root.clone(), &mut best, control))
                && (root.state.totals.distance as usize) < problem.patch_noise.len()
        });
        let (timed, effort) = (control.until(deadline), Effort::default());
        let mut search = PlanSearch { problem, roots, stop_at, deadline, timed, effort };
        if !search.roots.is_empty() && options.max_levels > 0 {
            for distances in distance_sets {
                search.problem.distances = distances;
                optimal &= with_searchable!(self.model, model => Ok(search.run(model, &mut best)))?;
            }
        }
        control.check()?;
        let Some(answer) = best.answers.first() else { return Ok(None) };
        let (plan, source) = (search.problem.plan(answer, control)?, answer.state.source);
        let source = source.map(|index| index as usize);
        Ok(Some(FoundPlan { plan, source, optimal, effort: search.effort }))
    }
}

/// A search in progress.
struct PlanSearch<'a> {
    problem: PlanProblem<'a>,
    /// The plans with no levels, which miss the target.
    roots: Vec<Node<PartialPlan>>,
    stop_at: StopAt,
    deadline: Option<Instant>,
    /// The caller's control, which also stops at the deadline.
    timed: Control,
    /// The work of all passes so far.
    effort: Effort,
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
            let grace = self.timed.until_after_first_pass(self.deadline);
            let pass = PlanPass::new(model, &self.problem, settings, &grace);
            Pareto::coarse(&pass).run(&self.roots, best, &mut self.effort);
        }
        if self.stop_at == StopAt::AnyPlan {
            if best.answers.is_empty() {
                self.pass(model, PassSettings::quantised(FIRST_BITS), None, best);
            }
            return false;
        }

        let settings = PassSettings::quantised(if M::ERROR_ORDERS_STATES { 0 } else { FIRST_BITS });
        let (estimate, timed, mut is_proved) = (self.least_cost(), self.timed.clone(), false);
        with_rising_limit(estimate, RISES, best, &timed, |limit, best| {
            self.set_limit(limit, limit < f64::MAX);
            let before = self.effort.steps;
            is_proved = self.pass(model, settings, None, best);
            self.effort.steps - before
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
        self.roots.iter().for_each(|root| descend(&pass, root, best, &mut self.effort));
        timed.check().is_ok()
    }

    /// Step 3. Each pass looks only for plans that beat the best so far.
    fn refine<M: Searchable>(&mut self, model: &M, best: &mut Best) {
        // With no plan to beat, no cost prunes anything, and a fine pass would take very long.
        self.set_limit(f64::INFINITY, false);
        for schedule in self.problem.planner.schedule_choices() {
            for is_own in [true, false] {
                if best.answers.is_empty() {
                    let settings =
                        PassSettings { schedule, ..PassSettings::quantised(LAST_RESORT_BITS) };
                    self.pass(model, settings, Some(is_own), best);
                }
            }
        }
        if best.answers.is_empty() {
            return;
        }
        let mut limit = f64::INFINITY;
        for schedule in self.problem.planner.schedule_choices() {
            let settings = PassSettings { schedule, ..PassSettings::quantised(FINE_BITS) };
            for intakes in self.intake_ranges() {
                for is_own in [true, false] {
                    let ceiling = best.ceiling(0).min(f64::MAX);
                    if ceiling < REBUILD_BELOW * limit {
                        limit = ceiling;
                        self.set_limit(limit, limit < f64::MAX);
                    }
                    self.problem.intakes = intakes;
                    self.pass(model, settings, Some(is_own), best);
                }
            }
        }
        self.problem.intakes = ANY_INTAKE;
    }

    /// Ranges that cover every intake. The overhead does not depend on the intake, so for that
    /// objective nothing would prune the slow ranges, and there is just one.
    fn intake_ranges(&self) -> Vec<[f64; 2]> {
        let setting = self.problem.setting;
        if self.problem.options.objective == Objective::Overhead
            || !setting.accounting.counts_waiting()
        {
            return vec![ANY_INTAKE];
        }
        // A pair holds at least one qubit for one tick.
        let quickest = setting.pair_ticks.max(1.0 / setting.qubits);
        let ends = successors(Some(quickest * INTAKE_RATIO), |end| Some(end * INTAKE_RATIO))
            .take_while(|&end| end < setting.pair_ticks + SLOWEST_INTAKE);
        let ends: Vec<f64> = [0.0].into_iter().chain(ends).chain([f64::INFINITY]).collect();
        ends.windows(2).map(|range| [range[0], range[1]]).collect()
    }

    /// One breadth-first pass, from the setting's own pairs if `is_own`, from the other sources if
    /// not, or from all. Returns whether it provably missed no plan within the limit.
    fn pass<M: Searchable>(
        &mut self,
        model: &M,
        settings: PassSettings,
        is_own: Option<bool>,
        best: &mut Best,
    ) -> bool {
        let is_taken = |root: &&Node<PartialPlan>| {
            is_own.is_none_or(|is_own| root.state.source.is_none() == is_own)
        };
        let roots: Vec<_> = self.roots.iter().filter(is_taken).cloned().collect();
        let pass = PlanPass::new(model, &self.problem, settings, &self.timed);
        Pareto::quantised(&pass, settings.dropped_bits).run(&roots, best, &mut self.effort)
            && settings.dropped_bits == 0
    }

    /// Sets the limit on the cost, and builds the cost to go for it. With `bounds_volume`, that
    /// also prunes plans whose volume rules out a steady flow at such a rate. Without, plans need
    /// only fit.
    fn set_limit(&mut self, limit: f64, bounds_volume: bool) {
        let problem = &mut self.problem;
        problem.cost_limit = limit.min(f64::MAX);
        problem.bounds_volume = bounds_volume && problem.options.objective == Objective::Rate;
        let starts: Vec<u32> = self.roots.iter().map(|root| root.state.totals.distance).collect();
        problem.fitting.prepare(None, &problem.distances, &starts);
        if problem.bounds_volume {
            problem.flowing.prepare(Some(problem.cost_limit), &problem.distances, &starts);
        }
    }

    /// A little below the least cost that the cost to go allows, or infinity if it allows no plan.
    fn least_cost(&mut self) -> f64 {
        if !self.may_complete(f64::MAX) {
            return f64::INFINITY;
        }
        // A table for the period 0 is valid at every ceiling. Sixteen bisections of the logarithm
        // then leave an interval of half a percent.
        self.set_limit(0.0, true);
        let (mut low, mut high) = (1e-30_f64, 1e100);
        for _ in 0..16 {
            let middle = (low * high).sqrt();
            match self.may_complete(middle) {
                true => high = middle,
                false => low = middle,
            }
        }
        low
    }

    /// Whether the cost to go allows any plan within `ceiling`.
    fn may_complete(&self, ceiling: f64) -> bool {
        self.roots.iter().any(|root| self.problem.may_complete(&root.state, true, ceiling))
    }
}
