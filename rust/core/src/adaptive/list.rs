//! A truncated list of the likeliest errors on the pairs in the buffer.
//!
//! A load extends every entry by every error that the new pairs can have, and only the heaviest of
//! these extensions are kept. To find them without sorting, the entries are held in order of an
//! integer *cost*, which is minus the logarithm of the weight in eighths of a bit. Costs add under
//! extension, so the new list is a merge of slices of the old one. Costs only choose what is kept:
//! the proof of the error bound uses the weights alone.
//!
//! In a large buffer an entry has many words, of which a load changes only one or two. So the
//! extensions of an entry share its other words, until the next check changes them all.

use super::check::{Check, place};
use super::kernels::{self, MostLikely, dual};
use super::source::LoadDistribution;
use std::ops::Range;

/// The consecutive entries that have one cost.
#[derive(Clone, Copy, Debug)]
struct CostBucket {
    /// It is strictly larger in each bucket than in the one before.
    cost: u32,
    /// The index after its last entry. It starts where the bucket before it ends.
    end: usize,
}

/// Which extensions a load would keep.
pub struct Extension {
    /// The new list in pieces. Each is the index of an error of the load, and the old entries that
    /// it extends.
    pieces: Vec<(usize, Range<usize>)>,
    /// The buckets of the new list.
    buckets: Vec<CostBucket>,
    /// The total weight of the extensions that are not kept.
    pub truncated: f64,
}

/// One word of every entry.
#[derive(Clone, Debug)]
struct Column {
    words: Vec<u64>,
    /// Whether no load has changed this word since the last check. `words` is then indexed by an
    /// entry's parent, and otherwise by the entry itself.
    shared: bool,
}

impl Column {
    /// Gives each entry a word of its own.
    fn unshare(&mut self, parents: &[u32], scratch: &mut Vec<u64>) {
        if std::mem::take(&mut self.shared) {
            kernels::gather(&self.words, parents, scratch);
            std::mem::swap(&mut self.words, scratch);
        }
    }
}

/// Errors on the pairs in the buffer, with their weights. No two entries are equal.
#[derive(Clone, Debug, Default)]
pub struct ErrorList {
    /// Column j holds word j of every entry, so that loops over entries vectorise. A free slot has
    /// the identity in every entry.
    columns: Vec<Column>,
    /// For each entry, the index that the entry which it extends had after the last check.
    parents: Vec<u32>,
    /// For each entry, the prior probability of the listed ways in which it can have arisen, in a
    /// unit that [`Self::scale`] changes.
    pub weights: Vec<f64>,
    /// The heaviest entry. Every method that changes the weights updates it.
    pub most_likely: MostLikely,
    /// A mask with both bits set for each slot that holds a pair.
    pub live: Vec<u64>,
    /// They cover all entries, and none is empty.
    buckets: Vec<CostBucket>,
    scratch: Scratch,
}

/// Buffers that are reused so that a step does not allocate them.
#[derive(Clone, Debug, Default)]
struct Scratch {
    words: Vec<u64>,
    weights: Vec<f64>,
    keys: Vec<u64>,
    kept: Vec<u32>,
    parents: Vec<u32>,
    table: Vec<u16>,
}

impl ErrorList {
    /// Resets to no pairs. The list then has one entry, the empty error.
    pub fn clear(&mut self) {
        self.live = vec![0];
        self.replace(&[0], 1.0);
    }

    /// Makes `error` the only entry. It has a word for each word of `live`.
    pub fn replace(&mut self, error: &[u64], weight: f64) {
        self.columns =
            error.iter().map(|&word| Column { words: vec![word], shared: true }).collect();
        (self.parents, self.weights) = (vec![0], vec![weight]);
        self.buckets = vec![CostBucket { cost: 0, end: 1 }];
        self.most_likely = MostLikely::of(&self.weights);
    }

    /// The entries of a bucket.
    fn range(&self, bucket: usize) -> Range<usize> {
        bucket.checked_sub(1).map_or(0, |before| self.buckets[before].end)..self.buckets[bucket].end
    }

    fn word(&self, entry: usize, word: usize) -> u64 {
        let Column { words, shared } = &self.columns[word];
        words[if *shared { self.parents[entry] as usize } else { entry }]
    }

    /// The words of an entry's error.
    pub fn error(&self, entry: usize) -> impl Iterator<Item = u64> {
        (0..self.columns.len()).map(move |word| self.word(entry, word))
    }

    pub fn pauli(&self, entry: usize, slot: usize) -> usize {
        let (word, shift) = place(slot);
        (self.word(entry, word) >> shift & 3) as usize
    }

    pub fn pairs(&self) -> usize {
        self.live.iter().map(|word| word.count_ones() as usize / 2).sum()
    }

