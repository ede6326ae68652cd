//! The choice of a method for one noisy column, and the limits that decide when it is exact.
//!
//! [`choose`] is a pure function of a few facts about the column. The arithmetic is in the modules
//! that are named for the methods.

use crate::limits::{MAX_CHECKS, MAX_NOISY_LENGTH, MAX_TENSOR_PAIRS};
use crate::models::outcome::Detail;

/// A bound is not tightened once it is within this share of a lower bound. The aim is 1%, and this
/// leaves the remainder for rounding.
pub const BOUND_TOLERANCE: f64 = 0.008;

// The limits below decide which results are exact, and `docs/faults.md` quotes them. They are
// budgets of time, not derived values. Lowering one makes bounds of results that users have as exact.

/// The exact block error is a sum of 2^(n + k) terms. It is always taken up to this n + k.
const EXACT_BITS: usize = 20;
/// It is taken up to this n + k if few faults go undetected, since a bound is then at its loosest.
const EXACT_BITS_IF_FEW_UNDETECTED: usize = 28;
/// In fixed point it is taken up to this n + k, and for up to [`FIXED_POINT_EXACT_OUTPUTS`] outputs.
/// The whole sum then takes little longer than the sums that a bound needs.
const FIXED_POINT_EXACT_BITS: usize = 24;
const FIXED_POINT_EXACT_OUTPUTS: usize = 3;
/// Propagation holds 4^width numbers. Up to this width it is cheap enough to be the first choice.
const NARROW_WIDTH: usize = 6;
/// Up to this width it is the first choice for the worst output of unequal pairs, which the sums with
/// perfect operations do not give.
const WORST_OUTPUT_WIDTH: usize = 10;

/// The greatest weights of the input errors in a list of [`super::Cancellations`]: of any error, and of
/// one made of only X, only Y or only Z. Any values give a valid bound, and these are heuristics.
pub const LOW_ORDER: [usize; 2] = [2, 2];
pub const HIGH_ORDER: [usize; 2] = [5, 5];
/// On a biased channel a code can detect errors far above its distance, and their cancellations then
/// matter if few faults go undetected. Without them, the bound of `[[28,6,7]]` was 61% higher with Z
/// errors of 10% and measurement errors of 1%.
const HIGH_ORDER_BIASED: [usize; 2] = [5, 8];

/// Few faults go undetected if they are under this share of all faults. The cancellations that the
/// low-order bound leaves out can then be most of that bound. The value is a heuristic.
const FEW_UNDETECTED: f64 = 0.003;
/// Otherwise the high-order list is used only while a level expects fewer faults than this. It
/// covers, with a margin, the 0.01 faults up to which the docs say that bounds aim at 1%.
const FEW_FAULTS: f64 = 0.025;
/// On a long code, a rounding error under this share of every figure is added to it rather than removed
/// by the far slower fixed point. It is an eighth of [`BOUND_TOLERANCE`].
const ADDED_ROUNDING: f64 = 0.001;

/// How much work may be spent on a figure that is not exact anyway.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effort {
    /// Aim at a bound within 1% of the truth.
    Full,
    /// Neither use the high-order cancellations nor tighten a bound in fixed point.
    Quick,
    /// As `Quick`, and also give a bound where an exact figure would take long.
    Minimal,
}

/// The Poisson rates of one column's faults, which are about their expected numbers.
#[derive(Clone, Copy, Debug)]
pub struct FaultRates {
    /// Of all faults.
    pub total: f64,
    /// Of the faults that by themselves pass every check and spoil an output.
    pub undetected: f64,
}

impl FaultRates {
    /// Whether nearly every single fault is detected or harmless, as measurement errors are.
    pub fn has_few_undetected(self) -> bool {
        self.undetected < FEW_UNDETECTED * self.total
    }

    /// Whether to use the high-order cancellations in a level of this many `columns`. Where many
    /// faults are expected, the undetected ones usually outweigh what that could gain.
    pub fn is_worth_high_order(self, columns: f64) -> bool {
        columns * self.total < FEW_FAULTS || self.has_few_undetected()
    }

    /// The weights for the high-order cancellations of a single column.
    pub fn high_order(self) -> [usize; 2] {
        if self.has_few_undetected() { HIGH_ORDER_BIASED } else { HIGH_ORDER }
    }
}

/// Everything that the choice of a method depends on.
#[derive(Clone, Copy, Debug)]
pub struct Problem {
    pub n: usize,
    pub k: usize,
    /// The most pairs that propagation would hold at once.
    pub width: usize,
    /// Whether every input pair has the same channel.
    pub has_identical_pairs: bool,
    pub detail: Detail,
    pub effort: Effort,
    /// Nothing, if the operations are perfect or the code is past [`has_spectrum`].
    pub rates: Option<FaultRates>,
}

/// The ways to evaluate one column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Follow the distribution of the error through the circuit. It is exact.
    Propagate,
    /// There are no faults: evaluate the code's enumerators, or for unequal pairs sum over its
    /// stabilizers in fixed point. It is exact.
    Perfect,
    /// Add the faults to the perfect sums by a Fourier sum in doubles. Acceptance and the mean channel
    /// are exact, unless rounding is too large for one of the figures; the fallback then applies.
    Fourier(BlockError, Fallback),
}

/// How [`Method::Fourier`] finds the probability that the outputs are right, and so the block error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BlockError {
    /// Sum over every parity of the checks and outputs.
    Exact,
    /// Bound it by the cancellations of errors on up to two inputs.
    LowOrder,
    /// As `LowOrder`, and go on to heavier errors unless a lower bound shows that this is tight.
    HighOrder,
}

