//! The event loop of a simulated plan. An event is the arrival of a pair, the end of a segment, or
//! the verdict on its checks.
//!
//! A row holds its patches from its arrival until it is measured, dropped or delivered. It enters a
//! station only if every later station keeps the room that it needs to drain, and later stations
//! are served first. A wait of t ticks gives a pair the exposure 2 t, one for each node.
//!
//! The order of the random draws is part of the interface, since a seed must repeat its result.

use super::stations::{OpenAttempt, QueuedRow, Station, TimedSegment};
use crate::hardware::plan::noise::IdleNoise;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The attempts whose waits are kept, at each level and in each batch. Each is then evaluated, so
/// this is a cap on the time. Changing it changes the result of every seed.
const SAMPLED_ATTEMPTS: usize = 24;

/// Counts since the start of the batch.
#[derive(Clone, Debug, Default)]
pub struct PairCounts {
    /// Pairs from the link.
    pub taken: u64,
    pub delivered: u64,
    /// The sum over delivered pairs of the ticks since the oldest pair behind each arrived.
    pub latency: f64,
}

/// The state of the node during a simulation.
pub struct RunningNode {
    pub stations: Vec<Station>,
    pub rng: Xoshiro256PlusPlus,
    /// The time in ticks, which never falls.
    pub now: f64,
    /// The most qubits held so far.
    pub peak: f64,
    pub counts: PairCounts,
    /// For each running segment, the bits of the time at which it ends and its slot, earliest
    /// first.
    ends: BinaryHeap<Reverse<(u64, usize)>>,
    /// The station and the attempt of each running segment.
    slots: Vec<(usize, OpenAttempt)>,
    /// The ticks for which the next attempt at the first station waits for the rest of its pairs.
    gathering_ticks: f64,
    /// The slots that are not in use.
    free_slots: Vec<usize>,
}

impl RunningNode {
    pub fn new(stations: Vec<Station>, rng: Xoshiro256PlusPlus) -> Self {
        let (counts, ends, slots, free_slots) = Default::default();
        Self {
            stations,
            rng,
            now: 0.0,
            peak: 0.0,
            counts,
            ends,
            slots,
            gathering_ticks: 0.0,
            free_slots,
        }
    }

    /// The qubits that station `s` may still take without passing its own [`Station::most_held`] or
    /// a later station's.
    fn spare(&self, s: usize) -> f64 {
        let (mut held, mut spare) = (0.0, f64::INFINITY);
        for (i, station) in self.stations.iter().enumerate() {
            held += station.held;
            spare = if i >= s { spare.min(station.most_held - held) } else { spare };
        }
        spare
    }

    /// Whether a pair can be taken: it fits, and no row waits for room.
    pub fn has_room(&self) -> bool {
        self.stations.iter().all(|station| station.entering.is_empty())
            && self.spare(0) >= self.stations[0].size
    }

    /// Takes one row's `pairs` from the link: the first now, and the last `gathering_ticks` later.
    /// There must be room.
    pub fn take_pairs(&mut self, pairs: u32, gathering_ticks: f64) {
        self.counts.taken += u64::from(pairs);
        self.gathering_ticks = gathering_ticks;
        let row =
            QueuedRow { oldest_arrival: self.now, since: self.now, idle: IdleNoise::default() };
        self.stations[0].entering.push_back((0, row));
        self.admit();
    }

    /// When the first of the running segments ends.
    pub fn next_end(&self) -> Option<f64> {
        self.ends.peek().map(|end| f64::from_bits(end.0.0))
    }

    /// Lets in every row that there is room for, from the last station to the first.
    fn admit(&mut self) {
        for s in (0..self.stations.len()).rev() {
            while let Some(&(column, mut row)) = self.stations[s].entering.front() {
                let Station { size, size_before, noise_before, .. } = self.stations[s];
                if size > size_before && self.spare(s) < size - size_before {
                    break;
                }
                if s > 0 {
                    self.stations[s - 1].held -= size_before;
                }
                row.idle = row.idle.and(noise_before.times(2.0 * (self.now - row.since)));
                let station = &mut self.stations[s];
                station.waited += self.now - std::mem::replace(&mut row.since, self.now);
                station.entering.pop_front();
                station.held += size;
                station.columns[column].queue.push_back(row);
                self.feed(s, column);
            }
        }
        self.peak = self.peak.max(self.stations.iter().map(|station| station.held).sum());
    }

    /// Hands the rows of column `c` at station `s` to its attempts, and starts each segment that
    /// has its rows.
    fn feed(&mut self, s: usize, c: usize) {
        while !self.stations[s].columns[c].queue.is_empty() {
            let (station, column) = (&self.stations[s], &self.stations[s].columns[c]);
            if column.paused_attempts.is_empty() {
                // A further streamed attempt must be able to fill up beside the others.
                let needed = (station.peak - column.queue.len() as f64) * station.size;
                if column.open > 0 && station.segments.len() > 1 && self.spare(s) < needed {
                    return;
                }
                let column = &mut self.stations[s].columns[c];
                column.open += 1;
                column.paused_attempts.push_back(OpenAttempt {
                    column: c,
                    oldest_arrival: f64::INFINITY,
                    ..OpenAttempt::default()
                });
            }
            let station = &mut self.stations[s];
            let column = &mut station.columns[c];
            let attempt = &mut column.paused_attempts[0];
            attempt.new_rows.extend(column.queue.pop_front());
            let TimedSegment { segment, ticks, .. } = station.segments[attempt.segment];
            if attempt.new_rows.len() < segment.rows as usize {
                continue;
            }
            let Some(mut attempt) = column.paused_attempts.pop_front() else { return };
            // The rows that earlier segments worked on have waited since the last of those ended.
            let pause = self.now - attempt.since;
            attempt.paused += pause * f64::from(attempt.live);
            station.waited += pause * f64::from(attempt.live);
            let exposure = station.noise.times(2.0 * pause * segment.exposed / station.k);
            attempt.waits.after = attempt.waits.after.and(exposure);
            for row in attempt.new_rows.drain(..) {
                attempt.oldest_arrival = attempt.oldest_arrival.min(row.oldest_arrival);
                station.waited += self.now - row.since;
                attempt
                    .waits
                    .rows
                    .push(row.idle.and(station.noise.times(2.0 * (self.now - row.since))));
            }
            attempt.live += segment.rows;
            station.rows_taken += u64::from(segment.rows);
            let gathering = if s == 0 { self.gathering_ticks } else { 0.0 };
            self.wake_after(gathering + ticks, s, attempt);
        }
    }

