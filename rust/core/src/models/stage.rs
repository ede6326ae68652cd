//! The specification of one level, and the recursion for the memory of a sequence.

use super::faults::NoisyCode;
use crate::Result;
use crate::algebra::{Orientation, peak};
use crate::circuits::{Circuit, Schedule};
use crate::codes::Code;
use crate::control::Control;
use crate::noise::{Channel, Operations};
use std::ops::{Add, Mul};
use std::sync::Arc;

/// A code, its schedule and its operations. It is cheap to clone, and stages that are derived from
/// one another share their circuit and what tables they can.
///
/// ```
/// use qedd_core::{circuits::Schedule, codes::parse_code, models::Stage};
///
/// let code = parse_code("[7,1,7]_X")?;
/// assert_eq!(Stage::new(code.clone()).peak(), 7);
/// assert_eq!(Stage::scheduled(code, Schedule::Streamed).peak(), 2);
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stage {
    code: Code,
    schedule: Schedule,
    /// The faults as the user gave them, before any permutation by the code's orientation.
    operations: Operations,
    /// The rows that each check needs, in rising order. It is empty if every check needs them all.
    check_ends: Arc<[usize]>,
    /// The most rows held at once: n, unless some check is measured early.
    peak: usize,
    /// The circuit and its fault tables. These are for the unpermuted code, so its idle noise is
    /// that of `operations`, pulled back through the code's orientation.
    noisy: Arc<NoisyCode>,
}

impl Stage {
    /// All rows at once, with perfect operations.
    pub fn new(code: Code) -> Self {
        Self::scheduled(code, Schedule::Batch)
    }

    /// With perfect operations.
    pub fn scheduled(code: Code, schedule: Schedule) -> Self {
        let mut ends = if schedule == Schedule::Streamed { code.check_ends() } else { Vec::new() };
        if ends.first() == Some(&code.n()) {
            ends.clear();
        }
        let (peak, noisy) = (peak(code.n(), &ends), Arc::new(NoisyCode::new(&code, schedule)));
        Self {
            code,
            schedule,
            operations: Operations::PERFECT,
            check_ends: ends.into(),
            peak,
            noisy,
        }
    }

    /// The same stage, evaluated with the least effort that still gives upper bounds.
    pub fn with_minimal_effort(self) -> Self {
        Self { noisy: Arc::new(self.noisy.with_minimal_effort()), ..self }
    }

    /// The same code and schedule, with these faults.
    pub fn with_operations(&self, operations: Operations) -> Self {
        Self { operations, ..self.clone() }.oriented(self.code.orientation())
    }

    /// With `orientation` in place of the code's own.
    pub fn oriented(&self, orientation: Orientation) -> Self {
        let unpermuted = Operations {
            idle: Channel(orientation.pull(self.operations.idle.0)),
            ..self.operations
        };
        let is_same = *self.noisy.operations() == unpermuted;
        let noisy =
            if is_same { self.noisy.clone() } else { Arc::new(self.noisy.with(unpermuted)) };
        Self { code: self.code.oriented(orientation), noisy, ..self.clone() }
    }

    #[inline]
    pub fn code(&self) -> &Code {
        &self.code
    }

    #[inline]
    pub fn schedule(&self) -> Schedule {
        self.schedule
    }

    #[inline]
    pub fn operations(&self) -> &Operations {
        &self.operations
    }

    /// The rows that each check needs. It is empty if every check waits for them all.
    #[inline]
    pub fn check_ends(&self) -> &[usize] {
        &self.check_ends
    }

    /// The most rows that the stage holds at once.
    #[inline]
    pub fn peak(&self) -> usize {
        self.peak
    }

    /// Whether this is a batch with perfect operations, which the code's weight enumerators
    /// describe completely.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.operations.is_perfect() && self.check_ends.is_empty()
    }

    /// The circuit and its faults, for the unpermuted code.
    #[inline]
    pub fn noisy(&self) -> &NoisyCode {
        &self.noisy
    }

    /// Alice's circuit.
    pub fn circuit(&self, control: &Control) -> Result<Circuit> {
        Ok(self.noisy.circuit(control)?.oriented(self.code.orientation()))
    }
}

/// The outputs K and the memory M after one more level: K k and M + `waiting` K. The level keeps
/// `k` pairs of each column, and holds `waiting` rows while the levels below it make one more. See
/// "Memory and overhead" in `docs/proofs.md`.
#[inline]
pub fn grown<T>((outputs, memory): (T, T), waiting: T, k: T) -> (T, T)
where
    T: Copy + Add<Output = T> + Mul<Output = T>,
{
    (outputs * k, memory + waiting * outputs)
}

/// The most pairs in a row that any level takes in.
pub fn widest(sequence: &[Stage]) -> u64 {
    let before_last = sequence.iter().rev().skip(1);
    before_last.fold(1, |width, stage| width.saturating_mul(stage.code.k() as u64))
}