    /// Adds pairs in `slots`. The last argument must come from [`Self::plan_extension`], for the
    /// same `outputs` and the list as it is now.
    pub fn load(
        &mut self,
        slots: &[usize],
        outputs: &LoadDistribution,
        Extension { pieces, buckets, .. }: Extension,
    ) {
        for &slot in slots {
            let (word, shift) = place(slot);
            while self.live.len() <= word {
                self.live.push(0);
                self.columns.push(Column { words: vec![0; self.weights.len()], shared: false });
            }
            self.columns[word].unshare(&self.parents, &mut self.scratch.words);
            self.live[word] |= 3 << shift;
        }
        let used = pieces.iter().map(|piece| piece.0 + 1).max().unwrap_or(0);
        for (word, column) in self.columns.iter_mut().enumerate().filter(|(_, c)| !c.shared) {
            let (column, new) = (&mut column.words, &mut self.scratch.words);
            new.clear();
            let in_word = |pattern: u64| -> u64 {
                let here = slots.iter().enumerate().filter(|(_, slot)| place(**slot).0 == word);
                here.map(|(j, &q)| (pattern >> (2 * j) & 3) << place(q).1).sum()
            };
            let paulis: Vec<u64> =
                outputs.errors[..used].iter().map(|error| in_word(error.paulis)).collect();
            for (error, range) in &pieces {
                let paulis = paulis[*error];
                new.extend(column[range.clone()].iter().map(|old| old | paulis));
            }
            std::mem::swap(column, new);
        }
        let new = &mut self.scratch.parents;
        new.clear();
        pieces.iter().for_each(|(_, range)| new.extend_from_slice(&self.parents[range.clone()]));
        std::mem::swap(&mut self.parents, new);
        let new = &mut self.scratch.weights;
        new.clear();
        for (error, range) in pieces {
            let probability = outputs.errors[error].probability;
            new.extend(self.weights[range].iter().map(|old| old * probability));
        }
        std::mem::swap(&mut self.weights, new);
        (self.buckets, self.most_likely) = (buckets, MostLikely::of(&self.weights));
    }

    /// Chooses the `size` extensions of least cost. It keeps fewer if the rest would weigh only
    /// about `negligible` in all.
    pub fn plan_extension(
        &self,
        outputs: &LoadDistribution,
        size: usize,
        negligible: f64,
    ) -> Extension {
        // This is a merge of one sorted sequence for each error of the load. `next` holds the next
        // bucket and its cost, for each error that has been used and for the first that has not.
        let cost = |error: usize, bucket: usize| {
            let both = outputs.errors.get(error).zip(self.buckets.get(bucket));
            both.map_or(u32::MAX, |(error, bucket)| error.cost + bucket.cost - self.buckets[0].cost)
        };
        let (mut next, mut least) = (vec![(0, cost(0, 0))], cost(0, 0));
        let (mut pieces, mut buckets, mut end) =
            (Vec::with_capacity(256), Vec::<CostBucket>::new(), 0);
        'costs: while least < u32::MAX {
            let (now, mut error) = (std::mem::replace(&mut least, u32::MAX), 0);
            while let Some(&(bucket, own)) = next.get(error) {
                if own == now {
                    let mut range = self.range(bucket);
                    let weight = self.weights[range.start] * outputs.errors[error].probability;
                    if end == size || end > 0 && weight * (end.max(size / 8) as f64) < negligible {
                        break 'costs;
                    }
                    range.end = range.end.min(range.start + size - end);
                    end += range.len();
                    pieces.push((error, range));
                    buckets.pop_if(|last| last.cost == now);
                    buckets.push(CostBucket { cost: now, end });
                    next[error] = (bucket + 1, cost(error, bucket + 1));
                    next.extend((bucket == 0).then(|| (0, cost(error + 1, 0))));
                }
                (least, error) = (least.min(next[error].1), error + 1);
            }
        }

