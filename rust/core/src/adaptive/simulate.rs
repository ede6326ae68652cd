//! Simulates one block by Monte Carlo.
//!
//! The errors of the pairs and the faults of the nodes are sampled, and propagated gate by gate
//! through the circuits that the controller asks for. The controller sees only the outcomes, as it
//! would in an experiment.

use super::check::Rng;
use super::controller::{Controller, Report};
use super::kernels::{entropy, log2};
use super::policy::Policy;
use super::step::{ControllerStep, Gate, Measurement};
use crate::Result;
use crate::control::Control;
use crate::noise::{Channel, Operations};
use rand::{RngExt, SeedableRng};
use std::time::Instant;

/// The noises that a link can herald, each with the part of the pairs that have it. The remaining
/// pairs have the policy's noise.
pub type Heralds = [(Channel, f64)];

/// What one block cost and delivered, its failed attempts included.
#[derive(Clone, Copy, Debug, Default)]
pub struct BlockStatistics {
    /// The raw pairs that were loaded.
    pub pairs_in: f64,
    pub pairs_out: f64,
    /// The two-qubit gates at one node.
    pub gates: f64,
    /// The measurements, each of which waits for the other node's bit.
    pub round_trips: f64,
    pub restarts: f64,
    /// The controller's bound on the error of the block.
    pub error_bound: f64,
    /// Whether an error was left after the correction.
    pub wrong: bool,
    /// The sum over the raw pairs of -log2 of the probability of the error, less the entropy of the
    /// pair's noise. Its mean is zero.
    pub excess_surprisal: f64,
    pub steps: f64,
    /// The time spent in the controller, in all and in its slowest step.
    pub seconds: f64,
    pub longest_step: f64,
}

/// Simulates one block. `watch` is shown each step, with the controller that gave it.
pub fn simulate_block(
    policy: &Policy,
    heralds: &Heralds,
    seed: u64,
    control: &Control,
    mut watch: impl FnMut(&ControllerStep, &Controller),
) -> Result<BlockStatistics> {
    let mut controller = Controller::new(policy.clone(), seed)?;
    let mut rng = Rng::seed_from_u64(seed);
    // The errors must be independent of the controller's checks, which start from the same seed.
    rng.jump();
    let (mut errors, mut live) = (vec![0; policy.buffer], Vec::new());
    let (mut block, mut report) = (BlockStatistics::default(), Report::Nothing);
    loop {
        control.check()?;
        let start = Instant::now();
        let step = controller.step(report)?;
        let seconds = start.elapsed().as_secs_f64();
        block.steps += 1.0;
        block.seconds += seconds;
        block.longest_step = block.longest_step.max(seconds);
        watch(&step, &controller);
        report = Report::Nothing;
        match step {
            ControllerStep::Load(slot) => {
                let mut channel = policy.channel;
                if let Some(i) = pick(heralds.iter().map(|herald| herald.1), &mut rng) {
                    (channel, report) = (heralds[i].0, Report::Herald(heralds[i].0));
                }
                errors[slot] = sample(&channel, &mut rng);
                live.push(slot);
                block.pairs_in += 1.0;
                block.excess_surprisal -= log2(channel.0[errors[slot]]) + entropy(&channel.0);
            }
            ControllerStep::Measure(measurement) => {
                let outcome = simulate_measurement(
                    &measurement,
                    &policy.operations,
                    &live,
                    &mut errors,
                    &mut rng,
                );
                report = Report::Outcome(outcome);
                live.retain(|&slot| slot != measurement.slot);
                block.gates += measurement.two_qubit_gates() as f64;
                block.round_trips += 1.0;
            }
            ControllerStep::Drop(slots) => live.retain(|slot| !slots.contains(slot)),
            ControllerStep::Deliver { slots, correction } => {
                block.wrong = slots.iter().zip(correction).any(|(&q, pauli)| errors[q] != pauli);
                block.pairs_out = slots.len() as f64;
                (block.error_bound, block.restarts) =
                    (controller.error_bound(), controller.restarts() as f64);
                return Ok(block);
            }
        }
    }
}

/// Draws one of some mutually exclusive events, or none of them.
fn pick(probabilities: impl IntoIterator<Item = f64>, rng: &mut Rng) -> Option<usize> {
    let mut remaining: f64 = rng.random();
    probabilities.into_iter().position(|probability| {
        remaining -= probability;
        remaining < 0.0
    })
}

fn sample(channel: &Channel, rng: &mut Rng) -> usize {
    pick(channel.0[1..].iter().copied(), rng).map_or(0, |error| error + 1)
}

/// Applies a measurement's circuit and its faults to `errors`, and returns whether the nodes' bits
/// differ. Each node has faults of its own, so each is drawn twice.
fn simulate_measurement(
    measurement: &Measurement,
    operations: &Operations,
    live: &[usize],
    errors: &mut [usize],
    rng: &mut Rng,
) -> bool {
    let idle = |busy: &[usize], errors: &mut [usize], rng: &mut Rng| {
        if operations.idle.error() > 0.0 {
            for &slot in live.iter().filter(|slot| !busy.contains(slot)) {
                errors[slot] ^= sample(&operations.idle, rng) ^ sample(&operations.idle, rng);
            }
        }
    };
    let mut busy = Vec::new();
    for &gate in &measurement.gates {
        gate.propagate(errors);
        match gate {
            Gate::Controlled([(u, _), (v, _)]) => {
                busy.extend([u, v]);
                for _node in 0..2 {
                    if rng.random::<f64>() < operations.gate {
                        let fault = rng.random_range(1..16_usize);
                        errors[u] ^= fault & 3;
                        errors[v] ^= fault >> 2;
                    }
                }
            }
            Gate::Tick => {
                idle(&busy, errors, rng);
                busy.clear();
            }
            _ => {}
        }
    }
    idle(&[measurement.slot], errors, rng);
    let mut flips = || rng.random::<f64>() < operations.measure;
    measurement.outcome(errors) ^ flips() ^ flips()
}
