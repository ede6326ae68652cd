//! Makes a random code of a given size from another code, by the standard constructions.
//!
//! It punctures qubits to shorten a code, and pads it with new ones to lengthen it. It takes a
//! random subgroup of the stabilizers to remove a check, and promotes a random logical operator to
//! add one.

use super::Rng;
use crate::algebra::{PauliString, Z, eliminate, standard_logicals};
use rand::RngExt;

/// Keeps the subgroup of the checks that acts trivially on qubit `q`, and removes that qubit.
fn puncture(checks: &mut Vec<PauliString>, q: usize) {
    eliminate(checks, |check| check.x >> q & 1 == 1);
    eliminate(checks, |check| check.z >> q & 1 == 1);
    let close = |bits: u64| bits & ((1 << q) - 1) | (bits >> q >> 1) << q;
    checks
        .iter_mut()
        .for_each(|check| *check = PauliString { x: close(check.x), z: close(check.z) });
}

/// Makes a code on `from` qubits into a random relative with `n` qubits and `r` checks. With no
/// checks to start from, that is a random code. If `classical`, Z checks remain Z checks.
pub fn reshape(
    checks: &[PauliString],
    from: usize,
    n: usize,
    r: usize,
    classical: bool,
    rng: &mut Rng,
) -> Vec<PauliString> {
    let mut checks = checks.to_vec();
    for length in (n + 1..=from).rev() {
        puncture(&mut checks, rng.random_range(0..length));
    }
    for q in from..n {
        if checks.len() < r {
            checks.push(PauliString::single(q, Z));
        }
    }
    while checks.len() > r {
        let dropped = checks.remove(rng.random_range(0..checks.len()));
        checks.iter_mut().filter(|_| rng.random()).for_each(|check| *check ^= dropped);
    }
    while checks.len() < r {
        checks.push(random_logical(n, &checks, classical, rng));
    }
    checks
}

/// A random logical operator other than the identity, which could therefore be one more check.
/// There must be fewer than `n` checks.
pub fn random_logical(
    n: usize,
    checks: &[PauliString],
    classical: bool,
    rng: &mut Rng,
) -> PauliString {
    let logicals = standard_logicals(n, checks);
    loop {
        let usable = logicals.iter().flat_map(|pair| &pair[usize::from(classical)..]);
        let logical =
            usable.filter(|_| rng.random()).fold(PauliString::IDENTITY, |sum, &l| sum ^ l);
        if logical != PauliString::IDENTITY {
            return logical;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::StabilizerCode;
    use crate::codes::families::five_qubit;
    use rand::SeedableRng;

    #[test]
    fn a_reshaped_code_is_a_valid_code_of_the_size_asked_for() {
        let mut rng = Rng::seed_from_u64(0);
        for (n, r) in [(4, 2), (5, 3), (9, 7)] {
            let checks = reshape(&five_qubit().checks, 5, n, r, false, &mut rng);
            assert_eq!(StabilizerCode::new(n, &checks).unwrap().k(), n - r);
        }
    }
}
