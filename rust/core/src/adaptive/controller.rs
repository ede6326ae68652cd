//! The state machine that each node runs: it takes the report on one step, and gives the next.
//!
//! The controller runs the source's fixed protocol for each load, and asks its [`Decoder`] what to
//! do between loads. It keeps track of the occupied slots and of the block's [`ErrorBudget`], and
//! gives up a block that cannot meet its target.

use super::check::{Check, Rng};
use super::complete_decoder::CompleteDecoder;
use super::decoder::{Action, Decoder};
use super::error_budget::ErrorBudget;
use super::kernels::entropy;
use super::list_decoder::ListDecoder;
use super::policy::Policy;
use super::source::{LoadDistribution, SourceInstruction};
use super::step::{ControllerStep, Measurement};
use crate::error::refuse;
use crate::limits::{MAX_ATTEMPTS, MAX_LOADS_PER_PAIR, MAX_SOURCE_DROPS};
use crate::noise::Channel;
use crate::{Error, Result};
use rand::SeedableRng;
use std::sync::Arc;

/// What the nodes report after a step.
#[derive(Clone, Copy, Debug)]
pub enum Report {
    /// After any step that has no result.
    Nothing,
    /// After a measurement: whether the two nodes' bits differ.
    Outcome(bool),
    /// After a load: the noise of that pair, if the link knows that it differs from the policy's.
    Herald(Channel),
}

/// The step that the nodes are carrying out, whose report is still to come.
#[derive(Clone, Debug)]
enum Pending {
    Nothing,
    /// `pair` is the index of the raw pair within the source's protocol.
    Load {
        slot: usize,
        pair: usize,
    },
    /// If this check fails, the slots in `grid_slots` are dropped and the source goes back to `retry`.
    SourceCheck {
        grid_slots: Vec<usize>,
        retry: usize,
    },
    Check(Check),
    Delivery,
}

/// How far the source's protocol has got with the current load.
#[derive(Clone, Debug)]
struct LoadProgress {
    /// The index of its next instruction.
    next: usize,
    /// How many times it has dropped pairs in this load.
    drops: usize,
    /// The slot of the buffer that stands for each slot of the source.
    slots: Vec<usize>,
}

/// One node's controller. Two with the same policy and seed give the same steps for the same
/// reports, so the nodes need to exchange nothing but their measured bits.
#[derive(Debug)]
pub struct Controller {
    policy: Policy,
    /// Draws the random checks.
    rng: Rng,
    decoder: Box<dyn Decoder>,
    budget: ErrorBudget,
    pending: Pending,
    /// The load that is under way, if any. Its pairs are not yet known to the decoder.
    progress: Option<LoadProgress>,
    /// The noise of each raw pair of that load.
    channels: Vec<Channel>,
    /// The distribution of a load in which no pair is heralded.
    default_load: Arc<LoadDistribution>,
    /// Whether each slot of the buffer holds a pair.
    occupied: Vec<bool>,
    /// The number of failed attempts in the current block.
    restarts: usize,
    /// The number of loads in the current attempt.
    loads: usize,
    /// The error bound of the last block that was delivered.
    last_error_bound: f64,
}

impl Controller {
    pub fn new(policy: Policy, seed: u64) -> Result<Self> {
        policy.validate()?;
        let channels = vec![policy.channel; policy.source.pairs];
        let Some(default_load) = policy.source.distribution(&channels) else {
            refuse!("the source's checks never pass on this channel: give another source");
        };
        let mut decoder: Box<dyn Decoder> = match policy.list_size {
            Some(_) => Box::new(ListDecoder::default()),
            None => Box::new(CompleteDecoder::default()),
        };
        decoder.clear();
        Ok(Self {
            rng: Rng::seed_from_u64(seed),
            decoder,
            budget: ErrorBudget::new(&policy),
            pending: Pending::Nothing,
            progress: None,
            channels,
            default_load: Arc::new(default_load),
            occupied: vec![false; policy.buffer],
            restarts: 0,
            loads: 0,
            last_error_bound: 0.0,
            policy,
        })
    }

