//! Every set of a short code, with idle noise and measurement errors. No term is negative.
//!
//! First the faults are convolved into the probability of each of the 2^(n + k) effects. That gives
//! the outcome for each of the 4^n input errors, and these are added up by support and then over
//! subsets.

use super::table::{SetClass, SetTable};
use crate::Result;
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::noise::{Channel, Operations};

/// For each entry, the sum of all the others, computed without a subtraction.
fn others(probabilities: &[f64]) -> Vec<f64> {
    let (mut sums, mut before, mut after) = (vec![0.0; probabilities.len()], 0.0, 0.0);
    for (first, last) in (0..probabilities.len()).zip((0..probabilities.len()).rev()) {
        sums[first] += before;
        sums[last] += after;
        (before, after) = (before + probabilities[first], after + probabilities[last]);
    }
    sums
}

impl SetTable {
    /// The table for the first `checks`, with perfect gates. With fewer than all the checks, only
    /// acceptance has a meaning. It takes 4^n steps, and 2^(n + k) for each idle period.
    pub fn convolved(
        faults: &Faults,
        checks: usize,
        operations: &Operations,
        control: &Control,
    ) -> Result<Self> {
        let outputs = if checks == faults.checks { faults.outputs } else { 0 };
        let index = |effect: Effect| {
            let syndrome = effect.syndrome as usize & ((1 << checks) - 1);
            (0..outputs).fold(syndrome, |bits, output| bits << 2 | effect.pauli(output))
        };
        let (idle, flip) = (operations.pair_idle(), operations.check_flip());
        let idle_period = |&(site, layers): &([Effect; 4], u32)| {
            (site.map(index), (0..layers).fold(Channel::NOISELESS, |sum, _| sum.then(&idle)).0)
        };
        let flipped =
            |check| ([0, index(Effect::of_check(check)), 0, 0], [1.0 - flip, flip, 0.0, 0.0]);
        let mut probabilities = vec![0.0; 1 << (checks + 2 * outputs)];
        probabilities[0] = 1.0;
        for (effects, own) in
            faults.idle_periods.iter().map(idle_period).chain((0..checks).map(flipped))
        {
            control.check()?;
            let after = |at: usize| (0..4).map(|p| own[p] * probabilities[at ^ effects[p]]).sum();
            probabilities = (0..probabilities.len()).map(after).collect();
        }

        // An input error is harmless if the faults have its effect, and is accepted if they have
        // its syndrome.
        let by_syndrome = || probabilities.chunks(1 << (2 * outputs));
        let wrong: Vec<f64> = by_syndrome().flat_map(others).collect();
        let reject = others(&by_syndrome().map(|each| each.iter().sum()).collect::<Vec<_>>());
        let (pairs, mut errors) = (faults.inputs.len(), vec![(0, 0)]);
        for (pair, site) in faults.inputs.iter().enumerate() {
            let known = errors.len();
            for (pauli, i) in (1..4).flat_map(|pauli| (0..known).map(move |i| (pauli, i))) {
                let (support, effect): (u32, u32) = errors[i];
                errors.push((support | 1 << pair, effect ^ index(site[pauli]) as u32));
            }
        }
        let mut sums = vec![[0.0; 3]; 1 << pairs];
        let add = |sums: &mut [f64; 3], more: [f64; 3]| (0..3).for_each(|i| sums[i] += more[i]);
        for (support, effect) in errors {
            let at = effect as usize;
            add(
                &mut sums[support as usize],
                [probabilities[at], wrong[at], reject[at >> (2 * outputs)]],
            );
        }
        // Each set takes the errors of all its subsets, one pair at a time.
        for (pair, set) in (0..pairs).flat_map(|pair| (0..1 << pairs).map(move |set| (pair, set))) {
            if set >> pair & 1 == 1 {
                let without = sums[set ^ 1 << pair];
                add(&mut sums[set], without);
            }
        }

        let of_size = |size: usize| {
            let sets = || (0..sums.len()).filter(move |set| set.count_ones() as usize == size);
            let share = 1.0 / sets().count() as f64;
            let class = |[harmless, wrong, reject]: [f64; 3]| SetClass {
                share,
                log_accept: -(reject / (harmless + wrong)).ln_1p(),
                log_harmless: -(wrong / harmless).ln_1p(),
                log_truncation: 0.0,
            };
            sets().map(|set| class(sums[set])).collect()
        };
        Ok(Self { pairs, sizes: (0..=pairs).map(of_size).collect() })
    }
}
