//! The likeliest ways in which faults do no harm. Counting only these leaves an upper bound on the
//! error.

use crate::circuits::Effect;
use crate::models::faults::spectrum::Spectrum;

#[derive(Debug)]
pub struct Cancellations {
    /// One fault with no effect, or two that undo each other.
    among_faults: f64,
    /// One fault that undoes an error on one or two inputs: its rate, and each input with its
    /// letter. A second letter I stands for none.
    with_inputs: Vec<(f64, [(usize, usize); 2])>,
    /// What negative rates could take from the terms that are left out.
    negative: f64,
}

impl Cancellations {
    pub fn new(spectrum: &Spectrum) -> Self {
        let rates = spectrum.merged_rates();
        let alone = |&(fault, rate): &(Effect, f64)| {
            if fault == Effect::NONE { rate } else { rate * rate / 2.0 }
        };
        let sites = &spectrum.faults.inputs;
        let singles: Vec<(usize, usize)> =
            (0..sites.len()).flat_map(|q| (1..4).map(move |l| (q, l))).collect();
        let mut with_inputs = Vec::new();
        for &first in &singles {
            for second in
                singles.iter().copied().take_while(|second| second.0 < first.0).chain([(0, 0)])
            {
                let effect = sites[first.0][first.1] ^ sites[second.0][second.1];
                let found = rates.binary_search_by_key(&effect, |fault| fault.0).ok();
                let found = found.filter(|_| effect != Effect::NONE);
                with_inputs.extend(found.map(|place| (rates[place].1, [first, second])));
            }
        }
        Self {
            among_faults: rates.iter().map(alone).sum(),
            with_inputs,
            negative: spectrum.negative(),
        }
    }

    /// At most the chance that there are faults and the outputs are right. The inputs alone are `harmless`, or `clean` of any error, with these chances, and
    /// `odds` gives an input's chance of a letter over its chance of none.
    pub fn chance(
        &self,
        no_fault: f64,
        harmless: f64,
        clean: f64,
        odds: impl Fn(usize, usize) -> f64,
    ) -> f64 {
        let term =
            |&(rate, [a, b]): &(f64, [(usize, usize); 2])| rate * odds(a.0, a.1) * odds(b.0, b.1);
        let undone =
            if clean > 0.0 { clean * self.with_inputs.iter().map(term).sum::<f64>() } else { 0.0 };
        let counted = self.among_faults * harmless + if undone.is_finite() { undone } else { 0.0 };
        no_fault * counted - self.negative
    }
}
