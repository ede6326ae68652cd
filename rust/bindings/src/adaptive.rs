//! Adaptive hashing: policies, their tuning and simulation, and the controller.

use crate::runtime::{interruptible, without_gil};
use crate::stages::{OperationFields, operations};
use pyo3::prelude::*;
use qedd_core::Result;
use qedd_core::adaptive::{
    self, BlockSampler, BlockStatistics, ControllerStep, Gate, Report, Unencoder,
};
use qedd_core::algebra::PAULI_NAMES;
use qedd_core::models::Metric;
use qedd_core::noise::Channel;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// px, py and pz.
type Errors = (f64, f64, f64);
/// A code's circuit: its layers of named gates, its check qubits and its output qubits.
type Circuit = (Vec<Vec<(String, Vec<usize>)>>, Vec<usize>, Vec<usize>);
/// The list size, safety, growth, finish, reserve and recovery.
type Settings = (Option<usize>, (f64, f64), f64, f64, f64, usize);
/// How to simulate: the heralded noises with their shares of the pairs, the precision, and the
/// seed.
type SimulationOptions = (Vec<(Errors, f64)>, f64, u64);
type Totals = BTreeMap<&'static str, f64>;
/// A step's kind, slots, circuit, correction and error bound, as the fields of `qedd.Step`.
type StepFields = (&'static str, Vec<usize>, String, String, Option<f64>);

fn channel((px, py, pz): Errors) -> Result<Channel> {
    Channel::new(px, py, pz)
}

fn heralded(heralds: &[(Errors, f64)]) -> Result<Vec<(Channel, f64)>> {
    heralds.iter().map(|&(errors, share)| Ok((channel(errors)?, share))).collect()
}

fn kind(step: &ControllerStep) -> &'static str {
    match step {
        ControllerStep::Load(_) => "load",
        ControllerStep::Measure(_) => "measure",
        ControllerStep::Drop(_) => "drop",
        ControllerStep::Deliver { .. } => "deliver",
    }
}

/// The fixed protocol that prepares each load.
#[pyclass(frozen, from_py_object, module = "qedd._core")]
#[derive(Clone)]
pub struct HashingSource(Arc<adaptive::SourceProtocol>);

#[pymethods]
impl HashingSource {
    #[new]
    fn new(py: Python, circuits: Vec<Circuit>) -> PyResult<Self> {
        without_gil(py, || {
            let mut codes = Vec::new();
            for (named, checks, outputs) in circuits {
                let mut layers = Vec::new();
                for layer in named {
                    let gates = layer.iter().map(|(name, qubits)| Gate::named(name, qubits));
                    layers.push(gates.collect::<Result<_>>()?);
                }
                codes.push(Unencoder { layers, checks, outputs });
            }
            Ok(Self(Arc::new(adaptive::SourceProtocol::new(&codes)?)))
        })
    }
}

#[pyclass(frozen, module = "qedd._core")]
pub struct Policy(adaptive::Policy);

#[pymethods]
impl Policy {
    /// `goal` is the buffer, the target and the metric.
    #[new]
    fn new(
        py: Python,
        noise: Errors,
        faults: OperationFields,
        goal: (usize, f64, String),
        source: HashingSource,
        settings: Settings,
    ) -> PyResult<Self> {
        let (list_size, safety, growth, finish, reserve, recovery) = settings;
        without_gil(py, || {
            let policy = adaptive::Policy {
                channel: channel(noise)?,
                operations: operations(faults)?,
                buffer: goal.0,
                target: goal.1,
                metric: Metric::named(&goal.2)?,
                source: source.0,
                list_size,
                safety: safety.into(),
                growth,
                finish,
                reserve,
                recovery,
            };
            policy.validate().map(|()| Self(policy))
        })
    }

