//! Exact evaluation by following the distribution of the error through a circuit.
//!
//! The state is the probability of each of the 4^m Pauli errors on the m pairs that are in use. A
//! gate permutes and mixes its entries, and a measurement keeps the part that passes and removes
//! one pair. No term is negative, so nothing cancels, but each gate costs 4^m operations.

use crate::Result;
use crate::algebra::{Orientation, anticommute};
use crate::circuits::{Instruction, Program};
use crate::control::Control;
use crate::limits::SMALLEST_ERROR;
use crate::models::column::{Column, convolve4};
use crate::models::sums::{ColumnSums, Pairs};
use crate::noise::Operations;
use crate::parallel::Threads;
use crate::simd::{Possible, Weight};

/// A tensor of this many entries is worth new threads for each gate. It is shared out in pieces that
/// span this many of its lowest digits. Both affect only speed.
const LONG_TENSOR: usize = 1 << 20;
const PIECE_DIGITS: usize = 5;

/// The result of a circuit, before conditioning on acceptance.
pub struct Propagated<T> {
    /// The probability to accept with each error on the outputs. The first output is the most
    /// significant base-4 digit of the index.
    pub errors: Vec<T>,
    /// The probability that some check fails.
    pub reject: T,
    /// For each pair in turn, the probability that an attempt gets as far as loading it.
    survival: Vec<T>,
}

/// What has happened to a qubit since its last gate: a one-qubit Clifford, and then a channel.
/// These are composed here, so that the large tensor is touched only once for each gate.
#[derive(Clone, Copy)]
struct Pending<T> {
    rotation: Orientation,
    channel: Option<[T; 4]>,
}

/// The distribution of the error, jointly with having passed every check so far. A pair joins the
/// tensor only at its first gate. Until then its channel is in `pending`.
struct Distribution<T> {
    /// The probability of each error on the qubits in `digits`, before what is `pending`.
    tensor: Vec<T>,
    /// The qubit of each base-4 digit, the lowest first.
    digits: Vec<usize>,
    /// One entry for each qubit of the circuit.
    pending: Vec<Pending<T>>,
}

/// `index` with a zero inserted as its base-4 digit number `digit`.
#[inline(always)]
fn insert_digit(index: usize, digit: usize) -> usize {
    let low = index & ((1 << (2 * digit)) - 1);
    (index - low) << 2 | low
}

/// Applies `update` to `tensor`, on several threads if that is long. `update` may mix only entries that
/// differ in the base-4 `digits`. It is given a part of the tensor, and the places of those digits in
/// that part.
fn update_in_parts<T: Copy + Send>(
    tensor: &mut [T],
    digits: [usize; 2],
    update: &(dyn Fn(&mut [T], [usize; 2]) + Sync),
) {
    if tensor.len() < LONG_TENSOR {
        return update(tensor, digits);
    }
    // A part is made of the pieces whose numbers differ only in these digits: 1, 4 or 16 of them.
    let high = |digit: usize| digit.checked_sub(PIECE_DIGITS).map_or(0, |own| 3 << (2 * own));
    let (mask, length) = (high(digits[0]) | high(digits[1]), 1 << (2 * PIECE_DIGITS));
    let mut parts: Vec<Vec<&mut [T]>> = tensor.chunks(length).map(|_| Vec::new()).collect();
    for (number, piece) in tensor.chunks_mut(length).enumerate() {
        parts[number & !mask].push(piece);
    }
    parts.retain(|pieces| !pieces.is_empty());
    let places = digits.map(|digit| {
        let is_after_other = digits.iter().any(|other| (PIECE_DIGITS..digit).contains(other));
        digit.min(PIECE_DIGITS) + usize::from(is_after_other)
    });
    Threads::New.map(parts.into_iter(), |mut pieces| {
        let mut part = pieces.concat();
        update(&mut part, places);
        pieces.iter_mut().zip(part.chunks(length)).for_each(|(old, new)| old.copy_from_slice(new));
    });
}

