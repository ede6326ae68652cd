//! Means over the parities of a noisy grid, in fixed point.
//!
//! The columns' faults are independent, and so are the rows' errors. So the expected sign of a
//! parity of the whole grid is a product: the faults' expected sign for each column, times a
//! Walsh-Hadamard coefficient of the input tensor for each row. The sum runs over the columns
//! recursively.

use super::indexing::shift;
use super::tensor::Tensor;
use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::algebra::walsh::par_walsh_hadamard;
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::models::faults::FixedSpectrum;
use crate::models::faults::strings::BLOCK_BITS;
use crate::parallel::{Threads, VALUES_PER_TASK};

/// Several rows are looked up together, in a table of at most 2^12 products. This affects only
/// speed.
const GROUP_BITS: usize = 12;

/// The transform of the input rows, arranged for sums over a grid's parities.
pub struct GridParities<'a, const N: usize> {
    /// Those of one column.
    faults: &'a Faults,
    /// The number of columns.
    width: usize,
    rows_per_group: usize,
    /// The product of the coefficients of a group of rows. If the last group is short, its missing
    /// rows have the index 0, whose coefficient is 1.
    table: Vec<Fixed<N>>,
    control: &'a Control,
}

/// A group of parities of one column.
struct ColumnParities<const N: usize> {
    /// The expected sign of each under the faults.
    means: Vec<Fixed<N>>,
    /// For each in turn, its part of the index of every group of rows.
    on_groups: Vec<u32>,
}

/// The generators of all parities, with the first output last, since it is the most significant
/// digit of a tensor's index.
pub fn in_tensor_order(faults: &Faults) -> Vec<Effect> {
    let mut generators = faults.generators();
    generators[faults.checks..].as_chunks_mut::<2>().0.reverse();
    generators
}

impl<'a, const N: usize> GridParities<'a, N> {
    pub fn new(input: &Tensor, faults: &'a Faults, control: &'a Control) -> Self {
        let (width, mut table) = (input.pairs, input.fixed());
        par_walsh_hadamard(&mut table);
        let rows_per_group = (GROUP_BITS / (2 * width)).clamp(1, faults.inputs.len());
        let row = table.len();
        for _ in 1..rows_per_group {
            let times = |&a: &Fixed<N>| table[..row].iter().map(move |&b| a.signed_times(b));
            table = table.iter().flat_map(times).collect();
        }
        Self { faults, width, rows_per_group, table, control }
    }

    /// A bound on the error of a mean, in units of the last place.
    pub fn rounding(&self) -> f64 {
        let of_row = 2.0 * (2.0 * self.width as f64).exp2() + 1.0;
        self.faults.inputs.len() as f64 * of_row
            + self.width as f64 * (FixedSpectrum::<N>::rounding(self.faults) + 2.0)
    }

    fn groups(&self) -> usize {
        self.faults.inputs.len().div_ceil(self.rows_per_group)
    }

    fn list(&self, generators: &[Effect], spectrum: &FixedSpectrum<N>) -> ColumnParities<N> {
        let (coset, mut on_groups) =
            (spectrum.on(generators, Effect::NONE), vec![0; self.groups()]);
        let blocks = 1 << generators.len().saturating_sub(BLOCK_BITS);
        for &generator in generators {
            let on_rows: Vec<usize> = self.faults.on_inputs(generator).collect();
            let join = |rows: &[usize]| {
                rows.iter().fold(0, |index, &bits| index << (2 * self.width) | bits as u32)
            };
            let image: Vec<u32> = on_rows.chunks(self.rows_per_group).map(join).collect();
            let moved = on_groups.iter().zip(image.iter().cycle()).map(|(own, bits)| own ^ bits);
            on_groups.extend(moved.collect::<Vec<_>>());
        }
        ColumnParities {
            means: (0..blocks).flat_map(|number| coset.block(number)).collect(),
            on_groups,
        }
    }

    /// The sum over every choice of one parity for each remaining column, out of the `count` from
    /// its entry in `starts`. `indices` holds the index of each group of rows so far, and has room
    /// for as many for each later column.
    fn sum(
        &self,
        parities: &ColumnParities<N>,
        starts: &[usize],
        count: usize,
        indices: &mut [u32],
    ) -> Fixed<N> {
        let groups = indices.len() / starts.len();
        let (own, deeper) = indices.split_at_mut(groups);
        let (at, mut sum) = (2 * (starts.len() - 1), Fixed::ZERO);
        let on_groups = parities.on_groups[starts[0] * groups..].chunks_exact(groups);
        for (&mean, on_groups) in parities.means[starts[0]..][..count].iter().zip(on_groups) {
            let indices = own.iter().zip(on_groups).map(|(index, bits)| index | bits << at);
            sum = sum
                + if starts.len() == 1 {
                    indices.fold(mean, |product, index| {
                        product.signed_times(self.table[index as usize])
                    })
                } else {
                    deeper.iter_mut().zip(indices).for_each(|(slot, index)| *slot = index);
                    mean.signed_times(self.sum(parities, &starts[1..], count, deeper))
                };
        }
        sum
    }

    /// The probability that the first `checks` of every column pass.
    pub fn passing(&self, checks: usize, spectrum: &FixedSpectrum<N>) -> Result<Fixed<N>> {
        let (parities, groups) =
            (self.list(&self.faults.generators()[..checks], spectrum), self.groups());
        let of_first_column = |(mean, on_groups): (&Fixed<N>, &[u32])| {
            let mut indices: Vec<u32> =
                on_groups.iter().map(|bits| bits << shift(self.width, 0)).collect();
            indices.resize(groups * (self.width - 1), 0);
            let others = self.sum(&parities, &vec![0; self.width - 1], 1 << checks, &mut indices);
            Ok(mean.signed_times(others))
        };
        let terms = parities.means.iter().zip(parities.on_groups.chunks(groups));
        let terms = Threads::Pool.try_map(terms, self.control, of_first_column)?;
        Ok(terms.into_iter().sum::<Fixed<N>>().halved(checks * self.width))
    }

    /// The Fourier transform of the accepted outputs: for each parity of the outputs, its expected
    /// sign times the probability to pass.
    pub fn of_outputs(&self, spectrum: &FixedSpectrum<N>) -> Result<Vec<Fixed<N>>> {
        let (checks, k, width) = (self.faults.checks, self.faults.outputs, self.width);
        let parities = self.list(&in_tensor_order(self.faults), spectrum);
        let mut means = vec![Fixed::ZERO; 1 << (2 * k * width)];
        // Each mean has 2^(checks * width) terms.
        let size = (VALUES_PER_TASK >> (checks * width)).max(1);
        Threads::Pool.try_map(
            means.chunks_mut(size).enumerate(),
            self.control,
            |(task, means)| {
                let (mut indices, mut starts) = (vec![0; width * self.groups()], vec![0; width]);
                for (outputs, mean) in (task * size..).zip(means) {
                    for (column, start) in starts.iter_mut().enumerate() {
                        *start = (outputs >> (k * shift(width, column)) & ((1 << (2 * k)) - 1))
                            << checks;
                    }
                    *mean = self
                        .sum(&parities, &starts, 1 << checks, &mut indices)
                        .halved(checks * width);
                }
                Ok(())
            },
        )?;
        Ok(means)
    }
}
