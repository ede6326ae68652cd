//! A level's probabilities from its input tensor alone.
//!
//! Acceptance is the mean, over the grid's stabilizers, of a product of Walsh-Hadamard
//! coefficients. Those sums cancel almost completely, so they run in fixed point, with more words
//! until every result stands clear of the rounding.

use super::indexing::{check_images, combine, shift, span};
use super::tensor::Tensor;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::algebra::walsh::by_commutation;
use crate::codes::{Code, Kind, Letters, Operators};
use crate::control::Control;
use crate::limits::{MAX_JOINT_BYTES, MAX_JOINT_WORK, SMALLEST_ERROR};
use crate::models::column::Column;
use crate::simd::Possible;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Rounding reaches 2^40 units in the last place (4096 rows, 2^24 terms), and a result must be
/// 2^36 times larger than that.
const GUARD_BITS: i32 = 76;
const INNER_BITS: usize = 10;

/// The level's sums, and if they include the classes, the most that is accepted with one output wrong.
pub type Sums = (Column<f64>, Option<f64>);

/// Nothing, if the precision that the level needs does not fit in memory.
pub fn sums(
    input: &Tensor,
    code: &Code,
    possible: &Column<Possible>,
    wants_classes: bool,
    control: &Control,
) -> Result<Option<Sums>> {
    let level =
        Level { input, code, operators: code.operators(), possible, wants_classes, control };
    let mut best = None;
    for attempt in [Level::attempt::<3>, Level::attempt::<6>, Level::attempt::<15>] {
        if attempt(&level, &mut best)? {
            break;
        }
    }
    Ok(best)
}

struct Level<'a> {
    input: &'a Tensor,
    code: &'a Code,
    operators: Operators,
    possible: &'a Column<Possible>,
    wants_classes: bool,
    control: &'a Control,
}

/// Rows on which every operator agrees share one factor of the product.
struct Factor {
    inner: Vec<u32>,
    outer: Vec<usize>,
    offset: usize,
    rows: usize,
}

impl Level<'_> {
    fn bits(&self) -> usize {
        self.operators.checks.len() * self.input.pairs
    }

    /// Stores what `N` words resolve, and says whether more words would be of no use.
    fn attempt<const N: usize>(&self, best: &mut Option<Sums>) -> Result<bool> {
        let classes_fit =
            self.wants_classes && self.class_work() * (N * N) as f64 <= MAX_JOINT_WORK / 4.0;
        if self.input.p.len() * 8 * (N + 1) > MAX_JOINT_BYTES || (best.is_some() && !classes_fit) {
            return Ok(true);
        }
        let smallest = f64::from(GUARD_BITS - Fixed::<N>::FRACTION_BITS).exp2();
        let last = smallest < self.input.least_chance(self.code.n()).max(SMALLEST_ERROR);
        let mut resolved = true;
        let read = |value: Fixed<N>, possible: Possible, resolved: &mut bool| {
            let p = value.to_probability();
            *resolved &= !possible.0 || p >= smallest || last;
            if possible.0 && p >= smallest { p } else { 0.0 }
        };

        let mut table: Vec<Fixed<N>> =
            self.input.p.par_iter().map(|&p| Fixed::from_probability(p)).collect();
        let harmless = self.sum(&table, None)?;
        by_commutation(&mut table);
        let accept = self.sum(&table, None)?.halved(self.bits());
        let mut column = Column {
            accept: read(accept, self.possible.accept, &mut resolved),
            reject: read(
                table[0].power(self.code.n()) - accept,
                self.possible.reject,
                &mut resolved,
            ),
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

    /// About how many products the classes take.
    fn class_work(&self) -> f64 {
        let products = self.code.n().min(if self.distinct_outputs() < self.code.k() {
            10
        } else {
            usize::MAX
        });
        (3 * self.input.pairs * self.distinct_outputs() * products) as f64
            * (self.bits() as f64).exp2()
    }

    /// The classes, summed over a number of outputs, four times that number, and the worst
    /// output's errors.
    fn classes<const N: usize>(
        &self,
        table: &[Fixed<N>],
        accept: Fixed<N>,
    ) -> Result<([Fixed<N>; 4], f64, f64)> {
        let (mut classes, mut worst) = ([Fixed::ZERO; 4], 0.0_f64);
        for j in 0..self.distinct_outputs() {
            let (x, z) = (&self.operators.logical_x[j], &self.operators.logical_z[j]);
            let y: Letters = x.iter().zip(z).map(|(x, z)| x ^ z).collect();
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
        logical: Option<(&Letters, usize)>,
    ) -> Result<Fixed<N>> {
        let (width, inner_bits) = (self.input.pairs, self.bits().min(INNER_BITS));
        let mut alike = BTreeMap::new();
        for row in 0..self.code.n() {
            let offset = logical
                .map_or(0, |(letters, column)| usize::from(letters[row]) << shift(width, column));
            *alike
                .entry((check_images(&self.operators.checks, width, row), offset))
                .or_insert(0) += 1;
        }
        let factors: Vec<Factor> = (alike.into_iter())
            .map(|((images, offset), rows)| Factor {
                inner: span(&images[..inner_bits]),
                outer: images[inner_bits..].to_vec(),
                offset,
                rows,
            })
            .collect();
        let block = |outer: usize| {
            self.control.check()?;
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
        let blocks = (0..1_usize << (self.bits() - inner_bits)).into_par_iter();
        blocks.map(block).try_reduce(|| Fixed::ZERO, |a, b| Ok(a + b))
    }
}
