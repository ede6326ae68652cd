//! Patches and plans. All times are in the accounting's ticks, which Python turns into seconds.

use crate::codes::{Code, unwrapped};
use crate::columns::{Levels, tabulated};
use crate::noise::{SourceFields, source};
use crate::runtime::{interruptible, interruptible_with_report, to_python, without_gil};
use crate::search::Options;
use pyo3::prelude::*;
use qedd_core::Result;
use qedd_core::circuits::Schedule;
use qedd_core::codes::Catalog;
use qedd_core::control::Control;
use qedd_core::hardware::accounting::{Accounting, Circuits, GrowAndDistil};
use qedd_core::hardware::patches;
use qedd_core::hardware::plan::{
    self, Injection, Limit, Objective, PatchSource, PlanOptions, Setting, Sources, Traffic,
};
use qedd_core::models::{Level, Metric, ModelName};
use qedd_core::noise::Channel;
use std::sync::Arc;

#[pyfunction]
pub fn logical_error(prefactor: f64, ratio: f64, distance: u32) -> f64 {
    patches::logical_error(prefactor, ratio, distance)
}

#[pyfunction]
pub fn patch_qubits(distance: u32) -> u64 {
    patches::patch_qubits(distance) as u64
}

/// px, py and pz after each half of a pair has waited for `cycles`, with this `error` in each.
#[pyfunction]
pub fn after_waiting(channel: [f64; 3], error: f64, cycles: f64) -> PyResult<[f64; 3]> {
    let [x, y, z] = channel;
    let channel = Channel::new(x, y, z).map_err(to_python)?;
    let [_, x, y, z] = plan::after_waiting(channel, error, cycles).0;
    Ok([x, y, z])
}

/// The largest distance that the default search for a plan tries, on a fast link.
#[pyfunction]
pub fn largest_distance(machine: MachineFields, target: f64) -> u32 {
    accounting(machine).largest_distance(target, 0.0, false)
}

/// The fields of [`Circuits`] in their order, or `None` for [`GrowAndDistil`].
type MachineFields = Option<(f64, f64, f64, f64, bool, f64)>;
/// The qubits, the pairs, any injection's error and rejection, and the ticks between pairs.
type Supply = (f64, SourceFields, Option<(f64, f64)>, f64);
/// The fields of a [`PatchSource`] in their order, with its channel as px, py and pz.
type PatchSourceFields = (u32, u32, f64, f64, [f64; 3]);

fn patch_source(
    (pairs, distance, cycles, acceptance, [x, y, z]): PatchSourceFields,
) -> Result<PatchSource> {
    Ok(PatchSource { pairs, distance, cycles, acceptance, channel: Channel::new(x, y, z)? })
}

fn accounting(fields: MachineFields) -> Arc<dyn Accounting> {
    match fields {
        Some((gate_error, idle_error, threshold, prefactor, surgery, round_trip)) => {
            Arc::new(Circuits { gate_error, idle_error, threshold, prefactor, surgery, round_trip })
        }
        None => Arc::new(GrowAndDistil),
    }
}

fn setting(accounting: Arc<dyn Accounting>, model: ModelName, supply: Supply) -> Result<Setting> {
    let (qubits, noise, injection, pair_ticks) = supply;
    let injection = injection.map(|(error, rejection)| Injection { error, rejection });
    Ok(Setting::new(accounting, model, qubits, source(noise)?, injection, pair_ticks))
}

