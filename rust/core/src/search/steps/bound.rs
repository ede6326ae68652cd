//! Steps in the `bound` model, which knows only a code's n, k and d.
//!
//! On rows with the error p, a level accepts with the chance (1 - p)^n at least, and leaves a block
//! error of at most the sum over j >= d of C(n, j) (p / (1 - p))^j. Repetition codes are followed
//! exactly, as channels. The space searched is that of the paper's Algorithm 1: no level raises the
//! error, and repetition codes come first. Both formulas get worse as p rises, so dominance is
//! proved.

use super::{LevelEstimate, Searchable, Sink, Steps};
use crate::algebra::Orientation;
use crate::algebra::binomial::{choose_float, power};
use crate::codes::{Catalog, Code};
use crate::control::Control;
use crate::models::bound::{BoundModel, heavy_odds};
use crate::models::column::column;
use crate::models::pauli::PauliModel;
use crate::models::{RowNoise, TIE};
use crate::noise::Channel;
use crate::search::candidates::{Candidate, Candidates, MAX_DISTANCE};

/// The first term of the sum is tabulated for distances below this. A larger distance is just not
/// pruned by it.
const DISTANCES: usize = 12;

/// The steps from one state.
pub struct BoundSteps {
    noise: RowNoise,
    /// p, the chance of any error in a row.
    error: f64,
    /// The largest error that a level may leave: p, up to a tie.
    allowed: f64,
    /// (p / (1 - p))^d for each d.
    odds_powers: [f64; DISTANCES],
}

impl Steps for BoundSteps {
    #[inline]
    fn exceeds(&self, entry: &Candidate, limit: f64, _: bool) -> bool {
        if entry.is_recurrence {
            return match self.noise {
                // Some axis goes undetected, and one error on it is enough.
                RowNoise::Pairs(Channel([i, x, y, z])) => {
                    x.min(y).min(z) * power(i, entry.n as usize) > limit
                }
                RowNoise::Block(_) => true,
            };
        }
        let d = entry.distance as usize;
        d < DISTANCES && choose_float(entry.n as usize, d) * self.odds_powers[d] > limit
    }

    #[inline]
    fn offer(&self, candidates: &Candidates, entry: &Candidate, sink: &mut impl Sink) {
        match self.noise {
            RowNoise::Pairs(channel) if entry.is_recurrence => {
                for &(choice, _) in &entry.choices {
                    let sums = column(candidates.choices[choice as usize].code(), channel.0);
                    let error = sums.undetected / sums.accept;
                    if error <= self.allowed {
                        let step = LevelEstimate::of_block(sums.accept.min(1.0), error);
                        let noise = RowNoise::Pairs(Channel(sums.channel()));
                        sink.take(choice, LevelEstimate { noise, ..step });
                    }
                }
            }
            _ if self.exceeds(entry, self.allowed, false) => {}
            _ => {
                let p_accept = power(1.0 - self.error, entry.n as usize);
                if sink.wants(p_accept, 0.0) {
                    let error =
                        heavy_odds(entry.n as usize, entry.distance as usize, self.odds_powers[1]);
                    if error <= self.allowed {
                        sink.take(entry.choices[0].0, LevelEstimate::of_block(p_accept, error));
                    }
                }
            }
        }
    }
}

impl Searchable for BoundModel {
    const ERROR_ORDERS_STATES: bool = true;
    const READS_TABLES: bool = false;
    const BOUNDS_DISTANCE: bool = true;
    type Steps<'a> = BoundSteps;

    #[inline]
    fn steps(noise: &RowNoise, _: u64, _: usize, _: &Control) -> BoundSteps {
        let error = noise.error();
        let (odds, mut odds_powers) = (error / (1.0 - error), [1.0; DISTANCES]);
        for d in 1..DISTANCES {
            odds_powers[d] = odds_powers[d - 1] * odds;
        }
        BoundSteps { noise: *noise, error, allowed: error * (1.0 + TIE), odds_powers }
    }

    /// A level of distance d leaves at least p^d.
    #[inline]
    fn distance_needed(noise: &RowNoise, limit: f64) -> usize {
        let RowNoise::Block(error) = *noise else { return 1 };
        let powers = std::iter::successors(Some(error), |power| Some(power * error));
        1 + powers.take(MAX_DISTANCE - 1).take_while(|&power| power > limit).count()
    }

    fn codes(catalog: Catalog, _: bool) -> Option<Vec<Code>> {
        Some(catalog.by_parameters())
    }

    /// A shorter code with the same k and no less distance is better in every way.
    fn shortlist(codes: Vec<Code>) -> Vec<Code> {
        let sizes = |code: &Code| (code.k(), code.n(), code.quantum_distance());
        let mut others: Vec<_> =
            codes.iter().filter(|code| !code.is_recurrence()).map(sizes).collect();
        others.sort_unstable();
        others.dedup();
        let beaten =
            |(k, n, d)| others.iter().any(|other| other.0 == k && other.1 < n && other.2 >= d);
        codes.iter().filter(|code| code.is_recurrence() || !beaten(sizes(code))).cloned().collect()
    }

    fn is_closed(code: &Code, orientations: &[Orientation]) -> bool {
        !code.is_recurrence() || PauliModel::is_closed(code, orientations)
    }
}
