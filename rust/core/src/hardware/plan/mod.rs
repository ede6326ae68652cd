//! Plans: sequences of codes with a surface-code distance for each level, on a node with a budget
//! of physical qubits.
//!
//! Pairs arrive from the link, are injected into patches or turned into one by a `source`, grow, and
//! pass through the levels. A *row* is the K pairs that one attempt of the level before has left, and a level takes n rows.
//! Three things can be done with a plan, each in its own folder:
//!
//! | folder | computes |
//! | --- | --- |
//! | `evaluate` | the rate and the error of a given plan, from formulas |
//! | `search` | the best plan from a catalog |
//! | `simulate` | the rate and the error of a given plan, event by event |
//!
//! They share the [`Setting`] (the node and the link), the [`Plan`] itself (`definition`), the formulas
//! for qubits and time (`resources`), and those for the noise between circuits (`noise`).
//! `docs/plan-model.md` explains the model to users.

mod definition;
mod evaluate;
mod noise;
mod resources;
mod search;
mod setting;
mod simulate;
mod source;
#[cfg(test)]
pub(super) mod testing;

pub use definition::{Plan, PlanLevel};
pub use evaluate::{LevelReport, PlanReport};
pub use noise::after_waiting;
pub use resources::{Limit, ResourceTotals};
pub use search::{Advice, FoundPlan, Objective, PlanOptions, Planner, Sources};
pub use setting::{Injection, PatchSource, Setting};
pub use simulate::{Measured, Traffic};
