//! The tensor that a code delivers, by a positive sum over its stabilizers.

use super::indexing::{check_images, combine, shift, span};
use super::tensor::Tensor;
use crate::Result;
use crate::codes::Code;
use crate::control::Control;
use crate::limits::{MAX_JOINT_WORK, MAX_TENSOR_PAIRS};
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use std::borrow::Cow;

/// Rows are looked up together, in a table of at most 2^GROUP_BITS products.
const GROUP_BITS: usize = 16;
const INNER_BITS: usize = 8;

/// A few rows of the grid, and how the output's index and the stabilizers move their joint index.
struct Group<'a> {
    table: Cow<'a, [f64]>,
    inner: Vec<u32>,
    outer: Vec<usize>,
    checks: Vec<usize>,
}

impl Tensor {
    fn rows_per_group(&self) -> usize {
        (GROUP_BITS / (2 * self.pairs)).max(1)
    }

    /// Whether the output of `code` is within the limits on size and work.
    pub fn can_pass(&self, code: &Code) -> bool {
        let work = if code.is_repetition() {
            (3.0 * self.pairs as f64).exp2()
                * f64::from(code.n().ilog2() + code.n().count_ones() - 1)
        } else {
            (((code.n() + code.k()) * self.pairs) as f64).exp2()
                * code.n().div_ceil(self.rows_per_group()) as f64
        };
        self.pairs * code.k() <= MAX_TENSOR_PAIRS && work <= MAX_JOINT_WORK
    }

    /// The accepted output of `code`, for which [`Self::can_pass`] must hold, and the chance to
    /// accept. `inputs` has one tensor for all rows, or one for each.
    pub fn pass(inputs: &[&Self], code: &Code, control: &Control) -> Result<(Self, f64)> {
        if let ([input], true) = (inputs, code.is_repetition()) {
            return input.repeat(code, control).map(|(output, sums)| (output, sums.accept));
        }
        let (operators, width, k) = (code.operators(), inputs[0].pairs, code.k());
        let chances = |row: usize| &inputs[row % inputs.len()].p[..];
        let table = |rows: &[usize]| {
            let times = |table: Cow<[f64]>, &row: &usize| {
                table.iter().flat_map(|a| chances(row).iter().map(move |b| a * b)).collect()
            };
            rows[1..].iter().fold(Cow::Borrowed(chances(rows[0])), times)
        };
        // The two bits of an output's letter stand for its X and its Y.
        let output_images = |row: usize| -> Vec<usize> {
            let of_pair = |pair: usize| {
                let (x, z) =
                    (operators.logical_x[pair % k][row], operators.logical_z[pair % k][row]);
                [x, x ^ z].map(|letter| usize::from(letter) << shift(width, pair / k))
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
            Group {
                table: table(rows),
                inner: span(&outputs[..inner_bits]),
                outer: outputs[inner_bits..].to_vec(),
                checks: side_by_side(&|row| check_images(&operators.checks, width, row)),
            }
        };
        let groups: Vec<Group> = rows.chunks(inputs[0].rows_per_group()).map(group).collect();
        let mut p = vec![0.0; 1 << (2 * width * k)];
        (p.par_chunks_mut(1 << inner_bits).enumerate())
            .try_for_each(|(outer, sums)| dispatch!(Level::new(), _ => add_stabilizers(&groups, outer, sums, control)))?;
        let lossy = inputs.iter().any(|input| input.loses_in(code));
        // Rows that differ are single pairs, which have no rounding.
        Ok(Self { pairs: width * k, p, lossy, rounding: inputs[0].rounding_in(code) }.normalized())
    }
}

/// Adds to each of a run of outputs the errors that differ from its own by a stabilizer.
#[inline(always)]
fn add_stabilizers(
    groups: &[Group],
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
