//! One code on n identical independent pairs, with perfect operations.
//!
//! An explicit code evaluates its weight enumerators. The repetition, single-check and parity codes
//! can be thousands of pairs long, so they have recurrences instead, which take log n steps by
//! repeated doubling. No sum has a negative term, so tiny probabilities keep their relative
//! accuracy.

use crate::Result;
use crate::algebra::{I, X, Y, Z};
use crate::codes::{Code, Family, Kind};
use crate::control::Control;
use crate::noise::werner;
use crate::simd::Weight;

/// The probabilities of what one column can do, before conditioning on acceptance. `accept` and
/// `reject` add up to 1, and `classes` to `accept`. Each is computed by itself, since any can be
/// tiny.
#[derive(Clone, Copy, Debug)]
pub struct Column<T> {
    /// Every check passes.
    pub accept: T,
    /// Some check fails.
    pub reject: T,
    /// Accepted, with an error on some output.
    pub undetected: T,
    /// Accepted, with I, X, Y or Z on an output, averaged over the outputs.
    pub classes: [T; 4],
}

impl<T: Weight> Column<T> {
    /// The mean channel of an accepted output.
    #[inline(always)]
    pub fn channel(&self) -> [T; 4] {
        let ([i, x, y, z], scale) = (self.classes, self.accept.constant(1.0) / self.accept);
        [i * scale, x * scale, y * scale, z * scale]
    }
}

/// Builds the tables that [`column`] reads, unless `control` stops it.
#[inline]
pub fn prepare(code: &Code, control: &Control) -> Result<()> {
    if let Kind::Explicit(explicit) = code.kind() {
        explicit.try_classes(control)?;
    }
    Ok(())
}

/// The sums of `code`, in its own orientation, on pairs with the channel `p`.
#[inline(always)]
pub fn column<T: Weight>(code: &Code, p: [T; 4]) -> Column<T> {
    let twirls = code.twirls_to_werner();
    let unpermuted = if twirls { werner(p) } else { code.orientation().pull(p) };
    let mut column = unoriented::<T, true>(code, unpermuted);
    column.classes =
        if twirls { werner(column.classes) } else { code.orientation().push(column.classes) };
    column
}

/// The sums of `code` with its orientation ignored. Without `CLASSES`, an explicit code leaves
/// those zero and skips their table. A code given only by its parameters has no sums, so callers
/// refuse it first.
#[inline(always)]
pub fn unoriented<T: Weight, const CLASSES: bool>(code: &Code, p: [T; 4]) -> Column<T> {
    let zero = p[I].constant(0.0);
    match code.kind() {
        Kind::Family(Family::Repetition) => repetition(code.n(), p),
        Kind::Family(Family::SingleCheck) => single_check(code.n(), p),
        Kind::Family(Family::Parity) => parity(code.n(), p),
        Kind::Explicit(code) => {
            let [harmless, undetected, reject] = code.totals().evaluate(p);
            let classes = if CLASSES { code.classes().evaluate(p) } else { [zero; 4] };
            Column { accept: harmless + undetected, reject, undetected, classes }
        }
        Kind::Parameters => unreachable!("{code} has no stabilizers"),
    }
}

/// The probabilities of the errors on some consecutive qubits, in a few classes. The classes are
/// detailed enough that those of two such stretches determine those of both together.
trait PartialSums: Copy {
    /// The sums for these qubits followed by those of `other`.
    fn join(self, other: Self) -> Self;

    /// `count` copies in a row, for `count` >= 1.
    #[inline(always)]
    fn repeat(self, count: usize) -> Self {
        let mut sums = self;
        for bit in (0..count.ilog2()).rev() {
            sums = sums.join(sums);
            if count >> bit & 1 == 1 {
                sums = sums.join(self);
            }
        }
        sums
    }
}

