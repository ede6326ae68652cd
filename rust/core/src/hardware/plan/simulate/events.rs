//! A plan run event by event in its budget of physical qubits.
//!
//! A row holds its patches from its arrival until it is measured, dropped or delivered. It grows
//! only if the later stations keep the room that they need to drain, and later stations go first.

use crate::hardware::plan::noise::Dose;
use crate::hardware::plan::simulate::stations::{Attempt, Row, Station};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The attempts whose waits are kept, at each level and in each batch.
const SAMPLE: usize = 24;

#[derive(Clone, Debug, Default)]
pub struct Counts {
    pub taken: u64,
    pub delivered: u64,
    pub latency: f64,
}

pub struct Floor {
    pub stations: Vec<Station>,
    pub rng: Xoshiro256PlusPlus,
    pub now: f64,
    pub peak: f64,
    pub counts: Counts,
    /// The end of each running segment, as the bits of its time, with its slot.
    ends: BinaryHeap<Reverse<(u64, usize)>>,
    slots: Vec<(usize, Attempt)>,
    free_slots: Vec<usize>,
}

impl Floor {
    pub fn new(stations: Vec<Station>, rng: Xoshiro256PlusPlus) -> Self {
        let (counts, ends, slots, free_slots) = Default::default();
        Self { stations, rng, now: 0.0, peak: 0.0, counts, ends, slots, free_slots }
    }

    /// The qubits that station `s` may still take.
    fn spare(&self, s: usize) -> f64 {
        let (mut held, mut spare) = (0.0, f64::INFINITY);
        for (i, station) in self.stations.iter().enumerate() {
            held += station.held;
            spare = if i >= s { spare.min(station.cap - held) } else { spare };
        }
        spare
    }

    /// A pair is taken only if no row waits for room.
    pub fn has_room(&self) -> bool {
        self.stations.iter().all(|station| station.entering.is_empty())
            && self.spare(0) >= self.stations[0].size
    }

    pub fn take_pair(&mut self) {
        self.counts.taken += 1;
        let row = Row { born: self.now, since: self.now, dose: Dose::default() };
        self.stations[0].entering.push_back((0, row));
        self.admit();
    }

    pub fn next_end(&self) -> Option<f64> {
        self.ends.peek().map(|end| f64::from_bits(end.0.0))
    }

