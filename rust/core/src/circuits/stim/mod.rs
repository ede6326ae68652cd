//! Reads Alice's half of a purification circuit from Stim's format.
//!
//! [`syntax`] turns the text into statements on numbered qubits. This file turns those into a
//! [`Program`], by the rules of `docs/circuit-formats.md`: a qubit takes a fresh pair at its first
//! use and after each measurement, and each `TICK` gives idle noise to the qubits that its layer
//! left alone. [`two_nodes`] notices a circuit that holds Bob's half too.

mod gates;
mod syntax;
mod two_nodes;

use super::program::{Instruction, Program};
use crate::error::refuse;
use crate::limits::{MAX_CIRCUIT_WORK, MAX_TENSOR_PAIRS};
use crate::noise::Operations;
use crate::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};
use syntax::Statement;

/// A circuit that was read, and what suggests that its author meant another.
#[derive(Clone, Debug)]
pub struct UserCircuit {
    pub program: Program,
    /// Where each pair of the program comes from.
    origins: Vec<Origin>,
    /// Why the text seems to hold both nodes, if it does.
    two_nodes: Option<&'static str>,
}

/// The statement at which a qubit took a fresh pair.
#[derive(Clone, Copy, Debug)]
struct Origin {
    line: usize,
    qubit: u32,
    /// Whether that statement was `I`, which does nothing else.
    is_explicit: bool,
}

/// A message about one line starts with `line N: `.
///
/// ```
/// let program = qedd_core::circuits::parse_stim("REPEAT 3 {\n CX 0 1\n M 1\n}")?.program;
/// assert_eq!((program.pairs(), program.peak(), program.outputs.len()), (4, 2, 1));
/// # Ok::<(), qedd_core::Error>(())
/// ```
pub fn parse_stim(text: &str) -> Result<UserCircuit> {
    let statements = syntax::statements(text)?;
    let mut builder = Builder::default();
    let built = statements.iter().try_for_each(|(line, statement)| {
        builder.add(*line, statement).map_err(|error| Error::Input(format!("line {line}: {error}")))
    });
    // A circuit that loads every pair with I was written for this reader.
    let is_explicit = !builder.origins.is_empty() && builder.origins.iter().all(|o| o.is_explicit);
    let two_nodes = if is_explicit { None } else { two_nodes::evidence(&statements) };
    let (program, origins) = built.and_then(|()| builder.finish()).map_err(|error| {
        two_nodes.map_or(error.clone(), |evidence| not_one_node(evidence, &statements, &error))
    })?;
    if program.work() > MAX_CIRCUIT_WORK {
        refuse!(
            "the circuit would take too long: its gates and measurements on up to {} pairs at once update {:.1e} probabilities, above the limit of {MAX_CIRCUIT_WORK:.1e}. Each live pair fewer makes it four times as quick",
            program.width(),
            program.work()
        );
    }
    Ok(UserCircuit { program, origins, two_nodes })
}

/// Replaces the `error` of a circuit that seems to hold both nodes. Its advice on one line, such as
/// to take the noise out, would lead the user to a meaningless result.
fn not_one_node(evidence: &str, statements: &[(usize, Statement)], error: &Error) -> Error {
    let is_annotated = statements.iter().any(|(_, statement)| {
        matches!(statement, Statement::Unsupported(message) if message.ends_with(gates::RECORD))
    });
    if is_annotated {
        return Error::Input(format!(
            "the circuit holds both nodes, since it {evidence}: give it to evaluate_stim, which uses its own noise, detectors and observables"
        ));
    }
    // A message has the form "line 4: cause: advice".
    let cause = error.to_string().split(": ").take(2).collect::<Vec<_>>().join(": ");
    Error::Input(format!(
        "the circuit seems to hold both nodes, since it {evidence}, but it lacks detectors and observables. Add a DETECTOR for each comparison of the nodes' bits and an OBSERVABLE_INCLUDE for XX and for ZZ on each output pair, and evaluate it with its own noise (evaluate_stim). It cannot be read as Alice's half ({cause})"
    ))
}

