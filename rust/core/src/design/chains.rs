//! Runs the annealing chains of a design in parallel, and keeps the best code.
//!
//! A chain spends part of its steps on drawing initial codes, and anneals the best of those. The
//! last eighth of the annealing is nearly greedy, and on the real channel.

use super::anneal::{Annealer, Candidate, Moves, Objective};
use super::cyclic::QuasiCyclic;
use super::initial_code::InitialCodes;
use super::twisted::QuasiTwisted;
use super::{Design, Method, Rng};
use crate::Result;
use crate::control::Control;
use crate::parallel::Threads;

/// The kind of initial code that a chain takes under [`Method::Mixed`].
#[derive(Clone, Copy, PartialEq)]
enum Start {
    Random,
    Twisted,
}

/// For each chain: its kind of initial code, whether it follows the smoothed channel, and its first
/// temperature. The temperatures span two orders of magnitude. The number of chains is fixed, so
/// that the result does not depend on the number of threads.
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
    /// The best code of all the chains. `objective(true)` must give the energy on the smoothed
    /// channel, and `objective(false)` that on the real one.
    pub(super) fn chains<O: Objective>(
        &self,
        objective: impl Fn(bool) -> O + Sync,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Candidate> {
        let r = self.n - self.k;
        let is_unconstrained = !self.classical && self.start.is_none();
        let can_twist = is_unconstrained
            && r >= 4
            && matches!(self.method, Method::Mixed | Method::Twisted | Method::Long);
        let twisted = can_twist.then(|| QuasiTwisted::new(self.n, r, self.method == Method::Long));
        let cyclic = (is_unconstrained && self.method == Method::Cyclic)
            .then(|| QuasiCyclic::new(self.n, r));
        let streams = CHAINS.map(|_| {
            rng.jump();
            rng.clone()
        });
        let chain = |(i, mut rng): (usize, Rng)| {
            let (start, is_smoothed, hot) = CHAINS[i];
            let steps = (self.steps / CHAINS.len() as u64)
                + u64::from((i as u64) < self.steps % CHAINS.len() as u64);
            let (mut target, mut smoothed) =
                (objective(false), is_smoothed.then(|| objective(true)));
            let twisted = twisted
                .as_ref()
                .filter(|_| start == Start::Twisted || self.method != Method::Mixed);
            let (source, draws) = match (twisted, &cyclic) {
                (Some(twisted), _) if self.method == Method::Long => {
                    (InitialCodes::Long(twisted), steps / 8 * 7)
                }
                (Some(twisted), _) => (InitialCodes::Twisted(twisted), steps / 4 * 3),
                (_, Some(cyclic)) => (InitialCodes::Cyclic(cyclic), steps / 4 * 3),
                _ => (InitialCodes::Start, if self.start.is_some() { steps / 4 } else { 0 }),
            };
            let mut best = self.draw(source, draws, &mut target, &mut rng, control)?;
            let moves = if self.classical { Moves::Classical } else { Moves::Transvections };
            let mut annealer = Annealer {
                n: self.n,
                moves,
                peak: self.limit(),
                smoothed: smoothed.as_mut(),
                target: &mut target,
                control,
            };
            let polish = (steps - draws) / 8;
            annealer.run(&mut best, [hot, hot / 8.0], steps - draws - polish, &mut rng)?;
            annealer.smoothed = None;
            annealer.run(&mut best, [0.01, 0.001], polish, &mut rng)?;
            Ok(best)
        };
        let mut found = Threads::Pool.try_map(streams.into_iter().enumerate(), control, chain)?;
        let mut best = found.remove(0);
        found.iter().for_each(|other| best.improve(other.score, &other.checks));
        Ok(best)
    }
}
