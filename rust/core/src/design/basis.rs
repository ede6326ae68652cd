//! Chooses a code's logical operators, so that an undetected error spoils few outputs.
//!
//! The checks fix the block error, but the logical basis decides how many outputs a logical error
//! touches. Any error on an output anticommutes with two of its X, Y and Z. So the chance that the
//! output is wrong is half the sum of the chances that each of the three is flipped. That sum over
//! all outputs is minimised by annealing.

use super::Rng;
use crate::Result;
use crate::algebra::PauliString;
use crate::control::Control;
use rand::RngExt;

/// Each step sums over the stabilizer group once for each of the 15 Paulis on two outputs.
pub const WALKS_PER_STEP: u64 = 15;

/// The best basis that is found from `logicals`. `flips` gives the chance that an undetected error
/// anticommutes with an operator, in any unit.
///
/// Each step takes two outputs, and draws one of the ten ways to split their Paulis into two
/// qubits.
pub fn choose(
    mut logicals: Vec<[PauliString; 2]>,
    flips: impl Fn(PauliString) -> f64,
    steps: u64,
    rng: &mut Rng,
    control: &Control,
) -> Result<Vec<[PauliString; 2]>> {
    let k = logicals.len();
    let flips = |logical: PauliString| {
        control.advance(1);
        if control.is_interrupted() { 0.0 } else { flips(logical) }
    };
    let mut costs: Vec<f64> =
        logicals.iter().map(|&[x, z]| flips(x) + flips(z) + flips(x ^ z)).collect();
    let mut best = (costs.iter().sum::<f64>(), logicals.clone());
    let splits = splits();
    for step in 0..if k > 1 { steps } else { 0 } {
        control.check()?;
        let i = rng.random_range(0..k);
        let j = (i + rng.random_range(1..k)) % k;
        let basis = [logicals[i][0], logicals[i][1], logicals[j][0], logicals[j][1]];
        let operator = |bits: usize| {
            (0..4).filter(|b| bits >> b & 1 == 1).fold(PauliString::IDENTITY, |p, b| p ^ basis[b])
        };
        let chances: [f64; 16] =
            std::array::from_fn(|bits| if bits == 0 { 0.0 } else { flips(operator(bits)) });
        let cost = |[x, z]: [usize; 2]| chances[x] + chances[z] + chances[x ^ z];
        // Adding Gumbel noise and taking the minimum draws each split with its Boltzmann weight.
        // The temperature is 0 for the last fifth of the steps.
        let temperature = (0.8 - step as f64 / steps as f64).max(0.0) * 0.06 * best.0 / k as f64;
        let drawn = splits.iter().map(|&[a, b]| {
            (cost(a) + cost(b) + temperature * (-rng.random::<f64>().max(1e-300).ln()).ln(), [a, b])
        });
        if let Some((_, [a, b])) = drawn.min_by(|p, q| p.0.total_cmp(&q.0)) {
            (logicals[i], logicals[j]) = (a.map(operator), b.map(operator));
            (costs[i], costs[j]) = (cost(a), cost(b));
        }
        let total: f64 = costs.iter().sum();
        if total < best.0 * (1.0 - 1e-9) {
            best = (total, logicals.clone());
        }
    }
    // Each output's likeliest error is named X and its rarest Z, so that averaging over the outputs
    // keeps the bias.
    let label = |[x, z]: [PauliString; 2]| {
        let mut all = [x, x ^ z, z].map(|operator| (flips(operator), operator));
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        [all[0].1, all[2].1]
    };
    Ok(best.1.into_iter().map(label).collect())
}

/// The ten ways to split the Paulis of two qubits into two qubits. Each qubit is an X and a Z, as
/// bit masks over X1, Z1, X2 and Z2.
fn splits() -> Vec<[[usize; 2]; 2]> {
    let anticommute = |a: usize, b: usize| (a & ((b & 5) << 1 | b >> 1 & 5)).count_ones() % 2 == 1;
    let pairs = (1..16).flat_map(|a| (a + 1..16).map(move |b| [a, b]));
    let qubits: Vec<[usize; 2]> = pairs.filter(|&[a, b]| anticommute(a, b) && a ^ b > b).collect();
    let apart = |p: [usize; 2], q: [usize; 2]| {
        p < q && p.iter().all(|&a| q.iter().all(|&b| !anticommute(a, b)))
    };
    qubits
        .iter()
        .flat_map(|&p| qubits.iter().filter(move |&&q| apart(p, q)).map(move |&q| [p, q]))
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn two_qubits_split_in_ten_ways() {
        // |Sp(4,2)| / (2 |Sp(2,2)|^2) = 720 / 72.
        assert_eq!(super::splits().len(), 10);
    }
}
