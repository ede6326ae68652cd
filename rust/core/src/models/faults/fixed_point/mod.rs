pub mod column;
pub mod perfect;
pub mod spectrum;
pub mod unequal_pairs;