        // Each error extends a prefix of the list, which is no longer than that of the error before
        // it. So the weight beyond the prefix can be accumulated, with no subtraction.
        let mut prefixes = vec![0; outputs.errors.len()];
        pieces.iter().for_each(|(error, range)| prefixes[*error] = range.end);
        let (mut truncated, mut tail, mut start) = (0.0, 0.0, self.weights.len());
        for (error, prefix) in outputs.errors.iter().zip(prefixes) {
            if prefix < start {
                tail += kernels::sum(&self.weights[prefix..start]);
                start = prefix;
            }
            truncated += error.probability * tail;
        }
        Extension { pieces, buckets, truncated }
    }

    /// Keeps the entries that give `outcome`, propagates them through the check's circuit, and
    /// merges those that become equal.
    pub fn measure(&mut self, check: &Check, outcome: bool) {
        self.find_agreeing(check, outcome);
        self.keep();
        for column in &mut self.columns {
            column.unshare(&self.parents, &mut self.scratch.words);
        }

        let (word, shift) = place(check.pivot);
        let unspread_pauli = dual(check.unspread_pauli() as u64);
        let Scratch { words: masks, keys, .. } = &mut self.scratch;
        // All ones if the entry is to be multiplied by the check. Multiplying by 3 puts the parity
        // of two bits in bit 1.
        let gains = |w: &u64| (((w >> shift & unspread_pauli) * 3) >> 1 & 1).wrapping_neg();
        masks.clear();
        masks.extend(self.columns[word].words.iter().map(gains));
        keys.clear();
        keys.resize(masks.len(), 0);
        self.live[word] &= !(3 << shift);
        for ((column, &paulis), &live) in self.columns.iter_mut().zip(&check.words).zip(&self.live)
        {
            kernels::spread(&mut column.words, masks, paulis, live, keys);
        }
        self.merge();
        self.columns.iter_mut().for_each(|column| column.shared = true);
        self.parents.iter_mut().zip(0..).for_each(|(parent, entry)| *parent = entry);
        self.most_likely = MostLikely::of(&self.weights);
    }

    /// Fills `scratch.kept` with the entries that give `outcome`.
    fn find_agreeing(&mut self, check: &Check, outcome: bool) {
        let Scratch { words: of_parents, keys: overlaps, kept, .. } = &mut self.scratch;
        let columns = |shared: bool| {
            let masked = self.columns.iter().zip(&check.words);
            masked.filter(move |(c, _)| c.shared == shared).map(|(c, &word)| (&c.words, dual(word)))
        };
        overlaps.clear();
        overlaps.resize(self.weights.len(), 0);
        if let Some((words, _)) = columns(true).next() {
            of_parents.clear();
            of_parents.resize(words.len(), 0);
            columns(true).for_each(|(words, mask)| kernels::add_overlaps(words, mask, of_parents));
            kernels::gather(of_parents, &self.parents, overlaps);
        }
        columns(false).for_each(|(words, mask)| kernels::add_overlaps(words, mask, overlaps));
        kernels::with_parity(overlaps, outcome, kept);
    }

    /// Drops the entries that are not in `scratch.kept`.
    fn keep(&mut self) {
        let kept = &self.scratch.kept;
        for column in self.columns.iter_mut().filter(|column| !column.shared) {
            kernels::keep(&mut column.words, kept);
        }
        kernels::keep(&mut self.parents, kept);
        kernels::keep(&mut self.weights, kept);
        let mut start = 0;
        self.buckets.retain_mut(|bucket| {
            bucket.end = kept.partition_point(|&i| (i as usize) < bucket.end);
            std::mem::replace(&mut start, bucket.end) < bucket.end
        });
    }

    /// Adds the weight of each entry to an earlier one that equals it, and removes the later one.
    /// Equal entries are found in a hash table with linear probing, which is at most an eighth
    /// full. No column may be shared.
    fn merge(&mut self) {
        let Scratch { keys, kept, table, .. } = &mut self.scratch;
        let bits = (8 * keys.len()).next_power_of_two().ilog2().max(1);
        table.clear();
        table.resize(1 << bits, 0);
        let (table, mut merged) = (table.as_mut_slice(), Vec::new());
        for (i, &key) in keys.iter().enumerate() {
            // Fibonacci hashing: the multiplier is 2^64 over the golden ratio.
            let mut at = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) as usize;
            loop {
                let Some(j) = usize::from(table[at]).checked_sub(1) else {
                    table[at] = i as u16 + 1;
                    break;
                };
                if keys[j] == key && self.columns.iter().all(|c| c.words[i] == c.words[j]) {
                    self.weights[j] += self.weights[i];
                    merged.push(i as u32);
                    break;
                }
                at = (at + 1) & (table.len() - 1);
            }
        }
        if !merged.is_empty() {
            let mut merged = merged.into_iter().peekable();
            kept.clear();
            kept.extend((0..keys.len() as u32).filter(|i| merged.next_if_eq(i).is_none()));
            self.keep();
        }
    }

    /// Changes the unit of the weights.
    pub fn scale(&mut self, factor: f64) {
        self.weights.iter_mut().for_each(|weight| *weight *= factor);
        self.most_likely = MostLikely::of(&self.weights);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::policy::tests::raw_pairs;
    use crate::algebra::Z;

    /// The likeliest `size` errors on two pairs, and the weight of the others.
    fn two_pairs(size: usize) -> (ErrorList, f64) {
        let policy = raw_pairs(4, Some(size));
        let load = policy.source.distribution(&[policy.channel]).unwrap();
        let (mut list, mut truncated) = (ErrorList::default(), 0.0);
        list.clear();
        for slot in 0..2 {
            let extension = list.plan_extension(&load, size, 0.0);
            truncated += extension.truncated;
            list.load(&[slot], &load, extension);
        }
        (list, truncated)
    }

    #[test]
    fn a_list_of_seven_truncates_just_the_errors_on_both_pairs() {
        let (list, truncated) = two_pairs(7);
        assert!((truncated / (0.03 * 0.03) - 1.0).abs() < 1e-12);
        assert!((list.most_likely.total() + truncated - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_check_keeps_the_errors_that_agree_and_merges_them_in_twos() {
        let (mut list, _) = two_pairs(16);
        list.measure(&Check::new(vec![(Z | Z << 2) as u64]).unwrap(), false);
        assert_eq!((list.pairs(), list.weights.len()), (1, 4));
        // No error and ZZ are now the same entry.
        assert!((list.most_likely.weight - (0.97 * 0.97 + 0.01 * 0.01)).abs() < 1e-12);
    }
}
