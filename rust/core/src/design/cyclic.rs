//! Draws random additive quasi-cyclic codes.
//!
//! The qubits form cycles of one length m, and shifting every cycle by one place maps the
//! stabilizer group to itself. The checks are built in blocks, each from a binary polynomial that
//! divides x^m - 1. One qubit may be left over, and is then used to make the checks commute. Unlike
//! codes that are linear over GF(4), these can have an odd number of checks and can favour one
//! Pauli.

use super::Rng;
use crate::algebra::{PauliString, Span};
use rand::RngExt;
use rand::seq::IndexedRandom;

/// Divisors are found by trying all 2^(degree - 1) polynomials of each degree up to this.
const MAX_DEGREE: usize = 12;
/// How many random fillings of one set of blocks are tried before the draw fails.
const TRIES: usize = 32;

/// The companion matrix of the binary polynomial x^degree + `low`, which multiplies by x modulo it.
#[derive(Clone, Copy)]
struct Companion {
    degree: usize,
    low: u32,
}

impl Companion {
    fn apply(self, v: u32) -> u32 {
        (v << 1 & ((1 << self.degree) - 1)) ^ (self.low * (v >> (self.degree - 1) & 1))
    }
}

/// A sampler of quasi-cyclic codes with `n` qubits and this many `checks`.
pub struct QuasiCyclic {
    n: usize,
    checks: usize,
    /// Each cycle length m that divides n or n - 1 into at most six cycles, with the divisors of
    /// x^m - 1.
    lengths: Vec<(usize, Vec<Companion>)>,
}

impl QuasiCyclic {
    pub fn new(n: usize, checks: usize) -> Self {
        let divisors = |m: usize| {
            let of_degree = |degree: usize| {
                (1..1 << degree).step_by(2).map(move |low| Companion { degree, low })
            };
            let all = (1..=checks.min(MAX_DEGREE)).flat_map(of_degree);
            all.filter(|c| (0..m).fold(1, |v, _| c.apply(v)) == 1).collect()
        };
        let lengths = (2..=n).filter(|m| n % m <= 1 && 6 * m >= n).map(|m| (m, divisors(m)));
        Self { n, checks, lengths: lengths.collect() }
    }

    /// The checks of a random code, or `None` if no try gave checks that commute and are
    /// independent.
    pub fn sample(&self, rng: &mut Rng) -> Option<Vec<PauliString>> {
        let (m, divisors) = self.lengths.choose(rng)?;
        let (mut blocks, mut left) = (Vec::new(), self.checks);
        while left > 0 {
            let fitting = (0..3).filter_map(|_| divisors.choose(rng)).filter(|c| c.degree <= left);
            // The first divisor is x + 1, which always fits.
            let block = fitting.max_by_key(|c| c.degree).unwrap_or(&divisors[0]);
            left -= block.degree;
            blocks.push(*block);
        }
        (0..TRIES).find_map(|_| self.make_commuting(self.fill(*m, &blocks, rng), self.n % m == 1))
    }

    /// Random checks, which need not commute. Those of a block are the shifts of one word, whose
    /// cycles are sequences of the linear recurrence that the block's polynomial defines.
    fn fill(&self, m: usize, blocks: &[Companion], rng: &mut Rng) -> Vec<PauliString> {
        let mut checks = Vec::with_capacity(self.checks);
        let (cycles, mask) = (self.n / m, u64::MAX >> (64 - m));
        let shift = |word: u64| {
            let rotate = |part: u64| (part << 1 | part >> (m - 1)) & mask;
            (0..cycles).map(|c| rotate(word >> (c * m) & mask) << (c * m)).sum()
        };
        for block in blocks {
            let mut word = || {
                let mut state = 0;
                (0..cycles * m).fold(0_u64, |word, q| {
                    state = if q % m == 0 {
                        rng.random::<u32>() >> (32 - block.degree)
                    } else {
                        block.apply(state)
                    };
                    word | u64::from(state & 1) << q
                })
            };
            let first = PauliString { x: word(), z: word() };
            checks.extend(
                std::iter::successors(Some(first), |p| {
                    Some(PauliString { x: shift(p.x), z: shift(p.z) })
                })
                .take(block.degree),
            );
        }
        checks
    }

    /// The checks, if they commute and are independent. A `spare` qubit is first used to cancel the
    /// anticommutation of two of them, which is enough if their commutation matrix has rank 2.
    fn make_commuting(
        &self,
        mut checks: Vec<PauliString>,
        spare: bool,
    ) -> Option<Vec<PauliString>> {
        let anticommuting_pair = |checks: &[PauliString]| {
            checks.iter().find_map(|&a| Some((a, *checks.iter().find(|b| b.anticommutes(a))?)))
        };
        if let Some((a, b)) = anticommuting_pair(&checks).filter(|_| spare) {
            for check in &mut checks {
                let [x, z] =
                    [a, b].map(|other| u64::from(check.anticommutes(other)) << (self.n - 1));
                *check ^= PauliString { x, z };
            }
        }
        (anticommuting_pair(&checks).is_none() && Span::of(&checks).rows().len() == self.checks)
            .then_some(checks)
    }
}
