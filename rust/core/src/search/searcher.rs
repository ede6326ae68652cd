//! The entry point of the search for a sequence, and its passes.
//!
//! 1. A coarse pass over the family codes gives an answer to beat, without building any table.
//! 2. The main pass is breadth first over all codes. Where the model has a cost to go, it is
//!    repeated under a rising limit on the overhead. In the `bound` model it proves its answer
//!    optimal.
//! 3. If a proof is asked for and still lacking, a depth-first pass uses admissible bounds alone.

use super::candidates::Candidates;
use super::engine::{Effort, Incumbents, Node, Pareto, Rises, descend, with_rising_limit};
use super::infeasible::infeasible;
use super::overhead::LeastOverhead;
use super::prefix::{Prefix, SearchPass};
use super::query::Query;
use super::steps::{CostToGoTable, Searchable};
use crate::circuits::Schedule;
use crate::codes::{Catalog, Code, Kind};
use crate::control::Control;
use crate::error::refuse;
use crate::models::{Level, Model, ModelName, Stage};
use crate::noise::Operations;
use crate::{Error, Result};
use crate::{with_model, with_searchable};
use std::sync::Arc;
use std::time::Instant;

/// The limit on the overhead rises by at least 12% a pass. Both figures are empirical.
const RISES: Rises = Rises::DoublingWork { least: 1.12, reach: 8.0 };

/// The result of a search that found a sequence.
#[derive(Debug)]
pub struct Answer {
    /// Sequences with their last levels, by rising memory: one, unless the query is per buffer.
    pub best: Vec<(Vec<Code>, Level)>,
    /// Whether it is proved that no sequence from the catalog is better.
    pub optimal: bool,
    pub effort: Effort,
}

/// A catalog prepared for one model, schedule and set of operations. Any number of searches can
/// share it, and the tables that it builds.
///
/// ```
/// use qedd_core::models::{Goal, Metric, ModelName};
/// use qedd_core::noise::{Channel, Source};
/// use qedd_core::search::{Searcher, Query};
/// use qedd_core::{circuits::Schedule, codes::Catalog, control::Control};
///
/// let query = Query {
///     source: Source::new(Channel::depolarizing(0.01)?, 0.0)?,
///     buffer: 8,
///     goal: Goal::new(1e-12, Metric::PerPair)?,
///     max_levels: 7,
///     per_buffer: false,
///     exhaustive: false,
///     time_limit: None,
/// };
/// let searcher = Searcher::new(ModelName::Bound, &[Catalog::Paper], &[], Schedule::Batch, false)?;
/// let answer = searcher.search(&query, &Control::default())?;
/// assert!(answer.optimal && answer.best[0].1.overhead < 24.99);
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Searcher {
    pub(super) model: ModelName,
    /// Every code of the catalog.
    pub(super) full: Candidates,
    /// The codes with closed forms, which give a first answer without building any table.
    pub(super) families: Candidates,
    pub(super) operations: Operations,
    /// It depends on the codes and the schedule but not on the operations, so it is shared across
    /// those.
    pub(super) cost_table: Arc<CostToGoTable>,
}

impl Searcher {
    /// The codes of the `named` catalogs, and `codes` in just the orientations given, with perfect
    /// operations. With `for_faults`, a named catalog also has the orientations that only faults
    /// tell apart.
    pub fn new(
        model: ModelName,
        named: &[Catalog],
        codes: &[Code],
        schedule: Schedule,
        for_faults: bool,
    ) -> Result<Self> {
        with_searchable!(model, m => Self::prepare(m, model, named, codes.to_vec(), schedule, for_faults))
    }

    /// The same catalog and circuits, with these faults at every level.
    pub fn with_operations(&self, operations: Operations) -> Result<Self> {
        let (full, families) =
            (self.full.with_operations(operations), self.families.with_operations(operations));
        for entry in &full.entries {
            with_model!(self.model, model => model.admit(std::slice::from_ref(&entry.stage)))?;
        }
        Ok(Self { full, families, operations, cost_table: self.cost_table.clone(), ..*self })
    }

    /// Every code, for a search with another objective.
    pub fn full(&self) -> &Candidates {
        &self.full
    }

    fn prepare<M: Searchable>(
        model: &M,
        name: ModelName,
        named: &[Catalog],
        mut codes: Vec<Code>,
        schedule: Schedule,
        for_faults: bool,
    ) -> Result<Self> {
        codes.iter().try_for_each(|code| model.admit(&[Stage::new(code.clone())]))?;
        for &catalog in named {
            match M::codes(catalog, for_faults) {
                Some(listed) => codes.extend(listed),
                None => refuse!(
                    "the paper catalog has no stabilizers, so it suits the bound model alone: use the known catalog"
                ),
            }
        }
        if codes.is_empty() {
            refuse!("the catalog is empty: give 'known', 'paper' or at least one code");
        }
        model.admit(&[Stage::scheduled(codes[0].clone(), schedule)])?;
        let codes = M::shortlist(codes);
        let families =
            codes.iter().filter(|code| matches!(code.kind(), Kind::Family(_))).cloned().collect();
        let [full, families] =
            [codes, families].map(|codes| Candidates::new(codes, schedule, M::is_closed));
        Ok(Self {
            model: name,
            full,
            families,
            operations: Operations::PERFECT,
            cost_table: Arc::default(),
        })
    }

