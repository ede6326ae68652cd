//! Steps in the space of the paper's Algorithm 1: no level raises the error, and repetition codes
//! come first.

use super::{Searchable, Sink, Step, Steps};
use crate::algebra::Orientation;
use crate::algebra::binomial::{choose_float, power};
use crate::codes::{Catalog, Code};
use crate::control::Control;
use crate::models::bound::{BoundModel, heavy_odds};
use crate::models::column::column;
use crate::models::pauli::PauliModel;
use crate::models::{RowNoise, TIE};
use crate::noise::Channel;
use crate::search::candidates::{Entry, MAX_DISTANCE, Menu};

/// Floors are taken for distances below this.
const DISTANCES: usize = 12;

pub struct BoundSteps {
    noise: RowNoise,
    error: f64,
    /// The most that a level may leave.
    allowed: f64,
    odds_powers: [f64; DISTANCES],
}

impl Steps for BoundSteps {
    #[inline]
    fn exceeds(&self, entry: &Entry, limit: f64, _: bool) -> bool {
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
    fn offer(&self, menu: &Menu, entry: &Entry, sink: &mut impl Sink) {
        match self.noise {
            RowNoise::Pairs(channel) if entry.is_recurrence => {
                for &(choice, _) in &entry.choices {
                    let sums = column(menu.choices[choice as usize].code(), channel.0);
                    let step = Step::of_block(sums.accept.min(1.0), sums.undetected / sums.accept);
                    if step.block_error <= self.allowed {
                        sink.take(
                            choice,
                            Step { noise: RowNoise::Pairs(Channel(sums.channel())), ..step },
                        );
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
                        sink.take(entry.choices[0].0, Step::of_block(p_accept, error));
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
