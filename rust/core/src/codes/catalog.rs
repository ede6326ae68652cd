//! The lists of candidate codes that a search can be asked to try.

use super::code::{Code, Kind};
use super::families::Family;
use super::label::Label;
use super::shipped::{self, MAX_REPETITION};
use super::{distances, names};
use crate::Result;
use crate::algebra::Orientation;
use crate::error::choose;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Catalog {
    /// Codes for which a construction is known.
    Known,
    /// The parameters that Pattison et al. searched, a few of which no known code has.
    Paper,
}

impl Catalog {
    pub const NAMES: [(&str, Self); 2] = [("known", Self::Known), ("paper", Self::Paper)];

    pub fn named(name: &str) -> Result<Self> {
        choose("catalog", name, &Self::NAMES)
    }

    /// The candidates for the `bound` model, which needs only n, k and d. They are the repetition
    /// codes in each basis, and the code of greatest distance for each n and k.
    pub fn by_parameters(self) -> Vec<Code> {
        let distance =
            if self == Self::Paper { distances::in_paper } else { distances::best_known };
        let table = (4..=distances::TABLE_LENGTH)
            .flat_map(|n| (1..n).filter_map(move |k| Some((n, k, distance(n, k)?))));
        let mut found: Vec<(usize, usize, usize)> = table.collect();
        if self == Self::Paper {
            found.extend([32, 34, 36, 38, 40, 64, 100].map(|n| (n, n - 2, 2)));
            found.extend([(32, 25, 3), (64, 56, 3)]);
        } else {
            found.extend(
                shipped::all().iter().map(|s| (s.code.n(), s.code.k(), s.code.quantum_distance())),
            );
        }
        // After sorting, the last entry for each n and k has the greatest distance, and the map
        // keeps it.
        found.sort_unstable();
        let best: BTreeMap<_, _> =
            found.into_iter().filter(|f| f.2 > 1).map(|(n, k, d)| ((n, k), d)).collect();
        let quantum = best.into_iter().map(|((n, k), d)| {
            let label = Label::quantum(n, k, d);
            names::resolve(&label).unwrap_or_else(|_| Code::new(label, Kind::Parameters))
        });
        let repetition = (2..=MAX_REPETITION).map(|n| Code::of_family(Family::Repetition, n));
        repetition
            .flat_map(|code| Orientation::BASES.map(|basis| code.oriented(basis)))
            .chain(quantum)
            .collect()
    }
}

/// The candidates for the models that need a code's checks: every shipped code in every
/// orientation.
pub fn with_stabilizers(has_faults: bool) -> Vec<Code> {
    let orientations = |code: Code| {
        // Without faults, the other three orientations of a repetition code only relabel its
        // output.
        let distinct: &[Orientation] = if code.is_repetition() && !has_faults {
            &Orientation::BASES
        } else {
            &Orientation::ALL
        };
        distinct.iter().map(move |&o| code.oriented(o))
    };
    shipped::all().into_iter().flat_map(|shipped| orientations(shipped.code)).collect()
}
