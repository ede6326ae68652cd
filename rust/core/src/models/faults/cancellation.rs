//! An upper bound on the block error of a long code, from the ways in which faults cancel.
//!
//! What is accepted and wrong is what is accepted, minus what is harmless. The first is a sum over
//! the 2^(n - k) parities of the checks, and is exact. The second would take all 2^(n + k)
//! parities. So it is bounded from below, by adding up disjoint cases in which the faults cancel
//! one another or the error on the inputs. Any case that is left out only makes the block error too
//! high.
//!
//! Let G be the total rate of gate and idle faults, and M(j) the probability that a given j checks
//! are flipped and the others are not. An error E is cancelled with probability at least exp(-G)
//! times
//!
//! - M(j), if E violates j checks and leaves the outputs right, plus
//! - c_f M(j) for each fault f, of rate c_f, that acts on the outputs as E does and whose syndrome
//!   differs from that of E in j checks.
//!
//! Every E up to some weight is tried. See "Cancellations" in `docs/proofs.md`.

use super::noisy_column::NoisyColumn;
use super::spectrum::Spectrum;
use super::strings::{ByComposition, WidePauli, composition, pauli_at, single, xor};
use crate::algebra::binomial::{choose_float, power};
use crate::algebra::compensated::CompensatedSum;
use crate::algebra::{I, X, Y, Z};
use crate::circuits::{Circuit, Effect};
use crate::models::sums::Pairs;
use crate::noise::Operations;
use std::ops::RangeInclusive;

/// A weight is enumerated if it has at most this many errors. It is a budget of time: it reaches
/// weight 5 on up to 18 pairs, and weight 4 on up to 30.
const MAX_ERRORS_OF_A_WEIGHT: f64 = 2.5e6;
/// The size of the hash filter that discards most errors before any search. It affects only speed.
const FILTER_BITS: u32 = 18;

/// The ways in which faults cancel one error on the inputs.
#[derive(Clone, Copy, Debug)]
pub struct Cancellation {
    /// The number of checks that the error violates, if it leaves the outputs right. Flipping exactly
    /// those checks then cancels it. A stabilizer has `Some(0)`.
    pub flips: Option<usize>,
    /// The sum of c_f M(j) over the gate and idle faults that cancel it.
    pub with_gate_fault: f64,
}

/// The cases of one circuit with its fault rates. No error is listed twice, so they are disjoint.
#[derive(Debug)]
pub struct Cancellations {
    /// Each enumerated error that some case cancels. The stabilizers among them, the identity
    /// included, have no `with_gate_fault`, since `among_gate_faults` covers every stabilizer.
    pub errors: Vec<(WidePauli, Cancellation)>,
    /// M(j), for each j up to the number of checks.
    pub flip_probabilities: Vec<f64>,
    /// The rate of one gate or idle fault that flipped checks cancel, plus that of two such faults with
    /// the same effect, each times its M(j).
    pub among_gate_faults: f64,
    /// The total rate of gate and idle faults, G.
    pub gate_rate: f64,
    /// Minus the sum of those rates that are negative, N.
    negative_rate: f64,
    /// The [`Self::weights`] of the errors of each composition, added up.
    by_composition: Vec<([usize; 3], [CompensatedSum; 2])>,
}

