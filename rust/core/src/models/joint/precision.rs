//! Chooses how many words of fixed point a noisy level needs, and accounts for its rounding.
//!
//! A level is summed with 2, 4 and then 15 words, until its results are *resolved*: far above the
//! bound on their rounding. A result that never is becomes an upper bound. See "Fixed point" in
//! `docs/proofs.md`.

use super::tensor::Tensor;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::algebra::walsh::par_walsh_hadamard;
use crate::limits::{MAX_JOINT_BYTES, MAX_JOINT_WORK};
use crate::models::column::Column;
use crate::models::sums::ColumnSums;
use crate::parallel::Threads;
use crate::simd::Possible;

/// With 928 bits after the point, any figure down to the smallest error of 1e-250 is resolved.
const MAX_WORDS: usize = 15;
/// An entry of a tensor is resolved if its rounding is below this share of it. That is stricter
/// than for a figure, since later levels multiply an entry's relative error.
const MAX_ENTRY_ROUNDING: f64 = 1e-12;
/// The most products that are taken with [`MAX_WORDS`]: 2^28 for a figure, and 2^23 for tensor
/// entries, which may never matter. They are budgets of time, below the general one because such a
/// product is slow.
const MAX_PRODUCTS: [f64; 2] = [MAX_JOINT_WORK / 256.0, MAX_JOINT_WORK / 8192.0];

/// The result of a noisy level, with its rounding allowed for.
pub struct LevelSums {
    /// They have classes exactly if the output tensor is within the limits.
    pub sums: ColumnSums,
    /// The output tensor, if the words that resolved the figures also resolved each of its entries.
    pub tensor: Option<Tensor>,
    /// The Paulis that an output can have.
    pub paulis: [Possible; 4],
}

/// The result with one number of words, before any allowance for rounding.
pub struct RawSums {
    pub column: Column<f64>,
    /// A bound on the error of each sum in `column`.
    pub rounding: f64,
    /// The output tensor, if it was summed. Its own `rounding` is zero if every entry is resolved.
    pub tensor: Option<Tensor>,
}

impl RawSums {
    /// From the probability `p` of each accepted error. `rounding` bounds the Euclidean norm of
    /// their errors, and an output can have only the `paulis` marked.
    pub fn of_errors(p: Vec<f64>, reject: f64, rounding: f64, paulis: [Possible; 4]) -> Self {
        let (pairs, in_all) = (p.len().ilog(4) as usize, rounding * (p.len() as f64).sqrt());
        let mut tensor = Tensor { pairs, p, may_have_underflowed: true, rounding: 0.0 };
        for index in 0..tensor.p.len() {
            if !tensor.is_within(index, paulis) {
                tensor.p[index] = 0.0;
            } else if rounding > MAX_ENTRY_ROUNDING * tensor.p[index] {
                tensor.rounding = in_all;
            }
        }
        let (tensor, accept) = tensor.normalized();
        let classes = tensor.mean_channel().0.map(|p| p * accept);
        let column = Column { accept, reject, undetected: tensor.error() * accept, classes };
        Self { column, rounding: in_all, tensor: Some(tensor) }
    }

    /// From the Fourier transform of the accepted outputs, in which each mean is off by at most so
    /// many `units` in the last place.
    pub fn of_means<const N: usize>(
        mut means: Vec<Fixed<N>>,
        units: f64,
        paulis: [Possible; 4],
    ) -> Self {
        let (reject, size) = ((Fixed::ONE - means[0]).to_probability(), means.len() as f64);
        par_walsh_hadamard(&mut means);
        let p = Threads::Pool.convert(&means, 0.0, |sum| sum.to_probability() / size);
        drop(means);
        // By Parseval's identity, the norm of the errors in `p` is at most the error of one mean.
        Self::of_errors(p, reject, Fixed::<N>::units(units), paulis)
    }

    /// The sums, with an allowance for their own rounding and for what they have `inherited` from
    /// the input tensor. Also returns whether they were resolved.
    fn sums(&self, possible: Column<Possible>, inherited: f64) -> (ColumnSums, bool) {
        let mut sums = ColumnSums {
            column: self.column,
            has_classes: self.tensor.is_some(),
            wrong: self.tensor.iter().map(|t| t.worst_marginal() * self.column.accept).collect(),
            survival: Vec::new(),
            exact: false,
        };
        let is_resolved = sums.allow_for_rounding(possible, self.rounding + inherited);
        (ColumnSums { exact: is_resolved && sums.has_classes, ..sums }, is_resolved)
    }

    fn has_every_entry(&self) -> bool {
        self.tensor.as_ref().is_some_and(|tensor| tensor.rounding == 0.0)
    }

    /// The output tensor. `inherited` bounds what the rounding of the input rows does to any sum.
    pub fn into_tensor(self, inherited: f64) -> Option<Tensor> {
        let inherited = 2.0 * inherited / self.column.accept;
        self.tensor.map(|tensor| Tensor { rounding: tensor.rounding + inherited, ..tensor })
    }

    /// Allows for rounding, with `inherited` as in [`Self::into_tensor`].
    pub fn finish(self, possible: Column<Possible>, inherited: f64) -> LevelSums {
        let (sums, is_whole) = (self.sums(possible, inherited).0, self.has_every_entry());
        let tensor = self.into_tensor(inherited).filter(|_| is_whole);
        LevelSums { sums, tensor, paulis: possible.classes }
    }
}

/// A level that can be summed with any number of words.
pub trait FixedPointLevel {
    fn with_words<const N: usize>(&self) -> Result<RawSums>;

    /// The products that one sum takes, and the pairs in its largest table.
    fn cost(&self) -> (f64, usize);

    /// The first result that `is_enough`, or else the most precise one that fits in memory and in
    /// `most_products`.
    fn with_enough_words(
        &self,
        most_products: f64,
        is_enough: impl Fn(&RawSums) -> bool,
    ) -> Result<RawSums> {
        let (products, pairs) = self.cost();
        let max_words_fit =
            products <= most_products && (8 * MAX_WORDS) << (2 * pairs) <= MAX_JOINT_BYTES;
        if let Some(enough) = Some(self.with_words::<2>()?).filter(&is_enough) {
            return Ok(enough);
        }
        let enough = Some(self.with_words::<4>()?).filter(|sums| !max_words_fit || is_enough(sums));
        enough.map_or_else(|| self.with_words::<MAX_WORDS>(), Ok)
    }

    /// With enough words for each figure that is `possible`, as far as the limits allow.
    fn for_figures(&self, possible: Column<Possible>) -> Result<RawSums> {
        self.with_enough_words(MAX_PRODUCTS[0], |raw| raw.sums(possible, 0.0).1)
    }

    /// The same for each entry of the tensor, since a later level may depend on the rarest of them.
    fn for_entries(&self) -> Result<RawSums> {
        self.with_enough_words(MAX_PRODUCTS[1], RawSums::has_every_entry)
    }
}
