//! Runs a sequence of codes through a model, level by level, and accumulates overhead and memory.

use super::model::{Model, Request, USE_STABILIZERS};
use super::outcome::{Detail, Outcome};
use super::stage::{Stage, grown};
use crate::Result;
use crate::control::Control;
use crate::error::refuse;
use crate::limits::{MAX_COUNT, MAX_LEVELS};
use crate::noise::{Channel, Source};

/// One level's outcome, and the totals up to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Level {
    /// The figures of this level. It is marked `exact` only if all earlier levels are too.
    pub outcome: Outcome,
    /// The number of pairs in a row after this level, K.
    pub outputs: u64,
    /// The mean number of the link's pairs spent for each output pair.
    pub overhead: f64,
    /// The most qubits that one node holds for the levels so far, M.
    pub memory: u64,
    /// The share of the block error that perfect operations would remove, where it was worked out.
    pub operations_share: f64,
}

impl Level {
    /// Level 0, whose only failure is the link's rejection.
    #[inline]
    pub fn input(source: &Source) -> Self {
        let p_accept = 1.0 - source.rejection;
        let pair = Outcome::of_block(source.channel.error(), 1.0, [p_accept, source.rejection]);
        let outcome = Outcome { channel: Some(source.channel), exact: true, ..pair };
        Self { outcome, outputs: 1, overhead: 1.0 / p_accept, memory: 1, operations_share: 0.0 }
    }
}

/// The share of the block error that perfect operations would remove. `perfect` is the outcome with
/// those, or nothing if they accept nothing.
pub(super) fn operations_share(noisy: &Outcome, perfect: Option<&Outcome>) -> f64 {
    let share = perfect.map_or(0.0, |perfect| 1.0 - perfect.block_error / noisy.block_error);
    if share > 0.0 { share } else { 0.0 }
}

/// The same codes in a batch with perfect operations, unless the operations are perfect already.
pub(super) fn without_faults(sequence: &[Stage]) -> Option<Vec<Stage>> {
    let is_noisy = sequence.iter().any(|stage| !stage.operations().is_perfect());
    is_noisy.then(|| sequence.iter().map(|stage| Stage::new(stage.code().clone())).collect())
}

/// The outputs and memory after one more level.
#[inline]
pub fn grow(outputs: u64, memory: u64, stage: &Stage) -> Result<(u64, u64)> {
    let (code, before) = (stage.code(), (u128::from(outputs), u128::from(memory)));
    let (outputs, memory) = grown(before, stage.peak() as u128 - 1, code.k() as u128);
    // Memory is never below the outputs, so this one check covers both.
    if memory > MAX_COUNT.into() {
        refuse!(
            "{code} takes the memory to {:.2e} pairs, which overflows the limit of 2^63 - 1: use fewer or shorter codes",
            memory as f64
        );
    }
    Ok((outputs as u64, memory as u64))
}

/// Runs sequences through a model.
///
/// ```
/// use qedd_core::models::{Evaluator, Stage, pauli::PauliModel};
/// use qedd_core::noise::{Channel, Source};
/// use qedd_core::{codes::parse_code, control::Control};
///
/// let source = Source::new(Channel::depolarizing(0.15)?, 0.0)?;
/// let sequence = [Stage::new(parse_code("[2,1,2]_Z")?)];
/// let last = Evaluator::new(&PauliModel, &Control::default()).last(&source, &sequence)?;
/// assert!((last.outcome.p_fail - 2.0 * 0.1 * 0.9).abs() < 1e-15);
/// # Ok::<(), qedd_core::Error>(())
/// ```
pub struct Evaluator<'a, M> {
    pub model: &'a M,
    pub control: &'a Control,
    /// Which figures the last level must have. Earlier levels always compute their channel.
    pub detail: Detail,
    /// The first level's pairs, if they are unequal. The source is then their mean.
    pub inputs: &'a [Channel],
}

impl<'a, M: Model> Evaluator<'a, M> {
    pub fn new(model: &'a M, control: &'a Control) -> Self {
        Self { model, control, detail: Detail::Channel, inputs: &[] }
    }

    pub fn with_detail(self, detail: Detail) -> Self {
        Self { detail, ..self }
    }

