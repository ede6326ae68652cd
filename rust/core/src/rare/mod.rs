//! Importance sampling of the rare logical errors of a surface code.
//!
//! Nothing here decodes: the sampler returns syndromes with their weights, for a matching decoder.

mod error_model;
mod paths;
mod sampler;

pub use error_model::{Edge, ErrorModel, Graph};
pub use paths::{TILTS, Tilt};
pub use sampler::{Sampler, Shots};
