//! Means over cosets of parities for pairs that each have their own channel, in fixed point.
//!
//! The inputs' expected sign is a product of one eigenvalue for each pair. It is looked up four
//! pairs at a time, while the coset is walked in Gray-code order.

use super::spectrum::FixedSpectrum;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::models::faults::parity_groups::ParityGroup;
use crate::models::faults::strings::{BLOCK_BITS, WidePauli, of_parity, pauli_at};
use crate::parallel::Threads;

/// Four inputs have 256 Pauli strings, so one byte indexes their table.
const INPUTS_PER_TABLE: usize = 4;

/// A number for each of I, X, Y and Z.
type ByPauli<const N: usize> = [Fixed<N>; 4];
/// For each four inputs, the product of their factors for each Pauli string on them.
type Tables<const N: usize> = Vec<Vec<Fixed<N>>>;

/// The channels of a circuit's inputs, with `N` words.
pub struct UnequalPairs<'a, const N: usize> {
    faults: &'a Faults,
    probabilities: Tables<N>,
    eigenvalues: Tables<N>,
}

/// One pair's probabilities, adjusted to add up to exactly 1, and its eigenvalues. Both are indexed
/// by Pauli.
pub fn probabilities_and_eigenvalues<const N: usize>(p: [f64; 4]) -> (ByPauli<N>, ByPauli<N>) {
    let mut probabilities = p.map(Fixed::from_probability);
    Fixed::complete(&mut probabilities, &p);
    let ([_, x, y, z], eigenvalue) = (probabilities, |flips: Fixed<N>| Fixed::ONE - flips - flips);
    (probabilities, [Fixed::ONE, eigenvalue(y + z), eigenvalue(x + z), eigenvalue(x + y)])
}

impl<'a, const N: usize> UnequalPairs<'a, N> {
    pub fn new(pairs: &[[f64; 4]], faults: &'a Faults) -> Self {
        let (probabilities, eigenvalues): (Vec<_>, Vec<_>) =
            pairs.iter().map(|&p| probabilities_and_eigenvalues(p)).unzip();
        Self { faults, probabilities: grouped(&probabilities), eigenvalues: grouped(&eigenvalues) }
    }

    /// A bound on the error of a mean over parities, in units of the last place.
    pub fn rounding(&self) -> f64 {
        (9 * self.faults.inputs.len() + 2) as f64 + FixedSpectrum::<N>::rounding(self.faults)
    }

    /// The probability that the inputs have exactly this `error`.
    pub fn probability(&self, error: WidePauli) -> Fixed<N> {
        product(&self.probabilities, &bytes(error, self.faults.inputs.len()))
    }

    /// The probability that the error is a stabilizer.
    pub fn stabilizer_probability(&self, control: &Control) -> Result<Fixed<N>> {
        let checks = &self.faults.generators()[..self.faults.checks];
        let (coset, no_faults) = ((checks, Effect::NONE), &FixedSpectrum::PERFECT);
        Ok(self.sums(&self.probabilities, coset, checks.len(), no_faults, control)?[0])
    }

    /// The mean expected sign over each coset of `group`, added up over the cosets.
    pub fn sum_of_means(
        &self,
        group: ParityGroup,
        spectrum: &FixedSpectrum<N>,
        control: &Control,
    ) -> Result<Fixed<N>> {
        let (generators, offsets) = group.cosets(self.faults);
        let own =
            |offset| Ok(self.means((&generators, offset), generators.len(), spectrum, control)?[0]);
        offsets.into_iter().map(own).sum()
    }

    /// The mean expected sign over the span of the first `bits` generators, in each of its cosets
    /// within `coset`. That is given as generators and an offset.
    pub fn means(
        &self,
        coset: (&[Effect], Effect),
        bits: usize,
        spectrum: &FixedSpectrum<N>,
        control: &Control,
    ) -> Result<Vec<Fixed<N>>> {
        let mut sums = self.sums(&self.eigenvalues, coset, bits, spectrum, control)?;
        sums.iter_mut().for_each(|sum| *sum = sum.halved(bits));
        Ok(sums)
    }

    /// As [`Self::means`], but sums of the products from any `tables`.
    fn sums(
        &self,
        tables: &Tables<N>,
        (generators, offset): (&[Effect], Effect),
        bits: usize,
        spectrum: &FixedSpectrum<N>,
        control: &Control,
    ) -> Result<Vec<Fixed<N>>> {
        let signs = spectrum.on(generators, offset);
        let image =
            |parity: Effect| bytes(of_parity(self.faults, parity), self.faults.inputs.len());
        let (offset, images) =
            (image(offset), generators.iter().copied().map(image).collect::<Vec<_>>());
        let (inner, outer) = images.split_at(images.len().min(BLOCK_BITS));
        let within = bits.min(inner.len());
        let block = |(number, sums): (usize, &mut [Fixed<N>])| {
            let add = |string: &mut [u8], other: &[u8]| {
                string.iter_mut().zip(other).for_each(|(a, b)| *a ^= b)
            };
            let mut string = offset.clone();
            (0..outer.len())
                .filter(|bit| number >> bit & 1 == 1)
                .for_each(|bit| add(&mut string, &outer[bit]));
            let weights = (!signs.is_perfect()).then(|| signs.block(number));
            for step in 0..1_usize << inner.len() {
                if step > 0 {
                    add(&mut string, &inner[step.trailing_zeros() as usize]);
                }
                let (term, chosen) = (product(tables, &string), step ^ step >> 1);
                let term =
                    weights.as_ref().map_or(term, |weights| term.signed_times(weights[chosen]));
                sums[chosen >> within] = sums[chosen >> within] + term;
            }
            Ok(())
        };
        let mut sums = vec![Fixed::ZERO; 1 << (images.len() - within)];
        let blocks = sums.chunks_mut(1 << (inner.len() - within)).enumerate();
        Threads::Pool.try_map(blocks, control, block)?;
        if bits > within {
            sums =
                sums.chunks(1 << (bits - within)).map(|part| part.iter().copied().sum()).collect();
        }
        Ok(sums)
    }
}

/// The index of `string` in each table.
fn bytes(string: WidePauli, n: usize) -> Vec<u8> {
    let group = |first: usize| {
        (first..n.min(first + INPUTS_PER_TABLE))
            .fold(0, |byte, input| byte << 2 | pauli_at(string, input) as u8)
    };
    (0..n).step_by(INPUTS_PER_TABLE).map(group).collect()
}

#[inline]
fn product<const N: usize>(tables: &Tables<N>, string: &[u8]) -> Fixed<N> {
    let factors = tables.iter().zip(string).map(|(table, &byte)| table[usize::from(byte)]);
    factors.reduce(Fixed::signed_times).unwrap_or(Fixed::ZERO)
}

fn grouped<const N: usize>(factors: &[[Fixed<N>; 4]]) -> Tables<N> {
    let extend = |table: Vec<Fixed<N>>, next: &[Fixed<N>; 4]| {
        table.into_iter().flat_map(|a| next.map(|b| a.signed_times(b))).collect()
    };
    factors
        .chunks(INPUTS_PER_TABLE)
        .map(|group| group[1..].iter().fold(group[0].to_vec(), extend))
        .collect()
}
