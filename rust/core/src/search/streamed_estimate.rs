//! A brief search of the streamed schedule, to tell the user of a batch search what streaming
//! gains.
//!
//! It is the ordinary search, held short by [`BriefLimits`]. Its result is the overhead of a real
//! sequence that meets the target, so a full search can only do better.

use super::prefix::SearchPass;
use super::query::{BriefLimits, Query};
use super::searcher::Searcher;
use super::steps::{CostToGoTable, Searchable};
use crate::control::Control;
use crate::noise::Operations;
use crate::{Result, with_searchable};
use std::sync::Arc;

/// With faults, the most sequences that are evaluated in full. It is a cap on the time.
const TRIES: usize = 3;

impl Searcher {
    /// The least overhead that a brief search of the same codes finds when they are streamed, if
    /// any.
    pub fn streamed_overhead(
        &self,
        query: &Query,
        limits: &BriefLimits,
        control: &Control,
    ) -> Result<Option<f64>> {
        query.validate()?;
        let with = |operations: Operations| {
            let [full, families] = [&self.full, &self.families]
                .map(|candidates| candidates.streamed_subset(limits, query.buffer, operations));
            let mut streamed =
                Self { full, families, operations, cost_table: self.cost_table.clone(), ..*self };
            with_searchable!(self.model, model => streamed.brief_search(model, query, limits, control))
        };
        // Faults need each code's circuit. That work is skipped if even perfect operations gain
        // nothing.
        let is_filtered = !self.operations.is_perfect() && limits.overhead.is_finite();
        if is_filtered && with(Operations::PERFECT)?.is_none() {
            return Ok(None);
        }
        with(self.operations)
    }

    fn brief_search<M: Searchable>(
        &mut self,
        model: &M,
        query: &Query,
        limits: &BriefLimits,
        control: &Control,
    ) -> Result<Option<f64>> {
        let Some(entry) = self.full.entries.first() else { return Ok(None) };
        model.admit(std::slice::from_ref(&entry.stage))?;
        // An evaluation with faults can take as long as the whole search, so only the winner gets
        // one. If the winner then misses the target, the search is repeated with a tighter one.
        let (confirms, upper_bound_model, mut tightened) =
            (self.operations.is_perfect(), model.upper_bound_model(), query.clone());
        for _ in 0..TRIES {
            // The candidates and the target differ from those of any earlier table.
            self.cost_table = Arc::new(CostToGoTable::for_one_target());
            let brief = control.within(limits.states);
            let pass = SearchPass { confirms, ..self.pass(model, &tightened, &brief) };
            let (best, ..) = self.passes(&pass, control, limits.overhead);
            control.check()?;
            let Some(winner) = best.answers.first() else { break };
            if confirms {
                return Ok(Some(winner.state.overhead));
            }
            let confirmed = SearchPass { control, ..pass }
                .confirm(upper_bound_model.as_ref().unwrap_or(model), winner);
            let Some((last, error)) = confirmed else { break };
            if query.goal.admits(error) {
                return Ok(Some(last.overhead));
            }
            tightened.goal.target *= (query.goal.target / error).clamp(0.1, 0.8);
        }
        control.check().map(|()| None)
    }
}
