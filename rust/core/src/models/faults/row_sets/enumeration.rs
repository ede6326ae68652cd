//! Small sets with measurement errors as the only faults, by listing all 4^|T| errors on each.
//!
//! An error that violates j of the r checks passes with probability q^j (1 - q)^(r - j), where q is
//! the probability of a flipped check. So it is enough to count a set's errors by j. No term is
//! negative.

use super::table::{SetClass, SetTable};
use crate::Result;
use crate::algebra::binomial::{choose_float, power};
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::limits::MAX_CHECKS;
use crate::simd::dispatch;
use fearless_simd::Level;
use std::collections::BTreeMap;

/// The most errors that each tier of table lists. They are budgets of time. The last is enough for
/// every set of a code on 12 pairs, which takes 5^12 errors.
const BUDGETS: [f64; ENUMERATION_TIERS] = [2e4, 1e7, 2.5e8];
pub const ENUMERATION_TIERS: usize = 3;

/// The errors on one set, by the number of checks that they violate: those that leave the outputs
/// right, and the others.
type ErrorCounts = [[u32; 2]; MAX_CHECKS + 1];

/// A depth-first search over the sets of up to `counts.len() - 1` pairs.
struct SetEnumeration<'a> {
    /// The effect of each error on the set so far.
    effects: Vec<Effect>,
    /// For each size, how many sets have each [`ErrorCounts`].
    counts: Vec<BTreeMap<ErrorCounts, u32>>,
    control: &'a Control,
}

/// Adds the errors that are one of `effects` times one of `paulis`.
#[inline(always)]
fn count(errors: &mut ErrorCounts, effects: &[Effect], paulis: &[Effect]) {
    for &effect in effects {
        for both in paulis.iter().map(|&pauli| pauli ^ effect) {
            let is_wrong = both.on_outputs() != Effect::NONE;
            errors[both.syndrome.count_ones() as usize][usize::from(is_wrong)] += 1;
        }
    }
}

impl SetEnumeration<'_> {
    /// Counts the set so far, which has this `size`, and those that extend it by some of `sites`.
    fn extend(&mut self, sites: &[[Effect; 3]], size: usize, errors: ErrorCounts) -> Result<()> {
        *self.counts[size].entry(errors).or_default() += 1;
        let known = self.effects.len();
        for (pair, paulis) in sites.iter().enumerate() {
            if size + 1 == self.counts.len() {
                break;
            }
            self.control.check()?;
            let mut larger = errors;
            dispatch!(Level::new(), _ => count(&mut larger, &self.effects, paulis));
            if pair > 0 && size + 2 < self.counts.len() {
                for &pauli in paulis {
                    self.effects.extend_from_within(..known);
                    self.effects.iter_mut().rev().take(known).for_each(|e| *e = *e ^ pauli);
                }
            }
            self.extend(&sites[..pair], size + 1, larger)?;
            self.effects.truncate(known);
        }
        Ok(())
    }
}

impl SetTable {
    /// The table for the first `checks`, each flipped with probability `flip`. With fewer than all
    /// the checks, only acceptance has a meaning, and pairs that they do not act on are left out.
    pub fn enumerated(
        faults: &Faults,
        checks: usize,
        flip: f64,
        tier: usize,
        control: &Control,
    ) -> Result<Self> {
        let restricted = |mut effect: Effect| {
            effect.syndrome &= (1 << checks) - 1;
            effect
        };
        let mut sites: Vec<_> =
            faults.inputs.iter().map(|site| [1, 2, 3].map(|p| restricted(site[p]))).collect();
        if checks < faults.checks {
            sites.retain(|paulis| paulis.iter().any(|effect| effect.syndrome != 0));
        }
        let (pairs, mut work) = (sites.len(), 0.0);
        let fits = |&size: &usize| {
            work += choose_float(pairs, size) * power(4.0, size);
            work <= BUDGETS[tier]
        };
        let counts = (0..=pairs).take_while(fits).map(|_| BTreeMap::new()).collect();
        let (mut search, mut empty) =
            (SetEnumeration { effects: vec![Effect::NONE], counts, control }, [[0; 2]; _]);
        empty[0][0] = 1;
        search.extend(&sites, 0, empty)?;

        let (odds, log_no_flips) = (flip / (1.0 - flip), checks as f64 * (-flip).ln_1p());
        let of_size = |(size, counts): (usize, BTreeMap<ErrorCounts, u32>)| {
            let class = |(errors, count): (ErrorCounts, u32)| {
                let [harmless, wrong] = [0, 1].map(|side| {
                    errors
                        .iter()
                        .rev()
                        .fold(0.0, |sum, counts| sum * odds + f64::from(counts[side]))
                });
                SetClass {
                    share: f64::from(count) / choose_float(pairs, size),
                    log_accept: log_no_flips + ((harmless + wrong) / power(4.0, size)).ln(),
                    log_harmless: -(wrong / harmless).ln_1p(),
                    log_truncation: 0.0,
                }
            };
            counts.into_iter().map(class).collect()
        };
        Ok(Self { pairs, sizes: search.counts.into_iter().enumerate().map(of_size).collect() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuits::{Schedule, unencoding};
    use crate::codes::parse_code;

    #[test]
    fn one_depolarized_pair_passes_a_zz_check_half_the_time_whatever_the_flips() -> Result<()> {
        let faults = Faults::of(&unencoding(&parse_code("[2,1,2]_Z")?, Schedule::Batch)?);
        let table = SetTable::enumerated(&faults, 1, 0.25, 0, &Control::default())?;
        // Z passes with probability 3/4 and is wrong. X and Y pass with 1/4, and of those two errors
        // on each of the two pairs, only X on the measured pair leaves the output right.
        let [accept, _, undetected, _] = table.mean(1, 1.0);
        assert!((accept - 0.5).abs() < 1e-15);
        assert!((undetected - (2.0 * 0.75 + 3.0 * 0.25) / 8.0).abs() < 1e-15);
        Ok(())
    }
}
