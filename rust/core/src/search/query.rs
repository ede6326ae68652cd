//! The inputs of a search for a sequence, and their validation.

use crate::Result;
use crate::error::refuse;
use crate::limits::{MAX_BUFFER, MAX_LEVELS};
use crate::models::Goal;
use crate::noise::Source;
use std::time::Duration;

/// A request for the least overhead with one link, buffer and target.
#[derive(Clone, Debug)]
pub struct Query {
    pub source: Source,
    /// The most pairs that a node can hold at once.
    pub buffer: u64,
    pub goal: Goal,
    pub max_levels: usize,
    /// Whether to find the best for every buffer up to `buffer`.
    pub per_buffer: bool,
    /// Whether to go on until the answer is proved optimal.
    pub exhaustive: bool,
    /// After this long the search returns its best so far.
    pub time_limit: Option<Duration>,
}

/// Limits that keep a streamed search brief. None is a time, so the result is reproducible.
#[derive(Clone, Copy, Debug)]
pub struct BriefLimits {
    /// No answer with a higher overhead is wanted.
    pub overhead: f64,
    /// The most checks in a level that is not the last, and in the last. A code's tables take twice
    /// as long with each check.
    pub checks: [u32; 2],
    /// The search stops with its best so far once it has expanded this many states.
    pub states: u64,
}

impl Query {
    /// From an error of 1/2 on, a depolarized pair is not entangled.
    pub fn is_distillable(&self) -> bool {
        self.source.channel.error() < 0.5
    }

    pub fn validate(&self) -> Result<()> {
        let error = self.source.channel.error();
        if !self.is_distillable() {
            refuse!(
                "search cannot distil an error of 1/2 or more, and this one is {error}. Is it a fidelity? The error is then {:.2e}",
                1.0 - error
            );
        }
        if !(1..=MAX_BUFFER).contains(&self.buffer) {
            refuse!(
                "buffer {} must be from 1 to the limit of {MAX_BUFFER} logical qubits",
                self.buffer
            );
        }
        if self.max_levels > MAX_LEVELS {
            refuse!("max_levels {} is above the limit of {MAX_LEVELS}", self.max_levels);
        }
        Ok(())
    }
}
