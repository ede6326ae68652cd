//! The passes of a search, from a quick first answer to a proof.

use super::candidates::Menu;
use super::engine::{Effort, Incumbents, Node, Pareto, descend};
use super::infeasible::infeasible;
use super::overhead::LeastOverhead;
use super::prefix::{Prefix, Scope};
use super::query::Query;
use super::steps::{Outlook, Searchable};
use crate::circuits::Schedule;
use crate::codes::{Catalog, Code, Kind};
use crate::control::Control;
use crate::error::refuse;
use crate::models::{Level, Model, ModelName, RowNoise, Stage};
use crate::noise::Operations;
use crate::{Error, Result};
use crate::{with_model, with_searchable};
use std::sync::Arc;
use std::time::Instant;

/// A limit on the overhead first rises by this factor. With no answer to rise to, it stops at this
/// many times its start.
const FIRST_RISE: f64 = 1.12;
const BLIND_REACH: f64 = 8.0;

#[derive(Debug)]
pub struct Answer {
    /// Sequences with their last levels, by rising memory: one, unless the query is per buffer.
    pub best: Vec<(Vec<Code>, Level)>,
    pub optimal: bool,
    pub effort: Effort,
}

/// A catalog made ready for one model. Any number of searches can share it.
///
/// ```
/// use qedd_core::models::{Goal, Metric, ModelName};
/// use qedd_core::noise::{Channel, Source};
/// use qedd_core::search::{Menus, Query};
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
/// let menus = Menus::new(ModelName::Bound, &[Catalog::Paper], &[], Schedule::Batch, false)?;
/// let answer = menus.search(&query, &Control::default())?;
/// assert!(answer.optimal && answer.best[0].1.overhead < 24.99);
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Menus {
    pub(super) model: ModelName,
    pub(super) full: Menu,
    /// The codes with closed forms, which give a first answer without building any table.
    pub(super) families: Menu,
    pub(super) operations: Operations,
    pub(super) outlook: Arc<Outlook>,
}

