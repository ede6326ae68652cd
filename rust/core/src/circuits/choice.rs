//! Chooses a code's circuit from among numbered candidates.
//!
//! [`Synthesis::candidate`] makes a circuit from a number. The best is the one with the fewest
//! undetected faults, at one typical noise. For the shipped codes the best numbers were found ahead
//! of time, and are in `attempts.txt`. The constants below define that typical noise. They are a
//! convention and not a fit, and to change one would change the circuit that a user's code name
//! stands for.

use super::circuit::{Circuit, Schedule};
use super::faults::{Effect, Faults};
use super::synthesis::{Synthesis, of_family};
use crate::Result;
use crate::codes::{Code, Kind, require_stabilizers};
use crate::error::refuse;
use crate::lazy::Lazy;
use crate::limits::MAX_CIRCUIT_LENGTH;
use std::collections::HashMap;

/// The weight of a measurement error, where each of a gate's 15 faults has weight 1. So a
/// measurement is as likely to fail as a gate.
const MEASUREMENT_WEIGHT: f64 = 15.0;
/// The weight of each of the 3 Paulis on an idle qubit. Together they are a hundredth of a gate.
const IDLE_WEIGHT: f64 = 0.05;
/// The probability of each Pauli on an input pair. Such an error can cancel the syndrome of a
/// fault.
const INPUT_ERROR: f64 = 0.01;
/// The cost of a detected fault, where an undetected one costs 1. It wastes pairs, and a second
/// fault could hide it.
const DETECTED_COST: f64 = 0.01;

/// The circuit of `code`, with the code's orientation ignored. It depends only on the code's name.
pub fn unencoding(code: &Code, schedule: Schedule) -> Result<Circuit> {
    require_stabilizers(code)?;
    if code.n() > MAX_CIRCUIT_LENGTH {
        refuse!("{code} is above the limit of {MAX_CIRCUIT_LENGTH} qubits for circuits");
    }
    if let Kind::Family(family) = code.kind() {
        return Ok(of_family(code, *family, schedule));
    }
    let name = code.label().to_string();
    let number = match shipped_candidates().get(name.as_str()) {
        Some(numbers) => numbers[usize::from(schedule == Schedule::Streamed)],
        None => best_attempt(code, schedule, 1),
    };
    Ok(Synthesis::new(code, schedule).candidate(number))
}

/// The number of each shipped code's circuit, for a batch and streamed.
fn shipped_candidates() -> &'static HashMap<&'static str, [u32; 2]> {
    static NUMBERS: Lazy<HashMap<&str, [u32; 2]>> = Lazy::new();
    let read = |line: &'static str| {
        let mut fields = line.split(' ');
        Some((fields.next()?, [fields.next()?.parse().ok()?, fields.next()?.parse().ok()?]))
    };
    NUMBERS.get(|| include_str!("attempts.txt").lines().filter_map(read).collect())
}

/// The layers that the paper's pipeline allows for unencoding an [[n, k]] code: 3n - 2 - k.
pub fn paper_depth(n: usize, k: usize) -> usize {
    n.saturating_mul(3).saturating_sub(k.saturating_add(2))
}

/// The number of the best candidate. Short codes get more candidates, since each is quick to score,
/// and `effort` multiplies how many. It is 1 for a user's code and 24 for a shipped one. Candidates
/// differ in their pivots, and in how many checks are left to guard the gates that separate the
/// outputs.
pub fn best_attempt(code: &Code, schedule: Schedule, effort: u32) -> u32 {
    let candidates = match code.n() {
        ..=8 => 256 * effort,
        9..=12 => 32 * effort,
        _ => 8 * effort.min(3),
    };
    // Keeping a batch within the paper's depth comes before the score.
    let allowed =
        if schedule == Schedule::Batch { paper_depth(code.n(), code.k()) } else { usize::MAX };
    let synthesis = Synthesis::new(code, schedule);
    let rank = |&number: &u32| {
        let circuit = synthesis.candidate(number);
        let score = (score(&Faults::of(&circuit)) * 1e6).round() as u64;
        (circuit.depth().saturating_sub(allowed), score, circuit.depth())
    };
    (0..candidates).min_by_key(rank).unwrap_or(0)
}

/// The weighted number of faults that go undetected, alone or together with one input error.
fn score(faults: &Faults) -> f64 {
    let mut inputs: Vec<Effect> = faults.inputs.iter().flat_map(|row| row[1..].to_vec()).collect();
    inputs.sort_unstable_by_key(|effect| effect.syndrome);
    let mut score = 0.0;
    faults.visit(1.0, MEASUREMENT_WEIGHT, [IDLE_WEIGHT; 3], |fault, weight| {
        let same_syndrome =
            &inputs[inputs.partition_point(|input| input.syndrome < fault.syndrome)..];
        let same_syndrome =
            same_syndrome.iter().take_while(|input| input.syndrome == fault.syndrome);
        let hidden = INPUT_ERROR * same_syndrome.filter(|&&input| input != fault).count() as f64;
        let alone =
            if fault.syndrome != 0 { DETECTED_COST } else { f64::from(fault != Effect::NONE) };
        score += weight * (alone + hidden);
    });
    score
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::parse_code;

    #[test]
    fn a_circuit_measures_each_check_and_detects_every_single_input_error() {
        for schedule in [Schedule::Batch, Schedule::Streamed] {
            let circuit = unencoding(&parse_code("[[5,1,3]]").unwrap(), schedule).unwrap();
            let faults = Faults::of(&circuit);
            let errors = faults.inputs.iter().flat_map(|qubit| &qubit[1..]);
            let mut syndromes: Vec<u32> = errors.map(|effect| effect.syndrome).collect();
            syndromes.sort_unstable();
            // The code is perfect: its 15 single errors have the 15 nonzero syndromes.
            assert_eq!(syndromes, (1..16).collect::<Vec<_>>());
        }
    }
}
