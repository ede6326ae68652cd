//! A column with faults, in which a set of pairs holds uniform errors. That is each column of a grid
//! of twirled rows.

mod table;
mod walk;

pub use table::Erasures;
pub use walk::ERASURE_TIERS;
