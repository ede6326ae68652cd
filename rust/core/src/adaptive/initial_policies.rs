//! The policies that tuning starts from, with a rough overhead for each.
//!
//! Hashing uses up about one pair for each bit of entropy. With h bits a pair, a buffer of C pairs
//! and E further checks to confirm the result, a block takes about (C + E) / (1 - h) pairs from its
//! source. It delivers C, less the checks that follow the last load.
//!
//! The coefficients in this file are fits to simulated blocks, near the cells of the table in
//! `docs/adaptive.md`. Those for recovery were fitted at input errors from 0.35% to 10%, in buffers
//! of 300 and 1,000. They affect only which policies are tried.

use super::kernels::{entropy, log2};
use super::policy::Policy;
use super::source::SourceProtocol;
use std::collections::HashSet;
use std::sync::Arc;

/// A source with more bits of entropy a pair than this is not tried. At 1 the yield of hashing is
/// zero.
pub const MAX_ENTROPY: f64 = 0.9;

/// The list size at which the coefficients were fitted.
const FITTED_LIST_SIZE: usize = 1024;

/// Policies for `problem` with their rough overheads, the lowest first. Of sources with the same
/// numbers of inputs, outputs and instructions, only the best is kept.
pub fn initial_policies(problem: &Policy, sources: &[Arc<SourceProtocol>]) -> Vec<(f64, Policy)> {
    let policies = sources.iter().map(|s| Policy { source: s.clone(), ..problem.clone() });
    let mut ranked: Vec<(f64, Policy)> = policies.filter_map(initial_policy).collect();
    // Rounding to f32 lets sources tie that differ by a symmetry, so the first of them wins.
    ranked.sort_by_key(|(overhead, _)| (*overhead as f32).to_bits());
    let mut shapes = HashSet::new();
    ranked.retain(|(_, Policy { source, .. })| {
        shapes.insert((source.pairs, source.outputs(), source.program.len()))
    });
    ranked
}

/// Fills in the settings of `policy`, and estimates its overhead. `None` if its source is of no
/// use.
fn initial_policy(mut policy: Policy) -> Option<(f64, Policy)> {
    policy.validate().ok()?;
    let load = policy.source.distribution(&vec![policy.channel; policy.source.pairs])?;
    let (capacity, outputs) = (policy.capacity() as f64, policy.source.outputs() as f64);
    // The Shannon entropy of a pair, in bits.
    let entropy =
        Some(entropy(&load.probabilities) / outputs).filter(|&bits| bits < MAX_ENTROPY)?;
    // How many bits of confidence the target asks for.
    let bits = -log2(policy.allowed_error(policy.capacity()).min(0.5));

    // The checks that are needed beyond the entropy, and the checks that follow the last load.
    let (extra_checks, final_checks) = if policy.list_size.is_some() {
        (bits * (0.6 + entropy), bits * (0.17 + 0.45 * entropy))
    } else {
        // The Rényi entropy of order 1/2, which gives more weight to rare errors than Shannon's.
        let renyi = 2.0
            * log2(load.probabilities.iter().map(|probability| probability.sqrt()).sum())
            / outputs;
        (bits * 0.25, bits * (0.092 + 0.17 * renyi * renyi))
    };
    let pairs_out = (capacity - final_checks).max(1.0 / (2.0 + final_checks - capacity).max(1.0));
    let pairs_in = load.raw_pairs / outputs * (capacity + extra_checks) / (1.0 - entropy);
    let size = log2(capacity / 20.0).max(0.0);
    let safety = if policy.recovery > 0 {
        // Losing the true error then costs a few checks, however many pairs are held.
        [(6.3 - 0.58 * log2(entropy * outputs)).min(12.0); 2]
    } else {
        [4.0 + 1.2 * size, 6.5 + size + (18.0 / (entropy * capacity)).min(15.0)]
    };
    policy.safety = safety.map(|bits| rescaled_safety(bits, FITTED_LIST_SIZE, policy.list_size));
    policy.growth = 0.08;
    policy.finish = match policy.list_size {
        Some(_) => (4.0 + 6.0 * entropy).round(),
        None => (final_checks - outputs).round().max(0.0),
    };
    policy.reserve_for(0.7 * pairs_out);
    Some((pairs_in / pairs_out, policy))
}

/// Converts a `safety` from one list size to another. A longer list truncates less, so it can ask
/// for more at the same cost.
fn rescaled_safety(safety: f64, from: usize, to: Option<usize>) -> f64 {
    let doublings = log2(to.unwrap_or(from) as f64 / from as f64);
    safety + 0.09 * doublings * (safety - 2.0).max(0.0)
}

/// The same policy with a list of `size` entries, and the safety that suits it.
pub fn with_list_size(policy: &Policy, size: usize) -> Policy {
    let [empty, full] = policy.safety;
    let safety = [empty, rescaled_safety(full, policy.list_size.unwrap_or(size), Some(size))];
    Policy { list_size: Some(size), safety, ..policy.clone() }
}