impl<T: Weight + Send + Sync> Distribution<T> {
    /// Brings the tensor up to date on `qubit`, and returns its digit.
    fn apply_pending(&mut self, qubit: usize) -> usize {
        let nothing = Pending { rotation: Orientation::IDENTITY, channel: None };
        let Pending { rotation, channel } = std::mem::replace(&mut self.pending[qubit], nothing);
        let Some(digit) = self.digits.iter().position(|&own| own == qubit) else {
            let old = std::mem::take(&mut self.tensor);
            self.tensor.reserve_exact(4 * old.len());
            for p in channel.into_iter().flatten() {
                self.tensor.extend(old.iter().map(|&q| q * p));
            }
            self.digits.push(qubit);
            return self.digits.len() - 1;
        };
        if channel.is_some() || rotation != Orientation::IDENTITY {
            update_in_parts(&mut self.tensor, [digit; 2], &|tensor, [digit, _]| {
                for base in (0..tensor.len() / 4).map(|index| insert_digit(index, digit)) {
                    let places = [0, 1, 2, 3].map(|pauli| base | pauli << (2 * digit));
                    let rotated = rotation.push(places.map(|place| tensor[place]));
                    let values = channel.map_or(rotated, |channel| convolve4(channel, rotated));
                    (0..4).for_each(|pauli| tensor[places[pauli]] = values[pauli]);
                }
            });
        }
        digit
    }

    /// Applies a gate that permutes the 16 two-qubit Paulis by `action`. It leaves the result alone
    /// with probability `keep`, and multiplies it by each of the 16 with probability `each`.
    fn gate(&mut self, qubits: [usize; 2], action: [u8; 16], [keep, each]: [T; 2]) {
        let digits = qubits.map(|qubit| self.apply_pending(qubit));
        update_in_parts(&mut self.tensor, digits, &|tensor, [u, v]| {
            let offsets: [usize; 16] =
                std::array::from_fn(|i| (i & 3) << (2 * u) | (i >> 2) << (2 * v));
            let images = action.map(|image| offsets[usize::from(image)]);
            for index in 0..tensor.len() / 16 {
                let base = insert_digit(insert_digit(index, u.min(v)), u.max(v));
                // `map` is not inlined here, and would take a third of the time.
                let mut values = [keep; 16];
                (0..16).for_each(|i| values[i] = tensor[base | offsets[i]]);
                let uniform = each * total(&values);
                (0..16).for_each(|i| tensor[base | images[i]] = keep * values[i] + uniform);
            }
        });
    }

    /// Measures `qubit` in `basis` and keeps the part that passes. The check is read `right` or
    /// `wrong` with these probabilities. Returns the probability of failing here.
    fn measure(&mut self, qubit: usize, basis: usize, [right, wrong]: [T; 2]) -> T {
        let digit = self.apply_pending(qubit);
        let mut failed = right.constant(0.0);
        for index in 0..self.tensor.len() / 4 {
            let (base, mut by_syndrome) = (insert_digit(index, digit), [right.constant(0.0); 2]);
            for pauli in 0..4 {
                let sum = &mut by_syndrome[usize::from(anticommute(pauli, basis))];
                *sum = *sum + self.tensor[base | pauli << (2 * digit)];
            }
            // No later entry is read from below this index.
            self.tensor[index] = right * by_syndrome[0] + wrong * by_syndrome[1];
            failed = failed + (wrong * by_syndrome[0] + right * by_syndrome[1]);
        }
        self.tensor.truncate(self.tensor.len() / 4);
        self.digits.remove(digit);
        failed
    }
}

#[inline(always)]
fn total<T: Weight>(values: &[T]) -> T {
    values[1..].iter().fold(values[0], |sum, &value| sum + value)
}

/// Runs `program` on `pairs`. `one` is 1 in the type of number that is wanted: a double, or a
/// [`Possible`] to find the true zeros.
pub fn propagate<T: Weight + Send + Sync>(
    one: T,
    program: &Program,
    pairs: Pairs,
    operations: &Operations,
    control: &Control,
) -> Result<Propagated<T>> {
    let number = |value: f64| one.constant(value);
    let (depolarization, flip) = (operations.gate_depolarization(), operations.check_flip());
    let gate_noise = [1.0 - depolarization, depolarization / 16.0].map(number);
    let idle = (operations.idle.error() > 0.0).then(|| operations.pair_idle().0.map(number));
    let nothing = Pending { rotation: Orientation::IDENTITY, channel: None };
    let pending = vec![nothing; program.qubits];
    let mut state = Distribution { tensor: vec![one], digits: Vec::new(), pending };
    let (mut alive, mut reject, mut survival) = (one, number(0.0), Vec::new());
    for (done, &instruction) in program.instructions.iter().enumerate() {
        control.check()?;
        if state.tensor.len() >= LONG_TENSOR {
            control.set_share(done as f64 / program.instructions.len() as f64);
        }
        match instruction {
            Instruction::Load(qubit, pair) => {
                state.pending[qubit].channel = Some(pairs.of(pair).map(number));
                survival.push(alive);
            }
            Instruction::Rotate(qubit, further) => {
                let Pending { rotation, channel } = &mut state.pending[qubit];
                (*rotation, *channel) = (rotation.then(further), channel.map(|p| further.push(p)));
            }
            Instruction::Idle(qubit) => {
                let channel = &mut state.pending[qubit].channel;
                *channel = channel.zip(idle).map(|(a, b)| convolve4(a, b)).or(*channel).or(idle);
            }
            Instruction::Gate(qubits, action) => state.gate(qubits, action, gate_noise),
            Instruction::Measure(qubit, basis) => {
                reject = reject + state.measure(qubit, basis, [1.0 - flip, flip].map(number));
                alive = total(&state.tensor);
            }
        }
    }
    let digits: Vec<usize> =
        program.outputs.iter().rev().map(|&qubit| state.apply_pending(qubit)).collect();
    let place = |index: usize| -> usize {
        digits.iter().enumerate().map(|(own, digit)| (index >> (2 * own) & 3) << (2 * digit)).sum()
    };
    let errors = (0..state.tensor.len()).map(|index| state.tensor[place(index)]).collect();
    Ok(Propagated { errors, reject, survival })
}

