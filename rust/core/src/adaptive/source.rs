//! The fixed protocol that prepares the pairs of each load: the link itself, or a few small codes.
//!
//! Hashing gains little from very noisy pairs, so a short sequence of codes can clean them first.
//! It runs as in the `joint` model. The input of a level is a *grid*: each row is the output of one
//! run of the level below, the code is applied to each column, and a failed check drops the whole
//! grid.
//!
//! The distribution of the output error is exact. It is a sum over every error on each grid.

use super::kernels::log2;
use super::step::{Gate, Measurement};
use crate::Result;
use crate::error::refuse;
use crate::limits::{MAX_SOURCE_GRID, MAX_SOURCE_PAIRS};
use crate::noise::Channel;

/// Alice's circuit for one code. It maps each check to Z on one of the qubits `checks`, and leaves
/// the logical qubits on `outputs`.
#[derive(Clone, Debug)]
pub struct Unencoder {
    pub layers: Vec<Vec<Gate>>,
    pub checks: Vec<usize>,
    pub outputs: Vec<usize>,
}

/// One error that the pairs of a load can have.
#[derive(Clone, Copy, Debug)]
pub struct LoadError {
    /// The Pauli on output j is in bits 2j and 2j + 1.
    pub paulis: u64,
    pub probability: f64,
    /// The logarithm of its odds against the likeliest error, in eighths of a bit and rounded.
    pub cost: u32,
}

/// The distribution of the error on the pairs of one load.
#[derive(Clone, Debug)]
pub struct LoadDistribution {
    /// The probability of every error, indexed by its packed Paulis. They add up to 1.
    pub probabilities: Vec<f64>,
    /// The errors with a positive probability, in order of rising cost.
    pub errors: Vec<LoadError>,
    /// The mean number of raw pairs that a load takes, with its failed tries.
    pub raw_pairs: f64,
}

/// One step of a source's protocol. Its slots are numbered from 0, wherever they lie in the buffer.
#[derive(Clone, Debug)]
pub enum SourceInstruction {
    /// Takes a raw pair. `pair` is its index in a run in which no check fails.
    Load { slot: usize, pair: usize },
    /// If this check fails, drop the slots in `grid_slots`, which are what is left of its grid, and go
    /// back to the instruction `retry`.
    Check { measurement: Measurement, grid_slots: Vec<usize>, retry: usize },
}

/// What one code does to the errors on its grid.
#[derive(Clone, Debug)]
struct SourceLevel {
    rows: usize,
    /// The number of pairs in a row of the grid, and in the output.
    widths: [usize; 2],
    /// Each error on the grid that passes all checks, packed row after row, with the error that it
    /// leaves on the output.
    passing: Vec<(u32, u32)>,
}

/// A sequence of codes, compiled to the steps that the nodes take.
#[derive(Clone, Debug)]
pub struct SourceProtocol {
    pub program: Vec<SourceInstruction>,
    /// Where the outputs are when the program ends.
    pub output_slots: Vec<usize>,
    /// The number of slots that the program uses.
    pub memory: usize,
    /// The number of raw pairs in a run in which no check fails.
    pub pairs: usize,
    levels: Vec<SourceLevel>,
}

impl SourceProtocol {
    /// `codes` are in the order in which they are applied. With none, a load is one raw pair.
    pub fn new(codes: &[Unencoder]) -> Result<Self> {
        let (mut levels, mut width, mut pairs) = (Vec::new(), 1, 1);
        for code in codes {
            let rows = code.checks.len() + code.outputs.len();
            pairs *= rows;
            if rows * width > MAX_SOURCE_GRID || pairs > MAX_SOURCE_PAIRS {
                refuse!(
                    "the source is too large: the limits are {MAX_SOURCE_GRID} pairs in the grid \
                     of a level, and {MAX_SOURCE_PAIRS} raw pairs for one run"
                );
            }
            levels.push(SourceLevel::new(code, rows, width));
            width *= code.outputs.len();
        }
        let mut source =
            Self { program: vec![], output_slots: vec![], memory: 0, pairs: 0, levels };
        source.output_slots = source.compile(codes, &mut Vec::new());
        Ok(source)
    }

    pub fn outputs(&self) -> usize {
        self.output_slots.len()
    }

    /// Appends the instructions for one run of `codes`, and returns the slots of its outputs.
    /// `used` holds the occupied slots.
    fn compile(&mut self, codes: &[Unencoder], used: &mut Vec<usize>) -> Vec<usize> {
        let Some((code, below)) = codes.split_last() else {
            let slot = (0..used.len()).find(|slot| !used.contains(slot)).unwrap_or(used.len());
            used.push(slot);
            self.program.push(SourceInstruction::Load { slot, pair: self.pairs });
            (self.pairs, self.memory) = (self.pairs + 1, self.memory.max(slot + 1));
            return vec![slot];
        };
        let (retry, rows) = (self.program.len(), self.levels[below.len()].rows);
        let grid: Vec<usize> = (0..rows).flat_map(|_| self.compile(below, used)).collect();
        let (measurements, outputs) = code.on_grid(&grid, rows);
        let mut grid_slots = grid;
        for measurement in measurements {
            grid_slots.retain(|&slot| slot != measurement.slot);
            used.retain(|&slot| slot != measurement.slot);
            self.program.push(SourceInstruction::Check {
                measurement,
                grid_slots: grid_slots.clone(),
                retry,
            });
        }
        outputs
    }

