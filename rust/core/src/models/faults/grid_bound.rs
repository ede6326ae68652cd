//! An upper bound for a grid with faults, from its outcome without them and one noisy column.
//!
//! An accepted grid is wrong only if the input error passes and is wrong, or the faults pass and
//! are wrong, or the faults have the same non-zero syndrome as the input error. The bound is the
//! sum of those three cases. It is used wherever no better method applies. See "A grid" and "Faults
//! in twirls" in `docs/proofs.md`.

use crate::algebra::binomial::{choose_float, power};
use crate::circuits::most_twirl_gates;
use crate::models::column::Column;
use crate::models::outcome::Outcome;
use crate::noise::Operations;

/// What the bound needs to know of a level's faults.
pub struct GridFaults {
    /// One column on perfect pairs. Its `undetected` may be an upper bound.
    pub column: Column<f64>,
    /// The number of columns.
    pub width: u64,
    /// An upper bound on the probability that the input error has any one non-zero syndrome,
    /// divided by the probability that it passes. It is x in the proof.
    pub syndrome_ratio: f64,
    /// Nothing, if the rows are not twirled.
    pub twirl: Option<TwirlFaults>,
}

/// The faults in the rows' twirls. A row whose twirl has one is assumed to hold the worst possible
/// error.
pub struct TwirlFaults {
    /// An upper bound on the probability that one row's twirl has a fault.
    pub probability: f64,
    /// The code's length, n.
    pub rows: usize,
    /// The code's distance, d.
    pub distance: usize,
    /// The probability e that a twirled row holds a uniformly random Pauli.
    pub depolarization: f64,
    /// The logarithm of the probability that no check is flipped, if [`GridFaults::column`] leaves
    /// out measurement errors. Otherwise it is 0.
    pub log_no_flips: f64,
}

impl TwirlFaults {
    /// The bound for a twirl of `width` pairs. At worst, every gate has a layer to itself while the
    /// other qubits idle.
    pub fn probability(operations: &Operations, width: u64) -> f64 {
        let of_gate = (-operations.gate_depolarization() * 15.0 / 16.0).ln_1p();
        let of_idle_qubits =
            (width - 2) as f64 * (-operations.pair_idle().error().min(0.999)).ln_1p();
        -(most_twirl_gates(width) * (of_gate + of_idle_qubits)).exp_m1()
    }
}

impl GridFaults {
    /// Upper bounds on the level with these faults, from its `perfect` outcome.
    pub fn added_to(&self, perfect: Outcome) -> Outcome {
        let (column, width) = (&self.column, self.width as f64);
        // The logarithms of the probabilities that the faults alone pass, and that they are then
        // harmless.
        let log_pass = width * (-column.reject.min(1.0)).ln_1p();
        let log_harmless = width * (-(column.undetected / column.accept).min(1.0)).ln_1p();
        let mut error = perfect.block_error - log_harmless.exp_m1()
            + (-log_pass).exp_m1() * self.syndrome_ratio;
        let (mut log_kept, mut survival) = (log_pass, perfect.survival);
        if let Some(twirl) = &self.twirl {
            let TwirlFaults { probability: t, rows: n, distance: d, .. } = *twirl;
            let log_none_faulty = n as f64 * (-t).ln_1p();
            let some_faulty = -log_none_faulty.exp_m1();
            // Fewer faulty rows than the distance are detected or harmless, unless another row's error
            // or a fault hides them.
            let hidden = -(log_pass + log_harmless + twirl.log_no_flips).exp_m1()
                / perfect.p_accept
                + self.syndrome_ratio / power(1.0 - twirl.depolarization, d - 1);
            let many_faulty = choose_float(n, d) * power(t, d) / perfect.p_accept;
            log_kept += log_none_faulty;
            error += (some_faulty * hidden + many_faulty) / log_kept.exp();
            survival.iter_mut().for_each(|alive| *alive = (*alive + some_faulty).min(1.0));
        }
        let p_fail = (perfect.p_fail - perfect.p_accept * log_kept.exp_m1()).min(1.0);
        let verdicts = [perfect.p_accept * log_kept.exp(), p_fail];
        Outcome { survival, ..Outcome::of_block(error.min(1.0), perfect.block_size, verdicts) }
    }
}
