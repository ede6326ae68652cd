//! Orders in which to sum the channels.
//!
//! The channels are independent, so every order gives the same result. But the order sets the
//! width of the trellis, and the cost is exponential in that. Finding the best order is NP-hard, so
//! two are tried.

use super::{ErrorModel, Symptom};

/// The order of the circuit, and the greedy order.
///
/// In the order of the circuit, the state is never more than the Pauli error on the live qubits and
/// the measurement results that are still to be compared. That suits a circuit that reuses a few
/// qubits. The greedy order suits one that runs many blocks side by side: it finishes one block
/// before it starts the next.
pub fn candidates(model: &ErrorModel) -> [Vec<usize>; 2] {
    [(0..model.channels.len()).collect(), greedy(model)]
}

/// Repeatedly picks the detector whose channels touch the fewest detectors and observables that no
/// channel has touched yet, and takes all the channels of that detector.
fn greedy(model: &ErrorModel) -> Vec<usize> {
    let words = model.symptoms.first().map_or(1, |symptom| symptom.0.len());
    let support = |channel: &Vec<(usize, f64)>| {
        let mut support = Symptom::empty(words);
        channel.iter().for_each(|outcome| support.union_with(&model.symptoms[outcome.0]));
        support
    };
    let supports: Vec<Symptom> = model.channels.iter().map(support).collect();
    // Two bits are neighbours if one channel touches both.
    let mut neighbours = vec![Symptom::empty(words); 64 * words];
    for support in &supports {
        support.bits().for_each(|bit| neighbours[bit].union_with(support));
    }
    let mut untouched_neighbours: Vec<usize> =
        neighbours.iter().map(|own| own.bits().count()).collect();
    let mut is_touched = vec![false; 64 * words];
    // When each bit is picked. Observables never are, so channels with no detector come last.
    let mut turn = vec![usize::MAX; 64 * words];
    let mut waiting: Vec<usize> = (Symptom::FIRST_DETECTOR..64 * words).collect();
    while let Some(best) = (0..waiting.len()).min_by_key(|&i| untouched_neighbours[waiting[i]]) {
        let detector = waiting.remove(best);
        turn[detector] = 64 * words - waiting.len();
        for bit in neighbours[detector].bits() {
            if !std::mem::replace(&mut is_touched[bit], true) {
                neighbours[bit].bits().for_each(|other| untouched_neighbours[other] -= 1);
            }
        }
    }
    let mut order: Vec<usize> = (0..supports.len()).collect();
    order.sort_by_cached_key(|&channel| supports[channel].bits().map(|bit| turn[bit]).min());
    order
}

#[cfg(test)]
mod tests {
    use super::super::tests::independent_flips;
    use super::*;

    #[test]
    fn interleaved_blocks_are_taken_one_after_the_other() {
        let model =
            independent_flips(&[(0.1, 0, 0b01), (0.1, 0, 0b10), (0.1, 1, 0b01), (0.1, 2, 0b10)]);
        assert_eq!(greedy(&model), [0, 2, 1, 3]);
    }
}
