//! Twirled rows that each have their own error, with perfect operations.
//!
//! The simulation of a plan needs this, since each row has idled for its own time. Small sets of
//! depolarized rows are listed one by one with their own probabilities. A larger set is treated as
//! the mean set of its size, so for a long explicit code the result is an estimate and not a bound.

use super::rows::TwirledRows;
use crate::Result;
use crate::algebra::binomial::choose_float;
use crate::algebra::syndromes;
use crate::codes::{Code, Kind};
use crate::control::Control;
use crate::tables::ranks::TIERS;

/// Sets are listed by rising size, while there are at most this many of a size. It is a budget of
/// time, since the list is read for each simulated attempt.
const MAX_LISTED: f64 = 40_000.0;

/// For the sets of depolarized rows of one code: the probabilities to accept, and to accept with an
/// error.
pub struct UnequalRows {
    width: u64,
    /// Each listed set, with one bit for each of its rows.
    listed: Vec<(u64, [f64; 2])>,
    /// For each size, the mean over its sets, or zeros if those are listed. In a family code all
    /// sets of a size are alike, so none is listed.
    others: Vec<[f64; 2]>,
}

/// The rank of the check matrix on `set`.
fn rank(syndromes: &[[u32; 2]], set: u64) -> usize {
    let mut basis = Vec::new();
    let members = syndromes.iter().enumerate().filter(|(row, _)| set >> row & 1 == 1);
    for &syndrome in members.flat_map(|row| row.1) {
        let reduced =
            basis.iter().fold(syndrome, |reduced: u32, pivot| reduced.min(reduced ^ pivot));
        basis.extend((reduced != 0).then_some(reduced));
    }
    basis.len()
}

impl UnequalRows {
    pub fn new(code: &Code, width: u64, control: &Control) -> Result<Self> {
        let (rows, n, r) = (TwirledRows::new(0.0, width), code.n(), code.n() - code.k());
        let both = |[accept, _, undetected]: [f64; 3]| [accept, undetected];
        let explicit = match code.kind() {
            Kind::Explicit(explicit) => explicit,
            Kind::Family(family) => {
                let others =
                    (0..=n).map(|t| both(rows.of_set_in_family(code, *family, t))).collect();
                return Ok(Self { width, listed: Vec::new(), others });
            }
            Kind::Parameters => unreachable!("{code} has no stabilizers"),
        };
        let sizes = &explicit.rank_table(TIERS - 1, control)?.sizes;
        let mean = |t: usize| {
            sizes.get(t).map_or(rows.of_set(r, 2 * code.k()), |sets| rows.mean_over_sets(sets))
        };
        let mut others: Vec<[f64; 2]> = (0..=n).map(mean).map(both).collect();
        let (syndromes, mut listed, mut sets) =
            (syndromes(n, &explicit.checks), Vec::new(), vec![0_u64]);
        for t in (0..=n).take_while(|&t| choose_float(n, t) <= MAX_LISTED) {
            if t > 0 {
                let longer = |set: u64| {
                    (64 - set.leading_zeros() as usize..n).map(move |row| set | 1 << row)
                };
                sets = sets.into_iter().flat_map(longer).collect();
            }
            listed.extend(sets.iter().map(|&set| {
                let own = rank(&syndromes, set);
                (set, both(rows.of_set(own, 2 * t + rank(&syndromes, !set) - r - own)))
            }));
            others[t] = [0.0; 2];
        }
        Ok(Self { width, listed, others })
    }

    /// The probability to accept and the block error, if each row has its own of these `errors`.
    pub fn outcome(&self, errors: &[f64]) -> [f64; 2] {
        let depolarization = |&error: &f64| {
            TwirledRows::new(error, self.width).depolarization().min(1.0 - f64::EPSILON)
        };
        let depolarizations: Vec<f64> = errors.iter().map(depolarization).collect();
        let odds: Vec<f64> = depolarizations.iter().map(|e| e / (1.0 - e)).collect();
        // The distribution of the number of depolarized rows, which is Poisson binomial.
        let mut by_size = vec![0.0; errors.len() + 1];
        by_size[0] = 1.0;
        for e in depolarizations {
            for t in (0..by_size.len()).rev() {
                by_size[t] = (1.0 - e) * by_size[t] + if t > 0 { e * by_size[t - 1] } else { 0.0 };
            }
        }
        let probability = |set: u64| {
            let left = std::iter::successors(Some(set), |left| Some(left & left.wrapping_sub(1)));
            left.take_while(|&left| left != 0)
                .fold(by_size[0], |p, left| p * odds[left.trailing_zeros() as usize])
        };
        let listed = self.listed.iter().map(|(set, own)| (probability(*set), own));
        let all = listed.chain(by_size.iter().copied().zip(&self.others));
        let [accept, undetected] =
            all.fold([0.0; 2], |sums, (p, own)| [0, 1].map(|i| sums[i] + p * own[i]));
        [accept, undetected / accept]
    }
}
