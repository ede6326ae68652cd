//! A column with faults, in which a set of pairs holds uniform errors. That is each column of a grid
//! of twirled rows.

mod convolved;
mod light_syndromes;
mod parities;
mod sets;
mod table;
mod walk;

pub use light_syndromes::LightSyndromes;
pub use sets::{SetTables, Sets};
pub use table::Erasures;
pub use walk::ERASURE_TIERS;
