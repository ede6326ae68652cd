//! The timing of one level, in layers of gates and in intervals between arriving rows.
//!
//! It does not depend on the distance or on the rate, so it is computed once for each code.

use crate::circuits::Schedule;
use crate::codes::Code;

/// The part of a circuit from one arrival of rows to the next. A batch is a single segment.
#[derive(Clone, Copy, Debug, Default)]
pub struct CircuitSegment {
    /// The new rows that it waits for.
    pub rows: u32,
    pub layers: u32,
    /// The checks that it measures. Each frees a row.
    pub checks: u32,
    /// The mean number of outputs with an undetected error, to first order, for each unit of
    /// depolarizing error on the rows that earlier segments left waiting.
    pub exposed: f64,
}

/// The timing of a level. A *pause* is the wait of a partly run circuit for its next rows.
#[derive(Clone, Debug, Default)]
pub struct LevelProfile {
    /// The rows that an attempt takes.
    pub n: f64,
    /// The rows that a successful attempt leaves.
    pub k: f64,
    /// The most rows that it holds at once: n in a batch.
    pub peak: f64,
    /// The depth of its circuit.
    pub layers: f64,
    /// The layers for which qubits are held, for each of the n rows. With a real circuit that is
    /// `layers * peak / n`.
    pub held_layers: f64,
    /// The times that an attempt waits for the verdict on some checks: once in a batch.
    pub verdicts: f64,
    /// The rows that are held at those times, summed, over n: k / n in a batch.
    pub held_verdicts: f64,
    /// The mean wait of a row for later rows, in intervals: (n - 1) / 2 in a batch.
    pub waiting: f64,
    /// The sum over pauses of [`CircuitSegment::exposed`] / k, times the intervals that the pause
    /// lasts.
    pub exposed_intervals: f64,
    /// The same sum, with each pause counted once.
    pub exposed_pauses: f64,
    /// The same sum, with each pause counted as the layers of the segment before it.
    pub exposed_layers: f64,
    /// Empty in an accounting that has no circuits.
    pub segments: Vec<CircuitSegment>,
}

impl LevelProfile {
    /// A level that holds all n rows for so many `layers`, and waits neither for rows nor for a
    /// verdict. The schedule sets only its peak.
    pub fn of_depth(code: &Code, schedule: Schedule, layers: f64) -> Self {
        let (n, k, peak) = (code.n() as f64, code.k() as f64, peak_rows(code, schedule));
        Self { n, k, peak, layers, held_layers: layers, ..Self::default() }
    }
}

/// The most rows that `code` holds at once.
pub fn peak_rows(code: &Code, schedule: Schedule) -> f64 {
    let rows = match schedule {
        Schedule::Batch => code.n(),
        Schedule::Streamed => crate::algebra::peak(code.n(), &code.check_ends()),
    };
    rows as f64
}

/// Whether it is a `[2,1,2]` code. Marqversen et al. follow the whole channel through those alone.
#[inline]
pub fn is_two_to_one(code: &Code) -> bool {
    code.n() == 2 && code.is_recurrence()
}
