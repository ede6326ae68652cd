//! An upper bound for a grid with faults, from its outcome without them. `docs/proofs.md` derives it.

use crate::algebra::binomial::{choose_float, power};
use crate::circuits::most_twirl_gates;
use crate::models::column::Column;
use crate::models::outcome::Outcome;
use crate::noise::Operations;

pub struct GridFaults {
    /// One column on perfect pairs. Its `undetected` may be an upper bound.
    pub column: Column<f64>,
    pub width: u64,
    /// At least the chance that the rows have any one syndrome but zero, over that of zero.
    pub coincidence: f64,
    pub twirl: Option<TwirlFaults>,
}

/// A row whose twirl has a fault may have any error at all.
pub struct TwirlFaults {
    /// At least the chance of that.
    pub chance: f64,
    pub rows: usize,
    pub distance: usize,
    /// The chance that a twirled row holds a uniform Pauli.
    pub spread: f64,
    /// The logarithm of the chance that no check is misread, where `column` leaves that out.
    pub read_rightly: f64,
}

impl TwirlFaults {
    /// At worst every gate has a layer to itself.
    pub fn chance(operations: &Operations, width: u64) -> f64 {
        let of_gate = (-operations.gate_depolarization() * 15.0 / 16.0).ln_1p();
        let of_idlers = (width - 2) as f64 * (-operations.pair_idle().error().min(0.999)).ln_1p();
        -(most_twirl_gates(width) * (of_gate + of_idlers)).exp_m1()
    }
}

impl GridFaults {
    pub fn added_to(&self, perfect: Outcome) -> Outcome {
        let (column, width) = (&self.column, self.width as f64);
        // The logarithms of the chances that the faults alone pass, and then do no harm.
        let pass = width * (-column.reject.min(1.0)).ln_1p();
        let harmless = width * (-(column.undetected / column.accept).min(1.0)).ln_1p();
        let mut error =
            perfect.block_error - harmless.exp_m1() + (-pass).exp_m1() * self.coincidence;
        let (mut kept, mut survival) = (pass, perfect.survival);
        if let Some(TwirlFaults { chance, rows, distance, spread, read_rightly }) = self.twirl {
            let sound = rows as f64 * (-chance).ln_1p();
            // Fewer faulty rows than the distance need another row, or a fault, to hide them.
            let hidden = -(pass + harmless + read_rightly).exp_m1() / perfect.p_accept
                + self.coincidence / power(1.0 - spread, distance - 1);
            let enough = choose_float(rows, distance) * power(chance, distance) / perfect.p_accept;
            kept += sound;
            error += (-sound.exp_m1() * hidden + enough) / kept.exp();
            survival.iter_mut().for_each(|alive| *alive = (*alive - sound.exp_m1()).min(1.0));
        }
        let block_error = error.min(1.0);
        Outcome {
            channel: None,
            block_error,
            worst_marginal: block_error,
            block_size: perfect.block_size,
            p_accept: perfect.p_accept * kept.exp(),
            p_fail: (perfect.p_fail - perfect.p_accept * kept.exp_m1()).min(1.0),
            survival,
            exact: false,
        }
    }
}
