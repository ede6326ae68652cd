//! A bound on the block error of a noisy grid whose outputs are too many to sum over.
//!
//! As for one column, what is accepted and wrong is what is accepted, minus a lower bound on what
//! is harmless. The low-order [`Cancellations`] of one column at a time are always counted. If that
//! may leave the bound over 0.8% too high, a search combines one error of the high-order list for
//! each column, weighted by the rows' probability of holding them all. See "Cancellations" in
//! `docs/proofs.md`.

use super::indexing::shift;
use super::tensor::Tensor;
use crate::Result;
use crate::algebra::binomial::power;
use crate::algebra::fixed::Fixed;
use crate::control::Control;
use crate::models::faults::strings::{WidePauli, support};
use crate::models::faults::{
    BOUND_TOLERANCE, Cancellation, Cancellations, HIGH_ORDER, LOW_ORDER, Spectrum,
    flip_probabilities,
};
use crate::models::stage::Stage;

/// A search stops after trying this many errors. It is a budget of time: what is left out only
/// loosens the bound.
const MAX_STEPS: usize = 1 << 26;
/// A case is left out if its probability is below this share of the bound. It is a heuristic, and
/// any value gives a valid bound.
const NEGLIGIBLE: f64 = 1e-8;
/// A case whose probability is below the bound is added in doubles, and reduced by this share to
/// cover their rounding.
const ROUNDING: f64 = 1e-11;

/// A noisy grid whose acceptance is known.
pub struct GridCancellations<'a, const N: usize> {
    /// The tensor of each row.
    pub input: &'a Tensor,
    pub stage: &'a Stage,
    /// The faults of one column.
    pub spectrum: &'a Spectrum,
    /// The probability to accept, with faults.
    pub accept: Fixed<N>,
    /// The same with perfect operations.
    pub perfect_accept: Fixed<N>,
    /// The probability to accept with an error, with perfect operations.
    pub perfect_undetected: f64,
    pub control: &'a Control,
}

