//! Finds a good policy by playing the controller. The same seed gives the same policy.

use super::estimate::{Trials, overhead};
use super::initial_policies::{MOST_ENTROPY, guesses, lengthened};
use super::policy::Policy;
use super::source::Source;
use crate::limits::MAX_COMPLETE_PAIRS;
use crate::{Error, Result};
use std::sync::Arc;

/// Settings are found with the short list, which is quick, and then carried to a long one.
const SHORT_LIST: usize = 1024;
const LONG_LIST: usize = 8192;
/// The complete list uses only part of a larger buffer, and is not tried above this one.
const LARGEST_COMPLETE_BUFFER: usize = 15;

#[derive(Clone)]
struct Trial {
    policy: Policy,
    overhead: f64,
    error: f64,
    blocks: usize,
}

struct Tuner<'a> {
    trials: Trials<'a>,
    best: Option<Trial>,
    failure: Option<Error>,
}

impl Tuner<'_> {
    /// Plays the policy on the blocks that all others get, and keeps it if it beats the best by
    /// `doubt` standard errors. One that is clearly worse is stopped early.
    fn offer(&mut self, mut policy: Policy, doubt: f64) -> Result<bool> {
        let Trials { precision, control, .. } = self.trials;
        // Tuning takes about twenty trials, and its progress is out of 100.
        control.advance(5 * u64::from(control.done() < 95));
        let quick = policy.list_size.is_some_and(|size| size <= SHORT_LIST);
        let most = ((if quick { 2.5 } else { 0.6 }) / precision).max(16.0) as usize;
        let least = self.best.as_ref().map_or(most / 4, |best| best.blocks).clamp(16, most);
        let mut blocks = Vec::new();
        let (overhead, error) = loop {
            let count = (2 * blocks.len()).max(8);
            match self.trials.extend(&policy, &mut blocks, count) {
                Err(failure @ Error::Infeasible(_)) => {
                    self.failure.get_or_insert(failure);
                    return Ok(false);
                }
                other => other?,
            }
            let (overhead, error) = overhead(&blocks);
            if self.best.as_ref().is_some_and(|b| overhead - 2.0 * error > b.overhead + b.error) {
                return Ok(false);
            }
            if count >= most || count >= least && error <= precision * overhead {
                break (overhead, error);
            }
        };
        let better = self.best.as_ref().is_none_or(|best| overhead + doubt * error < best.overhead);
        if better {
            let pairs_out: f64 = blocks.iter().map(|block| block.pairs_out).sum();
            policy.reserve_for(pairs_out / blocks.len() as f64);
            self.best = Some(Trial { policy, overhead, error, blocks: blocks.len() });
        }
        Ok(better)
    }

    fn policy(&self) -> Option<Policy> {
        self.best.as_ref().map(|best| best.policy.clone())
    }

    /// Moves one setting one way, or else the other, for as long as that helps.
    fn descend(&mut self, change: impl Fn(&mut Policy, f64)) -> Result<()> {
        for way in [1.0, -1.0] {
            let mut moves = 0;
            while let Some(mut policy) = self.policy().filter(|_| moves < 6) {
                change(&mut policy, way);
                if policy.validate().is_err() || !self.offer(policy, 0.6)? {
                    break;
                }
                moves += 1;
            }
            if moves > 0 {
                break;
            }
        }
        Ok(())
    }

    /// Plays up to `most` guesses that are within `factor` of the first, or more if none works.
    fn race(&mut self, guesses: &[(f64, Policy)], factor: f64, most: usize) -> Result<()> {
        for (rank, (rough, policy)) in guesses.iter().enumerate().take(most + 1) {
            if self.best.is_some() && (rank >= most || *rough > factor * guesses[0].0) {
                break;
            }
            if !self.offer(policy.clone(), 0.0)? && self.best.is_none() && rank < 2 {
                // Blocks may be much smaller than was guessed, and unable to cover the reserve.
                self.offer(Policy { reserve: policy.reserve / 4.0, ..policy.clone() }, 0.0)?;
            }
        }
        Ok(())
    }

    fn complete(&mut self, problem: &Policy, sources: &[Arc<Source>]) -> Result<Option<Trial>> {
        self.race(&guesses(problem, sources), 1.35, 9)?;
        self.descend(|policy, way| policy.finish += way)?;
        self.descend(|policy, way| policy.finish += way / 2.0)?;
        Ok(self.best.take())
    }

    fn listed(&mut self, problem: &Policy, sources: &[Arc<Source>]) -> Result<Option<Trial>> {
        let long = problem.list_size.unwrap_or(LONG_LIST);
        let short = Policy { list_size: Some(long.min(SHORT_LIST)), ..problem.clone() };
        let guesses = guesses(&short, sources);
        self.race(&guesses, 1.2, 4)?;
        let Some(first) = self.policy() else { return Ok(None) };
        // The first trial has measured the size of a block, and so set a better reserve.
        self.offer(first, 0.0)?;
        let safety = |policy: &mut Policy, way: f64| policy.safety[1] *= 1.0 + 0.12 * way;
        self.descend(safety)?;
        self.descend(|policy, way| policy.finish += 2.0 * way)?;
        let Some(tuned) = self.policy().filter(|_| long > SHORT_LIST) else {
            self.descend(|policy, way| policy.growth *= if way > 0.0 { 2.0 } else { 0.5 })?;
            return Ok(self.best.take());
        };

        if problem.list_size.is_some() {
            self.best = None;
        }
        // A longer list is no worse, so it has the benefit of the doubt.
        self.offer(lengthened(&tuned, long), -2.0)?;
        // A longer list can afford a noisier source, which is cheaper.
        let cost = |policy: &Policy| policy.source.pairs as f64 / policy.source.outputs() as f64;
        let near = guesses.iter().take_while(|guess| guess.0 <= 1.2 * guesses[0].0);
        if let Some((_, cheaper)) = near.take(4).find(|guess| cost(&guess.1) < cost(&tuned)) {
            self.offer(lengthened(cheaper, long), 0.6)?;
        }
        if self.best.as_ref().is_some_and(|best| best.error < self.trials.precision * best.overhead)
        {
            self.descend(safety)?;
        }
        Ok(self.best.take())
    }
}

/// `problem` gives the noise, buffer, target and metric. Its list size is kept if it has one.
pub fn tune(problem: &Policy, sources: &[Arc<Source>], trials: Trials) -> Result<Policy> {
    let mut tuner = Tuner { trials, best: None, failure: None };
    let mut found = Vec::new();
    if problem.list_size.is_none() && problem.buffer <= LARGEST_COMPLETE_BUFFER {
        found.extend(tuner.complete(problem, sources)?);
    }
    // The complete list writes off every fault, where random checks would catch most.
    let faulty = !problem.operations.is_perfect();
    if problem.list_size.is_some() || problem.buffer > MAX_COMPLETE_PAIRS || faulty {
        found.extend(tuner.listed(problem, sources)?);
    }
    let best = found.into_iter().min_by(|a, b| a.overhead.total_cmp(&b.overhead));
    best.map(|best| best.policy).ok_or(tuner.failure.unwrap_or_else(|| {
        Error::Infeasible(format!(
            "no source that fits in a buffer of {} brings an error of {:.3} below {MOST_ENTROPY} \
             bits of entropy a pair, which hashing needs: give a larger buffer, or other sources",
            problem.buffer,
            problem.channel.error()
        ))
    }))
}
