//! Searches for the policy with the lowest overhead, by simulation.
//!
//! It first compares the initial policies of the most promising sources, and then improves the best
//! by coordinate descent on its settings. Every policy is simulated on the same seeds, and one that
//! is clearly worse is stopped early. The result is a local optimum, and the same seed gives the
//! same one.

use super::estimate::{BlockSampler, overhead};
use super::initial_policies::{MAX_ENTROPY, initial_policies, with_list_size};
use super::kernels::entropy;
use super::policy::Policy;
use super::source::SourceProtocol;
use crate::limits::MAX_COMPLETE_PAIRS;
use crate::{Error, Result};
use std::sync::Arc;

/// Settings are tuned with a list of this size, which is quick to simulate and is the size at which
/// the initial policies were fitted. They are then converted to the long list.
const SHORT_LIST: usize = 1024;
/// The size of the final list, unless the user gives one. A longer list spends fewer pairs and more
/// time.
const LONG_LIST: usize = 8192;
/// A complete list tracks at most [`MAX_COMPLETE_PAIRS`] pairs, so it wastes the rest of a larger
/// buffer. It is not tried above this size.
const LARGEST_COMPLETE_BUFFER: usize = 15;
/// Recovery is tried above this buffer. In a buffer of 100 it saved about 1% of the pairs at an
/// input error of 1.25%, and 5% at 5.2%. A step that recovers is much slower than the others.
const LARGEST_BUFFER_WITHOUT_RECOVERY: usize = 128;
/// Nor is it tried if the raw pairs of a full buffer have fewer bits of entropy than this. The list
/// then seldom loses the true error, and a policy without recovery does as well or better.
const LEAST_ENTROPY_FOR_RECOVERY: f64 = 10.0;
/// The setting `recovery` of such policies.
const RECOVERY_TRIALS: usize = 8;
/// The size of their list, unless the user gives one. At 1.25% in a buffer of 1,000, a list twice as
/// long took two thirds more time, and the overhead was the same within 1%.
const RECOVERING_LIST: usize = 4096;

/// A policy with its estimated overhead.
#[derive(Clone)]
struct ScoredPolicy {
    policy: Policy,
    overhead: f64,
    /// The standard error of `overhead`, from this many simulated `blocks`.
    error: f64,
    blocks: usize,
}

struct Tuner<'a> {
    /// The arguments of [`tune`].
    problem: &'a Policy,
    sources: &'a [Arc<SourceProtocol>],
    sampler: BlockSampler<'a>,
    best: Option<ScoredPolicy>,
    /// Why the first policy that gave up a block did so. It is reported if no policy works.
    failure: Option<Error>,
}

