//! The search for the best plan.

pub mod advice;
pub mod children;
pub mod cost_to_go;
pub mod pass;
pub mod passes;
pub mod planner;
pub mod problem;

use crate::control::Control;
use crate::error::refuse;
use crate::hardware::accounting::{BARE, INJECTED, MAX_PATCH_DISTANCE};
use crate::hardware::patches::patch_qubits;
use crate::hardware::plan::design::Plan;
use crate::hardware::plan::resources::Setting;
use crate::hardware::plan::search::cost_to_go::Prospects;
use crate::hardware::plan::search::passes::{Depth, Run, Wish};
use crate::hardware::plan::search::planner::Planner;
use crate::hardware::plan::search::problem::{Objective, Question};
use crate::search::engine::{Effort, Incumbents, Node};
use crate::{Result, with_searchable};
use std::time::Instant;

#[derive(Debug)]
pub struct Found {
    pub plan: Plan,
    pub optimal: bool,
    pub effort: Effort,
}

impl Planner {
    /// Gives nothing if no plan is found: [`Self::advice`] can then say why.
    pub fn search(
        &self,
        setting: Setting,
        wish: &Wish,
        control: &Control,
    ) -> Result<Option<Found>> {
        let error = setting.source.channel.error();
        if error >= 0.5 {
            refuse!(
                "plan cannot distil an error of 1/2 or more, and this one is {error}. Is it a fidelity?"
            );
        }
        self.with_tables_ahead(control, || self.find(setting, wish, Depth::Best, control))
    }

    pub(crate) fn find(
        &self,
        setting: Setting,
        wish: &Wish,
        depth: Depth,
        control: &Control,
    ) -> Result<Option<Found>> {
        let Wish { goal, objective, max_levels, .. } = *wish;
        let Some(delivery) = self.accounting.distance_for(goal.target) else { return Ok(None) };
        let bare = setting.injection.map(|_| BARE);
        let fits = |&distance: &u32| 2.0 * patch_qubits(distance) <= setting.qubits;
        let mut distances: Vec<u32> =
            bare.into_iter().chain(self.accounting.distances()).take_while(fits).collect();
        let largest = match self.accounting.runs_circuits() {
            true if wish.exhaustive => MAX_PATCH_DISTANCE,
            // A larger patch helps only if a million pairs' wait, or as many layers, would show.
            true => self
                .accounting
                .distance_for(goal.target * 1e-6 / setting.pair_ticks.max(1.0))
                .unwrap_or(MAX_PATCH_DISTANCE),
            false => delivery,
        };
        distances.retain(|&distance| distance <= largest);
        let doses = |distance: u32| {
            let from = distance.max(INJECTED);
            [setting.dose(distance), setting.growth([from, from + 1])]
        };
        let doses: Vec<_> = (0..=distances.last().map_or(INJECTED, |&last| last.max(INJECTED)))
            .map(doses)
            .collect();
        let (classes, largest) = (self.classes(control)?, doses.len() as u32 - 1);
        let prospects = Prospects::new(
            setting,
            goal.target,
            delivery,
            objective == Objective::Rate,
            classes,
            largest,
        );
        let mut question = Question {
            planner: self,
            menu: self.menu(delivery, control)?,
            setting,
            goal,
            objective,
            max_levels,
            delivery,
            distances,
            doses,
            classes,
            prospects,
            cap: f64::MAX,
        };
        let choices = match wish.single_distance {
            true => {
                question.distances.iter().filter(|&&d| d >= delivery).map(|&d| vec![d]).collect()
            }
            false => vec![question.distances.clone()],
        };
        let deadline = wish.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let mut run = Run {
            wish,
            depth,
            deadline,
            control,
            best: Incumbents::new(false),
            effort: Effort::default(),
            last_work: 0,
        };
        let root = Node::root(question.draft(setting.first_noise(), setting.start()));
        let mut optimal = true;
        // Any level would only add to the cost.
        if !question.judge(root.clone(), &mut run.best, control) && max_levels > 0 {
            for distances in choices {
                question.distances = distances;
                optimal &= with_searchable!(self.model, model => Ok(run.passes(model, &mut question, &root)))?;
            }
        }
        control.check()?;

        let found =
            |node| Ok(Found { plan: question.plan(node, control)?, optimal, effort: run.effort });
        run.best.steps.first().map(found).transpose()
    }
}
