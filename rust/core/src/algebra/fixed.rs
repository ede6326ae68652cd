//! Fixed-point numbers of several 64-bit words, for sums whose terms cancel.
//!
//! Addition is exact, and a product is off by at most one unit in the last place. So the error of a
//! long sum is bounded by counting its products, however small the result is beside its terms.

use std::iter::Sum;
use std::ops::{Add, Neg, Sub};

/// A signed number of `N` words in two's complement, the least significant word first. It has 32
/// bits before the point and 64 N - 32 after it. Overflow wraps, so callers keep their sums below
/// 2^31.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fixed<const N: usize>([u64; N]);

impl<const N: usize> Fixed<N> {
    pub const ZERO: Self = Self([0; N]);
    pub const ONE: Self = {
        let mut words = [0; N];
        words[N - 1] = 1 << 32;
        Self(words)
    };
    pub const FRACTION_BITS: i32 = 64 * N as i32 - 32;

    /// The value of `count` units in the last place.
    pub fn units(count: f64) -> f64 {
        count * f64::from(-Self::FRACTION_BITS).exp2()
    }

    /// Rounds a probability down.
    pub fn from_probability(mut p: f64) -> Self {
        let mut words = [0; N];
        let mut scale = 32_f64.exp2();
        for word in words.iter_mut().rev() {
            p *= scale;
            *word = p as u64;
            p -= *word as f64;
            scale = 64_f64.exp2();
        }
        Self(words)
    }

    /// Makes the `rounded` values of a distribution `p` add up to exactly 1. The difference goes to
    /// the largest value, so that none becomes negative.
    pub fn complete(rounded: &mut [Self], p: &[f64]) {
        if let Some(likeliest) = (0..p.len()).max_by(|&a, &b| p[a].total_cmp(&p[b])) {
            rounded[likeliest] = rounded[likeliest] + Self::ONE - rounded.iter().copied().sum();
        }
    }

    /// The value, or zero if rounding has left it negative.
    pub fn to_probability(self) -> f64 {
        if self.is_negative() {
            return 0.0;
        }
        self.0.iter().fold(0.0, |below, &word| below / 64_f64.exp2() + word as f64) / 32_f64.exp2()
    }

    /// The value as a double, with its sign.
    pub fn to_signed(self) -> f64 {
        self.to_probability() - (-self).to_probability()
    }

    #[inline(always)]
    pub fn is_negative(self) -> bool {
        self.0[N - 1] >> 63 == 1
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        if self.is_negative() { -self } else { self }
    }

    /// The product of two non-negative numbers, low by at most one in the last place.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        // After each row of the long multiplication, its lowest word is final and moves out.
        let (mut high, mut below) = ([0_u64; N], 0);
        for a in self.0 {
            let mut carry = 0;
            for j in 0..N {
                let sum = u128::from(a) * u128::from(other.0[j]) + u128::from(high[j]) + carry;
                *(if j == 0 { &mut below } else { &mut high[j - 1] }) = sum as u64;
                carry = sum >> 64;
            }
            high[N - 1] = carry as u64;
        }
        Self(std::array::from_fn(|j| {
            high[j] << 32 | if j == 0 { below } else { high[j - 1] } >> 32
        }))
    }

    /// The product of any two numbers.
    #[inline(always)]
    pub fn signed_times(self, other: Self) -> Self {
        let size = self.abs().times(other.abs());
        if self.is_negative() == other.is_negative() { size } else { -size }
    }

    /// A non-negative number to a positive power.
    #[inline(always)]
    pub fn power(self, exponent: usize) -> Self {
        (0..exponent.ilog2()).rev().fold(self, |power, bit| {
            let square = power.times(power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    /// The powers from 0 to `most`. The number may be negative.
    pub fn powers(self, most: usize) -> Vec<Self> {
        let next = |power: &Self| Some(power.signed_times(self));
        std::iter::successors(Some(Self::ONE), next).take(most + 1).collect()
    }

    /// Divides by 2^`bits`, for `bits` from 1 to 63.
    pub fn halved(self, bits: usize) -> Self {
        let sign = if self.is_negative() { u64::MAX } else { 0 };
        Self(std::array::from_fn(|j| {
            self.0[j] >> bits | self.0.get(j + 1).unwrap_or(&sign) << (64 - bits)
        }))
    }

    /// The value times 2^`scale`, rounded down, modulo 2^128.
    pub fn window(self, scale: i32) -> u128 {
        let low = (Self::FRACTION_BITS - scale) as usize;
        let sign = if self.is_negative() { u64::MAX } else { 0 };
        let word = |j: usize| u128::from(*self.0.get(low / 64 + j).unwrap_or(&sign));
        (word(0) | word(1) << 64) >> (low % 64) | (word(2) << 64) << (64 - low % 64)
    }

    #[inline(always)]
    fn add_with_carry(self, other: [u64; N], mut carry: u128) -> Self {
        Self(std::array::from_fn(|j| {
            let sum = u128::from(self.0[j]) + u128::from(other[j]) + carry;
            carry = sum >> 64;
            sum as u64
        }))
    }
}

impl<const N: usize> Add for Fixed<N> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.add_with_carry(other.0, 0)
    }
}

impl<const N: usize> Sum for Fixed<N> {
    #[inline(always)]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl<const N: usize> Sub for Fixed<N> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.add_with_carry(other.0.map(|word| !word), 1)
    }
}

impl<const N: usize> Neg for Fixed<N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_of_squares_keeps_its_small_part() {
        let [half, tiny] = [0.5, 1e-70].map(Fixed::<6>::from_probability);
        let gap = (half + tiny).power(2) - (half - tiny).power(2);
        assert!((gap.to_probability() / 2e-70 - 1.0).abs() < 1e-15);
        assert_eq!((-half).halved(3).abs().to_probability(), 0.0625);
    }
}
