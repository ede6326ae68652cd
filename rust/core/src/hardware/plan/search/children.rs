//! The expansion of a partial plan: every next level, as a distance and a code.
//!
//! The work goes from cheap tests to costly ones, with one function for each step:
//!
//! 1. [`PlanPass::add_children`] grows the pairs to each distance, and skips those that the bounds
//!    rule out.
//! 2. [`PlanPass::codes_to_try`] lists the codes that the cost to go allows there.
//! 3. [`Screen`] tries each on perfect patches.
//! 4. [`PlanPass::limits`] works out from a code's totals alone, as if no check failed, whether it
//!    could be the last level or be followed by another.
//! 5. [`PlanPass::try_codes`] adds the noise of waiting, and has the model estimate the level. The
//!    shared filter in [`crate::search::children`] then sorts the results.

use super::by_channel::Roles;
use super::cost_to_go::NextCode;
use super::planner::{CodeClass, MANY_CHECKS, PlanCode, level_label};
use super::problem::{PartialPlan, PlanProblem};
use super::screen::Screen;
use crate::Result;
use crate::control::Control;
use crate::hardware::accounting::LevelProfile;
use crate::hardware::plan::noise::{IdleNoise, as_channel};
use crate::models::RowNoise;
use crate::search::children::{ChildLimits, Extension, NEVER, Parent};
use crate::search::engine::{Expansion, Incumbents, Node, SLACK};
use crate::search::steps::{LevelEstimate, Searchable, Steps};
use std::marker::PhantomData;

/// Waiting is left out of an estimate if its error is below this share of the smallest part of the
/// noise. All codes can then share one set of sums. It is a heuristic, well within the 1% to which
/// those sums are truncated.
const NEGLIGIBLE: f64 = 1e-3;

/// How one pass trades time for thoroughness.
#[derive(Clone, Copy, Default)]
pub struct PassSettings<'a> {
    /// A code is tried on no larger patches, once its patches add less than this share to its noise.
    pub patch_tolerance: f64,
    /// Whether only the codes with closed forms are tried, so that no table is built.
    pub families_only: bool,
    /// If it is given, only codes with one of these n and k are tried.
    pub sizes: Option<&'a [[f64; 2]]>,
    /// Whether the noise is neither tracked nor used to prune. Every level is then taken to lose
    /// nothing, and every plan that might win is evaluated in full.
    pub ignores_noise: bool,
}

/// Makes the children of partial plans in one pass, in the model `M`.
pub struct PlanPass<'a, M> {
    pub problem: &'a PlanProblem<'a>,
    pub settings: PassSettings<'a>,
    pub control: &'a Control,
    model: PhantomData<M>,
}

/// The rows that the next level takes in.
struct LevelInput {
    /// The parent, grown to the level's distance.
    plan: PartialPlan,
    /// The bin of its error, if the cost to go is by error.
    bin: Option<usize>,
    /// How many more rows fit.
    room: f64,
    /// With scalar noise, `[2,1,2]` levels must come before all others.
    allows_two_to_one: bool,
    /// Whether `max_levels` allows a level after this one.
    allows_more_levels: bool,
}

impl<'a, M: Searchable> PlanPass<'a, M> {
    pub fn new(
        _: &M,
        problem: &'a PlanProblem<'a>,
        settings: PassSettings<'a>,
        control: &'a Control,
    ) -> Self {
        Self { problem, settings, control, model: PhantomData }
    }

    /// Adds to `out` the children of `node` at each of `distances`, which must rise. It fails only
    /// if the search must stop.
    pub fn add_children(
        &self,
        node: &Node<PartialPlan>,
        distances: &[u32],
        best: &Incumbents<PartialPlan>,
        keep: impl Fn(&PartialPlan) -> bool,
        out: &mut Expansion<PartialPlan>,
    ) -> Result<()> {
        let (problem, setting) = (self.problem, self.problem.setting);
        let mut parent =
            Parent::new(node, |child| problem.can_win(child, best) && keep(child), out);
        let mut screen =
            Screen::new(problem, node.state.totals, self.settings.patch_tolerance, self.control);
        for &distance in distances.iter().take_while(|_| !self.control.is_interrupted()) {
            let ceiling = problem.ceiling(best).min(parent.out.found.ceiling(0));
            let totals = setting.grown(node.state.totals, distance);
            if problem.next_level_bound(&totals).0 > ceiling {
                // From the delivery distance on, the bound only rises. Below it the bound counts a
                // second growth, so a larger distance may still pass.
                if problem.can_end_at(distance) {
                    break;
                }
                continue;
            }
            let noise = problem.noise_at(&node.state, distance);
            let plan = problem.extended(&node.state, noise, totals);
            let allows_two_to_one = node.levels == 0 || matches!(noise, RowNoise::Pairs(_));
            if self.settings.ignores_noise
                || problem.may_complete(&plan, allows_two_to_one, ceiling)
            {
                let bin = || problem.fitting.bin_of(&noise, totals.outputs, NextCode::General);
                let input = LevelInput {
                    plan,
                    bin: problem.by_channel.is_none().then(bin),
                    room: setting.room(&totals),
                    allows_two_to_one,
                    allows_more_levels: node.levels as usize + 1 < problem.options.max_levels,
                };
                self.try_codes(&input, ceiling, &mut screen, &mut parent)?;
            }
        }
        Ok(())
    }

