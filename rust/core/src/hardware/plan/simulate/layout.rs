//! The stations of a plan: one for any source, and for each injection, growth, twirl and level, in the order of the
//! flow.
//!
//! A segment's checks pass with the chance that the plan's evaluation gives them, on condition that
//! the earlier segments passed.

use super::stations::{Column, Station, TimedSegment};
use crate::Result;
use crate::error::refuse;
use crate::hardware::accounting::CircuitSegment;
use crate::hardware::patches::{BARE, INJECTED, patch_qubits};
use crate::hardware::plan::setting::Setting;
use crate::hardware::plan::{Plan, PlanLevel, PlanReport, ResourceTotals};
use crate::limits::MAX_COLUMNS;
use crate::models::Outcome;

/// The empty stations of `plan`, whose evaluation is `report`.
pub fn stations(plan: &Plan, report: &PlanReport) -> Result<Vec<Station>> {
    let setting = &plan.setting;
    let mut all = Vec::<Station>::new();
    // Completes a station that takes the plan's totals from `before` to `after`.
    let mut add = |station: Station, before: ResourceTotals, after: ResourceTotals| {
        let (pairs, k) = (setting.moving_pairs(before.outputs), after.outputs / before.outputs);
        if before.outputs / pairs > MAX_COLUMNS {
            refuse!(
                "the plan has more than the limit of {MAX_COLUMNS} columns that can be simulated"
            );
        }
        all.push(Station {
            size_before: if all.is_empty() { 0.0 } else { patch_qubits(before.distance) * pairs },
            size: patch_qubits(after.distance) * pairs,
            most_held: setting.qubits - (report.last.totals.least_qubits - after.least_qubits),
            noise_before: setting.patch_noise(before.distance),
            noise: setting.patch_noise(after.distance),
            columns: vec![Column::default(); (before.outputs / pairs) as usize],
            pairs: (pairs * k) as u64,
            children: if setting.capabilities.drops_grid { 1 } else { k as usize },
            k,
            ..station
        });
        Ok(after)
    };
    let mut totals = setting.start();
    if let Some(source) = &setting.patch_source {
        add(Station::of_one_row(setting.source_ticks(source), source.acceptance), totals, totals)?;
    }
    let levels =
        plan.levels.iter().zip(&report.levels[1..]).map(|both| (both.0.distance, Some(both)));
    for (distance, level) in levels.chain([(plan.final_distance, None)]) {
        while totals.distance < distance {
            let (to, passing) = match totals.distance {
                BARE => (INJECTED, setting.injection_acceptance(totals.outputs)),
                _ => (distance, 1.0),
            };
            let growth = Station::of_one_row(setting.growing_ticks([totals.distance, to]), passing);
            totals = add(growth, totals, setting.grown(totals, to))?;
        }
        let Some((level, evaluated)) = level else { break };
        // A row is twirled as it comes, and so holds up no attempt.
        let twirl = setting.twirl_ticks(totals.outputs, distance);
        if twirl > 0.0 {
            add(Station::of_one_row(twirl, 1.0), totals, totals)?;
        }
        let station = level_station(setting, level, &evaluated.level.outcome);
        totals = add(station, totals, setting.distilled(totals, &level.profile))?;
    }
    Ok(all)
}

/// A station with just the fields that a level's circuit sets.
fn level_station(setting: &Setting, level: &PlanLevel, outcome: &Outcome) -> Station {
    let layer_ticks = setting.accounting.layer_ticks(level.distance);
    let (code, profile) = (level.stage.code(), &level.profile);
    // The chance that an attempt passes all the checks on its first so many rows.
    let alive = |rows: u32| match outcome.survival.get(rows as usize) {
        _ if f64::from(rows) == profile.n => outcome.p_accept,
        survival => survival.copied().unwrap_or(1.0),
    };
    let mut rows = 0;
    let timed = |&segment: &CircuitSegment| {
        rows += segment.rows;
        let passing = alive(rows) / alive(rows - segment.rows);
        let verdict_ticks = if segment.checks > 0 { setting.verdict_ticks } else { 0.0 };
        let ticks = f64::from(segment.layers) * layer_ticks;
        TimedSegment { segment, ticks, passing, verdict_ticks }
    };
    let segments: Vec<_> = profile.segments.iter().map(timed).collect();
    let order = if segments.len() > 1 { code.arrival_order() } else { (0..code.n()).collect() };
    Station { segments, order, peak: profile.peak, ..Station::default() }
}
