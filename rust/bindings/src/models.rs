//! Evaluates a sequence of codes in any model, or a user's circuit.

use crate::columns::{Levels, Table, filled, tabulated};
use crate::noise::{SourceFields, channels, source};
use crate::runtime::{InputError, interruptible_scoped, interruptible_with_report, without_gil};
use crate::stages::{OperationFields, Stage, operations, unwrapped};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use qedd_core::Error;
use qedd_core::circuits::parse_stim;
use qedd_core::control::Control;
use qedd_core::models::batch::{Batch, Channels};
use qedd_core::models::joint::JointModel;
use qedd_core::models::{
    AnyEvaluator, Capabilities, Detail, Evaluator, Goal, Level, Metric, ModelName, widest,
};
use qedd_core::parallel::Threads;
use qedd_core::search::steps::is_searchable;
use qedd_core::simd::Isa;
use std::collections::HashMap;

/// A report that calls `progress` with the share of the current long sum that is done.
fn share_to(progress: Option<&Bound<PyAny>>) -> impl Fn(&Control) -> PyResult<()> {
    move |control| progress.map_or(Ok(()), |progress| progress.call1((control.share(),)).map(drop))
}

fn levels(
    py: Python,
    sequence: Vec<Stage>,
    noise: SourceFields,
    model: String,
    inputs: Vec<[f64; 3]>,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<Vec<Level>> {
    interruptible_with_report(py, None, share_to(progress), move |control| {
        let (source, sequence, inputs) =
            (&source(noise)?, &unwrapped(sequence), &channels(inputs)?);
        let levels = |evaluator: &dyn AnyEvaluator| evaluator.levels(source, sequence);
        ModelName::named(&model)?.with_evaluator(control, Detail::Channel, inputs, levels)
    })
}

/// The input and each level of `sequence`. `inputs` holds the noise of each pair of the first
/// level, if they differ.
#[pyfunction]
#[pyo3(signature = (sequence, noise, model, inputs=Vec::new(), progress=None))]
pub fn evaluate(
    py: Python,
    sequence: Vec<Stage>,
    noise: SourceFields,
    model: String,
    inputs: Vec<[f64; 3]>,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<Levels> {
    Ok(tabulated(&levels(py, sequence, noise, model, inputs, progress)?))
}

/// For each level, the chance that an attempt gets as far as taking each of its inputs. The list is
/// empty for a level in which every attempt takes them all.
#[pyfunction]
pub fn survival(
    py: Python,
    sequence: Vec<Stage>,
    noise: SourceFields,
    model: String,
    inputs: Vec<[f64; 3]>,
) -> PyResult<Vec<Vec<f64>>> {
    let levels = levels(py, sequence, noise, model, inputs, None)?;
    Ok(levels.into_iter().skip(1).map(|level| level.outcome.survival).collect())
}

/// Evaluates Alice's circuit. Returns its level, the number of pairs that it takes, the error of
/// its worst output pair, and warnings about likely mistakes in it.
#[pyfunction]
pub fn evaluate_circuit(
    py: Python,
    text: &str,
    noise: SourceFields,
    inputs: Vec<[f64; 3]>,
    fields: OperationFields,
) -> PyResult<(Levels, usize, f64, Vec<String>)> {
    let (warnings, program) = without_gil(py, || {
        let circuit = parse_stim(text)?;
        Ok((circuit.warnings(&operations(fields)?), circuit.program))
    })?;
    let work = |control: &Control| {
        qedd_core::models::evaluate_circuit(
            &program,
            &source(noise)?,
            &channels(inputs)?,
            &operations(fields)?,
            control,
        )
    };
    // A small circuit takes less time than waking a thread.
    let is_small = program.instructions.len() << (2 * program.peak()) < 1 << 22;
    let level = if is_small {
        without_gil(py, || work(&Control::default()))
    } else {
        interruptible_scoped(py, None, work)
    }?;
    let worst_pair_error = level.outcome.worst_marginal;
    Ok((tabulated(&[level]), program.pairs(), worst_pair_error, warnings))
}

/// The last level of `sequence` for each row of `noise`, which has one column of depolarizing
/// errors or three of px, py and pz.
#[pyfunction]
pub fn evaluate_many<'py>(
    py: Python<'py>,
    sequence: Vec<Stage>,
    noise: PyReadonlyArray2<f64>,
    rejections: PyReadonlyArray1<f64>,
    model: &str,
    threads: Option<usize>,
    isa: Option<&str>,
) -> PyResult<(Table<'py>, (u64, u64))> {
    let (rows, width) = noise.as_array().dim();
    let channels = match width {
        1 => Channels::Depolarizing(noise.as_slice()?),
        3 => Channels::Triples(noise.as_slice()?.as_chunks().0),
        _ => return Err(InputError::new_err(format!("noise has {width} columns, not 1 or 3"))),
    };
    let (sequence, rejections) = (&unwrapped(sequence), rejections.as_slice()?);
    filled(py, rows, |columns| {
        interruptible_scoped(py, threads, |control| {
            let isa = isa.map_or(Ok(Isa::best()), Isa::named)?;
            ModelName::named(model)?.with_evaluator(control, Detail::Channel, &[], |evaluator| {
                Batch { evaluator, sequence, channels, rejections, isa, control }.run(columns)
            })
        })
    })
}

/// The overhead, memory and error per pair.
pub type Totals = (f64, u64, f64);

pub fn totals(last: &Level) -> Totals {
    (last.overhead, last.memory, last.outcome.error_per_pair())
}

/// For each noise and target, the totals of `sequence` and whether it meets that target by the rule
/// that a search uses. The entry is `None` if some level accepts nothing.
#[pyfunction]
pub fn meets_targets(
    py: Python,
    sequence: Vec<Stage>,
    points: Vec<(SourceFields, f64)>,
    model: &str,
    metric: &str,
    threads: Option<usize>,
) -> PyResult<Vec<Option<(Totals, bool)>>> {
    let sequence = &unwrapped(sequence);
    interruptible_scoped(py, threads, |control| {
        let metric = Metric::named(metric)?;
        let each = |evaluator: &dyn AnyEvaluator| {
            evaluator.admit(sequence)?;
            let one = |&(noise, target): &(SourceFields, f64)| {
                let (source, goal) = (source(noise)?, Goal::new(target, metric)?);
                match evaluator.finish(source.channel, Level::input(&source), sequence) {
                    Ok(last) => Ok(Some((totals(&last), goal.is_met(&last.outcome)))),
                    Err(Error::Input(_)) => Ok(None),
                    Err(error) => Err(error),
                }
            };
            let is_heavy = evaluator.is_heavy(widest(sequence));
            let size = if is_heavy { usize::MAX } else { (points.len() / 64).clamp(1, 256) };
            let each = |points: &[_]| points.iter().map(one).collect();
            Ok(Threads::Pool.try_map::<_, Vec<_>>(points.chunks(size), control, each)?.concat())
        };
        ModelName::named(model)?.with_evaluator(control, metric.detail(), &[], each)
    })
}

/// The joint distribution of the errors on the outputs of `sequence`, flattened.
#[pyfunction]
#[pyo3(signature = (sequence, noise, inputs, progress=None))]
pub fn joint_tensor<'py>(
    py: Python<'py>,
    sequence: Vec<Stage>,
    noise: SourceFields,
    inputs: Vec<[f64; 3]>,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let work = move |control: &Control| {
        let evaluator =
            Evaluator { inputs: &channels(inputs)?, ..Evaluator::new(&JointModel, control) };
        evaluator.tensor(&source(noise)?, &unwrapped(sequence))
    };
    Ok(interruptible_with_report(py, None, share_to(progress), work)?.p.into_pyarray(py))
}

/// Each model's name, and what it can do.
#[pyfunction]
pub fn models() -> Vec<(&'static str, HashMap<&'static str, bool>)> {
    let describe = |(name, model): (_, ModelName)| {
        let Capabilities { drops_grid, twirls_rows, needs_stabilizers } = model.capabilities();
        let flags = [
            ("drops_grid", drops_grid),
            ("twirls_rows", twirls_rows),
            ("needs_stabilizers", needs_stabilizers),
            ("searchable", is_searchable(model)),
        ];
        (name, flags.into())
    };
    ModelName::NAMES.map(describe).to_vec()
}
