//! Errors on several inputs that pass because measurement errors flip exactly their checks.
//!
//! An error that violates j checks is hidden at the j-th power of the flip rate. These terms extend
//! the lower bound of [`super::FirstOrder`], which they outweigh where measurements are far worse
//! than gates. Only searches use them, to tell which sequences are worth a full evaluation.

use crate::algebra::I;
use crate::algebra::binomial::{choose_float, power};
use crate::circuits::{Effect, Faults};
use crate::models::column::Column;
use crate::simd::dispatch;
use fearless_simd::Level;

/// The greatest weight that is listed. This and the next two limits are budgets of time, and any
/// values give a lower bound.
pub const MAX_MASKED_WEIGHT: usize = 5;
/// A weight is listed only if it has at most this many errors.
const MAX_ERRORS: f64 = 1.5e7;
/// The most wrong inputs and flipped checks in one case, together.
const MAX_EVENTS: usize = 6;

/// For each number of violated checks from 1: how many errors spoil an output, and how many X, Y
/// and Z they leave on all outputs together.
type Counts = [[u32; 4]; MAX_EVENTS - 2];

/// The errors of one weight in one circuit. They do not depend on the fault rates.
#[derive(Debug)]
pub struct MaskedErrors {
    weight: usize,
    outputs: usize,
    /// By the error's numbers of X and of Y.
    counts: [[Counts; MAX_MASKED_WEIGHT + 1]; MAX_MASKED_WEIGHT + 1],
}

impl MaskedErrors {
    /// Whether the errors of this `weight`, from 2, are few enough to list on `n` inputs.
    pub fn can_list(n: usize, weight: usize) -> bool {
        weight <= MAX_MASKED_WEIGHT.min(n)
            && choose_float(n, weight) * power(3.0, weight) <= MAX_ERRORS
    }

    pub fn new(faults: &Faults, weight: usize) -> Self {
        let mut table = Self { weight, outputs: faults.outputs, counts: Default::default() };
        table.extend(&faults.inputs, Effect::NONE, [0; 4]);
        table
    }

    /// Counts the errors that extend one with this `effect`, and with these numbers of each Pauli,
    /// by errors on some of `sites`.
    fn extend(&mut self, sites: &[[Effect; 4]], effect: Effect, paulis: [usize; 4]) {
        let is_last = paulis.iter().sum::<usize>() + 1 == self.weight;
        for pauli in 1..4 {
            let mut paulis = paulis;
            paulis[pauli] += 1;
            if is_last {
                let counts = &mut self.counts[paulis[1]][paulis[2]][..MAX_EVENTS - self.weight];
                dispatch!(Level::new(), _ => count_last_input(counts, sites, pauli, effect));
            } else {
                for (input, site) in sites.iter().enumerate() {
                    self.extend(&sites[..input], effect ^ site[pauli], paulis);
                }
            }
        }
    }

    /// Adds these errors to `sums`. Each input has the channel `p`, and each check is flipped at
    /// the `rate`. `no_error` is the probability of no input error and no fault.
    pub fn add_to(&self, sums: &mut Column<f64>, p: [f64; 4], rate: f64, no_error: f64) {
        let [_, x, y, z] = p.map(|probability| probability / p[I].max(f64::MIN_POSITIVE));
        for (a, b) in (0..=self.weight).flat_map(|a| (0..=self.weight - a).map(move |b| (a, b))) {
            let probability = no_error * power(x, a) * power(y, b) * power(z, self.weight - a - b);
            let [wrong, paulis @ ..] = std::array::from_fn::<_, 4, _>(|i| {
                let by_checks = self.counts[a][b].iter().rev();
                probability * by_checks.fold(0.0, |sum, counts| (sum + f64::from(counts[i])) * rate)
            });
            sums.undetected += wrong;
            for (class, sum) in sums.classes[1..].iter_mut().zip(paulis) {
                *class += sum / self.outputs as f64;
            }
        }
    }
}

/// Counts the errors that complete one with this `effect` by `pauli` on one of `sites`.
#[inline(always)]
fn count_last_input(counts: &mut [[u32; 4]], sites: &[[Effect; 4]], pauli: usize, effect: Effect) {
    for site in sites {
        let checks = (site[pauli].syndrome ^ effect.syndrome).count_ones() as usize;
        if let Some(counts) = counts.get_mut(checks.wrapping_sub(1)) {
            let [x, y, z] = (site[pauli] ^ effect).counts();
            let own = [u32::from(x + y + z > 0), x, y, z];
            counts.iter_mut().zip(own).for_each(|(count, more)| *count += more);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::circuits::Schedule;
    use crate::codes::parse_code;
    use crate::control::Control;
    use crate::models::Detail;
    use crate::models::faults::{Effort, NoisyCode};
    use crate::models::sums::{Pairs, perfect_sums};
    use crate::noise::{Channel, Operations};

    #[test]
    fn they_bring_first_order_close_to_the_whole_sum_from_below() -> crate::Result<()> {
        let (code, control) = (parse_code("[[14,2,5]]")?, &Control::default());
        let (p, operations) =
            (Channel::new(4e-4, 1e-4, 2e-3)?.0, Operations::new(0.0, 1e-3, Channel::NOISELESS)?);
        let noisy = NoisyCode::new(&code, Schedule::Batch).with(operations);
        let whole = noisy.sums(Pairs::Alike(p), &[], (Detail::Channel, Effort::Full), control)?;
        let (faults, no_error) = (noisy.first_order(control)?, p[0].powi(14));
        let perfect = perfect_sums(&code, p, &[], Detail::Channel, control)?.column;
        let mut sums = faults.added_to(perfect, p, no_error);
        let at_first = sums.undetected / whole.column.undetected;
        assert!(whole.exact && at_first < 0.5, "{at_first}");
        for weight in 2..=super::MAX_MASKED_WEIGHT {
            let table = noisy.masked_errors(weight, control)?.expect("the code is short");
            table.add_to(&mut sums, p, faults.check, no_error * faults.no_fault);
        }
        let ratios = [1, 2, 3].map(|pauli| sums.classes[pauli] / whole.column.classes[pauli]);
        for ratio in ratios.into_iter().chain([sums.undetected / whole.column.undetected]) {
            assert!((0.99..=1.0).contains(&ratio), "{ratio}");
        }
        Ok(())
    }
}
