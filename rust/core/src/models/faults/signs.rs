//! The Fourier transform of a sparse function of effects, on one coset of parities.
//!
//! For each parity u it gives the sum over effects f of weight(f) u(f), where u(f) is -1 if u is
//! odd on f and 1 otherwise. A block of parities takes one pass over the effects and one
//! Walsh-Hadamard transform.

use super::strings::BLOCK_BITS;
use crate::algebra::walsh::walsh_hadamard;
use crate::circuits::Effect;
use crate::simd::dispatch;
use fearless_simd::Level;

/// For each effect: a bit for each generator that is odd on it, and its weight times the sign of
/// the coset's offset.
pub struct SignedSums(Vec<(usize, f64)>);

impl SignedSums {
    pub fn new(weights: &[(Effect, f64)], generators: &[Effect], offset: Effect) -> Self {
        let project = |&(effect, weight): &(Effect, f64)| {
            let bits = generators.iter().rev().map(|parity| usize::from(parity.is_odd_on(effect)));
            (
                bits.fold(0, |index, bit| index << 1 | bit),
                if offset.is_odd_on(effect) { -weight } else { weight },
            )
        };
        Self(weights.iter().map(project).collect())
    }

    /// Writes the sums for the block with this `number`, in the order of
    /// [`super::strings::GroupBlocks`].
    pub fn fill(&self, number: usize, block: &mut [f64]) {
        block.fill(0.0);
        let (first, low) = (number << BLOCK_BITS, block.len() - 1);
        dispatch!(Level::new(), _ => {
            for &(index, weight) in &self.0 {
                block[index & low] +=
                    if (index & first).count_ones() % 2 == 1 { -weight } else { weight };
            }
            walsh_hadamard(block);
        });
    }
}
