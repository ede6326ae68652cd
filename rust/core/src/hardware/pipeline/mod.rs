//! A discrete-event simulation of a sequence in a buffer of logical qubits.
//!
//! A pair holds one qubit of a shared buffer from its arrival until it is measured, dropped or
//! delivered. An arrival that finds no free qubit is discarded. The clock moves from one arrival to
//! the next, and the stages catch up before each. Checks fail at given rates, and standard errors
//! come from the method of batch means.
//!
//! `batched` runs pipelines in which every stage waits for all its rows, and `streamed` all others.
//! The order of their random draws is part of the interface, since a seed must repeat its result.

mod batched;
mod stations;
mod streamed;
mod tally;

pub use stations::{Segment, StageTiming};
pub use tally::Batch;

use crate::Result;
use crate::control::Control;
use crate::error::refuse;
use crate::limits::MAX_OCCUPANCY;
use batched::Batched;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use stations::{Layout, Stations};
use streamed::Streamed;
use tally::Tally;

/// Standard errors come from this many batches of arrivals, after one more as a warm-up. Changing
/// it changes the result of every seed.
pub const BATCHES: u64 = 32;
/// The arrivals between two checks for an interruption, so that those take no time to speak of.
const STRIDE: u64 = 4096;

/// The inputs of a simulation. Times are in seconds.
#[derive(Clone, Debug)]
pub struct Pipeline {
    /// Injection, and then each level.
    pub stages: Vec<StageTiming>,
    /// Whether a failed check drops only its column, rather than the grid.
    pub by_column: bool,
    /// The most pairs that a node can hold.
    pub buffer: u64,
    /// The mean time between the link's pairs.
    pub bell_time: f64,
    /// Whether they come at random times, and not periodically.
    pub poisson: bool,
    /// Whether pairs are taken only while no stage is running.
    pub one_at_a_time: bool,
    /// The pairs that the link offers in all, warm-up included.
    pub arrivals: u64,
    pub seed: u64,
}

/// The result of a simulation.
#[derive(Clone, Debug)]
pub struct PipelineRun {
    /// Without the warm-up, and fewer than [`BATCHES`] after a stall.
    pub batches: Vec<Batch>,
    /// The most pairs that were held at once.
    pub peak_occupancy: u64,
    /// Whether the buffer filled with pairs that all wait for more, so that nothing could finish
    /// again.
    pub stalled: bool,
}

impl Pipeline {
    fn layouts(&self) -> Result<Vec<Layout<'_>>> {
        let mut outputs = 1_u64;
        let mut layouts = Vec::new();
        for stage in &self.stages {
            if outputs * u64::from(stage.n()) > MAX_OCCUPANCY {
                refuse!(
                    "the sequence holds more than the limit of {MAX_OCCUPANCY} pairs that can be simulated"
                );
            }
            let (width, queues, children) =
                if self.by_column { (1, outputs, stage.k()) } else { (outputs, 1, 1) };
            let (queues, children) = (queues as usize, children as usize);
            layouts.push(Layout { stage, width, queues, children });
            outputs *= u64::from(stage.k());
        }
        Ok(layouts)
    }

    /// Each segment must take a row, and leave one. The progress that `control` counts is in
    /// arrivals.
    pub fn run(&self, control: &Control) -> Result<PipelineRun> {
        if self.arrivals <= BATCHES || self.stages.is_empty() {
            refuse!("arrivals = {} is too few: give at least {}", self.arrivals, BATCHES + 1);
        }
        let layouts = self.layouts()?;
        match self.stages.iter().all(|stage| stage.segments.len() == 1) {
            true => self.feed(Batched::new(&layouts), control),
            false => self.feed(Streamed::new(&layouts, self.buffer), control),
        }
    }

    /// Offers the link's pairs to `stations`, batch by batch.
    fn feed(&self, mut stations: impl Stations, control: &Control) -> Result<PipelineRun> {
        let per_batch = self.arrivals / (BATCHES + 1);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let mut run = PipelineRun { batches: Vec::new(), peak_occupancy: 0, stalled: false };
        let (mut now, mut occupancy) = (0.0, 0_u64);
        for batch in 0..=BATCHES {
            let mut tally = Tally::new(now);
            for i in 0..per_batch {
                if i % STRIDE == 0 {
                    control.check()?;
                    control.advance(STRIDE.min(per_batch - i));
                }
                now = match self.poisson {
                    true => now - self.bell_time * (1.0 - rng.random::<f64>()).ln(),
                    false => (batch * per_batch + i + 1) as f64 * self.bell_time,
                };
                let busy = stations.advance(now, &mut occupancy, &mut tally, &mut rng);
                tally.batch.arrivals += 1;
                if occupancy < self.buffer && !(busy && self.one_at_a_time) {
                    occupancy += 1;
                    run.peak_occupancy = run.peak_occupancy.max(occupancy);
                    stations.admit(now);
                    if occupancy > MAX_OCCUPANCY {
                        refuse!(
                            "the pipeline holds more than the limit of {MAX_OCCUPANCY} pairs that can be simulated: give a smaller buffer"
                        );
                    }
                } else if busy {
                    tally.batch.discarded += 1;
                    tally.batch.blocked += u64::from(!self.one_at_a_time);
                } else {
                    run.stalled = true;
                    return Ok(run);
                }
            }
            run.batches.extend((batch > 0).then(|| tally.close(now)));
        }
        Ok(run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Pairs arrive once a second at a stage with these segments, each of which takes no time.
    fn run(segments: &[(u32, u32, f64)], buffer: u64) -> PipelineRun {
        let segment = |&(rows, checks, p_fail)| Segment { rows, checks, p_fail, duration: 0.0 };
        let stages = vec![StageTiming { segments: segments.iter().map(segment).collect() }];
        let (by_column, poisson, one_at_a_time) = (true, false, false);
        let pipeline = Pipeline {
            stages,
            by_column,
            buffer,
            bell_time: 1.0,
            poisson,
            one_at_a_time,
            arrivals: 99_000,
            seed: 1,
        };
        pipeline.run(&Control::default()).unwrap()
    }

    fn overhead(run: &PipelineRun) -> f64 {
        let sum = |of: fn(&Batch) -> u64| run.batches.iter().map(of).sum::<u64>() as f64;
        sum(|batch| batch.arrivals) / sum(|batch| batch.delivered)
    }

    #[test]
    fn an_early_failure_spares_the_later_rows() {
        // Half of the attempts fail. A batch spends 3 rows on each, and a stream 2 on those that
        // fail.
        assert!((overhead(&run(&[(3, 2, 0.5)], 3)) / 6.0 - 1.0).abs() < 0.03);
        assert!((overhead(&run(&[(2, 1, 0.5), (1, 1, 0.0)], 2)) / 5.0 - 1.0).abs() < 0.03);
    }

    #[test]
    fn a_buffer_below_the_memory_stalls() {
        assert!(run(&[(3, 2, 0.0)], 2).stalled);
    }
}
