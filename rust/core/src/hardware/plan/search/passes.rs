//! The passes of a search for a plan. Each is one run of the engine, and all share the best plan so
//! far.
//!
//! 1. With a time limit, a very coarse pass over the family codes gives a plan to fall back on.
//! 2. Passes under a rising limit on the cost find a first good plan. In the `bound` model errors
//!    are not quantised, and that plan is optimal.
//! 3. In the other models a fine pass looks for anything better. The best plan is often within a few
//!    percent of its target, so a coarse pass lets a plan that just misses it dominate one that
//!    meets it.
//! 4. A still finer pass, over only the codes with the n and k of those in the best plan, settles
//!    its source, distances, schedules and orientations.
//! 5. If a proof is asked for and still lacking, a depth-first pass uses admissible bounds alone.
//!
//! How long rows wait depends on the *intake*, the ticks between the pairs that the finished plan
//! takes from the link, which a partial plan does not know. So steps 3 and 4 divide the plans into
//! ranges of the intake, and charge each partial plan the least waiting of its range. They also take
//! the setting's own pairs apart from the other sources, so that neither can hide the other's plans.
//!
//! With `single_distance`, all of that is done for each distance in turn. The largest comes first,
//! since the smallest often have no plan, which is slow to find out with no plan to beat.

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

// A pass that drops b bits tells errors near 1e-7 apart to a factor of about 2^(2^(b - 20)), and
// larger errors more finely. `benches/plan_losses.py` measures what these choices lose.

/// The quantisation of step 1: to a factor of 256.
const COARSE_BITS: u32 = 23;
/// That of step 2, outside the `bound` model: to a factor of 4.
const FIRST_BITS: u32 = 21;
/// That of the last try, if step 2 has found no plan: to a factor of 2.
const LAST_RESORT_BITS: u32 = 20;
/// That of step 3: to 2%.
const FINE_BITS: u32 = 15;
/// From the other sources, which multiply the states, step 3 drops one more bit for each of these
/// that the states of step 2's last pass exceed. With a third bit, some lost 6% of their rate.
const MANY_STATES: [u64; 2] = [400, 800];
/// That of step 4: to 1%.
const FINEST_BITS: u32 = 14;
/// The factors by which the limit rises in step 2. They are small at first, since the estimate is
/// usually close and the work grows quickly with the limit. Empirical.
const RISES: Rises =
    Rises::Fixed(&[1.15, 1.15, 1.15, 1.2, 1.2, 1.25, 1.3, 1.5, 2.0, 3.0, 10.0, 100.0]);
