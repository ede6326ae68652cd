//! Every set of a short code, from the chance of each effect of its waits and misread checks. No
//! term is negative.

use super::table::{Erasures, Fate};
use crate::Result;
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::noise::{Channel, Operations};

/// For each chance, the sum of the others.
fn others(chances: &[f64]) -> Vec<f64> {
    let (mut sums, mut before, mut after) = (vec![0.0; chances.len()], 0.0, 0.0);
    for (first, last) in (0..chances.len()).zip((0..chances.len()).rev()) {
        sums[first] += before;
        sums[last] += after;
        (before, after) = (before + chances[first], after + chances[last]);
    }
    sums
}

impl Erasures {
    /// For the first `checks`, and perfect gates. With fewer than all of them, only acceptance has a
    /// meaning. It takes 4^n steps, and 2^(n + k) for each wait.
    pub fn convolved(
        faults: &Faults,
        checks: usize,
        operations: &Operations,
        control: &Control,
    ) -> Result<Self> {
        let outputs = if checks == faults.checks { faults.outputs } else { 0 };
        let index = |effect: Effect| {
            let syndrome = effect.syndrome as usize & ((1 << checks) - 1);
            (0..outputs).fold(syndrome, |bits, output| bits << 2 | effect.letter(output))
        };
        let (idle, flip) = (operations.pair_idle(), operations.check_flip());
        let wait = |&(site, layers): &([Effect; 4], u32)| {
            (site.map(index), (0..layers).fold(Channel::NOISELESS, |sum, _| sum.then(&idle)).0)
        };
        let misread =
            |check| ([0, index(Effect::of_check(check)), 0, 0], [1.0 - flip, flip, 0.0, 0.0]);
        let mut chances = vec![0.0; 1 << (checks + 2 * outputs)];
        chances[0] = 1.0;
        for (effects, own) in faults.waits.iter().map(wait).chain((0..checks).map(misread)) {
            control.check()?;
            let after = |at: usize| (0..4).map(|l| own[l] * chances[at ^ effects[l]]).sum();
            chances = (0..chances.len()).map(after).collect();
        }

        // An error is right if the faults have its effect, and is accepted if they have its syndrome.
        let by_syndrome = || chances.chunks(1 << (2 * outputs));
        let wrong: Vec<f64> = by_syndrome().flat_map(others).collect();
        let reject = others(&by_syndrome().map(|each| each.iter().sum()).collect::<Vec<_>>());
        let (pairs, mut errors) = (faults.inputs.len(), vec![(0, 0)]);
        for (pair, site) in faults.inputs.iter().enumerate() {
            let known = errors.len();
            for (letter, i) in (1..4).flat_map(|letter| (0..known).map(move |i| (letter, i))) {
                let (support, effect): (u32, u32) = errors[i];
                errors.push((support | 1 << pair, effect ^ index(site[letter]) as u32));
            }
        }
        let mut sums = vec![[0.0; 3]; 1 << pairs];
        let add = |sums: &mut [f64; 3], more: [f64; 3]| (0..3).for_each(|i| sums[i] += more[i]);
        for (support, effect) in errors {
            let at = effect as usize;
            add(&mut sums[support as usize], [chances[at], wrong[at], reject[at >> (2 * outputs)]]);
        }
        for (pair, set) in (0..pairs).flat_map(|pair| (0..1 << pairs).map(move |set| (pair, set))) {
            if set >> pair & 1 == 1 {
                let without = sums[set ^ 1 << pair];
                add(&mut sums[set], without);
            }
        }

        let of_size = |size: usize| {
            let sets = || (0..sums.len()).filter(move |set| set.count_ones() as usize == size);
            let share = 1.0 / sets().count() as f64;
            let fate = |[right, wrong, reject]: [f64; 3]| Fate {
                share,
                accept: -(reject / (right + wrong)).ln_1p(),
                right: -(wrong / right).ln_1p(),
                doubt: 0.0,
            };
            sets().map(|set| fate(sums[set])).collect()
        };
        Ok(Self { pairs, sizes: (0..=pairs).map(of_size).collect() })
    }
}
