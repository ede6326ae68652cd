//! Draws random quasi-twisted codes, which are linear over GF(4) and Hermitian self-orthogonal.
//!
//! Such a code has a check matrix with `rank` rows over GF(4), which stand for 2 `rank` checks. Its
//! columns are whole orbits of projective points under a linear map T for which T^m is a scalar.
//! The checks commute exactly when the Gram matrices of the orbits add up to zero. So all orbits
//! but the last are drawn at random, and the last is looked up by the Gram matrix that it must
//! have.

use super::Rng;
use crate::algebra::{PauliString, Span};
use rand::RngExt;
use rand::seq::IndexedRandom;
use std::collections::BTreeMap;

/// Up to this rank, all of the about 4^rank / 3 points can be sorted into orbits.
const MAX_RANK: usize = 9;
/// The blocks of T are found by trying all 4^degree polynomials of each degree up to this.
const MAX_DEGREE: usize = 10;
/// For long codes, this many orbits of a map are drawn in place of listing them all.
const ORBIT_POOL_SIZE: usize = 512;
/// The most maps that are discarded because their orbits do not span the space.
const MAX_MAPS_DISCARDED: usize = 64;

/// A vector or a polynomial over GF(4) = {0, 1, w, w + 1}, with two bits an entry from the lowest.
type Vector = u32;

fn times_w(v: Vector) -> Vector {
    let (ones, ws) = (v & 0x5555_5555, v >> 1 & 0x5555_5555);
    ws | (ones ^ ws) << 1
}

fn scaled(v: Vector, by: u32) -> Vector {
    (v * (by & 1)) ^ (times_w(v) * (by >> 1))
}

/// The least of a vector's three nonzero multiples, which stands for its projective point.
fn point(v: Vector) -> Vector {
    v.min(times_w(v)).min(v ^ times_w(v))
}

/// The companion matrix of the polynomial x^degree + `low`, which multiplies by x modulo it.
#[derive(Clone, Copy, Debug)]
struct Companion {
    degree: usize,
    low: Vector,
}

impl Companion {
    fn apply(self, v: Vector) -> Vector {
        let top = 2 * self.degree;
        (v << 2 & ((1 << top) - 1)) ^ scaled(self.low, v >> (top - 2) & 3)
    }

    /// The least m up to `most` for which x^m is a scalar, and that scalar.
    fn period(self, most: usize) -> Option<(usize, u32)> {
        let powers = std::iter::successors(Some(self.apply(1)), |&v| Some(self.apply(v)));
        (1..=most).zip(powers).find(|&(_, v)| v < 4)
    }
}

/// A sampler of the maps T, for codes with `n` qubits.
pub struct QuasiTwisted {
    n: usize,
    rank: usize,
    is_long: bool,
    /// Each polynomial that divides some x^m - a with m at most n, with the least such m and its a.
    divisors: Vec<(Companion, usize, u32)>,
}

/// One map T, and its orbits.
pub struct Orbits {
    n: usize,
    rank: usize,
    /// T is block diagonal, with these blocks. Their degrees add up to `rank`.
    blocks: Vec<Companion>,
    by_length: ByLength,
}

/// For each length, the orbits as a Gram matrix and one point, sorted by the Gram matrix.
type ByLength = BTreeMap<usize, Vec<(u128, Vector)>>;

impl QuasiTwisted {
    /// If `is_long`, a random pool of orbits stands in for all of them, so the rank has no limit.
    pub fn new(n: usize, checks: usize, is_long: bool) -> Self {
        let rank = if is_long { checks / 2 } else { (checks / 2).min(MAX_RANK) };
        let of_degree = |degree: usize| {
            (0..1 << (2 * degree))
                .filter(|low| low & 3 != 0)
                .map(move |low| Companion { degree, low })
        };
        let periodic = |c: Companion| c.period(n).map(|(m, scalar)| (c, m, scalar));
        let all = (1..=rank.min(MAX_DEGREE)).flat_map(of_degree);
        Self { n, rank, is_long, divisors: all.filter_map(periodic).collect() }
    }

