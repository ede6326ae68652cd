//! qedd's own accounting: each level runs its real circuit, with faults, and waiting pairs take
//! noise.
//!
//! A tick is one cycle of surface-code checks. A patch has the error p_L(d) in each cycle at each
//! of the two nodes, so a pair that waits for t ticks has the exposure 2 t. A layer takes c cycles:
//! 1 for transversal gates, and d for lattice surgery. Its gates fail with the chance 2 c p_L, and
//! its measurements and idle qubits with c p_L. "Noise" in `docs/plan-model.md` has the table.

use super::{Accounting, CircuitSegment, Exposure, LevelProfile, SpaceRules, distance_for};
use crate::Result;
use crate::circuits::{Circuit, Faults, Schedule};
use crate::codes::Code;
use crate::control::Control;
use crate::hardware::patches::{BARE, MAX_PATCH_DISTANCE, logical_error};
use crate::models::Stage;
use crate::noise::{Channel, Operations};

/// The default search tries no patch larger than one that would meet the target after a million
/// intervals between pairs, or a million layers. It is a heuristic, and a round number.
const PATCH_ERROR_MARGIN: f64 = 1e-6;

/// The physical qubits and gates of a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circuits {
    /// The error p of a physical gate or measurement.
    pub gate_error: f64,
    /// The error of a bare qubit in one cycle.
    pub idle_error: f64,
    /// p_th in [`logical_error`].
    pub threshold: f64,
    /// A in [`logical_error`].
    pub prefactor: f64,
    /// Whether logical gates are by lattice surgery, and not transversal.
    pub surgery: bool,
    /// The cycles that the nodes take to exchange their bits and decode.
    pub round_trip: f64,
}

impl Accounting for Circuits {
    fn name(&self) -> &str {
        "Node"
    }

    fn patch_error(&self, distance: u32) -> f64 {
        match distance {
            BARE => self.idle_error,
            _ => logical_error(self.prefactor, self.gate_error / self.threshold, distance),
        }
    }

    fn layer_ticks(&self, distance: u32) -> f64 {
        if self.surgery { distance.into() } else { 1.0 }
    }

    fn growth_ticks(&self, from: u32) -> f64 {
        from.into()
    }

    fn growth_exposure(&self, from: u32) -> f64 {
        2.0 * self.growth_ticks(from)
    }

    fn verdict_ticks(&self) -> f64 {
        self.round_trip
    }

    fn space_rules(&self) -> SpaceRules {
        SpaceRules {
            moves_whole_rows: false,
            charges_whole_rows: false,
            reserved_for_growth: 1.0,
            // Waiting rows fill half of their room on average, but a steady flow needs all of it as
            // each block completes.
            reserved_for_waiting: 1.0,
            allows_serial: true,
        }
    }

    fn profile(
        &self,
        stage: &Stage,
        schedule: Schedule,
        control: &Control,
    ) -> Result<LevelProfile> {
        // On the one row that a repetition code keeps, an error in a pause acts as it would on an
        // input, and is counted as waiting. Nor are faults followed through a very long circuit.
        let follows_faults = stage.noisy().has_spectrum() && !stage.code().is_repetition();
        let segments = segments(stage.noisy().circuit(control)?, follows_faults);
        let layers = segments.iter().map(|segment| f64::from(segment.layers)).sum();
        let mut profile = LevelProfile::of_depth(stage.code(), schedule, layers);
        let (mut held, mut waiting, mut exposed) = (0.0, 0.0, 0.0);
        for segment in &segments {
            // The rows already held wait for all the new ones, and each new one for those after it.
            let rows = f64::from(segment.rows);
            waiting += rows * (held + (rows - 1.0) / 2.0);
            exposed += rows * segment.exposed;
            held += rows - f64::from(segment.checks);
            if segment.checks > 0 {
                profile.verdicts += 1.0;
                profile.held_verdicts += held / profile.n;
            }
        }
        for (before, segment) in segments.iter().zip(&segments[1..]) {
            profile.exposed_pauses += segment.exposed / profile.k;
            profile.exposed_layers += segment.exposed / profile.k * f64::from(before.layers);
        }
        Ok(LevelProfile {
            held_layers: layers * profile.peak / profile.n,
            waiting: waiting / profile.n,
            exposed_intervals: exposed / profile.k,
            segments,
            ..profile
        })
    }

