//! The qubits and the time that a plan takes.

use crate::circuits::most_twirl_gates;
use crate::hardware::accounting::profile::Shape;
use crate::hardware::accounting::{Accounting, BARE, INJECTED, INJECTION_CYCLES};
use crate::hardware::patches::patch_qubits;
use crate::models::Capabilities;
use crate::noise::Source;

#[derive(Clone, Copy, Debug)]
pub struct Injection {
    /// The depolarizing error that it adds to a pair.
    pub error: f64,
    /// The chance that either node rejects.
    pub rejection: f64,
}

/// A node, its link and a model's protocol.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub accounting: Accounting,
    pub qubits: f64,
    /// Bare pairs if there is an injection, and otherwise pairs at distance 3.
    pub source: Source,
    pub injection: Option<Injection>,
    /// The ticks between the link's pairs.
    pub pair_ticks: f64,
    pub protocol: Capabilities,
}

/// The totals up to some point of a plan.
#[derive(Clone, Copy, Debug)]
pub struct Ledger {
    pub distance: u32,
    pub outputs: f64,
    pub overhead: f64,
    /// The qubits times the ticks that go into one pair.
    pub volume: f64,
    /// The ticks that go into one pair, if only one thing happens at a time.
    pub serial: f64,
    /// The qubits that running stages cannot count on.
    pub idle: f64,
    pub least: f64,
}

/// What sets the rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Link,
    Space,
    /// Too little room is spare for stages to overlap, so their times add up.
    Gates,
}

impl Ledger {
    /// With `factor` times as many pairs spent on each that is kept.
    #[inline]
    pub fn scaled(self, factor: f64) -> Self {
        let [overhead, volume, serial] =
            [self.overhead, self.volume, self.serial].map(|total| total * factor);
        Self { overhead, volume, serial, ..self }
    }
}

impl Setting {
    pub fn start(&self) -> Ledger {
        let distance = if self.injection.is_some() { BARE } else { INJECTED };
        let (overhead, least) = (1.0 / (1.0 - self.source.rejection), patch_qubits(distance));
        Ledger { distance, outputs: 1.0, overhead, volume: 0.0, serial: 0.0, idle: 0.0, least }
    }

    /// The pairs that move as one.
    #[inline]
    pub fn unit(&self, outputs: f64) -> f64 {
        if self.protocol.drops_grid || !self.accounting.runs_circuits() { outputs } else { 1.0 }
    }

    /// The chance that injection keeps a whole unit.
    pub fn injected_share(&self, outputs: f64) -> f64 {
        self.injection.map_or(1.0, |injection| (1.0 - injection.rejection).powf(self.unit(outputs)))
    }

    /// After each pair has held a patch for `ticks`.
    #[inline]
    pub fn holding(&self, mut ledger: Ledger, ticks: f64) -> Ledger {
        // Marqversen et al. have a factor K more than Little's law gives.
        let factor = if self.accounting.runs_circuits() { 1.0 } else { ledger.outputs };
        ledger.volume += ticks * factor * patch_qubits(ledger.distance);
        ledger
    }

    #[inline]
    fn enlarged(&self, mut ledger: Ledger, distance: u32, ticks: f64) -> Ledger {
        let unit = self.unit(ledger.outputs);
        let more = (patch_qubits(distance) - patch_qubits(ledger.distance)) * unit;
        ledger.least += more;
        ledger.idle += if self.accounting.runs_circuits() { more } else { 0.0 };
        ledger.serial += ticks / unit;
        self.holding(Ledger { distance, ..ledger }, ticks)
    }

    /// After any injection and growth that take the pairs to `distance`.
    #[inline]
    pub fn grown(&self, mut ledger: Ledger, distance: u32) -> Ledger {
        if ledger.distance == BARE && distance > BARE {
            let injected = self.enlarged(ledger, INJECTED, INJECTION_CYCLES);
            ledger = injected.scaled(1.0 / self.injected_share(ledger.outputs));
        }
        if distance > ledger.distance {
            ledger = self.enlarged(ledger, distance, self.accounting.growth_ticks(ledger.distance));
        }
        ledger
    }

    /// The ticks that injection and growth take between these distances.
    pub fn growing_ticks(&self, [from, to]: [u32; 2]) -> f64 {
        let injection = if from == BARE && to > BARE { INJECTION_CYCLES } else { 0.0 };
        let from = from.max(INJECTED);
        injection + if to > from { self.accounting.growth_ticks(from) } else { 0.0 }
    }

    /// The ticks for which a row of `outputs` pairs is twirled, with a layer for each gate.
    #[inline]
    pub fn twirl_ticks(&self, outputs: f64, distance: u32) -> f64 {
        if !(self.protocol.twirls_rows && self.accounting.runs_circuits()) {
            return 0.0;
        }
        most_twirl_gates(outputs as u64).ceil() * self.accounting.layer_ticks(distance)
    }

    /// After a level in which nothing fails.
    #[inline]
    pub fn distilled(&self, mut ledger: Ledger, shape: &Shape) -> Ledger {
        let Ledger { distance, outputs, .. } = ledger;
        let layer = self.accounting.layer_ticks(distance);
        let twirl = self.twirl_ticks(outputs, distance);
        let room = (shape.peak - 1.0) * outputs * patch_qubits(distance);
        ledger.least += room;
        // The rows that wait fill half of their room in the mean, but a steady flow needs it all.
        ledger.idle += if self.accounting.runs_circuits() { room } else { room / 2.0 };
        ledger.serial += (shape.layers * layer / shape.n + twirl) / self.unit(outputs);
        let ledger = self.holding(ledger, shape.hold * layer + twirl);
        Ledger { outputs: outputs * shape.k, ..ledger.scaled(shape.n / shape.k) }
    }

    /// The ticks between output pairs, for a ledger that fits, and what sets them.
    #[inline]
    pub fn period(&self, ledger: &Ledger) -> (f64, Limit) {
        let link = ledger.overhead * self.pair_ticks;
        let space = ledger.volume / (self.qubits - ledger.idle);
        if space <= link {
            (link, Limit::Link)
        } else if self.accounting.runs_circuits() && link + ledger.serial < space {
            (link + ledger.serial, if link > ledger.serial { Limit::Link } else { Limit::Gates })
        } else {
            (space, Limit::Space)
        }
    }
}
