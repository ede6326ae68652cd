//! The message of a search that found no plan: how many qubits, or how fast a link, would be
//! enough.
//!
//! Each figure is raised geometrically until a quick search finds a plan, and then bisected. So a
//! plan is known to exist at the figure given, though a somewhat lower one may do.

use super::passes::StopAt;
use super::planner::Planner;
use super::problem::{PlanOptions, Sources};
use crate::Result;
use crate::control::Control;
use crate::hardware::accounting::distance_for;
use crate::hardware::patches::{MAX_PATCH_DISTANCE, patch_qubits};
use crate::hardware::plan::setting::Setting;

/// Budgets are tried up to this many patches of the delivery distance. It is a cap on the time.
const MOST_PATCHES: f64 = 1024.0;
/// Three bisections of a doubling leave 9%, about as fine as the two digits that are shown.
const BISECTIONS: usize = 3;

/// `value`, which is positive, rounded up to two digits.
fn rounded_up(value: f64) -> f64 {
    let unit = 10_f64.powi(value.log10().floor() as i32 - 1);
    format!("{:.1e}", (value / unit).ceil() * unit).parse().unwrap_or(value)
}

/// A value above `short` that `is_enough`, and is not far above the least such. Values rise by the
/// factor `step`, and it gives up once one of `most` or more has failed.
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

/// Why a search found no plan.
#[derive(Debug, Default)]
pub struct Advice {
    pub message: String,
    /// The budget of qubits that the message gives as enough, if it gives one.
    pub qubits: Option<f64>,
}

impl Planner {
    /// Why [`Self::search`] found nothing. A tick lasts `tick` seconds.
    pub fn advice(
        &self,
        setting: &Setting,
        sources: Sources,
        options: &PlanOptions,
        tick: f64,
        control: &Control,
    ) -> Result<Advice> {
        let (target, qubits) = (options.goal.target, setting.qubits);
        let Some(delivery) = distance_for(&*self.accounting, target) else {
            let remedy = self.accounting.advice_on_patches(target);
            let message = format!(
                "no patch up to the limit of distance {MAX_PATCH_DISTANCE} keeps a pair below {target:e}: {remedy}"
            );
            return Ok(Advice { message, qubits: None });
        };
        if options.time_limit.is_some() {
            let message = format!(
                "no plan for {target:e} was found in {qubits} qubits within the time limit: lift it to learn what would be enough"
            );
            return Ok(Advice { message, qubits: None });
        }
        let (quick, control) =
            (PlanOptions { exhaustive: false, ..*options }, &control.uncounted());
        let serves = |setting: Setting| {
            Ok(self.find(&setting, sources, &quick, StopAt::AnyPlan, control)?.is_some())
        };
        let patch = patch_qubits(delivery);
        let most = (MOST_PATCHES * patch).max(4.0 * qubits);
        let more = enough(qubits.max(patch / 2.0), most, 2.0, |qubits| {
            serves(Setting { qubits, ..setting.clone() })
        })?;
        let waits = self.accounting.counts_waiting() && setting.pair_ticks > 0.0;
        if waits && serves(Setting { pair_ticks: 0.0, ..setting.clone() })? {
            let rate = 1.0 / (setting.pair_ticks * tick);
            let at =
                |rate: f64| serves(Setting { pair_ticks: 1.0 / (rate * tick), ..setting.clone() });
            if let Some(faster) = enough(rate, 1e6 / tick, 30.0, at)? {
                let or = more.map_or(String::new(), |more| format!(", and so would {more} qubits"));
                let message = format!(
                    "the link is so slow that no distance that fits in {qubits} qubits keeps a waiting pair below {target:e}: a bell_rate of {faster:?} a second would be enough{or}"
                );
                return Ok(Advice { message, qubits: more });
            }
        }
        let message = match more {
            Some(more) => format!(
                "{qubits} qubits are too few for {target:e}, which takes patches of {patch} qubits or more: {more} would be enough"
            ),
            None => format!(
                "no plan of up to {} levels from this catalog reaches {target:e}, even in {most} qubits: allow more levels or codes, or give less noise or a faster link{}",
                options.max_levels,
                if setting.verdict_ticks > 0.0 { " or round trip" } else { "" }
            ),
        };
        Ok(Advice { message, qubits: more })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_advice_is_enough_and_close_to_the_least() {
        let found = enough(100.0, 1e6, 2.0, |value| Ok(value >= 4321.0)).unwrap().unwrap();
        // Three bisections of a factor of 2 leave 9%, and the rounding adds up to 100.
        assert!((4321.0..4321.0 * 1.09 + 100.0).contains(&found));
        assert_eq!(enough(100.0, 1e3, 2.0, |_| Ok(false)).unwrap(), None);
    }
}
