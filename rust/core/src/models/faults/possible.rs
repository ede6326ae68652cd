//! Which sums of a noisy column are true zeros, as opposed to being lost in rounding.
//!
//! A Pauli can appear on an output only if it is a product of what single faults and input errors
//! leave there.

use crate::circuits::{Effect, Faults};
use crate::models::column::Column;
use crate::noise::Operations;
use crate::simd::Possible;

/// The sums that may be above zero, if the inputs can have the Paulis marked in `inputs`. It
/// ignores whether an error passes the checks, so it may call a zero possible, but never the
/// reverse.
pub fn possibilities(
    faults: &Faults,
    operations: &Operations,
    inputs: [Possible; 4],
) -> Column<Possible> {
    let of_inputs =
        faults.inputs.iter().flat_map(|site| (1..4).filter(|&p| inputs[p].0).map(|p| site[p]));
    let (mut effects, [_, idle @ ..]) = (of_inputs.collect::<Vec<Effect>>(), operations.idle.0);
    faults.visit(operations.gate, operations.measure, idle, |effect, _| effects.push(effect));
    let mut paulis = [Possible(false); 4];
    for output in 0..faults.outputs {
        let mut own = [true, false, false, false];
        for pauli in effects.iter().map(|effect| effect.pauli(output)) {
            own = std::array::from_fn(|other| own[other] || own[other ^ pauli]);
        }
        paulis = std::array::from_fn(|pauli| paulis[pauli] + Possible(own[pauli]));
    }
    Column {
        accept: Possible(true),
        reject: Possible(effects.iter().any(|effect| effect.syndrome != 0)),
        undetected: paulis[1] + paulis[2] + paulis[3],
        classes: paulis,
    }
}
