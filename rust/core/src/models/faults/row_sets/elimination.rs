//! Sets too large to enumerate, with measurement errors as the only faults.
//!
//! The errors on a set have a linear space of syndromes, each equally often. Gaussian elimination
//! counts the syndromes of weight 1 and 2 in that space without listing any error, which gives
//! everything that up to two flipped checks do. Three or more flips are bounded as if they always
//! hid a wrong error. See "Measurement errors on twirled rows" in `docs/proofs.md`.

use super::table::{SetClass, SetTable};
use crate::Result;
use crate::algebra::binomial::{choose_float, power};
use crate::algebra::{pivots, reduce};
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::limits::{MAX_CHECKS, MAX_LENGTH};
use crate::simd::dispatch;
use crate::tables::ranks::BUDGETS;
use fearless_simd::Level;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::f64::consts::LN_2;

const _: () = assert!(2 * MAX_LENGTH <= u128::BITS as usize);

/// A linear space of syndromes.
#[derive(Clone, Copy)]
struct SyndromeSpace {
    /// The syndrome of each single check, modulo the space. A single is zero if it is in the space,
    /// and two are equal if their sum is. Entries past the last check stay distinct, and so count
    /// for nothing.
    singles: [u32; MAX_CHECKS],
    /// How many members have weight 1, and how many weight 2.
    low_weight: [u16; 2],
}

impl SyndromeSpace {
    fn none() -> Self {
        Self { singles: std::array::from_fn(|check| 1 << check), low_weight: [0; 2] }
    }

    /// The space with two `more` generators, which must be reduced [`pivots`].
    #[inline(always)]
    fn with(&self, more: [u32; 2]) -> Self {
        if more == [0; 2] {
            return *self;
        }
        let (mut singles, mut equal, mut ones) = (self.singles, [0_u32; MAX_CHECKS], 0);
        for single in &mut singles {
            *single = reduce(*single, more);
            ones += u32::from(*single == 0);
        }
        for one in singles {
            equal.iter_mut().zip(&singles).for_each(|(n, &other)| *n += u32::from(one == other));
        }
        let twos = (equal.iter().sum::<u32>() - MAX_CHECKS as u32) / 2;
        Self { singles, low_weight: [ones as u16, twos as u16] }
    }
}

/// What X and Y on one pair do, modulo what the errors on the set so far can do. An effect has the
/// outputs in higher bits than the checks, so elimination clears the outputs first.
#[derive(Clone, Copy, Default)]
struct PairEffects {
    syndromes: [u32; 2],
    effects: [u128; 2],
}

/// The state of the elimination for one set of pairs.
#[derive(Clone, Copy)]
struct PairSet {
    size: u16,
    /// The ranks of its errors' syndromes, and of their whole effects.
    ranks: [u16; 2],
    /// The syndromes of all its errors, and of those that leave the outputs right.
    syndromes: [SyndromeSpace; 2],
}

/// All that matters of a [`PairSet`] afterwards: its size, its ranks, and its low-weight counts.
type Profile = (u16, [u16; 2], [[u16; 2]; 2]);

/// A depth-first search that counts the sets of up to `largest` pairs by their [`Profile`].
struct SetSearch<'a> {
    checks: usize,
    largest: u16,
    counts: FxHashMap<Profile, u32>,
    control: &'a Control,
}

impl SetSearch<'_> {
    /// Counts the sets that extend `set` by some of the `later` pairs.
    fn extend(
        &mut self,
        set: &PairSet,
        later: &[PairEffects],
        scratch: &mut [PairEffects],
    ) -> Result<()> {
        self.control.check()?;
        dispatch!(Level::new(), _ => self.by_next_pair(set, later, scratch))
    }

    #[inline(always)]
    fn by_next_pair(
        &mut self,
        set: &PairSet,
        later: &[PairEffects],
        scratch: &mut [PairEffects],
    ) -> Result<()> {
        let (reduced, scratch) = scratch.split_at_mut(later.len());
        for (pair, own) in later.iter().enumerate() {
            let (syndromes, effects) = (pivots(own.syndromes), pivots(own.effects));
            let harmless = effects.map(|e| if e >> self.checks == 0 { e as u32 } else { 0 });
            let larger = PairSet {
                size: set.size + 1,
                ranks: [
                    set.ranks[0] + u16::from(syndromes[0] != 0) + u16::from(syndromes[1] != 0),
                    set.ranks[1] + u16::from(effects[0] != 0) + u16::from(effects[1] != 0),
                ],
                syndromes: [set.syndromes[0].with(syndromes), set.syndromes[1].with(harmless)],
            };
            let low_weight = [larger.syndromes[0].low_weight, larger.syndromes[1].low_weight];
            *self.counts.entry((larger.size, larger.ranks, low_weight)).or_default() += 1;
            if pair > 0 && larger.size < self.largest {
                for (slot, paulis) in reduced.iter_mut().zip(&later[..pair]) {
                    slot.syndromes = paulis.syndromes.map(|own| reduce(own, syndromes));
                    slot.effects = paulis.effects.map(|own| reduce(own, effects));
                }
                self.extend(&larger, &reduced[..pair], scratch)?;
            }
        }
        Ok(())
    }
}

