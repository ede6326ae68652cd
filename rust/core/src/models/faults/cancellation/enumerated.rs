//! The errors on the inputs that faults can undo, counted far past [`super::Cancellations`].
//!
//! Any set of them leaves an upper bound on the error. This one has every light error, and whole
//! cosets of the stabilizers for the likeliest faults. `docs/proofs.md` has the cases.

use crate::Result;
use crate::algebra::binomial::{choose_float, power};
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::limits::MAX_LENGTH;
use crate::models::faults::cosets::CosetSums;
use crate::models::faults::spectrum::Spectrum;
use crate::models::faults::strings::{Masks, Span, as_string, kind, of_letter, xor};
use crate::simd::Isa;
use crate::tables::walk::CompositionCounts;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// Light errors have the greatest weight at which there are at most this many.
const LIGHT_ERRORS: f64 = 2.5e6;
/// The cosets together have 2^this elements, or there are this many of them, whichever is more.
const COSETS: (usize, usize) = (23, 32);
/// The most products for [`Undone::whole_cosets`].
const PRODUCTS: usize = 1 << 29;
/// Cosets are ranked as if each letter on each input had these odds.
const TYPICAL_ODDS: f64 = 0.1;

/// How faults undo one error.
#[derive(Clone, Copy, Debug)]
pub struct Undoing {
    /// The checks that must be misread, if that alone will do.
    pub flips: Option<usize>,
    /// At most the chance that gates or waits have a part in it, over the chance that they have no fault.
    pub by_gates: f64,
}

pub struct Undone {
    light: Vec<(Masks, Undoing)>,
    /// The greatest weight of a light error, and of one that has a single kind of letter.
    heaviest: [usize; 2],
    cosets: Vec<(Masks, Undoing)>,
    /// In a degenerate code, an error for each effect of a light one or of likely faults.
    every_coset: Vec<(Masks, Undoing)>,
    generators: Vec<Masks>,
    /// For each number of checks, the chance that just some such are misread.
    pub misread: Vec<f64>,
    /// What negative rates could take from the cases that are left out, in the units of `by_gates`.
    pub negative: f64,
}

/// For each number up to `checks`, the chance that a given set of that many is misread.
fn misread(flip: f64, checks: usize) -> Vec<f64> {
    (0..=checks).map(|flips| power(flip, flips) * power(1.0 - flip, checks - flips)).collect()
}

/// The faults of gates and waits, in the order of what they leave on the outputs.
struct Rates<'a> {
    rates: Vec<(Effect, f64)>,
    misread: &'a [f64],
    /// Whether each [`Effect::digest`] is that of one of them, or of no effect.
    digests: Vec<bool>,
}

const DIGEST_BITS: u32 = 18;

impl<'a> Rates<'a> {
    fn new(spectrum: &Spectrum, misread: &'a [f64]) -> Self {
        let mut rates = spectrum.merged_rates();
        rates.sort_by_key(|fault| (fault.0.on_outputs(), fault.0.syndrome));
        let mut digests = vec![false; 1 << DIGEST_BITS];
        for effect in rates.iter().map(|fault| fault.0).chain([Effect::NONE]) {
            digests[effect.digest(DIGEST_BITS)] = true;
        }
        Self { rates, misread, digests }
    }

    fn rate(&self, effect: Effect) -> f64 {
        let key = |effect: Effect| (effect.on_outputs(), effect.syndrome);
        let found = self.rates.binary_search_by_key(&key(effect), |fault| key(fault.0));
        found.map_or(0.0, |place| self.rates[place].1)
    }

    /// A lighter error is likelier, and so is worth more cases.
    fn undoing(&self, effect: Effect, weight: usize) -> Undoing {
        let on_outputs = effect.on_outputs();
        let flips = |other: Effect| (other.syndrome ^ effect.syndrome).count_ones() as usize;
        let mut by_gates = if weight > 2 {
            self.rate(effect) * self.misread[0]
        } else {
            let from = self.rates.partition_point(|fault| fault.0.on_outputs() < on_outputs);
            let alike = self.rates[from..].iter().take_while(|f| f.0.on_outputs() == on_outputs);
            alike.map(|&(fault, rate)| rate * self.misread[flips(fault)]).sum()
        };
        if weight < 2 {
            let possible =
                |fault: &&(Effect, f64)| self.digests[(fault.0 ^ effect).digest(DIGEST_BITS)];
            let twice = self
                .rates
                .iter()
                .filter(possible)
                .map(|&(fault, rate)| rate * self.rate(fault ^ effect));
            by_gates += self.misread[0] * twice.sum::<f64>() / 2.0;
        }
        Undoing { flips: (on_outputs == Effect::NONE).then(|| flips(Effect::NONE)), by_gates }
    }

