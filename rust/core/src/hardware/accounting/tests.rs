use super::*;
use crate::codes::parse_code;
use crate::hardware::plan::testing::{NODE, assert_close, options, setting};
use crate::hardware::plan::{Planner, Sources};
use std::sync::Arc;

#[test]
fn a_batch_waits_for_half_of_its_other_rows_and_a_stream_for_one() {
    let profile = |schedule| {
        let stage = Stage::scheduled(parse_code("[5,1,5]_X").unwrap(), schedule);
        NODE.profile(&stage, schedule, &Control::default()).unwrap()
    };
    // The five rows of a batch wait for 4, 3, 2, 1 and 0 intervals.
    let batch = profile(Schedule::Batch);
    assert_eq!((batch.peak, batch.waiting, batch.segments.len()), (5.0, 2.0, 1));
    // In a stream, only the first row waits, for each of the four others.
    let streamed = profile(Schedule::Streamed);
    assert_eq!((streamed.peak, streamed.waiting, streamed.segments.len()), (2.0, 0.8, 4));
}

#[test]
fn lattice_surgery_takes_the_faults_of_d_cycles() {
    // p_L(5) = 0.1 * (0.001 / 0.01)^3 = 1e-4.
    let faults = Circuits { surgery: true, ..NODE }.operations(5).unwrap();
    assert_close(faults.gate, 1e-3);
    assert_close(faults.measure, 5e-4);
    assert_eq!(distance_for(&NODE, 2e-6), Some(9));
}

/// The least that an accounting must say: here patches are perfect, and a level takes ten ticks.
#[derive(Debug)]
struct PerfectPatches;

impl Accounting for PerfectPatches {
    fn name(&self) -> &str {
        "perfect patches"
    }

    fn patch_error(&self, _: u32) -> f64 {
        0.0
    }

    fn layer_ticks(&self, _: u32) -> f64 {
        10.0
    }

    fn growth_ticks(&self, _: u32) -> f64 {
        0.0
    }

    fn growth_exposure(&self, _: u32) -> f64 {
        0.0
    }

    fn space_rules(&self) -> SpaceRules {
        NODE.space_rules()
    }

    fn profile(&self, stage: &Stage, schedule: Schedule, _: &Control) -> Result<LevelProfile> {
        Ok(LevelProfile::of_depth(stage.code(), schedule, 1.0))
    }

    fn exposure(&self, _: &Code, _: &LevelProfile, _: u32, _: f64) -> Exposure {
        Exposure::default()
    }
}

#[test]
fn a_new_accounting_can_be_searched() -> Result<()> {
    let (model, control) = (ModelName::Bound, Control::default());
    let codes = [parse_code("[[4,2,2]]")?];
    let planner = Planner::new(Arc::new(PerfectPatches), model, &[], &codes, &[Schedule::Batch])?;
    let setting = setting(PerfectPatches, model, 1000.0, 0.01, 100.0);
    let found = planner
        .search(&setting, Sources::OWN, &options(1e-3), &control)?
        .expect("one level is enough");
    // The link binds. Each output takes 2 pairs, and all 4 of a block must be free of errors.
    assert_close(found.plan.totals(&control)?.period, 100.0 * 2.0 / 0.99_f64.powi(4));
    Ok(())
}