/// How many sets of a circuit's pairs have each [`Profile`], for the sizes below `sizes`. It does
/// not depend on the fault rates.
#[derive(Debug)]
pub struct SyndromeCounts {
    pairs: usize,
    checks: usize,
    sizes: usize,
    counts: BTreeMap<Profile, u32>,
}

impl SyndromeCounts {
    /// This `tier` has every set with fewer pairs than this, out of `pairs`. It shares its budgets
    /// with the rank tables, so that both reach the same size.
    pub fn sizes(pairs: usize, tier: usize) -> usize {
        let mut sets = 0.0;
        let fits = |&size: &usize| {
            sets += choose_float(pairs, size);
            sets <= BUDGETS[tier] as f64
        };
        if pairs > MAX_LENGTH { 0 } else { (0..=pairs).take_while(fits).count() }
    }

    /// For a circuit and a tier with at least two [`Self::sizes`].
    pub fn new(faults: &Faults, tier: usize, control: &Control) -> Result<Self> {
        let (pairs, checks) = (faults.inputs.len(), faults.checks);
        let packed = |effect: Effect| {
            let paulis = (0..faults.outputs).map(|output| effect.pauli(output) as u128);
            paulis.fold(0, |bits, pauli| bits << 2 | pauli) << checks | u128::from(effect.syndrome)
        };
        let of_site = |&[_, x, y, _]: &[Effect; 4]| PairEffects {
            syndromes: [x.syndrome, y.syndrome],
            effects: [x, y].map(packed),
        };
        let paulis: Vec<_> = faults.inputs.iter().map(of_site).collect();
        let (sizes, counts) = (Self::sizes(pairs, tier), [(Profile::default(), 1)]);
        let mut search = SetSearch {
            checks,
            largest: sizes as u16 - 1,
            counts: FxHashMap::from_iter(counts),
            control,
        };
        let empty = PairSet { size: 0, ranks: [0; 2], syndromes: [SyndromeSpace::none(); 2] };
        search.extend(&empty, &paulis, &mut vec![PairEffects::default(); pairs * sizes])?;
        Ok(Self { pairs, checks, sizes, counts: search.counts.into_iter().collect() })
    }

    /// The table for checks that are each flipped with probability `flip`.
    pub fn table(&self, flip: f64) -> SetTable {
        let (odds, log_no_flips) = (flip / (1.0 - flip), self.checks as f64 * (-flip).ln_1p());
        let heavier: f64 =
            (3..=self.checks).map(|j| choose_float(self.checks, j) * power(odds, j)).sum();
        let weigh = |[ones, twos]: [f64; 2]| odds * (ones + odds * twos);
        let mut sizes: Vec<Vec<SetClass>> = (0..self.sizes).map(|_| Vec::new()).collect();
        for (&(size, [rank, effects], low_weight), &count) in &self.counts {
            let [all, harmless] = low_weight.map(|counts| counts.map(f64::from));
            let wrong = weigh([all[0] - harmless[0], all[1] - harmless[1]]);
            sizes[usize::from(size)].push(SetClass {
                share: f64::from(count) / choose_float(self.pairs, size.into()),
                log_accept: log_no_flips - f64::from(rank) * LN_2 + weigh(all).ln_1p(),
                log_harmless: -f64::from(effects - rank) * LN_2
                    - (wrong / (1.0 + weigh(harmless))).ln_1p(),
                log_truncation: (heavier / (1.0 + weigh(all))).ln_1p(),
            });
        }
        SetTable { pairs: self.pairs, sizes }
    }
}