    /// The distribution of the output error, given the noise of each raw pair and that every check
    /// passes. `None` if the checks can never all pass.
    pub fn distribution(&self, channels: &[Channel]) -> Option<LoadDistribution> {
        let mut runs: Vec<(Vec<f64>, f64)> = channels.iter().map(|c| (c.0.to_vec(), 1.0)).collect();
        for level in &self.levels {
            runs = runs.chunks(level.rows).map(|rows| level.apply(rows)).collect::<Option<_>>()?;
        }
        let (probabilities, raw_pairs) = runs.pop()?;
        let top = log2(probabilities.iter().copied().fold(0.0, f64::max));
        let possible = probabilities.iter().zip(0..).filter(|(probability, _)| **probability > 0.0);
        let mut errors: Vec<LoadError> = possible
            .map(|(&probability, paulis)| LoadError {
                paulis,
                probability,
                cost: (8.0 * (top - log2(probability)) + 0.5) as u32,
            })
            .collect();
        errors.sort_by_key(|error| error.cost);
        Some(LoadDistribution { probabilities, errors, raw_pairs })
    }
}

impl Unencoder {
    /// The measurements of all columns of a grid, whose slots are given row after row, and the
    /// slots of its outputs. The columns run side by side, so the first measurement holds all the
    /// gates.
    fn on_grid(&self, grid: &[usize], rows: usize) -> (Vec<Measurement>, Vec<usize>) {
        let width = grid.len() / rows;
        let columns: Vec<Vec<usize>> =
            (0..width).map(|c| grid.iter().copied().skip(c).step_by(width).collect()).collect();
        let mut gates = Vec::new();
        for layer in &self.layers {
            gates.extend(columns.iter().flat_map(|slots| layer.iter().map(|gate| gate.on(slots))));
            if layer.iter().any(|gate| matches!(gate, Gate::Controlled(_))) {
                gates.push(Gate::Tick);
            }
        }
        let slots = |qubits: &[usize]| -> Vec<usize> {
            columns.iter().flat_map(|column| qubits.iter().map(|&q| column[q])).collect()
        };
        let measure = |slot| Measurement { gates: std::mem::take(&mut gates), slot };
        (slots(&self.checks).into_iter().map(measure).collect(), slots(&self.outputs))
    }
}

impl SourceLevel {
    fn new(code: &Unencoder, rows: usize, width: usize) -> Self {
        let grid: Vec<usize> = (0..rows * width).collect();
        let (measurements, outputs) = code.on_grid(&grid, rows);
        let passing = (0..1_u32 << (2 * grid.len())).filter_map(|pattern| {
            let mut error: Vec<usize> =
                grid.iter().map(|q| pattern as usize >> (2 * q) & 3).collect();
            measurements[0].gates.iter().for_each(|gate| gate.propagate(&mut error));
            let output_error =
                outputs.iter().rev().fold(0, |all, &slot| all << 2 | error[slot] as u32);
            measurements
                .iter()
                .all(|check| !check.outcome(&error))
                .then_some((pattern, output_error))
        });
        Self { rows, widths: [width, outputs.len()], passing: passing.collect() }
    }

    /// Takes the error distribution of each row with its mean cost in raw pairs, and returns those
    /// of the output. `None` if no error passes.
    fn apply(&self, rows: &[(Vec<f64>, f64)]) -> Option<(Vec<f64>, f64)> {
        let [bits, output_bits] = self.widths.map(|pairs| 2 * pairs);
        let mut probabilities = vec![0.0; 1 << output_bits];
        for &(pattern, output_error) in &self.passing {
            let of_row = |(r, (row, _)): (usize, &(Vec<f64>, f64))| {
                row[pattern as usize >> (bits * r) & (row.len() - 1)]
            };
            probabilities[output_error as usize] +=
                rows.iter().enumerate().map(of_row).product::<f64>();
        }
        let accept: f64 = probabilities.iter().sum();
        probabilities.iter_mut().for_each(|probability| *probability /= accept);
        (accept > 0.0).then(|| (probabilities, rows.iter().map(|row| row.1).sum::<f64>() / accept))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn one_round_gives_the_textbook_acceptance_and_fidelity() {
        let cx = Gate::named("ZCX", &[0, 1]).unwrap();
        let round = Unencoder { layers: vec![vec![cx]], checks: vec![1], outputs: vec![0] };
        let source = SourceProtocol::new(&[round]).unwrap();
        let load = source.distribution(&[Channel::depolarizing(0.15).unwrap(); 2]).unwrap();
        // A pair has a bit flip with probability 0.1, and the check passes if both or neither do.
        assert!((load.raw_pairs - 2.0 / 0.82).abs() < 1e-12);
        assert!((load.probabilities[0] - (0.85 * 0.85 + 0.05 * 0.05) / 0.82).abs() < 1e-12);
    }
}
