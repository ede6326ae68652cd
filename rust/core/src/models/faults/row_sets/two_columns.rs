//! Every set of a code too long to convolve, from the means of the parities that do not see it.

use crate::Result;
use crate::algebra::binomial::{choose_float, power};
use crate::circuits::Effect;
use crate::control::Control;
use crate::models::faults::spectrum::Spectrum;
use crate::models::faults::strings::xor;

/// The most pairs, and the most bits of a parity.
const MOST: (usize, usize) = (25, 28);
/// The sets that differ in this many pairs are summed together, in 16 MiB.
const TOGETHER: usize = 19;
/// Sums over up to 2^25 sets lose less than this share.
const ROUNDING: f64 = 1e-8;

/// For the parities of the checks, and for all: how many there are, and the sum of their rests.
type Unseen = [[f64; 2]; 2];

/// Two columns that have the same set, as on twirled rows of two pairs.
#[derive(Debug)]
pub struct TwoColumns {
    /// For each size, at least the mean chance to be accepted with an error, and at most that to be
    /// harmless.
    pub sizes: Vec<[f64; 2]>,
}

/// Generators of the sums of `generators` that are even on all the `effects`.
fn blind_to(generators: &[Effect], effects: impl Iterator<Item = Effect>) -> Vec<Effect> {
    effects.fold(generators.to_vec(), |mut left, effect| {
        if let Some(place) = left.iter().position(|parity| parity.is_odd_on(effect)) {
            let pivot = left.remove(place);
            left.iter_mut().filter(|own| own.is_odd_on(effect)).for_each(|own| *own = *own ^ pivot);
        }
        left
    })
}

/// Adds to each set the entries of all that contain it.
fn gather(sets: &mut [Unseen]) {
    let (without, with) = sets.split_at_mut(sets.len() / 2);
    if with.len() > 1 {
        gather(without);
        gather(with);
    }
    let sums = without.as_flattened_mut().as_flattened_mut();
    sums.iter_mut().zip(with.as_flattened().as_flattened()).for_each(|(sum, more)| *sum += more);
}

impl TwoColumns {
    pub fn can_sum(n: usize, k: usize) -> bool {
        n <= MOST.0 && n + k <= MOST.1
    }

    pub fn new(spectrum: &Spectrum, control: &Control) -> Result<Self> {
        let Spectrum { ref faults, total, .. } = *spectrum;
        let (n, generators) = (faults.inputs.len(), faults.generators());
        let (groups, low) = ([&generators[..faults.checks], &generators], n.min(TOGETHER));
        let (no_fault, shares) = ((-total).exp(), groups.map(|own| (-(own.len() as f64)).exp2()));
        let (mut sizes, mut sets) = (vec![[0.0; 2]; n + 1], vec![Unseen::default(); 1 << low]);
        for high in 0..1_usize << (n - low) {
            sets.fill(Unseen::default());
            for (which, group) in groups.into_iter().enumerate() {
                let sites = (low..n).filter(|pair| high >> (pair - low) & 1 == 1);
                let blind = blind_to(group, sites.flat_map(|pair| faults.inputs[pair]));
                spectrum.walk(&blind, Effect::NONE, control, |start, span, rests| {
                    for (&masks, rest) in span.iter().zip(rests) {
                        let [x, y] = xor(start, masks);
                        let [count, sum] = &mut sets[!(x | y) as usize & ((1 << low) - 1)][which];
                        (*count, *sum) = (*count + 1.0, *sum + rest);
                    }
                })?;
            }
            // A plain sum of m terms loses at most m^2 last places of the largest.
            let lost = |[a, b]: &Unseen| a[0] * a[0] * shares[0] + b[0] * b[0] * shares[1];
            let rounding = 2.0 * Spectrum::rounding(total, n)
                + sets.iter().map(lost).sum::<f64>() * f64::EPSILON * total;
            gather(&mut sets);
            for (set, sums) in sets.iter().enumerate() {
                let [[passing, rest], [harmless, its_rest]] =
                    [0, 1].map(|which| sums[which].map(|sum| sum * shares[which]));
                let right = no_fault * harmless + its_rest;
                let wrong = no_fault * (passing - harmless) + (rest - its_rest) + rounding;
                let size = &mut sizes[(set.count_ones() + high.count_ones()) as usize];
                size[0] += wrong * (wrong + 2.0 * (right + rounding));
                size[1] += power((right - rounding).max(0.0), 2);
            }
        }
        let mean = |(size, [wrong, right]): (usize, [f64; 2])| {
            [wrong * (1.0 + ROUNDING), right * (1.0 - ROUNDING)]
                .map(|sum| sum / choose_float(n, size))
        };
        Ok(Self { sizes: sizes.into_iter().enumerate().map(mean).collect() })
    }
}