    /// The best sequence for `query`, or an [`Error::Infeasible`] that names the limit that binds.
    pub fn search(&self, query: &Query, control: &Control) -> Result<Answer> {
        query.validate()?;
        with_searchable!(self.model, model => self.run(model, query, true, control))
    }

    /// As [`Self::search`], but an infeasible query has no message, which takes further searches.
    pub fn search_unexplained(&self, query: &Query, control: &Control) -> Result<Answer> {
        query.validate()?;
        with_searchable!(self.model, model => self.run(model, query, false, control))
    }

    fn run<M: Searchable>(
        &self,
        model: &M,
        query: &Query,
        explains: bool,
        control: &Control,
    ) -> Result<Answer> {
        let deadline = query.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let (timed, grace) = (control.until(deadline), control.until_after_first_pass(deadline));
        let pass = self.pass(model, query, &timed);
        let (best, optimal, effort) = self.passes(&pass, &grace, f64::INFINITY);
        control.check()?;

        if let (true, Some(nearest)) = (best.answers.is_empty(), &best.nearest_miss) {
            return Err(match explains {
                true => infeasible(&pass, &self.families, nearest, optimal),
                false => Error::Infeasible(String::new()),
            });
        }
        // Each answer is evaluated once more for the result. The full model may want deeper tables
        // than the search built, so it gets only the time that is left. Then the upper bound
        // serves.
        let (untimed, upper_bound_model) =
            (SearchPass { control, ..pass }, model.upper_bound_model());
        let evaluated = |node: &Node<Prefix>| {
            let confirmed = (upper_bound_model.as_ref().and_then(|_| pass.confirm(model, node)))
                .or_else(|| untimed.confirm(upper_bound_model.as_ref().unwrap_or(model), node))
                .filter(|&(_, error)| query.goal.admits(error))
                .or_else(|| untimed.confirm(model, node));
            let codes = pass.stages(node).iter().map(|stage| stage.code().clone()).collect();
            Ok((codes, confirmed.ok_or(Error::Interrupted)?.0))
        };
        Ok(Answer {
            best: best.answers.iter().map(evaluated).collect::<Result<_>>()?,
            optimal,
            effort,
        })
    }

    /// The settings of the main pass, but for its cost to go.
    pub(super) fn pass<'a, M: Searchable>(
        &'a self,
        model: &'a M,
        query: &'a Query,
        control: &'a Control,
    ) -> SearchPass<'a, M> {
        SearchPass {
            model,
            query,
            candidates: &self.full,
            control,
            approximate: M::READS_TABLES,
            confirms: true,
            cost_to_go: None,
        }
    }

    /// Runs the passes. Returns the answers with an overhead of up to `limit`, whether they are
    /// proved optimal, and the work done. The first pass runs under `grace`, and the others under
    /// `pass.control`.
    pub(super) fn passes<M: Searchable>(
        &self,
        pass: &SearchPass<M>,
        grace: &Control,
        limit: f64,
    ) -> (Incumbents<Prefix>, bool, Effort) {
        let query = pass.query;
        let input = Level::input(&query.source);
        let root = Node::root(Prefix::input(query));
        let (mut best, mut effort) = (Incumbents::new(query.per_buffer), Effort::default());
        best.offer_miss(input.outcome.block_error, root.clone());
        best.limit = limit;
        if query.goal.is_met(&input.outcome) {
            best.offer(root);
            return (best, true, effort);
        }
        if query.max_levels == 0 {
            return (best, true, effort);
        }

        let roots = std::slice::from_ref(&root);
        // The first pass uses the family codes alone, so it builds no table.
        if pass.approximate || query.time_limit.is_some() {
            let quick = SearchPass { candidates: &self.families, control: grace, ..*pass };
            let mut first = Incumbents::new(query.per_buffer);
            first.limit = limit;
            Pareto::coarse(&LeastOverhead(quick)).run(roots, &mut first, &mut effort);
            let in_full = |choice| self.full.find(self.families.choices[choice as usize].code());
            first.answers.iter().for_each(|node| best.offer(node.renamed(in_full)));
        }

        // The main search has no limit to start from without a cost to go, nor for a frontier,
        // whose smallest buffers have far higher overheads than its largest.
        let cost_to_go = M::HAS_COST_TO_GO
            .then(|| self.cost_table.for_target(&self.full, query.goal.target, pass.control));
        let problem = LeastOverhead(SearchPass { cost_to_go, ..*pass });
        let mut optimal = false;
        if let Some(cost_to_go) = cost_to_go.filter(|_| !query.per_buffer) {
            let room = root.state.room(pass.buffer());
            let estimate = input.overhead * cost_to_go.first_factor(&query.source.channel, room);
            with_rising_limit(estimate, RISES, &mut best, pass.control, |pass_limit, best| {
                let before = effort.steps;
                best.limit = pass_limit;
                Pareto::fine(&problem).run(roots, best, &mut effort);
                best.limit = limit;
                effort.steps - before
            });
        } else {
            optimal = Pareto::fine(&problem).run(roots, &mut best, &mut effort);
        }

        if query.exhaustive && !optimal && M::can_prove(&self.operations) {
            let exact = LeastOverhead(SearchPass { approximate: false, ..*pass });
            descend(&exact, &root, &mut best, &mut effort);
            optimal = !pass.must_stop() && best.is_conclusive();
        }
        (best, optimal, effort)
    }
}
