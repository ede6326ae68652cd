//! A level's course in time, whatever its distance.

use crate::Result;
use crate::circuits::{Circuit, Faults, Schedule};
use crate::codes::Code;
use crate::control::Control;
use crate::hardware::accounting::Accounting;
use crate::models::Stage;

/// The layers between one arrival of rows and the next.
#[derive(Clone, Copy, Debug, Default)]
pub struct Segment {
    /// The rows that it waits for.
    pub rows: u32,
    pub layers: u32,
    /// The rows that its checks free.
    pub checks: u32,
    /// The mean number of outputs that are spoilt unseen, if each row that earlier segments have
    /// worked on takes an error while this one waits.
    pub exposed: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Shape {
    pub n: f64,
    pub k: f64,
    pub peak: f64,
    pub layers: f64,
    /// The layers for which a row's room is taken, in the mean.
    pub hold: f64,
    /// How long a row waits for later ones, in the mean and in intervals between rows.
    pub waiting: f64,
    /// [`Segment::exposed`] for each output, if rows come at unit intervals.
    pub exposed: f64,
    /// The same sum with each pause as 1, and as the layers of the segment before it.
    pub overlap: [f64; 2],
    /// Empty where there is no circuit.
    pub segments: Vec<Segment>,
}

/// The most rows that `code` holds at once.
pub fn peak(code: &Code, schedule: Schedule) -> f64 {
    let rows = match schedule {
        Schedule::Batch => code.n(),
        Schedule::Streamed => crate::algebra::peak(code.n(), &code.check_ends()),
    };
    rows as f64
}

/// Whether Marqversen et al. follow its channel, and give it its doses afterwards.
#[inline]
pub fn is_two_to_one(code: &Code) -> bool {
    code.n() == 2 && code.is_recurrence()
}

impl Shape {
    pub fn new(
        accounting: &Accounting,
        stage: &Stage,
        schedule: Schedule,
        control: &Control,
    ) -> Result<Self> {
        let code = stage.code();
        let (n, k, peak) = (code.n() as f64, code.k() as f64, peak(code, schedule));
        if !accounting.runs_circuits() {
            let layers = 3.0 * n - 2.0 - k;
            return Ok(Self { n, k, peak, layers, hold: layers, ..Self::default() });
        }
        // On the one row that a repetition code keeps, an error acts as it would on an input.
        let is_followed = stage.noisy().has_spectrum() && !code.is_repetition();
        let segments = segments(stage.noisy().circuit(control)?, is_followed);
        let (mut held, mut waiting, mut exposed, mut layers) = (0.0, 0.0, 0.0, 0.0);
        for segment in &segments {
            let rows = f64::from(segment.rows);
            waiting += rows * (held + (rows - 1.0) / 2.0);
            exposed += rows * segment.exposed;
            layers += f64::from(segment.layers);
            held += rows - f64::from(segment.checks);
        }
        let (hold, waiting, exposed) = (layers * peak / n, waiting / n, exposed / k);
        let add = |[pauses, layers]: [f64; 2], pair: &[Segment]| {
            let exposed = pair[1].exposed / k;
            [pauses + exposed, layers + exposed * f64::from(pair[0].layers)]
        };
        let overlap = segments.windows(2).fold([0.0; 2], add);
        Ok(Self { n, k, peak, layers, hold, waiting, exposed, overlap, segments })
    }
}

fn segments(circuit: &Circuit, is_followed: bool) -> Vec<Segment> {
    let (mut all, mut live) = (Vec::<Segment>::new(), Vec::new());
    for (i, layer) in circuit.layers.iter().enumerate() {
        if !layer.arrivals.is_empty() {
            let exposed = if is_followed && i > 0 { exposed(circuit, i, &live) } else { 0.0 };
            all.push(Segment { rows: layer.arrivals.len() as u32, exposed, ..Segment::default() });
        }
        live.extend(&layer.arrivals);
        live.retain(|&qubit| layer.checks.iter().all(|check| check.0 != qubit));
        if let Some(last) = all.last_mut() {
            last.layers += u32::from(layer.takes_time());
            last.checks += layer.checks.len() as u32;
        }
    }
    all
}

/// Of errors on the `live` qubits just before layer `first`.
fn exposed(circuit: &Circuit, first: usize, live: &[usize]) -> f64 {
    let (layers, outputs) = (circuit.layers[first..].to_vec(), circuit.outputs.clone());
    let sites = Faults::of(&Circuit { n: circuit.n, layers, outputs }).inputs;
    let unseen = live.iter().flat_map(|&qubit| sites[qubit]).filter(|effect| effect.syndrome == 0);
    f64::from(unseen.flat_map(|effect| effect.counts()).sum::<u32>()) / 3.0
}
