//! The description of a pipeline's stages, and the interface of the two ways to run them.

use super::tally::Tally;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A part of a stage: some rows arrive, gates run, and some checks are measured. Each check frees a
/// row.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub rows: u32,
    pub checks: u32,
    /// The chance that a check fails, given that the segments before it passed.
    pub p_fail: f64,
    /// In seconds.
    pub duration: f64,
}

/// A batch has one segment. Injection is the stage with one row and no check.
#[derive(Clone, Debug)]
pub struct StageTiming {
    pub segments: Vec<Segment>,
}

impl StageTiming {
    pub fn n(&self) -> u32 {
        self.segments.iter().map(|segment| segment.rows).sum()
    }

    pub fn k(&self) -> u32 {
        self.n() - self.segments.iter().map(|segment| segment.checks).sum::<u32>()
    }
}

/// A stage at its place in the pipeline.
#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pub stage: &'a StageTiming,
    /// The pairs in one entry of a queue: a whole row, or one pair of one column.
    pub width: u64,
    /// One for each column, or just one if a failure drops the whole grid.
    pub queues: usize,
    /// The queues of the next stage that each success feeds.
    pub children: usize,
}

/// The stages of a running pipeline.
pub(super) trait Stations {
    /// Takes one pair from the link, at the time `now`.
    fn admit(&mut self, now: f64);

    /// Finishes what is due, takes the qubits that this frees off `occupancy`, and says whether
    /// anything is still running.
    fn advance(
        &mut self,
        now: f64,
        occupancy: &mut u64,
        tally: &mut Tally,
        rng: &mut Xoshiro256PlusPlus,
    ) -> bool;
}

/// A job that ends as a pair arrives has freed its qubits, whatever the rounding.
#[inline]
pub(super) fn is_due(done: f64, now: f64) -> bool {
    done <= now * (1.0 + 1e-14)
}
