//! Protocols in time and space.

pub mod accounting;
pub mod patches;
pub mod pipeline;
pub mod plan;
