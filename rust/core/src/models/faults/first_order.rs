//! What one fault does, alone or beside an error on one input, and what several misread checks do
//! beside such an error. It is quick, and never too much.

use super::spectrum::Spectrum;
use crate::algebra::I;
use crate::circuits::{Effect, Faults};
use crate::models::column::Column;
use crate::noise::Operations;

/// By the input's letter: the faults that are accepted, that are undetected, and that leave X, Y
/// and Z on the mean output.
type Fates = [[f64; 5]; 4];

/// The most misread checks that are counted together.
const MOST_MISREAD: usize = 5;

#[derive(Debug)]
pub struct FaultCounts {
    /// For each kind of fault in [`Spectrum::rates_of`], how many a circuit has and what they do.
    single: [(f64, Fates); 5],
    /// For each number of misread checks from 2.
    misread: [Fates; MOST_MISREAD - 1],
}

#[derive(Debug)]
pub struct FirstOrder {
    /// The sum of the faults' rates, which is about their expected number.
    pub total: f64,
    pub no_fault: f64,
    /// The rate at which one check is misread.
    pub check: f64,
    rates: Fates,
}

impl FaultCounts {
    pub fn new(faults: &Faults) -> Self {
        let mut inputs: Vec<(Effect, usize)> =
            faults.inputs.iter().flat_map(|site| (1..4).map(|l| (site[l], l))).collect();
        inputs.push((Effect::NONE, I));
        inputs.sort_by_key(|input| input.0.syndrome);
        let syndromes: Vec<u32> = inputs.iter().map(|input| input.0.syndrome).collect();
        // `left` is the effect of an accepted input error and its faults together.
        let add = |fates: &mut [f64; 5], left: Effect, count: f64| {
            let [x, y, z] = left.counts().map(|n| f64::from(n) / faults.outputs as f64);
            let shares = [1.0, f64::from(left != Effect::NONE), x, y, z];
            fates.iter_mut().zip(shares).for_each(|(sum, share)| *sum += count * share);
        };
        let single = std::array::from_fn(|kind| {
            let [gate, measure, x, y, z] = std::array::from_fn(|other| f64::from(other == kind));
            let (mut total, mut fates) = (0.0, [[0.0; 5]; 4]);
            faults.visit(gate, measure, [x, y, z], |fault, count| {
                total += count;
                let alike = &inputs[syndromes.partition_point(|&own| own < fault.syndrome)..];
                for &(input, letter) in alike.iter().take_while(|i| i.0.syndrome == fault.syndrome)
                {
                    add(&mut fates[letter], input ^ fault, count);
                }
            });
            (total, fates)
        });
        let mut misread = [[[0.0; 5]; 4]; _];
        for &(input, letter) in &inputs {
            if let checks @ 2..=MOST_MISREAD = input.syndrome.count_ones() as usize {
                add(&mut misread[checks - 2][letter], input.on_outputs(), 1.0);
            }
        }
        Self { single, misread }
    }
}

impl FirstOrder {
    pub fn new(counts: &FaultCounts, operations: &Operations) -> Self {
        let each = Spectrum::rates_of(operations);
        let kinds = || counts.single.iter().zip(each);
        let total: f64 = kinds().map(|(kind, rate)| rate * kind.0).sum();
        let check = Spectrum::check_rate(operations);
        let of_fate = |letter: usize, fate: usize| {
            let several = counts
                .misread
                .iter()
                .rev()
                .fold(0.0, |sum, fates| sum * check + fates[letter][fate]);
            kinds().map(|(kind, rate)| rate * kind.1[letter][fate]).sum::<f64>()
                + several * check * check
        };
        let rates = std::array::from_fn(|letter| std::array::from_fn(|fate| of_fate(letter, fate)));
        Self { total, no_fault: (-total).exp(), check, rates }
    }

    /// The rate of the single faults that go undetected.
    #[inline]
    pub fn undetected(&self) -> f64 {
        self.rates[I][1]
    }

    /// The sums with faults, from the `perfect` ones. Each input has the channel `p`, and with the
    /// chance `clean` none has an error.
    #[inline]
    pub fn added_to(&self, perfect: Column<f64>, p: [f64; 4], clean: f64) -> Column<f64> {
        let weights = p.map(|chance| clean * chance / p[I].max(f64::MIN_POSITIVE));
        let [accept, undetected, x, y, z] = std::array::from_fn(|c| {
            (0..4).map(|letter| weights[letter] * self.rates[letter][c]).sum::<f64>()
        });
        let added = [accept - (x + y + z), x, y, z];
        let rest = -(-self.total).exp_m1() - self.no_fault * accept;
        Column {
            accept: self.no_fault * (perfect.accept + accept),
            reject: self.no_fault * perfect.reject + rest,
            undetected: self.no_fault * (perfect.undetected + undetected),
            classes: std::array::from_fn(|c| self.no_fault * (perfect.classes[c] + added[c])),
        }
    }
}