    fn exposure(&self, _: &Code, profile: &LevelProfile, distance: u32, interval: f64) -> Exposure {
        // Rows also arrive during the gates and the verdict before a pause, which shortens it by up
        // to half an interval.
        let verdicts = profile.exposed_pauses * self.round_trip;
        let overlap = (profile.exposed_pauses * interval / 2.0)
            .min(profile.exposed_layers * self.layer_ticks(distance) + verdicts);
        // The outputs wait for the last verdict. Rows that wait for an earlier one meet more checks.
        let earlier_verdicts = (profile.held_verdicts - profile.k / profile.n).max(0.0);
        Exposure {
            before: 2.0 * (profile.waiting * interval + earlier_verdicts * self.round_trip),
            after: 2.0
                * (profile.exposed_intervals * interval + verdicts - overlap + self.round_trip),
        }
    }

    fn counts_faults(&self) -> bool {
        true
    }

    /// Each error is capped at the value that depolarizes completely.
    fn operations(&self, distance: u32) -> Result<Operations> {
        let idle = self.layer_ticks(distance) * self.patch_error(distance);
        let (gate, measure) = match distance {
            BARE => (self.gate_error, self.gate_error),
            _ => (2.0 * idle, idle),
        };
        let idle = Channel::depolarizing(idle.min(0.75))?;
        Operations::new(gate.min(15.0 / 16.0), measure.min(0.5), idle)
    }

    fn counts_waiting(&self) -> bool {
        true
    }

    /// Rows come no faster than the link's pairs, and the outputs keep the faults of at least one
    /// layer and the noise of the last verdict.
    fn least_exposure(&self, profile: &LevelProfile, distance: u32, pair_ticks: f64) -> Exposure {
        Exposure {
            before: 2.0 * pair_ticks * profile.waiting,
            after: self.layer_ticks(distance) + 2.0 * self.round_trip,
        }
    }

    fn largest_distance(&self, target: f64, pair_ticks: f64, exhaustive: bool) -> u32 {
        let negligible = target * PATCH_ERROR_MARGIN / pair_ticks.max(1.0);
        distance_for(self, negligible).filter(|_| !exhaustive).unwrap_or(MAX_PATCH_DISTANCE)
    }

    fn advice_on_patches(&self, target: f64) -> String {
        let power = f64::from(MAX_PATCH_DISTANCE.div_ceil(2));
        let most = self.threshold * (target / self.prefactor).powf(1.0 / power);
        format!("the gate error must be below {most:.3e}")
    }
}

/// Splits `circuit` wherever rows arrive. Unless it `follows_faults`, no segment is exposed.
fn segments(circuit: &Circuit, follows_faults: bool) -> Vec<CircuitSegment> {
    let (mut all, mut live) = (Vec::<CircuitSegment>::new(), Vec::new());
    for (i, layer) in circuit.layers.iter().enumerate() {
        if !layer.arrivals.is_empty() {
            let exposed = if follows_faults && i > 0 { exposed(circuit, i, &live) } else { 0.0 };
            all.push(CircuitSegment {
                rows: layer.arrivals.len() as u32,
                exposed,
                ..Default::default()
            });
        }
        live.extend(&layer.arrivals);
        live.retain(|&qubit| layer.checks.iter().all(|check| check.0 != qubit));
        if let Some(last) = all.last_mut() {
            last.layers += u32::from(layer.takes_time());
            last.checks += layer.checks.len() as u32;
        }
    }
    all
}

/// [`CircuitSegment::exposed`] for errors on the `live` qubits just before the layer `first`.
fn exposed(circuit: &Circuit, first: usize, live: &[usize]) -> f64 {
    let (layers, outputs) = (circuit.layers[first..].to_vec(), circuit.outputs.clone());
    let sites = Faults::of(&Circuit { n: circuit.n, layers, outputs }).inputs;
    let undetected =
        live.iter().flat_map(|&qubit| sites[qubit]).filter(|effect| effect.syndrome == 0);
    f64::from(undetected.flat_map(|effect| effect.counts()).sum::<u32>()) / 3.0
}
