//! The simulation of a pipeline.

use crate::runtime::interruptible;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use qedd_core::hardware::pipeline::{Pipeline, Segment, StageTiming};

/// Its length in seconds, the pairs that arrived and were delivered, discarded, rejected,
/// dropped and blocked, and a sample of latencies.
type Batch<'py> = (f64, [u64; 6], Bound<'py, PyArray1<f64>>);

/// Each stage is a list of segments: rows, checks, failure rate and duration. Returns the batches,
/// the peak occupancy and whether the pipeline stalled.
#[pyfunction]
#[pyo3(signature = (stages, *, by_column, buffer, bell_time, poisson, one_at_a_time, arrivals, seed, progress))]
#[expect(clippy::too_many_arguments, reason = "they mirror the Python call")]
pub fn simulate<'py>(
    py: Python<'py>,
    stages: Vec<Vec<(u32, u32, f64, f64)>>,
    by_column: bool,
    buffer: u64,
    bell_time: f64,
    poisson: bool,
    one_at_a_time: bool,
    arrivals: u64,
    seed: u64,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<(Vec<Batch<'py>>, u64, bool)> {
    let segment = |(rows, checks, p_fail, duration)| Segment { rows, checks, p_fail, duration };
    let stage = |all: Vec<_>| StageTiming { segments: all.into_iter().map(segment).collect() };
    let stages = stages.into_iter().map(stage).collect();
    let pipeline =
        Pipeline { stages, by_column, buffer, bell_time, poisson, one_at_a_time, arrivals, seed };
    let run = interruptible(py, None, progress, move |control| pipeline.run(control))?;
    let batches = run.batches.into_iter().map(|b| {
        (
            b.seconds,
            [b.arrivals, b.delivered, b.discarded, b.rejected, b.dropped, b.blocked],
            b.latencies.into_pyarray(py),
        )
    });
    Ok((batches.collect(), run.peak_occupancy, run.stalled))
}