    /// The orbits of a random map.
    pub fn orbits(&self, rng: &mut Rng) -> Orbits {
        let mut orbits = self.map(rng);
        if self.is_long {
            // Most maps repeat some block more often than the code has orbits, and then cannot
            // span.
            for _ in 0..MAX_MAPS_DISCARDED {
                if orbits.can_span(rng) {
                    break;
                }
                orbits = self.map(rng);
            }
        }
        orbits.by_length =
            if self.is_long { orbits.draw_points(rng) } else { orbits.sort_points() };
        orbits.by_length.values_mut().for_each(|orbits| orbits.sort_unstable());
        orbits
    }

    /// A random map, with no orbits listed yet. Blocks of high degree are preferred.
    fn map(&self, rng: &mut Rng) -> Orbits {
        // Orbit lengths that nearly divide n are preferred, so that few columns lie in short
        // orbits.
        let m = loop {
            let m = rng.random_range(2..=self.n);
            if self.n % m <= [0, 0, 1, 3, m][rng.random_range(0..5)] {
                break m;
            }
        };
        let twist = if m % 3 == 0 { rng.random_range(1..3) } else { 1 };
        let divides = |&&(_, period, scalar): &&(Companion, usize, u32)| {
            m % period == 0 && (0..m / period).fold(1, |v, _| scaled(v, scalar)) == twist
        };
        let usable: Vec<Companion> = self.divisors.iter().filter(divides).map(|d| d.0).collect();
        let (mut blocks, mut left) = (Vec::new(), self.rank);
        while left > 0 {
            let fitting: Vec<Companion> =
                usable.iter().copied().filter(|c| c.degree <= left).collect();
            let tries = (0..3).filter_map(|_| fitting.choose(rng));
            let block =
                tries.max_by_key(|c| c.degree).copied().unwrap_or(Companion { degree: 1, low: 1 });
            left -= block.degree;
            blocks.push(block);
        }
        Orbits { n: self.n, rank: self.rank, blocks, by_length: BTreeMap::new() }
    }
}

impl Orbits {
    /// The point to which T maps `v`.
    fn next(&self, v: Vector) -> Vector {
        let (mut image, mut offset) = (0, 0);
        for block in &self.blocks {
            image |= block.apply(v >> offset & ((1 << (2 * block.degree)) - 1)) << offset;
            offset += 2 * block.degree;
        }
        point(image)
    }

    fn orbit(&self, start: Vector) -> impl Iterator<Item = Vector> {
        std::iter::successors(Some(start), move |&v| Some(self.next(v)).filter(|&v| v != start))
    }

    /// The lower triangle of v times its conjugate transpose. From rank 11 on it has over 128 bits,
    /// and wraps around as a hash.
    fn gram(&self, v: Vector) -> u128 {
        (0..self.rank).fold(0_u128, |bits, i| {
            let conjugate = [0, 1, 3, 2][(v >> (2 * i) & 3) as usize];
            bits.rotate_left(2 * i as u32 + 2)
                ^ u128::from(scaled(v, conjugate) & ((4 << (2 * i)) - 1))
        })
    }

    /// Every orbit.
    fn sort_points(&self) -> ByLength {
        let mut estimated = vec![false; 1 << (2 * self.rank)];
        let mut by_length = ByLength::new();
        for start in (1..1 << (2 * self.rank)).filter(|&v| point(v) == v) {
            if estimated[start as usize] {
                continue;
            }
            let (mut length, mut gram) = (0, 0);
            for v in self.orbit(start) {
                estimated[v as usize] = true;
                (length, gram) = (length + 1, gram ^ self.gram(v));
            }
            by_length.entry(length).or_default().push((gram, start));
        }
        by_length
    }

