//! The minimal trellis of an error model, for a given order of its channels.
//!
//! Cut the order anywhere. Let P be the span of the symptoms before the cut, and F the span of the
//! symptoms after it together with all the observables. The symptom so far lies in P, and the shot
//! can still be accepted only if it lies in F too. So the state needs one bit for each dimension
//! of the intersection of P and F. That is never more than the number of detectors and observables
//! that have been touched and are not finished, and it can be far less: an error that would fire
//! each of a hundred later detectors is still one bit.
//!
//! Two Gaussian eliminations give one basis that serves every cut. The first runs backwards, and
//! finds coordinates in which each F is spanned by the lowest coordinates. The second runs forwards
//! in those coordinates, and finds a basis of each P in which no two vectors have the same highest
//! coordinate. A basis vector is a state bit from the channel that brings it into P, until the
//! channel after which its highest coordinate leaves F.

use super::{ErrorModel, Symptom};
use crate::Result;
use crate::algebra::coset;
use crate::control::Control;
use crate::limits::MAX_TRELLIS_WIDTH;

/// What one channel does to the state.
pub struct Section {
    /// The number of state bits while the channel acts. The bits that it adds are the highest.
    pub width: usize,
    /// For each outcome, the state bits that it flips and its probability.
    pub outcomes: Vec<(usize, f64)>,
    /// The bits that no later channel can cancel, highest first. A shot with one set is rejected.
    pub dropped: Vec<usize>,
}

pub struct Trellis {
    /// One for each channel. They must not be used if `width` is above [`MAX_TRELLIS_WIDTH`].
    pub sections: Vec<Section>,
    /// The most state bits in any section.
    pub width: usize,
    /// The number of products in the forward algorithm, at most.
    pub work: f64,
    /// The observables that each state bit flips, after the last section.
    observables: Vec<u64>,
}

impl Trellis {
    pub fn new(model: &ErrorModel, order: &[usize], control: &Control) -> Result<Self> {
        let (coordinates, last_section) = eliminate_backwards(model, order, control)?;
        // The basis vectors, and those of them that are state bits, by their highest coordinate.
        let mut basis: Vec<Option<Symptom>> = vec![None; last_section.len()];
        let mut state_bits: Vec<usize> = Vec::new();
        let (mut sections, mut widest, mut work) = (Vec::new(), 0, 0.0);
        for (section, &channel) in order.iter().enumerate() {
            control.check()?;
            let mut outcomes = Vec::new();
            for &(symptom, probability) in &model.channels[channel] {
                let (mut residual, mut flips) = (coordinates[symptom].clone(), 0);
                while let Some(highest) = residual.highest_bit() {
                    let vector = basis[highest].get_or_insert_with(|| {
                        state_bits.push(highest);
                        residual.clone()
                    });
                    residual.xor_with(vector);
                    let bit = state_bits.iter().take(MAX_TRELLIS_WIDTH).position(|&b| b == highest);
                    flips |= bit.map_or(0, |bit| 1 << bit);
                }
                outcomes.push((flips, probability));
            }
            let width = state_bits.len();
            let ends_here = |coordinate: usize| last_section[coordinate] == section;
            let dropped = (0..width).rev().filter(|&bit| ends_here(state_bits[bit])).collect();
            state_bits.retain(|&coordinate| !ends_here(coordinate));
            widest = widest.max(width);
            work += outcomes.len() as f64 * (width as f64).exp2();
            sections.push(Section { width, outcomes, dropped });
        }
        let remaining = state_bits.iter().filter_map(|&highest| basis[highest].as_ref());
        let observables = remaining.map(Symptom::observables).collect();
        Ok(Self { sections, width: widest, work, observables })
    }

    /// A test of whether a final state flips at least one observable of `set`.
    pub fn flips_any_of(&self, set: u64) -> impl Fn(usize) -> bool {
        // A table for each half of the state's bits is small, and one for all of them is not.
        let table = |bits: &[u64]| coset(0, bits.iter().map(|flipped| flipped & set));
        let half = self.observables.len() / 2;
        let (low, high) = (table(&self.observables[..half]), table(&self.observables[half..]));
        move |state| low[state & ((1 << half) - 1)] != high[state >> half]
    }
}

/// Returns each symptom in new coordinates, and for each coordinate the last section that needs it.
///
/// The observables keep their coordinates, and are needed to the end. Each further coordinate
/// belongs to a symptom that is independent of the observables and of all later symptoms.
fn eliminate_backwards(
    model: &ErrorModel,
    order: &[usize],
    control: &Control,
) -> Result<(Vec<Symptom>, Vec<usize>)> {
    let words = model.symptoms.first().map_or(1, |symptom| symptom.0.len());
    let mut coordinates = vec![Symptom::empty(words); model.symptoms.len()];
    let mut is_reduced = vec![false; model.symptoms.len()];
    let mut last_section = vec![usize::MAX; Symptom::FIRST_DETECTOR];
    // For a detector's bit, the vector whose lowest detector it is, and that vector's coordinate.
    let mut pivots: Vec<Option<(Symptom, usize)>> = vec![None; 64 * words];
    for (section, &channel) in order.iter().enumerate().rev() {
        control.check()?;
        for &(symptom, _) in &model.channels[channel] {
            if std::mem::replace(&mut is_reduced[symptom], true) {
                continue;
            }
            let mut residual = model.symptoms[symptom].clone();
            while let Some(bit) = residual.lowest_detector_bit() {
                let (vector, coordinate) = pivots[bit].get_or_insert_with(|| {
                    last_section.push(section);
                    (residual.clone(), last_section.len() - 1)
                });
                residual.xor_with(vector);
                coordinates[symptom].insert(*coordinate);
            }
            // Only observables are left.
            coordinates[symptom].union_with(&residual);
        }
    }
    Ok((coordinates, last_section))
}

#[cfg(test)]
mod tests {
    use super::super::tests::independent_flips;
    use super::*;

    #[test]
    fn an_error_that_fires_every_later_detector_is_one_bit() {
        // One qubit is checked 60 times. Before each check it can flip, and so can the result.
        let round = |i: u32| [(0.1, 1, (1 << 60) - (1 << i)), (0.1, 0, 1 << i)];
        let model = independent_flips(&(0..60).flat_map(round).collect::<Vec<_>>());
        let order: Vec<usize> = (0..120).collect();
        assert_eq!(Trellis::new(&model, &order, &Control::default()).unwrap().width, 2);
    }
}
