//! The code designer.

use crate::codes::Code;
use crate::noise::{SourceFields, source};
use crate::runtime::{InputError, interruptible, to_python, under_gil, without_gil};
use pyo3::prelude::*;
use qedd_core::algebra::StabilizerCode;
use qedd_core::codes::{self, Kind, Label, entry};
use qedd_core::design::{Design, Method};

#[pyfunction]
pub fn default_design_steps(n: usize, k: usize, width: u32, method: &str) -> PyResult<u64> {
    Ok(Design::default_steps(n, k, width, Method::named(method).map_err(to_python)?))
}

/// The total that the progress of a design reaches.
#[pyfunction]
pub fn design_work(k: usize, steps: u64) -> u64 {
    Design::work(k, steps)
}

/// Designs a code of `size` (n, k), and registers its name. The arguments are the fields of
/// [`Design`], and `start` holds the checks of a code to begin from.
#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "they mirror the Python call")]
pub fn design_code(
    py: Python,
    size: (usize, usize),
    noise: SourceFields,
    seed: u64,
    steps: u64,
    method: String,
    width: u32,
    classical: bool,
    start: Option<Vec<String>>,
    peak: Option<usize>,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<Code> {
    let code = interruptible(py, threads, progress, move |control| {
        let start = start
            .map(|checks| StabilizerCode::parse(&checks))
            .transpose()?
            .map(|code| (code.n, code.checks));
        let design = Design {
            n: size.0,
            k: size.1,
            channel: source(noise)?.channel,
            seed,
            steps,
            method: Method::named(&method)?,
            width,
            classical,
            start,
            peak,
        };
        Ok(codes::users_code(design.run(control)?))
    })?;
    under_gil(py, || Ok(Code(codes::adopt(code))))
}

/// The line of `catalog.txt` that ships `code` under `tag`.
#[pyfunction]
pub fn catalog_entry(py: Python, code: Code, tag: String, recipe: &str) -> PyResult<String> {
    let Kind::Explicit(explicit) = code.0.kind() else {
        return Err(InputError::new_err(format!("{} needs no entry", code.0)));
    };
    without_gil(py, || {
        let classical = explicit.checks.iter().all(|check| check.x == 0);
        let d = if classical { explicit.classical_distance() } else { explicit.distance() };
        let label = Label { classical, tag, ..Label::quantum(explicit.n, explicit.k(), d) };
        Ok(entry::write(&label, recipe, explicit))
    })
}
