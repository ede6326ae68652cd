//! The errors on several inputs that a few misread checks let through. Where measurements are far
//! worse than gates these outweigh all that [`super::FirstOrder`] has, and a search needs them to tell
//! which sequences are worth an evaluation.

use crate::algebra::I;
use crate::algebra::binomial::{choose_float, power};
use crate::circuits::{Effect, Faults};
use crate::models::column::Column;
use fearless_simd::{Level, dispatch};

/// The greatest weight of an error, and the most errors of one weight.
pub const HEAVIEST: usize = 5;
const MOST_ERRORS: f64 = 1.5e7;
/// The most wrong inputs and misread checks together.
const MOST_EVENTS: usize = 6;

/// For each number of checks from 1: the errors that are wrong, and their X, Y and Z on all outputs.
type Counts = [[u32; 4]; MOST_EVENTS - 2];

/// The errors of one weight, by their numbers of X and of Y.
#[derive(Debug)]
pub struct Overlooked {
    weight: usize,
    outputs: usize,
    counts: [[Counts; HEAVIEST + 1]; HEAVIEST + 1],
}

impl Overlooked {
    /// Whether the errors of this `weight`, from 2, are few enough to list on `n` inputs.
    pub fn can_list(n: usize, weight: usize) -> bool {
        weight <= HEAVIEST.min(n) && choose_float(n, weight) * power(3.0, weight) <= MOST_ERRORS
    }

    pub fn new(faults: &Faults, weight: usize) -> Self {
        let mut table = Self { weight, outputs: faults.outputs, counts: Default::default() };
        table.extend(&faults.inputs, Effect::NONE, [0; 4]);
        table
    }

    /// Counts the errors that add some of `sites` to one with this `effect` and these `letters`.
    fn extend(&mut self, sites: &[[Effect; 4]], effect: Effect, letters: [usize; 4]) {
        let is_last = letters.iter().sum::<usize>() + 1 == self.weight;
        for letter in 1..4 {
            let mut letters = letters;
            letters[letter] += 1;
            if is_last {
                let counts = &mut self.counts[letters[1]][letters[2]][..MOST_EVENTS - self.weight];
                dispatch!(Level::new(), _ => tally(counts, sites, letter, effect));
            } else {
                for (input, site) in sites.iter().enumerate() {
                    self.extend(&sites[..input], effect ^ site[letter], letters);
                }
            }
        }
    }

    /// Adds them to `sums`. Each input has the channel `p`, each check is misread at the `rate`, and
    /// with the chance `clean` there is no error and no fault.
    pub fn add_to(&self, sums: &mut Column<f64>, p: [f64; 4], rate: f64, clean: f64) {
        let [_, x, y, z] = p.map(|chance| chance / p[I].max(f64::MIN_POSITIVE));
        for (a, b) in (0..=self.weight).flat_map(|a| (0..=self.weight - a).map(move |b| (a, b))) {
            let chance = clean * power(x, a) * power(y, b) * power(z, self.weight - a - b);
            let [wrong, letters @ ..] = std::array::from_fn::<_, 4, _>(|i| {
                let by_checks = self.counts[a][b].iter().rev();
                chance * by_checks.fold(0.0, |sum, counts| (sum + f64::from(counts[i])) * rate)
            });
            sums.undetected += wrong;
            for (class, sum) in sums.classes[1..].iter_mut().zip(letters) {
                *class += sum / self.outputs as f64;
            }
        }
    }
}

#[inline(always)]
fn tally(counts: &mut [[u32; 4]], sites: &[[Effect; 4]], letter: usize, effect: Effect) {
    for site in sites {
        let checks = (site[letter].syndrome ^ effect.syndrome).count_ones() as usize;
        if let Some(counts) = counts.get_mut(checks.wrapping_sub(1)) {
            let [x, y, z] = (site[letter] ^ effect).counts();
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
        let (p, misreads) =
            (Channel::new(4e-4, 1e-4, 2e-3)?.0, Operations::new(0.0, 1e-3, Channel::NOISELESS)?);
        let noisy = NoisyCode::new(&code, Schedule::Batch).with(misreads);
        let whole = noisy.sums(Pairs::Alike(p), &[], (Detail::Channel, Effort::Full), control)?;
        let (faults, clean) = (noisy.first_order(control)?, p[0].powi(14));
        let perfect = perfect_sums(&code, p, &[], Detail::Channel, control)?.column;
        let mut sums = faults.added_to(perfect, p, clean);
        let at_first = sums.undetected / whole.column.undetected;
        assert!(whole.exact && at_first < 0.5, "{at_first}");
        for weight in 2..=super::HEAVIEST {
            let table = noisy.overlooked(weight, control)?.expect("the code is short");
            table.add_to(&mut sums, p, faults.check, clean * faults.no_fault);
        }
        let ratios = [1, 2, 3].map(|letter| sums.classes[letter] / whole.column.classes[letter]);
        for ratio in ratios.into_iter().chain([sums.undetected / whole.column.undetected]) {
            assert!((0.99..=1.0).contains(&ratio), "{ratio}");
        }
        Ok(())
    }
}