/// The overhead, the least qubits, the outputs, the ticks between them, their block error and their
/// error per pair, the volume for each, the reserved qubits, and what sets the rate.
type Totals = (f64, u64, u64, f64, f64, f64, f64, f64, &'static str);
/// A level's distance, least qubits, ticks and waiting, and the shares of its error.
type Extras = (u32, u64, f64, f64, [f64; 4]);
/// A batch's ticks, pairs taken, pairs delivered, summed latency and error per pair.
type PlanBatch = (f64, u64, u64, f64, f64);

/// A plan with its totals.
#[pyclass(frozen, module = "qedd._core")]
pub struct Plan {
    plan: Arc<plan::Plan>,
    #[pyo3(get)]
    totals: Totals,
}

impl Plan {
    fn evaluated(plan: plan::Plan, control: &Control) -> Result<Self> {
        let plan::PlanReport { last, period, limit, block_error, .. } = plan.totals(control)?;
        let (totals, outputs) = (last.totals, last.level.outputs);
        let binds = match limit {
            Limit::Link => "link",
            Limit::Space => "space",
            Limit::Gates => "gates",
        };
        let per_pair = last.level.outcome.error_per_pair();
        let totals = (
            totals.overhead,
            totals.least_qubits as u64,
            outputs,
            period,
            block_error,
            per_pair,
            totals.volume,
            totals.reserved_qubits,
            binds,
        );
        Ok(Self { plan: Arc::new(plan), totals })
    }
}

#[pymethods]
impl Plan {
    #[new]
    fn new(
        py: Python,
        machine: MachineFields,
        supply: Supply,
        levels: Vec<(Code, u32, String)>,
        final_distance: Option<u32>,
        model: String,
        source: Option<PatchSourceFields>,
    ) -> PyResult<Self> {
        interruptible(py, None, None, move |control| {
            let level = |(code, distance, schedule): (Code, u32, String)| {
                Ok((code.0, distance, Schedule::named(&schedule)?))
            };
            let levels: Vec<_> = levels.into_iter().map(level).collect::<Result<_>>()?;
            let mut setting = setting(accounting(machine), ModelName::named(&model)?, supply)?;
            if let Some(source) = source {
                setting = setting.with_source(patch_source(source)?)?;
            }
            Self::evaluated(plan::Plan::new(setting, &levels, final_distance, control)?, control)
        })
    }

    /// Each level's code, distance and schedule, and the final distance.
    fn design(&self) -> (Vec<(Code, u32, &'static str)>, u32) {
        let levels = self.plan.levels.iter().map(|level| {
            let named = Schedule::NAMES.iter().find(|named| named.1 == level.schedule);
            (Code(level.stage.code().clone()), level.distance, named.map_or("", |named| named.0))
        });
        (levels.collect(), self.plan.final_distance)
    }

    /// The error that a target on `metric` is compared with.
    fn output_error(&self, py: Python, metric: String) -> PyResult<f64> {
        let plan = self.plan.clone();
        interruptible(py, None, None, move |control| {
            plan.output_error(Metric::named(&metric)?, control)
        })
    }

    /// The input, each level and any final growth: the columns of `evaluate`, and those that a plan
    /// adds.
    fn rows(&self, py: Python) -> PyResult<(Levels, Vec<Extras>)> {
        let plan = self.plan.clone();
        let rows = interruptible(py, None, None, move |control| plan.report(control))?.levels;
        let levels: Vec<Level> = rows.iter().map(|row| row.level.clone()).collect();
        let extras = rows.iter().map(|row| {
            (
                row.totals.distance,
                row.totals.least_qubits as u64,
                row.ticks,
                row.waiting,
                row.shares,
            )
        });
        Ok((tabulated(&levels), extras.collect()))
    }

    /// The batches, the most qubits in use, and the mean wait at each level.
    fn simulate(
        &self,
        py: Python,
        arrivals: u64,
        poisson: bool,
        paced: bool,
        seed: u64,
    ) -> PyResult<(Vec<PlanBatch>, u64, Vec<f64>)> {
        let (plan, traffic) = (self.plan.clone(), Traffic { arrivals, poisson, paced, seed });
        let run = interruptible(py, None, None, move |control| plan.simulate(traffic, control))?;
        let batches = run.batches.iter().map(|b| {
            (b.ticks, b.counts.taken, b.counts.delivered, b.counts.latency, b.error_per_pair)
        });
        Ok((batches.collect(), run.peak_qubits as u64, run.waiting))
    }
}

/// A plan, the index of its source, whether it is optimal, and the nodes and steps taken.
type Found = (Plan, Option<usize>, bool, (u64, u64));
/// What a search found, or else why it found nothing and any budget that would be enough.
type Outcome = (Option<Found>, String, Option<u64>);
/// The target, the objective, and whether all levels share one distance.
type Requirements = (f64, String, bool);

fn plan_options(
    (target, objective, single_distance): Requirements,
    options: &Options,
) -> Result<PlanOptions> {
    Ok(PlanOptions {
        goal: options.goal(target)?,
        objective: Objective::named(&objective)?,
        max_levels: options.max_levels,
        single_distance,
        exhaustive: options.exhaustive,
        time_limit: options.limit(),
    })
}

/// A catalog prepared for searches on one kind of node.
#[pyclass(frozen, module = "qedd._core")]
pub struct Planner(Arc<plan::Planner>);

#[pymethods]
impl Planner {
    #[new]
    fn new(
        py: Python,
        machine: MachineFields,
        model: &str,
        named: Vec<String>,
        codes: Vec<Code>,
        schedules: Vec<String>,
    ) -> PyResult<Self> {
        without_gil(py, || {
            let named: Vec<Catalog> =
                named.iter().map(|name| Catalog::named(name)).collect::<Result<_>>()?;
            let model = ModelName::named(model)?;
            let schedules: Vec<Schedule> =
                schedules.iter().map(|name| Schedule::named(name)).collect::<Result<_>>()?;
            Ok(Self(Arc::new(plan::Planner::new(
                accounting(machine),
                model,
                &named,
                &unwrapped(codes),
                &schedules,
            )?)))
        })
    }

    /// The best plan. If there is none, it says what would be enough, for which it needs the seconds
    /// of a `tick`. With no tick that text is empty.
    /// `supply` comes with whether its own pairs may be used, and the other sources.
    fn search(
        &self,
        py: Python,
        supply: (Supply, bool, Vec<PatchSourceFields>),
        asked: (Requirements, Options),
        tick: Option<f64>,
        threads: Option<usize>,
        progress: &Bound<PyAny>,
    ) -> PyResult<Outcome> {
        let report = |control: &Control| progress.call1((control.done(), control.best())).map(drop);
        let (planner, options) =
            (self.0.clone(), plan_options(asked.0, &asked.1).map_err(to_python)?);
        interruptible_with_report(py, threads, report, move |control| {
            let (supply, own, others) = supply;
            let others: Vec<_> = others.into_iter().map(patch_source).collect::<Result<_>>()?;
            let sources = Sources { own, others: &others };
            let setting = setting(planner.accounting.clone(), planner.model, supply)?;
            let Some(found) = planner.search(&setting, sources, &options, control)? else {
                let advice =
                    tick.map(|tick| planner.advice(&setting, sources, &options, tick, control));
                let advice = advice.transpose()?.unwrap_or_default();
                return Ok((None, advice.message, advice.qubits.map(|qubits| qubits as u64)));
            };
            let (plan, effort) =
                (Plan::evaluated(found.plan, control)?, (found.effort.nodes, found.effort.steps));
            Ok((Some((plan, found.source, found.optimal, effort)), String::new(), None))
        })
    }
}
