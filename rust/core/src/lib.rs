//! The mathematics of qedd. A module imports only from those above it here.

pub mod error;

pub mod control;
pub mod lazy;
pub mod limits;
pub mod parallel;
pub mod simd;

pub mod algebra;

pub mod noise;

pub mod tables;

pub mod codes;

pub mod circuits;

pub mod models;

pub mod adaptive;
pub mod design;
pub mod rare;
pub mod search;

pub mod hardware;

pub use error::{Error, Result};
