//! The distribution of the error on the live pairs, carried through a circuit. No term is negative.

use crate::Result;
use crate::algebra::{Orientation, anticommute};
use crate::circuits::{Instruction, Program};
use crate::control::Control;
use crate::limits::SMALLEST_ERROR;
use crate::models::column::{Column, convolve4};
use crate::models::sums::{ColumnSums, Pairs};
use crate::noise::Operations;
use crate::simd::{Possible, Weight};

/// What a run leaves, before post-selection.
pub struct Carried<T> {
    /// Accepted, with each error on the outputs. The first output is the top base-4 digit.
    pub errors: Vec<T>,
    pub reject: T,
    /// For each pair in turn, the chance that the run gets as far as loading it.
    survival: Vec<T>,
}

/// What has happened to a qubit since its last gate: a rotation, and then a channel.
#[derive(Clone, Copy)]
struct Pending<T> {
    rotation: Orientation,
    channel: Option<[T; 4]>,
}

/// A pair joins the tensor only at its first gate. Until then its channel is all that is pending.
struct State<T> {
    tensor: Vec<T>,
    /// The qubit of each base-4 digit, the lowest first.
    digits: Vec<usize>,
    pending: Vec<Pending<T>>,
}

/// `index` with a zero put in as base-4 digit `digit`.
#[inline(always)]
fn spread(index: usize, digit: usize) -> usize {
    let low = index & ((1 << (2 * digit)) - 1);
    (index - low) << 2 | low
}

impl<T: Weight> State<T> {
    /// Brings the tensor up to date on `qubit`, and returns its digit.
    fn settle(&mut self, qubit: usize) -> usize {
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
            for base in (0..self.tensor.len() / 4).map(|index| spread(index, digit)) {
                let places = [0, 1, 2, 3].map(|letter| base | letter << (2 * digit));
                let rotated = rotation.push(places.map(|place| self.tensor[place]));
                let values = channel.map_or(rotated, |channel| convolve4(channel, rotated));
                places
                    .into_iter()
                    .zip(values)
                    .for_each(|(place, value)| self.tensor[place] = value);
            }
        }
        digit
    }

    /// `noise` is the chance to leave the pairs alone, and that of each uniform Pauli.
    fn gate(&mut self, qubits: [usize; 2], action: [u8; 16], [keep, each]: [T; 2]) {
        let [u, v] = qubits.map(|qubit| self.settle(qubit));
        let offsets: [usize; 16] =
            std::array::from_fn(|i| (i & 3) << (2 * u) | (i >> 2) << (2 * v));
        let images = action.map(|image| offsets[usize::from(image)]);
        for index in 0..self.tensor.len() / 16 {
            let base = spread(spread(index, u.min(v)), u.max(v));
            // `map` is not inlined here, and would take a third of the time.
            let mut values = [keep; 16];
            (0..16).for_each(|i| values[i] = self.tensor[base | offsets[i]]);
            let uniform = each * total(&values);
            (0..16).for_each(|i| self.tensor[base | images[i]] = keep * values[i] + uniform);
        }
    }

    /// `reading` is the chance to read rightly, and wrongly. Returns the chance to fail here.
    fn measure(&mut self, qubit: usize, basis: usize, [right, wrong]: [T; 2]) -> T {
        let digit = self.settle(qubit);
        let mut failed = right.constant(0.0);
        for index in 0..self.tensor.len() / 4 {
            let (base, mut by_trip) = (spread(index, digit), [right.constant(0.0); 2]);
            for letter in 0..4 {
                let sum = &mut by_trip[usize::from(anticommute(letter, basis))];
                *sum = *sum + self.tensor[base | letter << (2 * digit)];
            }
            // No later entry is read from below this index.
            self.tensor[index] = right * by_trip[0] + wrong * by_trip[1];
            failed = failed + (wrong * by_trip[0] + right * by_trip[1]);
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

/// Runs `program` on `pairs`. `one` is 1 in the kind of number that is wanted.
pub fn carry<T: Weight>(
    one: T,
    program: &Program,
    pairs: Pairs,
    operations: &Operations,
    control: &Control,
) -> Result<Carried<T>> {
    let number = |value: f64| one.constant(value);
    let (spread, flip) = (operations.gate_depolarization(), operations.check_flip());
    let idle = (operations.idle.error() > 0.0).then(|| operations.pair_idle().0.map(number));
    let nothing = Pending { rotation: Orientation::IDENTITY, channel: None };
    let mut state =
        State { tensor: vec![one], digits: Vec::new(), pending: vec![nothing; program.qubits] };
    let (mut alive, mut reject, mut survival) = (one, number(0.0), Vec::new());
    for &instruction in &program.instructions {
        control.check()?;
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
            Instruction::Gate(qubits, action) => {
                state.gate(qubits, action, [1.0 - spread, spread / 16.0].map(number));
            }
            Instruction::Measure(qubit, basis) => {
                reject = reject + state.measure(qubit, basis, [1.0 - flip, flip].map(number));
                alive = total(&state.tensor);
            }
        }
    }
    let digits: Vec<usize> =
        program.outputs.iter().rev().map(|&qubit| state.settle(qubit)).collect();
    let place = |index: usize| -> usize {
        digits.iter().enumerate().map(|(own, digit)| (index >> (2 * own) & 3) << (2 * digit)).sum()
    };
    let errors = (0..state.tensor.len()).map(|index| state.tensor[place(index)]).collect();
    Ok(Carried { errors, reject, survival })
}

impl<T: Weight> Carried<T> {
    /// The column, and for each output what is accepted with it wrong.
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
        (
            Column {
                accept: self.errors[0] + undetected,
                reject: self.reject,
                undetected,
                classes,
            },
            wrong,
        )
    }
}

/// The exact sums of `program`, whose [`Program::width`] must be within the limit of a tensor.
pub fn carried_sums(
    program: &Program,
    pairs: Pairs,
    operations: &Operations,
    control: &Control,
) -> Result<ColumnSums> {
    let carried = carry(1.0, program, pairs, operations, control)?;
    let (mut column, wrong) = carried.sums();
    let mut exact = true;
    if column.smallest() < SMALLEST_ERROR {
        exact = column
            .bound_underflows(carry(Possible(true), program, pairs, operations, control)?.sums().0);
    }
    let survival =
        if carried.survival.iter().all(|&p| p == 1.0) { Vec::new() } else { carried.survival };
    Ok(ColumnSums { column, has_classes: true, wrong, survival, exact })
}
