//! A brief look at what streaming would gain over a batch.

use super::prefix::Scope;
use super::query::{Glance, Query};
use super::searcher::Menus;
use super::steps::{Outlook, Searchable};
use crate::control::Control;
use crate::noise::Operations;
use crate::{Result, with_searchable};
use std::sync::Arc;

/// With faults, the most sequences that are evaluated in full.
const TRIES: usize = 3;

impl Menus {
    /// The least overhead that a brief search of the same codes finds when they are streamed, if any.
    pub fn glance(&self, query: &Query, glance: &Glance, control: &Control) -> Result<Option<f64>> {
        query.validate()?;
        let with = |operations: Operations| {
            let [full, families] = [&self.full, &self.families]
                .map(|menu| menu.for_glance(glance, query.buffer, operations));
            let mut streamed =
                Self { full, families, operations, outlook: self.outlook.clone(), ..*self };
            with_searchable!(self.model, model => streamed.briefly(model, query, glance, control))
        };
        // Faults need each code's circuit, which is of no use if perfect operations gain nothing.
        let is_filtered = !self.operations.is_perfect() && glance.overhead.is_finite();
        if is_filtered && with(Operations::PERFECT)?.is_none() {
            return Ok(None);
        }
        with(self.operations)
    }

    fn briefly<M: Searchable>(
        &mut self,
        model: &M,
        query: &Query,
        glance: &Glance,
        control: &Control,
    ) -> Result<Option<f64>> {
        let Some(entry) = self.full.entries.first() else { return Ok(None) };
        model.admit(std::slice::from_ref(&entry.stage))?;
        // A sum with faults can take as long as all the rest, so only a search's winner gets one.
        let (confirms, cautious, mut aim) =
            (self.operations.is_perfect(), model.cautious(), query.clone());
        for _ in 0..TRIES {
            // The menu and the target are its own, so no earlier outlook will do.
            self.outlook = Arc::new(Outlook::for_one_target());
            let brief = control.within(glance.states);
            let scope = Scope { confirms, ..self.scope(model, &aim, &brief) };
            let (best, ..) = self.passes(&scope, control, glance.overhead);
            control.check()?;
            let Some(winner) = best.steps.first() else { break };
            if confirms {
                return Ok(Some(winner.state.overhead));
            }
            let confirmed =
                Scope { control, ..scope }.confirm(cautious.as_ref().unwrap_or(model), winner);
            let Some((last, error)) = confirmed else { break };
            if query.goal.admits(error) {
                return Ok(Some(last.overhead));
            }
            aim.goal.target *= (query.goal.target / error).clamp(0.1, 0.8);
        }
        control.check().map(|()| None)
    }
}
