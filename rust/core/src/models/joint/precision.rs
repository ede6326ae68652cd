//! What a level with faults gives, with as many words as its figures need.

use super::tensor::Tensor;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::algebra::walsh::par_walsh_hadamard;
use crate::limits::{MAX_JOINT_BYTES, MAX_JOINT_WORK};
use crate::models::column::Column;
use crate::models::stage::Stage;
use crate::models::sums::ColumnSums;
use crate::simd::Possible;
use rayon::prelude::*;

/// The words that hold any figure down to the smallest error.
const MOST_WORDS: usize = 15;
/// An entry is resolved if its rounding is below this share of it, which later levels multiply.
const ENTRY_RESOLVED: f64 = 1e-12;
/// The most products with [`MOST_WORDS`] for a figure, and for an entry that may never matter.
const MOST_PRODUCTS: [f64; 2] = [MAX_JOINT_WORK / 256.0, MAX_JOINT_WORK / 8192.0];

pub struct Delivered {
    /// They have classes just if the tensor is within the limits.
    pub sums: ColumnSums,
    /// Nothing, unless these words were also enough for its every entry.
    pub tensor: Option<Tensor>,
    /// The letters that an output can have.
    pub letters: [Possible; 4],
}

/// What one number of words gives, before any allowance for rounding.
pub struct Unsettled {
    pub column: Column<f64>,
    pub rounding: f64,
    /// Its own `rounding` is zero if every entry is resolved.
    pub tensor: Option<Tensor>,
}

impl Unsettled {
    /// From the chance of each accepted error. `rounding` is at least the root of the sum of their
    /// squared errors.
    pub fn of_errors(p: Vec<f64>, reject: f64, rounding: f64, letters: [Possible; 4]) -> Self {
        let (pairs, in_all) = (p.len().ilog(4) as usize, rounding * (p.len() as f64).sqrt());
        let mut tensor = Tensor { pairs, p, lossy: true, rounding: 0.0 };
        for index in 0..tensor.p.len() {
            if !tensor.is_within(index, letters) {
                tensor.p[index] = 0.0;
            } else if rounding > ENTRY_RESOLVED * tensor.p[index] {
                tensor.rounding = in_all;
            }
        }
        let (tensor, accept) = tensor.normalized();
        let classes = tensor.mean_channel().0.map(|p| p * accept);
        let column = Column { accept, reject, undetected: tensor.error() * accept, classes };
        Self { column, rounding: in_all, tensor: Some(tensor) }
    }

    /// From the `means` of the outputs' parities, each off by at most so many `units`.
    pub fn of_means<const N: usize>(
        mut means: Vec<Fixed<N>>,
        units: f64,
        letters: [Possible; 4],
    ) -> Self {
        let (reject, size) = ((Fixed::ONE - means[0]).to_probability(), means.len() as f64);
        par_walsh_hadamard(&mut means);
        let p = means.into_par_iter().map(|sum| sum.to_probability() / size).collect();
        // By Parseval's identity.
        Self::of_errors(p, reject, Fixed::<N>::units(units), letters)
    }

    /// With an allowance for its own rounding and what it has `inherited`, and whether none was needed.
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

    /// `inherited` is the rounding that the rows bring.
    pub fn into_tensor(self, inherited: f64) -> Option<Tensor> {
        let inherited = 2.0 * inherited / self.column.accept;
        self.tensor.map(|tensor| Tensor { rounding: tensor.rounding + inherited, ..tensor })
    }

    pub fn settled(self, possible: Column<Possible>, inherited: f64) -> Delivered {
        let (sums, is_whole) = (self.sums(possible, inherited).0, self.has_every_entry());
        let tensor = self.into_tensor(inherited).filter(|_| is_whole);
        Delivered { sums, tensor, letters: possible.classes }
    }
}

/// A level whose sums cancel, so that they can be taken with more and more words.
pub trait Cancelling {
    fn attempt<const N: usize>(&self) -> Result<Unsettled>;

    /// The products that an attempt takes, and the pairs in its largest tensor.
    fn cost(&self) -> (f64, usize);

    fn until(
        &self,
        most_products: f64,
        is_enough: impl Fn(&Unsettled) -> bool,
    ) -> Result<Unsettled> {
        let (products, pairs) = self.cost();
        let most_fit =
            products <= most_products && (8 * MOST_WORDS) << (2 * pairs) <= MAX_JOINT_BYTES;
        if let Some(enough) = Some(self.attempt::<2>()?).filter(&is_enough) {
            return Ok(enough);
        }
        let enough = Some(self.attempt::<4>()?).filter(|sums| !most_fit || is_enough(sums));
        enough.map_or_else(|| self.attempt::<MOST_WORDS>(), Ok)
    }

    /// With enough words for each figure that is `possible`, as far as the limits allow.
    fn for_figures(&self, possible: Column<Possible>) -> Result<Unsettled> {
        self.until(MOST_PRODUCTS[0], |unsettled| unsettled.sums(possible, 0.0).1)
    }

    /// The same for each entry of the tensor, any of which a later level may rest on.
    fn for_entries(&self) -> Result<Unsettled> {
        self.until(MOST_PRODUCTS[1], Unsettled::has_every_entry)
    }
}

/// Those of a sum over every parity of a grid.
pub fn products(stage: &Stage, width: usize) -> f64 {
    let (n, k) = (stage.code().n(), stage.code().k());
    (((n + k) * width) as f64).exp2() * (n - 1) as f64
}