    /// Adds the errors with these `weights` that extend `error` by letters from the `singles`.
    fn extend<const LETTERS: usize>(
        &self,
        singles: &[[(Effect, Masks); LETTERS]],
        (effect, error): (Effect, Masks),
        (weight, weights): (usize, &RangeInclusive<usize>),
        found: &mut Vec<(Effect, Masks, Undoing)>,
    ) {
        if weights.contains(&weight) && self.digests[effect.digest(DIGEST_BITS)] {
            let undoing = self.undoing(effect, weight);
            if undoing.flips.is_some() || undoing.by_gates != 0.0 {
                found.push((effect, error, undoing));
            }
        }
        for (input, letters) in singles.iter().enumerate().take_while(|_| weight < *weights.end()) {
            for &(more, letter) in letters {
                let longer = (effect ^ more, xor(error, letter));
                self.extend(&singles[..input], longer, (weight + 1, weights), found);
            }
        }
    }
}

/// Errors on the inputs in echelon form, by their effects.
#[derive(Default)]
struct Echelon(Vec<(Effect, Masks)>);

impl Echelon {
    /// What is left of `effect`, and the error that took the rest.
    fn reduce(&self, start: (Effect, Masks)) -> (Effect, Masks) {
        self.0.iter().fold(start, |(effect, error), &(pivot, own)| {
            if effect ^ pivot < effect {
                (effect ^ pivot, xor(error, own))
            } else {
                (effect, error)
            }
        })
    }

    /// The form, and generators of the errors that have no effect.
    fn of(singles: &[[(Effect, Masks); 3]]) -> (Self, Vec<Masks>) {
        let (mut echelon, mut stabilizers) = (Self::default(), Vec::new());
        for &single in singles.iter().flat_map(|letters| &letters[..2]) {
            match echelon.reduce(single) {
                (Effect::NONE, error) => stabilizers.push(error),
                pivot => echelon.0.push(pivot),
            }
        }
        (echelon, stabilizers)
    }
}

impl Undone {
    /// `gates` has the faults of gates and waits, and each check is misread with the chance `flip`.
    /// Heavy errors are undone too seldom to matter, unless the code is degenerate or few faults go
    /// undetected. So only then, or if it is cheap, are cosets other than the stabilizers counted.
    pub fn new(gates: &Spectrum, flip: f64, few_undetected: bool) -> Self {
        let Faults { checks, ref inputs, .. } = gates.faults;
        let misread = misread(flip, checks);
        let rates = Rates::new(gates, &misread);
        let of_input = |input: usize| [1, 2, 3].map(|l| (inputs[input][l], of_letter(input, l)));
        let singles: Vec<_> = (0..inputs.len()).map(of_input).collect();
        let greatest = |letters: f64, most: usize| {
            let is_few =
                |&w: &usize| choose_float(inputs.len(), w) * power(letters, w) <= LIGHT_ERRORS;
            (1..=inputs.len().min(most)).take_while(is_few).last().unwrap_or(0)
        };
        let (mixed, mut light, none) = (greatest(3.0, 5), Vec::new(), (Effect::NONE, [0; 2]));
        rates.extend(&singles, none, (0, &(0..=mixed)), &mut light);
        // On a biased channel a code can stop far heavier errors, and then lighter cases all matter.
        let heaviest = [mixed, if few_undetected { greatest(1.0, 8) } else { mixed }];
        for letter in (0..3).filter(|_| heaviest[1] > mixed) {
            let alone: Vec<_> = singles.iter().map(|letters| [letters[letter]]).collect();
            rates.extend(&alone, none, (0, &(mixed + 1..=heaviest[1])), &mut light);
        }

        let is_degenerate = light.iter().filter(|found| found.0 == Effect::NONE).count() > 1;
        let is_deep = is_degenerate || few_undetected || checks <= 12;
        let count = if is_deep { ((1 << COSETS.0) >> checks).max(COSETS.1) } else { 0 };
        let effects: Vec<Effect> = likeliest(&rates, &light, mixed).collect();
        let (echelon, generators) = Echelon::of(&singles);
        let coset = |effect| (echelon.reduce((effect, [0; 2])).1, rates.undoing(effect, 2));
        let cosets =
            [Effect::NONE].iter().chain(effects.iter().take(count)).copied().map(coset).collect();
        let mut every_coset = BTreeMap::new();
        if is_degenerate {
            every_coset.extend(effects.into_iter().map(|effect| (effect, coset(effect))));
            for &(effect, error, undoing) in &light {
                let (_, best) = every_coset.entry(effect).or_insert((error, undoing));
                best.by_gates = best.by_gates.max(undoing.by_gates);
            }
        }
        Self {
            light: light.into_iter().map(|(_, error, undoing)| (error, undoing)).collect(),
            heaviest,
            cosets,
            every_coset: every_coset.into_values().collect(),
            generators,
            negative: gates.negative() * gates.total.min(500.0).exp(),
            misread,
        }
    }

    /// The light errors alone, with the light stabilizers. The first is no error.
    pub fn light(&self) -> &[(Masks, Undoing)] {
        &self.light
    }

