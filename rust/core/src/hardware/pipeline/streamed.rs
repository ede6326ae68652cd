//! The stations of a pipeline in which some stage measures each check as soon as its rows are
//! there.
//!
//! A row joins an attempt only once that attempt's checks so far have passed, so a failure wastes
//! no later row. Rows go first to attempts that wait for them, and otherwise start a new one.
//! Running segments are in one priority queue, by the time at which they end.
//!
//! An attempt is *open* until it has all its rows, and waits with at most peak - 1 of them. One
//! open attempt for each queue therefore fits in the sequence's memory M. Each further one reserves
//! its room out of the buffer beyond M, so that half-done attempts can never fill a buffer of M or
//! more.

use super::stations::{Layout, Segment, Stations, is_due};
use super::tally::Tally;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// Times are never negative, so their bits sort as they do.
type Time = u64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Attempt {
    /// The arrival of the oldest pair that went into it.
    oldest_arrival: Time,
    /// The segment that it runs, or waits to run.
    segment: usize,
}

/// A running segment. Jobs sort by their fields in turn, so those that end together have a fixed
/// order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Job {
    done: Time,
    station: usize,
    queue: usize,
    attempt: Attempt,
}

/// One column of a station.
#[derive(Clone, Default)]
struct Queue {
    /// For each row that no attempt has taken, the arrival of the oldest pair behind it.
    rows: VecDeque<Time>,
    /// The attempts that wait for rows, in the order in which they began to.
    waiting: VecDeque<Attempt>,
    /// The number of open attempts, whether they wait or run.
    open: u32,
}

/// A segment, with the rows that an attempt has taken up to it, and those that it holds during it.
#[derive(Clone, Copy)]
struct CountedSegment {
    segment: Segment,
    spent: u64,
    held: u64,
}

/// One stage. `width` and `children` are as in its [`Layout`].
struct Station {
    segments: Vec<CountedSegment>,
    width: u64,
    children: usize,
    /// The qubits that an open attempt may hold while it waits.
    room: u64,
    queues: Vec<Queue>,
}

impl Station {
    fn new(&Layout { stage, width, queues, children }: &Layout) -> Self {
        let (mut spent, mut freed) = (0, 0);
        let counted = |&segment: &Segment| {
            spent += u64::from(segment.rows);
            let held = spent - freed;
            freed += u64::from(segment.checks);
            CountedSegment { segment, spent, held }
        };
        let segments: Vec<CountedSegment> = stage.segments.iter().map(counted).collect();
        let room = width * segments.iter().map(|counted| counted.held - 1).max().unwrap_or(0);
        Self { segments, width, children, room, queues: vec![Queue::default(); queues] }
    }
}

pub(super) struct Streamed {
    stations: Vec<Station>,
    running: BinaryHeap<Reverse<Job>>,
    /// The qubits beyond M that no attempt has reserved.
    spare: u64,
}

impl Streamed {
    pub fn new(layouts: &[Layout], buffer: u64) -> Self {
        let stations: Vec<Station> = layouts.iter().map(Station::new).collect();
        let waiting: u64 = stations.iter().map(|s| s.room * s.queues.len() as u64).sum();
        Self { stations, running: BinaryHeap::new(), spare: buffer.saturating_sub(waiting + 1) }
    }

    fn receive(&mut self, station: usize, queue: usize, oldest_arrival: Time, now: f64) {
        self.stations[station].queues[queue].rows.push_back(oldest_arrival);
        self.start(station, queue, now);
    }

    /// Starts each segment that has its rows.
    fn start(&mut self, station: usize, queue: usize, now: f64) {
        loop {
            let Station { segments, room, queues, .. } = &mut self.stations[station];
            let line = &mut queues[queue];
            let unstarted = Attempt { oldest_arrival: Time::MAX, segment: 0 };
            let mut attempt = line.waiting.front().copied().unwrap_or(unstarted);
            let Segment { rows, duration, .. } = segments[attempt.segment].segment;
            if line.rows.len() < rows as usize {
                return;
            }
            if line.waiting.pop_front().is_none() {
                let reserved = if line.open > 0 { *room } else { 0 };
                let Some(spare) = self.spare.checked_sub(reserved) else { return };
                (self.spare, line.open) = (spare, line.open + 1);
            }
            attempt.oldest_arrival =
                line.rows.drain(..rows as usize).fold(attempt.oldest_arrival, Time::min);
            if attempt.segment + 1 == segments.len() {
                self.close(station, queue);
            }
            let done = (now + duration).to_bits();
            self.running.push(Reverse(Job { done, station, queue, attempt }));
        }
    }

    /// Notes that an attempt will wait for no more rows, and releases any room that it reserved.
    fn close(&mut self, station: usize, queue: usize) {
        let Station { room, queues, .. } = &mut self.stations[station];
        queues[queue].open -= 1;
        if queues[queue].open > 0 {
            self.spare += *room;
        }
    }

    /// Ends a segment, and draws whether its checks pass. Returns the qubits that are freed.
    fn finish(&mut self, job: Job, tally: &mut Tally, rng: &mut Xoshiro256PlusPlus) -> u64 {
        let (Job { station, queue, attempt, .. }, now) = (job, f64::from_bits(job.done));
        let Station { ref segments, width, children, .. } = self.stations[station];
        let CountedSegment { segment, spent, held } = segments[attempt.segment];
        let (is_last, checks) = (attempt.segment + 1 == segments.len(), u64::from(segment.checks));
        if rng.random::<f64>() < segment.p_fail {
            tally.lose(station, width * spent);
            if !is_last {
                self.close(station, queue);
                self.start(station, queue, now);
            }
            return width * held;
        }
        if !is_last {
            let next = Attempt { segment: attempt.segment + 1, ..attempt };
            self.stations[station].queues[queue].waiting.push_back(next);
            self.start(station, queue, now);
        } else if station + 1 < self.stations.len() {
            for child in queue * children..(queue + 1) * children {
                self.receive(station + 1, child, attempt.oldest_arrival, now);
            }
        } else {
            tally.deliver(
                width * (held - checks),
                now - f64::from_bits(attempt.oldest_arrival),
                rng,
            );
            return width * held;
        }
        width * checks
    }
}

impl Stations for Streamed {
    fn admit(&mut self, now: f64) {
        self.receive(0, 0, now.to_bits(), now);
    }

    fn advance(
        &mut self,
        now: f64,
        occupancy: &mut u64,
        tally: &mut Tally,
        rng: &mut Xoshiro256PlusPlus,
    ) -> bool {
        while let Some(&Reverse(job)) = self.running.peek() {
            if !is_due(f64::from_bits(job.done), now) {
                return true;
            }
            self.running.pop();
            *occupancy -= self.finish(job, tally, rng);
        }
        false
    }
}
