//! Every set of a code that is too long to convolve, on rows of two pairs, by a Fourier sum.
//!
//! A parity has the expected sign 0 if it acts on a depolarized pair, and otherwise that of the
//! faults. So the sums for a set T are over the parities that avoid T. Each parity is added to the
//! largest set that it avoids, and a superset-sum transform then gives all sets at once.

use crate::Result;
use crate::algebra::binomial::{choose_float, power};
use crate::algebra::eliminate;
use crate::circuits::Effect;
use crate::control::Control;
use crate::models::faults::spectrum::Spectrum;

/// There are 2^n sets and 2^(n + k) parities. These limits on n and n + k are budgets of time. The
/// surface code of distance 5 is within them.
const MAX_PAIRS: usize = 25;
const MAX_BITS: usize = 28;
/// The sets that differ only in the first 19 pairs are summed in one pass, whose table takes 16
/// MiB.
const PAIRS_PER_PASS: usize = 19;
/// A sum of 2^25 positive terms loses at most 2^25 units in the last place, which is under this
/// share of it.
const ROUNDING: f64 = 1e-8;

/// For the parities of the checks, and for all parities: how many avoid a set, and the sum of their
/// residuals.
type AvoidingSums = [[f64; 2]; 2];

/// A grid of two columns, which have the same set of depolarized pairs.
#[derive(Debug)]
pub struct TwoColumns {
    /// For each size of set, an upper bound on the mean probability that the grid is accepted with
    /// an error, and a lower bound on that of being harmless.
    pub sizes: Vec<[f64; 2]>,
}

/// Generators of the parities in the span of `generators` that are even on all the `effects`.
fn avoiding(generators: &[Effect], effects: impl Iterator<Item = Effect>) -> Vec<Effect> {
    let mut left = generators.to_vec();
    for effect in effects {
        eliminate(&mut left, |parity| parity.is_odd_on(effect));
    }
    left
}

/// Adds to each set the entries of all that contain it.
fn add_supersets(sets: &mut [AvoidingSums]) {
    let (without, with) = sets.split_at_mut(sets.len() / 2);
    if with.len() > 1 {
        add_supersets(without);
        add_supersets(with);
    }
    let sums = without.as_flattened_mut().as_flattened_mut();
    sums.iter_mut().zip(with.as_flattened().as_flattened()).for_each(|(sum, more)| *sum += more);
}

impl TwoColumns {
    pub fn can_sum(n: usize, k: usize) -> bool {
        n <= MAX_PAIRS && n + k <= MAX_BITS
    }

    pub fn new(spectrum: &Spectrum, control: &Control) -> Result<Self> {
        let Spectrum { ref faults, total, .. } = *spectrum;
        let (n, generators) = (faults.inputs.len(), faults.generators());
        let (groups, low) = ([&generators[..faults.checks], &generators], n.min(PAIRS_PER_PASS));
        let (no_fault, shares) = ((-total).exp(), groups.map(|own| (-(own.len() as f64)).exp2()));
        let (mut sizes, mut sets) =
            (vec![[0.0; 2]; n + 1], vec![AvoidingSums::default(); 1 << low]);
        for high in 0..1_usize << (n - low) {
            sets.fill(AvoidingSums::default());
            for (which, group) in groups.into_iter().enumerate() {
                let sites = (low..n).filter(|pair| high >> (pair - low) & 1 == 1);
                let left = avoiding(group, sites.flat_map(|pair| faults.inputs[pair]));
                spectrum.for_each_parity(&left, control, |[x, y], residual| {
                    let [count, sum] = &mut sets[!(x | y) as usize & ((1 << low) - 1)][which];
                    (*count, *sum) = (*count + 1.0, *sum + residual);
                })?;
            }
            // A plain sum of m terms loses at most m^2 units in the last place of the largest.
            let lost = |[a, b]: &AvoidingSums| a[0] * a[0] * shares[0] + b[0] * b[0] * shares[1];
            let rounding = 2.0 * Spectrum::rounding(total, n)
                + sets.iter().map(lost).sum::<f64>() * f64::EPSILON * total;
            add_supersets(&mut sets);
            for (set, sums) in sets.iter().enumerate() {
                let [[passing, residual], [harmless, harmless_residual]] =
                    [0, 1].map(|which| sums[which].map(|sum| sum * shares[which]));
                let right = no_fault * harmless + harmless_residual;
                let wrong =
                    no_fault * (passing - harmless) + (residual - harmless_residual) + rounding;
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
