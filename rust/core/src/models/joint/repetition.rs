//! The tensor that a repetition code delivers, by convolutions.

use super::convolution::convolve;
use super::indexing::span;
use super::tensor::Tensor;
use crate::Result;
use crate::algebra::{I, X, Y, Z};
use crate::codes::Code;
use crate::control::Control;
use crate::models::column::Column;
use crate::simd::Isa;
use rayon::prelude::*;

impl Tensor {
    /// The index of the Pauli with these flips and phases, as a repetition `code` sees them.
    fn by_flips_and_phases(&self, code: &Code) -> impl Fn(usize, usize) -> usize + use<> {
        let [flip, phase] = [X, Z].map(|letter| {
            let images: Vec<usize> =
                (0..self.pairs).map(|c| code.orientation().image(letter) << (2 * c)).collect();
            span(&images)
        });
        move |x: usize, z: usize| (flip[x] ^ phase[z]) as usize
    }

    /// The chance of each pattern of flips, as a repetition `code` sees them.
    pub fn flip_shares(&self, code: &Code) -> Vec<f64> {
        let (side, index) = (1 << self.pairs, self.by_flips_and_phases(code));
        (0..side).map(|x| (0..side).map(|z| self.p[index(x, z)]).sum()).collect()
    }

    /// The output and sums of a repetition code. All rows must have the same flips, and the
    /// output's phases are the XOR of theirs.
    pub fn repeat(&self, code: &Code, control: &Control) -> Result<(Self, Column<f64>)> {
        let side = 1 << self.pairs;
        let index = self.by_flips_and_phases(code);
        let line = |x: usize| (0..side).map(|z| self.p[index(x, z)]).collect::<Vec<f64>>();
        let power = |x: usize| {
            control.check()?;
            let one = line(x);
            Ok((0..code.n().ilog2()).rev().fold(one.clone(), |power, bit| {
                let square = convolve(&power, &power, Isa::best());
                if code.n() >> bit & 1 == 1 { convolve(&square, &one, Isa::best()) } else { square }
            }))
        };
        let lines: Vec<Vec<f64>> = (0..side).into_par_iter().map(power).collect::<Result<_>>()?;

        let mut out = Self {
            pairs: self.pairs,
            p: vec![0.0; side * side],
            lossy: self.loses_in(code),
            rounding: self.rounding_in(code),
        };
        let mut classes = [0.0; 4];
        for (x, line) in lines.iter().enumerate() {
            for (z, &p) in line.iter().enumerate() {
                out.p[index(x, z)] = p;
                for (letter, pairs) in
                    [(I, !(x | z) & (side - 1)), (X, x & !z), (Y, x & z), (Z, z & !x)]
                {
                    classes[letter] += p * f64::from(pairs.count_ones());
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
