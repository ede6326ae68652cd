//! Sums over cosets of parities on unequal pairs, in fixed point.

use super::spectrum::FineSpectrum;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::models::faults::parity_groups::Mean;
use crate::models::faults::strings::{BLOCK_BITS, Masks, letter, of_parity};
use rayon::prelude::*;

/// Inputs are looked up four at a time, by a byte of their letters.
const GROUP: usize = 4;

/// For each group of inputs, the product of their factors for each byte.
type Tables<const N: usize> = Vec<Vec<Fixed<N>>>;

pub struct Rows<'a, const N: usize> {
    faults: &'a Faults,
    chances: Tables<N>,
    eigenvalues: Tables<N>,
}

/// One pair's chances and eigenvalues, by letter.
pub fn factors<const N: usize>(p: [f64; 4]) -> [[Fixed<N>; 4]; 2] {
    let mut chances = p.map(Fixed::from_probability);
    Fixed::complete(&mut chances, &p);
    let ([_, x, y, z], eigenvalue) = (chances, |flips: Fixed<N>| Fixed::ONE - flips - flips);
    [chances, [Fixed::ONE, eigenvalue(y + z), eigenvalue(x + z), eigenvalue(x + y)]]
}

impl<'a, const N: usize> Rows<'a, N> {
    pub fn new(pairs: &[[f64; 4]], faults: &'a Faults) -> Self {
        let [chances, eigenvalues] = [0, 1]
            .map(|which| grouped(&pairs.iter().map(|&p| factors(p)[which]).collect::<Vec<_>>()));
        Self { faults, chances, eigenvalues }
    }

    /// At least the units in the last place by which a mean over parities can be off.
    pub fn rounding(&self) -> f64 {
        (9 * self.faults.inputs.len() + 2) as f64 + FineSpectrum::<N>::rounding(self.faults)
    }

    pub fn chance(&self, error: Masks) -> Fixed<N> {
        product(&self.chances, &bytes(error, self.faults.inputs.len()))
    }

    /// The chance that the error is a stabilizer.
    pub fn harmless(&self, control: &Control) -> Result<Fixed<N>> {
        let checks = &self.faults.generators()[..self.faults.checks];
        let coset = (checks, Effect::NONE);
        Ok(self.sums(&self.chances, coset, checks.len(), &FineSpectrum::PERFECT, control)?[0])
    }

    /// The means over the cosets of `mean`, added up.
    pub fn total(
        &self,
        mean: Mean,
        spectrum: &FineSpectrum<N>,
        control: &Control,
    ) -> Result<Fixed<N>> {
        let (generators, offsets) = mean.cosets(self.faults);
        let own =
            |offset| Ok(self.means((&generators, offset), generators.len(), spectrum, control)?[0]);
        offsets.into_iter().map(own).sum()
    }

    /// The mean over the first `bits` generators of a coset, for each sum of the others.
    pub fn means(
        &self,
        coset: (&[Effect], Effect),
        bits: usize,
        spectrum: &FineSpectrum<N>,
        control: &Control,
    ) -> Result<Vec<Fixed<N>>> {
        let mut sums = self.sums(&self.eigenvalues, coset, bits, spectrum, control)?;
        sums.iter_mut().for_each(|sum| *sum = sum.halved(bits));
        Ok(sums)
    }

    fn sums(
        &self,
        tables: &Tables<N>,
        (generators, offset): (&[Effect], Effect),
        bits: usize,
        spectrum: &FineSpectrum<N>,
        control: &Control,
    ) -> Result<Vec<Fixed<N>>> {
        let means = spectrum.on(generators, offset);
        let image =
            |parity: Effect| bytes(of_parity(self.faults, parity), self.faults.inputs.len());
        let (offset, images) =
            (image(offset), generators.iter().copied().map(image).collect::<Vec<_>>());
        let (inner, outer) = images.split_at(images.len().min(BLOCK_BITS));
        let within = bits.min(inner.len());
        let block = |(number, sums): (usize, &mut [Fixed<N>])| {
            control.check()?;
            let add = |string: &mut [u8], other: &[u8]| {
                string.iter_mut().zip(other).for_each(|(a, b)| *a ^= b)
            };
            let mut string = offset.clone();
            (0..outer.len())
                .filter(|bit| number >> bit & 1 == 1)
                .for_each(|bit| add(&mut string, &outer[bit]));
            let weights = (!means.is_perfect()).then(|| means.block(number));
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
        sums.par_chunks_mut(1 << (inner.len() - within)).enumerate().try_for_each(block)?;
        if bits > within {
            sums = sums.chunks(1 << (bits - within)).map(|run| run.iter().copied().sum()).collect();
        }
        Ok(sums)
    }
}

fn bytes(string: Masks, n: usize) -> Vec<u8> {
    let group = |first: usize| {
        (first..n.min(first + GROUP)).fold(0, |byte, input| byte << 2 | letter(string, input) as u8)
    };
    (0..n).step_by(GROUP).map(group).collect()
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
    factors.chunks(GROUP).map(|group| group[1..].iter().fold(group[0].to_vec(), extend)).collect()
}
