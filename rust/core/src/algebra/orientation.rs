//! The six permutations of X, Y and Z, which are the one-qubit Cliffords up to Paulis.
//!
//! Applying one to every qubit of a code gives another code, with the same distance but a different
//! response to biased noise. Tables are built for one orientation only, and the channel is permuted
//! instead.

use super::pauli::PAULI_NAMES;

/// Entry p is the Pauli that p becomes. Entry 0 is always I.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Orientation([u8; 4]);

impl Orientation {
    pub const IDENTITY: Self = Self([0, 1, 2, 3]);
    /// The X, Y and Z bases of a classical code: `ZYX`, `ZXY` and `XYZ`.
    pub const BASES: [Self; 3] = [Self([0, 3, 2, 1]), Self([0, 3, 1, 2]), Self::IDENTITY];
    pub const ALL: [Self; 6] = [
        Self::IDENTITY,
        Self([0, 1, 3, 2]),
        Self([0, 2, 1, 3]),
        Self([0, 2, 3, 1]),
        Self([0, 3, 1, 2]),
        Self([0, 3, 2, 1]),
    ];

    /// Reads a basis (`X`) or a permutation (`YZX`), in either letter case.
    pub fn parse(suffix: &str) -> Option<Self> {
        let suffix = suffix.to_ascii_uppercase();
        (Self::ALL.into_iter()).find(|o| {
            o.permutation() == suffix || o.basis().is_some_and(|b| b.to_string() == suffix)
        })
    }

    /// The permutation that takes X to `x` and Z to `z`, which must anticommute.
    pub fn taking(x: usize, z: usize) -> Self {
        Self([0, x, x ^ z, z].map(|pauli| pauli as u8))
    }

    /// This permutation followed by `other`.
    pub fn then(self, other: Self) -> Self {
        Self(self.0.map(|pauli| other.0[usize::from(pauli)]))
    }

    pub fn inverse(self) -> Self {
        Self(self.push([0, 1, 2, 3]))
    }

    /// The position of this permutation in [`Self::ALL`].
    #[inline]
    pub fn index(self) -> usize {
        2 * (self.image(1) - 1) + usize::from(self.image(2) > self.image(3))
    }

    /// The Pauli that `pauli` becomes.
    #[inline(always)]
    pub fn image(self, pauli: usize) -> usize {
        usize::from(self.0[pauli] & 3)
    }

    /// The pullback of `values`, which are indexed by Pauli: entry p of the result is the value of
    /// the image of p. It turns a channel into the one that the unpermuted code sees.
    #[inline(always)]
    pub fn pull<T: Copy>(self, values: [T; 4]) -> [T; 4] {
        [values[0], values[self.image(1)], values[self.image(2)], values[self.image(3)]]
    }

    /// The pushforward, which is the inverse of [`Self::pull`].
    #[inline(always)]
    pub fn push<T: Copy>(self, values: [T; 4]) -> [T; 4] {
        let mut out = values;
        for (pauli, value) in values.into_iter().enumerate() {
            out[self.image(pauli)] = value;
        }
        out
    }

    fn permutation(self) -> String {
        (1..4).map(|pauli| PAULI_NAMES[self.image(pauli)]).collect()
    }

    fn basis(self) -> Option<char> {
        Self::BASES.iter().position(|&b| b == self).map(|i| PAULI_NAMES[i + 1])
    }

    /// The suffix of a code's name, such as `_X` or `_YZX`. A classical code always shows its
    /// basis.
    pub fn suffix(self, classical: bool) -> String {
        match self.basis() {
            Some(basis) if classical => format!("_{basis}"),
            _ if self == Self::IDENTITY => String::new(),
            _ => format!("_{}", self.permutation()),
        }
    }
}
