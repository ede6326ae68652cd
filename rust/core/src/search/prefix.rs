//! The first levels of a sequence, and the search that they belong to.

use super::candidates::Menu;
use super::engine::{Node, State};
use super::query::Query;
use super::steps::Forecast;
use crate::control::Control;
use crate::models::{Evaluator, Level, Model, RowNoise, Stage};

/// All that the overhead of a sequence's later levels depends on.
#[derive(Clone, Copy, Debug)]
pub struct Prefix {
    pub noise: RowNoise,
    pub overhead: f64,
    pub outputs: u32,
    pub memory: u32,
}

impl Prefix {
    /// How many more rows can wait in the buffer.
    #[inline]
    pub fn room(&self, buffer: u32) -> u32 {
        (buffer - self.memory) / self.outputs
    }
}

impl State for Prefix {
    #[inline]
    fn cost(&self) -> f64 {
        self.overhead
    }

    #[inline]
    fn size(&self) -> u32 {
        self.memory
    }
}

/// What one pass may try, and for how long.
pub struct Scope<'a, M> {
    pub model: &'a M,
    pub query: &'a Query,
    pub menu: &'a Menu,
    pub control: &'a Control,
    /// Whether inner levels are summed to a few digits only.
    pub rough: bool,
    /// Whether each answer is evaluated in full as it is found. If not, the caller must do that.
    pub confirms: bool,
    /// In a rough pass, what the levels still to come will cost.
    pub forecast: Option<Forecast<'a>>,
}

impl<M: Model> Scope<'_, M> {
    pub fn buffer(&self) -> u32 {
        self.query.buffer as u32
    }

    pub fn must_stop(&self) -> bool {
        self.control.check().is_err()
    }

    pub fn stages(&self, node: &Node<Prefix>) -> Vec<Stage> {
        node.choices().iter().map(|&choice| self.menu.choices[choice as usize].clone()).collect()
    }

    /// The last level that `evaluate` gives for a node, and the error that must meet the target.
    pub fn confirm(&self, model: &M, node: &Node<Prefix>) -> Option<(Level, f64)> {
        let Query { source, goal, .. } = self.query;
        let evaluator = Evaluator::new(model, self.control).with_detail(goal.metric.detail());
        let last = evaluator.last(source, &self.stages(node)).ok()?;
        let error = goal.error(&last.outcome);
        Some((last, error))
    }
}