impl Cancellations {
    /// Enumerates errors up to the weight `most`, and those made of only X, only Y or only Z up to the
    /// weight `most_of_one_pauli`, as far as the budget of time allows.
    pub fn new(
        circuit: &Circuit,
        operations: &Operations,
        [most, most_of_one_pauli]: [usize; 2],
    ) -> Self {
        let gates = Spectrum::new(circuit, &Operations { measure: 0.0, ..*operations });
        let (n, checks, flip) = (circuit.n, gates.faults.checks, operations.check_flip());
        let flip_probabilities: Vec<f64> =
            (0..=checks).map(|j| power(flip, j) * power(1.0 - flip, checks - j)).collect();
        let faults = GateFaults::new(&gates, &flip_probabilities);

        let of_input = |q: usize| [X, Y, Z].map(|p| (gates.faults.inputs[q][p], single(q, p)));
        let singles: Vec<_> = (0..n).map(of_input).collect();
        let affordable = |paulis: f64, most: usize| {
            let fits = |&w: &usize| choose_float(n, w) * power(paulis, w) <= MAX_ERRORS_OF_A_WEIGHT;
            (1..=n.min(most)).take_while(fits).last().unwrap_or(0)
        };
        let (mixed, identity) = (affordable(3.0, most), (Effect::NONE, [0; 2]));
        let mut errors = Vec::new();
        faults.enumerate(&singles, identity, (0, &(0..=mixed)), &mut errors);
        for pauli in (0..3).filter(|_| most_of_one_pauli > most) {
            let only: Vec<_> = singles.iter().map(|three| [three[pauli]]).collect();
            let heavier = mixed + 1..=affordable(1.0, most_of_one_pauli);
            faults.enumerate(&only, identity, (0, &heavier), &mut errors);
        }

        let twice = faults.rates.iter().map(|fault| fault.1 * fault.1 / 2.0).sum::<f64>();
        let mut list = Self {
            errors,
            negative_rate: faults.rates.iter().map(|fault| -fault.1.min(0.0)).sum(),
            among_gate_faults: faults.with_flips(Effect::NONE) + flip_probabilities[0] * twice,
            flip_probabilities,
            gate_rate: gates.total,
            by_composition: Vec::new(),
        };
        let mut sums = ByComposition::new(n, [CompensatedSum::default(); 2]);
        for &(error, cancellation) in &list.errors {
            let sums = sums.of(composition(error)).iter_mut();
            sums.zip(list.weights(cancellation)).for_each(|(sum, weight)| sum.add(weight));
        }
        list.by_composition = sums.terms;
        list
    }

    /// The probabilities, over exp(-G), that at least one flipped check alone cancels an error, and
    /// that a gate or idle fault takes part.
    pub fn weights(&self, Cancellation { flips, with_gate_fault }: Cancellation) -> [f64; 2] {
        let by_flips = flips.filter(|&j| j > 0).map_or(0.0, |j| self.flip_probabilities[j]);
        [by_flips, with_gate_fault]
    }

    /// Lower bounds on the probability that the result is harmless, in two disjoint cases: there are
    /// flipped checks and no other fault, or there is a gate or idle fault.
    pub fn by_kind_of_fault(&self, column: &NoisyColumn) -> [f64; 2] {
        let (n, stabilizer) = (column.circuit.n, column.stabilizer_probability());
        let start = [0.0, stabilizer * self.among_gate_faults];
        let add = |sums: [f64; 2], p: f64, own: [f64; 2]| [0, 1].map(|i| sums[i] + p * own[i]);
        let sums = match column.pairs {
            Pairs::Alike(p) => self.by_composition.iter().fold(start, |sums, &([x, y, z], own)| {
                let errors = power(p[X], x) * power(p[Y], y) * power(p[Z], z);
                add(sums, power(p[I], n - x - y - z) * errors, own.map(CompensatedSum::value))
            }),
            Pairs::Each(each) => self.errors.iter().fold(start, |sums, &(error, cancellation)| {
                let p = (0..n).map(|input| each[input][pauli_at(error, input)]).product();
                add(sums, p, self.weights(cancellation))
            }),
        };
        let [by_flips, with_gate_fault] = sums.map(|sum| (-self.gate_rate).exp() * sum);
        [by_flips, with_gate_fault - self.allowance(1.0)]
    }

    /// With negative rates, the cases that are left out of this many `columns` can have a negative
    /// total. It is at least 1 - exp(2N) for N over all of them, so a bound must allow this much.
    pub fn allowance(&self, columns: f64) -> f64 {
        (2.0 * columns * self.negative_rate).exp_m1().min(f64::MAX)
    }