impl<const N: usize> GridCancellations<'_, N> {
    /// An upper bound on the probability to accept with an error, and a bound on its rounding. The
    /// probabilities to accept are off by at most so many `units` in the last place.
    pub fn undetected(&self, units: f64) -> Result<(f64, f64)> {
        let (n, columns) = (self.stage.code().n(), self.input.pairs as f64);
        let (noisy, rounding) = (self.stage.noisy(), Fixed::<N>::units(3.0 * units));
        let (operations, circuit) = (self.stage.operations(), self.stage.circuit(self.control)?);
        let mut bound = self.low_order_bound(&Cancellations::new(&circuit, operations, LOW_ORDER));
        let no_error = self.input.p[0].powi(n as i32);
        let rates = noisy.rates(self.control)?;
        let least = (-self.spectrum.total * columns).exp()
            * (self.perfect_undetected + no_error * rates.undetected * columns);
        if bound <= (1.0 + BOUND_TOLERANCE) * least || !rates.is_worth_high_order(columns) {
            return Ok((bound, rounding));
        }

        let list = Cancellations::new(&circuit, operations, HIGH_ORDER);
        let total = list.gate_rate * columns;
        let flipped = flip_probabilities(operations.check_flip(), self.spectrum.faults.checks);
        let search = ColumnSearch::new(self.input, &list, &flipped, self.control);
        // One family of cases has a stabilizer in every column, and faults that cancel one another.
        // Its main part, the perfect acceptance times `no_flips`, must be in fixed point. The
        // difference from that is `small`, and doubles are enough for it.
        let no_flips = flipped[0].power(self.input.pairs);
        let among =
            (columns * (list.among_gate_faults / list.flip_probabilities[0]).ln_1p()).exp_m1();
        let small = no_flips.to_probability() * (self.harmless() * among - self.perfect_undetected);
        // Each pass leaves out only what is negligible beside the bound that it starts with. So if
        // it halves the bound, another pass may find more.
        loop {
            let (mut steps, start, scale) = (0, PartialCase::START, bound.max(rounding));
            let listed = search.extend(&vec![0; n], 0, start, scale, &mut steps)?;
            let large = self.perfect_accept.signed_times(no_flips) + listed;
            let tighter = (self.accept - large).to_signed()
                - small
                - (-total).exp_m1() * (large.to_probability() + small)
                + list.allowance(columns)
                + self.in_doubles(total);
            if !(rounding..bound / 2.0).contains(&tighter) {
                let of_cases = Fixed::<N>::units((steps * (n + 2 * self.input.pairs)) as f64);
                return Ok((tighter.min(bound), rounding + of_cases));
            }
            bound = tighter;
        }
    }

    /// The probability that every column's input error is a stabilizer.
    fn harmless(&self) -> f64 {
        self.perfect_accept.to_probability() - self.perfect_undetected
    }

    /// A bound on the rounding of the terms that are taken in doubles, for faults with this `total`
    /// rate.
    fn in_doubles(&self, total: f64) -> f64 {
        let larger = self.accept.to_probability().max(self.perfect_accept.to_probability());
        Spectrum::rounding(total, self.stage.code().n()) * larger
    }

    /// The bound that counts the cases of `list` in one column at a time. The other columns have no
    /// fault, and either all inputs have stabilizers or only that column has an error.
    fn low_order_bound(&self, list: &Cancellations) -> f64 {
        let (width, p, columns) = (self.input.pairs, &self.input.p, self.input.pairs as f64);
        let of_error = |&(error, cancellation): &(WidePauli, Cancellation)| {
            let odds =
                |column| support(error).map(move |(_, own)| p[own << shift(width, column)] / p[0]);
            let in_any_column: f64 = (0..width).map(|column| odds(column).product::<f64>()).sum();
            list.weights(cancellation).iter().sum::<f64>() * in_any_column
        };
        let no_error = p[0].powi(self.stage.code().n() as i32);
        let with_inputs = no_error * list.errors.iter().map(of_error).sum::<f64>();
        // A row that is sure to be wrong has no finite odds, and these cases are then left out.
        let with_inputs = if with_inputs.is_finite() { with_inputs } else { 0.0 };
        let log_no_flips =
            self.stage.operations().log_no_check_flips(self.spectrum.faults.checks as f64);
        let log_no_fault = columns * (log_no_flips - list.gate_rate);
        let cancelled = (log_no_fault - log_no_flips).exp()
            * (columns * list.among_gate_faults * self.harmless() + with_inputs);
        let added = (self.accept - self.perfect_accept).to_signed()
            - log_no_fault.exp_m1() * self.harmless();
        let margin = list.allowance(columns) + self.in_doubles(self.spectrum.total * columns);
        self.perfect_undetected + (added - cancelled) + margin
    }
}

/// A choice of one error for each of the columns so far.
#[derive(Clone, Copy)]
struct PartialCase<const N: usize> {
    /// The probability that faults cancel them all, divided by that of no gate or idle fault.
    probability: f64,
    /// The same in fixed point.
    fixed: Fixed<N>,
    /// Whether any of them is not a stabilizer. Cases with only stabilizers are counted
    /// separately.
    has_effect: bool,
}

impl<const N: usize> PartialCase<N> {
    const START: Self = Self { probability: 1.0, fixed: Fixed::ONE, has_effect: false };

    fn and(self, other: &Self) -> Self {
        Self {
            probability: self.probability * other.probability,
            fixed: self.fixed.times(other.fixed),
            has_effect: self.has_effect || other.has_effect,
        }
    }
}

/// A depth-first search that chooses an enumerated error for each column in turn.
struct ColumnSearch<'a, const N: usize> {
    /// For each column, the distribution of a row's error on the columns up to that one.
    marginals: Vec<Vec<f64>>,
    /// The tensor of a row, in fixed point.
    fixed: Vec<Fixed<N>>,
    /// The enumerated errors by weight. Those likeliest to be cancelled come first.
    errors: Vec<Vec<(WidePauli, PartialCase<N>)>>,
    control: &'a Control,
}

