//! The search for the best plan, by branch and bound on the engine of [`crate::search`].
//!
//! A state is a partial plan: the noise and the resource totals after some levels. The search starts from
//! one for each source. A move grows the pairs to a distance, and applies a code there. The cost is the ticks between outputs, or the
//! overhead. States are pruned by a lower bound on the cost of their completions, and by dominance.
//! Every candidate answer is evaluated in full, so what is returned always meets the target.
//!
//! | module | holds |
//! | --- | --- |
//! | `planner` | the catalog, prepared once for many searches |
//! | `problem` | one search's states, costs and bounds, and the test of an answer |
//! | `passes` | the passes of a search, in their order |
//! | `pass` | one pass as the engine sees it: moves and dominance |
//! | `children` | the expansion of one state |
//! | `screen` | quick tests of one code at one distance |
//! | `perfect_levels` | what each code would do to one state on perfect patches |
//! | `by_channel` | the cost to go, a table of lower bounds, in the `pauli` model |
//! | `rays`, `ray_levels` | the channels of that table, and what the codes do to them |
//! | `cost_to_go` | the table of the other models, which goes by one error |
//! | `advice` | what would be enough, if no plan is found |
//!
//! In the `bound` model every pruning rule is admissible, and the result is optimal. In the other
//! models these are heuristics: the cost to go, dominance, `screen`, the truncated sums, and the waiting that
//! a partial plan is charged, which errs low because the true waiting depends on the final
//! rate. A constant that is called *empirical* has no derivation, and affects only the time or what
//! those heuristics lose.

mod advice;
mod by_channel;
mod children;
mod cost_to_go;
mod pass;
mod passes;
mod perfect_levels;
mod planner;
mod problem;
mod ray_levels;
mod rays;
mod screen;
#[cfg(test)]
mod tests;

pub use advice::Advice;
pub use passes::FoundPlan;
pub use planner::Planner;
pub use problem::{Objective, PlanOptions, Sources};