    /// Lets in every row that there is room for.
    fn admit(&mut self) {
        for s in (0..self.stations.len()).rev() {
            while let Some(&(column, mut row)) = self.stations[s].entering.front() {
                let Station { size, size_before, dose_before, .. } = self.stations[s];
                if size > size_before && self.spare(s) < size - size_before {
                    break;
                }
                if s > 0 {
                    self.stations[s - 1].held -= size_before;
                }
                row.dose = row.dose.and(dose_before.times(2.0 * (self.now - row.since)));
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

    /// Hands the rows of a column to its attempts, and starts each segment that has its rows.
    fn feed(&mut self, s: usize, c: usize) {
        while !self.stations[s].columns[c].queue.is_empty() {
            let (station, column) = (&self.stations[s], &self.stations[s].columns[c]);
            if column.hungry.is_empty() {
                // A further streamed attempt must be able to fill up beside the others.
                let needed = (station.peak - column.queue.len() as f64) * station.size;
                if column.open > 0 && station.segments.len() > 1 && self.spare(s) < needed {
                    return;
                }
                let column = &mut self.stations[s].columns[c];
                column.open += 1;
                column.hungry.push_back(Attempt {
                    column: c,
                    born: f64::INFINITY,
                    ..Attempt::default()
                });
            }
            let station = &mut self.stations[s];
            let column = &mut station.columns[c];
            let attempt = &mut column.hungry[0];
            attempt.fresh.extend(column.queue.pop_front());
            let (segment, ticks, _) = station.segments[attempt.segment];
            if attempt.fresh.len() < segment.rows as usize {
                continue;
            }
            let Some(mut attempt) = column.hungry.pop_front() else { return };
            let pause = self.now - attempt.since;
            attempt.paused += pause * f64::from(attempt.live);
            station.waited += pause * f64::from(attempt.live);
            let exposure = station.dose.times(2.0 * pause * segment.exposed / station.k);
            attempt.waits.after = attempt.waits.after.and(exposure);
            for row in attempt.fresh.drain(..) {
                attempt.born = attempt.born.min(row.born);
                station.waited += self.now - row.since;
                attempt
                    .waits
                    .rows
                    .push(row.dose.and(station.dose.times(2.0 * (self.now - row.since))));
            }
            attempt.live += segment.rows;
            station.spent += u64::from(segment.rows);
            let slot = self.free_slots.pop().unwrap_or_else(|| {
                self.slots.push(Default::default());
                self.slots.len() - 1
            });
            self.slots[slot] = (s, attempt);
            self.ends.push(Reverse(((self.now + ticks).to_bits(), slot)));
        }
    }

    /// Ends the segment that ends first.
    pub fn end_segment(&mut self) {
        let Some(Reverse((time, slot))) = self.ends.pop() else { return };
        self.now = f64::from_bits(time);
        self.free_slots.push(slot);
        let (s, mut attempt) = std::mem::take(&mut self.slots[slot]);
        let (station, c) = (&mut self.stations[s], attempt.column);
        let (segment, _, passing) = station.segments[attempt.segment];
        let is_last = attempt.segment + 1 == station.segments.len();
        let passes = self.rng.random::<f64>() < passing;
        let freed = if passes { segment.checks } else { attempt.live };
        station.held -= station.size * f64::from(freed);
        (attempt.live, attempt.since) = (attempt.live - freed, self.now);
        if passes && !is_last {
            attempt.segment += 1;
            let hungry = &mut station.columns[c].hungry;
            hungry
                .insert(hungry.partition_point(|other| other.segment >= attempt.segment), attempt);
        } else {
            station.columns[c].open -= 1;
            if passes {
                self.pass_on(s, attempt);
            }
        }
        self.feed(s, c);
        self.admit();
    }

    fn pass_on(&mut self, s: usize, attempt: Attempt) {
        let (station, later) = self.stations[s..].split_at_mut(1);
        let (station, mut dose) = (&mut station[0], attempt.waits.rows[0]);
        if !station.order.is_empty() {
            station.finished += 1;
            let place = self.rng.random_range(0..station.finished);
            if station.sample.len() < SAMPLE || place < SAMPLE {
                let shared = station.dose.times(2.0 * attempt.paused / station.order.len() as f64);
                let mut waits = attempt.waits.clone();
                for (&qubit, row) in station.order.iter().zip(&attempt.waits.rows) {
                    waits.rows[qubit] = row.and(shared);
                }
                match station.sample.len() < SAMPLE {
                    true => station.sample.push(waits),
                    false => station.sample[place] = waits,
                }
            }
            dose = Dose::default();
        }
        let row = Row { born: attempt.born, since: self.now, dose };
        if let Some(next) = later.first_mut() {
            let first = attempt.column * station.children;
            next.entering.extend((first..first + station.children).map(|column| (column, row)));
        } else {
            station.held -= station.size * f64::from(attempt.live);
            self.counts.delivered += station.pairs;
            self.counts.latency += station.pairs as f64 * (self.now - attempt.born);
        }
    }

    /// Where nothing can move, gives up one attempt that waits behind another. Says if there was one.
    pub fn give_up(&mut self) -> bool {
        for station in &mut self.stations {
            let crowded = station.columns.iter_mut().find(|column| column.hungry.len() > 1);
            if let Some(column) = crowded
                && let Some(attempt) = column.hungry.pop_back()
            {
                column.open -= 1;
                station.held -=
                    station.size * (f64::from(attempt.live) + attempt.fresh.len() as f64);
                self.admit();
                return true;
            }
        }
        false
    }
}
