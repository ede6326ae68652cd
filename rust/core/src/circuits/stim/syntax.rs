//! Stim's grammar: from text to a flat list of statements, with every `REPEAT` unrolled.
//!
//! A line is `NAME[tag](argument) targets # comment`, where all but the name may be left out. An
//! instruction may follow a brace on the same line.

use super::gates::{Operation, operation};
use crate::Result;
use crate::algebra::Orientation;
use crate::circuits::program::Action;
use crate::error::{excerpt, refuse};
use crate::limits::MAX_INSTRUCTIONS;
use std::rc::Rc;

/// One instruction on one qubit or two. Qubits have the numbers that the text gives them.
#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    /// `I`, by which the author says that the qubit is meant to hold a pair.
    Load(u32),
    Rotate(u32, Orientation),
    Gate([u32; 2], Action),
    /// A measurement of this Pauli.
    Measure(u32, usize),
    Tick,
    /// A reset to the +1 state of this Pauli. It always follows an [`Self::Unsupported`].
    Reset(u32, usize),
    /// Something that Alice's circuit cannot hold, with the message that says so. Reading goes on
    /// past it, since the rest of the text may show that the circuit is not Alice's at all.
    Unsupported(Rc<str>),
}

/// A `REPEAT` whose closing brace is still to come.
struct Block {
    line: usize,
    repetitions: usize,
    /// The number of statements before its body, and the number of lines and targets.
    start: usize,
    size_before: usize,
}

/// The statements of `text` in the order in which they run, each with the number of its line.
pub fn statements(text: &str) -> Result<Vec<(usize, Statement)>> {
    let mut all = Vec::new();
    let mut blocks: Vec<Block> = Vec::new();
    // The lines and targets so far, with the closed blocks unrolled.
    let mut size = 0;
    for (number, line) in (1..).zip(text.split("\r\n").flat_map(|part| part.split(['\n', '\r']))) {
        let mut unread = line.trim();
        while !unread.is_empty() && !unread.starts_with('#') {
            if let Some(after) = unread.strip_prefix('}') {
                let Some(Block { repetitions, start, size_before, .. }) = blocks.pop() else {
                    refuse!("line {number}: this }} closes no REPEAT");
                };
                // The closing brace counts too, so that even an empty block cannot repeat for ever.
                size =
                    size_before.saturating_add(repetitions.saturating_mul(size - size_before + 1));
                check_size(number, size)?;
                let body = start..all.len();
                (1..repetitions).for_each(|_| all.extend_from_within(body.clone()));
                unread = after.trim_start();
                continue;
            }
            let (name, argument, targets) = split(unread);
            if name == "REPEAT" {
                let opening = targets.split_once('{');
                let Some((Ok(repetitions @ 1..), after)) =
                    opening.map(|(count, after)| (count.trim().parse(), after))
                else {
                    refuse!(
                        "line {number}: write a block as REPEAT 3 {{, with its body on the lines below"
                    );
                };
                blocks.push(Block {
                    line: number,
                    repetitions,
                    start: all.len(),
                    size_before: size,
                });
                unread = after.trim_start();
                continue;
            }
            let targets = targets.split('#').next().unwrap_or_default();
            let read = instruction(&name, argument, targets, unread)
                .unwrap_or_else(|error| vec![Statement::Unsupported(error.to_string().into())]);
            size += 1 + if read.is_empty() { 0 } else { targets.split_whitespace().count() };
            check_size(number, size)?;
            all.extend(read.into_iter().map(|statement| (number, statement)));
            break;
        }
    }
    // A line that could not be read may hold the missing brace, and its message comes first.
    let is_readable = !all.iter().any(|own| matches!(own.1, Statement::Unsupported(_)));
    if let Some(Block { line, .. }) = blocks.last().filter(|_| is_readable) {
        refuse!("line {line}: this REPEAT is never closed by a }} on a line of its own");
    }
    Ok(all)
}

