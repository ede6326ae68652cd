//! The chains of a design. Each draws a first code and anneals it.

use super::anneal::{Annealer, Candidate, Moves, Objective};
use super::cyclic::Cycles;
use super::initial_code::Source;
use super::twisted::Twists;
use super::{Design, Method, Rng};
use crate::Result;
use crate::control::Control;
use rayon::prelude::*;

/// Where a chain of the mixed method takes its first code from.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    Random,
    Twisted,
}

/// Each chain's start, whether it follows the warmed channel, and its first temperature. Their
/// number is fixed, so the result does not depend on the threads.
const CHAINS: [(Start, bool, f64); 8] = [
    (Start::Random, true, 0.1),
    (Start::Random, true, 0.025),
    (Start::Random, true, 0.006),
    (Start::Random, false, 0.4),
    (Start::Random, false, 0.06),
    (Start::Twisted, true, 0.004),
    (Start::Twisted, false, 0.02),
    (Start::Twisted, false, 0.1),
];

impl Design {
    /// The best code of all the chains. `objective` is told whether to warm the channel.
    pub(super) fn chains<O: Objective>(
        &self,
        objective: impl Fn(bool) -> O + Sync,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Candidate> {
        let r = self.n - self.k;
        let is_free = !self.classical && self.start.is_none();
        let can_twist = is_free
            && r >= 4
            && matches!(self.method, Method::Mixed | Method::Twisted | Method::Long);
        let twists = can_twist.then(|| Twists::new(self.n, r, self.method == Method::Long));
        let cycles = (is_free && self.method == Method::Cyclic).then(|| Cycles::new(self.n, r));
        let streams = CHAINS.map(|_| {
            rng.jump();
            rng.clone()
        });
        let chain = |(i, mut rng): (usize, Rng)| {
            let (start, guided, hot) = CHAINS[i];
            let steps = (self.steps / CHAINS.len() as u64)
                + u64::from((i as u64) < self.steps % CHAINS.len() as u64);
            let (mut judge, mut guide) = (objective(false), guided.then(|| objective(true)));
            let twists =
                twists.as_ref().filter(|_| start == Start::Twisted || self.method != Method::Mixed);
            let (source, draws) = match (twists, &cycles) {
                (Some(twists), _) if self.method == Method::Long => {
                    (Source::Long(twists), steps / 8 * 7)
                }
                (Some(twists), _) => (Source::Twisted(twists), steps / 4 * 3),
                (_, Some(cycles)) => (Source::Cyclic(cycles), steps / 4 * 3),
                _ => (Source::Start, if self.start.is_some() { steps / 4 } else { 0 }),
            };
            let mut best = self.draw(source, draws, &mut judge, &mut rng, control)?;
            let moves = if self.classical { Moves::Classical } else { Moves::Transvections };
            let mut annealer = Annealer {
                n: self.n,
                moves,
                peak: self.limit(),
                guide: guide.as_mut(),
                judge: &mut judge,
                control,
            };
            let polish = (steps - draws) / 8;
            annealer.run(&mut best, [hot, hot / 8.0], steps - draws - polish, &mut rng)?;
            annealer.guide = None;
            annealer.run(&mut best, [0.01, 0.001], polish, &mut rng)?;
            Ok(best)
        };
        let mut found: Vec<Candidate> = streams
            .into_par_iter()
            .enumerate()
            .with_max_len(1)
            .map(chain)
            .collect::<Result<_>>()?;
        let mut best = found.remove(0);
        found.iter().for_each(|other| best.improve(other.score, &other.checks));
        Ok(best)
    }
}