impl Menus {
    /// The codes of the `named` catalogs, and `codes` in just the orientations given, with perfect
    /// operations. If they are `for_faults`, a named catalog has the orientations that those tell apart.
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
        Ok(Self { model: self.model, full, families, operations, outlook: self.outlook.clone() })
    }

    /// Every code, for a search with another objective.
    pub fn full(&self) -> &Menu {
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
            [codes, families].map(|codes| Menu::new(codes, schedule, M::is_closed));
        Ok(Self {
            model: name,
            full,
            families,
            operations: Operations::PERFECT,
            outlook: Arc::default(),
        })
    }

    pub fn search(&self, query: &Query, control: &Control) -> Result<Answer> {
        query.validate()?;
        with_searchable!(self.model, model => self.run(model, query, control))
    }

    fn run<M: Searchable>(&self, model: &M, query: &Query, control: &Control) -> Result<Answer> {
        let deadline = query.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let (timed, grace) = (control.until(deadline), control.with_grace(deadline));
        let scope = self.scope(model, query, &timed);
        let (best, optimal, effort) = self.passes(&scope, &grace, f64::INFINITY);
        control.check()?;

        if let (true, Some(nearest)) = (best.steps.is_empty(), &best.nearest) {
            return Err(infeasible(&scope, nearest, optimal));
        }
        // An answer's tables are built, but a fuller form of the model may want deeper ones.
        let (untimed, cautious) = (Scope { control, ..scope }, model.cautious());
        let evaluated = |node: &Node<Prefix>| {
            let confirmed = (cautious.as_ref().and_then(|_| scope.confirm(model, node)))
                .or_else(|| untimed.confirm(cautious.as_ref().unwrap_or(model), node))
                .filter(|&(_, error)| query.goal.admits(error))
                .or_else(|| untimed.confirm(model, node));
            let codes = scope.stages(node).iter().map(|stage| stage.code().clone()).collect();
            Ok((codes, confirmed.ok_or(Error::Interrupted)?.0))
        };
        Ok(Answer {
            best: best.steps.iter().map(evaluated).collect::<Result<_>>()?,
            optimal,
            effort,
        })
    }

    pub(super) fn scope<'a, M: Searchable>(
        &'a self,
        model: &'a M,
        query: &'a Query,
        control: &'a Control,
    ) -> Scope<'a, M> {
        Scope {
            model,
            query,
            menu: &self.full,
            control,
            rough: M::READS_TABLES,
            confirms: true,
            forecast: None,
        }
    }

    /// The best with an overhead of up to `limit`, and whether that is proved. The first pass runs
    /// under `grace`.
    pub(super) fn passes<M: Searchable>(
        &self,
        scope: &Scope<M>,
        grace: &Control,
        limit: f64,
    ) -> (Incumbents<Prefix>, bool, Effort) {
        let query = scope.query;
        let input = Level::input(&query.source);
        let root = Node::root(Prefix {
            noise: RowNoise::Pairs(query.source.channel),
            overhead: input.overhead,
            outputs: 1,
            memory: 1,
        });
        let (mut best, mut effort) = (Incumbents::new(query.per_buffer), Effort::default());
        let mut optimal = true;

        best.offer_miss(input.outcome.block_error, root.clone());
        best.limit = limit;
        if query.goal.is_met(&input.outcome) {
            best.offer(root);
        } else if query.max_levels > 0 {
            let quick = Scope { menu: &self.families, control: grace, ..*scope };
            let mut first = Incumbents::new(query.per_buffer);
            first.limit = best.limit;
            if scope.rough || query.time_limit.is_some() {
                Pareto::coarse(&LeastOverhead(quick)).run(&root, &mut first, &mut effort);
            }
            for node in first.steps {
                best.offer(node.renamed(|choice| {
                    self.full.find(self.families.choices[choice as usize].code())
                }));
            }
            let forecast = M::HAS_OUTLOOK
                .then(|| self.outlook.forecast(&self.full, query.goal.target, scope.control));
            let problem = LeastOverhead(Scope { forecast, ..*scope });
            let least = forecast.filter(|_| !query.per_buffer).map(|forecast| {
                root.state.overhead
                    * forecast.first_factor(&query.source.channel, root.state.room(scope.buffer()))
            });
            optimal = !least.is_some_and(|least| {
                under_rising_limits(&problem, &root, least, &mut best, &mut effort)
            }) && Pareto::fine(&problem).run(&root, &mut best, &mut effort);
            if query.exhaustive && !optimal && M::can_prove(&self.operations) {
                descend(
                    &LeastOverhead(Scope { rough: false, ..*scope }),
                    &root,
                    &mut best,
                    &mut effort,
                );
                optimal = !scope.must_stop() && best.is_beyond_doubt();
            }
        }
        (best, optimal, effort)
    }
}

/// Nearly all the work of a pass goes on states that a good answer would have cut. So this searches
/// under a limit on the overhead, from `least` upwards, and says whether that found the answer.
fn under_rising_limits<M: Searchable>(
    problem: &LeastOverhead<M>,
    root: &Node<Prefix>,
    least: f64,
    best: &mut Incumbents<Prefix>,
    effort: &mut Effort,
) -> bool {
    let (mut limit, mut rise, mut steps, highest) = (least, FIRST_RISE, 0, best.limit);
    loop {
        limit *= rise;
        let cap = best.steps.first().map_or(BLIND_REACH * least, |answer| answer.state.overhead);
        if limit >= cap.min(highest) || problem.0.must_stop() {
            return false;
        }
        let before = effort.steps;
        best.limit = limit;
        Pareto::fine(problem).run(root, best, effort);
        best.limit = highest;
        if best.steps.first().is_some_and(|answer| answer.state.overhead <= limit) {
            return true;
        }
        // Each round should cost about as much as all those before it.
        let earlier = std::mem::replace(&mut steps, effort.steps - before);
        rise = if steps < 2 * earlier { rise.powf(1.5) } else { FIRST_RISE.max(rise.sqrt()) };
    }
}
