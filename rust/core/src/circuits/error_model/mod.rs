//! The exact result of post-selecting on the detectors of a noisy stabilizer circuit.
//!
//! The noise is a list of independent channels. Each channel has several outcomes that exclude one
//! another, and each outcome flips some detectors and observables: that set is its *symptom*. The
//! symptom of a shot is the XOR of one outcome from each channel, and the shot is accepted if it
//! flips no detector.
//!
//! The distribution of the symptom is built up one channel at a time, by the forward algorithm on
//! a trellis. A parity of the detectors is dropped from the state as soon as no later channel can
//! change it, and the probability that it is odd is added to that of rejection. Nothing is ever
//! subtracted, so a result of 1e-15 has as many correct digits as one of 0.1.
//!
//! [`order`] proposes orders for the channels, [`trellis`] finds the smallest state for each order,
//! and this file sums along the cheapest.

mod order;
mod symptom;
mod trellis;

use crate::Result;
use crate::control::Control;
use crate::error::refuse;
use crate::limits::{MAX_TRELLIS_WIDTH, MAX_TRELLIS_WORK, SMALLEST_ERROR};
use crate::simd::{Possible, Weight};
pub use symptom::Symptom;
use trellis::Trellis;

/// The state is updated in runs of this many doubles. That is 8 KiB, so a run stays in the
/// first-level cache while every outcome is added to it.
const RUN_LENGTH: usize = 1024;

/// The noise of a circuit, reduced to what it does to the detectors and observables.
#[derive(Clone, Debug)]
pub struct ErrorModel {
    /// Every symptom that some outcome has. All have the same number of words.
    pub symptoms: Vec<Symptom>,
    /// The channels in the order of the circuit. Each outcome is an index into `symptoms` with a
    /// positive probability. The probabilities of a channel add up to 1, so "no error" is listed.
    pub channels: Vec<Vec<(usize, f64)>>,
}

/// What is left after the shots in which a detector fires are discarded.
#[derive(Clone, Debug, PartialEq)]
pub struct PostSelected {
    /// The chance that no detector fires. `p_fail` is summed by itself, since either can be tiny.
    pub p_accept: f64,
    pub p_fail: f64,
    /// For each set of observables that was asked for, the chance that an accepted shot flips at
    /// least one of them.
    pub errors: Vec<f64>,
    /// False if a positive sum was below [`SMALLEST_ERROR`], and was raised to that upper bound.
    pub exact: bool,
}

/// Probabilities before they are conditioned on acceptance.
struct Totals<T> {
    accepted: T,
    rejected: T,
    /// For each set of observables, the chance to be accepted with one of them flipped.
    flipped: Vec<T>,
}

impl ErrorModel {
    /// Sums the model. Each of `observable_sets` has bit j set if it holds observable j.
    ///
    /// A model that is too wide or too long is refused before any of it is summed.
    pub fn post_select(&self, observable_sets: &[u64], control: &Control) -> Result<PostSelected> {
        let trellis = self.cheapest_trellis(control)?;
        let mut totals = forward(1.0, &trellis, observable_sets, control)?;
        if totals.accepted < SMALLEST_ERROR {
            refuse!("the circuit accepts nothing: some detector fires in every shot, or nearly so");
        }
        let mut exact = true;
        if totals.flipped.iter().chain([&totals.rejected]).any(|&sum| sum < SMALLEST_ERROR) {
            // The same sum over Booleans tells a true zero from an underflow.
            let possible = forward(Possible(true), &trellis, observable_sets, control)?;
            let flipped = totals.flipped.iter_mut().zip(possible.flipped);
            for (sum, possible) in flipped.chain([(&mut totals.rejected, possible.rejected)]) {
                if possible.0 && *sum < SMALLEST_ERROR {
                    (*sum, exact) = (SMALLEST_ERROR, false);
                }
            }
        }
        Ok(PostSelected {
            p_accept: totals.accepted.min(1.0),
            p_fail: totals.rejected.min(1.0),
            errors: totals.flipped.iter().map(|sum| (sum / totals.accepted).min(1.0)).collect(),
            exact,
        })
    }

    fn cheapest_trellis(&self, control: &Control) -> Result<Trellis> {
        let [in_time, by_detector] =
            order::candidates(self).map(|order| Trellis::new(self, &order, control));
        let (in_time, by_detector) = (in_time?, by_detector?);
        let cost = |trellis: &Trellis| (trellis.width.max(MAX_TRELLIS_WIDTH), trellis.work);
        let best = if cost(&by_detector) < cost(&in_time) { by_detector } else { in_time };
        if best.width > MAX_TRELLIS_WIDTH {
            refuse!(
                "the circuit is too wide to sum exactly: {} detectors and observables must be followed at once, above the limit of {MAX_TRELLIS_WIDTH}. Sample it with Stim instead",
                best.width
            );
        }
        if best.work > MAX_TRELLIS_WORK {
            refuse!(
                "the circuit is too long to sum exactly: with {} detectors and observables followed at once it takes {:.1e} products, above the limit of {MAX_TRELLIS_WORK:.1e}. Sample it with Stim instead",
                best.width,
                best.work
            );
        }
        Ok(best)
    }
}