/// The distribution of the XOR of two independent bits.
#[inline(always)]
fn convolve2<T: Weight>(a: [T; 2], b: [T; 2]) -> [T; 2] {
    [a[0] * b[0] + a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
}

/// The distribution of the product of two independent Paulis.
#[inline(always)]
pub fn convolve4<T: Weight>(a: [T; 4], b: [T; 4]) -> [T; 4] {
    let mut out = a;
    for s in 0..4 {
        out[s] = (a[0] * b[s] + a[1] * b[s ^ 1]) + (a[2] * b[s ^ 2] + a[3] * b[s ^ 3]);
    }
    out
}

/// A qubit is *flipped* by X or Y, and has a *phase* error with Z or Y.
#[derive(Clone, Copy)]
struct RepetitionSums<T> {
    /// No qubit is flipped, by phase parity.
    unflipped: [T; 2],
    /// Every qubit is flipped, by phase parity.
    flipped: [T; 2],
    /// Some qubits are flipped and some are not, which fails a check.
    mixed: T,
}

impl<T: Weight> PartialSums for RepetitionSums<T> {
    #[inline(always)]
    fn join(self, other: Self) -> Self {
        let (u, f) = (self.unflipped[0] + self.unflipped[1], self.flipped[0] + self.flipped[1]);
        let (v, g) = (other.unflipped[0] + other.unflipped[1], other.flipped[0] + other.flipped[1]);
        Self {
            unflipped: convolve2(self.unflipped, other.unflipped),
            flipped: convolve2(self.flipped, other.flipped),
            mixed: self.mixed + (u + f) * other.mixed + (u * g + f * v),
        }
    }
}

#[inline(always)]
fn repetition<T: Weight>(n: usize, p: [T; 4]) -> Column<T> {
    let one = RepetitionSums {
        unflipped: [p[I], p[Z]],
        flipped: [p[X], p[Y]],
        mixed: p[I].constant(0.0),
    };
    let RepetitionSums { unflipped: [i, z], flipped: [x, y], mixed } = one.repeat(n);
    let undetected = x + y + z;
    Column { accept: i + undetected, reject: mixed, undetected, classes: [i, x, y, z] }
}

/// For the code whose one check is Z on every qubit.
#[derive(Clone, Copy)]
struct SingleCheckSums<T> {
    /// Every qubit has I.
    all_i: T,
    /// Every qubit has Z.
    all_z: T,
    /// Any other error, by the parity of its flips.
    other: [T; 2],
}

impl<T: Weight> SingleCheckSums<T> {
    #[inline(always)]
    fn by_parity(self) -> [T; 2] {
        [self.all_i + self.all_z + self.other[0], self.other[1]]
    }
}

impl<T: Weight> PartialSums for SingleCheckSums<T> {
    #[inline(always)]
    fn join(self, other: Self) -> Self {
        let [even, odd] = convolve2(self.other, other.by_parity());
        let uniform = self.all_i + self.all_z;
        let crossed = self.all_i * other.all_z + self.all_z * other.all_i;
        Self {
            all_i: self.all_i * other.all_i,
            all_z: self.all_z * other.all_z,
            other: [even + uniform * other.other[0] + crossed, odd + uniform * other.other[1]],
        }
    }
}

/// For n >= 3: at n = 2 this is the repetition code.
#[inline(always)]
fn single_check<T: Weight>(n: usize, p: [T; 4]) -> Column<T> {
    let one =
        SingleCheckSums { all_i: p[I], all_z: p[Z], other: [p[I].constant(0.0), p[X] + p[Y]] };
    let others = one.repeat(n - 2);
    let whole = others.join(one.join(one));
    // Output j has the flip of qubit j, and the phases of qubits j and n. The other qubits must
    // make the number of flips even.
    let [even, odd] = others.by_parity();
    let [i, z] = convolve2([p[I], p[Z]], [p[I] * even + p[X] * odd, p[Z] * even + p[Y] * odd]);
    let [x, y] = convolve2([p[X], p[Y]], [p[I] * odd + p[X] * even, p[Z] * odd + p[Y] * even]);
    Column {
        accept: whole.by_parity()[0],
        reject: whole.other[1],
        undetected: whole.other[0],
        classes: [i, x, y, z],
    }
}

/// For the code whose checks are X and Z on every qubit. The number of qubits is always even.
#[derive(Clone, Copy)]
struct ParitySums<T> {
    /// Every qubit has the same Pauli, by that Pauli.
    uniform: [T; 4],
    /// Any other error, by the product of its Paulis.
    other: [T; 4],
}

impl<T: Weight> ParitySums<T> {
    #[inline(always)]
    fn any_uniform(self) -> T {
        (self.uniform[I] + self.uniform[X]) + (self.uniform[Y] + self.uniform[Z])
    }

    #[inline(always)]
    fn by_product(self) -> [T; 4] {
        [self.any_uniform() + self.other[I], self.other[X], self.other[Y], self.other[Z]]
    }
}

impl<T: Weight> PartialSums for ParitySums<T> {
    #[inline(always)]
    fn join(self, other: Self) -> Self {
        let (a, b) = (self.uniform, other.uniform);
        let mut out = Self { uniform: a, other: convolve4(self.other, other.by_product()) };
        for s in 0..4 {
            out.uniform[s] = a[s] * b[s];
            out.other[s] = out.other[s] + self.any_uniform() * other.other[s];
            out.other[I] = out.other[I] + a[s] * (b[s ^ 1] + b[s ^ 2] + b[s ^ 3]);
        }
        out
    }
}

#[inline(always)]
fn parity<T: Weight>(n: usize, p: [T; 4]) -> Column<T> {
    let zero = p[I].constant(0.0);
    let mut two = ParitySums {
        uniform: [p[I] * p[I], p[X] * p[X], p[Y] * p[Y], p[Z] * p[Z]],
        other: convolve4(p, p),
    };
    two.other[I] = zero;
    let four = two.join(two);
    let (whole, others) = if n == 4 {
        (four, p)
    } else {
        let middle = two.repeat(n / 2 - 2);
        (middle.join(four), convolve4(middle.by_product(), p))
    };
    // Output j is the error on qubit j + 1 times the phase of qubit 1 and the flip of qubit n. To
    // pass, the other qubits must multiply to that output times the flip of qubit 1 and the phase
    // of qubit n. So the flip of qubit 1 pairs with that of the others, and the flip of qubit n
    // with that of qubit j + 1.
    const BY_PHASE_AND_FLIP: [[usize; 2]; 2] = [[I, X], [Z, Y]];
    let flips = |p: [T; 4]| [[p[I], p[X]], [p[Z], p[Y]]];
    let (one, others, mut classes) = (flips(p), flips(others), [zero; 4]);
    for (phase, paulis) in BY_PHASE_AND_FLIP.into_iter().enumerate() {
        for (first, last) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (a, b) = (
                convolve2(one[first], others[phase ^ last]),
                convolve2(one[last], one[phase ^ first]),
            );
            for (flip, pauli) in paulis.into_iter().enumerate() {
                classes[pauli] = classes[pauli] + a[flip] * b[flip];
            }
        }
    }
    let [undetected, x, y, z] = whole.other;
    Column { accept: whole.by_product()[I], reject: x + y + z, undetected, classes }
}
