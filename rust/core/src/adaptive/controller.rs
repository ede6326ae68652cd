//! The decoder that each node runs, one step at a time.

use super::check::{Check, Random};
use super::complete_decoder::Complete;
use super::decoder::{Action, Decoder};
use super::error_budget::Account;
use super::kernels::entropy;
use super::list_decoder::Hashing;
use super::policy::Policy;
use super::source::{Instruction, Outputs};
use super::step::{Measurement, Step};
use crate::error::refuse;
use crate::limits::{MAX_ATTEMPTS, MAX_SOURCE_DROPS, MAX_TURNS};
use crate::noise::Channel;
use crate::{Error, Result};
use rand::SeedableRng;

/// What the nodes report after a step.
#[derive(Clone, Copy, Debug)]
pub enum Report {
    Nothing,
    /// After a measurement: whether the two nodes' bits differ.
    Outcome(bool),
    /// After a load: the pair's own channel.
    Herald(Channel),
}

/// The step that the nodes are running.
#[derive(Clone, Debug)]
enum Waiting {
    Nothing,
    Load { slot: usize, pair: usize },
    SourceCheck { rest: Vec<usize>, retry: usize },
    Check(Check),
    Delivery,
}

/// A run of the source.
#[derive(Clone, Debug)]
struct Run {
    next: usize,
    drops: usize,
    /// The buffer's slot for each of the source's.
    slots: Vec<usize>,
}

/// Two controllers with one policy and one seed give the same steps for the same reports.
#[derive(Debug)]
pub struct Controller {
    policy: Policy,
    random: Random,
    decoder: Box<dyn Decoder>,
    account: Account,
    waiting: Waiting,
    run: Option<Run>,
    /// The channel of each raw pair of the run, and the outputs if none is heralded.
    channels: Vec<Channel>,
    usual: Outputs,
    occupied: Vec<bool>,
    /// Of the current block.
    restarts: usize,
    /// Of the current attempt.
    loads: usize,
    /// The account of the last block delivered.
    delivered: f64,
}

impl Controller {
    pub fn new(policy: Policy, seed: u64) -> Result<Self> {
        policy.validate()?;
        let channels = vec![policy.channel; policy.source.pairs];
        let Some(usual) = policy.source.distribution(&channels) else {
            refuse!("the source's checks never pass on this channel: give another source");
        };
        let mut decoder: Box<dyn Decoder> = match policy.list_size {
            Some(_) => Box::new(Hashing::default()),
            None => Box::new(Complete::default()),
        };
        decoder.clear();
        Ok(Self {
            random: Random::seed_from_u64(seed),
            decoder,
            account: Account::new(&policy),
            waiting: Waiting::Nothing,
            run: None,
            channels,
            usual,
            occupied: vec![false; policy.buffer],
            restarts: 0,
            loads: 0,
            delivered: 0.0,
            policy,
        })
    }

    /// Takes the report on the last step, and gives the next. A report that does not fit the last
    /// step is refused, and changes nothing.
    pub fn step(&mut self, report: Report) -> Result<Step> {
        match (&self.waiting, report) {
            (Waiting::Check(_) | Waiting::SourceCheck { .. }, Report::Outcome(_))
            | (Waiting::Load { .. }, Report::Nothing | Report::Herald(_))
            | (Waiting::Nothing | Waiting::Delivery, Report::Nothing) => {}
            (Waiting::Check(_) | Waiting::SourceCheck { .. }, _) => {
                refuse!("the last step was a measurement: pass the XOR of the two nodes' bits")
            }
            (Waiting::Load { .. }, _) => {
                refuse!("the last step was a load: pass None, or the pair's own Channel")
            }
            _ => refuse!("no load or measurement is waiting for a report: pass None"),
        }
        match (std::mem::replace(&mut self.waiting, Waiting::Nothing), report) {
            (Waiting::Load { slot, pair }, Report::Herald(channel)) => {
                // From one bit on, a pair costs more checks than it is worth.
                if entropy(&channel.0) >= 1.0 && channel.error() > self.policy.channel.error() {
                    return Ok(self.drop(vec![slot], |next| next - 1));
                }
                self.channels[pair] = channel;
            }
            (Waiting::Load { pair, .. }, _) => self.channels[pair] = self.policy.channel,
            (Waiting::SourceCheck { rest, retry }, Report::Outcome(true)) => {
                return Ok(self.drop(rest, |_| retry));
            }
            (Waiting::Check(check), Report::Outcome(outcome)) => {
                self.decoder.measure(&mut self.account, &check, outcome);
            }
            (Waiting::Delivery, _) => {
                self.decoder.clear();
                self.account = Account::new(&self.policy);
                (self.restarts, self.loads) = (0, 0);
            }
            _ => {}
        }
        self.next()
    }