    /// The index of the best source for this policy's noise and goal, and the best settings.
    fn tune(
        &self,
        py: Python,
        sources: Vec<HashingSource>,
        options: SimulationOptions,
        threads: Option<usize>,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<(Option<usize>, Settings)> {
        let (problem, (heralds, precision, seed)) = (self.0.clone(), options);
        interruptible(py, threads, progress, move |control| {
            let sources: Vec<_> = sources.into_iter().map(|source| source.0).collect();
            let heralds = heralded(&heralds)?;
            let [tuning, _] =
                BlockSampler::tuning_and_validation(&heralds, precision, seed, control);
            let best = adaptive::tune(&problem, &sources, tuning)?;
            Ok((
                sources.iter().position(|source| Arc::ptr_eq(source, &best.source)),
                (
                    best.list_size,
                    best.safety.into(),
                    best.growth,
                    best.finish,
                    best.reserve,
                    best.recovery,
                ),
            ))
        })
    }

    /// The overhead with its standard error, and totals over the blocks.
    fn measure(
        &self,
        py: Python,
        options: SimulationOptions,
        blocks: Option<usize>,
        threads: Option<usize>,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<((f64, f64), Totals)> {
        let (policy, (heralds, precision, seed)) = (self.0.clone(), options);
        interruptible(py, threads, progress, move |control| {
            let heralds = heralded(&heralds)?;
            let [_, fresh] =
                BlockSampler::tuning_and_validation(&heralds, precision, seed, control);
            let blocks = fresh.measure(&policy, blocks)?;
            let sum = |of: fn(&BlockStatistics) -> f64| blocks.iter().map(of).sum();
            let totals = [
                ("blocks", blocks.len() as f64),
                ("pairs_in", sum(|b| b.pairs_in)),
                ("pairs_out", sum(|b| b.pairs_out)),
                ("gates", sum(|b| b.gates)),
                ("round_trips", sum(|b| b.round_trips)),
                ("restarts", sum(|b| b.restarts)),
                ("account", sum(|b| b.error_bound)),
                ("wrong", sum(|b| f64::from(b.wrong))),
                ("steps", sum(|b| b.steps)),
                ("seconds", sum(|b| b.seconds)),
                ("longest_step", blocks.iter().map(|b| b.longest_step).fold(0.0, f64::max)),
            ];
            Ok((adaptive::overhead(&blocks), totals.into()))
        })
    }

    /// Simulates one block. For each step it gives the kind, the number of pairs held after it, and
    /// the decoder's diagnostics.
    fn life(
        &self,
        py: Python,
        heralds: Vec<(Errors, f64)>,
        seed: u64,
    ) -> PyResult<Vec<(&'static str, usize, [f64; 3])>> {
        let policy = self.0.clone();
        interruptible(py, None, None, move |control| {
            let mut rows = Vec::new();
            adaptive::simulate_block(
                &policy,
                &heralded(&heralds)?,
                seed,
                control,
                |step, controller| {
                    rows.push((kind(step), controller.pairs(), controller.diagnostics()));
                },
            )?;
            Ok(rows)
        })
    }

    fn controller(&self, py: Python, seed: u64) -> PyResult<Controller> {
        without_gil(py, || {
            Ok(Controller(Mutex::new(adaptive::Controller::new(self.0.clone(), seed)?)))
        })
    }
}

/// The lock lets Python threads share a controller while the GIL is released.
#[pyclass(frozen, module = "qedd._core")]
pub struct Controller(Mutex<adaptive::Controller>);

#[pymethods]
impl Controller {
    fn step(
        &self,
        py: Python,
        outcome: Option<bool>,
        herald: Option<Errors>,
    ) -> PyResult<StepFields> {
        without_gil(py, || {
            let herald = herald.map(channel).transpose()?.map(Report::Herald);
            let report = outcome.map(Report::Outcome).or(herald).unwrap_or(Report::Nothing);
            let mut controller = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let step = controller.step(report)?;
            let (kind, none) = (kind(&step), String::new);
            Ok(match step {
                ControllerStep::Load(slot) => (kind, vec![slot], none(), none(), None),
                ControllerStep::Measure(check) => {
                    (kind, vec![check.slot], check.to_string(), none(), None)
                }
                ControllerStep::Drop(slots) => (kind, slots, none(), none(), None),
                ControllerStep::Deliver { slots, correction } => {
                    let paulis = correction.iter().map(|&pauli| PAULI_NAMES[pauli]).collect();
                    (kind, slots, none(), paulis, Some(controller.error_bound()))
                }
            })
        })
    }
}
