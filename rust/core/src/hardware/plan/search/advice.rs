//! What would be enough, when no plan is found. Each figure is one at which a plan was found.

use crate::Result;
use crate::control::Control;
use crate::hardware::accounting::{Accounting, MAX_PATCH_DISTANCE};
use crate::hardware::patches::patch_qubits;
use crate::hardware::plan::resources::Setting;
use crate::hardware::plan::search::passes::{Depth, Wish};
use crate::hardware::plan::search::planner::Planner;

/// Qubits are tried up to this many patches of the last distance.
const MOST_PATCHES: f64 = 1024.0;
const BISECTIONS: usize = 3;

/// `value`, which is positive, rounded up to two digits.
fn rounded_up(value: f64) -> f64 {
    let unit = 10_f64.powi(value.log10().floor() as i32 - 1);
    format!("{:.1e}", (value / unit).ceil() * unit).parse().unwrap_or(value)
}

/// A value above `short`, up to about `most`, that is enough, and not far above the least such.
fn enough(
    mut short: f64,
    most: f64,
    step: f64,
    is_enough: impl Fn(f64) -> Result<bool>,
) -> Result<Option<f64>> {
    let mut ample = rounded_up(short * step);
    while !is_enough(ample)? {
        if ample >= most {
            return Ok(None);
        }
        (short, ample) = (ample, rounded_up(ample * step));
    }
    for _ in 0..BISECTIONS {
        let middle = rounded_up((short * ample).sqrt());
        if middle < ample {
            *(if is_enough(middle)? { &mut ample } else { &mut short }) = middle;
        }
    }
    Ok(Some(ample))
}

impl Planner {
    /// Why [`Self::search`] found nothing. A tick lasts `tick` seconds.
    pub fn advice(
        &self,
        setting: Setting,
        wish: &Wish,
        tick: f64,
        control: &Control,
    ) -> Result<String> {
        let (target, qubits) = (wish.goal.target, setting.qubits);
        let Some(delivery) = self.accounting.distance_for(target) else {
            let remedy = match self.accounting {
                Accounting::Circuits(machine) => {
                    let layers = f64::from(MAX_PATCH_DISTANCE.div_ceil(2));
                    let most = machine.threshold * (target / machine.prefactor).powf(1.0 / layers);
                    format!("the gate error must be below {most:.3e}")
                }
                Accounting::GrowAndDistil => "raise the target".to_owned(),
            };
            return Ok(format!(
                "no patch up to the limit of distance {MAX_PATCH_DISTANCE} keeps a pair below {target:e}: {remedy}"
            ));
        };
        if wish.time_limit.is_some() {
            return Ok(format!(
                "no plan for {target:e} was found in {qubits} qubits within the time limit: lift it to learn what would be enough"
            ));
        }
        let (quick, control) = (Wish { exhaustive: false, ..*wish }, &control.muted());
        let serves = |setting: Setting| {
            Ok(self.find(setting, &quick, Depth::FirstAnswer, control)?.is_some())
        };
        let patch = patch_qubits(delivery);
        let most = (MOST_PATCHES * patch).max(4.0 * qubits);
        let more = enough(qubits.max(patch / 2.0), most, 2.0, |qubits| {
            serves(Setting { qubits, ..setting })
        })?;
        let waits = self.accounting.runs_circuits() && setting.pair_ticks > 0.0;
        if waits && serves(Setting { pair_ticks: 0.0, ..setting })? {
            let rate = 1.0 / (setting.pair_ticks * tick);
            let at = |rate: f64| serves(Setting { pair_ticks: 1.0 / (rate * tick), ..setting });
            if let Some(faster) = enough(rate, 1e6 / tick, 30.0, at)? {
                let or = more.map_or(String::new(), |more| format!(", and so would {more} qubits"));
                return Ok(format!(
                    "the link is so slow that no distance that fits in {qubits} qubits keeps a waiting pair below {target:e}: a bell_rate of {faster:?} a second would be enough{or}"
                ));
            }
        }
        Ok(match more {
            Some(more) => format!(
                "{qubits} qubits are too few for {target:e}, which takes patches of {patch} qubits or more: {more} would be enough"
            ),
            None => format!(
                "no plan of up to {} levels from this catalog reaches {target:e}, even in {most} qubits: allow more levels or codes, or give less noise or a faster link",
                wish.max_levels
            ),
        })
    }
}
