//! Plans: a sequence with a distance for each level, in physical qubits and time. `docs/plans.md`
//! has the formulas.

mod design;
mod evaluate;
mod noise;
mod resources;
mod search;
mod simulate;

pub use crate::hardware::accounting::{Accounting, Machine};
pub use design::Plan;
pub use evaluate::{Report, levels::Row};
pub use resources::{Injection, Limit, Setting};
pub use search::{Found, passes::Wish, planner::Planner, problem::Objective};
pub use simulate::{Measured, Traffic};
