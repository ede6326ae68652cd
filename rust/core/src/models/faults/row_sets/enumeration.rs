//! Every error on each small set, where the only faults are misread checks. No term is negative.

use super::table::{Erasures, Fate};
use crate::Result;
use crate::algebra::binomial::{choose_float, power};
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::limits::MAX_CHECKS;
use fearless_simd::{Level, dispatch};
use std::collections::BTreeMap;

/// The most errors that each tier of table walks. The last has every set of up to 12 pairs.
const BUDGETS: [f64; ERASURE_TIERS] = [2e4, 1e7, 2.5e8];
pub const ERASURE_TIERS: usize = 3;

/// The errors on a set, by the checks that they trip: those that leave the outputs right, and the rest.
type CompositionCounts = [[u32; 2]; MAX_CHECKS + 1];

/// A walk over the sets of up to `counts.len() - 1` pairs.
struct Walk<'a> {
    /// The effect of each error on the set so far.
    effects: Vec<Effect>,
    counts: Vec<BTreeMap<CompositionCounts, u32>>,
    control: &'a Control,
}

#[inline(always)]
fn count(census: &mut CompositionCounts, effects: &[Effect], letters: &[Effect]) {
    for &effect in effects {
        for both in letters.iter().map(|&letter| letter ^ effect) {
            let is_wrong = both.on_outputs() != Effect::NONE;
            census[both.syndrome.count_ones() as usize][usize::from(is_wrong)] += 1;
        }
    }
}

impl Walk<'_> {
    /// Counts the set so far, which has this `size`, and those that extend it by some of `sites`.
    fn from(
        &mut self,
        sites: &[[Effect; 3]],
        size: usize,
        census: CompositionCounts,
    ) -> Result<()> {
        *self.counts[size].entry(census).or_default() += 1;
        let known = self.effects.len();
        for (pair, letters) in sites.iter().enumerate() {
            if size + 1 == self.counts.len() {
                break;
            }
            self.control.check()?;
            let mut larger = census;
            dispatch!(Level::new(), _ => count(&mut larger, &self.effects, letters));
            if pair > 0 && size + 2 < self.counts.len() {
                for &letter in letters {
                    self.effects.extend_from_within(..known);
                    self.effects.iter_mut().rev().take(known).for_each(|e| *e = *e ^ letter);
                }
            }
            self.from(&sites[..pair], size + 1, larger)?;
            self.effects.truncate(known);
        }
        Ok(())
    }
}

impl Erasures {
    /// For the first `checks`, each misread with the chance `flip`. With fewer than all of them, only
    /// acceptance has a meaning.
    pub fn walked(
        faults: &Faults,
        checks: usize,
        flip: f64,
        tier: usize,
        control: &Control,
    ) -> Result<Self> {
        let seen = |mut effect: Effect| {
            effect.syndrome &= (1 << checks) - 1;
            effect
        };
        let mut sites: Vec<_> =
            faults.inputs.iter().map(|site| [1, 2, 3].map(|l| seen(site[l]))).collect();
        if checks < faults.checks {
            sites.retain(|letters| letters.iter().any(|effect| effect.syndrome != 0));
        }
        let (pairs, mut work) = (sites.len(), 0.0);
        let fits = |&size: &usize| {
            work += choose_float(pairs, size) * power(4.0, size);
            work <= BUDGETS[tier]
        };
        let counts = (0..=pairs).take_while(fits).map(|_| BTreeMap::new()).collect();
        let (mut walk, mut empty) =
            (Walk { effects: vec![Effect::NONE], counts, control }, [[0; 2]; _]);
        empty[0][0] = 1;
        walk.from(&sites, 0, empty)?;

        let (odds, read_rightly) = (flip / (1.0 - flip), checks as f64 * (-flip).ln_1p());
        let of_size = |(size, counts): (usize, BTreeMap<CompositionCounts, u32>)| {
            let fate = |(census, count): (CompositionCounts, u32)| {
                let [right, wrong] = [0, 1].map(|side| {
                    census
                        .iter()
                        .rev()
                        .fold(0.0, |sum, counts| sum * odds + f64::from(counts[side]))
                });
                Fate {
                    share: f64::from(count) / choose_float(pairs, size),
                    accept: read_rightly + ((right + wrong) / power(4.0, size)).ln(),
                    right: -(wrong / right).ln_1p(),
                    doubt: 0.0,
                }
            };
            counts.into_iter().map(fate).collect()
        };
        Ok(Self { pairs, sizes: walk.counts.into_iter().enumerate().map(of_size).collect() })
    }
}