    /// A lower bound on the probability that there is a fault and the result is harmless, where the
    /// faults' rates add up to `total_rate`.
    pub fn in_column(&self, column: &NoisyColumn, total_rate: f64) -> f64 {
        // A check reads correctly if it has any even number of Poisson events, not only none.
        let checks = (self.flip_probabilities.len() - 1) as f64;
        let even = (checks * log_cosh(Spectrum::check_rate(column.operations))).exp_m1();
        let [by_flips, with_gate_fault] = self.by_kind_of_fault(column);
        (-total_rate).exp() * even * column.stabilizer_probability() + by_flips + with_gate_fault
    }
}

/// Accurate for small `x` too.
fn log_cosh(x: f64) -> f64 {
    (2.0 * (x / 2.0).sinh().powi(2)).ln_1p()
}

/// The gate and idle faults, indexed by what they do to the outputs.
struct GateFaults<'a> {
    /// One rate for each effect, sorted by [`Self::key`].
    rates: Vec<(Effect, f64)>,
    flip_probabilities: &'a [f64],
    /// For each [`Effect::digest`], whether it is that of one of these faults or of no error.
    filter: Vec<bool>,
}

impl<'a> GateFaults<'a> {
    fn new(spectrum: &Spectrum, flip_probabilities: &'a [f64]) -> Self {
        let mut rates = spectrum.rates.clone();
        rates.sort_by_key(|fault| Self::key(fault.0));
        rates.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
            later.0 == kept.0
        });
        let mut filter = vec![false; 1 << FILTER_BITS];
        for effect in rates.iter().map(|fault| fault.0).chain([Effect::NONE]) {
            filter[effect.output_hash(FILTER_BITS)] = true;
        }
        Self { rates, flip_probabilities, filter }
    }

    fn key(effect: Effect) -> (Effect, u32) {
        (effect.on_outputs(), effect.syndrome)
    }

    /// The sum of c_f M(j) over the faults that act on the outputs as `effect` does.
    fn with_flips(&self, effect: Effect) -> f64 {
        let on_outputs = effect.on_outputs();
        let first = self.rates.partition_point(|fault| fault.0.on_outputs() < on_outputs);
        let matching = self.rates[first..].iter().take_while(|f| f.0.on_outputs() == on_outputs);
        let flips = |fault: Effect| (fault.syndrome ^ effect.syndrome).count_ones() as usize;
        matching.map(|&(fault, rate)| rate * self.flip_probabilities[flips(fault)]).sum()
    }

    /// The cases for an error with this `effect` and `weight`.
    fn cancellation(&self, effect: Effect, weight: usize) -> Cancellation {
        let with_gate_fault = if effect == Effect::NONE {
            0.0
        } else if weight <= 2 {
            self.with_flips(effect)
        } else {
            // Heavier errors are many and unlikely, so they take only the term with j = 0.
            let found = self.rates.binary_search_by_key(&Self::key(effect), |f| Self::key(f.0));
            found.map_or(0.0, |place| self.rates[place].1 * self.flip_probabilities[0])
        };
        let spares_outputs = effect.on_outputs() == Effect::NONE;
        let flips = spares_outputs.then(|| effect.syndrome.count_ones() as usize);
        Cancellation { flips, with_gate_fault }
    }

    /// Adds to `found` each error with one of the `weights` that can be cancelled, and that extends
    /// `error` by Paulis from `singles`. That has the errors allowed on each input, with their effects.
    fn enumerate<const PAULIS: usize>(
        &self,
        singles: &[[(Effect, WidePauli); PAULIS]],
        (effect, error): (Effect, WidePauli),
        (weight, weights): (usize, &RangeInclusive<usize>),
        found: &mut Vec<(WidePauli, Cancellation)>,
    ) {
        if weights.contains(&weight) && self.filter[effect.output_hash(FILTER_BITS)] {
            let cancellation = self.cancellation(effect, weight);
            if cancellation.flips.is_some() || cancellation.with_gate_fault != 0.0 {
                found.push((error, cancellation));
            }
        }
        for (input, paulis) in singles.iter().enumerate().take_while(|_| weight < *weights.end()) {
            for &(more, pauli) in paulis {
                let heavier = (effect ^ more, xor(error, pauli));
                self.enumerate(&singles[..input], heavier, (weight + 1, weights), found);
            }
        }
    }
}
