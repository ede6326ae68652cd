//! A discrete-event simulation of a plan in its budget of physical qubits, to check the formulas.
//!
//! `layout` turns the plan into a line of `stations`, and `events` moves rows along it. This module
//! feeds it from the link, and measures by the method of batch means. Checks fail at random, at the
//! rates of the evaluation. Undetected errors are too rare to count, so each batch's error is
//! computed from the waits that a sample of its attempts had.
//!
//! This is not the simulator in `hardware::pipeline`. There the link's pairs are discarded when a
//! shared buffer is full. Here rows change size, queue for room, and hold the link back.

mod events;
mod layout;
mod stations;

use super::definition::Plan;
use super::evaluate::NoiseCounted;
use crate::Result;
use crate::control::Control;
use crate::error::refuse;
use crate::models::Detail;
use crate::search::steps::is_searchable;
use events::{PairCounts, RunningNode};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use stations::Station;

/// Standard errors come from this many batches of pairs, after one more as a warm-up. Changing it
/// changes the result of every seed.
const BATCHES: u64 = 16;

/// How pairs reach the node.
#[derive(Clone, Copy, Debug)]
pub struct Traffic {
    /// The pairs that the node takes in all, warm-up included.
    pub arrivals: u64,
    /// Whether the link's pairs come at random times, and not periodically.
    pub poisson: bool,
    /// Whether the node takes pairs no faster than the plan says.
    pub paced: bool,
    pub seed: u64,
}

/// What one batch of pairs gave.
#[derive(Clone, Debug, Default)]
pub struct PlanBatch {
    /// Its duration.
    pub ticks: f64,
    pub counts: PairCounts,
    pub error_per_pair: f64,
}

/// The result of a simulation.
#[derive(Clone, Debug, Default)]
pub struct Measured {
    /// Without the warm-up.
    pub batches: Vec<PlanBatch>,
    /// The most qubits that were held at once. It never exceeds the budget.
    pub peak_qubits: f64,
    /// The mean ticks for which a row waited at each level, for room or for other rows.
    pub waiting: Vec<f64>,
}

impl Plan {
    /// Runs the plan, which must fit in its node. The result depends only on the plan and
    /// `traffic`.
    pub fn simulate(&self, traffic: Traffic, control: &Control) -> Result<Measured> {
        if !self.setting.accounting.counts_waiting() {
            refuse!(
                "the accounting of {} has no circuits and no waiting to simulate: give an ordinary Node",
                self.setting.accounting.name()
            );
        }
        if !is_searchable(self.setting.model) {
            refuse!(
                "the {} model cannot give each row its own wait: simulate the plan in pauli or twirled",
                self.setting.model
            );
        }
        let report = self.totals(control)?;
        let stations = layout::stations(self, &report)?;
        if stations.is_empty() {
            refuse!("the plan has no stage to simulate");
        }
        let mut node = RunningNode::new(stations, Xoshiro256PlusPlus::seed_from_u64(traffic.seed));
        let intake = if traffic.paced { report.period / report.last.totals.overhead } else { 0.0 };
        let pairs = self.setting.patch_source.map_or(1, |source| source.pairs);
        let (ticks, poisson) = (self.setting.pair_ticks, traffic.poisson);
        let mut link = Link { ticks, poisson, pairs, slot: 0.0, busy_until: 0.0 };
        let (mut measured, mut due) = (Measured::default(), 0.0);
        for batch in 0..=BATCHES {
            let start = node.now;
            for pair in 0..traffic.arrivals / u64::from(pairs) / (BATCHES + 1) {
                if pair % 4096 == 0 {
                    control.check()?;
                }
                due += intake * f64::from(pairs);
                take_next(&mut node, &mut link, due)?;
            }
            let levels = node.stations.iter_mut().filter(|station| station.is_level());
            let sample = |station: &mut Station| {
                station.finished = 0;
                std::mem::take(&mut station.sample)
            };
            let (waits, counts): (Vec<_>, _) =
                (levels.map(sample).collect(), std::mem::take(&mut node.counts));
            if batch == 0 {
                continue;
            }
            if counts.delivered == 0 || waits.iter().any(Vec::is_empty) {
                let needed = 100.0
                    * BATCHES as f64
                    * report.last.totals.overhead
                    * report.last.totals.outputs;
                refuse!(
                    "arrivals = {} deliver too few blocks to measure: give {needed:.0e} or more",
                    traffic.arrivals
                );
            }
            let levels =
                self.level_reports(NoiseCounted::SampledWaits(&waits), Detail::Block, control)?;
            let error_per_pair = levels[levels.len() - 1].level.outcome.error_per_pair();
            measured.batches.push(PlanBatch { ticks: node.now - start, counts, error_per_pair });
        }
        // Waits at the stations between two levels count towards the later level.
        let mut for_room = 0.0;
        for station in &node.stations {
            for_room += station.waited / station.rows_taken as f64;
            measured.waiting.extend((station.is_level()).then(|| std::mem::take(&mut for_room)));
        }
        Ok(Measured { peak_qubits: node.peak, ..measured })
    }
}