fn check_size(line: usize, size: usize) -> Result<()> {
    if size > MAX_INSTRUCTIONS {
        refuse!(
            "line {line}: with its REPEATs unrolled, the circuit is above the limit of {MAX_INSTRUCTIONS} lines and targets"
        );
    }
    Ok(())
}

/// The name in upper case, what is in the parentheses, and all that follows, with any comment.
fn split(line: &str) -> (String, &str, &str) {
    let end = line.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(line.len());
    let (name, after) = line.split_at(end);
    // A tag can hold a #, but an argument cannot.
    let tag = after.strip_prefix('[').and_then(|tag| tag.split_once(']'));
    let after = tag.map_or(after, |(_, after)| after);
    let argument = after.strip_prefix('(').and_then(|inner| inner.split_once(')'));
    let (argument, targets) = argument.filter(|(own, _)| !own.contains('#')).unwrap_or(("", after));
    (name.to_ascii_uppercase(), argument.trim(), targets)
}

/// The statements of one instruction. `line` is only for messages.
fn instruction(name: &str, argument: &str, targets: &str, line: &str) -> Result<Vec<Statement>> {
    let Some(operation) = operation(name) else {
        refuse!(
            "cannot read '{}': give one of Stim's Clifford gates, M, MX, MY or TICK",
            excerpt(line)
        );
    };
    let qubits = || qubits(name, targets, matches!(operation, Operation::Measure(_)));
    let mut read = Vec::new();
    // Stim reads empty parentheses as 0.
    if !argument.is_empty() && argument.parse() != Ok(0.0) {
        let message = format!(
            "{name}({}) has noise of its own, which must come from the operations argument: write {name} alone",
            excerpt(argument)
        );
        read.push(Statement::Unsupported(message.into()));
    }
    match operation {
        Operation::Annotation => return Ok(Vec::new()),
        Operation::Unsupported(reason) => refuse!("{name} {reason}"),
        Operation::Reset(basis) => {
            let message = format!(
                "{name} cannot be treated: a qubit takes a fresh pair at its first use and after each measurement"
            );
            read.push(Statement::Unsupported(message.into()));
            read.extend(qubits()?.into_iter().map(|qubit| Statement::Reset(qubit, basis)));
        }
        Operation::Identity => read.extend(qubits()?.into_iter().map(Statement::Load)),
        Operation::OneQubit(rotation) => {
            read.extend(qubits()?.into_iter().map(|qubit| Statement::Rotate(qubit, rotation)));
        }
        Operation::TwoQubit(action) => {
            let qubits = qubits()?;
            let (pairs, odd) = qubits.as_chunks();
            if !odd.is_empty() || pairs.iter().any(|[u, v]| u == v) {
                refuse!("{name} takes its qubits two by two, and the two must differ");
            }
            read.extend(pairs.iter().map(|&pair| Statement::Gate(pair, action)));
        }
        Operation::Measure(basis) => {
            read.extend(qubits()?.into_iter().map(|qubit| Statement::Measure(qubit, basis)));
        }
        Operation::Tick if qubits()?.is_empty() => read.push(Statement::Tick),
        Operation::Tick => refuse!("{name} takes no qubits"),
    }
    Ok(read)
}

/// A `!` inverts a measured bit. Both nodes would invert theirs, so it changes no comparison.
fn qubits(name: &str, targets: &str, may_invert: bool) -> Result<Vec<u32>> {
    let number = |word: &str| {
        let Ok(qubit) = word.strip_prefix('!').filter(|_| may_invert).unwrap_or(word).parse()
        else {
            refuse!(
                "{name} takes qubits by number, separated by spaces, and one instruction a line, but has '{}'",
                excerpt(word)
            );
        };
        Ok(qubit)
    };
    targets.split_whitespace().map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Z;

    #[test]
    fn blocks_are_unrolled_and_statements_keep_their_lines() {
        let read = statements("REPEAT 2 { M() 7 # }\n} tick").unwrap();
        let measure = (1, Statement::Measure(7, Z));
        assert_eq!(read, [measure.clone(), measure, (2, Statement::Tick)]);
    }
}
