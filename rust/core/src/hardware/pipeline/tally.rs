//! The counts of one batch of arrivals, with a uniform sample of its latencies by reservoir
//! sampling.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The most latencies that a batch keeps. It is a cap on the memory, and changing it changes the
/// result of a seed.
const RESERVOIR: usize = 1 << 14;

/// What one batch gave. Counts are in pairs.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub seconds: f64,
    pub arrivals: u64,
    pub delivered: u64,
    /// Turned away on arrival.
    pub discarded: u64,
    /// Of those, the ones turned away for want of room rather than by the schedule.
    pub blocked: u64,
    /// Lost at injection.
    pub rejected: u64,
    /// Lost to a failed check, at whatever level they had reached.
    pub dropped: u64,
    /// For a sample of delivered blocks, the seconds since the oldest pair behind each arrived.
    pub latencies: Vec<f64>,
}

/// A batch in progress.
pub(super) struct Tally {
    pub batch: Batch,
    start: f64,
    /// The blocks delivered so far, of which `batch.latencies` is a sample.
    deliveries: u64,
}

impl Tally {
    pub fn new(start: f64) -> Self {
        Self { batch: Batch::default(), start, deliveries: 0 }
    }

    /// Stage 0 is injection.
    #[inline]
    pub fn lose(&mut self, stage: usize, pairs: u64) {
        *(if stage == 0 { &mut self.batch.rejected } else { &mut self.batch.dropped }) += pairs;
    }

    #[inline]
    pub fn deliver(&mut self, pairs: u64, latency: f64, rng: &mut Xoshiro256PlusPlus) {
        self.batch.delivered += pairs;
        self.deliveries += 1;
        if self.batch.latencies.len() < RESERVOIR {
            self.batch.latencies.push(latency);
        } else if let Some(slot) =
            self.batch.latencies.get_mut(rng.random_range(0..self.deliveries) as usize)
        {
            *slot = latency;
        }
    }

    pub fn close(self, now: f64) -> Batch {
        Batch { seconds: now - self.start, ..self.batch }
    }
}