impl Tuner<'_> {
    /// Simulates `policy`, and makes it the best if it wins by `margin` standard errors. Returns
    /// whether it did. A negative margin favours the new policy.
    fn try_policy(&mut self, mut policy: Policy, margin: f64) -> Result<bool> {
        let BlockSampler { precision, control, .. } = self.sampler;
        // Tuning tries about twenty policies, and its progress is counted in percent.
        control.advance(5 * u64::from(control.done() < 95));
        let quick = policy.list_size.is_some_and(|size| size <= SHORT_LIST);
        let most = ((if quick { 2.5 } else { 0.6 }) / precision).max(16.0) as usize;
        let least = self.best.as_ref().map_or(most / 4, |best| best.blocks).clamp(16, most);
        let mut blocks = Vec::new();
        let (overhead, error) = loop {
            let count = (2 * blocks.len()).max(8);
            match self.sampler.extend(&policy, &mut blocks, count) {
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
        // With recovery, a failed attempt is too rare for a short run to show, but wastes about half
        // a block. The margin allows for one.
        let unseen = if policy.recovery > 0 { overhead / (2 * blocks.len()) as f64 } else { 0.0 };
        let better = self
            .best
            .as_ref()
            .is_none_or(|best| overhead + margin * error.max(unseen) < best.overhead);
        if better {
            let pairs_out: f64 = blocks.iter().map(|block| block.pairs_out).sum();
            policy.reserve_for(pairs_out / blocks.len() as f64);
            self.best = Some(ScoredPolicy { policy, overhead, error, blocks: blocks.len() });
        }
        Ok(better)
    }

    fn policy(&self) -> Option<Policy> {
        self.best.as_ref().map(|best| best.policy.clone())
    }

    /// Changes one setting upwards, or else downwards, for as long as that helps and at most six
    /// times. `change` is given the direction as 1 or -1.
    fn descend(&mut self, change: impl Fn(&mut Policy, f64)) -> Result<()> {
        for direction in [1.0, -1.0] {
            let mut moves = 0;
            while let Some(mut policy) = self.policy().filter(|_| moves < 6) {
                change(&mut policy, direction);
                if policy.validate().is_err() || !self.try_policy(policy, 0.6)? {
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

    /// Tries up to `most` of the ranked policies, as long as their rough overhead is within
    /// `factor` of the first's. While none has worked, it ignores `factor` and tries one more.
    fn compare(&mut self, ranked: &[(f64, Policy)], factor: f64, most: usize) -> Result<()> {
        for (rank, (rough_overhead, policy)) in ranked.iter().enumerate().take(most + 1) {
            if self.best.is_some() && (rank >= most || *rough_overhead > factor * ranked[0].0) {
                break;
            }
            if !self.try_policy(policy.clone(), 0.0)? && self.best.is_none() && rank < 2 {
                // Blocks may be much smaller than was estimated, and so be allowed less error than
                // the reserve.
                self.try_policy(Policy { reserve: policy.reserve / 4.0, ..policy.clone() }, 0.0)?;
            }
        }
        Ok(())
    }

    /// The best policy with a complete list.
    fn tune_complete(&mut self) -> Result<Option<ScoredPolicy>> {
        self.compare(&initial_policies(self.problem, self.sources), 1.35, 9)?;
        self.descend(|policy, direction| policy.finish += direction)?;
        self.descend(|policy, direction| policy.finish += direction / 2.0)?;
        Ok(self.best.take())
    }

    /// The best policy with a truncated list and recovery. Much of its time goes into recovery, so a
    /// short list would be little quicker to tune. In so large a buffer, the settings of the last
    /// few checks matter less than the precision.
    fn tune_recovering(&mut self) -> Result<Option<ScoredPolicy>> {
        let list_size = self.problem.list_size.or(Some(RECOVERING_LIST));
        let problem = Policy { list_size, recovery: RECOVERY_TRIALS, ..self.problem.clone() };
        self.compare(&initial_policies(&problem, self.sources), 1.2, 4)?;
        self.descend(|policy, direction| {
            policy.safety = policy.safety.map(|bits| bits + direction)
        })?;
        Ok(self.best.take())
    }

    /// The best policy with a truncated list and no recovery.
    fn tune_truncated(&mut self) -> Result<Option<ScoredPolicy>> {
        let long = self.problem.list_size.unwrap_or(LONG_LIST);
        let short = Policy { list_size: Some(long.min(SHORT_LIST)), ..self.problem.clone() };
        let ranked = initial_policies(&short, self.sources);
        self.compare(&ranked, 1.2, 4)?;
        let Some(first) = self.policy() else { return Ok(None) };
        // The first simulation measured the size of a block and set a better reserve, so it is run
        // again.
        self.try_policy(first, 0.0)?;
        let safety =
            |policy: &mut Policy, direction: f64| policy.safety[1] *= 1.0 + 0.12 * direction;
        self.descend(safety)?;
        self.descend(|policy, direction| policy.finish += 2.0 * direction)?;
        let Some(tuned) = self.policy().filter(|_| long > SHORT_LIST) else {
            self.descend(|policy, direction| {
                policy.growth *= if direction > 0.0 { 2.0 } else { 0.5 }
            })?;
            return Ok(self.best.take());
        };

        if self.problem.list_size.is_some() {
            self.best = None;
        }
        // A longer list should be no worse, so it is taken unless it loses clearly.
        self.try_policy(with_list_size(&tuned, long), -2.0)?;
        // A longer list can afford a noisier source, which is cheaper.
        let cost = |policy: &Policy| policy.source.pairs as f64 / policy.source.outputs() as f64;
        let near = ranked.iter().take_while(|candidate| candidate.0 <= 1.2 * ranked[0].0);
        if let Some((_, cheaper)) = near.take(4).find(|candidate| cost(&candidate.1) < cost(&tuned))
        {
            self.try_policy(with_list_size(cheaper, long), 0.6)?;
        }
        if self
            .best
            .as_ref()
            .is_some_and(|best| best.error < self.sampler.precision * best.overhead)
        {
            self.descend(safety)?;
        }
        Ok(self.best.take())
    }
}

/// The best policy found for the noise, faults, buffer, target and metric of `problem`. If
/// `problem` has a list size, that is kept.
pub fn tune(
    problem: &Policy,
    sources: &[Arc<SourceProtocol>],
    sampler: BlockSampler,
) -> Result<Policy> {
    let mut tuner = Tuner { problem, sources, sampler, best: None, failure: None };
    let mut found = Vec::new();
    if problem.list_size.is_none() && problem.buffer <= LARGEST_COMPLETE_BUFFER {
        found.extend(tuner.tune_complete()?);
    }
    if problem.buffer > LARGEST_BUFFER_WITHOUT_RECOVERY
        && problem.buffer as f64 * entropy(&problem.channel.0) > LEAST_ENTROPY_FOR_RECOVERY
        && let Some(best) = tuner.tune_recovering()?
    {
        return Ok(best.policy);
    }
    // A complete list is charged for every fault in full, whereas random checks would catch most.
    let faulty = !problem.operations.is_perfect();
    if problem.list_size.is_some() || problem.buffer > MAX_COMPLETE_PAIRS || faulty {
        found.extend(tuner.tune_truncated()?);
    }
    let best = found.into_iter().min_by(|a, b| a.overhead.total_cmp(&b.overhead));
    best.map(|best| best.policy).ok_or(tuner.failure.unwrap_or_else(|| {
        Error::Infeasible(format!(
            "no source that fits in a buffer of {} brings an error of {:.3} below {MAX_ENTROPY} \
             bits of entropy a pair, which hashing needs: give a larger buffer, or other sources",
            problem.buffer,
            problem.channel.error()
        ))
    }))
}
