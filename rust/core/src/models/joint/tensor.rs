//! The distribution of the Pauli error on a block of pairs, and its marginals.

use crate::algebra::fixed::Fixed;
use crate::codes::Code;
use crate::noise::Channel;
use crate::parallel::Threads;
use crate::simd::Possible;

/// A probability distribution over the Paulis on a block. Output j of column c is pair c k + j.
#[derive(Clone, Debug)]
pub struct Tensor {
    /// The number of pairs in the block.
    pub pairs: usize,
    /// The 4^`pairs` probabilities, which add up to 1. Pair 0 is the most significant base-4 digit
    /// of the index.
    pub p: Vec<f64>,
    /// Whether an entry may be zero only because it underflowed.
    pub may_have_underflowed: bool,
    /// A bound on the sum of the entries' absolute errors, not counting errors that are a
    /// negligible share of their own entry. It is zero for nearly every tensor.
    pub rounding: f64,
}

impl Tensor {
    pub fn of_pair(channel: &Channel) -> Self {
        Self { pairs: 1, p: channel.0.to_vec(), may_have_underflowed: false, rounding: 0.0 }
    }

    /// In fixed point, with a sum of exactly 1.
    pub(super) fn fixed<const N: usize>(&self) -> Vec<Fixed<N>> {
        let mut table: Vec<Fixed<N>> =
            Threads::Pool.convert(&self.p, Fixed::ZERO, Fixed::from_probability);
        Fixed::complete(&mut table, &self.p);
        table
    }

    /// Whether the error at `index` has only the Paulis marked in `paulis`.
    pub(super) fn is_within(&self, index: usize, paulis: [Possible; 4]) -> bool {
        !paulis.contains(&Possible(false))
            || (0..self.pairs).all(|pair| paulis[index >> (2 * pair) & 3].0)
    }

    /// A bound on what this tensor's `rounding` does to any sum of `code` on such rows.
    pub(super) fn rounding_in(&self, code: &Code) -> f64 {
        2.0 * code.n() as f64 * self.rounding
    }

    /// The tensor after a linear map, such as a channel, acts on each pair separately.
    pub(super) fn on_each_pair(&self, change: impl Fn([f64; 4]) -> [f64; 4]) -> Self {
        let mut changed = self.clone();
        for stride in (0..self.pairs).map(|pair| 1 << (2 * pair)) {
            for base in (0..self.p.len()).filter(|index| index / stride % 4 == 0) {
                let paulis = change([0, 1, 2, 3].map(|pauli| changed.p[base + pauli * stride]));
                (0..4).for_each(|pauli| changed.p[base + pauli * stride] = paulis[pauli]);
            }
        }
        changed
    }

    /// The probability of any error.
    pub fn error(&self) -> f64 {
        self.p[1..].iter().sum::<f64>().min(1.0)
    }

    /// The channel of each pair, the last first.
    fn marginals(&self) -> impl Iterator<Item = Channel> {
        (0..self.pairs).map(|pair| {
            let mut paulis = [0.0; 4];
            let runs = self.p.chunks(1 << (2 * pair)).enumerate();
            runs.for_each(|(i, run)| paulis[i & 3] += run.iter().sum::<f64>());
            Channel(paulis)
        })
    }

    pub fn mean_channel(&self) -> Channel {
        let add = |sum: [f64; 4], own: Channel| std::array::from_fn(|c| sum[c] + own.0[c]);
        Channel(self.marginals().fold([0.0; 4], add).map(|sum| (sum / self.pairs as f64).min(1.0)))
    }

    /// The tensor divided by its sum, and that sum.
    pub(super) fn normalized(mut self) -> (Self, f64) {
        let total: f64 = self.p.chunks(1 << 10).map(|part| part.iter().sum::<f64>()).sum();
        self.p.iter_mut().for_each(|p| *p /= total);
        self.rounding *= 2.0 / total;
        (self, total)
    }

    /// A lower bound on any non-zero probability of a grid of `n` such rows, even after it is
    /// averaged over the outputs. A sum that comes out below this is a true zero.
    pub fn least_probability(&self, n: usize) -> f64 {
        let least = self.p.iter().copied().filter(|&p| p > 0.0).fold(1.0, f64::min);
        let bound = least.powi(n as i32) / (2 * n * self.pairs) as f64;
        if self.may_have_underflowed { 0.0 } else { bound }
    }

    /// The error of the worst pair.
    pub fn worst_marginal(&self) -> f64 {
        self.marginals().map(|channel| channel.error()).fold(0.0, f64::max)
    }

    /// Whether an entry of the output of `code` on such rows could underflow.
    pub(super) fn may_underflow_in(&self, code: &Code) -> bool {
        self.least_probability(code.n()) < f64::MIN_POSITIVE
    }
}