impl UserCircuit {
    /// The likely mistakes in the circuit, when it is run with `operations`.
    pub fn warnings(&self, operations: &Operations) -> Vec<String> {
        if let Some(evidence) = self.two_nodes {
            return vec![format!(
                "the circuit seems to hold both nodes, since it {evidence}. It was read as Alice's half, in which every qubit starts as half of a noisy pair. Give Alice's gates alone, or add noise, detectors and observables and use evaluate_stim. If it is Alice's half, load each pair with I to say so"
            )];
        }
        let mut warnings = Vec::new();
        let mut unchecked =
            self.program.unchecked_pairs().into_iter().map(|pair| self.origins[pair]);
        if let Some(Origin { line, qubit, .. }) = unchecked.find(|origin| !origin.is_explicit) {
            warnings.push(format!(
                "line {line}: qubit {qubit} takes a fresh pair that meets no check and becomes an output. A qubit takes a fresh pair at its first use, and at any use after it was measured. If that is meant, load the pair with I {qubit}"
            ));
        }
        let is_idle = |instruction: &Instruction| matches!(instruction, Instruction::Idle(_));
        if operations.idle.error() > 0.0 && !self.program.instructions.iter().any(is_idle) {
            warnings.push(
                "idle noise was given, but no qubit is ever idle, so it has no effect. A qubit is idle in a layer that gives it no two-qubit gate or measurement: end each layer with TICK, or with a barrier in Qiskit and OpenQASM".to_owned(),
            );
        }
        warnings
    }
}

/// A program under construction. Its qubits are called slots here, to tell them from the qubits of
/// the text. A slot is used again once its pair has been measured.
#[derive(Default)]
struct Builder {
    instructions: Vec<Instruction>,
    origins: Vec<Origin>,
    /// The slot of each qubit that holds a pair.
    live: BTreeMap<u32, usize>,
    /// The qubits with a two-qubit gate or a measurement in this layer. Other gates take no time.
    busy: BTreeSet<u32>,
}

impl Builder {
    fn add(&mut self, line: usize, statement: &Statement) -> Result<()> {
        let is_explicit = matches!(statement, Statement::Load(_));
        let mut slot = |qubit: u32| self.slot(Origin { line, qubit, is_explicit });
        match *statement {
            Statement::Load(qubit) => drop(slot(qubit)?),
            Statement::Rotate(qubit, rotation) => {
                let slot = slot(qubit)?;
                self.instructions.push(Instruction::Rotate(slot, rotation));
            }
            Statement::Gate([u, v], action) => {
                let slots = [slot(u)?, slot(v)?];
                self.instructions.push(Instruction::Gate(slots, action));
                self.busy.extend([u, v]);
            }
            Statement::Measure(qubit, basis) => {
                let slot = slot(qubit)?;
                self.instructions.push(Instruction::Measure(slot, basis));
                self.busy.insert(qubit);
                self.live.remove(&qubit);
            }
            Statement::Tick => self.end_layer(),
            Statement::Reset(..) => {}
            Statement::Unsupported(ref message) => refuse!("{message}"),
        }
        Ok(())
    }

    /// The slot of the qubit that `at` names. If the qubit holds no pair, it takes one here.
    fn slot(&mut self, at: Origin) -> Result<usize> {
        if let Some(&slot) = self.live.get(&at.qubit) {
            return Ok(slot);
        }
        let is_free = |slot: &usize| self.live.values().all(|taken| taken != slot);
        let Some(slot) = (0..MAX_TENSOR_PAIRS).find(is_free) else {
            refuse!(
                "qubit {} would make more than the limit of {MAX_TENSOR_PAIRS} live pairs: measure some sooner",
                at.qubit
            );
        };
        self.live.insert(at.qubit, slot);
        self.instructions.push(Instruction::Load(slot, self.origins.len()));
        self.origins.push(at);
        Ok(slot)
    }

    fn end_layer(&mut self) {
        let busy = std::mem::take(&mut self.busy);
        let idle = self.live.iter().filter(|(qubit, _)| !busy.contains(qubit));
        self.instructions.extend(idle.map(|(_, &slot)| Instruction::Idle(slot)));
    }

    fn finish(mut self) -> Result<(Program, Vec<Origin>)> {
        if !self.busy.is_empty() {
            self.end_layer();
        }
        if self.live.is_empty() {
            refuse!("the circuit has no output: leave unmeasured the qubits that it delivers");
        }
        let outputs = self.live.values().copied().collect();
        let program =
            Program { qubits: MAX_TENSOR_PAIRS, instructions: self.instructions, outputs };
        Ok((program, self.origins))
    }
}
