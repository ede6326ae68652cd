//! Noise models, and the evaluation of a sequence of codes in them. `docs/models.md` says which
//! protocol each model describes.
//!
//! A level takes a *grid* of pairs: n *rows*, each the output of a separate run of the level
//! before. Its code acts on each *column*, which has one pair from every row. An accepted error is
//! *harmless* if it leaves every output right, and *undetected* otherwise.
//!
//! - [`Evaluator`] runs a [`Model`] through a sequence of [`Stage`]s, each giving an [`Outcome`].
//! - [`pauli`], [`twirled`], [`joint`] and [`bound`] are the four models.
//! - [`mod@column`] and [`sums`] evaluate one column with perfect operations, and [`faults`] with
//!   noisy ones. All the models are built on these.

pub mod batch;
pub mod bound;
pub mod column;
mod evaluate;
pub mod faults;
mod goal;
pub mod joint;
mod model;
mod names;
mod outcome;
pub mod pauli;
mod purification;
mod stage;
pub mod sums;
pub mod table;
pub mod twirled;

pub use evaluate::{AnyEvaluator, Evaluator, Level, grow};
pub use goal::{Goal, Metric, TIE};
pub use model::{Capabilities, Model, Request};
pub use names::ModelName;
pub use outcome::{Detail, Outcome, RowNoise};
pub use purification::evaluate_circuit;
pub use stage::{Stage, grown, widest};
