//! The rate and the error of a plan, measured.

pub mod events;
pub mod stations;

use crate::Result;
use crate::control::Control;
use crate::error::refuse;
use crate::hardware::accounting::profile::Segment;
use crate::hardware::accounting::{BARE, INJECTED};
use crate::hardware::patches::patch_qubits;
use crate::hardware::plan::design::Plan;
use crate::hardware::plan::evaluate::Report;
use crate::hardware::plan::evaluate::levels::Counted;
use crate::hardware::plan::simulate::events::{Counts, Floor};
use crate::hardware::plan::simulate::stations::{Column, Station};
use crate::limits::MAX_COLUMNS;
use crate::models::Detail;
use crate::search::steps::is_searchable;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Standard errors come from this many batches of pairs, after one more as a warm-up.
const BATCHES: u64 = 16;

/// How pairs reach the node.
#[derive(Clone, Copy, Debug)]
pub struct Traffic {
    pub arrivals: u64,
    pub poisson: bool,
    /// Whether the node takes pairs no faster than the plan says.
    pub paced: bool,
    pub seed: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub ticks: f64,
    pub counts: Counts,
    pub error_per_pair: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Measured {
    pub batches: Vec<Batch>,
    pub peak_qubits: f64,
    /// The mean ticks for which a row waited at each level, for room or for other rows.
    pub waiting: Vec<f64>,
}

impl Plan {
    /// In the order of the flow. Checks pass as often as `report` says.
    fn stations(&self, report: &Report) -> Result<Vec<Station>> {
        let setting = &self.setting;
        let (mut all, mut ledger) = (Vec::<Station>::new(), setting.start());
        let mut add = |before: [f64; 2], distances: [u32; 2], least: f64, station: Station| {
            let ([outputs, k], unit) = (before, setting.unit(before[0]));
            if outputs / unit > MAX_COLUMNS {
                refuse!(
                    "the plan has more than the limit of {MAX_COLUMNS} columns that can be simulated"
                );
            }
            let [size_before, size] = distances.map(|distance| patch_qubits(distance) * unit);
            let children = if setting.protocol.drops_grid { 1 } else { k as usize };
            all.push(Station {
                size_before: if all.is_empty() { 0.0 } else { size_before },
                size,
                cap: setting.qubits - (report.last.ledger.least - least),
                dose_before: setting.dose(distances[0]),
                dose: setting.dose(distances[1]),
                columns: vec![Column::default(); (outputs / unit) as usize],
                pairs: (unit * k) as u64,
                children,
                k,
                ..station
            });
            Ok(())
        };
        let levels =
            self.rungs.iter().zip(&report.rows[1..]).map(|both| (both.0.distance, Some(both)));
        for (distance, level) in levels.chain([(self.final_distance, None)]) {
            while ledger.distance < distance {
                let way =
                    [ledger.distance, if ledger.distance == BARE { INJECTED } else { distance }];
                let passing =
                    if way[0] == BARE { setting.injected_share(ledger.outputs) } else { 1.0 };
                let station = Station::of_one_row(setting.growing_ticks(way), passing);
                ledger = setting.grown(ledger, way[1]);
                add([ledger.outputs, 1.0], way, ledger.least, station)?;
            }
            let Some((rung, row)) = level else { break };
            let (outcome, shape) = (&row.level.outcome, &rung.shape);
            let alive = |rows: u32| match outcome.survival.get(rows as usize) {
                _ if f64::from(rows) == shape.n => outcome.p_accept,
                survival => survival.copied().unwrap_or(1.0),
            };
            let (mut rows, twirl) = (0, setting.twirl_ticks(ledger.outputs, distance));
            // A row is twirled as it comes, and so holds up no attempt.
            if twirl > 0.0 {
                add(
                    [ledger.outputs, 1.0],
                    [distance; 2],
                    ledger.least,
                    Station::of_one_row(twirl, 1.0),
                )?;
            }
            let timed = |segment: &Segment| {
                rows += segment.rows;
                let ticks = f64::from(segment.layers) * setting.accounting.layer_ticks(distance);
                (*segment, ticks, alive(rows) / alive(rows - segment.rows))
            };
            let (segments, code) = (shape.segments.iter().map(timed).collect(), rung.stage.code());
            let order = if shape.segments.len() > 1 {
                code.arrival_order()
            } else {
                (0..code.n()).collect()
            };
            let outputs = ledger.outputs;
            ledger = setting.distilled(ledger, shape);
            let station = Station { segments, order, peak: shape.peak, ..Station::default() };
            add([outputs, shape.k], [distance; 2], ledger.least, station)?;
        }
        Ok(all)
    }

