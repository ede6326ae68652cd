//! The state that a simulated plan keeps for each stage: its queues, its attempts and its
//! statistics.
//!
//! Here a *row* is what moves as one: a whole row of pairs if the model treats it as a block, and
//! otherwise one pair of one column.

use crate::hardware::accounting::CircuitSegment;
use crate::hardware::plan::evaluate::AttemptWaits;
use crate::hardware::plan::noise::IdleNoise;
use std::collections::VecDeque;

/// A segment of a circuit at a given distance and noise.
#[derive(Clone, Copy, Debug)]
pub struct TimedSegment {
    pub segment: CircuitSegment,
    pub ticks: f64,
    /// The chance that its checks pass, given that those of the earlier segments did.
    pub passing: f64,
    /// The ticks from its end until the nodes know that, or 0 if it has nothing to tell.
    pub verdict_ticks: f64,
}

/// A source, an injection, a growth, a twirl or a level. The fields up to `k` are fixed during a run.
#[derive(Debug, Default)]
pub struct Station {
    /// The qubits of one row as it leaves the station before, or 0 at the first.
    pub size_before: f64,
    /// The qubits of one row here.
    pub size: f64,
    /// The most qubits that this station and those before it may hold together. The rest is the
    /// least that the later stations need.
    pub most_held: f64,
    /// One unit of exposure for a row that waits to enter.
    pub noise_before: IdleNoise,
    /// One unit of exposure for a row here.
    pub noise: IdleNoise,
    /// The segments of one attempt, in order.
    pub segments: Vec<TimedSegment>,
    /// At a level, the most rows that an attempt holds at once.
    pub peak: f64,
    /// The rows that a successful attempt leaves. Each goes to its own column of the next station.
    pub children: usize,
    /// The pairs in all those rows.
    pub pairs: u64,
    /// At a level, the qubit of the code that each row in turn becomes. Empty at other stations.
    pub order: Vec<usize>,
    /// The code's k, or 1 if this is no level.
    pub k: f64,
    pub columns: Vec<Column>,
    /// The rows that wait for room here, each with its column. The station before still holds them.
    pub entering: VecDeque<(usize, QueuedRow)>,
    /// The qubits that it holds now.
    pub held: f64,
    /// The waits of a uniform sample of this batch's successful attempts.
    pub sample: Vec<AttemptWaits>,
    /// The number of those attempts.
    pub finished: usize,
    /// The ticks that rows have waited here, for room or for each other, summed over the whole run.
    pub waited: f64,
    /// The rows that attempts have taken in the whole run.
    pub rows_taken: u64,
}

impl Station {
    /// A station that takes each row by itself for so many `ticks`, and keeps it with the chance
    /// `passing`.
    pub fn of_one_row(ticks: f64, passing: f64) -> Self {
        let segment = CircuitSegment { rows: 1, ..CircuitSegment::default() };
        Self {
            segments: vec![TimedSegment { segment, ticks, passing, verdict_ticks: 0.0 }],
            ..Self::default()
        }
    }

    pub fn is_level(&self) -> bool {
        !self.order.is_empty()
    }
}

/// One line of attempts at a station. Columns share the station's qubits, and nothing else.
#[derive(Clone, Debug, Default)]
pub struct Column {
    /// The rows that have entered, and that no attempt has taken.
    pub queue: VecDeque<QueuedRow>,
    /// The attempts that wait for rows, the most advanced first.
    pub paused_attempts: VecDeque<OpenAttempt>,
    /// The attempts that have begun and not ended, whether paused or running.
    pub open: usize,
}

/// A row that no circuit is working on.
#[derive(Clone, Copy, Debug)]
pub struct QueuedRow {
    /// When the oldest pair behind it came from the link.
    pub oldest_arrival: f64,
    /// When its present wait began.
    pub since: f64,
    /// The noise from its earlier waits since the last level.
    pub idle: IdleNoise,
}

/// One run of a station's circuit.
#[derive(Clone, Debug, Default)]
pub struct OpenAttempt {
    pub column: usize,
    /// The segment that it runs, or waits to run.
    pub segment: usize,
    /// The rows that it has worked on and still holds.
    pub live: u32,
    /// Whether that segment has ended, and the attempt waits for the verdict on it.
    pub awaits_verdict: bool,
    /// When its last segment ended.
    pub since: f64,
    /// The rows gathered so far for its next segment.
    pub new_rows: Vec<QueuedRow>,
    /// The earliest of those of its rows.
    pub oldest_arrival: f64,
    /// The noise of its waits so far, with the rows in their order of arrival.
    pub waits: AttemptWaits,
    /// The ticks that its live rows have spent in pauses, summed over them.
    pub paused: f64,
}
