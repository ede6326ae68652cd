//! A discrete-event simulation of the distillation pipeline.
//!
//! A pair holds one qubit of a shared buffer from its arrival until it is measured, dropped or
//! delivered. An arrival that finds no free qubit is discarded.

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

/// Standard errors come from this many batches of arrivals, after one more as a warm-up.
pub const BATCHES: u64 = 32;
/// The arrivals between two looks at the control.
const STRIDE: u64 = 4096;

#[derive(Clone, Debug)]
pub struct Pipeline {
    pub stages: Vec<StageTiming>,
    /// Whether a failed check drops only its column, rather than the grid.
    pub by_column: bool,
    pub buffer: u64,
    pub bell_time: f64,
    pub poisson: bool,
    /// Whether pairs are taken only while no stage is running.
    pub one_at_a_time: bool,
    pub arrivals: u64,
    pub seed: u64,
}

#[derive(Clone, Debug)]
pub struct Run {
    /// Without the warm-up, and fewer than [`BATCHES`] after a stall.
    pub batches: Vec<Batch>,
    pub peak_occupancy: u64,
    /// The buffer filled with pairs that all wait for more, so nothing could ever finish again.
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

    /// Each segment must take a row, and leave one. The steps that `control` counts are arrivals.
    pub fn run(&self, control: &Control) -> Result<Run> {
        if self.arrivals <= BATCHES || self.stages.is_empty() {
            refuse!("arrivals = {} is too few: give at least {}", self.arrivals, BATCHES + 1);
        }
        let layouts = self.layouts()?;
        match self.stages.iter().all(|stage| stage.segments.len() == 1) {
            true => self.feed(Batched::new(&layouts), control),
            false => self.feed(Streamed::new(&layouts, self.buffer), control),
        }
    }

    fn feed(&self, mut stations: impl Stations, control: &Control) -> Result<Run> {
        let per_batch = self.arrivals / (BATCHES + 1);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let mut run = Run { batches: Vec::new(), peak_occupancy: 0, stalled: false };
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
