//! Pauli strings on up to 128 inputs, for errors and for parities.
//!
//! A parity of the checks and outputs, followed back through the circuit, becomes a Pauli string on
//! the inputs. Its sign on an input error is -1 exactly if the two anticommute.

use crate::Result;
use crate::algebra::{X, Y, Z};
use crate::circuits::{Effect, Faults};
use crate::control::Control;
use crate::parallel::Threads;
use crate::tables::walk::bin;
use std::ops::Range;

/// Groups are processed in blocks of up to 2^12 members, which stay in the processor's cache. This
/// affects only speed.
pub const BLOCK_BITS: usize = 12;

/// A long sum is split into at most this many parts, of at least this many terms. Each part is
/// rounded by itself, so a change to either can move the last bit of a result.
const MOST_PARTS: usize = 64;
const LEAST_TERMS_IN_A_PART: usize = 1 << 19;

/// A Pauli string as two bit masks: the inputs on which it anticommutes with X, and those on which
/// it anticommutes with Y.
pub type WidePauli = [u128; 2];

/// The product of two strings.
#[inline(always)]
pub fn xor(a: WidePauli, b: WidePauli) -> WidePauli {
    [a[0] ^ b[0], a[1] ^ b[1]]
}

/// The string with `pauli` on one input.
pub fn single(input: usize, pauli: usize) -> WidePauli {
    [pauli == Y || pauli == Z, pauli == X || pauli == Z].map(|bit| u128::from(bit) << input)
}

/// The string on the inputs that `parity` measures.
pub fn of_parity(faults: &Faults, parity: Effect) -> WidePauli {
    let string_of =
        |(bits, input): (usize, usize)| [bits & 1, bits >> 1].map(|bit| (bit as u128) << input);
    faults.on_inputs(parity).zip(0..).map(string_of).fold([0; 2], xor)
}

/// The Pauli on one input.
#[inline(always)]
pub fn pauli_at([on_x, on_y]: WidePauli, input: usize) -> usize {
    [0, Y, X, Z][((on_x >> input & 1) | (on_y >> input & 1) << 1) as usize]
}

/// The inputs on which a string is not I, each with its Pauli.
#[inline]
pub fn support(string: WidePauli) -> impl Iterator<Item = (usize, usize)> {
    let first = Some(string[0] | string[1]).filter(|&left| left != 0);
    std::iter::successors(first, |left| Some(left & (left - 1)).filter(|&left| left != 0))
        .map(|left| left.trailing_zeros() as usize)
        .map(move |input| (input, pauli_at(string, input)))
}

/// The numbers of X, Y and Z.
#[inline(always)]
pub fn composition([on_x, on_y]: WidePauli) -> [usize; 3] {
    [on_y & !on_x, on_x & !on_y, on_x & on_y].map(|mask| mask.count_ones() as usize)
}

/// A group of strings, split into blocks that are the cosets of a small subgroup. Member i of the
/// group is the product of the generators that the bits of i select.
pub struct GroupBlocks {
    /// The span of the first [`BLOCK_BITS`] generators. A block is its first member times each of
    /// these.
    pub subgroup: Vec<WidePauli>,
    /// The other generators, which the bits of a block's number select.
    high: Vec<WidePauli>,
}

impl GroupBlocks {
    /// The group of parities that `generators` span, as strings on the inputs.
    pub fn new(faults: &Faults, generators: &[Effect]) -> Self {
        let mut low: Vec<_> = generators.iter().map(|&parity| of_parity(faults, parity)).collect();
        let high = low.split_off(low.len().min(BLOCK_BITS));
        let mut subgroup = vec![[0; 2]];
        for generator in low {
            subgroup.extend(subgroup.clone().into_iter().map(|sum| xor(sum, generator)));
        }
        Self { subgroup, high }
    }

    /// The number of blocks.
    pub fn count(&self) -> usize {
        1 << self.high.len()
    }

    /// Splits the blocks of this many `cosets` into runs, and gives the `sum` of each run, in order.
    /// The split does not depend on the number of threads. [`Self::by_coset`] reads a run.
    pub fn in_parts<T: Send>(
        &self,
        cosets: usize,
        control: &Control,
        sum: &(dyn Fn(Range<usize>) -> Result<T> + Sync),
    ) -> Result<Vec<T>> {
        let blocks = cosets * self.count();
        let size = blocks.div_ceil(MOST_PARTS).max(LEAST_TERMS_IN_A_PART / self.subgroup.len());
        let runs = (0..blocks).step_by(size).map(|first| first..blocks.min(first + size));
        // These sums are kept in `Lazy` tables.
        Threads::New.try_map(runs, control, sum)
    }

    /// Each coset that a run of blocks meets, with the numbers of its own blocks in the run.
    pub fn by_coset(&self, run: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        let count = self.count();
        (run.start / count..run.end.div_ceil(count)).map(move |coset| {
            let first = coset * count;
            (coset, run.start.saturating_sub(first)..count.min(run.end - first))
        })
    }

    /// The first element of a block, in the coset of `offset`.
    pub fn first(&self, number: usize, offset: WidePauli) -> WidePauli {
        let chosen = self.high.iter().enumerate().filter(|(bit, _)| number >> bit & 1 == 1);
        chosen.fold(offset, |sum, (_, &generator)| xor(sum, generator))
    }
}

/// One sum for each [`composition`] that occurs. On identical pairs, nothing else about a string
/// matters.
pub struct ByComposition<T> {
    n: usize,
    zero: T,
    /// For each [`bin`], one more than the position of its term, or 0 if it has none.
    places: Vec<u32>,
    /// The sums, in order of first use.
    pub terms: Vec<([usize; 3], T)>,
}

impl<T: Copy> ByComposition<T> {
    pub fn new(n: usize, zero: T) -> Self {
        Self { n, zero, places: vec![0; (n + 1).pow(3)], terms: Vec::new() }
    }

    /// The sums of all `parts` together. `add` adds one part's sum to a total.
    pub fn merged(parts: Vec<Self>, add: impl Fn(&mut T, T)) -> Self {
        let merge = |mut all: Self, part: Self| {
            part.terms.into_iter().for_each(|(composition, sum)| add(all.of(composition), sum));
            all
        };
        parts.into_iter().reduce(merge).expect("every sum has a part")
    }

    /// The sum for `composition`, which starts at zero.
    #[inline(always)]
    pub fn of(&mut self, composition: [usize; 3]) -> &mut T {
        let place = &mut self.places[bin(self.n, composition)];
        if *place == 0 {
            self.terms.push((composition, self.zero));
            *place = self.terms.len() as u32;
        }
        &mut self.terms[*place as usize - 1].1
    }
}
