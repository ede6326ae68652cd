//! The choice of a method for a noisy level on twirled rows, and the limits on its exactness.

use crate::models::faults::BOUND_TOLERANCE;

/// Where the twirls have no fault, a code on up to this many pairs is summed over every set of rows,
/// which is exact. That takes 4^n to 5^n steps. The value is a budget of time, which the docs quote.
const EXACT_LENGTH: usize = 10;
/// A bound has several parts, so one part is left as it is if it is under this share of the whole.
pub const PART_TOLERANCE: f64 = BOUND_TOLERANCE / 4.0;
/// The same for measurement errors beside faulty twirls. Their bound is loose anyway, so less is gained
/// by tightening one part of it. The value is a heuristic.
const FAULTY_TWIRL_TOLERANCE: f64 = 0.05;

/// Everything that the choice of a method depends on.
#[derive(Clone, Copy, Debug)]
pub struct Problem {
    pub n: usize,
    /// The number of pairs in a row.
    pub width: u64,
    pub has_gate_faults: bool,
    pub has_measurement_errors: bool,
    pub has_idle_noise: bool,
    /// Whether a row is a mixture of no error and a uniform Pauli, as every sum over sets assumes.
    pub is_mixture: bool,
    /// Whether the rows' error is exact, or else the level's error is proved to rise with it. That
    /// proof needs every fault to have a Poisson rate of at least 0.
    pub is_monotone_or_exact: bool,
    /// How many tiers of each kind of table may be built.
    pub tiers: usize,
}

/// The ways to evaluate a noisy level on twirled rows. Each starts from the general bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Only add the faults to the perfect level.
    GeneralBound,
    /// Sum idle noise and measurement errors over every set of rows. It is exact.
    EverySet,
    /// Bound the idle noise on rows of two pairs through the sums of a single column. If there are
    /// measurement errors, go on to `FlippedChecks` with this tolerance.
    TwoColumns { flip_tolerance: Option<f64> },
    /// Sum the measurement errors over larger and larger sets of rows, until what is left out is under
    /// `tolerance` times the block error. It is exact if they are the only faults and every set fits.
    FlippedChecks { tolerance: f64 },
}

pub fn choose(problem: Problem) -> Method {
    let Problem { n, width, has_gate_faults, has_measurement_errors, has_idle_noise, .. } = problem;
    // Each gate of a twirl on two pairs acts on both, so no qubit idles in it.
    let idles_outside_twirls = has_idle_noise && !has_gate_faults && width == 2;
    if !problem.is_mixture {
        Method::GeneralBound
    } else if idles_outside_twirls && problem.is_monotone_or_exact && problem.tiers > 1 {
        match n <= EXACT_LENGTH {
            true => Method::EverySet,
            false => Method::TwoColumns {
                flip_tolerance: has_measurement_errors.then_some(PART_TOLERANCE),
            },
        }
    } else if !has_measurement_errors {
        Method::GeneralBound
    } else if has_gate_faults || has_idle_noise {
        Method::FlippedChecks { tolerance: FAULTY_TWIRL_TOLERANCE }
    } else {
        Method::FlippedChecks { tolerance: if n <= EXACT_LENGTH { 0.0 } else { PART_TOLERANCE } }
    }
}

#[cfg(test)]
mod tests {
    use super::Method::{EverySet, FlippedChecks, GeneralBound, TwoColumns};
    use super::*;

    /// `faults` has a g, an m or an i for gate, measurement or idle faults.
    fn problem(n: usize, width: u64, faults: &str) -> Problem {
        Problem {
            n,
            width,
            has_gate_faults: faults.contains('g'),
            has_measurement_errors: faults.contains('m'),
            has_idle_noise: faults.contains('i'),
            is_mixture: true,
            is_monotone_or_exact: true,
            tiers: 3,
        }
    }

    #[test]
    fn each_kind_of_level_takes_the_method_that_the_docs_give() {
        let cases = [
            (problem(5, 2, "gi"), GeneralBound),
            (problem(5, 3, "i"), GeneralBound),
            (problem(10, 2, "mi"), EverySet),
            (problem(11, 2, "i"), TwoColumns { flip_tolerance: None }),
            (problem(11, 2, "mi"), TwoColumns { flip_tolerance: Some(0.002) }),
            (problem(10, 30, "m"), FlippedChecks { tolerance: 0.0 }),
            (problem(11, 2, "m"), FlippedChecks { tolerance: 0.002 }),
            (problem(5, 2, "gm"), FlippedChecks { tolerance: 0.05 }),
            (problem(5, 3, "mi"), FlippedChecks { tolerance: 0.05 }),
            (Problem { is_mixture: false, ..problem(5, 2, "m") }, GeneralBound),
            (Problem { is_monotone_or_exact: false, ..problem(5, 2, "i") }, GeneralBound),
            (Problem { tiers: 1, ..problem(5, 2, "i") }, GeneralBound),
        ];
        for (problem, method) in cases {
            assert_eq!(choose(problem), method, "{problem:?}");
        }
    }
}
