//! Evaluates a user's own circuit as one level of distillation.
//!
//! The joint distribution of the Pauli errors on the live pairs is propagated through the circuit,
//! and conditioned on every check passing. The result is exact.

use super::evaluate::{Level, operations_share};
use super::faults::propagated_sums;
use super::sums::Pairs;
use crate::Result;
use crate::circuits::Program;
use crate::control::Control;
use crate::error::refuse;
use crate::noise::{Channel, Operations, Source};

/// Every pair has the noise of `source`, unless `inputs` gives each pair its own, in the order in
/// which they are loaded. With faults, the circuit is run again without them, to find their share
/// of the error.
///
/// ```
/// use qedd_core::noise::{Channel, Operations, Source};
/// use qedd_core::{circuits::parse_stim, control::Control, models::evaluate_circuit};
///
/// let source = Source::new(Channel::depolarizing(0.15)?, 0.0)?;
/// let program = parse_stim("CX 0 1\nM 1")?.program;
/// let level = evaluate_circuit(&program, &source, &[], &Operations::PERFECT, &Control::default())?;
/// assert!((level.overhead - 2.0 / 0.82).abs() < 1e-14);
/// # Ok::<(), qedd_core::Error>(())
/// ```
pub fn evaluate_circuit(
    program: &Program,
    source: &Source,
    inputs: &[Channel],
    operations: &Operations,
    control: &Control,
) -> Result<Level> {
    let (taken, outputs) = (program.pairs(), program.outputs.len());
    if !inputs.is_empty() && inputs.len() != taken {
        refuse!(
            "the circuit takes {taken} pairs, but the Inputs are {}: give one for each",
            inputs.len()
        );
    }
    let each: Vec<[f64; 4]> = inputs.iter().map(|channel| channel.0).collect();
    let pairs = if each.is_empty() { Pairs::Alike(source.channel.0) } else { Pairs::Each(&each) };
    let run = |operations: &Operations| {
        let sums = propagated_sums(program, pairs, operations, control)?;
        sums.conditioned(outputs as f64, || ("the circuit".to_owned(), source.channel.error()))
    };
    let outcome = run(operations)?;
    let perfect =
        if operations.is_perfect() { Ok(outcome.clone()) } else { run(&Operations::PERFECT) };
    control.check()?;
    Ok(Level {
        overhead: outcome.overhead(taken, outputs) / (1.0 - source.rejection),
        operations_share: operations_share(&outcome, perfect.ok().as_ref()),
        outputs: outputs as u64,
        memory: program.peak() as u64,
        outcome,
    })
}
