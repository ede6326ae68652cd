//! Pauli strings up to phase, in the symplectic representation, and Gaussian elimination on them.

use crate::Result;
use crate::error::{excerpt, refuse};
use crate::limits::MAX_LENGTH;
use std::ops::{BitXor, BitXorAssign};

/// One-qubit Paulis are numbered so that their product is the XOR of their numbers.
pub const I: usize = 0;
pub const X: usize = 1;
pub const Y: usize = 2;
pub const Z: usize = 3;
/// The character that stands for each Pauli in text.
pub const PAULI_NAMES: [char; 4] = ['I', 'X', 'Y', 'Z'];

/// Whether two one-qubit Paulis anticommute.
#[inline(always)]
pub fn anticommute(a: usize, b: usize) -> bool {
    a != I && b != I && a != b
}

/// The columns of the check matrix: for each of `n` qubits, the [`PauliString::syndrome`] of an X
/// and of a Y on it.
pub fn syndromes(n: usize, checks: &[PauliString]) -> Vec<[u32; 2]> {
    (0..n).map(|q| [X, Y].map(|pauli| PauliString::single(q, pauli).syndrome(checks))).collect()
}

/// Two bit vectors in echelon form: they have the same span as `a` and `b`, and the second lacks
/// the highest bit of the first. The minimum of v and v ^ a is the one of the two without that bit.
#[inline(always)]
pub fn pivots<T: Copy + Ord + BitXor<Output = T>>([a, b]: [T; 2]) -> [T; 2] {
    [a, b.min(b ^ a)]
}

/// Two steps of Gaussian elimination: `value` without the highest bit of each of two [`pivots`].
#[inline(always)]
pub fn reduce<T: Copy + Ord + BitXor<Output = T>>(value: T, [a, b]: [T; 2]) -> T {
    let value = value.min(value ^ a);
    value.min(value ^ b)
}

/// A Pauli on at most 64 qubits. Qubit q has an X if bit q is set in `x` alone, a Z if it is set in
/// `z` alone, and a Y if it is set in both.
///
/// ```
/// use qedd_core::algebra::PauliString;
///
/// let ((a, n), (b, _)) = (PauliString::parse("XXI")?, PauliString::parse("IZZ")?);
/// assert!(a.anticommutes(b));
/// assert_eq!((a ^ b).text(n), "XYZ");
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PauliString {
    pub x: u64,
    pub z: u64,
}

impl PauliString {
    pub const IDENTITY: Self = Self { x: 0, z: 0 };

    /// `pauli` on qubit `q` alone.
    #[inline]
    pub fn single(q: usize, pauli: usize) -> Self {
        Self {
            x: u64::from(pauli == X || pauli == Y) << q,
            z: u64::from(pauli == Y || pauli == Z) << q,
        }
    }

    /// The Pauli on qubit `q`.
    #[inline]
    pub fn at(self, q: usize) -> usize {
        [I, X, Z, Y][((self.x >> q & 1) | (self.z >> q & 1) << 1) as usize]
    }

    #[inline]
    pub fn anticommutes(self, other: Self) -> bool {
        ((self.x & other.z) ^ (self.z & other.x)).count_ones() % 2 == 1
    }

    /// One bit for each of at most 32 `checks`, which is set if the two anticommute. The last check
    /// has the lowest bit.
    #[inline]
    pub fn syndrome(self, checks: &[Self]) -> u32 {
        checks.iter().fold(0, |bits, check| bits << 1 | u32::from(check.anticommutes(self)))
    }

    #[inline]
    pub fn weight(self) -> usize {
        (self.x | self.z).count_ones() as usize
    }

    /// The X bits, then the Z bits.
    #[inline]
    pub fn bits(self) -> u128 {
        u128::from(self.x) | u128::from(self.z) << 64
    }

    /// Reads a string such as `-XZ_Zi`, and returns its length too. The sign is dropped: both
    /// nodes measure the same check and compare, so it cancels.
    pub fn parse(text: &str) -> Result<(Self, usize)> {
        let body = text.trim();
        let body = body.strip_prefix(['+', '-', '\u{2212}']).unwrap_or(body);
        let (mut string, mut n) = (Self::IDENTITY, 0);
        for c in body.chars().filter(|c| !c.is_whitespace()) {
            let upper = if c == '_' { 'I' } else { c.to_ascii_uppercase() };
            let Some(pauli) = PAULI_NAMES.iter().position(|&name| name == upper) else {
                refuse!(
                    "'{}' has {c:?}, but a Pauli string has only I (or _), X, Y and Z",
                    excerpt(text)
                );
            };
            if n == MAX_LENGTH {
                refuse!("'{}' is longer than the limit of {MAX_LENGTH} qubits", excerpt(text));
            }
            string ^= Self::single(n, pauli);
            n += 1;
        }
        if n == 0 {
            refuse!("a Pauli string is empty: give letters such as XZZXI");
        }
        Ok((string, n))
    }

    /// The Pauli on each of `n` qubits.
    pub fn paulis(self, n: usize) -> Vec<u8> {
        (0..n).map(|q| self.at(q) as u8).collect()
    }

    pub fn text(self, n: usize) -> String {
        (0..n).map(|q| PAULI_NAMES[self.at(q)]).collect()
    }
}

impl BitXor for PauliString {
    type Output = Self;
    #[inline]
    fn bitxor(self, other: Self) -> Self {
        Self { x: self.x ^ other.x, z: self.z ^ other.z }
    }
}

impl BitXorAssign for PauliString {
    #[inline]
    fn bitxor_assign(&mut self, other: Self) {
        *self = *self ^ other;
    }
}

/// The group that some Paulis generate, in reduced row echelon form.
#[derive(Clone, Debug, Default)]
pub struct Span {
    /// Each row's lowest bit is its pivot, which no other row has.
    rows: Vec<PauliString>,
}

impl Span {
    pub fn of(paulis: &[PauliString]) -> Self {
        let mut span = Self::default();
        for &pauli in paulis {
            span.insert(pauli);
        }
        span
    }

    fn has_pivot_of(pauli: PauliString, row: PauliString) -> bool {
        pauli.bits() >> row.bits().trailing_zeros() & 1 == 1
    }

    /// The one member of `pauli`'s coset with no pivot bit set.
    pub fn reduce(&self, pauli: PauliString) -> PauliString {
        (self.rows.iter())
            .fold(pauli, |p, &row| if Self::has_pivot_of(p, row) { p ^ row } else { p })
    }

    /// Adds a generator, and returns whether it was independent of those before it.
    pub fn insert(&mut self, pauli: PauliString) -> bool {
        let new = self.reduce(pauli);
        if new == PauliString::IDENTITY {
            return false;
        }
        for row in self.rows.iter_mut().filter(|row| Self::has_pivot_of(**row, new)) {
            *row ^= new;
        }
        self.rows.push(new);
        self.rows.sort_by_key(|row| row.bits().trailing_zeros());
        true
    }

    pub fn rows(&self) -> &[PauliString] {
        &self.rows
    }
}
