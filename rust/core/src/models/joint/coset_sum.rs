//! The output tensor of any code with perfect operations. No term is negative.
//!
//! The grid errors that pass and leave a given error on the outputs form a coset of the grid's
//! stabilizer group. So each entry is a sum, over that coset, of a product of one probability for
//! each row.

use super::indexing::{check_images, combine, shift, span};
use super::tensor::Tensor;
use crate::Result;
use crate::codes::Code;
use crate::control::Control;
use crate::parallel::Threads;
use crate::simd::dispatch;
use fearless_simd::Level;
use std::borrow::Cow;

/// Several rows are looked up together, in a table of at most 2^16 products. This saves
/// multiplications, and so also enters the limit on work.
const GROUP_BITS: usize = 16;
/// The innermost loop runs over 2^8 output entries. This affects only speed.
const INNER_BITS: usize = 8;

/// A few rows of the grid, which share one index.
struct RowGroup<'a> {
    /// The probability of each error on these rows.
    table: Cow<'a, [f64]>,
    /// The index of a coset's first member, for each value of the low bits of the output's index.
    inner: Vec<u32>,
    /// What each higher bit of the output's index does to that index.
    outer: Vec<usize>,
    /// What each generator of the grid's stabilizers does to it.
    checks: Vec<usize>,
}

/// How many rows of `width` pairs share one table of products.
pub fn rows_per_group(width: usize) -> usize {
    (GROUP_BITS / (2 * width)).max(1)
}

impl Tensor {
    /// The accepted output of `code`, and the probability to accept. `inputs` has one tensor for
    /// all rows, or one for each. The caller checks the limits on size and work.
    pub fn through_code(inputs: &[&Self], code: &Code, control: &Control) -> Result<(Self, f64)> {
        if let ([input], true) = (inputs, code.is_repetition()) {
            return input
                .through_repetition(code, control)
                .map(|(output, sums)| (output, sums.accept));
        }
        let (operators, width, k) = (code.operators(), inputs[0].pairs, code.k());
        let probabilities = |row: usize| &inputs[row % inputs.len()].p[..];
        let table = |rows: &[usize]| {
            let times = |table: Cow<[f64]>, &row: &usize| {
                table.iter().flat_map(|a| probabilities(row).iter().map(move |b| a * b)).collect()
            };
            rows[1..].iter().fold(Cow::Borrowed(probabilities(rows[0])), times)
        };
        // The two bits of an output's Pauli stand for its X and its Y.
        let output_images = |row: usize| -> Vec<usize> {
            let of_pair = |pair: usize| {
                let (x, z) =
                    (operators.logical_x[pair % k][row], operators.logical_z[pair % k][row]);
                [x, x ^ z].map(|pauli| usize::from(pauli) << shift(width, pair / k))
            };
            (0..width * k).rev().flat_map(of_pair).collect()
        };
        let inner_bits = INNER_BITS.min(2 * width * k);
        let rows: Vec<usize> = (0..code.n()).collect();
        let group = |rows: &[usize]| {
            let side_by_side = |images: &dyn Fn(usize) -> Vec<usize>| {
                let join = |a: Vec<usize>, b: Vec<usize>| {
                    a.iter().zip(b).map(|(a, b)| a << (2 * width) | b).collect()
                };
                rows.iter().map(|&row| images(row)).reduce(join).unwrap_or_default()
            };
            let outputs = side_by_side(&output_images);
            RowGroup {
                table: table(rows),
                inner: span(&outputs[..inner_bits]),
                outer: outputs[inner_bits..].to_vec(),
                checks: side_by_side(&|row| check_images(&operators.checks, width, row)),
            }
        };
        let groups: Vec<RowGroup> = rows.chunks(rows_per_group(width)).map(group).collect();
        let mut p = vec![0.0; 1 << (2 * width * k)];
        Threads::Pool.try_map(p.chunks_mut(1 << inner_bits).enumerate(), control, |(outer, sums)| {
            dispatch!(Level::new(), _ => add_stabilizers(&groups, outer, sums, control))
        })?;
        let may_have_underflowed = inputs.iter().any(|input| input.may_underflow_in(code));
        // Rows that differ are single pairs, which have no rounding.
        let rounding = inputs[0].rounding_in(code);
        Ok(Self { pairs: width * k, p, may_have_underflowed, rounding }.normalized())
    }
}

/// Adds up the coset of each output entry in `sums`, which are those whose high bits are `outer`.
#[inline(always)]
fn add_stabilizers(
    groups: &[RowGroup],
    outer: usize,
    sums: &mut [f64],
    control: &Control,
) -> Result<()> {
    let mut bases: Vec<usize> = groups.iter().map(|g| combine(&g.outer, outer)).collect();
    let mut products = vec![0.0; sums.len()];
    for step in 0..1_usize << groups[0].checks.len() {
        control.check()?;
        products.fill(1.0);
        for (group, base) in groups.iter().zip(&mut bases) {
            if step > 0 {
                *base ^= group.checks[step.trailing_zeros() as usize];
            }
            let (base, last) = (*base, group.table.len() - 1);
            let table = &group.table[..=last];
            for (product, &inner) in products.iter_mut().zip(&group.inner) {
                *product *= table[(base ^ inner as usize) & last];
            }
        }
        sums.iter_mut().zip(&products).for_each(|(sum, product)| *sum += product);
    }
    Ok(())
}
