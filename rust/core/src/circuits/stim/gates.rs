//! Stim's instructions by name, and what each gate does to a Pauli error.
//!
//! A Clifford gate U turns the error P into U P U†. The sign of an error has no effect, so gates
//! that differ only by Paulis, such as S and S_DAG, are the same here.

use crate::algebra::{Orientation, PAULI_NAMES, X, Y, Z, anticommute};
use crate::circuits::program::{Action, controlled};

/// What an instruction does to each of its targets.
pub enum Operation {
    /// `I`, which only makes a qubit take its pair.
    Identity,
    OneQubit(Orientation),
    TwoQubit(Action),
    /// A measurement of this Pauli.
    Measure(usize),
    /// A reset to the +1 state of this Pauli.
    Reset(usize),
    Tick,
    /// Coordinates, which say nothing of what the nodes do.
    Annotation,
    /// Not allowed in Alice's circuit. The text follows the name, and says what to do instead.
    Unsupported(&'static str),
}

const NOISE: &str =
    "is noise, which must come from the noise and operations arguments: take it out";
const PRODUCT: &str = "cannot be treated: write it with two-qubit gates and one-qubit measurements";
pub const RECORD: &str = "cannot be treated in Alice's circuit, where every measurement is a check: give a circuit with detectors to evaluate_stim";

fn pauli(name: &str) -> Option<usize> {
    (1..4).find(|&pauli| name.len() == 1 && name.starts_with(PAULI_NAMES[pauli]))
}

/// The one-qubit gate that keeps the Pauli `axis` and exchanges the other two.
fn keeping(axis: usize) -> Orientation {
    let image = |pauli: usize| if pauli == axis { axis } else { pauli ^ axis };
    Orientation::taking(image(X), image(Z))
}

/// The square root of P⊗P, for the Pauli P = `axis`. It multiplies by P⊗P each error that
/// anticommutes with P⊗P.
fn square_root(axis: usize) -> Action {
    let is_odd = |both: usize| anticommute(both & 3, axis) != anticommute(both >> 2, axis);
    std::array::from_fn(|both| (if is_odd(both) { both ^ (axis | axis << 2) } else { both }) as u8)
}

fn identity() -> Action {
    std::array::from_fn(|both| both as u8)
}

fn then_swap(action: Action) -> Action {
    action.map(|both| both >> 2 | (both & 3) << 2)
}

/// The instruction called `name`, which must be in upper case.
pub fn operation(name: &str) -> Option<Operation> {
    use Operation::*;
    // The square roots and swaps equal their inverses up to Paulis, except for these two.
    let plain = match name {
        "CXSWAP_DAG" => "SWAPCX",
        "SWAPCX_DAG" => "CXSWAP",
        _ => name.strip_suffix("_DAG").filter(|base| base.contains('S')).unwrap_or(name),
    };
    Some(match plain {
        "I" => Identity,
        "X" | "Y" | "Z" => OneQubit(Orientation::IDENTITY),
        "SQRT_X" | "H_YZ" | "H_NYZ" => OneQubit(keeping(X)),
        "SQRT_Y" | "H" | "H_XZ" | "H_NXZ" => OneQubit(keeping(Y)),
        "SQRT_Z" | "S" | "H_XY" | "H_NXY" => OneQubit(keeping(Z)),
        "C_XYZ" | "C_NXYZ" | "C_XNYZ" | "C_XYNZ" => OneQubit(Orientation::taking(Y, X)),
        "C_ZYX" | "C_NZYX" | "C_ZNYX" | "C_ZYNX" => OneQubit(Orientation::taking(Z, Y)),
        "II" => TwoQubit(identity()),
        "CNOT" | "CX" => TwoQubit(controlled([Z, X])),
        "CY" => TwoQubit(controlled([Z, Y])),
        "CZ" => TwoQubit(controlled([Z, Z])),
        "SQRT_XX" => TwoQubit(square_root(X)),
        "SQRT_YY" => TwoQubit(square_root(Y)),
        "SQRT_ZZ" => TwoQubit(square_root(Z)),
        "SWAP" => TwoQubit(then_swap(identity())),
        "ISWAP" => TwoQubit(then_swap(square_root(Z))),
        "CXSWAP" => TwoQubit(then_swap(controlled([Z, X]))),
        "SWAPCX" => TwoQubit(then_swap(controlled([X, Z]))),
        "CZSWAP" | "SWAPCZ" => TwoQubit(then_swap(controlled([Z, Z]))),
        "MX" | "MRX" => Measure(X),
        "MY" | "MRY" => Measure(Y),
        "M" | "MZ" | "MR" | "MRZ" => Measure(Z),
        "TICK" => Tick,
        "QUBIT_COORDS" | "SHIFT_COORDS" => Annotation,
        "RX" => Reset(X),
        "RY" => Reset(Y),
        "R" | "RZ" => Reset(Z),
        "MPP" | "MXX" | "MYY" | "MZZ" | "SPP" => Unsupported(PRODUCT),
        "DETECTOR" | "OBSERVABLE_INCLUDE" => Unsupported(RECORD),
        "MPAD" => Unsupported("cannot be treated: only measurements of qubits are checks"),
        "E" => Unsupported(NOISE),
        _ if ["ERROR", "DEPOLARIZE", "PAULI_CHANNEL", "HERALDED"]
            .iter()
            .any(|w| name.contains(w)) =>
        {
            Unsupported(NOISE)
        }
        _ => {
            // The controlled Paulis XCX to ZCZ.
            let (first, second) = name.split_once('C')?;
            TwoQubit(controlled([pauli(first)?, pauli(second)?]))
        }
    })
}
