//! Branch and bound over sequences of choices, for any state and objective.
//!
//! A [`Problem`] defines the states and their children, and [`Incumbents`] holds the best answers
//! so far. [`Pareto`] searches breadth first and drops dominated states. [`descend`] searches depth
//! first and drops none. [`with_rising_limit`] repeats a search under a rising limit on the cost.

mod exhaustive;
mod front;
mod incumbents;
mod node;
mod pareto;
mod problem;
mod rising_limit;

pub use exhaustive::descend;
pub use incumbents::Incumbents;
pub use node::{Node, Path, SLACK, State};
pub use pareto::Pareto;
pub use problem::{Effort, Expansion, Problem, Resolution, magnitude};
pub use rising_limit::{Rises, with_rising_limit};
