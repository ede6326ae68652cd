//! A Monte Carlo estimate of a policy's overhead, from blocks that are simulated on all threads.

use super::check::Rng;
use super::policy::Policy;
use super::simulate::{BlockStatistics, Heralds, simulate_block};
use crate::Result;
use crate::control::Control;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Fewer blocks would often miss the rare restarts, and so understate the standard error.
const MIN_BLOCKS: usize = 128;

/// A reproducible series of simulated blocks. Each block has its own seed, so the number of threads
/// does not change the result.
#[derive(Clone, Copy)]
pub struct BlockSampler<'a> {
    /// The heralded noises of the link, if it has any.
    pub heralds: &'a Heralds,
    /// The standard error to reach, as a part of the overhead.
    pub precision: f64,
    pub control: &'a Control,
    /// The seed of block 0. Block i has this plus i.
    pub first_seed: u64,
}

impl<'a> BlockSampler<'a> {
    /// Two independent series: one to tune on, and one to measure the tuned policy on without bias.
    pub fn tuning_and_validation(
        heralds: &'a Heralds,
        precision: f64,
        seed: u64,
        control: &'a Control,
    ) -> [Self; 2] {
        let mut rng = Rng::seed_from_u64(seed);
        [(); 2].map(|()| Self { heralds, precision, control, first_seed: rng.random() })
    }

    /// Simulates further blocks until there are `count`. If some are given up, the error is that of
    /// the one with the lowest number, whichever thread met it.
    pub fn extend(
        &self,
        policy: &Policy,
        blocks: &mut Vec<BlockStatistics>,
        count: usize,
    ) -> Result<()> {
        let failed = AtomicUsize::new(usize::MAX);
        let one = |number: usize| {
            (number < failed.load(Relaxed)).then(|| {
                let seed = self.first_seed.wrapping_add(number as u64);
                simulate_block(policy, self.heralds, seed, self.control, |_, _| ()).inspect_err(
                    |_| {
                        failed.fetch_min(number, Relaxed);
                    },
                )
            })
        };
        let numbers = (blocks.len()..count).into_par_iter().with_max_len(1);
        let simulated: Vec<Result<BlockStatistics>> = numbers.filter_map(one).collect();
        simulated.into_iter().try_for_each(|block| block.map(|block| blocks.push(block)))
    }

    /// Simulates `count` blocks or, with `None`, as many as the precision needs. The control counts
    /// the progress in percent.
    pub fn measure(&self, policy: &Policy, count: Option<usize>) -> Result<Vec<BlockStatistics>> {
        let (mut blocks, mut wanted) = (Vec::new(), count.unwrap_or(MIN_BLOCKS));
        while blocks.len() < wanted {
            let simulated = wanted.min(blocks.len() + (blocks.len() / 2).max(64));
            self.extend(policy, &mut blocks, simulated)?;
            let (overhead, error) = overhead(&blocks);
            let ratio = error / overhead / self.precision;
            // The standard error falls as one over the root of the count. A few blocks more than
            // that predicts make a further round less likely.
            let needed =
                if ratio > 1.0 { 1.05 * ratio * ratio * simulated as f64 + 8.0 } else { 0.0 };
            wanted = count.unwrap_or(MIN_BLOCKS.max(needed as usize));
            let done = 100 * simulated as u64 / wanted.max(simulated) as u64;
            self.control.advance(done.saturating_sub(self.control.done()));
        }
        Ok(blocks)
    }
}

/// The raw pairs spent for each delivered pair, and the standard error of that ratio.
///
/// A block whose errors were unusually improbable costs more. The excess surprisal of its errors
/// has mean zero by Wald's identity, so it serves as a control variate: its regression on the cost
/// is subtracted, which lowers the variance.
pub fn overhead(blocks: &[BlockStatistics]) -> (f64, f64) {
    let (count, square) = (blocks.len() as f64, |x: f64| x * x);
    let mean = |of: &dyn Fn(&BlockStatistics) -> f64| blocks.iter().map(of).sum::<f64>() / count;
    let (pairs_out, excess_surprisal) = (mean(&|b| b.pairs_out), mean(&|b| b.excess_surprisal));
    let ratio = mean(&|b| b.pairs_in) / pairs_out;
    let residual = |b: &BlockStatistics| b.pairs_in - ratio * b.pairs_out;
    let surprisal_variance = mean(&|b| square(b.excess_surprisal - excess_surprisal));
    let slope =
        mean(&|b| residual(b) * (b.excess_surprisal - excess_surprisal)) / surprisal_variance;
    // With few errors among all the blocks, the slope is not known well enough to use.
    let varied = blocks.iter().filter(|b| b.excess_surprisal > 0.0).count() >= 16
        && surprisal_variance > 0.0;
    let slope = if varied { slope } else { 0.0 };
    let variance = mean(&|b| square(residual(b) - slope * (b.excess_surprisal - excess_surprisal)));
    (ratio - slope * excess_surprisal / pairs_out, (variance / (count - 2.0)).sqrt() / pairs_out)
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn the_overhead_is_a_ratio_of_totals_and_not_a_mean_of_ratios() {
        let block =
            |pairs_in, pairs_out| BlockStatistics { pairs_in, pairs_out, ..Default::default() };
        let (ratio, error) = overhead(&[block(10.0, 1.0), block(10.0, 4.0), block(10.0, 5.0)]);
        assert!((ratio - 3.0).abs() < 1e-12 && error > 0.0);
    }
}