    /// Takes the report on the last step, and gives the next. A report that does not fit the last
    /// step is refused, and changes nothing.
    pub fn step(&mut self, report: Report) -> Result<ControllerStep> {
        match (&self.pending, report) {
            (Pending::Check(_) | Pending::SourceCheck { .. }, Report::Outcome(_))
            | (Pending::Load { .. }, Report::Nothing | Report::Herald(_))
            | (Pending::Nothing | Pending::Delivery, Report::Nothing) => {}
            (Pending::Check(_) | Pending::SourceCheck { .. }, _) => {
                refuse!("the last step was a measurement: pass the XOR of the two nodes' bits")
            }
            (Pending::Load { .. }, _) => {
                refuse!("the last step was a load: pass None, or the pair's own Channel")
            }
            _ => refuse!("no load or measurement is waiting for a report: pass None"),
        }
        match (std::mem::replace(&mut self.pending, Pending::Nothing), report) {
            (Pending::Load { slot, pair }, Report::Herald(channel)) => {
                // Identifying a bit of entropy takes a check, and so a pair. Such a pair gains
                // nothing.
                if entropy(&channel.0) >= 1.0 && channel.error() > self.policy.channel.error() {
                    return Ok(self.drop(vec![slot], |next| next - 1));
                }
                self.channels[pair] = channel;
            }
            (Pending::Load { pair, .. }, _) => self.channels[pair] = self.policy.channel,
            (Pending::SourceCheck { grid_slots, retry }, Report::Outcome(true)) => {
                return Ok(self.drop(grid_slots, |_| retry));
            }
            (Pending::Check(check), Report::Outcome(outcome)) => {
                self.decoder.measure(&self.policy, &mut self.budget, &check, outcome);
            }
            (Pending::Delivery, _) => {
                self.decoder.clear();
                self.budget = ErrorBudget::new(&self.policy);
                (self.restarts, self.loads) = (0, 0);
            }
            _ => {}
        }
        self.next()
    }

    /// Runs the source and the decoder until one of them has a step for the nodes.
    fn next(&mut self) -> Result<ControllerStep> {
        loop {
            self.check_feasible()?;
            if let Some(step) = self.continue_load() {
                return Ok(step);
            }
            match self.decoder.decide(
                &self.policy,
                &self.default_load,
                &mut self.budget,
                &mut self.rng,
            ) {
                Action::Load => {
                    let free = (0..self.policy.buffer).filter(|&slot| !self.occupied[slot]);
                    let slots = free.take(self.policy.source.memory).collect();
                    self.progress = Some(LoadProgress { next: 0, drops: 0, slots });
                    self.loads += 1;
                }
                Action::Check(check) => {
                    let step = self.measure(check.circuit());
                    self.pending = Pending::Check(check);
                    return Ok(step);
                }
                Action::Deliver(error_bound) => {
                    let slots = self.free_all();
                    let correction =
                        slots.iter().map(|&slot| self.decoder.correction(slot)).collect();
                    (self.last_error_bound, self.pending) = (error_bound, Pending::Delivery);
                    return Ok(ControllerStep::Deliver { slots, correction });
                }
                Action::StartAgain => return Ok(self.start_again()),
            }
        }
    }

    /// The source's next step, if a load is under way. When the source has finished, its outputs
    /// are handed to the decoder, and there is usually no step.
    fn continue_load(&mut self) -> Option<ControllerStep> {
        let (progress, source) = (self.progress.as_mut()?, self.policy.source.clone());
        let in_buffer = |slots: &[usize]| slots.iter().map(|&slot| progress.slots[slot]).collect();
        match source.program.get(progress.next) {
            Some(&SourceInstruction::Load { slot, pair }) => {
                let slot = progress.slots[slot];
                progress.next += 1;
                (self.occupied[slot], self.pending) = (true, Pending::Load { slot, pair });
                Some(ControllerStep::Load(slot))
            }
            Some(SourceInstruction::Check { measurement, grid_slots, retry }) => {
                self.pending =
                    Pending::SourceCheck { grid_slots: in_buffer(grid_slots), retry: *retry };
                let gates = measurement.gates.iter().map(|gate| gate.on(&progress.slots)).collect();
                let slot = progress.slots[measurement.slot];
                progress.next += 1;
                Some(self.measure(Measurement { gates, slot }))
            }
            None => {
                let slots: Vec<usize> = in_buffer(&source.output_slots);
                self.progress = None;
                if self.channels.iter().all(|&channel| channel == self.policy.channel) {
                    self.decoder.load(&self.policy, &mut self.budget, &slots, &self.default_load);
                } else if let Some(outputs) = source.distribution(&self.channels) {
                    self.decoder.load(&self.policy, &mut self.budget, &slots, &Arc::new(outputs));
                } else {
                    // Only a fault can have passed these checks.
                    return Some(self.start_again());
                }
                None
            }
        }
    }