impl<'a, const N: usize> ColumnSearch<'a, N> {
    fn new(
        input: &Tensor,
        list: &Cancellations,
        flipped: &[Fixed<N>],
        control: &'a Control,
    ) -> Self {
        let marginal = |column| {
            input.p.chunks(1 << shift(input.pairs, column)).map(|run| run.iter().sum()).collect()
        };
        let of_error = |&(error, own): &(WidePauli, Cancellation)| {
            let by_flips = own.flips.map_or(Fixed::ZERO, |flips| flipped[flips]);
            let probability = by_flips.to_probability() + own.with_gate_fault;
            let fixed = by_flips + Fixed::from_probability(own.with_gate_fault.max(0.0));
            (error, PartialCase { probability, fixed, has_effect: own.flips != Some(0) })
        };
        let mut sorted: Vec<_> = list.errors.iter().map(of_error).collect();
        sorted.sort_by(|a, b| b.1.probability.total_cmp(&a.1.probability));
        let mut errors = Vec::new();
        for error in sorted {
            let weight = support(error.0).count();
            errors.resize(errors.len().max(weight + 1), Vec::new());
            errors[weight].push(error);
        }
        let marginals = (0..input.pairs).map(marginal).collect();
        Self { marginals, fixed: input.fixed(), errors, control }
    }

    /// A lower bound on the probability of the cases that complete `case` from `column` on, divided
    /// by that of no gate or idle fault. `rows` has each row's error so far, and `bound` is the
    /// current bound on the grid's error.
    fn extend(
        &self,
        rows: &[usize],
        column: usize,
        case: PartialCase<N>,
        bound: f64,
        steps: &mut usize,
    ) -> Result<Fixed<N>> {
        self.control.check()?;
        let (marginal, least) = (&self.marginals[column], bound * NEGLIGIBLE);
        let before: f64 =
            rows.iter().map(|&row| marginal[row << 2..][..4].iter().sum::<f64>()).product();
        let (mut longer, mut sum, mut unlikely) = (vec![0; rows.len()], Fixed::ZERO, 0.0);
        // A row with no error so far has one in this column with at most this probability, which
        // lets the search skip heavy errors.
        let rarity = marginal[1..4].iter().fold(0.0, |a: f64, &b| a.max(b))
            / marginal[..4].iter().sum::<f64>();
        let (rarity, wrong) = (rarity.min(1.0), rows.iter().filter(|&&row| row != 0).count());
        let likely = self.errors.iter().enumerate().flat_map(|(weight, errors)| {
            let most = case.probability * before * power(rarity, weight.saturating_sub(wrong));
            errors.iter().take_while(move |error| most * error.1.probability > least)
        });
        for (error, own) in likely {
            *steps += 1;
            if *steps > MAX_STEPS {
                break;
            }
            longer.iter_mut().zip(rows).for_each(|(longer, row)| *longer = row << 2);
            support(*error).for_each(|(row, pauli)| longer[row] |= pauli);
            let of_rows: f64 = longer.iter().map(|&row| marginal[row]).product();
            let probability = case.probability * own.probability * of_rows;
            if column + 1 < self.marginals.len() {
                if probability > least {
                    sum = sum + self.extend(&longer, column + 1, case.and(own), bound, steps)?;
                }
            } else if !(case.has_effect || own.has_effect) {
                continue;
            } else if probability > bound {
                let rows = longer.iter().map(|&row| self.fixed[row]);
                sum = sum + rows.fold(case.and(own).fixed, Fixed::times);
            } else {
                unlikely += probability;
            }
        }
        Ok(sum + Fixed::from_probability(unlikely * (1.0 - ROUNDING)))
    }
}
