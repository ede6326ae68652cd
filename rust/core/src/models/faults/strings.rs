//! Pauli strings on a column's inputs: the errors on them, and what parities are on them.

use crate::Result;
use crate::algebra::{PauliString, X, Y, Z};
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::tables::walk::bin;
use fearless_simd::{Level, dispatch};

pub const BLOCK_BITS: usize = 12;

/// The inputs on which a string anticommutes with X, and those on which it anticommutes with Y.
pub type Masks = [u128; 2];

#[inline(always)]
pub fn xor(a: Masks, b: Masks) -> Masks {
    [a[0] ^ b[0], a[1] ^ b[1]]
}

/// The string with `letter` on one input.
pub fn of_letter(input: usize, letter: usize) -> Masks {
    [letter == Y || letter == Z, letter == X || letter == Z].map(|bit| u128::from(bit) << input)
}

/// On each input a parity acts as the letter that it is even on.
pub fn of_parity(faults: &Faults, parity: Effect) -> Masks {
    let masks =
        |(bits, input): (usize, usize)| [bits & 1, bits >> 1].map(|bit| (bit as u128) << input);
    faults.on_inputs(parity).zip(0..).map(masks).fold([0; 2], xor)
}

#[inline(always)]
pub fn letter([on_x, on_y]: Masks, input: usize) -> usize {
    [0, Y, X, Z][((on_x >> input & 1) | (on_y >> input & 1) << 1) as usize]
}

/// For a string on at most 64 inputs.
pub fn as_string([on_x, on_y]: Masks) -> PauliString {
    PauliString { x: (on_x ^ on_y) as u64, z: on_x as u64 }
}

/// The inputs on which a string is not I, each with its letter.
#[inline]
pub fn support(string: Masks) -> impl Iterator<Item = (usize, usize)> {
    let first = Some(string[0] | string[1]).filter(|&left| left != 0);
    std::iter::successors(first, |left| Some(left & (left - 1)).filter(|&left| left != 0))
        .map(|left| left.trailing_zeros() as usize)
        .map(move |input| (input, letter(string, input)))
}

/// The numbers of X, Y and Z.
#[inline(always)]
pub fn kind([on_x, on_y]: Masks) -> [usize; 3] {
    [on_y & !on_x, on_x & !on_y, on_x & on_y].map(|mask| mask.count_ones() as usize)
}

/// Every sum of some generators, in blocks of at most 2^[`BLOCK_BITS`].
pub struct Span {
    /// What each element of a block adds to its first.
    pub block: Vec<Masks>,
    high: Vec<Masks>,
}

impl Span {
    pub fn new(generators: &[Masks]) -> Self {
        let (low, high) = generators.split_at(generators.len().min(BLOCK_BITS));
        let mut block = vec![[0; 2]];
        for &generator in low {
            block.extend(block.clone().into_iter().map(|sum| xor(sum, generator)));
        }
        Self { block, high: high.to_vec() }
    }

    pub fn of_parities(faults: &Faults, parities: &[Effect]) -> Self {
        Self::new(&parities.iter().map(|&parity| of_parity(faults, parity)).collect::<Vec<_>>())
    }

    pub fn blocks(&self) -> usize {
        1 << self.high.len()
    }

    /// The first element of a block, in the coset of `offset`.
    pub fn first(&self, number: usize, offset: Masks) -> Masks {
        let chosen = self.high.iter().enumerate().filter(|(bit, _)| number >> bit & 1 == 1);
        chosen.fold(offset, |sum, (_, &generator)| xor(sum, generator))
    }

    /// Gives `visit` each element of the coset of `offset`.
    #[inline]
    pub fn visit(
        &self,
        offset: Masks,
        control: &Control,
        mut visit: impl FnMut(Masks),
    ) -> Result<()> {
        for number in 0..self.blocks() {
            control.check()?;
            let first = self.first(number, offset);
            // For the instruction that counts bits.
            dispatch!(Level::new(), _ => for &added in &self.block {
                visit(xor(first, added));
            });
        }
        Ok(())
    }
}

/// A sum for the strings of each [`kind`], which is all that matters of them on pairs that are alike.
pub struct Tally<T> {
    n: usize,
    zero: T,
    /// By [`bin`], one more than the place of its term.
    places: Vec<u32>,
    pub terms: Vec<([usize; 3], T)>,
}

impl<T: Copy> Tally<T> {
    pub fn new(n: usize, zero: T) -> Self {
        Self { n, zero, places: vec![0; (n + 1).pow(3)], terms: Vec::new() }
    }

    #[inline(always)]
    pub fn of(&mut self, kind: [usize; 3]) -> &mut T {
        let place = &mut self.places[bin(self.n, kind)];
        if *place == 0 {
            self.terms.push((kind, self.zero));
            *place = self.terms.len() as u32;
        }
        &mut self.terms[*place as usize - 1].1
    }
}