/// The same with the cost to go by channel, which is not rebuilt for a new limit. Empirical.
const CLOSE_RISES: Rises = Rises::DoublingWork { least: 1.12, reach: 30.0 };
/// [`PassSettings::patch_tolerance`], as a share of the differences that dominance cannot see.
/// Empirical.
const PATCH_TOLERANCE: f64 = 0.125;
/// Quicker intakes than this many ticks are not told apart. The waiting that they add to the first
/// levels is small beside the noise of gates and growth. Empirical.
const QUICK_INTAKE: f64 = 0.1;
/// The factor between the ends of a range of the intake. Empirical.
const INTAKE_RATIO: f64 = 6.0;
/// The last range starts about this many ticks above the link's interval. A plan seldom takes longer
/// for one pair, even with one stage at a time.
const SLOWEST_INTAKE: f64 = 100.0;
/// In steps 3 and 4 the limit is lowered once the best cost falls below this share of it, which may
/// rebuild the cost to go. Empirical.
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
                .rev()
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
    /// The five steps, for the problem's distances. Returns whether `best` is proved optimal among
    /// those.
    fn run<M: Searchable>(&mut self, model: &M, best: &mut Best) -> bool {
        let timed = self.timed.clone();
        let families = PassSettings { families_only: M::READS_TABLES, ..PassSettings::default() };
        if self.deadline.is_some() {
            // The cost to go by channel reads every code's table, so this pass does without it.
            let by_channel = self.problem.by_channel.take();
            self.set_limit(f64::INFINITY, false);
            let grace = timed.until_after_first_pass(self.deadline);
            let pass = PlanPass::new(model, &self.problem, families, &grace);
            Pareto::coarse(&pass).run(&self.roots, best, &mut self.effort);
            self.problem.by_channel = by_channel;
        }
        self.problem.use_channels(&timed);
        self.set_limit(f64::INFINITY, false);
        if self.stop_at == StopAt::AnyPlan {
            for (bits, settings) in [(COARSE_BITS, families), (FIRST_BITS, PassSettings::default())]
            {
                if best.answers.is_empty() {
                    self.pass(model, bits, settings, best);
                }
            }
            return false;
        }

        let bits = if M::ERROR_ORDERS_STATES { 0 } else { FIRST_BITS };
        let rises = if self.problem.by_channel.is_some() { CLOSE_RISES } else { RISES };
        let (estimate, mut is_proved, mut states) = (self.least_cost(), false, 0);
        with_rising_limit(estimate, rises, best, &timed, |limit, best| {
            self.set_limit(limit, limit < f64::MAX);
            let before = self.effort;
            is_proved = self.pass(model, bits, PassSettings::default(), best);
            states = self.effort.nodes - before.nodes;
            self.effort.steps - before.steps
        });

        if !M::ERROR_ORDERS_STATES {
            self.refine(model, states, best);
        }

        if is_proved || !self.problem.options.exhaustive {
            return is_proved;
        }
        // The cost to go is admissible only where the error orders the states.
        let settings =
            PassSettings { ignores_noise: !M::ERROR_ORDERS_STATES, ..PassSettings::default() };
        let by_channel = self.problem.by_channel.take();
        self.set_limit(f64::INFINITY, false);
        let pass = PlanPass::new(model, &self.problem, settings, &timed);
        self.roots.iter().for_each(|root| descend(&pass, root, best, &mut self.effort));
        self.problem.by_channel = by_channel;
        timed.check().is_ok()
    }

    /// Steps 3 and 4, after a last pass of step 2 with so many `states`.
    fn refine<M: Searchable>(&mut self, model: &M, states: u64, best: &mut Best) {
        // With no plan to beat, no cost prunes anything, and a fine pass would take very long.
        if best.answers.is_empty() {
            self.set_limit(f64::INFINITY, false);
            self.pass(model, LAST_RESORT_BITS, PassSettings::default(), best);
        }
        if best.answers.is_empty() {
            return;
        }
        let more_bits = MANY_STATES.iter().filter(|&&many| states > many).count() as u32;
        // Step 4 also comes first, since a better plan to beat makes step 3 far quicker.
        let sizes = self.sizes(best);
        self.improve(model, [FINEST_BITS; 2], Some(&sizes), best);
        self.improve(model, [FINE_BITS + more_bits, FINE_BITS], None, best);
        let new_sizes = self.sizes(best);
        if new_sizes.iter().any(|size| !sizes.contains(size)) {
            self.improve(model, [FINEST_BITS; 2], Some(&new_sizes), best);
        }
    }

    /// The n and k of each code in the best plan, and those of `[2,1,2]`.
    fn sizes(&self, best: &Best) -> Vec<[f64; 2]> {
        let labels = best.answers.iter().flat_map(Node::choices);
        let levels = labels.flat_map(|label| self.problem.planner.level(label, &self.timed));
        levels.map(|level| [level.profile.n, level.profile.k]).chain([[2.0, 1.0]]).collect()
    }

    /// Looks for a plan that beats `best`, in each range of the intake, with any codes or with those
    /// of these `sizes`. `dropped_bits` is for the other sources, and then for the setting's own pairs.
    fn improve<M: Searchable>(
        &mut self,
        model: &M,
        dropped_bits: [u32; 2],
        sizes: Option<&[[f64; 2]]>,
        best: &mut Best,
    ) {
        let ranges = self.intake_ranges();
        let parts: (Vec<_>, Vec<_>) =
            self.roots.iter().cloned().partition(|root| root.state.source.is_some());
        for (roots, bits) in [parts.0, parts.1].into_iter().zip(dropped_bits) {
            for &intakes in ranges.iter().filter(|_| !roots.is_empty()) {
                let (ceiling, limit) = (best.ceiling(0), self.problem.cost_limit);
                if !(REBUILD_BELOW * limit..=limit).contains(&ceiling) {
                    self.set_limit(ceiling, true);
                }
                self.problem.intakes = intakes;
                self.pass_from(
                    &roots,
                    model,
                    bits,
                    PassSettings { sizes, ..PassSettings::default() },
                    best,
                );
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
        let quickest = setting.pair_ticks.max(QUICK_INTAKE);
        let ends = successors(Some(quickest * INTAKE_RATIO), |end| Some(end * INTAKE_RATIO))
            .take_while(|&end| end < setting.pair_ticks + SLOWEST_INTAKE);
        let ends: Vec<f64> = [0.0].into_iter().chain(ends).chain([f64::INFINITY]).collect();
        ends.windows(2).map(|range| [range[0], range[1]]).collect()
    }

    /// One breadth-first pass from every root. Returns whether it provably missed no plan within the
    /// limit.
    fn pass<M: Searchable>(
        &mut self,
        model: &M,
        dropped_bits: u32,
        settings: PassSettings,
        best: &mut Best,
    ) -> bool {
        self.pass_from(&self.roots.clone(), model, dropped_bits, settings, best)
    }

    fn pass_from<M: Searchable>(
        &mut self,
        roots: &[Node<PartialPlan>],
        model: &M,
        dropped_bits: u32,
        settings: PassSettings,
        best: &mut Best,
    ) -> bool {
        let resolution = (f64::from(dropped_bits) - 20.0).exp2();
        let settings =
            PassSettings { patch_tolerance: PATCH_TOLERANCE * resolution.min(2.0), ..settings };
        let pass = PlanPass::new(model, &self.problem, settings, &self.timed);
        Pareto::quantised(&pass, dropped_bits).run(roots, best, &mut self.effort)
    }

    /// Sets the limit on the cost, and builds the cost to go for it. With `bounds_volume`, that
    /// also prunes plans whose volume rules out a steady flow at such a rate. Without, plans need
    /// only fit.
    fn set_limit(&mut self, limit: f64, bounds_volume: bool) {
        let problem = &mut self.problem;
        problem.cost_limit = limit.min(f64::MAX);
        problem.bounds_volume = bounds_volume && problem.options.objective == Objective::Rate;
        // The cost to go by channel serves every limit.
        if problem.by_channel.is_some() {
            return;
        }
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
