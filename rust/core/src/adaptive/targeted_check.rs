//! A check that is chosen to tell the most likely error from the other candidates on the list.
//!
//! A check tells two errors apart if it anticommutes with their product, which is one linear
//! equation over GF(2). The equations of the heaviest candidates are solved by Gaussian
//! elimination.

use super::check::{Check, Rng};
use super::kernels::{dual, is_odd};
use super::list::ErrorList;

/// The most candidates that are considered. A check on m pairs can meet at most 2m independent
/// equations, so few of the later ones would be used.
const MAX_CANDIDATES: usize = 512;

/// Meets the equation of each candidate, from the heaviest down, that is independent of those
/// before it. The remaining freedom is filled at random. The list must have at least two entries.
pub fn targeted_check(list: &ErrorList, rng: &mut Rng) -> Check {
    let most_likely = list.most_likely.index;
    let mut others: Vec<usize> =
        (0..list.weights.len()).filter(|&i| i != most_likely).take(MAX_CANDIDATES).collect();
    others.sort_by(|&a, &b| list.weights[b].total_cmp(&list.weights[a]));

    // Each equation is the word and the bit of its pivot variable, its coefficients with the
    // earlier pivots eliminated, and its right-hand side.
    let mut equations: Vec<(usize, u64, Vec<u64>, bool)> = Vec::new();
    for other_error in others {
        let mut mask: Vec<u64> = list
            .error(other_error)
            .zip(list.error(most_likely))
            .map(|(a, b)| dual(a ^ b))
            .collect();
        let mut odd = true;
        for (word, bit, other, other_odd) in &equations {
            if mask[*word] & bit != 0 {
                mask.iter_mut().zip(other).for_each(|(own, other)| *own ^= other);
                odd ^= other_odd;
            }
        }
        if let Some(word) = mask.iter().position(|&bits| bits != 0) {
            equations.push((word, 1 << mask[word].trailing_zeros(), mask, odd));
        }
    }
    // Back substitution, starting from a random check.
    let mut words = Check::random(&list.live, rng).words;
    for (word, bit, mask, odd) in equations.into_iter().rev() {
        if is_odd(words.iter().zip(mask).fold(0, |all, (word, mask)| all ^ word & mask)) != odd {
            words[word] ^= bit;
        }
    }
    Check::new(words).expect("a check that tells two errors apart is not the identity")
}
