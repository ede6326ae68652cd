//! A column with faults, in which a set of pairs holds uniform errors. That is each column of a grid
//! of twirled rows.

mod cache;
mod convolution;
mod elimination;
mod enumeration;
mod table;
mod two_columns;

pub use cache::{SetTables, Sets};
pub use elimination::LightSyndromes;
pub use enumeration::ERASURE_TIERS;
pub use table::Erasures;
