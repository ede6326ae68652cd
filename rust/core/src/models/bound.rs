//! The `bound` model: the upper bounds of Pattison et al., which use only n, k and d.
//!
//! With rows that are wrong with probability p, a level accepts with probability at least (1 -
//! p)^n, and its block error is at most the sum over j >= d of C(n, j) (p / (1 - p))^j. See "The
//! paper's bound" in `docs/proofs.md`. Repetition codes at the start of a sequence are tracked
//! exactly.

use super::model::{Capabilities, Model, Request, USE_STABILIZERS};
use super::outcome::{Outcome, RowNoise, raise_underflow};
use super::pauli::{grid_state, one_column};
use super::stage::Stage;
use crate::Result;
use crate::algebra::binomial::{choose_float, power};
use crate::circuits::Schedule;
use crate::codes::Code;
use crate::error::refuse;
use crate::noise::Channel;
use crate::simd::Weight;

#[derive(Clone, Copy, Debug)]
pub struct BoundModel;

impl Model for BoundModel {
    type State = RowNoise;
    const CAPABILITIES: Capabilities =
        Capabilities { drops_grid: true, twirls_rows: false, needs_stabilizers: false };

    fn start(&self, channel: Channel) -> RowNoise {
        RowNoise::Pairs(channel)
    }

    fn admit(&self, sequence: &[Stage]) -> Result<()> {
        for stage in sequence {
            if stage.schedule() == Schedule::Streamed {
                refuse!(
                    "the bound model knows no stabilizers, so it cannot stream their checks: {USE_STABILIZERS}"
                );
            }
            if !stage.operations().is_perfect() {
                refuse!(
                    "the bound model knows no circuits, so it cannot count their faults: {USE_STABILIZERS}"
                );
            }
        }
        let mut pairs = sequence.windows(2).map(|pair| [pair[0].code(), pair[1].code()]);
        match pairs.find(|pair| !pair[0].is_recurrence() && pair[1].is_recurrence()) {
            Some(pair) => refuse!(
                "the bound model cannot put the repetition code {} after {}, where it no longer knows \
                 the bias: put repetition codes first, or use the pauli model",
                pair[1],
                pair[0]
            ),
            None => Ok(()),
        }
    }

    #[inline]
    fn step(
        &self,
        state: &RowNoise,
        stage: &Stage,
        request: Request,
    ) -> Result<(RowNoise, Outcome)> {
        let code = stage.code();
        let outcome = match state {
            RowNoise::Pairs(channel) if code.is_recurrence() => {
                one_column(channel, stage, request)?
            }
            _ => by_distance(state.error(), request.width, code),
        };
        Ok((grid_state(&outcome), outcome))
    }

    fn is_one_column(&self, _: u64, stage: &Stage) -> bool {
        stage.code().is_recurrence()
    }
}

/// The bound for `code` on rows of `width` pairs, each row wrong with probability at most `error`.
/// A grid with no wrong row is accepted, and one with fewer than d is never accepted with an error.
#[inline]
pub fn by_distance(error: f64, width: u64, code: &Code) -> Outcome {
    let (n, d) = (code.n(), code.quantum_distance());
    let log_accept = n as f64 * (-error).ln_1p();
    let mut block_error = heavy_odds(n, d, error / (1.0 - error));
    if error > 0.0 {
        raise_underflow(&mut block_error);
    }
    let block_size = width as f64 * code.k() as f64;
    Outcome::of_block(block_error, block_size, [log_accept.exp(), 0.0 - log_accept.exp_m1()])
}

/// The sum of C(n, j) odds^j over j >= d, capped at 1.
#[inline]
pub fn heavy_odds(n: usize, d: usize, odds: f64) -> f64 {
    let count = choose_float(n, d);
    // A huge coefficient may meet a power that has underflowed, so then logarithms are used.
    let mut term = if count < 1e38 {
        count * power(odds, d)
    } else {
        (0..d).map(|j| (odds * (n - j) as f64 / (j + 1) as f64).ln()).sum::<f64>().exp()
    };
    let mut sum = term;
    for j in d..n {
        if sum >= 1.0 || term.is_negligible_beside(sum) {
            break;
        }
        term *= odds * (n - j) as f64 / (j + 1) as f64;
        sum += term;
    }
    sum.min(1.0)
}
