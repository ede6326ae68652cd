//! The mean of each parity under a circuit's faults, in fixed point.
//!
//! Faults that are nearly all detected leave figures far below the rounding of a [`super::Spectrum`].
//! A parity's mean is a product of one eigenvalue for each place that it touches, so it takes only
//! the number of such places of each kind, which doubles hold exactly.

use crate::algebra::fixed::Fixed;
use crate::circuits::{Effect, Faults};
use crate::models::faults::signs::SignedSums;
use crate::models::faults::strings::BLOCK_BITS;
use crate::noise::Operations;
use fearless_simd::{Level, dispatch};

pub struct FineSpectrum<const N: usize>(Vec<Places<N>>);

/// The places that share one eigenvalue.
struct Places<const N: usize> {
    /// With the signs of a parity, these add up to the number of places at which it has that eigenvalue.
    weights: Vec<(Effect, f64)>,
    powers: Vec<Fixed<N>>,
}

/// A [`FineSpectrum`] on one coset.
pub struct CosetMeans<'a, const N: usize> {
    places: Vec<(SignedSums, &'a [Fixed<N>])>,
    block_size: usize,
}

/// For each number up to `checks`, the chance that a given set of that many is misread.
pub fn fine_misread<const N: usize>(flip: f64, checks: usize) -> Vec<Fixed<N>> {
    let flip = Fixed::from_probability(flip);
    let (wrongly, rightly) = (flip.powers(checks), (Fixed::ONE - flip).powers(checks));
    (0..=checks).map(|flips| wrongly[flips].times(rightly[checks - flips])).collect()
}

impl<const N: usize> FineSpectrum<N> {
    pub const PERFECT: Self = Self(Vec::new());

    pub fn new(faults: &Faults, operations: &Operations) -> Self {
        // Each kind has 1 less its eigenvalue, and its weights.
        let mut kinds: Vec<(Fixed<N>, Vec<(Effect, f64)>)> = Vec::new();
        let mut add = |drop: Fixed<N>, weights: &mut dyn Iterator<Item = (Effect, f64)>| match kinds
            .iter_mut()
            .find(|kind| kind.0 == drop)
        {
            Some(kind) => kind.1.extend(weights),
            None => kinds.push((drop, weights.collect())),
        };
        // The mean sign on a group of faults is 1 if the parity touches none of them, and else 0.
        let spread = Fixed::from_probability(operations.gate_depolarization());
        for [first, second] in &faults.gates {
            let all = (0..16).map(|letters| (first[letters & 3] ^ second[letters >> 2], -0.0625));
            add(spread, &mut all.chain([(Effect::NONE, 1.0)]));
        }
        let flip = Fixed::from_probability(operations.check_flip());
        for check in 0..faults.checks {
            add(
                flip + flip,
                &mut [(Effect::NONE, 0.5), (Effect::of_check(check), -0.5)].into_iter(),
            );
        }
        let idle = operations.pair_idle().0.map(Fixed::from_probability);
        for (site, layers) in &faults.waits {
            for even in 1..4 {
                let flips = idle[1] + idle[2] + idle[3] - idle[even];
                let sign = |letter| if letter == 0 || letter == even { 0.25 } else { -0.25 };
                let mut weights = (0..4).map(|l| (site[l], sign(l) * f64::from(*layers)));
                add(flips + flips, &mut weights);
            }
        }
        let places = |(drop, weights): (Fixed<N>, Vec<(Effect, f64)>)| {
            let most: f64 = weights.iter().map(|weight| weight.1.abs()).sum();
            Places { weights, powers: (Fixed::ONE - drop).powers(most as usize) }
        };
        Self(kinds.into_iter().filter(|kind| kind.0 != Fixed::ZERO).map(places).collect())
    }

    /// At least the units in the last place by which a mean can be off. Those of an eigenvalue that
    /// rounds to 1 are within it too.
    pub fn rounding(faults: &Faults) -> f64 {
        let layers: f64 = faults.waits.iter().map(|wait| f64::from(wait.1)).sum();
        5.0 * ((faults.gates.len() + faults.checks + 1) as f64 + layers)
    }

    pub fn on(&self, generators: &[Effect], offset: Effect) -> CosetMeans<'_, N> {
        let sums = self.0.iter().map(|places| SignedSums::new(&places.weights, generators, offset));
        CosetMeans {
            places: sums.zip(self.0.iter().map(|places| &places.powers[..])).collect(),
            block_size: 1 << generators.len().min(BLOCK_BITS),
        }
    }
}

impl<const N: usize> CosetMeans<'_, N> {
    /// Whether every mean is 1.
    pub fn is_perfect(&self) -> bool {
        self.places.is_empty()
    }

    /// In the order of a [`crate::models::faults::strings::Span`].
    pub fn block(&self, number: usize) -> Vec<Fixed<N>> {
        let (mut counts, mut means) =
            (vec![0.0; self.block_size], vec![Fixed::ONE; self.block_size]);
        for (kind, (sums, powers)) in self.places.iter().enumerate() {
            dispatch!(Level::new(), _ => sums.fill(number, &mut counts));
            for (mean, &count) in means.iter_mut().zip(&counts) {
                let power = powers[count as usize];
                *mean = if kind == 0 { power } else { mean.signed_times(power) };
            }
        }
        means
    }
}
