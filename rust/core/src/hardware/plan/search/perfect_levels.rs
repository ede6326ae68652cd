//! What each code would do to one partial plan's pairs on perfect patches.
//!
//! A partial plan tries a code at many distances, and under each schedule. The code's result with
//! perfect patches is the same for all of those and bounds them, so it is worked out once. It also
//! says when a patch is good enough that a larger one could gain nothing.

use super::planner::PlanCode;
use crate::algebra::I;
use crate::control::Control;
use crate::noise::Channel;
use crate::search::candidates::Candidate;
use crate::search::steps::{LaneSums, saving_bound};
use crate::tables::dual::least_eigenvalue;
use crate::{Error, Result};

/// Optimistic figures for a level, each from its best orientation.
#[derive(Clone, Copy)]
pub struct PerfectLevel {
    pub efficiency: f64,
    /// Its components are sorted, largest first.
    pub output: Channel,
}

/// The levels from one channel, as far as they have been asked for.
pub struct PerfectLevels<'a> {
    channel: Channel,
    lanes: LaneSums<'a>,
    /// By index of the entry, 1 + its place in `levels`, or 0 if it is not there.
    places: Vec<u32>,
    /// As batches.
    levels: Vec<PerfectLevel>,
}

impl<'a> PerfectLevels<'a> {
    pub fn new(channel: Channel, control: &'a Control) -> Self {
        let lanes = LaneSums::new(channel, usize::MAX, false, control);
        Self { channel, lanes, places: Vec::new(), levels: Vec::new() }
    }

    pub fn channel(&self) -> &Channel {
        &self.channel
    }

    /// `entry` must be that of `code`, at any distance.
    #[inline]
    pub fn of(&mut self, code: &PlanCode, entry: &Candidate) -> Result<PerfectLevel> {
        if self.places.len() <= code.entry {
            self.places.resize((code.entry + 1).next_multiple_of(1024), 0);
        }
        if self.places[code.entry] == 0 {
            self.levels.push(self.as_batch(entry)?);
            self.places[code.entry] = self.levels.len() as u32;
        }
        let mut level = self.levels[self.places[code.entry] as usize - 1];
        if !entry.stage.check_ends().is_empty() {
            let (clean, least) = (self.channel.0[I], least_eigenvalue(self.channel.0));
            level.efficiency =
                (level.efficiency * saving_bound(&entry.stage, clean, least, 0.5)).min(1.0);
        }
        Ok(level)
    }

    fn as_batch(&self, entry: &Candidate) -> Result<PerfectLevel> {
        let all = self.lanes.leading_results(entry.stage.code()).ok_or(Error::Interrupted)?;
        let (mut efficiency, mut least) = (0.0_f64, [1.0_f64; 3]);
        for lane in 0..6 {
            efficiency = efficiency.max(all.accept[lane]);
            for (least, own) in least.iter_mut().zip(all.output(lane).largest_first()) {
                *least = least.min(own);
            }
        }
        let [x, y, z] = least;
        Ok(PerfectLevel { efficiency, output: Channel([1.0 - (x + y + z), x, y, z]) })
    }
}
