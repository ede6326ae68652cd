//! The latest loads and checks of an attempt, from which a lost error can be worked out again.
//!
//! Every circuit is a Clifford, so the outcomes are linear in the errors of the loads. This file
//! turns the record into those linear equations, and a solution of them into the error on the pairs
//! that are held now. `recovery` solves them.

use super::check::{Check, pauli_at, place};
use super::list::ErrorList;
use super::source::LoadDistribution;
use crate::algebra::{X, Y, Z, anticommute};
use std::collections::VecDeque;
use std::sync::Arc;

/// A set of the recorded checks. Bit i stands for the check that ends segment i.
pub type Syndrome = u128;

/// The pairs of one load, with the distribution of their error.
#[derive(Clone, Debug)]
pub struct Load {
    pub slots: Vec<usize>,
    pub distribution: Arc<LoadDistribution>,
}

/// What happened from one check to the next.
#[derive(Clone, Debug)]
struct Segment {
    /// The *checkpoint*: the most likely error at the start, with its weight in the list's present
    /// unit. The weight is 0 if the list was empty.
    error: Vec<u64>,
    weight: f64,
    loads: Vec<Load>,
    /// The check that ends it, with its outcome. Only the last segment has none.
    check: Option<(Check, bool)>,
}

#[derive(Clone, Debug, Default)]
pub struct Record {
    /// The oldest is first. There are no more than a [`Syndrome`] has bits.
    segments: VecDeque<Segment>,
}

/// A way in which one load can differ from its most likely error.
#[derive(Clone, Copy, Debug)]
pub struct Deviation {
    /// The index of the load in [`Equations::loads`].
    pub load: usize,
    /// The product of this error and the most likely one, packed as in a [`LoadDistribution`].
    pub paulis: u64,
    /// Its probability over that of the most likely error.
    pub odds: f64,
    /// The checks whose outcomes it flips.
    pub syndrome: Syndrome,
}

/// The assumption that a checkpoint was the true error, which leaves the later loads unknown.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint {
    segment: usize,
    /// The checkpoint's weight, halved for each check since. It is comparable between checkpoints.
    pub evidence: f64,
    /// The weight that it has now if every later load had its most likely error.
    pub weight: f64,
    /// The checks whose outcomes that does not explain.
    pub syndrome: Syndrome,
    /// The later loads have the first so many of [`Equations::deviations`].
    pub deviations: usize,
}

/// The record as a problem of syndrome decoding. Each list has the newest first.
#[derive(Debug, Default)]
pub struct Equations<'a> {
    pub loads: Vec<&'a Load>,
    pub deviations: Vec<Deviation>,
    pub checkpoints: Vec<Checkpoint>,
}

/// Only the likeliest so many deviations of a load are unknowns. They are all that two pairs have.
const MAX_DEVIATIONS: usize = 15;
/// Equations go back only to the oldest checkpoint with this part of the greatest evidence.
const LEAST_EVIDENCE: f64 = 1.0 / 65536.0;

impl Record {
    pub fn clear(&mut self) {
        self.segments.clear();
    }

    /// Starts a segment, whose checkpoint is the most likely error on `list`.
    pub fn begin(&mut self, list: &ErrorList) {
        if self.segments.len() == Syndrome::BITS as usize {
            self.segments.pop_front();
        }
        let (index, weight) = (list.most_likely.index, list.most_likely.weight);
        let error = if weight > 0.0 { list.error(index).collect() } else { Vec::new() };
        self.segments.push_back(Segment { error, weight, loads: Vec::new(), check: None });
    }

    pub fn load(&mut self, slots: &[usize], distribution: &Arc<LoadDistribution>) {
        if let Some(segment) = self.segments.back_mut() {
            segment.loads.push(Load { slots: slots.to_vec(), distribution: distribution.clone() });
        }
    }

    /// Ends the segment with `check`. `list` has already been conditioned on its outcome.
    pub fn measure(&mut self, check: &Check, outcome: bool, list: &ErrorList) {
        if let Some(segment) = self.segments.back_mut() {
            segment.check = Some((check.clone(), outcome));
        }
        self.begin(list);
    }

    /// Follows a change in the unit of the list's weights.
    pub fn scale(&mut self, factor: f64) {
        self.segments.iter_mut().for_each(|segment| segment.weight *= factor);
    }