    /// Shows `visit` each error once. Every stabilizer is among them.
    #[inline]
    pub fn visit(&self, control: &Control, mut visit: impl FnMut(Masks, Undoing)) -> Result<()> {
        self.light.iter().for_each(|&(error, undoing)| visit(error, undoing));
        let stabilizers = Span::new(&self.generators);
        for &(offset, undoing) in &self.cosets {
            stabilizers.visit(offset, control, |error| {
                if self.is_heavy(kind(error)) {
                    visit(error, undoing);
                }
            })?;
        }
        Ok(())
    }

    /// As [`Self::visit`] on `n` inputs, with only the kind of each error, and how many are alike.
    pub fn visit_kinds(
        &self,
        n: usize,
        control: &Control,
        mut visit: impl FnMut([usize; 3], u32, Undoing),
    ) -> Result<()> {
        // A census of a small coset would be mostly empty.
        if n > MAX_LENGTH || n.pow(3) > 4 << self.generators.len() {
            return self.visit(control, |error, undoing| visit(kind(error), 1, undoing));
        }
        self.light.iter().for_each(|&(error, undoing)| visit(kind(error), 1, undoing));
        let generators: Vec<_> = self.generators.iter().map(|&masks| as_string(masks)).collect();
        for &(offset, undoing) in &self.cosets {
            control.check()?;
            let mut census = CompositionCounts::new(n);
            census.add_coset(as_string(offset), &generators, Isa::best());
            let counted = census.compositions().filter(|&(kind, _)| self.is_heavy(kind));
            counted.for_each(|(kind, count)| visit(kind, count, undoing));
        }
        Ok(())
    }

    /// Whether errors of this kind are too heavy to be among the light ones.
    #[inline(always)]
    fn is_heavy(&self, kind: [usize; 3]) -> bool {
        let weight: usize = kind.iter().sum();
        weight > self.heaviest[usize::from(kind.contains(&weight))]
    }

    /// For a degenerate code, far more whole cosets than [`Self::visit`] has, and the means to sum
    /// them in one of these `orders` of the inputs. Nothing, if that would take too long.
    pub fn whole_cosets(
        &self,
        orders: [Vec<usize>; 2],
    ) -> Option<(&[(Masks, Undoing)], CosetSums)> {
        let sums = orders.iter().filter_map(|order| CosetSums::new(&self.generators, order));
        let sums = sums.min_by_key(CosetSums::work)?;
        (1..=PRODUCTS / sums.work())
            .contains(&self.every_coset.len())
            .then_some((&self.every_coset, sums))
    }

    /// At most the chance of `undoing` with a fault, over the chance that gates and waits have none.
    #[inline]
    pub fn with_a_fault(&self, undoing: Undoing) -> f64 {
        undoing.by_gates
            + undoing.flips.filter(|&flips| flips > 0).map_or(0.0, |flips| self.misread[flips])
    }
}

/// The effects of one fault, or of up to three misread checks, by what their cosets may add.
fn likeliest(
    rates: &Rates,
    light: &[(Effect, Masks, Undoing)],
    heaviest: usize,
) -> impl Iterator<Item = Effect> {
    let mut odds = BTreeMap::new();
    let flips = || (0..rates.misread.len() - 1).map(Effect::of_check).chain([Effect::NONE]);
    let three = flips().flat_map(|a| flips().flat_map(move |b| flips().map(move |c| a ^ b ^ c)));
    for effect in rates.rates.iter().map(|fault| fault.0).chain(three) {
        odds.insert(effect, power(TYPICAL_ODDS, heaviest + 1));
    }
    for &(effect, error, _) in light {
        odds.entry(effect).and_modify(|sum| *sum += power(TYPICAL_ODDS, kind(error).iter().sum()));
    }
    odds.remove(&Effect::NONE);
    let worth = |(effect, odds): (Effect, f64)| {
        let Undoing { flips, by_gates } = rates.undoing(effect, usize::MAX);
        (odds * (by_gates + flips.map_or(0.0, |flips| rates.misread[flips])), effect)
    };
    let mut ranked: Vec<_> = odds.into_iter().map(worth).filter(|coset| coset.0 > 0.0).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().map(|coset| coset.1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuits::{Schedule, unencoding};
    use crate::codes::parse_code;
    use crate::noise::Operations;

    #[test]
    fn a_census_has_the_kinds_that_a_walk_has() -> Result<()> {
        let circuit = unencoding(&parse_code("[[16,2,6]]")?, Schedule::Batch)?;
        let gates = Spectrum::new(&circuit, &Operations { gate: 1e-9, ..Operations::PERFECT });
        let (undone, control) = (Undone::new(&gates, 1e-3, true), &Control::default());
        let (mut walked, mut counted) = (BTreeMap::new(), BTreeMap::new());
        undone.visit(control, |error, undoing| {
            *walked.entry((kind(error), undoing.flips)).or_insert(0) += 1;
        })?;
        let mut most = 0;
        undone.visit_kinds(circuit.n, control, |kind, count, undoing| {
            *counted.entry((kind, undoing.flips)).or_insert(0) += count;
            most = most.max(count);
        })?;
        assert!(most > 1 && walked == counted);
        Ok(())
    }
}