/// What follows a Fourier sum whose rounding error is too large for an exact result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fallback {
    /// Propagate instead. With `after_fixed_point`, first try the exact sum in fixed point, which has
    /// no more terms than propagation has entries.
    Propagate { after_fixed_point: bool },
    /// Repeat the sums in fixed point, unless the rounding is below `tolerance` times every figure.
    /// Without `is_exact`, the block error is bounded by the high-order cancellations.
    FixedPoint { is_exact: bool, tolerance: f64 },
    /// Add the rounding error to the figures, which makes them upper bounds.
    AddRounding,
}

/// Whether the parities of an [[n, k]] code fit the words that the Fourier methods use.
pub fn has_spectrum(n: usize, k: usize) -> bool {
    n <= MAX_NOISY_LENGTH && n - k <= MAX_CHECKS
}

/// The method for `problem`. A code that is past [`has_spectrum`] must be a repetition code, whose
/// circuit is narrow.
pub fn choose(problem: Problem) -> Method {
    let Problem { n, k, width, has_identical_pairs, detail, effort, rates } = problem;
    let is_long = n + k > EXACT_BITS;
    let propagate_up_to = match (has_identical_pairs, detail) {
        // The Fourier sums of a short code are kept, and then serve every channel at little cost.
        (true, _) if !is_long => 0,
        (false, Detail::WorstOutput) => WORST_OUTPUT_WIDTH,
        _ => NARROW_WIDTH,
    };
    if !has_spectrum(n, k) || width <= propagate_up_to {
        return Method::Propagate;
    }
    let Some(rates) = rates else { return Method::Perfect };

    let is_worth_more_bits = effort != Effort::Minimal && rates.has_few_undetected();
    let exact_bits = if is_worth_more_bits { EXACT_BITS_IF_FEW_UNDETECTED } else { EXACT_BITS };
    // With one output, the sums for the mean channel already cover every parity.
    let block_error = if k == 1 || n + k <= exact_bits {
        BlockError::Exact
    } else if effort == Effort::Full && rates.is_worth_high_order(1.0) {
        BlockError::HighOrder
    } else {
        BlockError::LowOrder
    };

    let widest = if effort == Effort::Minimal { NARROW_WIDTH } else { MAX_TENSOR_PAIRS };
    let fallback = if width <= widest {
        Fallback::Propagate { after_fixed_point: width > NARROW_WIDTH && n + k <= 2 * width }
    } else if effort == Effort::Full {
        Fallback::FixedPoint {
            is_exact: k <= FIXED_POINT_EXACT_OUTPUTS || n + k <= FIXED_POINT_EXACT_BITS,
            tolerance: if is_long && k > 1 { ADDED_ROUNDING } else { 0.0 },
        }
    } else {
        Fallback::AddRounding
    };
    Method::Fourier(block_error, fallback)
}

#[cfg(test)]
mod tests {
    use super::BlockError::{Exact, HighOrder, LowOrder};
    use super::Effort::{Full, Minimal, Quick};
    use super::Method::{Fourier, Perfect, Propagate};
    use super::*;

    #[test]
    fn each_kind_of_column_takes_the_method_that_the_docs_give() {
        let rates = |total, undetected| Some(FaultRates { total, undetected });
        let (good_gates, bad_gates, measurements) =
            (rates(1e-3, 1e-4), rates(0.1, 0.01), rates(0.1, 0.0));
        let propagate = |after_fixed_point| Fallback::Propagate { after_fixed_point };
        let fixed = |is_exact, tolerance| Fallback::FixedPoint { is_exact, tolerance };
        let (add, channel, worst) = (Fallback::AddRounding, Detail::Channel, Detail::WorstOutput);
        let cases = [
            // n, k and width; identical pairs; detail; effort; faults; the method.
            ([5, 1, 5], true, channel, Full, good_gates, Fourier(Exact, propagate(false))),
            ([10, 4, 10], true, channel, Full, good_gates, Fourier(Exact, propagate(true))),
            ([13, 1, 13], true, channel, Full, good_gates, Fourier(Exact, fixed(true, 0.0))),
            ([25, 1, 25], true, channel, Full, good_gates, Fourier(Exact, fixed(true, 0.0))),
            ([20, 4, 20], true, channel, Full, good_gates, Fourier(HighOrder, fixed(true, 1e-3))),
            ([20, 4, 20], true, channel, Full, bad_gates, Fourier(LowOrder, fixed(true, 1e-3))),
            ([20, 8, 20], true, channel, Full, measurements, Fourier(Exact, fixed(false, 1e-3))),
            (
                [21, 8, 21],
                true,
                channel,
                Full,
                measurements,
                Fourier(HighOrder, fixed(false, 1e-3)),
            ),
            ([20, 4, 20], true, channel, Quick, good_gates, Fourier(LowOrder, add)),
            ([20, 4, 20], true, channel, Quick, measurements, Fourier(Exact, add)),
            ([20, 4, 10], true, channel, Minimal, measurements, Fourier(LowOrder, add)),
            ([22, 1, 2], true, channel, Full, good_gates, Propagate),
            ([500, 1, 2], true, channel, Full, None, Propagate),
            ([5, 1, 5], false, channel, Full, good_gates, Propagate),
            ([10, 4, 10], false, worst, Full, None, Propagate),
            ([10, 4, 10], false, channel, Full, None, Perfect),
        ];
        for ([n, k, width], has_identical_pairs, detail, effort, rates, method) in cases {
            let problem = Problem { n, k, width, has_identical_pairs, detail, effort, rates };
            assert_eq!(choose(problem), method, "{problem:?}");
        }
    }
}
