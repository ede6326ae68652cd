//! The passes of a search for a plan, from a quick first answer to a proof.

use crate::control::Control;
use crate::hardware::plan::resources::Ledger;
use crate::hardware::plan::search::pass::Pass;
use crate::hardware::plan::search::problem::{Draft, Manner, Objective, Question};
use crate::models::Goal;
use crate::search::engine::{Effort, Incumbents, Node, Pareto, descend};
use crate::search::steps::Searchable;
use std::marker::PhantomData;
use std::time::{Duration, Instant};

/// Errors count to a factor of 256 in a hurried pass, and of 16 until there is an answer.
const COARSE: u32 = 23;
const FIRST: u32 = 22;
/// The finer passes, each with the most work that the one before it may have taken. A state counts
/// as four steps.
const FINER: [(u32, u64); 4] = [(20, u64::MAX), (19, 50_000), (17, 12_000), (0, 12_000)];
/// Prospects that are priced for one cap also serve caps up to this many times as high.
const REACH: f64 = 1.35;
/// Until there is an answer, each pass allows this much more than the last. The first follows the
/// least cost that the prospects allow.
const RISES: [f64; 12] = [1.15, 1.15, 1.15, 1.2, 1.2, 1.25, 1.3, 1.5, 2.0, 3.0, 10.0, 100.0];

#[derive(Clone, Copy, Debug)]
pub struct Wish {
    pub goal: Goal,
    pub objective: Objective,
    pub max_levels: usize,
    /// Whether all levels must have the distance at which the pairs are delivered.
    pub single_distance: bool,
    pub exhaustive: bool,
    pub time_limit: Option<Duration>,
}

/// How far a search goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    FirstAnswer,
    Best,
}

pub struct Run<'a> {
    pub wish: &'a Wish,

    pub depth: Depth,
    pub deadline: Option<Instant>,
    pub control: &'a Control,
    pub best: Incumbents<Draft>,
    pub effort: Effort,
    pub last_work: u64,
}

impl Run<'_> {
    /// Says whether the best is proved.
    pub fn passes<M: Searchable>(
        &mut self,
        _: &M,
        question: &mut Question,
        root: &Node<Draft>,
    ) -> bool {
        let timed = &self.control.until(self.deadline);
        let grain = |grain| Manner { grain, ..Manner::default() };
        self.aim(question, f64::MAX, false);
        if self.deadline.is_some() || self.depth == Depth::FirstAnswer {
            let grace = &self.control.with_grace(self.deadline);
            self.pass::<M>(
                question,
                Manner { families_only: M::READS_TABLES, ..grain(COARSE) },
                root,
                grace,
            );
        }
        let usual = grain(if M::ERROR_ORDERS_STATES { 0 } else { FIRST });
        if self.depth == Depth::FirstAnswer {
            if self.best.steps.is_empty() {
                self.pass::<M>(question, grain(FIRST), root, timed);
            }
            return false;
        }
        let (mut cap, mut is_proved) = (self.least_cost(question, root), false);
        for rise in RISES.into_iter().chain([f64::INFINITY]) {
            cap = (cap * rise).min(self.best.ceiling(0)).min(f64::MAX);
            self.aim(question, cap, cap < f64::MAX);
            is_proved = self.pass::<M>(question, usual, root, timed);
            if self.best.ceiling(0).min(f64::MAX) <= cap || timed.check().is_err() {
                break;
            }
        }
        if !M::ERROR_ORDERS_STATES {
            self.refine::<M>(question, root, timed);
        }
        if is_proved || !self.wish.exhaustive {
            return is_proved;
        }
        // The prospects are bounds only where the error orders the states.
        let manner = Manner { is_blind: !M::ERROR_ORDERS_STATES, ..usual };
        self.aim(question, f64::MAX, false);
        descend(
            &Pass::<M> { question, manner, control: timed, model: PhantomData },
            root,
            &mut self.best,
            &mut self.effort,
        );
        timed.check().is_ok()
    }

    /// Finer and finer passes, while they are quick.
    fn refine<M: Searchable>(
        &mut self,
        question: &mut Question,
        root: &Node<Draft>,
        timed: &Control,
    ) {
        let mut priced = f64::INFINITY;
        for (grain, patience) in FINER {
            let cap = self.best.ceiling(0).min(f64::MAX);
            if self.last_work > patience || timed.check().is_err() {
                return;
            }
            if cap < 0.97 * priced {
                // One stage at a time can beat a steady flow, and then the volume bounds nothing.
                let flows = |best: &Node<Draft>| {
                    let Ledger { volume, idle, .. } = best.state.ledger;
                    volume <= cap * (question.setting.qubits - idle)
                };
                let is_priced = self.best.steps.first().is_some_and(flows);
                self.aim(question, cap, is_priced);
                priced = cap;
            }
            let intake = if grain > 0 { self.likely_intake(question) } else { 0.0 };
            self.pass::<M>(question, Manner { grain, intake, ..Manner::default() }, root, timed);
        }
    }

    /// Readies the prospects for plans up to `cap`. Unless it `is_priced`, plans need only fit.
    fn aim(&self, question: &mut Question, cap: f64, is_priced: bool) {
        let weight = (is_priced && question.objective == Objective::Rate).then_some(cap);
        question.cap = cap;
        if !question.prospects.serves(weight, &question.distances) {
            let reach = if cap > 0.0 { cap * REACH } else { f64::MAX };
            question.prospects.price(weight, reach, question.classes, &question.distances);
        }
    }

    /// About the least cost that the prospects allow.
    fn least_cost(&self, question: &mut Question, root: &Node<Draft>) -> f64 {
        let has_hope = |question: &Question, cost| {
            question.has_hope(&root.state.noise, &root.state.ledger, true, cost)
        };
        if !has_hope(question, f64::MAX) {
            return f64::MAX;
        }
        self.aim(question, 0.0, true);
        let (mut low, mut high) = (1e-30_f64, 1e100);
        for _ in 0..16 {
            let middle = (low * high).sqrt();
            *(if has_hope(question, middle) { &mut high } else { &mut low }) = middle;
        }
        low
    }

    /// Says whether nothing within the cap was missed.
    fn pass<M: Searchable>(
        &mut self,
        question: &Question,
        manner: Manner,
        root: &Node<Draft>,
        control: &Control,
    ) -> bool {
        let pass = Pass::<M> { question, manner, control, model: PhantomData };
        let engine =
            if manner.grain == COARSE { Pareto::coarse(&pass) } else { Pareto::fine(&pass) };
        let (before, is_whole) = (self.effort, engine.run(root, &mut self.best, &mut self.effort));
        self.last_work = self.effort.steps - before.steps + 4 * (self.effort.nodes - before.nodes);
        is_whole && manner.grain == 0
    }

    /// Later levels set the pace at which earlier ones wait. The best plan so far gives a guess at it.
    fn likely_intake(&self, question: &Question) -> f64 {
        let guide = self.best.steps.first().or(self.best.nearest.as_ref().map(|miss| &miss.1));
        let share = if question.objective == Objective::Rate { 0.7 } else { 1.0 };
        guide.map_or(0.0, |node| {
            let ledger = &node.state.ledger;
            share * question.setting.period(ledger).0 / ledger.overhead
        })
    }
}