    /// The codes that fit, that this pass allows, and whose class the cost to go does not rule out.
    #[inline]
    fn codes_to_try(&self, input: &LevelInput, ceiling: f64) -> Result<Vec<(&'a PlanCode, Roles)>> {
        let (problem, settings) = (self.problem, self.settings);
        let PartialPlan { noise, totals, cost, .. } = &input.plan;
        let mut codes = Vec::new();
        let mut add = |class: &'a CodeClass, roles: Roles| {
            let LevelProfile { n, k, peak, .. } = class.profile;
            if peak - 1.0 > input.room
                || cost * n > ceiling * k * SLACK
                || settings.sizes.is_some_and(|sizes| !sizes.contains(&[n, k]))
            {
                return;
            }
            let allowed = class.codes.iter().filter(|code| {
                code.waiting_rows <= input.room
                    && (!code.repeats_batch || settings.sizes.is_some() || settings.ignores_noise)
                    && (code.is_family || !settings.families_only)
                    && (input.allows_two_to_one || !code.keeps_channel)
            });
            codes.extend(allowed.map(|code| (code, roles)));
        };
        if settings.ignores_noise {
            problem.classes.iter().for_each(|class| add(class, Roles::ANY));
        } else if let Some(bin) = input.bin {
            problem
                .promising_classes(totals, bin, ceiling)
                .for_each(|class| add(class, Roles::ANY));
        } else if let (Some(table), Some(profile)) = (&problem.by_channel, problem.least_waiting) {
            // The table is asked about the pairs after the shortest wait that any code has.
            let (setting, distance) = (problem.setting, totals.distance);
            let interval =
                problem.intakes[0].max(setting.pair_ticks) * totals.overhead * totals.outputs;
            let wait = setting.accounting.least_exposure(profile, distance, interval).before;
            let waited =
                problem.patch_noise[distance as usize].times(wait).on_channel(as_channel(noise));
            let next = table.next_levels(totals, &waited, problem.allowance(totals, ceiling))?;
            next.classes().for_each(|(class, roles)| add(&problem.classes[class], roles));
        }
        Ok(codes)
    }

    /// The child if no check fails, and the limits on the real children. Nothing, if the code can
    /// neither end a plan nor lead to one within `ceiling`.
    ///
    /// `exceeds` says whether the code's lightest undetected errors alone are above a given block
    /// error.
    #[inline]
    fn limits(
        &self,
        input: &LevelInput,
        code: &PlanCode,
        profile: &LevelProfile,
        ceiling: f64,
        may_continue: bool,
        exceeds: impl Fn(f64) -> bool,
    ) -> Option<(PartialPlan, ChildLimits)> {
        let (problem, grown) = (self.problem, &input.plan.totals);
        let totals = problem.setting.distilled(*grown, profile);
        if problem.setting.intake_ticks(&totals) > problem.intakes[1] {
            return None;
        }
        // Both tests on the noise below go by one number, which says too little about a channel.
        let prunes_by_noise = !self.settings.ignores_noise && !code.keeps_channel;
        if let Some(bin) = input.bin.filter(|_| prunes_by_noise) {
            let (bin, loss) = problem.fitting.after_level(grown.distance, code.class, bin);
            if !problem.admits(&totals.scaled(loss), NextCode::General, bin, ceiling) {
                return None;
            }
        }
        let lossless = problem.extended(&input.plan, input.plan.noise, totals);
        let (least_cost, least_factor) = problem.next_level_bound(&totals);
        let can_continue = may_continue && least_cost <= ceiling;
        let error_limit = problem.block_error_limit(grown.outputs, profile.k) * SLACK;
        let can_end = problem.can_end_at(grown.distance)
            && lossless.cost <= ceiling
            && !(prunes_by_noise && exceeds(error_limit));
        let limits = ChildLimits {
            base_cost: lossless.cost,
            answer_error: if can_end { error_limit } else { NEVER },
            answer_cost: ceiling,
            continue_cost: if can_continue { ceiling / least_factor } else { NEVER },
        };
        (can_end || can_continue).then_some((lossless, limits))
    }

    /// Gives `parent` the children at one distance.
    fn try_codes(
        &self,
        input: &LevelInput,
        mut ceiling: f64,
        screen: &mut Screen,
        parent: &mut Parent<PartialPlan, impl Fn(&PartialPlan) -> bool>,
    ) -> Result<()> {
        let Self { problem, settings, control, .. } = *self;
        let (setting, PartialPlan { noise, totals: grown, cost, .. }) =
            (problem.setting, input.plan);
        let (distance, width) = (grown.distance, grown.outputs);
        let patch_noise = problem.patch_noise[distance as usize];
        let steps_from =
            |noise: RowNoise, longest| M::steps(&noise, width as u64, longest, control);
        let row_noise =
            if setting.has_scalar_noise() { RowNoise::Block(noise.error()) } else { noise };
        let without_waiting = steps_from(row_noise, usize::MAX);
        let negligible = match noise {
            _ if !M::READS_TABLES => 0.0,
            RowNoise::Pairs(channel) => NEGLIGIBLE * channel.0.into_iter().fold(1.0, f64::min),
            RowNoise::Block(error) => NEGLIGIBLE * (error / width),
        };

        for (code, Roles { may_continue, may_end }) in self.codes_to_try(input, ceiling)? {
            if cost * code.ratio > ceiling {
                continue;
            }
            let candidates = problem.planner.candidates(code.schedule, distance, control)?;
            let entry = &candidates.entries[code.entry];
            let profile = problem.planner.profile(code.schedule, code.entry, control)?;
            if screen.is_settled(&grown, code, profile, ceiling) {
                continue;
            }
            let mut may_continue = may_continue && input.allows_more_levels;
            if problem.by_channel.is_some() {
                may_continue &=
                    screen.test(&input.plan, code, entry, profile, may_continue, ceiling)?;
                if !(may_continue || may_end) {
                    continue;
                }
            }
            let exceeds = |limit| !may_end || without_waiting.exceeds(entry, limit, true);
            let Some((lossless, limits)) =
                self.limits(input, code, profile, ceiling, may_continue, exceeds)
            else {
                continue;
            };
            parent.out.steps += 1;
            // Reading the clock takes longer than a step that needs no table.
            if M::READS_TABLES || parent.out.steps.is_multiple_of(256) {
                control.check()?;
            }

            let exposure = problem.exposure(&grown, &lossless.totals, entry.stage.code(), profile);
            let before = patch_noise.times(exposure.before);
            let after =
                patch_noise.times(if settings.ignores_noise { 0.0 } else { exposure.after });
            let level = NextLevel { problem, control, lossless, after, schedule: code.schedule };
            let mut children = parent.children(problem.candidates, level, limits, M::READS_TABLES);
            if settings.ignores_noise {
                let perfect = LevelEstimate { noise, ..LevelEstimate::of_block(1.0, 0.0) };
                entry.choices.iter().for_each(|choice| children.take_unpruned(choice.0, perfect));
            } else if code.keeps_channel {
                steps_from(RowNoise::Pairs(as_channel(&noise)), 2).offer(
                    candidates,
                    entry,
                    &mut children,
                );
            } else if before.error_bound() < negligible {
                without_waiting.offer(candidates, entry, &mut children);
            } else {
                let waited = setting.after_idle(row_noise, before, width);
                steps_from(waited, entry.n as usize).offer(candidates, entry, &mut children);
            }
            ceiling = ceiling.min(parent.out.found.ceiling(0));
        }
        Ok(())
    }
}

