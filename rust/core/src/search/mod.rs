//! The search for the sequence of codes that spends the fewest Bell pairs, by branch and bound.
//!
//! A *level* applies one code to n *rows* of pairs, and leaves k times as many pairs in a row as it
//! took. Its *efficiency* is the share of the rows that it spends that end in an accepted attempt,
//! so it multiplies the overhead by n / (k * efficiency). *Room* is the number of further rows that
//! fit in the buffer. A bound is *admissible* if it never overestimates a cost, so that pruning by
//! it cannot lose the best answer. Anything else that prunes is called a *heuristic*.
//!
//! | module | holds |
//! | --- | --- |
//! | `searcher` | the entry point, and the passes of a search in their order |
//! | `query`, `infeasible` | what is asked, and the message if nothing meets it |
//! | `streamed_estimate` | a brief streamed search, for the note after a batch one |
//! | `overhead`, `prefix` | the objective as an [`engine::Problem`], and its state |
//! | [`candidates`] | the codes that may be used |
//! | [`steps`] | each model's quick estimates of a level |
//! | [`children`] | which of those become answers, and which are extended |
//! | [`engine`] | branch and bound, which knows nothing of codes |
//!
//! The search for plans, in `hardware::plan`, uses the last four too. `docs/pruning.md` lists the
//! pruning rules.
//!
//! A constant that is called *empirical* was chosen when the speed-up that it serves was added. It
//! has no derivation, and no measurement of other values is on record. To retune one,
//! `benches/test_search.py` measures the time, and `benches/quality.py` what the heuristics lose.

pub mod candidates;
pub mod children;
pub mod engine;
mod infeasible;
mod overhead;
mod prefix;
mod query;
mod searcher;
pub mod steps;
mod streamed_estimate;

pub use query::{BriefLimits, Query};
pub use searcher::{Answer, Searcher};
