//! Plays the controller against sampled errors, carried gate by gate through its circuits.

use super::check::Random;
use super::controller::{Controller, Report};
use super::kernels::{entropy, log2};
use super::policy::Policy;
use super::step::{Gate, Measurement, Step};
use crate::Result;
use crate::control::Control;
use crate::noise::{Channel, Operations};
use rand::{RngExt, SeedableRng};
use std::time::Instant;

/// The channels that a link heralds, each with its share of the pairs.
pub type Heralds = [(Channel, f64)];

/// What one block took, its restarts included.
#[derive(Clone, Copy, Debug, Default)]
pub struct Block {
    pub pairs_in: f64,
    pub pairs_out: f64,
    /// At one node.
    pub gates: f64,
    pub round_trips: f64,
    pub restarts: f64,
    pub account: f64,
    pub wrong: bool,
    /// How many bits less likely the raw errors were than usual. Its mean is zero.
    pub surprise: f64,
    pub steps: f64,
    /// In the controller.
    pub seconds: f64,
    pub longest_step: f64,
}

/// Plays one block. `watch` sees each step, with the controller that gave it.
pub fn play(
    policy: &Policy,
    heralds: &Heralds,
    seed: u64,
    control: &Control,
    mut watch: impl FnMut(&Step, &Controller),
) -> Result<Block> {
    let mut controller = Controller::new(policy.clone(), seed)?;
    let mut random = Random::seed_from_u64(seed);
    random.jump();
    let (mut errors, mut live) = (vec![0; policy.buffer], Vec::new());
    let (mut block, mut report) = (Block::default(), Report::Nothing);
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
            Step::Load(slot) => {
                let mut channel = policy.channel;
                if let Some(i) = pick(heralds.iter().map(|herald| herald.1), &mut random) {
                    (channel, report) = (heralds[i].0, Report::Herald(heralds[i].0));
                }
                errors[slot] = sample(&channel, &mut random);
                live.push(slot);
                block.pairs_in += 1.0;
                block.surprise -= log2(channel.0[errors[slot]]) + entropy(&channel.0);
            }
            Step::Measure(measurement) => {
                let outcome =
                    run(&measurement, &policy.operations, &live, &mut errors, &mut random);
                report = Report::Outcome(outcome);
                live.retain(|&slot| slot != measurement.slot);
                block.gates += measurement.two_qubit_gates() as f64;
                block.round_trips += 1.0;
            }
            Step::Drop(slots) => live.retain(|slot| !slots.contains(slot)),
            Step::Deliver { slots, correction } => {
                block.wrong = slots.iter().zip(correction).any(|(&q, letter)| errors[q] != letter);
                block.pairs_out = slots.len() as f64;
                (block.account, block.restarts) =
                    (controller.account(), controller.restarts() as f64);
                return Ok(block);
            }
        }
    }
}

/// One of some exclusive events, or none.
fn pick(chances: impl IntoIterator<Item = f64>, random: &mut Random) -> Option<usize> {
    let mut rest: f64 = random.random();
    chances.into_iter().position(|chance| {
        rest -= chance;
        rest < 0.0
    })
}

fn sample(channel: &Channel, random: &mut Random) -> usize {
    pick(channel.0[1..].iter().copied(), random).map_or(0, |error| error + 1)
}

/// Runs a measurement at both nodes, and returns whether their bits differ.
fn run(
    measurement: &Measurement,
    operations: &Operations,
    live: &[usize],
    errors: &mut [usize],
    random: &mut Random,
) -> bool {
    let idle = |busy: &[usize], errors: &mut [usize], random: &mut Random| {
        if operations.idle.error() > 0.0 {
            for &slot in live.iter().filter(|slot| !busy.contains(slot)) {
                errors[slot] ^= sample(&operations.idle, random) ^ sample(&operations.idle, random);
            }
        }
    };
    let mut busy = Vec::new();
    for &gate in &measurement.gates {
        gate.carry(errors);
        match gate {
            Gate::Controlled([(u, _), (v, _)]) => {
                busy.extend([u, v]);
                for _node in 0..2 {
                    if random.random::<f64>() < operations.gate {
                        let fault = random.random_range(1..16_usize);
                        errors[u] ^= fault & 3;
                        errors[v] ^= fault >> 2;
                    }
                }
            }
            Gate::Tick => {
                idle(&busy, errors, random);
                busy.clear();
            }
            _ => {}
        }
    }
    idle(&[measurement.slot], errors, random);
    let mut flips = || random.random::<f64>() < operations.measure;
    measurement.outcome(errors) ^ flips() ^ flips()
}
