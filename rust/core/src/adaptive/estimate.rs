//! The overhead of a policy, from blocks played on all threads.

use super::check::Random;
use super::policy::Policy;
use super::simulate::{Block, Heralds, play};
use crate::Result;
use crate::control::Control;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Fewer blocks would often miss the rare restarts, and so understate the standard error.
const LEAST_BLOCKS: usize = 128;

/// A stream of blocks. Each has its own seed, so the number of threads changes nothing.
#[derive(Clone, Copy)]
pub struct Trials<'a> {
    pub heralds: &'a Heralds,
    /// The standard error to reach, over the overhead.
    pub precision: f64,
    pub control: &'a Control,
    /// The seed of block 0.
    pub first: u64,
}

impl<'a> Trials<'a> {
    /// Two streams: one to tune on, and a fresh one to measure on.
    pub fn pair(
        heralds: &'a Heralds,
        precision: f64,
        seed: u64,
        control: &'a Control,
    ) -> [Self; 2] {
        let mut random = Random::seed_from_u64(seed);
        [(); 2].map(|()| Self { heralds, precision, control, first: random.random() })
    }

    /// Plays further blocks until there are `count`. A failure is that of the first to fail.
    pub fn extend(&self, policy: &Policy, blocks: &mut Vec<Block>, count: usize) -> Result<()> {
        let failed = AtomicUsize::new(usize::MAX);
        let one = |number: usize| {
            (number < failed.load(Relaxed)).then(|| {
                let seed = self.first.wrapping_add(number as u64);
                play(policy, self.heralds, seed, self.control, |_, _| ()).inspect_err(|_| {
                    failed.fetch_min(number, Relaxed);
                })
            })
        };
        let numbers = (blocks.len()..count).into_par_iter().with_max_len(1);
        let played: Vec<Result<Block>> = numbers.filter_map(one).collect();
        played.into_iter().try_for_each(|block| block.map(|block| blocks.push(block)))
    }

    /// Plays `count` blocks, or else until the overhead has the precision. Progress is out of 100.
    pub fn measure(&self, policy: &Policy, count: Option<usize>) -> Result<Vec<Block>> {
        let (mut blocks, mut wanted) = (Vec::new(), count.unwrap_or(LEAST_BLOCKS));
        while blocks.len() < wanted {
            let played = wanted.min(blocks.len() + (blocks.len() / 2).max(64));
            self.extend(policy, &mut blocks, played)?;
            let (overhead, error) = overhead(&blocks);
            let ratio = error / overhead / self.precision;
            let needed = if ratio > 1.0 { 1.05 * ratio * ratio * played as f64 + 8.0 } else { 0.0 };
            wanted = count.unwrap_or(LEAST_BLOCKS.max(needed as usize));
            let done = 100 * played as u64 / wanted.max(played) as u64;
            self.control.advance(done.saturating_sub(self.control.done()));
        }
        Ok(blocks)
    }
}

/// Raw pairs for each delivered pair, and the standard error of that.
///
/// A block whose errors were unusually unlikely costs more. Their surprise has mean zero (Wald's
/// identity), so it serves as a control variate.
pub fn overhead(blocks: &[Block]) -> (f64, f64) {
    let (count, square) = (blocks.len() as f64, |x: f64| x * x);
    let mean = |of: &dyn Fn(&Block) -> f64| blocks.iter().map(of).sum::<f64>() / count;
    let (pairs_out, surprise) = (mean(&|b| b.pairs_out), mean(&|b| b.surprise));
    let ratio = mean(&|b| b.pairs_in) / pairs_out;
    let excess = |b: &Block| b.pairs_in - ratio * b.pairs_out;
    let spread = mean(&|b| square(b.surprise - surprise));
    let slope = mean(&|b| excess(b) * (b.surprise - surprise)) / spread;
    // With few errors among all the blocks, the slope is not known well enough to use.
    let varied = blocks.iter().filter(|b| b.surprise > 0.0).count() >= 16 && spread > 0.0;
    let slope = if varied { slope } else { 0.0 };
    let variance = mean(&|b| square(excess(b) - slope * (b.surprise - surprise)));
    (ratio - slope * surprise / pairs_out, (variance / (count - 2.0)).sqrt() / pairs_out)
}
