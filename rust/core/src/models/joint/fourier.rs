//! A level's probabilities with perfect operations, from its input tensor alone.
//!
//! Acceptance is the mean, over the grid's stabilizers, of a product of one Walsh-Hadamard
//! coefficient for each row. The probability of a harmless error is the sum of the rows' own
//! probabilities over the same group ("Sums over the stabilizers" in `docs/proofs.md`). Their
//! difference cancels almost completely, so the sums are in fixed point, with more words until
//! every result is far above the rounding. That takes from 160 to 928 bits after the point.

use super::indexing::{check_images, combine, shift, span};
use super::tensor::Tensor;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::algebra::walsh::by_commutation;
use crate::codes::{Code, Kind, Operators, Paulis};
use crate::control::Control;
use crate::limits::{MAX_JOINT_BYTES, MAX_JOINT_WORK, SMALLEST_ERROR};
use crate::models::column::Column;
use crate::parallel::Threads;
use crate::simd::Possible;
use std::collections::BTreeMap;

/// Rounding reaches 2^40 units in the last place (4096 rows, 2^24 terms), and a result must be 2^36
/// times that to be accurate to 1.5e-11.
const GUARD_BITS: i32 = 76;
/// A thread takes 2^10 terms at a time. This affects only speed.
const INNER_BITS: usize = 10;

/// The level's sums. If they include the classes, also the greatest probability, over the outputs,
/// to accept with that output wrong.
pub type SumsAndWorst = (Column<f64>, Option<f64>);

/// The sums of `code` on rows with the tensor `input`, of which only the `possible` ones can be
/// above zero. Nothing, if the precision that they need does not fit in memory. The classes are
/// left out if they would take too long.
pub fn sums(
    input: &Tensor,
    code: &Code,
    possible: &Column<Possible>,
    wants_classes: bool,
    control: &Control,
) -> Result<Option<SumsAndWorst>> {
    let operators = code.operators();
    let sum = StabilizerSum { input, code, operators, possible, wants_classes, control };
    let mut best = None;
    if !sum.with_words::<3>(&mut best)? && !sum.with_words::<6>(&mut best)? {
        sum.with_words::<15>(&mut best)?;
    }
    Ok(best)
}

/// The arguments of [`sums`].
struct StabilizerSum<'a> {
    input: &'a Tensor,
    code: &'a Code,
    operators: Operators,
    possible: &'a Column<Possible>,
    wants_classes: bool,
    control: &'a Control,
}

/// Rows on which every operator acts alike, so that they contribute a power of one factor.
struct Factor {
    /// The row's index for each product of the first generators.
    inner: Vec<u32>,
    /// What each further generator does to that index.
    outer: Vec<usize>,
    /// What the logical operator does to it.
    offset: usize,
    /// The number of such rows.
    rows: usize,
}

