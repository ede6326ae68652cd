//! The output tensor of a repetition code with perfect operations, by convolutions.
//!
//! Write a row's error as a pattern of bit flips and a pattern of phase flips. The checks pass
//! exactly if all rows have the same bit flips. The output has those, and the XOR of the rows'
//! phase flips. So for each pattern of bit flips the output is an n-fold XOR-convolution, taken by
//! repeated squaring.

use super::convolution::convolve;
use super::indexing::span;
use super::tensor::Tensor;
use crate::Result;
use crate::algebra::{I, X, Y, Z};
use crate::codes::Code;
use crate::control::Control;
use crate::models::column::Column;
use crate::parallel::Threads;
use crate::simd::Isa;

impl Tensor {
    /// The index of the Pauli with these flips and phases, as a repetition `code` sees them.
    fn by_flips_and_phases(&self, code: &Code) -> impl Fn(usize, usize) -> usize + use<> {
        let [flip, phase] = [X, Z].map(|pauli| {
            let images: Vec<usize> =
                (0..self.pairs).map(|c| code.orientation().image(pauli) << (2 * c)).collect();
            span(&images)
        });
        move |x: usize, z: usize| (flip[x] ^ phase[z]) as usize
    }

    /// The probability of each pattern of bit flips, as a repetition `code` sees them.
    pub fn flip_shares(&self, code: &Code) -> Vec<f64> {
        let (side, index) = (1 << self.pairs, self.by_flips_and_phases(code));
        (0..side).map(|x| (0..side).map(|z| self.p[index(x, z)]).sum()).collect()
    }

    /// The output tensor and the sums of a repetition `code` on rows with this tensor.
    pub fn through_repetition(
        &self,
        code: &Code,
        control: &Control,
    ) -> Result<(Self, Column<f64>)> {
        let side = 1 << self.pairs;
        let index = self.by_flips_and_phases(code);
        let line = |x: usize| (0..side).map(|z| self.p[index(x, z)]).collect::<Vec<f64>>();
        let power = |x: usize| {
            let one = line(x);
            Ok((0..code.n().ilog2()).rev().fold(one.clone(), |power, bit| {
                let square = convolve(&power, &power, Isa::best());
                if code.n() >> bit & 1 == 1 { convolve(&square, &one, Isa::best()) } else { square }
            }))
        };
        let lines: Vec<Vec<f64>> = Threads::Pool.try_map(0..side, control, power)?;

        let mut out = Self {
            pairs: self.pairs,
            p: vec![0.0; side * side],
            may_have_underflowed: self.may_underflow_in(code),
            rounding: self.rounding_in(code),
        };
        let mut classes = [0.0; 4];
        for (x, line) in lines.iter().enumerate() {
            for (z, &p) in line.iter().enumerate() {
                out.p[index(x, z)] = p;
                for (pauli, pairs) in
                    [(I, !(x | z) & (side - 1)), (X, x & !z), (Y, x & z), (Z, z & !x)]
                {
                    classes[pauli] += p * f64::from(pairs.count_ones());
                }
            }
        }
        // A grid fails if any later row's flips differ from the first row's.
        let shares = self.flip_shares(code);
        let differs = |x: usize| {
            let others: f64 = shares[..x].iter().chain(&shares[x + 1..]).sum();
            -shares[x] * ((code.n() - 1) as f64 * (-others.min(1.0)).ln_1p()).exp_m1()
        };
        let undetected: f64 = out.p[1..].iter().sum();
        let column = Column {
            accept: out.p[0] + undetected,
            reject: (0..side).map(differs).sum(),
            undetected,
            classes: code.orientation().push(classes.map(|sum| sum / self.pairs as f64)),
        };
        Ok((out.normalized().0, column))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::parse_code;
    use crate::noise::Channel;

    #[test]
    fn two_pairs_give_the_table_in_the_docs() -> Result<()> {
        let pair = Tensor::of_pair(&Channel::depolarizing(0.15)?);
        let (output, sums) =
            pair.through_repetition(&parse_code("[2,1,2]_Z")?, &Control::default())?;
        for (p, expected) in output.p.iter().zip([0.725, 0.005, 0.005, 0.085]) {
            assert!((p * sums.accept / expected - 1.0).abs() < 1e-14);
        }
        Ok(())
    }
}
