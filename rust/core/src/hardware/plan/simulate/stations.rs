//! What the simulation keeps of each stage.

use crate::hardware::accounting::profile::Segment;
use crate::hardware::plan::evaluate::attempts::Waits;
use crate::hardware::plan::noise::Dose;
use std::collections::VecDeque;

/// Injection, growth, a twirl or a level. Sizes are the qubits of one row.
#[derive(Debug, Default)]
pub struct Station {
    pub size_before: f64,
    pub size: f64,
    /// The most that this station and those before it may hold.
    pub cap: f64,
    /// One dose for a row that waits to enter.
    pub dose_before: Dose,
    pub dose: Dose,
    /// Each with its ticks and the chance that its checks pass.
    pub segments: Vec<(Segment, f64, f64)>,
    pub peak: f64,
    /// The rows that an attempt leaves, each for a column of its own, and the pairs in them all.
    pub children: usize,
    pub pairs: u64,
    /// At a level, the qubit that each row in turn becomes, and the outputs of a column.
    pub order: Vec<usize>,
    pub k: f64,
    pub columns: Vec<Column>,
    pub entering: VecDeque<(usize, Row)>,
    pub held: f64,
    pub sample: Vec<Waits>,
    pub finished: usize,
    pub waited: f64,
    pub spent: u64,
}

impl Station {
    /// It takes each row by itself for so many `ticks`, and keeps it with the chance `passing`.
    pub fn of_one_row(ticks: f64, passing: f64) -> Self {
        let segment = Segment { rows: 1, ..Segment::default() };
        Self { segments: vec![(segment, ticks, passing)], ..Self::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Column {
    pub queue: VecDeque<Row>,
    /// Attempts that wait for rows, the furthest on first.
    pub hungry: VecDeque<Attempt>,
    pub open: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// When the oldest pair behind it arrived.
    pub born: f64,
    pub since: f64,
    /// What it has taken, since the last level, while it waited for room.
    pub dose: Dose,
}

#[derive(Clone, Debug, Default)]
pub struct Attempt {
    pub column: usize,
    pub segment: usize,
    /// The rows that it has worked on and still holds, and since when they wait.
    pub live: u32,
    pub since: f64,
    pub fresh: Vec<Row>,
    pub born: f64,
    pub waits: Waits,
    /// The ticks for which worked rows have waited, summed over them.
    pub paused: f64,
}
