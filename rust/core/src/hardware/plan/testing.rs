//! Inputs with round numbers, for the tests of plans.

use super::{Objective, Plan, PlanOptions, Setting};
use crate::circuits::Schedule;
use crate::codes::parse_code;
use crate::control::Control;
use crate::hardware::accounting::{Accounting, Circuits};
use crate::models::{Goal, Metric, ModelName};
use crate::noise::{Channel, Source};
use std::sync::Arc;

/// Its patches have the error 0.1^((d + 3) / 2) in a cycle.
pub const NODE: Circuits = Circuits {
    gate_error: 1e-3,
    idle_error: 1e-3,
    threshold: 0.01,
    prefactor: 0.1,
    surgery: false,
    round_trip: 0.0,
};

/// A node of so many `qubits`, whose link gives a pair every `pair_ticks`. The pairs have this
/// depolarizing `error`, and are already at distance 3.
pub fn setting(
    accounting: impl Accounting + 'static,
    model: ModelName,
    qubits: f64,
    error: f64,
    pair_ticks: f64,
) -> Setting {
    let source = Source::new(Channel::depolarizing(error).unwrap(), 0.0).unwrap();
    Setting::new(Arc::new(accounting), model, qubits, source, None, pair_ticks)
}

/// The highest rate, with up to three levels.
pub fn options(target: f64) -> PlanOptions {
    PlanOptions {
        goal: Goal::new(target, Metric::PerPair).unwrap(),
        objective: Objective::Rate,
        max_levels: 3,
        single_distance: false,
        exhaustive: false,
        time_limit: None,
    }
}

/// A plan in batches, from each level's code and distance.
pub fn plan(setting: &Setting, levels: &[(&str, u32)], final_distance: Option<u32>) -> Plan {
    let levels: Vec<_> =
        levels.iter().map(|&(name, d)| (parse_code(name).unwrap(), d, Schedule::Batch)).collect();
    Plan::new(setting.clone(), &levels, final_distance, &Control::default()).unwrap()
}

#[track_caller]
pub fn assert_close(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-9 * expected.abs(), "{value} is not {expected}");
}
