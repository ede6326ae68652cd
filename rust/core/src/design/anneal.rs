//! Simulated annealing over stabilizer groups, with the Metropolis rule.
//!
//! The energy of a code is the base-2 logarithm of its undetected error, so temperatures are in
//! bits. Each move conjugates the checks by a small random Clifford.

use super::Rng;
use super::peak::PeakLimit;
use crate::Result;
use crate::algebra::PauliString;
use crate::control::Control;
use rand::RngExt;

/// The energy of a code, which is given by its checks.
///
/// An implementation may keep its precision centred on the current code. So a proposed move is
/// first estimated, and only an accepted one is scored in full.
pub trait Objective {
    /// The energy, which is accurate if it is near that of the last code accepted.
    fn estimate(&self, checks: &[PauliString]) -> f64;

    /// Makes `checks` the current code, and returns its accurate energy. `estimated` is what
    /// [`Self::estimate`] gave for it.
    fn accept(&mut self, _checks: &[PauliString], estimated: f64) -> f64 {
        estimated
    }

    /// Estimates and accepts `checks`.
    fn of(&mut self, checks: &[PauliString]) -> f64 {
        self.accept(checks, self.estimate(checks))
    }
}

/// The kind of random move. Each keeps the checks commuting and independent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Moves {
    /// A symplectic transvection: a random Pauli on up to three qubits multiplies each check that
    /// anticommutes with it.
    Transvections,
    /// A CNOT, which maps Z checks to Z checks.
    Classical,
}

impl Moves {
    /// Makes one random move on a code of `n` qubits.
    #[inline]
    pub fn apply(self, n: usize, checks: &mut [PauliString], rng: &mut Rng) {
        // One draw gives three qubits of 16 bits each, 13 bits for their Paulis, and 3 for how
        // many.
        let bits: u64 = rng.random();
        let qubit = |i: u64| ((bits >> (16 * i) & 0xffff) as usize * n) >> 16;
        if self == Self::Classical {
            let (from, to) = (qubit(0), qubit(1));
            if from != to {
                checks.iter_mut().for_each(|check| check.z ^= (check.z >> from & 1) << to);
            }
            return;
        }
        let mut axis = PauliString::IDENTITY;
        for i in 0..[1, 2, 2, 2, 2, 2, 3, 3][(bits >> 61) as usize] {
            let pauli = 1 + (bits >> 48 & 0x1fff) / 3_u64.pow(i as u32) % 3;
            axis ^= PauliString::single(qubit(i), pauli as usize);
        }
        for check in checks.iter_mut() {
            let mask = u64::from(check.anticommutes(axis)).wrapping_neg();
            *check ^= PauliString { x: axis.x & mask, z: axis.z & mask };
        }
    }
}

/// A code with its energy.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The base-2 logarithm of the undetected error.
    pub score: f64,
    pub checks: Vec<PauliString>,
}

impl Candidate {
    /// Scores that are closer than this count as equal, so that rounding does not choose between
    /// them.
    pub const TIE: f64 = 1e-7;

    /// Becomes the given code if that is better. In a tie, the earlier code stays.
    pub fn improve(&mut self, score: f64, checks: &[PauliString]) {
        if score < self.score - Self::TIE {
            *self = Self { score, checks: checks.to_vec() };
        }
    }
}

pub struct Annealer<'a, O> {
    pub n: usize,
    pub moves: Moves,
    /// A limit that the first code must meet. Moves that would break it are drawn again.
    pub peak: Option<PeakLimit>,
    /// The energy that the moves follow, if it is not `target`: that of a noisier channel, whose
    /// barriers are lower.
    pub smoothed: Option<&'a mut O>,
    /// The energy on the real channel, by which the best code is chosen.
    pub target: &'a mut O,
    pub control: &'a Control,
}

impl<O: Objective> Annealer<'_, O> {
    /// Anneals from `best`, cooling geometrically from `hot` to `cold`. Leaves in `best` the best
    /// code met.
    pub fn run(
        &mut self,
        best: &mut Candidate,
        [hot, cold]: [f64; 2],
        steps: u64,
        rng: &mut Rng,
    ) -> Result<()> {
        let mut current = best.checks.clone();
        let mut trial = current.clone();
        let mut energy = self.smoothed.as_deref_mut().unwrap_or(self.target).of(&current);
        let (mut temperature, cooling) = (hot, (cold / hot).powf(1.0 / steps.max(1) as f64));
        for step in 0..steps {
            self.control.check()?;
            if step % 8 == 0 {
                self.control.advance((steps - step).min(8));
            }
            temperature *= cooling;
            // This ends, since a move on one qubit never changes the peak.
            loop {
                trial.copy_from_slice(&current);
                self.moves.apply(self.n, &mut trial, rng);
                if self.peak.is_none_or(|peak| peak.allows(&mut trial)) {
                    break;
                }
            }
            let smoothed = self.smoothed.as_deref_mut().unwrap_or(self.target);
            let estimated = smoothed.estimate(&trial);
            if estimated > energy - temperature * rng.random::<f64>().log2() {
                continue;
            }
            let before = std::mem::replace(&mut energy, smoothed.accept(&trial, estimated));
            std::mem::swap(&mut current, &mut trial);
            if self.smoothed.is_none() {
                best.improve(energy, &current);
            } else if energy < before {
                let estimated = self.target.estimate(&current);
                if estimated < best.score {
                    best.improve(self.target.accept(&current, estimated), &current);
                }
            }
        }
        Ok(())
    }
}
