//! The best sequence. `docs/search.md` explains the cuts.
//!
//! [`engine`] knows nothing of codes. [`steps`] gives a model's steps from one state, quickly, and
//! `overhead` joins the two into the search for the fewest Bell pairs.

pub mod candidates;
mod children;
pub mod engine;
mod infeasible;
mod overhead;
mod prefix;
mod query;
mod searcher;
pub mod steps;
mod streamed_estimate;

pub use children::Seen;
pub use engine::Effort;
pub use query::{Glance, Query};
pub use searcher::{Answer, Menus};