    /// Errors are too rare to count. So each batch's is worked out from the waits that it saw.
    pub fn simulate(&self, traffic: Traffic, control: &Control) -> Result<Measured> {
        if !self.setting.accounting.runs_circuits() {
            refuse!(
                "the accounting of Node.grow_and_distil has no circuits and no waiting to simulate: give an ordinary Node"
            );
        }
        if !is_searchable(self.model) {
            refuse!(
                "the {} model cannot give each row its own wait: simulate the plan in pauli or twirled",
                self.model
            );
        }
        let report = self.totals(control)?;
        let stations = self.stations(&report)?;
        if stations.is_empty() {
            refuse!("the plan has no stage to simulate");
        }
        let mut floor = Floor::new(stations, Xoshiro256PlusPlus::seed_from_u64(traffic.seed));
        let intake = if traffic.paced { report.period / report.last.ledger.overhead } else { 0.0 };
        let mut link = Link { ticks: self.setting.pair_ticks, poisson: traffic.poisson, slot: 0.0 };
        let (mut measured, mut due) = (Measured::default(), 0.0);
        for batch in 0..=BATCHES {
            let start = floor.now;
            for pair in 0..traffic.arrivals / (BATCHES + 1) {
                if pair % 4096 == 0 {
                    control.check()?;
                }
                due += intake;
                take_next(&mut floor, &mut link, due)?;
            }
            let levels = floor.stations.iter_mut().filter(|station| !station.order.is_empty());
            let sample = |station: &mut Station| {
                station.finished = 0;
                std::mem::take(&mut station.sample)
            };
            let (waits, counts): (Vec<_>, _) =
                (levels.map(sample).collect(), std::mem::take(&mut floor.counts));
            if batch == 0 {
                continue;
            }
            if counts.delivered == 0 || waits.iter().any(Vec::is_empty) {
                let needed = 100.0
                    * BATCHES as f64
                    * report.last.ledger.overhead
                    * report.last.ledger.outputs;
                refuse!(
                    "arrivals = {} deliver too few blocks to measure: give {needed:.0e} or more",
                    traffic.arrivals
                );
            }
            let rows = self.rows(Counted::RealWaits(&waits), Detail::Block, control)?;
            let error_per_pair = rows[rows.len() - 1].level.outcome.error_per_pair();
            measured.batches.push(Batch { ticks: floor.now - start, counts, error_per_pair });
        }
        let mut for_room = 0.0;
        for station in &floor.stations {
            for_room += station.waited / station.spent as f64;
            measured
                .waiting
                .extend((!station.order.is_empty()).then(|| std::mem::take(&mut for_room)));
        }
        Ok(Measured { peak_qubits: floor.peak, ..measured })
    }
}

/// It offers pairs whether or not they are taken.
struct Link {
    ticks: f64,
    poisson: bool,
    /// The number of the last periodic pair that was taken.
    slot: f64,
}

/// Runs until the node has taken a pair, which it does not do before `due`.
fn take_next(floor: &mut Floor, link: &mut Link, due: f64) -> Result<()> {
    loop {
        if floor.has_room() {
            let from = floor.now.max(due);
            let slot = (from / link.ticks * (1.0 - 1e-12)).ceil().max(link.slot + 1.0);
            let arrival = match link.poisson || link.ticks == 0.0 {
                true => from - link.ticks * (1.0 - floor.rng.random::<f64>()).ln(),
                false => (slot * link.ticks).max(floor.now),
            };
            if floor.next_end().is_none_or(|end| arrival < end) {
                (floor.now, link.slot) = (arrival, slot);
                floor.take_pair();
                return Ok(());
            }
        }
        if floor.next_end().is_some() {
            floor.end_segment();
        } else if !floor.give_up() {
            refuse!("the plan stalled, with every qubit held by a pair that waits");
        }
    }
}
