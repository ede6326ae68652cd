//! A bound on the error of a grid whose outputs cannot be summed: what it accepts, less the errors
//! that its columns' faults undo together. `docs/proofs.md` has the cases.

use super::indexing::shift;
use super::tensor::Tensor;
use crate::Result;
use crate::algebra::binomial::power;
use crate::algebra::fixed::Fixed;
use crate::control::Control;
use crate::models::faults::strings::{Masks, support};
use crate::models::faults::{CLOSE, Cancellations, Spectrum, Undoing, Undone, fine_misread};
use crate::models::stage::Stage;

/// A walk stops after this many errors on a column. What it leaves out only loosens the bound.
const MOST_STEPS: usize = 1 << 26;
/// A way to undo an error is left out if its chance is below this share of the bound.
const NEGLIGIBLE: f64 = 1e-8;
/// A case that is below the bound is taken in doubles, less this share for their rounding.
const ROUNDED: f64 = 1e-11;

pub struct CountedGrid<'a, const N: usize> {
    pub input: &'a Tensor,
    pub stage: &'a Stage,
    pub spectrum: &'a Spectrum,
    /// The chances to accept, with faults and without.
    pub accept: Fixed<N>,
    pub perfect: Fixed<N>,
    /// What is accepted and wrong without faults.
    pub wrong: f64,
    pub control: &'a Control,
}

impl<const N: usize> CountedGrid<'_, N> {
    /// At least what is accepted and wrong, and the rounding of that. The chances to accept are off
    /// by at most so many `units`.
    pub fn undetected(&self, units: f64) -> Result<(f64, f64)> {
        let (n, columns) = (self.stage.code().n(), self.input.pairs as f64);
        let (noisy, rounding) = (self.stage.noisy(), Fixed::<N>::units(3.0 * units));
        let (mut bound, clean) = (self.by_single_faults(), self.input.p[0].powi(n as i32));
        let undetected = noisy.first_order(self.control)?.undetected();
        let least =
            (-self.spectrum.total * columns).exp() * (self.wrong + clean * undetected * columns);
        if bound <= (1.0 + CLOSE) * least || !noisy.is_worth_a_count(columns, self.control)? {
            return Ok((bound, rounding));
        }

        let (flip, circuit) =
            (self.stage.operations().check_flip(), self.stage.circuit(self.control)?);
        let gates = Spectrum::of_gates(&circuit, self.stage.operations());
        let (undone, total) = (Undone::new(&gates, flip, false), gates.total * columns);
        let misread = fine_misread(flip, gates.faults.checks);
        let walk = Walk::new(self.input, &undone, &misread, self.control);
        // The inputs may be harmless, and each column's faults undo one another.
        let read_rightly = misread[0].power(self.input.pairs);
        let among = (columns * (undone.light()[0].1.by_gates / undone.misread[0]).ln_1p()).exp_m1();
        let small = read_rightly.to_probability() * (self.harmless() * among - self.wrong);
        // Each pass leaves out only what is negligible beside the bound that it starts from.
        loop {
            let mut steps = 0;
            let listed = walk.from(&vec![0; n], 0, Case::START, bound.max(rounding), &mut steps)?;
            let large = self.perfect.signed_times(read_rightly) + listed;
            let deeper = (self.accept - large).to_signed()
                - small
                - (-total).exp_m1() * (large.to_probability() + small)
                + columns * undone.negative
                + self.in_doubles(total);
            if !(rounding..bound / 2.0).contains(&deeper) {
                let of_cases = Fixed::<N>::units((steps * (n + 2 * self.input.pairs)) as f64);
                return Ok((deeper.min(bound), rounding + of_cases));
            }
            bound = deeper;
        }
    }

    fn harmless(&self) -> f64 {
        self.perfect.to_probability() - self.wrong
    }

    /// The rounding of what faults with this `total` rate add, where that is taken in doubles.
    fn in_doubles(&self, total: f64) -> f64 {
        let larger = self.accept.to_probability().max(self.perfect.to_probability());
        Spectrum::rounding(total, self.stage.code().n()) * larger
    }

    /// The bound that counts only the likeliest [`Cancellations`].
    fn by_single_faults(&self) -> f64 {
        let (width, p) = (self.input.pairs, &self.input.p);
        let (light, total) =
            (Cancellations::new(self.spectrum), self.spectrum.total * width as f64);
        let clean = p[0].powi(self.stage.code().n() as i32);
        let of_column = |column| {
            light.chance((-total).exp(), self.harmless(), clean, |_, letter| {
                p[letter << shift(width, column)] / p[0]
            })
        };
        let added = (self.accept - self.perfect).to_signed() - (-total).exp_m1() * self.harmless();
        self.wrong + (added - (0..width).map(of_column).sum::<f64>()) + self.in_doubles(total)
    }
}