/// The link offers pairs whether or not they are taken.
struct Link {
    /// The mean time between its pairs.
    ticks: f64,
    poisson: bool,
    /// The successive pairs that the node takes at a time, for one attempt of its source.
    pairs: u32,
    /// The number of the last periodic pair that was taken.
    slot: f64,
    /// When the last pair that was taken arrives.
    busy_until: f64,
}

impl Link {
    /// The ticks from the first pair of an attempt to its last.
    fn gathering_ticks(&self, rng: &mut Xoshiro256PlusPlus) -> f64 {
        let gap = |_| if self.poisson { -(1.0 - rng.random::<f64>()).ln() } else { 1.0 };
        self.ticks * (1..self.pairs).map(gap).sum::<f64>()
    }
}

/// Runs the node until it has taken one attempt's pairs, which it does not do before `due`.
fn take_next(node: &mut RunningNode, link: &mut Link, due: f64) -> Result<()> {
    loop {
        if node.has_room() {
            // The next pair that the link offers. A Poisson process has no memory, so its next
            // arrival can be drawn afresh after each event.
            let from = node.now.max(due).max(link.busy_until);
            let slot = (from / link.ticks * (1.0 - 1e-12)).ceil().max(link.slot + 1.0);
            let arrival = match link.poisson || link.ticks == 0.0 {
                true => from - link.ticks * (1.0 - node.rng.random::<f64>()).ln(),
                false => (slot * link.ticks).max(node.now),
            };
            if node.next_end().is_none_or(|end| arrival < end) {
                let gathering = link.gathering_ticks(&mut node.rng);
                (node.now, link.busy_until) = (arrival, arrival + gathering);
                link.slot = slot + f64::from(link.pairs - 1);
                node.take_pairs(link.pairs, gathering);
                return Ok(());
            }
        }
        if node.next_end().is_some() {
            node.end_segment();
        } else if !node.abandon_attempt() {
            refuse!("the plan stalled, with every qubit held by a pair that waits");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{NODE, assert_close, plan, setting};
    use super::*;
    use crate::hardware::accounting::Circuits;
    use crate::models::ModelName;

    #[test]
    fn perfect_pairs_from_a_slow_link_are_all_used() -> Result<()> {
        let setting =
            setting(Circuits { gate_error: 0.0, ..NODE }, ModelName::Pauli, 100.0, 0.0, 100.0);
        let traffic = Traffic { arrivals: 17 * 40, poisson: false, paced: true, seed: 0 };
        let run =
            plan(&setting, &[("[[4,2,2]]", 3)], None).simulate(traffic, &Control::default())?;
        assert!(
            run.batches
                .iter()
                .all(|batch| (batch.counts.taken, batch.counts.delivered) == (40, 20))
        );
        // Four patches of 17 qubits, whose rows wait for 3, 2, 1 and 0 intervals.
        assert_eq!(run.peak_qubits, 68.0);
        assert_close(run.waiting[0], 150.0);
        Ok(())
    }
}
