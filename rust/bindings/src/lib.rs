//! Python bindings. They convert, release the GIL and call the core; `qedd` is the public face.

mod adaptive;
mod codes;
mod columns;
mod design;
mod error_models;
mod kernels;
mod models;
mod noise;
mod outputs;
mod plans;
mod rare;
mod runtime;
mod search;
mod simulate;
mod stages;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        adaptive::{Controller, HashingSource, Policy},
        codes::{Code, choose, parse_sequence, shipped_codes},
        design::{catalog_entry, default_design_steps, design_code, design_work},
        error_models::sum_error_model,
        kernels::{convolve, cosets_counted, instruction_sets, stabilizer_weights},
        models::{
            evaluate, evaluate_circuit, evaluate_many, joint_tensor, meets_targets, models,
            survival,
        },
        noise::{bias, check_channel, depolarizing},
        outputs::output_error,
        plans::{Plan, Planner, after_waiting, largest_distance, logical_error, patch_qubits},
        rare::Sampler,
        search::Searcher,
        simulate::simulate,
        stages::{Stage, search_attempts, search_order, summarize, twirl_circuit},
    };
    use pyo3::prelude::*;
    use qedd_core::{circuits::Schedule, codes::Catalog, codes::ROUNDS, limits, models::Metric};

    #[pymodule_init]
    fn constants(module: &Bound<PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))?;
        module.add("CATALOGS", Catalog::NAMES.map(|named| named.0))?;
        module.add("METRICS", Metric::NAMES.map(|named| named.0))?;
        module
            .add("OBJECTIVES", qedd_core::hardware::plan::Objective::NAMES.map(|named| named.0))?;
        module.add("ROUNDS", ROUNDS)?;
        module.add("SCHEDULES", Schedule::NAMES.map(|named| named.0))?;
        module.add("MAX_CIRCUIT_LENGTH", limits::MAX_CIRCUIT_LENGTH)?;
        module.add("FIGURES", qedd_core::models::table::FIGURES)?;
        module.add("MAX_BUFFER", limits::MAX_BUFFER)?;
        module.add("MAX_LENGTH", limits::MAX_LENGTH)?;
        module.add("MAX_LEVELS", limits::MAX_LEVELS)?;
        module.add("MAX_THREADS", limits::MAX_THREADS)?;
        module.add("SMALLEST_ERROR", limits::SMALLEST_ERROR)?;
        module.add("SMALLEST_TARGET", limits::SMALLEST_TARGET)
    }
}
