//! Vector instructions that are chosen at run time, and the number types of the noise formulas.
//!
//! No kernel fuses a multiplication with an addition, so every instruction set rounds in the same
//! way.

use crate::Result;
use crate::error::choose;
use fearless_simd::{Level, Simd, f64x8, prelude::*};
use std::ops::{Add, Div, Mul};

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Isa {
    Scalar,
    Vector(Level),
}

impl Isa {
    /// The fastest that this processor has.
    pub fn best() -> Self {
        Self::Vector(Level::new())
    }

    /// Every instruction set that runs here, with its name, from the slowest to the fastest.
    pub fn available() -> Vec<(&'static str, Self)> {
        let mut all = vec![("scalar", Self::Scalar)];
        let level = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            all.extend((level.as_avx2()).map(|s| ("avx2", Self::Vector(Level::Avx2(s)))));
            all.extend((level.as_avx512()).map(|s| ("avx512", Self::Vector(Level::Avx512(s)))));
        }
        if all.len() == 1 {
            let name = if cfg!(target_arch = "aarch64") { "neon" } else { "baseline" };
            all.push((name, Self::Vector(level)));
        }
        all
    }

    pub fn named(name: &str) -> Result<Self> {
        choose("instruction set", name, &Self::available())
    }
}

/// Evaluates `$work` in a copy that is compiled for the best instruction set of `$level`, with
/// `$simd` as its token. On x86-64 there are three copies: AVX-512, AVX2 and the baseline. The macro
/// of `fearless_simd` adds a fourth for SSE4.2, which few processors now need, and which takes the
/// longest to compile.
macro_rules! dispatch {
    (@with $token:ident, $simd:pat => $work:expr) => {{
        let $simd = $token;
        fearless_simd::Simd::vectorize($token, #[inline(always)] || $work)
    }};
    ($level:expr, $simd:pat => $work:expr) => {{
        let level: fearless_simd::Level = $level;
        #[cfg(target_arch = "x86_64")]
        let result = match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            (Some(token), ..) => $crate::simd::dispatch!(@with token, $simd => $work),
            (_, Some(token), _) => $crate::simd::dispatch!(@with token, $simd => $work),
            (.., Some(token)) => $crate::simd::dispatch!(@with token, $simd => $work),
            _ => unreachable!("every x86-64 processor has SSE2"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $work);
        result
    }};
}
pub(crate) use dispatch;

/// The doubles in one vector. Eight fill an AVX-512 register, and narrower sets use several
/// registers.
pub const LANES: usize = 8;
pub type Lanes<S> = f64x8<S>;

/// A number type for probabilities. A formula that is written over it runs on doubles, on vectors
/// of doubles, and on [`Possible`]. There is no subtraction, so no digits are lost to cancellation.
pub trait Weight: Copy + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    /// `value` in the type of `self`. A vector needs `self` to know its instruction set.
    fn constant(self, value: f64) -> Self;
    /// Whether `self` is so small that adding it would leave `sum` unchanged.
    fn is_negligible_beside(self, sum: Self) -> bool;
}

/// A term of at most this part of a sum is below half a unit in the sum's last place, so it rounds
/// away.
const UNDER_HALF_ULP: f64 = f64::EPSILON / 8.0;

impl Weight for f64 {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn is_negligible_beside(self, sum: Self) -> bool {
        self <= sum * UNDER_HALF_ULP
    }
}

impl<S: Simd> Weight for Lanes<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn is_negligible_beside(self, sum: Self) -> bool {
        self.simd_le(sum * UNDER_HALF_ULP).all_true()
    }
}

/// Whether a probability is positive. Running a formula on these Booleans tells an exact zero from
/// a number that has underflowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Possible(pub bool);

impl Add for Possible {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 || other.0)
    }
}

impl Mul for Possible {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(self.0 && other.0)
    }
}

impl Div for Possible {
    type Output = Self;
    fn div(self, _: Self) -> Self {
        self
    }
}

impl Weight for Possible {
    fn constant(self, value: f64) -> Self {
        Self(value > 0.0)
    }

    fn is_negligible_beside(self, sum: Self) -> bool {
        sum.0 || !self.0
    }
}