    /// Refuses what no noise could make valid, before any work is done.
    pub fn admit(&self, sequence: &[Stage]) -> Result<()> {
        if sequence.len() > MAX_LEVELS {
            refuse!("{} levels are more than the limit of {MAX_LEVELS}", sequence.len());
        }
        sequence
            .iter()
            .try_fold((1, 1), |(outputs, memory), stage| grow(outputs, memory, stage))?;
        let (given, first) = (self.inputs.len(), sequence.first().map(Stage::code));
        if given > 0 && !M::CAPABILITIES.needs_stabilizers {
            refuse!("this model knows no stabilizers, so it takes no Inputs: {USE_STABILIZERS}");
        }
        match first {
            None if given > 0 => {
                refuse!("Inputs are the first level's pairs, but the sequence has no level")
            }
            Some(code) if given > 0 && given != code.n() => {
                refuse!(
                    "{code} takes {} pairs, but the Inputs are {given}: give one for each",
                    code.n()
                )
            }
            _ => self.model.admit(sequence),
        }
    }

    /// Continues from `level` through the `remaining` stages, calls `visit` on each new level, and
    /// returns the last with its state.
    #[inline]
    fn resume(
        &self,
        mut state: M::State,
        mut level: Level,
        remaining: &[Stage],
        mut visit: impl FnMut(&Level),
    ) -> Result<(Level, M::State)> {
        for (i, stage) in remaining.iter().enumerate() {
            let (outputs, memory) = grow(level.outputs, level.memory, stage)?;
            let detail = if i + 1 == remaining.len() { self.detail } else { Detail::Channel };
            let inputs = if i == 0 { self.inputs } else { &[] };
            let (width, is_exact) = (level.outputs, level.outcome.exact);
            let request = Request { width, detail, is_exact, inputs, control: self.control };
            let (next, mut outcome) = self.model.step(&state, stage, request)?;
            outcome.exact &= level.outcome.exact;
            let overhead = level.overhead * outcome.overhead(stage.code().n(), stage.code().k());
            (state, level) =
                (next, Level { outcome, outputs, overhead, memory, operations_share: 0.0 });
            visit(&level);
        }
        Ok((level, state))
    }

    /// Calls `visit` on each level after the input, and returns the last with its state.
    pub fn run(
        &self,
        source: &Source,
        sequence: &[Stage],
        visit: impl FnMut(&Level),
    ) -> Result<(Level, M::State)> {
        self.admit(sequence)?;
        self.resume(self.model.start(source.channel), Level::input(source), sequence, visit)
    }

    pub fn last(&self, source: &Source, sequence: &[Stage]) -> Result<Level> {
        Ok(self.run(source, sequence, |_| {})?.0)
    }

    /// Every level, the input first, each with its [`Level::operations_share`].
    pub fn levels(&self, source: &Source, sequence: &[Stage]) -> Result<Vec<Level>> {
        let mut levels = vec![Level::input(source)];
        self.run(source, sequence, |level| levels.push(level.clone()))?;
        if let Some(perfect) = without_faults(sequence) {
            let mut noisy = levels[1..].iter_mut();
            let share = |perfect: &Level| {
                if let Some(level) = noisy.next() {
                    level.operations_share =
                        operations_share(&level.outcome, Some(&perfect.outcome));
                }
            };
            // Levels that accept nothing without faults keep a share of 0.
            self.run(source, &perfect, share).map(drop).or_else(|_| self.control.check())?;
        }
        Ok(levels)
    }
}

/// An [`Evaluator`] whose model is erased from its type. Vector code is compiled once for each
/// instruction set, and this keeps it from being compiled for each model as well.
pub trait AnyEvaluator: Sync {
    fn admit(&self, sequence: &[Stage]) -> Result<()>;
    fn is_one_column(&self, width: u64, stage: &Stage) -> bool;
    fn is_heavy(&self, widest: u64) -> bool;
    fn last(&self, source: &Source, sequence: &[Stage]) -> Result<Level>;
    fn levels(&self, source: &Source, sequence: &[Stage]) -> Result<Vec<Level>>;

    /// The last level, going on from `level`, which is one pair with this channel.
    fn finish(&self, channel: Channel, level: Level, remaining: &[Stage]) -> Result<Level>;
}

impl<M: Model> AnyEvaluator for Evaluator<'_, M> {
    fn admit(&self, sequence: &[Stage]) -> Result<()> {
        Evaluator::admit(self, sequence)
    }

    fn is_one_column(&self, width: u64, stage: &Stage) -> bool {
        self.model.is_one_column(width, stage)
    }

    fn is_heavy(&self, widest: u64) -> bool {
        self.model.is_heavy(widest)
    }

    fn last(&self, source: &Source, sequence: &[Stage]) -> Result<Level> {
        Evaluator::last(self, source, sequence)
    }

    fn levels(&self, source: &Source, sequence: &[Stage]) -> Result<Vec<Level>> {
        Evaluator::levels(self, source, sequence)
    }

    fn finish(&self, channel: Channel, level: Level, remaining: &[Stage]) -> Result<Level> {
        self.control.check()?;
        Ok(self.resume(self.model.start(channel), level, remaining, |_| {})?.0)
    }
}
