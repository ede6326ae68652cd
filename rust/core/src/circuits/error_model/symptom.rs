//! Sets of detectors and observables, as vectors over GF(2).

/// The detectors and observables that an error flips, 64 to a word.
///
/// Bit j of the first word is observable j, and bit [`Self::FIRST_DETECTOR`] + d is detector d.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symptom(pub Vec<u64>);

impl Symptom {
    pub const FIRST_DETECTOR: usize = 64;

    pub(super) fn empty(words: usize) -> Self {
        Self(vec![0; words])
    }

    pub(super) fn observables(&self) -> u64 {
        self.0[0]
    }

    pub(super) fn insert(&mut self, bit: usize) {
        self.0[bit / 64] |= 1 << (bit % 64);
    }

    pub(super) fn xor_with(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own ^= other);
    }

    pub(super) fn union_with(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own |= other);
    }

    /// The bits that are set, in rising order.
    pub(super) fn bits(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(i, &word)| {
            let nonzero = |word: u64| (word != 0).then_some(word);
            std::iter::successors(nonzero(word), move |word| nonzero(word & (word - 1)))
                .map(move |word| 64 * i + word.trailing_zeros() as usize)
        })
    }

    pub(super) fn lowest_detector_bit(&self) -> Option<usize> {
        let i = 1 + self.0[1..].iter().position(|&word| word != 0)?;
        Some(64 * i + self.0[i].trailing_zeros() as usize)
    }

    pub(super) fn highest_bit(&self) -> Option<usize> {
        let i = self.0.iter().rposition(|&word| word != 0)?;
        Some(64 * i + self.0[i].ilog2() as usize)
    }
}