/// A partial plan extended by one code at one distance.
struct NextLevel<'a> {
    problem: &'a PlanProblem<'a>,
    control: &'a Control,
    /// The child's totals and cost if no check ever failed. Its noise is not used.
    lossless: PartialPlan,
    /// The noise that each output takes after the gates.
    after: IdleNoise,
    /// The place of its schedule among the planner's.
    schedule: usize,
}

impl Extension for NextLevel<'_> {
    type State = PartialPlan;
    const MANY_CHECKS: usize = MANY_CHECKS;
    const SKIPS_EQUIVALENT_ANSWERS: bool = true;

    #[inline]
    fn child(&self, efficiency: f64, noise: RowNoise) -> PartialPlan {
        let PartialPlan { totals, cost, source, .. } = self.lossless;
        let noise = self.problem.setting.after_idle(noise, self.after, totals.outputs);
        PartialPlan {
            noise,
            totals: totals.scaled(1.0 / efficiency),
            cost: cost / efficiency,
            source,
        }
    }

    #[inline]
    fn noise(plan: &PartialPlan) -> &RowNoise {
        &plan.noise
    }

    /// The noise after the gates is counted on one output only, which errs low.
    #[inline]
    fn block_error(&self, level: &LevelEstimate) -> f64 {
        self.after.on_block(level.block_error, 1.0) / SLACK
    }

    fn label(&self, choice: u32) -> u32 {
        level_label(choice, self.schedule, self.lossless.totals.distance)
    }

    fn try_as_answer(
        &self,
        _: &LevelEstimate,
        node: impl FnOnce() -> Node<PartialPlan>,
        found: &mut Incumbents<PartialPlan>,
    ) -> bool {
        self.problem.try_as_answer(node(), found, self.control)
    }
}
