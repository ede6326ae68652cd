//! Iterative deepening on the cost: a search is repeated under a cost limit that rises each time.
//!
//! Without a good answer to beat, branch and bound spends nearly all its time on states that the
//! answer would have pruned. So the first pass allows only a little more than an estimate of the
//! least cost, and each later pass allows more. The first pass that finds an answer within its
//! limit
//! is the last, since it has seen everything cheaper. No guarantee depends on the estimate.

use super::incumbents::Incumbents;
use super::node::State;
use crate::control::Control;

/// The factors by which the limit rises from pass to pass.
#[derive(Clone, Copy, Debug)]
pub enum Rises {
    /// These factors in turn, and then no limit.
    Fixed(&'static [f64]),
    /// Factors of at least `least`, chosen so that each pass does about twice the work of the one
    /// before. While there is no answer, a limit of `reach` times the estimate or more is lifted.
    DoublingWork { least: f64, reach: f64 },
}

/// Calls `pass` with limits that rise from `estimate`, until `best` has an answer within the limit,
/// a pass has had no limit, or `control` stops it. There is always at least one pass.
///
/// `pass` must add to `best` the best answer within the limit, if there is one, and return a count
/// of its work. The limit may be infinite, and is never above the ceiling of `best`.
pub fn with_rising_limit<S: State>(
    estimate: f64,
    rises: Rises,
    best: &mut Incumbents<S>,
    control: &Control,
    mut pass: impl FnMut(f64, &mut Incumbents<S>) -> u64,
) {
    let (mut limit, mut rise) = (estimate, 1.0_f64);
    let (mut earlier_work, mut last_work) = (0, 0);
    for number in 0.. {
        rise = match rises {
            Rises::Fixed(factors) => factors.get(number).copied().unwrap_or(f64::INFINITY),
            Rises::DoublingWork { .. } if last_work < 2 * earlier_work => rise.powf(1.5),
            Rises::DoublingWork { least, .. } => least.max(rise.sqrt()),
        };
        limit *= rise;
        if let Rises::DoublingWork { reach, .. } = rises
            && best.answers.is_empty()
            && limit >= reach * estimate
        {
            limit = f64::INFINITY;
        }
        limit = limit.min(best.ceiling(0));
        (earlier_work, last_work) = (last_work, pass(limit, best));
        if best.ceiling(0) <= limit || control.check().is_err() {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::node::{Node, tests::Costed};
    use super::*;

    /// The limits of the passes of a search whose only answer has this cost.
    fn limits(rises: Rises, cost: f64) -> Vec<f64> {
        let (mut best, mut limits) = (Incumbents::new(false), Vec::new());
        with_rising_limit(10.0, rises, &mut best, &Control::default(), |limit, best| {
            limits.push(limit);
            if cost <= limit {
                best.offer(Node::root(Costed(cost, 1)));
            }
            1 << (2 * limits.len())
        });
        limits
    }

    #[test]
    fn the_first_pass_with_an_answer_is_the_last() {
        assert_eq!(limits(Rises::Fixed(&[2.0, 2.0, 2.0]), 30.0), [20.0, 40.0]);
    }

    #[test]
    fn a_poor_estimate_ends_in_a_pass_with_no_limit() {
        assert_eq!(limits(Rises::Fixed(&[2.0]), 1e9), [20.0, f64::INFINITY]);
        let rises = Rises::DoublingWork { least: 2.0, reach: 8.0 };
        assert_eq!(limits(rises, 1e9), [20.0, 40.0, f64::INFINITY]);
    }
}
