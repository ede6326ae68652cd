//! The code from which a chain starts to anneal: the best of many that are drawn at random.

use super::anneal::{Candidate, Objective};
use super::cyclic::QuasiCyclic;
use super::reshape::reshape;
use super::screen::{Screen, WORST};
use super::twisted::QuasiTwisted;
use super::{Design, Rng};
use crate::Result;
use crate::control::Control;

/// With a limit on the peak, this many of the best draws are changed to meet it. Each takes a
/// search for an order of the qubits.
const SHORTLIST: usize = 6;
/// For each long code that is scored, up to this many are screened.
const SCREENED: usize = 64;
/// The most unions of orbits that are tried in order to find those.
const MAX_UNIONS: usize = 8192;

/// Where the draws come from.
#[derive(Clone, Copy)]
pub enum InitialCodes<'a> {
    /// Random relatives of the user's starting code or, without one, random codes.
    Start,
    Twisted(&'a QuasiTwisted),
    Long(&'a QuasiTwisted),
    Cyclic(&'a QuasiCyclic),
}

/// Adds `new` to a list of the best few, which is sorted by score. A code with the score of one
/// that is listed is nearly always the same code, and is left out.
fn shortlist(list: &mut Vec<Candidate>, new: Candidate) {
    if list.iter().all(|old| (old.score - new.score).abs() > Candidate::TIE) {
        list.insert(list.partition_point(|old| old.score < new.score), new);
        list.truncate(SHORTLIST);
    }
}

impl Design {
    /// The best of one random code and `draws` more from `source`. It meets any limit on the peak.
    pub(super) fn draw(
        &self,
        source: InitialCodes,
        draws: u64,
        target: &mut impl Objective,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Candidate> {
        let (n, r) = (self.n, self.n - self.k);
        let (from, origin) = self.start.as_ref().map_or((n, &[][..]), |(n, checks)| (*n, checks));
        let checks = reshape(origin, from, n, r, self.classical, rng);
        let mut best = Candidate { score: target.of(&checks), checks };
        let (mut orbits, mut misses, mut best_few) = (None, 0, vec![best.clone()]);
        let (mut screen, mut screen_limit) = (None, WORST);
        for draw in 0..draws {
            control.check()?;
            control.advance(1);
            let mut light_errors = screen_limit;
            let checks = match source {
                InitialCodes::Twisted(twisted) => {
                    // A new symmetry is drawn now and then, and sooner if this one keeps giving no
                    // code.
                    if draw % 256 == 0 || misses > 32 {
                        (orbits, misses) = (Some(twisted.orbits(rng)), 0);
                    }
                    let sampled =
                        orbits.as_ref().and_then(|orbits| (0..8).find_map(|_| orbits.sample(rng)));
                    misses = if sampled.is_some() { 0 } else { misses + 1 };
                    let Some(linear) = sampled else { continue };
                    reshape(&linear, n, n, r, false, rng)
                }
                InitialCodes::Long(twisted) => {
                    let screen = screen.get_or_insert_with(|| Screen::new(n, r));
                    let (orbits, mut chosen, mut ties) = (twisted.orbits(rng), None, 0);
                    let unions = (0..MAX_UNIONS).filter_map(|_| orbits.union(rng)).take(SCREENED);
                    for union in unions.collect::<Vec<_>>() {
                        let Some(linear) = orbits.checks(union) else { continue };
                        let checks = reshape(&linear, n, n, r, false, rng);
                        let Some(found) = screen.light_errors(&checks, light_errors) else {
                            continue;
                        };
                        // A symmetry with one long orbit gives the same code again and again.
                        ties += usize::from(found == light_errors);
                        (chosen, light_errors) = (Some(checks), found);
                        if ties == 3 {
                            break;
                        }
                    }
                    let Some(checks) = chosen else { continue };
                    checks
                }
                InitialCodes::Cyclic(cyclic) => match cyclic.sample(rng) {
                    Some(checks) => checks,
                    None => continue,
                },
                InitialCodes::Start => reshape(origin, from, n, r, self.classical, rng),
            };
            let mut score = target.estimate(&checks);
            if score < best.score {
                score = target.accept(&checks, score);
                best.improve(score, &checks);
                // Only a code that scores better tightens the screen, since the screen can miss an
                // error.
                screen_limit = light_errors;
            }
            shortlist(&mut best_few, Candidate { score, checks });
        }
        if let Some(peak) = self.limit() {
            best.score = f64::INFINITY;
            for candidate in best_few {
                control.check()?;
                let checks = peak.enforce(candidate.checks, self.classical, rng);
                best.improve(target.of(&checks), &checks);
            }
        }
        Ok(best)
    }
}
