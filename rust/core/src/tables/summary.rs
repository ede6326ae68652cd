//! What a search needs to know of a code before its tables are worth building.
//!
//! For a shipped code this is one line of `codes/summaries.txt`, with three fields: the leading
//! terms of the totals, those of the classes, and the counts of ranks.

use super::enumerator::{Enumerator, TRUNCATED_WEIGHT};
use super::macwilliams::compositions;

/// The terms of `C` enumerators that dominate at small errors, whatever the bias. They are a subset
/// of non-negative terms, so their sum is a lower bound.
#[derive(Debug, PartialEq)]
pub struct LeadingTerms<const C: usize> {
    /// Each term's position in the order of [`compositions`], and its coefficients.
    pub terms: Vec<(usize, [f64; C])>,
}

impl<const C: usize> LeadingTerms<C> {
    /// Takes `C` polynomials of `table`, starting at `first`. It keeps every term up to the weight
    /// `whole`, and each heavier monomial that no lighter one of the same polynomial divides.
    pub(super) fn of<const D: usize>(table: &Enumerator<D>, first: usize, whole: usize) -> Self {
        let (mut minimal, mut terms) = ([const { Vec::<[usize; 3]>::new() }; C], Vec::new());
        for (place, (composition, row)) in
            compositions(TRUNCATED_WEIGHT).zip(table.rows()).enumerate()
        {
            let coefficients: [f64; C] = std::array::from_fn(|c| row[first + c]);
            let mut is_kept = false;
            for (minimal, _) in minimal.iter_mut().zip(coefficients).filter(|column| column.1 > 0.0)
            {
                let divides =
                    |lighter: &[usize; 3]| (0..3).all(|pauli| lighter[pauli] <= composition[pauli]);
                let is_minimal = place > 0 && !minimal.iter().any(divides);
                minimal.extend(is_minimal.then_some(composition));
                is_kept |= is_minimal || composition.iter().sum::<usize>() <= whole;
            }
            terms.extend(is_kept.then_some((place, coefficients)));
        }
        Self { terms }
    }

    /// The terms as text. Multiplied by `scale`, each coefficient must be a whole number.
    pub(super) fn write(&self, scale: usize) -> String {
        let counts = |row: &[f64; C]| row.map(|value| (value * scale as f64).round() as u64);
        write(self.terms.iter().map(|(place, row)| (*place, counts(row))))
    }

    /// The inverse of [`Self::write`].
    pub(super) fn read(text: &str, scale: usize) -> Self {
        let row = |counts: Vec<u64>| std::array::from_fn(|c| counts[c] as f64 / scale as f64);
        Self { terms: read(text).map(|(place, counts)| (place, row(counts))).collect() }
    }
}

/// For each size of set: the least rank, and the number of sets with each rank from that on.
pub(super) fn write_ranks(counts: &[Vec<u64>]) -> String {
    write(counts.iter().map(|by_rank| {
        let least = by_rank.iter().position(|&count| count > 0).unwrap_or(0);
        let most = by_rank.iter().rposition(|&count| count > 0).unwrap_or(0);
        (least, &by_rank[least..=most])
    }))
}

pub(super) fn read_ranks(text: &str) -> Vec<Vec<u64>> {
    read(text).map(|(least, counts)| [vec![0; least], counts].concat()).collect()
}

/// Writes each key with its list of numbers, as in `4:0,18 7:2,96`.
fn write(items: impl Iterator<Item = (usize, impl AsRef<[u64]>)>) -> String {
    let counts = |counts: &[u64]| counts.iter().map(u64::to_string).collect::<Vec<_>>().join(",");
    items
        .map(|(key, values)| format!("{key}:{}", counts(values.as_ref())))
        .collect::<Vec<_>>()
        .join(" ")
}

fn read(text: &str) -> impl Iterator<Item = (usize, Vec<u64>)> {
    text.split(' ').filter_map(|item| {
        let (key, counts) = item.split_once(':')?;
        Some((key.parse().ok()?, counts.split(',').flat_map(str::parse).collect()))
    })
}
