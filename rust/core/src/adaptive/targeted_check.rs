//! A check that kills the heaviest rivals of a list's leader.

use super::check::{Check, Random};
use super::kernels::{dual, is_odd};
use super::list::List;

/// Few rivals past this many are independent of those before them.
const RIVALS: usize = 512;

/// To kill a rival is a linear equation on the check. This solves each equation, heaviest first,
/// that is independent of those before it, and is otherwise random. The leader must have a rival.
pub fn choose(list: &List, random: &mut Random) -> Check {
    let leader = list.leader.index;
    let mut rivals: Vec<usize> =
        (0..list.weights.len()).filter(|&i| i != leader).take(RIVALS).collect();
    rivals.sort_by(|&a, &b| list.weights[b].total_cmp(&list.weights[a]));

    // Each is a pivot's word and bit, a mask without the earlier pivots, and the parity it needs.
    let mut equations: Vec<(usize, u64, Vec<u64>, bool)> = Vec::new();
    for rival in rivals {
        let mut mask: Vec<u64> = list.columns.iter().map(|c| dual(c[rival] ^ c[leader])).collect();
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
    let mut words = Check::random(&list.live, random).words;
    for (word, bit, mask, odd) in equations.into_iter().rev() {
        if is_odd(words.iter().zip(mask).fold(0, |all, (word, mask)| all ^ word & mask)) != odd {
            words[word] ^= bit;
        }
    }
    Check::new(words).expect("a check that kills a rival is not the identity")
}
