//! The stations of a pipeline in which every stage waits for all its rows.
//!
//! A queue then needs only a count of its rows. Each stage takes a fixed time, so its jobs finish
//! in the order in which they started, and no priority queue is needed.

use super::stations::{Layout, Stations, is_due};
use super::tally::Tally;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::collections::VecDeque;

/// A running attempt.
#[derive(Clone, Copy)]
struct Job {
    /// When it ends.
    done: f64,
    /// When the oldest pair behind it came from the link.
    oldest_arrival: f64,
    /// The queue that its rows came from.
    queue: usize,
}

/// The rows that wait for an attempt. There are always fewer than n.
#[derive(Clone, Copy)]
struct Queue {
    rows: u32,
    oldest_arrival: f64,
}

const EMPTY: Queue = Queue { rows: 0, oldest_arrival: f64::INFINITY };

/// One stage. `width` and `children` are as in its [`Layout`].
struct Station {
    n: u32,
    k: u32,
    p_fail: f64,
    duration: f64,
    width: u64,
    children: usize,
    queues: Vec<Queue>,
    /// The earliest to end is first.
    running: VecDeque<Job>,
}

impl Station {
    #[inline]
    fn receive(&mut self, queue: usize, oldest_arrival: f64, now: f64) {
        let waiting = &mut self.queues[queue];
        *waiting = Queue {
            rows: waiting.rows + 1,
            oldest_arrival: waiting.oldest_arrival.min(oldest_arrival),
        };
        if waiting.rows == self.n {
            self.running.push_back(Job {
                done: now + self.duration,
                oldest_arrival: waiting.oldest_arrival,
                queue,
            });
            *waiting = EMPTY;
        }
    }
}

pub(super) struct Batched(Vec<Station>);

impl Batched {
    /// Each stage must have just one segment.
    pub fn new(layouts: &[Layout]) -> Self {
        let station = |&Layout { stage, width, queues, children }: &Layout| Station {
            n: stage.n(),
            k: stage.k(),
            p_fail: stage.segments[0].p_fail,
            duration: stage.segments[0].duration,
            width,
            children,
            queues: vec![EMPTY; queues],
            running: VecDeque::new(),
        };
        Self(layouts.iter().map(station).collect())
    }
}

impl Stations for Batched {
    #[inline]
    fn admit(&mut self, now: f64) {
        self.0[0].receive(0, now, now);
    }

    #[inline]
    fn advance(
        &mut self,
        now: f64,
        occupancy: &mut u64,
        tally: &mut Tally,
        rng: &mut Xoshiro256PlusPlus,
    ) -> bool {
        // Stages affect each other only downstream, and the buffer matters only now.
        let mut busy = false;
        for s in 0..self.0.len() {
            let (station, later) = self.0[s..].split_at_mut(1);
            let station = &mut station[0];
            while let Some(&job) = station.running.front().filter(|job| is_due(job.done, now)) {
                station.running.pop_front();
                let [held, kept] = [station.n, station.k].map(|x| station.width * u64::from(x));
                if rng.random::<f64>() < station.p_fail {
                    *occupancy -= held;
                    tally.lose(s, held);
                } else if let Some(next) = later.first_mut() {
                    *occupancy -= held - kept;
                    (0..station.children).for_each(|child| {
                        next.receive(
                            job.queue * station.children + child,
                            job.oldest_arrival,
                            job.done,
                        )
                    });
                } else {
                    *occupancy -= held;
                    tally.deliver(kept, job.done - job.oldest_arrival, rng);
                }
            }
            busy |= !station.running.is_empty();
        }
        busy
    }
}
