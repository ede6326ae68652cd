//! The problem that a controller solves, and its settings. The error bound holds for any settings.

use super::source::SourceProtocol;
use crate::Result;
use crate::error::refuse;
use crate::limits::{MAX_ADAPTIVE_BUFFER, MAX_COMPLETE_PAIRS, MAX_LIST_SIZE, MAX_RECOVERY_TRIALS};
use crate::models::Metric;
use crate::noise::{Channel, Operations};
use std::sync::Arc;

/// Everything that the two controllers must agree on, apart from the seed. Its other methods assume
/// that it has passed [`Self::validate`].
#[derive(Clone, Debug)]
pub struct Policy {
    /// The noise of a raw pair for which the link heralds nothing else.
    pub channel: Channel,
    /// The faults of each node.
    pub operations: Operations,
    /// The most pairs that a node can hold.
    pub buffer: usize,
    /// The error to reach, as `metric` measures it.
    pub target: f64,
    pub metric: Metric,
    pub source: Arc<SourceProtocol>,
    /// The most errors that the decoder lists, or `None` to keep a weight for every error.
    pub list_size: Option<usize>,
    /// While the buffer fills, a load may truncate at most 2^-safety of the list's weight. The
    /// safety goes linearly from the first number in an empty buffer to the second in a full one.
    pub safety: [f64; 2],
    /// Once the buffer has been full, a load may raise the truncated weight U by at most this part.
    pub growth: f64,
    /// Loading stops once this many checks would bring the most likely error to the threshold for
    /// delivery. With a complete list, it stops once this many would finish the block.
    pub finish: f64,
    /// The part of a full block's allowed error that is kept for truncation.
    pub reserve: f64,
    /// Once the list has lost the true error, the decoder makes this many trials to recover it
    /// before each further check, and as many more after every four checks. With 0 it starts again
    /// instead.
    pub recovery: usize,
}

impl Policy {
    pub fn validate(&self) -> Result<()> {
        let (buffer, least) = (self.buffer, self.source.memory + 1);
        if buffer < least {
            refuse!("buffer = {buffer} must be at least {least}, for the source and one more pair");
        }
        if buffer > MAX_ADAPTIVE_BUFFER {
            refuse!("buffer = {buffer} is above the limit of {MAX_ADAPTIVE_BUFFER} for hashing");
        }
        if let Some(size) = self.list_size.filter(|size| !(1..=MAX_LIST_SIZE).contains(size)) {
            refuse!("list_size = {size} must be from 1 to the limit of {MAX_LIST_SIZE}");
        }
        for (name, value) in [("target", self.target), ("reserve", self.reserve)] {
            if !(value > 0.0 && value < 1.0) {
                refuse!("{name} = {value:?} must be above 0 and below 1");
            }
        }
        if self.recovery > MAX_RECOVERY_TRIALS {
            refuse!("recovery = {} is above the limit of {MAX_RECOVERY_TRIALS}", self.recovery);
        }
        let [empty, full] = self.safety.map(|bits| ("safety", bits));
        for (name, value) in [empty, full, ("growth", self.growth), ("finish", self.finish)] {
            if !(0.0..=1000.0).contains(&value) {
                refuse!("{name} = {value:?} must be from 0 to 1000");
            }
        }
        Ok(())
    }

    /// The most pairs that the decoder ever tracks. The source needs the rest of the buffer to work
    /// in.
    pub fn capacity(&self) -> usize {
        let pairs = self.buffer + self.source.outputs() - self.source.memory;
        if self.list_size.is_some() { pairs } else { pairs.min(MAX_COMPLETE_PAIRS) }
    }

    /// The largest chance of any error with which a block of `pairs` pairs meets the target.
    pub fn allowed_error(&self, pairs: usize) -> f64 {
        if self.metric == Metric::Marginal {
            return self.target;
        }
        // 1 - (1 - target)^pairs by repeated squaring, in which nothing cancels and every processor
        // agrees.
        let either = |a: f64, b: f64| a + b * (1.0 - a);
        (0..usize::BITS - pairs.leading_zeros()).rev().fold(0.0, |half, bit| {
            either(either(half, half), if pairs >> bit & 1 == 1 { self.target } else { 0.0 })
        })
    }

    /// Whether one more load fits beside `pairs` pairs.
    pub(super) fn has_room(&self, pairs: usize) -> bool {
        pairs + self.source.outputs() <= self.capacity()
    }

    /// Sets the reserve to three quarters of the error allowed to a block of `pairs` pairs, so that
    /// a somewhat smaller block can still be delivered.
    pub(super) fn reserve_for(&mut self, pairs: f64) {
        self.reserve = 0.75 * pairs / self.capacity() as f64;
    }

    pub(super) fn safety_at(&self, pairs: usize) -> f64 {
        let [empty, full] = self.safety;
        empty + (full - empty) * pairs as f64 / self.capacity() as f64
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    /// A policy for a link with 3% of depolarizing noise, no source protocol and no faults.
    pub fn raw_pairs(buffer: usize, list_size: Option<usize>) -> Policy {
        Policy {
            channel: Channel::depolarizing(0.03).unwrap(),
            operations: Operations::PERFECT,
            buffer,
            target: 1e-4,
            metric: Metric::PerPair,
            source: Arc::new(SourceProtocol::new(&[]).unwrap()),
            list_size,
            safety: [4.0, 8.0],
            growth: 0.08,
            finish: 4.0,
            reserve: 0.3,
            recovery: 0,
        }
    }

    #[test]
    fn a_block_may_have_the_error_of_so_many_independent_pairs() {
        let policy = Policy { target: 0.1, ..raw_pairs(20, Some(64)) };
        assert!((policy.allowed_error(3) - 0.271).abs() < 1e-15);
        assert_eq!(Policy { metric: Metric::Marginal, ..policy }.allowed_error(3), 0.1);
    }
}
