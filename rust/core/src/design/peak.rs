//! A limit on the *peak* of a streamed code, which is the most qubits that it holds at once.
//!
//! The qubits arrive in their natural order, and each check frees one as soon as its last qubit has
//! arrived. Sort the checks by their last qubit, and number them from 0. The peak is then at most p
//! exactly when each check j acts only on the first p + j qubits.

use super::Rng;
use super::reshape::random_logical;
use crate::algebra::{PauliString, StabilizerCode, Trellis, eliminate};
use crate::limits::MAX_LENGTH;

/// The width of the beam search for an order of the qubits.
const BEAM_WIDTH: usize = 300;

/// A code of `n` qubits may hold at `most` this many at once.
#[derive(Clone, Copy, Debug)]
pub struct PeakLimit {
    pub n: usize,
    pub most: usize,
}

/// How many qubits must have arrived before `check` can be measured.
#[inline]
fn end(check: PauliString) -> usize {
    (u64::BITS - (check.x | check.z).leading_zeros()) as usize
}

impl PeakLimit {
    /// Replaces `checks` by generators that end as early as possible, sorted by their ends, and
    /// returns the first that ends too late. This is the elimination of [`Trellis::new`], made
    /// quick enough to run at every move.
    fn first_late(self, checks: &mut [PauliString]) -> Option<usize> {
        // The pivot of a check. Of two that end on one qubit, the one with an X part there is the
        // later.
        let last_bit = |p: PauliString| 2 * end(p) + usize::from(p.x > (p.z & !p.x));
        let mut by_pivot = [PauliString::IDENTITY; 2 * MAX_LENGTH + 2];
        let mut pivots = 0_u128;
        for &(mut check) in checks.iter() {
            while by_pivot[last_bit(check)] != PauliString::IDENTITY {
                check ^= by_pivot[last_bit(check)];
            }
            by_pivot[last_bit(check)] = check;
            pivots |= 1 << (last_bit(check) - 2);
        }
        for check in checks.iter_mut() {
            *check = by_pivot[pivots.trailing_zeros() as usize + 2];
            pivots &= pivots - 1;
        }
        (0..checks.len()).find(|&j| end(checks[j]) > self.most + j)
    }

    /// Whether the code is within the limit. This may change the generators, but not their group.
    pub fn allows(self, checks: &mut [PauliString]) -> bool {
        self.first_late(checks).is_none()
    }

    /// A related code that is within the limit. The qubits are put in a good order, and then each
    /// check that still ends too late is replaced by a random one that ends in time. If
    /// `classical`, Z checks remain Z checks.
    pub fn enforce(
        self,
        checks: Vec<PauliString>,
        classical: bool,
        rng: &mut Rng,
    ) -> Vec<PauliString> {
        let code = StabilizerCode { n: self.n, checks, logicals: Vec::new() };
        let mut checks = Trellis::search(&code, BEAM_WIDTH).checks_by_row();
        while let Some(j) = self.first_late(&mut checks) {
            let early = random_logical(self.most + j, &checks[..j], classical, rng);
            // One check makes room for it: the first that anticommutes with it, or else the last.
            eliminate(&mut checks, |check| check.anticommutes(early)).or_else(|| checks.pop());
            checks.push(early);
        }
        checks
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::peak;
    use crate::design::reshape::reshape;
    use rand::SeedableRng;

    #[test]
    fn the_limit_is_the_peak_of_the_trellis() {
        let mut rng = Rng::seed_from_u64(0);
        for (n, k) in [(2, 1), (7, 1), (12, 5), (20, 4), (64, 56)] {
            for most in k..=n {
                let random = reshape(&[], n, n, n - k, false, &mut rng);
                let mut checks = PeakLimit { n, most }.enforce(random, false, &mut rng);
                let code = StabilizerCode::new(n, &checks).unwrap();
                let held = peak(n, &Trellis::new(&code, (0..n).collect()).ends);
                assert!(code.k() == k && held <= most);
                assert!(PeakLimit { n, most: held }.allows(&mut checks));
                assert!(held == k || !PeakLimit { n, most: held - 1 }.allows(&mut checks));
            }
        }
    }
}