    /// Whether n points of random orbits have full rank.
    fn can_span(&self, rng: &mut Rng) -> bool {
        let starts = std::iter::repeat_with(|| point(rng.random_range(1..1 << (2 * self.rank))));
        let points = starts.flat_map(|start| self.orbit(start)).take(self.n);
        let multiples = points.flat_map(|v| [v, times_w(v)]);
        let rows: Vec<_> = multiples.map(|v| PauliString { x: v.into(), z: 0 }).collect();
        Span::of(&rows).rows().len() == 2 * self.rank
    }

    /// A random pool of orbits.
    fn draw_points(&self, rng: &mut Rng) -> ByLength {
        let mut by_length = ByLength::new();
        for i in 0..ORBIT_POOL_SIZE {
            // Short orbits lie within some of the blocks, so a quarter of the draws leave blocks
            // out.
            let v = self.blocks.iter().rev().fold(0, |v, block| {
                let is_used = i % 4 > 0 || rng.random();
                v << (2 * block.degree)
                    | if is_used { rng.random::<u32>() >> (32 - 2 * block.degree) } else { 0 }
            });
            if v != 0 {
                let add = |(length, gram), v| (length + 1, gram ^ self.gram(v));
                let (length, gram) = self.orbit(point(v)).fold((0, 0), add);
                by_length.entry(length).or_default().push((gram, point(v)));
            }
        }
        by_length
    }

    /// The checks of a random union of orbits, if it has the right length and rank and commutes.
    pub fn sample(&self, rng: &mut Rng) -> Option<Vec<PauliString>> {
        self.checks(self.union(rng)?)
    }

    /// One point from each of some random orbits, whose lengths add up to n and whose Gram matrices
    /// add up to zero. `None` if no last orbit fits.
    pub fn union(&self, rng: &mut Rng) -> Option<Vec<Vector>> {
        let (mut starts, mut left, mut gram) = (Vec::new(), self.n, 0);
        while left > 0 {
            let mut fitting = self.by_length.range(..=left).rev().peekable();
            let (length, orbits) = loop {
                let longest = fitting.next()?;
                if fitting.peek().is_none() || rng.random_range(0..8) > 0 {
                    break longest;
                }
            };
            left -= length;
            let closing = || {
                &orbits[orbits.partition_point(|o| o.0 < gram)
                    ..orbits.partition_point(|o| o.0 <= gram)]
            };
            let orbit = if left == 0 { closing() } else { orbits }.choose(rng)?;
            gram ^= orbit.0;
            starts.push(orbit.1);
        }
        Some(starts)
    }

    /// The checks whose columns are the orbits of `starts`, if they are independent and commute.
    pub fn checks(&self, starts: Vec<Vector>) -> Option<Vec<PauliString>> {
        let mut checks = vec![PauliString::IDENTITY; 2 * self.rank];
        for (q, v) in starts.into_iter().flat_map(|start| self.orbit(start)).enumerate() {
            for (i, check) in checks.iter_mut().enumerate() {
                *check ^=
                    PauliString::single(q, (scaled(v, 1 + i as u32 % 2) >> (i & !1) & 3) as usize);
            }
        }
        // Wrapped Gram matrices can cancel by chance.
        let commute = || checks.iter().all(|a| checks.iter().all(|b| !a.anticommutes(*b)));
        (Span::of(&checks).rows().len() == checks.len() && (self.rank <= MAX_RANK || commute()))
            .then_some(checks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;

    #[test]
    fn sampled_checks_commute() {
        let mut rng = Rng::seed_from_u64(0);
        let twisted = QuasiTwisted::new(15, 8, false);
        let mut found = 0;
        for _ in 0..200 {
            if let Some(checks) = twisted.orbits(&mut rng).sample(&mut rng) {
                assert!(checks.iter().all(|a| checks.iter().all(|b| !a.anticommutes(*b))));
                found += 1;
            }
        }
        assert!(found > 20);
    }
}