    /// The evidence of each segment's checkpoint. See [`Checkpoint::evidence`].
    fn evidence(&self) -> Vec<f64> {
        let mut evidence: Vec<f64> = self.segments.iter().map(|segment| segment.weight).collect();
        let halvings = std::iter::successors(Some(1.0), |factor| Some(factor / 2.0));
        evidence.iter_mut().rev().zip(halvings).for_each(|(weight, factor)| *weight *= factor);
        evidence
    }

    /// Propagates the checks backwards through the circuits, in a buffer of `slots` slots.
    pub fn equations(&self, slots: usize) -> Equations<'_> {
        let evidence = self.evidence();
        let least = LEAST_EVIDENCE * evidence.iter().copied().fold(0.0, f64::max);
        let oldest = evidence.iter().position(|&own| own > least).unwrap_or(evidence.len());
        // The later checks that each Pauli on each slot would flip, at the time reached.
        let mut flips = vec![[0; 4]; slots];
        let of_error = |flips: &[[Syndrome; 4]], words: &[u64]| {
            flips.iter().enumerate().fold(0, |all, (slot, own)| all ^ own[pauli_at(words, slot)])
        };
        let (mut equations, mut unexplained, mut prior) = (Equations::default(), 0, 1.0);
        for (index, segment) in self.segments.iter().enumerate().skip(oldest).rev() {
            if let Some((check, outcome)) = &segment.check {
                flips[check.pivot] = [0; 4];
                let spread = of_error(&flips, &check.words);
                let own = 1 << index;
                for pauli in [X, Y, Z] {
                    if anticommute(pauli, check.unspread_pauli()) {
                        flips[check.pivot][pauli] = spread;
                    }
                }
                let by_pauli = [0, X, Y, Z].map(|of_check| {
                    [0, X, Y, Z].map(|pauli| if anticommute(pauli, of_check) { own } else { 0 })
                });
                for (slot, flips) in flips.iter_mut().enumerate() {
                    flips.iter_mut().zip(by_pauli[check.at(slot)]).for_each(|(a, b)| *a ^= b);
                }
                unexplained ^= if *outcome { own } else { 0 };
            }
            for load in segment.loads.iter().rev() {
                let syndrome = |paulis: u64| {
                    let outputs = load.slots.iter().enumerate();
                    outputs.fold(0, |all, (j, &slot)| all ^ flips[slot][pauli_at(&[paulis], j)])
                };
                let errors = &load.distribution.errors;
                unexplained ^= syndrome(errors[0].paulis);
                prior *= errors[0].probability;
                equations.deviations.extend(errors[1..].iter().take(MAX_DEVIATIONS).map(|error| {
                    let paulis = error.paulis ^ errors[0].paulis;
                    let odds = error.probability / errors[0].probability;
                    Deviation {
                        load: equations.loads.len(),
                        paulis,
                        odds,
                        syndrome: syndrome(paulis),
                    }
                }));
                equations.loads.push(load);
            }
            // Of the checkpoints between two loads, the last has passed the most checks.
            if evidence[index] > least && !segment.loads.is_empty() {
                equations.checkpoints.push(Checkpoint {
                    segment: index,
                    evidence: evidence[index],
                    weight: segment.weight * prior,
                    syndrome: unexplained ^ of_error(&flips, &segment.error),
                    deviations: equations.deviations.len(),
                });
            }
        }
        equations
    }

    /// The error on the held pairs, in `words` words, if `checkpoint` was the true error and the
    /// later loads deviated as `deviations` say.
    pub fn error(
        &self,
        checkpoint: &Checkpoint,
        deviations: &[Deviation],
        words: usize,
    ) -> Vec<u64> {
        let segments = || self.segments.iter().skip(checkpoint.segment);
        let mut error = self.segments[checkpoint.segment].error.clone();
        error.resize(words, 0);
        let mut later_loads: usize = segments().map(|segment| segment.loads.len()).sum();
        for segment in segments() {
            for load in &segment.loads {
                later_loads -= 1;
                let own = deviations.iter().filter(|deviation| deviation.load == later_loads);
                let paulis = own.fold(load.distribution.errors[0].paulis, |all, d| all ^ d.paulis);
                for (j, &slot) in load.slots.iter().enumerate() {
                    let (word, shift) = place(slot);
                    error[word] |= (paulis >> (2 * j) & 3) << shift;
                }
            }
            if let Some((check, _)) = &segment.check {
                check.propagate(&mut error);
            }
        }
        error
    }
}
