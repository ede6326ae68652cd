//! The figures of one level, conditioned on acceptance.

use crate::limits::SMALLEST_ERROR;
use crate::noise::Channel;

/// How much a step must compute. Each variant includes those before it, and needs more tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// Acceptance and the block error. The state that comes with these may be of no use to a next
    /// level.
    Block,
    /// Also the mean channel of an output pair.
    Channel,
    /// Also the error of the worst output pair.
    WorstOutput,
}

/// What one level does. Unless it is `exact`, its errors, `p_fail` and overhead are upper bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// The mean channel of an output pair, where the model has it.
    pub channel: Option<Channel>,
    /// The probability that an accepted block has an error on any pair.
    pub block_error: f64,
    /// With [`Detail::WorstOutput`], the error of the worst output. Otherwise, or where the model
    /// has no marginal, the block error, which is never less.
    pub worst_marginal: f64,
    /// The number of pairs that `block_error` is about.
    pub block_size: f64,
    /// The probability that an attempt is accepted.
    pub p_accept: f64,
    /// 1 - `p_accept`. Both are stored, since either can be too small to recover from the other.
    pub p_fail: f64,
    /// For each row in turn, the chance that an attempt gets as far as spending it. It is empty if
    /// every attempt is taken to spend them all.
    pub survival: Vec<f64>,
    /// Whether every figure is right to 1e-9, relatively.
    pub exact: bool,
}

impl Outcome {
    /// Upper bounds for a block of which only the probability of any error is known, from a level in
    /// which every attempt spends all its rows.
    #[inline]
    pub fn of_block(block_error: f64, block_size: f64, [p_accept, p_fail]: [f64; 2]) -> Self {
        let (channel, survival, worst_marginal, exact) = (None, Vec::new(), block_error, false);
        Self { channel, block_error, worst_marginal, block_size, p_accept, p_fail, survival, exact }
    }

    /// The same outcome with another block error, which also stands in for the worst output's.
    #[inline]
    pub fn with_error(self, block_error: f64) -> Self {
        Self { block_error, worst_marginal: block_error, ..self }
    }

    /// The factor by which a level from `n` pairs to `k` multiplies the overhead.
    #[inline]
    pub fn overhead(&self, n: usize, k: usize) -> f64 {
        let spent = if self.survival.is_empty() { n as f64 } else { self.survival.iter().sum() };
        spent / k as f64 / self.p_accept
    }

    #[inline]
    pub fn error_per_pair(&self) -> f64 {
        self.block_error / self.block_size
    }
}

/// Raises a probability that is known to be positive to at least [`SMALLEST_ERROR`]. Returns
/// whether it had to, in which case the value is now only an upper bound.
#[inline]
pub(super) fn raise_underflow(value: &mut f64) -> bool {
    let is_small = *value < SMALLEST_ERROR;
    *value = value.max(SMALLEST_ERROR);
    is_small
}

/// The state of the models that describe a row by a few numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RowNoise {
    /// Independent pairs, each with this channel.
    Pairs(Channel),
    /// The chance of any error in a row.
    Block(f64),
}

impl RowNoise {
    #[inline]
    pub fn error(&self) -> f64 {
        match self {
            Self::Pairs(channel) => channel.error(),
            Self::Block(error) => *error,
        }
    }
}
