//! Recognises a circuit that holds Bob's qubits as well as Alice's.
//!
//! Such a circuit is also a legal circuit for Alice alone, so this can only be a heuristic. Both
//! tests look at the whole circuit, since any short piece of it is common in Alice's half too.

use super::syntax::Statement;
use crate::algebra::{Orientation, Z};
use crate::circuits::program::Action;
use std::collections::BTreeMap;

/// What suggests that the circuit holds both nodes, in words that follow "it".
pub fn evidence(statements: &[(usize, Statement)]) -> Option<&'static str> {
    if prepares_pairs(statements) {
        Some("prepares its own Bell pairs")
    } else if has_mirrored_halves(statements) {
        Some("falls into two mirrored halves that never interact")
    } else {
        None
    }
}

/// What a qubit holds, if it started in |0> and not as half of a pair.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    /// An eigenstate of this Pauli.
    Product(usize),
    /// Half of a Bell pair, which has had no two-qubit gate since it was made.
    NewPair,
    UsedPair,
}

/// Whether the first two-qubit gate of every qubit makes a Bell pair, as `H 0` and `CX 0 1` do, and
/// there are at least two such pairs. A gate that is followed at once by a measurement is taken
/// for one of Alice's checks.
fn prepares_pairs(statements: &[(usize, Statement)]) -> bool {
    let mut contents: BTreeMap<u32, Content> = BTreeMap::new();
    let mut pairs = 0;
    for (_, statement) in statements {
        let content = |qubit: u32| contents.get(&qubit).copied().unwrap_or(Content::Product(Z));
        match *statement {
            Statement::Reset(qubit, basis) => drop(contents.insert(qubit, Content::Product(basis))),
            Statement::Rotate(qubit, rotation) => {
                if let Content::Product(pauli) = content(qubit) {
                    contents.insert(qubit, Content::Product(rotation.image(pauli)));
                }
            }
            Statement::Gate(qubits, action) => {
                let after = match qubits.map(content) {
                    [Content::Product(p), Content::Product(q)] => {
                        if [p, q] == [Z, Z] || !entangles(action, p, q) {
                            return false;
                        }
                        pairs += 1;
                        Content::NewPair
                    }
                    [Content::Product(_), _] | [_, Content::Product(_)] => return false,
                    _ => Content::UsedPair,
                };
                contents.extend(qubits.map(|qubit| (qubit, after)));
            }
            Statement::Measure(qubit, _) => {
                if contents.remove(&qubit) == Some(Content::NewPair) {
                    return false;
                }
            }
            Statement::Load(_) | Statement::Tick | Statement::Unsupported(_) => {}
        }
    }
    pairs >= 2
}

/// A stabilizer state of two qubits is a Bell pair if each of its stabilizers acts on both.
fn entangles(action: Action, p: usize, q: usize) -> bool {
    [p, q << 2, p | q << 2]
        .iter()
        .all(|&before| action[before] & 3 != 0 && action[before] >> 2 != 0)
}

/// An entry in the history of one qubit. Signs are left out, so Bob's gates equal Alice's.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Rotate(Orientation),
    /// A gate, and whether the qubit is its first or its second.
    Gate(Action, usize),
    Measure(usize),
}

/// Whether the groups of qubits that gates connect can be matched in twos with equal histories.
fn has_mirrored_halves(statements: &[(usize, Statement)]) -> bool {
    let mut histories: BTreeMap<u32, Vec<Event>> = BTreeMap::new();
    let mut neighbours: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for (_, statement) in statements {
        let mut record = |qubit: u32, event| histories.entry(qubit).or_default().push(event);
        match *statement {
            Statement::Rotate(qubit, rotation) if rotation != Orientation::IDENTITY => {
                record(qubit, Event::Rotate(rotation));
            }
            Statement::Gate(qubits, action) => {
                for side in 0..2 {
                    record(qubits[side], Event::Gate(action, side));
                    neighbours.entry(qubits[side]).or_default().push(qubits[1 - side]);
                }
            }
            Statement::Measure(qubit, basis) => record(qubit, Event::Measure(basis)),
            _ => {}
        }
    }
    let mut groups: Vec<Vec<Vec<Event>>> = Vec::new();
    while let Some((&first, _)) = neighbours.first_key_value() {
        let (mut group, mut reached) = (Vec::new(), vec![first]);
        while let Some(qubit) = reached.pop() {
            group.extend(histories.remove(&qubit));
            reached.extend(neighbours.remove(&qubit).unwrap_or_default());
        }
        group.sort();
        groups.push(group);
    }
    groups.sort();
    let (twos, odd) = groups.as_chunks();
    !twos.is_empty() && odd.is_empty() && twos.iter().all(|[alice, bob]| alice == bob)
}

#[cfg(test)]
mod tests {
    use super::super::syntax::statements;
    use super::*;

    fn holds_both(text: &str) -> bool {
        evidence(&statements(&text.replace(';', "\n")).unwrap()).is_some()
    }

    #[test]
    fn one_round_for_two_nodes_is_told_from_two_rounds_for_one() {
        assert!(holds_both("H 0 2;CX 0 1 2 3;CX 0 2 1 3;M 2 3"));
        assert!(holds_both("CX 0 2 1 3;M 2 3"));
        assert!(!holds_both("H 0 2;CX 0 1 2 3;M 1 3;CX 0 2;M 2"));
    }
}
