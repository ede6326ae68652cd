//! The search for a sequence.

use crate::codes::{Code, unwrapped, wrapped};
use crate::models::{Totals, totals};
use crate::noise::{SourceFields, source};
use crate::runtime::{interruptible, interruptible_with_report, to_python, without_gil};
use crate::stages::{OperationFields, operations};
use pyo3::prelude::*;
use qedd_core::circuits::Schedule;
use qedd_core::codes::{Catalog, print_sequence};
use qedd_core::control::Control;
use qedd_core::models::{Goal, Metric, ModelName};
use qedd_core::parallel::Threads;
use qedd_core::search::{self, Answer, BriefLimits, Query};
use qedd_core::{Error, Result};
use std::sync::Arc;
use std::time::Duration;

/// The noise, the buffer and the target.
type Point = (SourceFields, u64, f64);
/// The sequences with their totals, whether they are optimal, and the nodes and steps taken.
type Found = (Vec<(Vec<Code>, Totals)>, bool, (u64, u64));
/// A printed sequence, its totals, and whether it is optimal.
type Summary = (String, Totals, bool);

/// Python's `SearchOptions`, less the catalog.
#[derive(FromPyObject)]
pub struct Options {
    metric: String,
    pub max_levels: usize,
    pub exhaustive: bool,
    /// In seconds.
    time_limit: Option<f64>,
}

impl Options {
    pub fn goal(&self, target: f64) -> Result<Goal> {
        Goal::new(target, Metric::named(&self.metric)?)
    }

    pub fn limit(&self) -> Option<Duration> {
        self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
    }
}

fn query((noise, buffer, target): Point, options: &Options, per_buffer: bool) -> Result<Query> {
    let (&Options { max_levels, exhaustive, .. }, time_limit) = (options, options.limit());
    Ok(Query {
        source: source(noise)?,
        buffer,
        goal: options.goal(target)?,
        max_levels,
        per_buffer,
        exhaustive,
        time_limit,
    })
}

/// A catalog prepared for searches.
#[pyclass(frozen, module = "qedd._core")]
pub struct Searcher(Arc<search::Searcher>);

#[pymethods]
impl Searcher {
    #[new]
    fn new(
        py: Python,
        model: &str,
        named: Vec<String>,
        codes: Vec<Code>,
        schedule: &str,
        for_faults: bool,
    ) -> PyResult<Self> {
        without_gil(py, || {
            let named: Vec<Catalog> =
                named.iter().map(|name| Catalog::named(name)).collect::<Result<_>>()?;
            Ok(Self(Arc::new(search::Searcher::new(
                ModelName::named(model)?,
                &named,
                &unwrapped(codes),
                Schedule::named(schedule)?,
                for_faults,
            )?)))
        })
    }

    fn with_operations(&self, py: Python, fields: OperationFields) -> PyResult<Self> {
        without_gil(py, || Ok(Self(Arc::new(self.0.with_operations(operations(fields)?)?))))
    }

    /// The best sequence, or with `per_buffer` the best for each buffer. `progress` is called with
    /// the states expanded and the least overhead so far.
    fn search(
        &self,
        py: Python,
        point: Point,
        options: Options,
        per_buffer: bool,
        threads: Option<usize>,
        progress: &Bound<PyAny>,
    ) -> PyResult<Found> {
        let report = |control: &Control| progress.call1((control.done(), control.best())).map(drop);
        let (searcher, query) =
            (self.0.clone(), query(point, &options, per_buffer).map_err(to_python)?);
        let Answer { best, optimal, effort } =
            interruptible_with_report(py, threads, report, move |control| {
                searcher.search(&query, control)
            })?;
        let best = best.into_iter().map(|(codes, last)| (wrapped(codes), totals(&last)));
        Ok((best.collect(), optimal, (effort.nodes, effort.steps)))
    }

    /// The least overhead that a brief streamed search finds, if any. `limits` are the fields of a
    /// [`BriefLimits`].
    fn streamed_overhead(
        &self,
        py: Python,
        point: Point,
        options: Options,
        limits: (f64, [u32; 2], u64),
        threads: Option<usize>,
    ) -> PyResult<Option<f64>> {
        let (searcher, (overhead, checks, states)) = (self.0.clone(), limits);
        interruptible(py, threads, None, move |control| {
            let query =
                Query { exhaustive: false, time_limit: None, ..query(point, &options, false)? };
            searcher.streamed_overhead(&query, &BriefLimits { overhead, checks, states }, control)
        })
    }

    /// Searches the points in parallel, one to a thread. A point with no answer gives `None`.
    fn search_many(
        &self,
        py: Python,
        points: Vec<Point>,
        options: Options,
        threads: Option<usize>,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<Vec<Option<Summary>>> {
        let searcher = self.0.clone();
        interruptible(py, threads, progress, move |control| {
            let solve = |point: Point| {
                let query = query(point, &options, false)?;
                let answer = if query.is_distillable() {
                    searcher.search_unexplained(&query, &control.uncounted())
                } else {
                    Err(Error::Infeasible(String::new()))
                };
                control.advance(1);
                match answer {
                    Ok(Answer { best, optimal, .. }) => Ok(best
                        .first()
                        .map(|(codes, last)| (print_sequence(codes), totals(last), optimal))),
                    Err(Error::Infeasible(_)) => Ok(None),
                    Err(error) => Err(error),
                }
            };
            Threads::Pool.try_map(points.into_iter(), control, solve)
        })
    }
}
