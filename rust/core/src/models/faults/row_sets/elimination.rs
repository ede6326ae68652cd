//! Sets too large to walk, by the syndromes of one or two checks that their errors can have.
//!
//! Elimination finds those without listing an error. They give all that up to two misread checks do.

use super::table::{Erasures, Fate};
use crate::Result;
use crate::algebra::binomial::{choose_float, power};
use crate::algebra::{pivots, reduce};
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::limits::{MAX_CHECKS, MAX_LENGTH};
use crate::tables::ranks::BUDGETS;
use fearless_simd::{Level, dispatch};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::f64::consts::LN_2;

const _: () = assert!(2 * MAX_LENGTH <= u128::BITS as usize);

/// A space of syndromes, and how many of them trip one check and two.
#[derive(Clone, Copy)]
struct Syndromes {
    /// The syndrome of each single check, modulo the space. Those past the last check stay apart.
    singles: [u32; MAX_CHECKS],
    light: [u16; 2],
}

impl Syndromes {
    fn none() -> Self {
        Self { singles: std::array::from_fn(|check| 1 << check), light: [0; 2] }
    }

    #[inline(always)]
    fn with(&self, more: [u32; 2]) -> Self {
        if more == [0; 2] {
            return *self;
        }
        let (mut singles, mut alike, mut ones) = (self.singles, [0_u32; MAX_CHECKS], 0);
        for single in &mut singles {
            *single = reduce(*single, more);
            ones += u32::from(*single == 0);
        }
        for one in singles {
            alike.iter_mut().zip(&singles).for_each(|(n, &other)| *n += u32::from(one == other));
        }
        let twos = (alike.iter().sum::<u32>() - MAX_CHECKS as u32) / 2;
        Self { singles, light: [ones as u16, twos as u16] }
    }
}

/// What two of a pair's letters do, modulo what the set so far can. An effect has the outputs above
/// the checks, so they are eliminated first.
#[derive(Clone, Copy, Default)]
struct Letters {
    syndromes: [u32; 2],
    effects: [u128; 2],
}

#[derive(Clone, Copy)]
struct Set {
    size: u16,
    /// Of the syndromes, and of the whole effects.
    ranks: [u16; 2],
    /// Of all errors, and of those that leave the outputs right.
    syndromes: [Syndromes; 2],
}

/// A [`Set`] without what only the walk needs.
type Profile = (u16, [u16; 2], [[u16; 2]; 2]);

struct Walk<'a> {
    checks: usize,
    largest: u16,
    counts: FxHashMap<Profile, u32>,
    control: &'a Control,
}

impl Walk<'_> {
    /// Counts the sets that extend `set` by some of the `later` pairs.
    fn past(&mut self, set: &Set, later: &[Letters], scratch: &mut [Letters]) -> Result<()> {
        self.control.check()?;
        dispatch!(Level::new(), _ => self.by_next_pair(set, later, scratch))
    }

    #[inline(always)]
    fn by_next_pair(
        &mut self,
        set: &Set,
        later: &[Letters],
        scratch: &mut [Letters],
    ) -> Result<()> {
        let (reduced, scratch) = scratch.split_at_mut(later.len());
        for (pair, own) in later.iter().enumerate() {
            let (syndromes, effects) = (pivots(own.syndromes), pivots(own.effects));
            let right = effects.map(|e| if e >> self.checks == 0 { e as u32 } else { 0 });
            let larger = Set {
                size: set.size + 1,
                ranks: [
                    set.ranks[0] + u16::from(syndromes[0] != 0) + u16::from(syndromes[1] != 0),
                    set.ranks[1] + u16::from(effects[0] != 0) + u16::from(effects[1] != 0),
                ],
                syndromes: [set.syndromes[0].with(syndromes), set.syndromes[1].with(right)],
            };
            let light = [larger.syndromes[0].light, larger.syndromes[1].light];
            *self.counts.entry((larger.size, larger.ranks, light)).or_default() += 1;
            if pair > 0 && larger.size < self.largest {
                for (slot, letters) in reduced.iter_mut().zip(&later[..pair]) {
                    slot.syndromes = letters.syndromes.map(|own| reduce(own, syndromes));
                    slot.effects = letters.effects.map(|own| reduce(own, effects));
                }
                self.past(&larger, &reduced[..pair], scratch)?;
            }
        }
        Ok(())
    }
}

/// The sets of a circuit's pairs, up to some size. It does not depend on the operations.
#[derive(Debug)]
pub struct LightSyndromes {
    pairs: usize,
    checks: usize,
    sizes: usize,
    counts: BTreeMap<Profile, u32>,
}

impl LightSyndromes {
    /// One `tier` has every set with fewer pairs than this, of `pairs` in all. That is as far as the
    /// same tier of rank table, if that one is not complete.
    pub fn sizes(pairs: usize, tier: usize) -> usize {
        let mut sets = 0.0;
        let fits = |&size: &usize| {
            sets += choose_float(pairs, size);
            sets <= BUDGETS[tier] as f64
        };
        if pairs > MAX_LENGTH { 0 } else { (0..=pairs).take_while(fits).count() }
    }

    /// For a circuit with at least two [`Self::sizes`].
    pub fn new(faults: &Faults, tier: usize, control: &Control) -> Result<Self> {
        let (pairs, checks) = (faults.inputs.len(), faults.checks);
        let packed = |effect: Effect| {
            let letters = (0..faults.outputs).map(|output| effect.letter(output) as u128);
            letters.fold(0, |bits, letter| bits << 2 | letter) << checks
                | u128::from(effect.syndrome)
        };
        let of_site = |&[_, x, y, _]: &[Effect; 4]| Letters {
            syndromes: [x.syndrome, y.syndrome],
            effects: [x, y].map(packed),
        };
        let letters: Vec<_> = faults.inputs.iter().map(of_site).collect();
        let (sizes, counts) = (Self::sizes(pairs, tier), [(Profile::default(), 1)]);
        let mut walk = Walk {
            checks,
            largest: sizes as u16 - 1,
            counts: FxHashMap::from_iter(counts),
            control,
        };
        let empty = Set { size: 0, ranks: [0; 2], syndromes: [Syndromes::none(); 2] };
        walk.past(&empty, &letters, &mut vec![Letters::default(); pairs * sizes])?;
        Ok(Self { pairs, checks, sizes, counts: walk.counts.into_iter().collect() })
    }

    /// Where each check is misread with the chance `flip`.
    pub fn erasures(&self, flip: f64) -> Erasures {
        let (odds, read_rightly) = (flip / (1.0 - flip), self.checks as f64 * (-flip).ln_1p());
        let heavier: f64 =
            (3..=self.checks).map(|j| choose_float(self.checks, j) * power(odds, j)).sum();
        let weigh = |[ones, twos]: [f64; 2]| odds * (ones + odds * twos);
        let mut sizes: Vec<Vec<Fate>> = (0..self.sizes).map(|_| Vec::new()).collect();
        for (&(size, [rank, effects], light), &count) in &self.counts {
            let [all, right] = light.map(|counts| counts.map(f64::from));
            let wrong = weigh([all[0] - right[0], all[1] - right[1]]);
            sizes[usize::from(size)].push(Fate {
                share: f64::from(count) / choose_float(self.pairs, size.into()),
                accept: read_rightly - f64::from(rank) * LN_2 + weigh(all).ln_1p(),
                right: -f64::from(effects - rank) * LN_2 - (wrong / (1.0 + weigh(right))).ln_1p(),
                doubt: (heavier / (1.0 + weigh(all))).ln_1p(),
            });
        }
        Erasures { pairs: self.pairs, sizes }
    }
}
