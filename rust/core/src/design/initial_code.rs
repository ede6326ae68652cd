//! The code that a chain starts from: the best of many that are drawn at random.

use super::anneal::{Candidate, Objective};
use super::cyclic::Cycles;
use super::reshape::reshape;
use super::screen::{Screen, WORST};
use super::twisted::Twists;
use super::{Design, Rng};
use crate::Result;
use crate::control::Control;

/// How many of the best draws are brought within a limit on the peak, which takes a search each.
const SHORTLIST: usize = 6;
/// How many long codes are screened for each that is scored, and the tries at finding them.
const SCREENED: usize = 64;
const UNIONS: usize = 8192;

/// What a chain draws codes from, before it anneals the best of them.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Start,
    Twisted(&'a Twists),
    Long(&'a Twists),
    Cyclic(&'a Cycles),
}

/// Keeps the best few, by rising score. Equal scores are nearly always the same code.
fn shortlist(list: &mut Vec<Candidate>, new: Candidate) {
    if list.iter().all(|old| (old.score - new.score).abs() > Candidate::TIE) {
        list.insert(list.partition_point(|old| old.score < new.score), new);
        list.truncate(SHORTLIST);
    }
}

impl Design {
    /// The best of a first code and `draws` more.
    pub(super) fn draw(
        &self,
        source: Source,
        draws: u64,
        judge: &mut impl Objective,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Candidate> {
        let (n, r) = (self.n, self.n - self.k);
        let (from, origin) = self.start.as_ref().map_or((n, &[][..]), |(n, checks)| (*n, checks));
        let checks = reshape(origin, from, n, r, self.classical, rng);
        let mut best = Candidate { score: judge.of(&checks), checks };
        let (mut orbits, mut misses, mut leaders) = (None, 0, vec![best.clone()]);
        let (mut screen, mut record) = (None, WORST);
        for draw in 0..draws {
            control.check()?;
            control.advance(1);
            let mut flaws = record;
            let checks = match source {
                Source::Twisted(twists) => {
                    if draw % 256 == 0 || misses > 32 {
                        (orbits, misses) = (Some(twists.orbits(rng)), 0);
                    }
                    let sampled =
                        orbits.as_ref().and_then(|orbits| (0..8).find_map(|_| orbits.sample(rng)));
                    misses = if sampled.is_some() { 0 } else { misses + 1 };
                    let Some(linear) = sampled else { continue };
                    reshape(&linear, n, n, r, false, rng)
                }
                Source::Long(twists) => {
                    let screen = screen.get_or_insert_with(|| Screen::new(n, r));
                    let (orbits, mut chosen, mut ties) = (twists.orbits(rng), None, 0);
                    let unions = (0..UNIONS).filter_map(|_| orbits.union(rng)).take(SCREENED);
                    for union in unions.collect::<Vec<_>>() {
                        let Some(linear) = orbits.checks(union) else { continue };
                        let checks = reshape(&linear, n, n, r, false, rng);
                        let Some(found) = screen.flaws(&checks, flaws) else { continue };
                        // A map with one long orbit gives the same code again and again.
                        ties += usize::from(found == flaws);
                        (chosen, flaws) = (Some(checks), found);
                        if ties == 3 {
                            break;
                        }
                    }
                    let Some(checks) = chosen else { continue };
                    checks
                }
                Source::Cyclic(cycles) => match cycles.sample(rng) {
                    Some(checks) => checks,
                    None => continue,
                },
                Source::Start => reshape(origin, from, n, r, self.classical, rng),
            };
            let mut score = judge.glance(&checks);
            if score < best.score {
                score = judge.settle(&checks, score);
                best.improve(score, &checks);
                // Only a better code raises the bar, since the screen can miss a flaw.
                record = flaws;
            }
            shortlist(&mut leaders, Candidate { score, checks });
        }
        if let Some(peak) = self.limit() {
            best.score = f64::INFINITY;
            for leader in leaders {
                control.check()?;
                let checks = peak.confine(leader.checks, self.classical, rng);
                best.improve(judge.of(&checks), &checks);
            }
        }
        Ok(best)
    }
}