    fn next(&mut self) -> Result<Step> {
        loop {
            self.check_hope()?;
            if let Some(step) = self.continue_run() {
                return Ok(step);
            }
            match self.decoder.decide(
                &self.policy,
                &self.usual,
                &mut self.account,
                &mut self.random,
            ) {
                Action::Load => {
                    let free = (0..self.policy.buffer).filter(|&slot| !self.occupied[slot]);
                    let slots = free.take(self.policy.source.memory).collect();
                    self.run = Some(Run { next: 0, drops: 0, slots });
                    self.loads += 1;
                }
                Action::Check(check) => {
                    let step = self.measure(check.fold());
                    self.waiting = Waiting::Check(check);
                    return Ok(step);
                }
                Action::Deliver(account) => {
                    let slots = self.empty();
                    let correction = slots.iter().map(|&slot| self.decoder.guess(slot)).collect();
                    (self.delivered, self.waiting) = (account, Waiting::Delivery);
                    return Ok(Step::Deliver { slots, correction });
                }
                Action::StartAgain => return Ok(self.start_again()),
            }
        }
    }

    /// The source's next step. At the end of a run, its outputs join the list instead.
    fn continue_run(&mut self) -> Option<Step> {
        let (run, source) = (self.run.as_mut()?, self.policy.source.clone());
        let in_buffer = |slots: &[usize]| slots.iter().map(|&slot| run.slots[slot]).collect();
        match source.program.get(run.next) {
            Some(&Instruction::Load { slot, pair }) => {
                let slot = run.slots[slot];
                run.next += 1;
                (self.occupied[slot], self.waiting) = (true, Waiting::Load { slot, pair });
                Some(Step::Load(slot))
            }
            Some(Instruction::Check { measurement, rest, retry }) => {
                self.waiting = Waiting::SourceCheck { rest: in_buffer(rest), retry: *retry };
                let gates = measurement.gates.iter().map(|gate| gate.on(&run.slots)).collect();
                let slot = run.slots[measurement.slot];
                run.next += 1;
                Some(self.measure(Measurement { gates, slot }))
            }
            None => {
                let slots: Vec<usize> = in_buffer(&source.output_slots);
                self.run = None;
                if self.channels.iter().all(|&channel| channel == self.policy.channel) {
                    self.decoder.load(&self.policy, &mut self.account, &slots, &self.usual);
                } else if let Some(outputs) = source.distribution(&self.channels) {
                    self.decoder.load(&self.policy, &mut self.account, &slots, &outputs);
                } else {
                    // Only a fault can have passed these checks.
                    return Some(self.start_again());
                }
                None
            }
        }
    }

    fn measure(&mut self, measurement: Measurement) -> Step {
        let chance = measurement.fault_chance(&self.policy.operations, self.pairs());
        self.decoder.risk_fault(&self.policy, &mut self.account, chance);
        self.occupied[measurement.slot] = false;
        Step::Measure(measurement)
    }

    /// Drops pairs of the source's run, which goes back to an earlier instruction.
    fn drop(&mut self, slots: Vec<usize>, back: impl FnOnce(usize) -> usize) -> Step {
        if let Some(run) = &mut self.run {
            (run.next, run.drops) = (back(run.next), run.drops + 1);
        }
        slots.iter().for_each(|&slot| self.occupied[slot] = false);
        Step::Drop(slots)
    }

    fn empty(&mut self) -> Vec<usize> {
        (0..self.policy.buffer).filter(|&slot| std::mem::take(&mut self.occupied[slot])).collect()
    }

    fn start_again(&mut self) -> Step {
        self.decoder.clear();
        self.account.start_again();
        (self.restarts, self.loads) = (self.restarts + 1, 0);
        Step::Drop(self.empty())
    }

    fn check_hope(&self) -> Result<()> {
        let (account, policy) = (&self.account, &self.policy);
        let cause = if account.spent >= account.ceiling {
            "faults and restarts used up all the error that it is allowed".into()
        } else if self.restarts >= MAX_ATTEMPTS {
            format!("it started again {MAX_ATTEMPTS} times")
        } else if self.loads > MAX_TURNS * (policy.capacity() + 32) {
            format!("an attempt was not finished after {} loads", self.loads - 1)
        } else if self.run.as_ref().is_some_and(|run| run.drops >= MAX_SOURCE_DROPS) {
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

    /// The pairs in the buffer.
    pub fn pairs(&self) -> usize {
        self.occupied.iter().filter(|&&occupied| occupied).count()
    }

    /// How often the current block has started again.
    pub fn restarts(&self) -> usize {
        self.restarts
    }

    /// The account of the last block delivered. Its mean bounds the chance of a wrong block.
    pub fn account(&self) -> f64 {
        self.delivered
    }

    /// The list's entropy in bits, and then U and the rivals, each over the leader's weight.
    pub fn doubts(&self) -> [f64; 3] {
        self.decoder.doubts(&self.account)
    }
}
