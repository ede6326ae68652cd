//! The policies that tuning starts from.
//!
//! The constants are fits to played blocks. They affect only which policies are tried.

use super::kernels::log2;
use super::policy::Policy;
use super::source::Source;
use std::collections::HashSet;
use std::sync::Arc;

/// Above this many bits a pair, loading and checking by turns gains too little.
pub const MOST_ENTROPY: f64 = 0.9;

/// The list size that the constants were fitted for.
const FITTED_LIST: usize = 1024;

/// A policy for the best source of each shape that fits, with a rough overhead, the least first.
pub fn guesses(problem: &Policy, sources: &[Arc<Source>]) -> Vec<(f64, Policy)> {
    let policies = sources.iter().map(|s| Policy { source: s.clone(), ..problem.clone() });
    let mut guesses: Vec<(f64, Policy)> = policies.filter_map(guess).collect();
    // Rounding to f32 lets sources tie that differ by a symmetry, so the first of them wins.
    guesses.sort_by_key(|guess| (guess.0 as f32).to_bits());
    let mut shapes = HashSet::new();
    guesses.retain(|(_, Policy { source, .. })| {
        shapes.insert((source.pairs, source.outputs(), source.program.len()))
    });
    guesses
}

fn guess(mut policy: Policy) -> Option<(f64, Policy)> {
    policy.validate().ok()?;
    let load = policy.source.distribution(&vec![policy.channel; policy.source.pairs])?;
    let (capacity, outputs) = (policy.capacity() as f64, policy.source.outputs() as f64);
    let entropy = Some(load.entropy() / outputs).filter(|&bits| bits < MOST_ENTROPY)?;
    let bits = -log2(policy.allowance(policy.capacity()).min(0.5));

    // The checks beyond the entropy, and those that follow the last load.
    let (extra, last) = if policy.list_size.is_some() {
        (bits * (0.6 + entropy), bits * (0.17 + 0.45 * entropy))
    } else {
        let renyi = 2.0 * log2(load.chances.iter().map(|chance| chance.sqrt()).sum()) / outputs;
        (bits * 0.25, bits * (0.092 + 0.17 * renyi * renyi))
    };
    let pairs_out = (capacity - last).max(1.0 / (2.0 + last - capacity).max(1.0));
    let pairs_in = load.raw_pairs / outputs * (capacity + extra) / (1.0 - entropy);
    let size = log2(capacity / 20.0).max(0.0);
    let safety = [4.0 + 1.2 * size, 6.5 + size + (18.0 / (entropy * capacity)).min(15.0)];
    policy.safety = safety.map(|bits| carried(bits, FITTED_LIST, policy.list_size));
    policy.growth = 0.08;
    policy.finish = match policy.list_size {
        Some(_) => (4.0 + 6.0 * entropy).round(),
        None => (last - outputs).round().max(0.0),
    };
    policy.reserve_for(0.7 * pairs_out);
    Some((pairs_in / pairs_out, policy))
}

/// The safety for another list size. A longer list can be safer at the same cost.
fn carried(safety: f64, from: usize, to: Option<usize>) -> f64 {
    let doublings = log2(to.unwrap_or(from) as f64 / from as f64);
    safety + 0.09 * doublings * (safety - 2.0).max(0.0)
}

/// The same policy with a longer list.
pub fn lengthened(policy: &Policy, size: usize) -> Policy {
    let [empty, full] = policy.safety;
    let safety = [empty, carried(full, policy.list_size.unwrap_or(size), Some(size))];
    Policy { list_size: Some(size), safety, ..policy.clone() }
}