    /// Sets aside an attempt of station `s`, until [`Self::end_segment`] takes it up again.
    fn wake_after(&mut self, ticks: f64, s: usize, attempt: OpenAttempt) {
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(Default::default());
            self.slots.len() - 1
        });
        self.slots[slot] = (s, attempt);
        self.ends.push(Reverse(((self.now + ticks).to_bits(), slot)));
    }

    /// Advances to the first end of a segment or of a wait for a verdict. The end of a segment frees
    /// the rows that it measured, and the verdict is drawn once the nodes would know it.
    pub fn end_segment(&mut self) {
        let Some(Reverse((time, slot))) = self.ends.pop() else { return };
        self.now = f64::from_bits(time);
        self.free_slots.push(slot);
        let (s, mut attempt) = std::mem::take(&mut self.slots[slot]);
        let (station, c) = (&mut self.stations[s], attempt.column);
        let TimedSegment { segment, verdict_ticks, .. } = station.segments[attempt.segment];
        if !attempt.awaits_verdict {
            station.held -= station.size * f64::from(segment.checks);
            (attempt.live, attempt.since) = (attempt.live - segment.checks, self.now);
        }
        attempt.awaits_verdict = !attempt.awaits_verdict && verdict_ticks > 0.0;
        if attempt.awaits_verdict {
            self.wake_after(verdict_ticks, s, attempt);
        } else {
            self.draw_verdict(s, attempt);
        }
        self.feed(s, c);
        self.admit();
    }

    /// Drops the attempt, lets it wait for its next rows, or passes on its outputs.
    fn draw_verdict(&mut self, s: usize, mut attempt: OpenAttempt) {
        let (station, c) = (&mut self.stations[s], attempt.column);
        let passes = self.rng.random::<f64>() < station.segments[attempt.segment].passing;
        if passes && attempt.segment + 1 < station.segments.len() {
            attempt.segment += 1;
            let paused_attempts = &mut station.columns[c].paused_attempts;
            let place = paused_attempts.partition_point(|other| other.segment >= attempt.segment);
            paused_attempts.insert(place, attempt);
            return;
        }
        station.columns[c].open -= 1;
        if passes {
            let last_wait = station.noise.times(2.0 * (self.now - attempt.since));
            attempt.waits.after = attempt.waits.after.and(last_wait);
            self.pass_on(s, attempt);
        } else {
            station.held -= station.size * f64::from(attempt.live);
        }
    }

    /// Sends the outputs of a successful attempt to the next station, or delivers them.
    fn pass_on(&mut self, s: usize, attempt: OpenAttempt) {
        let (station, later) = self.stations[s..].split_at_mut(1);
        let (station, mut idle) = (&mut station[0], attempt.waits.rows[0]);
        if station.is_level() {
            // Reservoir sampling keeps each attempt of the batch with the same chance.
            station.finished += 1;
            let place = self.rng.random_range(0..station.finished);
            if station.sample.len() < SAMPLED_ATTEMPTS || place < SAMPLED_ATTEMPTS {
                let shared = station.noise.times(2.0 * attempt.paused / station.order.len() as f64);
                let mut waits = attempt.waits.clone();
                for (&qubit, row) in station.order.iter().zip(&attempt.waits.rows) {
                    waits.rows[qubit] = row.and(shared);
                }
                match station.sample.len() < SAMPLED_ATTEMPTS {
                    true => station.sample.push(waits),
                    false => station.sample[place] = waits,
                }
            }
            // The sample now accounts for the waits so far, so the outputs start afresh.
            idle = IdleNoise::default();
        }
        let row = QueuedRow { oldest_arrival: attempt.oldest_arrival, since: self.now, idle };
        if let Some(next) = later.first_mut() {
            let first = attempt.column * station.children;
            next.entering.extend((first..first + station.children).map(|column| (column, row)));
        } else {
            station.held -= station.size * f64::from(attempt.live);
            self.counts.delivered += station.pairs;
            self.counts.latency += station.pairs as f64 * (self.now - attempt.oldest_arrival);
        }
    }

    /// Breaks a deadlock by dropping one paused attempt that waits behind another. Returns whether
    /// there was one.
    pub fn abandon_attempt(&mut self) -> bool {
        for station in &mut self.stations {
            let crowded =
                station.columns.iter_mut().find(|column| column.paused_attempts.len() > 1);
            if let Some(column) = crowded
                && let Some(attempt) = column.paused_attempts.pop_back()
            {
                column.open -= 1;
                station.held -=
                    station.size * (f64::from(attempt.live) + attempt.new_rows.len() as f64);
                self.admit();
                return true;
            }
        }
        false
    }
}
