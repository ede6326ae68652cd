//! A column to first order in its faults: a quick lower bound on each probability of acceptance.
//!
//! It counts, on inputs with at most one error, every single fault and every case in which a few
//! flipped checks hide that error. All other cases with a fault count as rejected. Searches use it
//! to rank codes, and the full methods to tell whether their upper bound is already tight.

use super::spectrum::Spectrum;
use crate::algebra::I;
use crate::circuits::{Effect, Faults};
use crate::models::column::Column;
use crate::noise::Operations;

/// Indexed first by the Pauli on the one wrong input, or I if there is none. Then come five totals
/// over the cases: those accepted, those accepted with an error, and the share of the outputs left
/// with X, with Y and with Z.
type Outcomes = [[f64; 5]; 4];

/// The most flipped checks that are counted together. It is a heuristic: each further flip costs a
/// factor of the measurement error, and any value gives a lower bound.
const MAX_FLIPS: usize = 5;

/// The numbers of cases in one circuit. They do not depend on the fault rates.
#[derive(Debug)]
pub struct FaultCounts {
    /// For each kind of fault in [`Spectrum::rates_of`], how many the circuit has and what they do.
    single: [(f64, Outcomes); 5],
    /// What each number of flipped checks does, from 2.
    flipped: [Outcomes; MAX_FLIPS - 1],
}

/// The cases of one circuit, weighted by its fault rates.
#[derive(Debug)]
pub struct FirstOrder {
    /// The sum of the faults' rates, which is about their expected number.
    pub total: f64,
    /// The probability of no Poisson event at all, exp(-`total`).
    pub no_fault: f64,
    /// The rate at which one check is flipped.
    pub check: f64,
    /// The rates of the cases. Times `no_fault`, they are probabilities.
    rates: Outcomes,
}

impl FaultCounts {
    pub fn new(faults: &Faults) -> Self {
        let mut inputs: Vec<(Effect, usize)> =
            faults.inputs.iter().flat_map(|site| (1..4).map(|p| (site[p], p))).collect();
        inputs.push((Effect::NONE, I));
        inputs.sort_by_key(|input| input.0.syndrome);
        let syndromes: Vec<u32> = inputs.iter().map(|input| input.0.syndrome).collect();
        // `remaining` is the effect of an accepted input error and its faults together.
        let add = |outcomes: &mut [f64; 5], remaining: Effect, count: f64| {
            let [x, y, z] = remaining.counts().map(|n| f64::from(n) / faults.outputs as f64);
            let shares = [1.0, f64::from(remaining != Effect::NONE), x, y, z];
            outcomes.iter_mut().zip(shares).for_each(|(sum, share)| *sum += count * share);
        };
        let single = std::array::from_fn(|kind| {
            let [gate, measure, x, y, z] = std::array::from_fn(|other| f64::from(other == kind));
            let (mut total, mut outcomes) = (0.0, [[0.0; 5]; 4]);
            faults.visit(gate, measure, [x, y, z], |fault, count| {
                total += count;
                let matching = &inputs[syndromes.partition_point(|&own| own < fault.syndrome)..];
                for &(input, pauli) in
                    matching.iter().take_while(|i| i.0.syndrome == fault.syndrome)
                {
                    add(&mut outcomes[pauli], input ^ fault, count);
                }
            });
            (total, outcomes)
        });
        let mut flipped = [[[0.0; 5]; 4]; _];
        for &(input, pauli) in &inputs {
            if let checks @ 2..=MAX_FLIPS = input.syndrome.count_ones() as usize {
                add(&mut flipped[checks - 2][pauli], input.on_outputs(), 1.0);
            }
        }
        Self { single, flipped }
    }
}

impl FirstOrder {
    pub fn new(counts: &FaultCounts, operations: &Operations) -> Self {
        let each = Spectrum::rates_of(operations);
        let kinds = || counts.single.iter().zip(each);
        let total: f64 = kinds().map(|(kind, rate)| rate * kind.0).sum();
        let check = Spectrum::check_rate(operations);
        let of_outcome = |pauli: usize, outcome: usize| {
            let several = counts
                .flipped
                .iter()
                .rev()
                .fold(0.0, |sum, outcomes| sum * check + outcomes[pauli][outcome]);
            kinds().map(|(kind, rate)| rate * kind.1[pauli][outcome]).sum::<f64>()
                + several * check * check
        };
        let rates =
            std::array::from_fn(|pauli| std::array::from_fn(|outcome| of_outcome(pauli, outcome)));
        Self { total, no_fault: (-total).exp(), check, rates }
    }

    /// The rate of the single faults that go undetected.
    #[inline]
    pub fn undetected(&self) -> f64 {
        self.rates[I][1]
    }

    /// The sums with faults, from the `perfect` ones. Each input has the channel `p`, and with
    /// probability `no_error` none of them is wrong.
    #[inline]
    pub fn added_to(&self, perfect: Column<f64>, p: [f64; 4], no_error: f64) -> Column<f64> {
        let weights = p.map(|probability| no_error * probability / p[I].max(f64::MIN_POSITIVE));
        let [accept, undetected, x, y, z] = std::array::from_fn(|c| {
            (0..4).map(|pauli| weights[pauli] * self.rates[pauli][c]).sum::<f64>()
        });
        let added = [accept - (x + y + z), x, y, z];
        let rejected = -(-self.total).exp_m1() - self.no_fault * accept;
        Column {
            accept: self.no_fault * (perfect.accept + accept),
            reject: self.no_fault * perfect.reject + rejected,
            undetected: self.no_fault * (perfect.undetected + undetected),
            classes: std::array::from_fn(|c| self.no_fault * (perfect.classes[c] + added[c])),
        }
    }
}
