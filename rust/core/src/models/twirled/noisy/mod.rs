mod by_sets;
mod level;
mod two_columns;

pub use level::NoisyRows;