/// The forward algorithm. `one` is 1 in the kind of number that is wanted.
fn forward<T: Weight>(
    one: T,
    trellis: &Trellis,
    observable_sets: &[u64],
    control: &Control,
) -> Result<Totals<T>> {
    let zero = one.constant(0.0);
    // `state[i]` is the chance that the shot is not yet rejected and that its state bits are i.
    let (mut state, mut next, mut rejected) = (vec![one], Vec::new(), zero);
    for section in &trellis.sections {
        control.check()?;
        next.clear();
        next.resize(1 << section.width, zero);
        let length = RUN_LENGTH.min(state.len());
        for (run, sums) in next.chunks_exact_mut(length).enumerate() {
            for &(flips, probability) in &section.outcomes {
                // Bits that this section adds were 0 before it, so the rest has no source.
                let start = (run ^ (flips / length)) * length;
                let Some(source) = state.get(start..start + length) else { continue };
                let (weight, within) = (one.constant(probability), flips % length);
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum = *sum + weight * source[i ^ within];
                }
            }
        }
        std::mem::swap(&mut state, &mut next);
        for &bit in &section.dropped {
            rejected = rejected + keep_even(&mut state, bit);
        }
    }
    let flipped = |&set: &u64| {
        let flips = trellis.flips_any_of(set);
        pairwise_sum(0..state.len(), &|i| if flips(i) { state[i] } else { zero })
    };
    Ok(Totals {
        accepted: pairwise_sum(0..state.len(), &|i| state[i]),
        rejected,
        flipped: observable_sets.iter().map(flipped).collect(),
    })
}

/// Keeps the half of `state` in which `bit` is 0, without that bit. Returns the sum of the rest.
fn keep_even<T: Weight>(state: &mut Vec<T>, bit: usize) -> T {
    let half = state.len() / 2;
    let with_zero = |i: usize| i + (i >> bit << bit);
    let odd = pairwise_sum(0..half, &|i| state[with_zero(i) | 1 << bit]);
    for i in 0..half {
        state[i] = state[with_zero(i)];
    }
    state.truncate(half);
    odd
}

/// Sums by halves, so that rounding grows with the logarithm of the number of terms. The range
/// must not be empty.
fn pairwise_sum<T: Weight>(range: std::ops::Range<usize>, term: &impl Fn(usize) -> T) -> T {
    if range.len() <= RUN_LENGTH {
        return (range.start + 1..range.end).fold(term(range.start), |sum, i| sum + term(i));
    }
    let middle = range.start.midpoint(range.end);
    pairwise_sum(range.start..middle, term) + pairwise_sum(middle..range.end, term)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Independent flips, each with its chance, its observables and its detectors as bit masks.
    pub(super) fn independent_flips(flips: &[(f64, u64, u64)]) -> ErrorModel {
        let symptoms = flips.iter().map(|flip| Symptom(vec![flip.1, flip.2]));
        ErrorModel {
            symptoms: [Symptom(vec![0, 0])].into_iter().chain(symptoms).collect(),
            channels: (1..).zip(flips).map(|(i, f)| vec![(0, 1.0 - f.0), (i, f.0)]).collect(),
        }
    }

    fn repetition_code(p: f64) -> PostSelected {
        let model = independent_flips(&[(p, 1, 0b01), (p, 0, 0b11), (p, 0, 0b10)]);
        model.post_select(&[0b01, 0b10], &Control::default()).unwrap()
    }

    #[test]
    fn a_repetition_code_misses_only_a_flip_of_every_bit() {
        let (p, q) = (1e-6, 1.0 - 1e-6);
        let result = repetition_code(p);
        assert!((result.p_fail / (3.0 * p * q) - 1.0).abs() < 1e-14);
        assert!((result.errors[0] * (1.0 + (q / p).powi(3)) - 1.0).abs() < 1e-14);
        assert_eq!((result.errors[1], result.exact), (0.0, true));
    }

    #[test]
    fn an_underflow_becomes_an_upper_bound_and_a_zero_stays() {
        let result = repetition_code(1e-120);
        assert_eq!((result.errors, result.exact), (vec![SMALLEST_ERROR, 0.0], false));
    }
}
