//! The state of the search for a sequence, and the settings of one pass.

use super::candidates::Candidates;
use super::engine::{Node, State};
use super::query::Query;
use super::steps::CostToGo;
use crate::control::Control;
use crate::models::{Evaluator, Level, Model, RowNoise, Stage};

/// The first levels of a sequence, reduced to what its later levels depend on.
#[derive(Clone, Copy, Debug)]
pub struct Prefix {
    /// The noise of a row of its outputs.
    pub noise: RowNoise,
    /// The Bell pairs spent for each output pair.
    pub overhead: f64,
    /// K, the pairs in a row: the product of the levels' k.
    pub outputs: u32,
    /// M, the most pairs held at once. It never exceeds the buffer.
    pub memory: u32,
}

impl Prefix {
    /// The sequence with no level.
    pub fn input(query: &Query) -> Self {
        let overhead = Level::input(&query.source).overhead;
        Self { noise: RowNoise::Pairs(query.source.channel), overhead, outputs: 1, memory: 1 }
    }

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

/// What one pass may try, how exactly, and for how long.
pub struct SearchPass<'a, M> {
    pub model: &'a M,
    pub query: &'a Query,
    pub candidates: &'a Candidates,
    pub control: &'a Control,
    /// Whether a model may truncate its sums and use other heuristics for levels that are no
    /// answer.
    pub approximate: bool,
    /// Whether each answer is evaluated in full as it is found. If not, the caller must do that.
    pub confirms: bool,
    /// In an approximate pass, a heuristic estimate of what the remaining levels must cost.
    pub cost_to_go: Option<CostToGo<'a>>,
}

impl<M: Model> SearchPass<'_, M> {
    pub fn buffer(&self) -> u32 {
        self.query.buffer as u32
    }

    pub fn must_stop(&self) -> bool {
        self.control.check().is_err()
    }

    pub fn stages(&self, node: &Node<Prefix>) -> Vec<Stage> {
        node.choices()
            .iter()
            .map(|&choice| self.candidates.choices[choice as usize].clone())
            .collect()
    }

    /// Evaluates the sequence of `node` in full. Returns its last level and the error that must
    /// meet the target, or nothing if the evaluation was stopped or refused.
    pub fn confirm(&self, model: &M, node: &Node<Prefix>) -> Option<(Level, f64)> {
        let Query { source, goal, .. } = self.query;
        let evaluator = Evaluator::new(model, self.control).with_detail(goal.metric.detail());
        let last = evaluator.last(source, &self.stages(node)).ok()?;
        let error = goal.error(&last.outcome);
        Some((last, error))
    }
}
