//! The checks and logical operators of the textbook codes.

use super::operators::Operators;
use crate::algebra::{I, PauliString, StabilizerCode, X, Y, Z, standard_logicals};

/// The families whose probabilities have closed forms, so that they need no tables and can be long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// [n, 1, n], with a ZZ check between the first qubit and each other.
    Repetition,
    /// [n, n - 1, 2], with one check of Z on every qubit.
    SingleCheck,
    /// [[n, n - 2, 2]] for even n, with one check of X on every qubit and one of Z.
    Parity,
}

impl Family {
    /// The number of logical qubits at length `n`.
    pub fn k(self, n: usize) -> usize {
        match self {
            Self::Repetition => 1,
            Self::SingleCheck => n - 1,
            Self::Parity => n - 2,
        }
    }

    pub fn operators(self, n: usize) -> Operators {
        let on = |pauli: usize, qubits: &[usize]| {
            let mut paulis = vec![I as u8; n];
            qubits.iter().for_each(|&q| paulis[q] = pauli as u8);
            paulis
        };
        let all = |pauli: usize| vec![pauli as u8; n];
        match self {
            Self::Repetition => Operators {
                checks: (1..n).map(|j| on(Z, &[0, j])).collect(),
                logical_x: vec![all(X)],
                logical_z: vec![on(Z, &[0])],
            },
            Self::SingleCheck => Operators {
                checks: vec![all(Z)],
                logical_x: (0..n - 1).map(|j| on(X, &[j, n - 1])).collect(),
                logical_z: (0..n - 1).map(|j| on(Z, &[j])).collect(),
            },
            Self::Parity => Operators {
                checks: vec![all(X), all(Z)],
                logical_x: (1..n - 1).map(|j| on(X, &[0, j])).collect(),
                logical_z: (1..n - 1).map(|j| on(Z, &[j, n - 1])).collect(),
            },
        }
    }
}

/// The [[5,1,3]] code: the cyclic shifts of XZZXI, with logical operators XXXXX and ZZZZZ.
pub fn five_qubit() -> StabilizerCode {
    let shifted = |by: usize| {
        let paulis = [X, Z, Z, X].into_iter().enumerate();
        paulis.fold(PauliString::IDENTITY, |p, (q, pauli)| {
            p ^ PauliString::single((q + by) % 5, pauli)
        })
    };
    let logicals = vec![[PauliString { x: 31, z: 0 }, PauliString { x: 0, z: 31 }]];
    StabilizerCode { n: 5, checks: (0..4).map(shifted).collect(), logicals }
}

/// One round of BBPSSW (Bennett et al., quant-ph/9511027) without its twirls, or of DEJMPS (Deutsch
/// et al., quant-ph/9604039). DEJMPS exchanges Y and Z before a ZZ check and does not exchange them
/// back, which makes it a YY check with these logical operators.
pub fn round(name: &str) -> StabilizerCode {
    let pauli = if name == "dejmps" { Y } else { Z };
    let on_both = |pauli: usize| PauliString::single(0, pauli) ^ PauliString::single(1, pauli);
    let logicals = vec![[on_both(X), PauliString::single(0, pauli)]];
    StabilizerCode { n: 2, checks: vec![on_both(pauli)], logicals }
}

/// The values of r for which [`hamming`] is shipped. The longest has 64 qubits, which is the limit.
pub const HAMMING_ORDERS: std::ops::RangeInclusive<usize> = 3..=6;

/// Gottesman's [[2^r, 2^r - r - 2, 3]] code. Qubit j has the X bits of j and the Z bits of t j,
/// in the polynomials modulo t^r + t + 1. Both t and t + 1 are units there, so no two errors of
/// weight one share a syndrome.
pub fn hamming(r: usize) -> StabilizerCode {
    let n = 1_usize << r;
    let times_t = |j: usize| if 2 * j < n { 2 * j } else { (2 * j - n) ^ 0b11 };
    let row = |bit: usize, of: &dyn Fn(usize) -> usize| {
        (0..n).map(|j| ((of(j) >> bit & 1) as u64) << j).sum()
    };
    let all = u64::MAX >> (64 - n);
    let mut checks = vec![PauliString { x: all, z: 0 }, PauliString { x: 0, z: all }];
    checks.extend((0..r).map(|bit| PauliString { x: row(bit, &|j| j), z: row(bit, &times_t) }));
    let logicals = standard_logicals(n, &checks);
    StabilizerCode { n, checks, logicals }
}
