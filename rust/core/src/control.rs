//! Stopping a long computation, and reading its progress, from another thread.
//!
//! Long loops call [`Control::check`], which returns [`Error::Interrupted`] once they should stop.

use crate::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The first pass of a search gets this long whatever the time limit, so that a very short limit
/// still returns an answer. No measurement behind the value is on record.
const FIRST_PASS: Duration = Duration::from_millis(300);

/// A handle on one computation. All clones share the interrupt, the count of steps and the best
/// cost. The limits on time and on steps belong to each clone alone.
#[derive(Clone, Debug, Default)]
pub struct Control {
    shared: Arc<Shared>,
    deadline: Option<Instant>,
    /// The count of steps above which this clone stops.
    max_steps: Option<u64>,
    /// Whether this clone leaves its steps out of the count.
    uncounted: bool,
}

#[derive(Debug, Default)]
struct Shared {
    interrupted: AtomicBool,
    /// The number of steps so far. Each computation says what a step is.
    done: AtomicU64,
    /// The bits of the best cost so far, as an `f64`, or 0 if there is none.
    best: AtomicU64,
    /// The bits of the share of the latest long pass that is done, as an `f64`.
    share: AtomicU64,
}

impl Control {
    /// A clone that stops at `deadline`, in place of any deadline that this one has.
    pub fn until(&self, deadline: Option<Instant>) -> Self {
        Self { deadline, ..self.clone() }
    }

    /// Like [`Self::until`], but never sooner than [`FIRST_PASS`] from now.
    pub fn until_after_first_pass(&self, deadline: Option<Instant>) -> Self {
        self.until(deadline.map(|end| end.max(Instant::now() + FIRST_PASS)))
    }

    /// A clone that also stops once more than `steps` further steps have been counted.
    pub fn within(&self, steps: u64) -> Self {
        Self { max_steps: Some(self.done() + steps), ..self.clone() }
    }

    /// A clone whose steps are not counted, for work that its caller counts as one step.
    pub fn uncounted(&self) -> Self {
        Self { uncounted: true, ..self.clone() }
    }

    pub fn interrupt(&self) {
        self.shared.interrupted.store(true, Relaxed);
    }

    /// Ignores the limits on time and steps. It is cheaper than [`Self::check`], as it reads no
    /// clock.
    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.shared.interrupted.load(Relaxed)
    }

    /// Fails if the computation was interrupted, or has passed its deadline or its limit on steps.
    #[inline]
    pub fn check(&self) -> Result<()> {
        let is_over_limit = self.max_steps.is_some_and(|most| self.done() > most);
        if is_over_limit
            || self.is_interrupted()
            || self.deadline.is_some_and(|end| Instant::now() >= end)
        {
            return Err(Error::Interrupted);
        }
        Ok(())
    }

    /// Adds to the count of steps.
    pub fn advance(&self, steps: u64) {
        if !self.uncounted {
            self.shared.done.fetch_add(steps, Relaxed);
        }
    }

    pub fn done(&self) -> u64 {
        self.shared.done.load(Relaxed)
    }

    /// Publishes the positive cost of the best answer so far.
    pub fn set_best(&self, cost: f64) {
        self.shared.best.store(cost.to_bits(), Relaxed);
    }

    pub fn best(&self) -> Option<f64> {
        Some(f64::from_bits(self.shared.best.load(Relaxed))).filter(|&cost| cost > 0.0)
    }

    /// Publishes how much of a long pass over a table or a sum is done, from 0 to 1. A computation
    /// can have several such passes.
    pub fn set_share(&self, share: f64) {
        self.shared.share.store(share.to_bits(), Relaxed);
    }

    pub fn share(&self) -> f64 {
        f64::from_bits(self.shared.share.load(Relaxed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn a_limit_stops_one_clone_and_an_interrupt_stops_all() {
        let control = Control::default();
        let limited = control.within(10);
        limited.advance(11);
        assert_eq!((limited.check(), control.check()), (Err(Error::Interrupted), Ok(())));
        limited.interrupt();
        assert_eq!((control.check(), control.done()), (Err(Error::Interrupted), 11));
    }
}