impl<T: Weight> Propagated<T> {
    /// The column's sums, and for each output the probability to accept with it wrong.
    fn sums(&self) -> (Column<T>, Vec<T>) {
        let (zero, outputs) = (self.reject.constant(0.0), self.errors.len().ilog(4) as usize);
        let (mut classes, mut wrong) = ([zero; 4], Vec::new());
        for digit in (0..outputs).rev() {
            let mut own = [zero; 4];
            for (run, errors) in self.errors.chunks(1 << (2 * digit)).enumerate() {
                own[run & 3] = own[run & 3] + total(errors);
            }
            wrong.push(total(&own[1..]));
            classes = std::array::from_fn(|c| classes[c] + own[c] / zero.constant(outputs as f64));
        }
        let undetected = total(&self.errors[1..]);
        let accept = self.errors[0] + undetected;
        (Column { accept, reject: self.reject, undetected, classes }, wrong)
    }
}

/// The exact sums of `program`, whose [`Program::width`] must be within the limit of a tensor.
pub fn propagated_sums(
    program: &Program,
    pairs: Pairs,
    operations: &Operations,
    control: &Control,
) -> Result<ColumnSums> {
    let propagated = propagate(1.0, program, pairs, operations, control)?;
    let (mut column, wrong) = propagated.sums();
    // A second run on Booleans tells a true zero from an underflow.
    let possible = || propagate(Possible(true), program, pairs, operations, control);
    let exact =
        column.smallest() >= SMALLEST_ERROR || column.bound_underflows(possible()?.sums().0);
    let survival =
        Some(propagated.survival).filter(|all| all.iter().any(|&p| p != 1.0)).unwrap_or_default();
    Ok(ColumnSums { column, has_classes: true, wrong, survival, exact })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuits::parse_stim;
    use crate::noise::Channel;

    #[test]
    fn a_long_tensor_is_updated_in_parts_as_it_is_whole() {
        // Adds 1 to the first digit and 2 to the second, modulo 4.
        let moved = |index: usize, digits: [usize; 2]| {
            let add = |index: usize, (digit, step): (usize, usize)| {
                index & !(3 << (2 * digit)) | (((index >> (2 * digit)) + step) & 3) << (2 * digit)
            };
            add(add(index, (digits[0], 1)), (digits[1], 2))
        };
        for digits in [[0, 4], [9, 2], [5, 8], [7, 6], [6, 6]] {
            let mut tensor: Vec<usize> = (0..LONG_TENSOR).collect();
            update_in_parts(&mut tensor, digits, &|part, places| {
                let old = part.to_vec();
                part.iter_mut().enumerate().for_each(|(i, entry)| *entry = old[moved(i, places)]);
            });
            assert!(tensor.iter().enumerate().all(|(i, &entry)| entry == moved(i, digits)));
        }
    }

    #[test]
    fn a_flipped_check_passes_what_a_correct_one_rejects() -> Result<()> {
        let (program, pairs) =
            (parse_stim("CX 0 1\nM 1")?.program, Pairs::Alike([0.9, 0.1, 0.0, 0.0]));
        let operations = Operations::new(0.0, 0.25, Channel::NOISELESS)?;
        let sums = propagated_sums(&program, pairs, &operations, &Control::default())?.column;
        // The check is flipped with probability 3/8. The output is wrong after XX, or after XI.
        assert!((sums.accept - (0.82 * 0.625 + 0.18 * 0.375)).abs() < 1e-15);
        assert!((sums.undetected - (0.01 * 0.625 + 0.09 * 0.375)).abs() < 1e-15);
        Ok(())
    }
}
