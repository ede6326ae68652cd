//! The expected sign of each parity under a circuit's faults, in fixed point.
//!
//! That sign is a product of one eigenvalue for each location of a fault that the parity acts on. A
//! circuit has at most five distinct eigenvalues, so it is enough to count the locations of each.
//! Those counts are a Walsh-Hadamard transform of small dyadic numbers, which doubles hold exactly.

use crate::algebra::fixed::Fixed;
use crate::circuits::{Effect, Faults};
use crate::models::faults::signs::SignedSums;
use crate::models::faults::strings::BLOCK_BITS;
use crate::noise::Operations;

/// The locations of a circuit's faults, grouped by eigenvalue. Those with an eigenvalue of 1 are
/// left out.
pub struct FixedSpectrum<const N: usize>(Vec<Locations<N>>);

/// The locations that share one eigenvalue.
struct Locations<const N: usize> {
    /// Multiplied by the signs of a parity and added up, these give the number of locations at
    /// which the parity has this eigenvalue.
    weights: Vec<(Effect, f64)>,
    /// The powers of the eigenvalue, up to the greatest such number.
    powers: Vec<Fixed<N>>,
}

/// A [`FixedSpectrum`] on one coset.
pub struct CosetSigns<'a, const N: usize> {
    locations: Vec<(SignedSums, &'a [Fixed<N>])>,
    block_size: usize,
}

/// For each j up to `checks`, the probability that a given j checks are flipped and the others are
/// not.
pub fn flip_probabilities<const N: usize>(flip: f64, checks: usize) -> Vec<Fixed<N>> {
    let flip = Fixed::from_probability(flip);
    let (flipped, unflipped) = (flip.powers(checks), (Fixed::ONE - flip).powers(checks));
    (0..=checks).map(|flips| flipped[flips].times(unflipped[checks - flips])).collect()
}

impl<const N: usize> FixedSpectrum<N> {
    pub const PERFECT: Self = Self(Vec::new());

    pub fn new(faults: &Faults, operations: &Operations) -> Self {
        // Each kind of location has 1 minus its eigenvalue, and its weights.
        let mut kinds: Vec<(Fixed<N>, Vec<(Effect, f64)>)> = Vec::new();
        let mut add = |deficit: Fixed<N>, weights: &[(Effect, f64)]| {
            match kinds.iter_mut().find(|kind| kind.0 == deficit) {
                Some(kind) => kind.1.extend(weights),
                None => kinds.push((deficit, weights.to_vec())),
            };
        };
        // The mean sign over the 16 Paulis after a gate is 1 if the parity acts on neither pair,
        // and otherwise 0. So 1 minus that mean counts the gate exactly if the parity acts on it.
        let depolarization = Fixed::from_probability(operations.gate_depolarization());
        for [first, second] in &faults.gates {
            let fault = |paulis: usize| (first[paulis & 3] ^ second[paulis >> 2], -0.0625);
            add(depolarization, &std::array::from_fn::<_, 16, _>(fault));
            add(depolarization, &[(Effect::NONE, 1.0)]);
        }
        let flip = Fixed::from_probability(operations.check_flip());
        for check in 0..faults.checks {
            add(flip + flip, &[(Effect::NONE, 0.5), (Effect::of_check(check), -0.5)]);
        }
        // These weights count the idle layers in which the parity is the Pauli `even`.
        let idle = operations.pair_idle().0.map(Fixed::from_probability);
        for (site, layers) in &faults.idle_periods {
            for even in 1..4 {
                let flips = idle[1] + idle[2] + idle[3] - idle[even];
                let sign = |pauli| if pauli == 0 || pauli == even { 0.25 } else { -0.25 };
                add(flips + flips, &[0, 1, 2, 3].map(|p| (site[p], sign(p) * f64::from(*layers))));
            }
        }
        let locations = |(deficit, weights): (Fixed<N>, Vec<(Effect, f64)>)| {
            let most: f64 = weights.iter().map(|weight| weight.1.abs()).sum();
            Locations { weights, powers: (Fixed::ONE - deficit).powers(most as usize) }
        };
        Self(kinds.into_iter().filter(|kind| kind.0 != Fixed::ZERO).map(locations).collect())
    }

    /// A bound on the error of an expected sign, in units of the last place. It also covers an
    /// eigenvalue that was dropped because it rounds to 1.
    pub fn rounding(faults: &Faults) -> f64 {
        let layers: f64 = faults.idle_periods.iter().map(|wait| f64::from(wait.1)).sum();
        5.0 * ((faults.gates.len() + faults.checks + 1) as f64 + layers)
    }

    /// The expected signs on the coset of `offset` in the span of `generators`.
    pub fn on(&self, generators: &[Effect], offset: Effect) -> CosetSigns<'_, N> {
        let sums =
            self.0.iter().map(|locations| SignedSums::new(&locations.weights, generators, offset));
        CosetSigns {
            locations: sums.zip(self.0.iter().map(|locations| &locations.powers[..])).collect(),
            block_size: 1 << generators.len().min(BLOCK_BITS),
        }
    }
}

impl<const N: usize> CosetSigns<'_, N> {
    /// Whether every expected sign is 1.
    pub fn is_perfect(&self) -> bool {
        self.locations.is_empty()
    }

    /// The expected signs of one block, in the order of
    /// [`crate::models::faults::strings::GroupBlocks`].
    pub fn block(&self, number: usize) -> Vec<Fixed<N>> {
        let (mut counts, mut signs) =
            (vec![0.0; self.block_size], vec![Fixed::ONE; self.block_size]);
        for (kind, (sums, powers)) in self.locations.iter().enumerate() {
            sums.fill(number, &mut counts);
            for (sign, &count) in signs.iter_mut().zip(&counts) {
                let power = powers[count as usize];
                *sign = if kind == 0 { power } else { sign.signed_times(power) };
            }
        }
        signs
    }
}