impl StabilizerSum<'_> {
    /// The number of generators of the grid's stabilizer group.
    fn bits(&self) -> usize {
        self.operators.checks.len() * self.input.pairs
    }

    /// Stores in `best` what `N` words resolve, and returns whether more words would be of no use.
    fn with_words<const N: usize>(&self, best: &mut Option<SumsAndWorst>) -> Result<bool> {
        let classes_fit =
            self.wants_classes && self.class_work() * (N * N) as f64 <= MAX_JOINT_WORK / 4.0;
        if self.input.p.len() * 8 * (N + 1) > MAX_JOINT_BYTES || (best.is_some() && !classes_fit) {
            return Ok(true);
        }
        let smallest = f64::from(GUARD_BITS - Fixed::<N>::FRACTION_BITS).exp2();
        let last = smallest < self.input.least_probability(self.code.n()).max(SMALLEST_ERROR);
        let mut resolved = true;
        let read = |value: Fixed<N>, possible: Possible, resolved: &mut bool| {
            let p = value.to_probability();
            *resolved &= !possible.0 || p >= smallest || last;
            if possible.0 && p >= smallest { p } else { 0.0 }
        };

        let mut table: Vec<Fixed<N>> =
            Threads::Pool.convert(&self.input.p, Fixed::ZERO, Fixed::from_probability);
        let harmless = self.sum(&table, None)?;
        by_commutation(&mut table);
        let accept = self.sum(&table, None)?.halved(self.bits());
        // The rounded probabilities of a row may add up to slightly less than 1.
        let total = table[0].power(self.code.n());
        let mut column = Column {
            accept: read(accept, self.possible.accept, &mut resolved),
            reject: read(total - accept, self.possible.reject, &mut resolved),
            undetected: read(accept - harmless, self.possible.undetected, &mut resolved),
            classes: [0.0; 4],
        };
        if !resolved {
            return Ok(false);
        }
        let mut worst = None;
        if classes_fit {
            let (classes, count, most) = self.classes(&table, accept)?;
            worst = Some(most);
            column.classes = std::array::from_fn(|c| {
                read(classes[c], self.possible.classes[c], &mut resolved) / count
            });
        }
        *best = Some((column, worst.filter(|_| resolved)));
        Ok(resolved)
    }

    /// The outputs of a family code are all alike, so one stands for them.
    fn distinct_outputs(&self) -> usize {
        if matches!(self.code.kind(), Kind::Family(_)) { 1 } else { self.code.k() }
    }

    /// An estimate of the products that the classes take. The rows of a family code share a few
    /// factors, which are counted as 10 products.
    fn class_work(&self) -> f64 {
        let (n, outputs) = (self.code.n(), self.distinct_outputs());
        let products = if outputs < self.code.k() { n.min(10) } else { n };
        (3 * self.input.pairs * outputs * products) as f64 * (self.bits() as f64).exp2()
    }

    /// Four times the classes, added up over some outputs; the number to divide them by; and the
    /// greatest probability to accept with one output wrong.
    fn classes<const N: usize>(
        &self,
        table: &[Fixed<N>],
        accept: Fixed<N>,
    ) -> Result<([Fixed<N>; 4], f64, f64)> {
        let (mut classes, mut worst) = ([Fixed::ZERO; 4], 0.0_f64);
        for j in 0..self.distinct_outputs() {
            let (x, z) = (&self.operators.logical_x[j], &self.operators.logical_z[j]);
            let y: Paulis = x.iter().zip(z).map(|(x, z)| x ^ z).collect();
            for column in 0..self.input.pairs {
                let mut own = [accept; 4];
                for (sum, logical) in own[1..].iter_mut().zip([x, &y, z]) {
                    *sum = self.sum(table, Some((logical, column)))?.halved(self.bits());
                }
                by_commutation(&mut own);
                worst = worst.max((own[1] + own[2] + own[3]).to_probability() / 4.0);
                classes = std::array::from_fn(|c| classes[c] + own[c]);
            }
        }
        Ok((classes, (4 * self.input.pairs * self.distinct_outputs()) as f64, worst))
    }

    /// The sum, over the grid's stabilizers times a logical operator on one column, of the
    /// product over rows of `table`.
    fn sum<const N: usize>(
        &self,
        table: &[Fixed<N>],
        logical: Option<(&Paulis, usize)>,
    ) -> Result<Fixed<N>> {
        let (width, inner_bits) = (self.input.pairs, self.bits().min(INNER_BITS));
        let mut repeats = BTreeMap::new();
        for row in 0..self.code.n() {
            let offset = logical
                .map_or(0, |(paulis, column)| usize::from(paulis[row]) << shift(width, column));
            *repeats
                .entry((check_images(&self.operators.checks, width, row), offset))
                .or_insert(0) += 1;
        }
        let factors: Vec<Factor> = (repeats.into_iter())
            .map(|((images, offset), rows)| Factor {
                inner: span(&images[..inner_bits]),
                outer: images[inner_bits..].to_vec(),
                offset,
                rows,
            })
            .collect();
        let block = |outer: usize| {
            let bases: Vec<usize> =
                factors.iter().map(|f| f.offset ^ combine(&f.outer, outer)).collect();
            let term = |inner: usize| {
                let (mut product, mut negative) = (None::<Fixed<N>>, false);
                for (factor, base) in factors.iter().zip(&bases) {
                    let value = table[base ^ factor.inner[inner] as usize];
                    negative ^= value.is_negative() && factor.rows % 2 == 1;
                    let power = value.abs().power(factor.rows);
                    product = Some(product.map_or(power, |p| p.times(power)));
                    if product == Some(Fixed::ZERO) {
                        break;
                    }
                }
                product.map_or(Fixed::ZERO, |p| if negative { -p } else { p })
            };
            Ok((0..1 << inner_bits).fold(Fixed::ZERO, |sum, inner| sum + term(inner)))
        };
        let blocks = 0..1_usize << (self.bits() - inner_bits);
        Ok(Threads::Pool.try_map(blocks, self.control, block)?.into_iter().sum())
    }
}