    /// Charges for the faults that `measurement` may have, and frees its slot.
    fn measure(&mut self, measurement: Measurement) -> ControllerStep {
        let probability = measurement.fault_probability(&self.policy.operations, self.pairs());
        self.decoder.charge_fault(&self.policy, &mut self.budget, probability);
        self.occupied[measurement.slot] = false;
        ControllerStep::Measure(measurement)
    }

    /// Drops some pairs of the current load. `back` maps the source's next instruction to the one
    /// at which it resumes.
    fn drop(&mut self, slots: Vec<usize>, back: impl FnOnce(usize) -> usize) -> ControllerStep {
        if let Some(progress) = &mut self.progress {
            (progress.next, progress.drops) = (back(progress.next), progress.drops + 1);
        }
        slots.iter().for_each(|&slot| self.occupied[slot] = false);
        ControllerStep::Drop(slots)
    }

    /// Frees every slot, and returns those that held a pair.
    fn free_all(&mut self) -> Vec<usize> {
        (0..self.policy.buffer).filter(|&slot| std::mem::take(&mut self.occupied[slot])).collect()
    }

    fn start_again(&mut self) -> ControllerStep {
        self.decoder.clear();
        self.budget.start_again();
        (self.restarts, self.loads) = (self.restarts + 1, 0);
        ControllerStep::Drop(self.free_all())
    }

    /// Gives the block up if it can no longer meet its target, or has passed a limit on its length.
    fn check_feasible(&self) -> Result<()> {
        let (budget, policy) = (&self.budget, &self.policy);
        let cause = if budget.spent >= budget.max_error {
            "faults and restarts used up all the error that it is allowed".into()
        } else if self.restarts >= MAX_ATTEMPTS {
            format!("it started again {MAX_ATTEMPTS} times")
        } else if self.loads > MAX_LOADS_PER_PAIR * (policy.capacity() + 32) {
            format!("an attempt was not finished after {} loads", self.loads - 1)
        } else if self.progress.as_ref().is_some_and(|progress| progress.drops >= MAX_SOURCE_DROPS)
        {
            format!("the source dropped its pairs {MAX_SOURCE_DROPS} times in a row")
        } else {
            return Ok(());
        };
        Err(Error::Infeasible(format!(
            "a block cannot reach {:e} in a buffer of {}: {cause}. A larger buffer or list, a \
             looser target or fewer faults would help",
            policy.target, policy.buffer
        )))
    }

    /// The number of pairs in the buffer.
    pub fn pairs(&self) -> usize {
        self.occupied.iter().filter(|&&occupied| occupied).count()
    }

    /// How often the current block has started again.
    pub fn restarts(&self) -> usize {
        self.restarts
    }

    /// The error bound of the last block delivered. Its mean over blocks is at least the chance
    /// that a block is wrong.
    pub fn error_bound(&self) -> f64 {
        self.last_error_bound
    }

    /// See [`Decoder::diagnostics`].
    pub fn diagnostics(&self) -> [f64; 3] {
        self.decoder.diagnostics(&self.budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::policy::tests::raw_pairs;
    use crate::algebra::I;

    #[test]
    fn checks_that_all_pass_lead_to_a_delivery_with_no_correction() {
        for policy in [raw_pairs(20, Some(256)), raw_pairs(5, None)] {
            let mut controller = Controller::new(policy.clone(), 0).unwrap();
            let mut report = Report::Nothing;
            let correction = loop {
                report = match controller.step(report).unwrap() {
                    ControllerStep::Deliver { correction, .. } => break correction,
                    ControllerStep::Measure(_) => Report::Outcome(false),
                    _ => Report::Nothing,
                };
            };
            assert!(!correction.is_empty() && correction.iter().all(|&pauli| pauli == I));
            assert!(controller.error_bound() <= policy.allowed_error(correction.len()));
        }
    }

    #[test]
    fn a_report_that_does_not_fit_changes_nothing() {
        let mut controller = Controller::new(raw_pairs(20, Some(256)), 0).unwrap();
        assert_eq!(controller.step(Report::Nothing), Ok(ControllerStep::Load(0)));
        assert!(controller.step(Report::Outcome(true)).is_err());
        assert_eq!(controller.step(Report::Nothing), Ok(ControllerStep::Load(1)));
    }
}