/// Errors on the columns so far.
#[derive(Clone, Copy)]
struct Case<const N: usize> {
    /// The chance that they are undone, over that of no fault in a gate or a wait.
    chance: f64,
    fine: Fixed<N>,
    has_effect: bool,
}

impl<const N: usize> Case<N> {
    const START: Self = Self { chance: 1.0, fine: Fixed::ONE, has_effect: false };

    fn and(self, other: &Self) -> Self {
        Self {
            chance: self.chance * other.chance,
            fine: self.fine.times(other.fine),
            has_effect: self.has_effect || other.has_effect,
        }
    }
}

/// A walk over each column's light errors in turn.
struct Walk<'a, const N: usize> {
    /// For each column, the chance of each error on a row up to that column.
    marginals: Vec<Vec<f64>>,
    fine: Vec<Fixed<N>>,
    /// By weight. The likeliest to be undone are first.
    errors: Vec<Vec<(Masks, Case<N>)>>,
    control: &'a Control,
}

impl<'a, const N: usize> Walk<'a, N> {
    fn new(input: &Tensor, undone: &Undone, misread: &[Fixed<N>], control: &'a Control) -> Self {
        let marginal = |column| {
            input.p.chunks(1 << shift(input.pairs, column)).map(|run| run.iter().sum()).collect()
        };
        let of_error = |&(error, Undoing { flips, by_gates }): &(Masks, Undoing)| {
            let (has_effect, by_flips) =
                (flips != Some(0), flips.map_or(Fixed::ZERO, |flips| misread[flips]));
            let by_gates = if has_effect { by_gates } else { 0.0 };
            let fine = by_flips + Fixed::from_probability(by_gates.max(0.0));
            (error, Case { chance: by_flips.to_probability() + by_gates, fine, has_effect })
        };
        let mut sorted: Vec<_> = undone.light().iter().map(of_error).collect();
        sorted.sort_by(|a, b| b.1.chance.total_cmp(&a.1.chance));
        let mut errors = Vec::new();
        for error in sorted {
            let weight = support(error.0).count();
            errors.resize(errors.len().max(weight + 1), Vec::new());
            errors[weight].push(error);
        }
        let marginals = (0..input.pairs).map(marginal).collect();
        Self { marginals, fine: input.fixed(), errors, control }
    }

    /// At most the chance that the `rows` go on from `column` to an error that has an effect and is
    /// undone, over that of no fault in a gate or a wait.
    fn from(
        &self,
        rows: &[usize],
        column: usize,
        case: Case<N>,
        bound: f64,
        steps: &mut usize,
    ) -> Result<Fixed<N>> {
        self.control.check()?;
        let (marginal, least) = (&self.marginals[column], bound * NEGLIGIBLE);
        let before: f64 =
            rows.iter().map(|&row| marginal[row << 2..][..4].iter().sum::<f64>()).product();
        let (mut longer, mut sum, mut slight) = (vec![0; rows.len()], Fixed::ZERO, 0.0);
        // A row with no error so far seldom has one here.
        let rarity = marginal[1..4].iter().fold(0.0, |a: f64, &b| a.max(b))
            / marginal[..4].iter().sum::<f64>();
        let (rarity, wrong) = (rarity.min(1.0), rows.iter().filter(|&&row| row != 0).count());
        let likely = self.errors.iter().enumerate().flat_map(|(weight, errors)| {
            let most = case.chance * before * power(rarity, weight.saturating_sub(wrong));
            errors.iter().take_while(move |error| most * error.1.chance > least)
        });
        for (error, own) in likely {
            *steps += 1;
            if *steps > MOST_STEPS {
                break;
            }
            longer.iter_mut().zip(rows).for_each(|(longer, row)| *longer = row << 2);
            support(*error).for_each(|(row, letter)| longer[row] |= letter);
            let held: f64 = longer.iter().map(|&row| marginal[row]).product();
            let chance = case.chance * own.chance * held;
            if column + 1 < self.marginals.len() {
                if chance > least {
                    sum = sum + self.from(&longer, column + 1, case.and(own), bound, steps)?;
                }
            } else if !(case.has_effect || own.has_effect) {
                continue;
            } else if chance > bound {
                let rows = longer.iter().map(|&row| self.fine[row]);
                sum = sum + rows.fold(case.and(own).fine, Fixed::times);
            } else {
                slight += chance;
            }
        }
        Ok(sum + Fixed::from_probability(slight * (1.0 - ROUNDED)))
    }
}
