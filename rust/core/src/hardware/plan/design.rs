//! A plan's levels, and the checks on them.

use crate::circuits::Schedule;
use crate::codes::Code;
use crate::control::Control;
use crate::error::refuse;
use crate::hardware::accounting::profile::Shape;
use crate::hardware::accounting::{BARE, INJECTED, MAX_PATCH_DISTANCE};
use crate::hardware::plan::resources::Setting;
use crate::models::{Model, ModelName, Stage};
use crate::{Result, with_model};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Rung {
    /// With the faults of its distance.
    pub stage: Stage,
    pub distance: u32,
    pub shape: Arc<Shape>,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub setting: Setting,
    pub model: ModelName,
    pub rungs: Vec<Rung>,
    pub final_distance: u32,
}

/// Refuses a model that cannot describe a plan in this accounting.
pub(crate) fn admit(model: ModelName, runs_circuits: bool, schedule: Schedule) -> Result<()> {
    if !model.capabilities().needs_stabilizers && (runs_circuits || schedule == Schedule::Streamed)
    {
        refuse!(
            "the {model} model knows no circuits, so it can neither count their faults nor stream \
             their checks: use pauli or twirled, or a batch on Node.grow_and_distil"
        );
    }
    Ok(())
}

impl Plan {
    /// With no `final_distance`, the pairs stay as the last level leaves them, once injected.
    pub fn new(
        setting: Setting,
        model: ModelName,
        levels: &[(Code, u32)],
        final_distance: Option<u32>,
        schedule: Schedule,
        control: &Control,
    ) -> Result<Self> {
        let accounting = setting.accounting;
        admit(model, accounting.runs_circuits(), schedule)?;
        let mut reached = setting.start().distance;
        let last = levels.last().map_or(INJECTED, |level| level.1.max(INJECTED));
        let final_distance = final_distance.unwrap_or(last);
        for distance in levels.iter().map(|level| level.1).chain([final_distance]) {
            if distance == BARE && setting.injection.is_none() {
                refuse!(
                    "distance 1 is for bare pairs, but these are injected already: give a Link and an ordinary Node, or distances from 3"
                );
            }
            if distance != BARE && !accounting.distances().any(|own| own == distance) {
                let kind = if accounting.runs_circuits() { "odd and " } else { "" };
                refuse!("the distance {distance} must be {kind}from 3 to {MAX_PATCH_DISTANCE}");
            }
            if distance < reached {
                refuse!("distances never fall, but {distance} comes after {reached}");
            }
            reached = distance;
        }
        if final_distance == BARE {
            refuse!("final_distance must be at least 3, since a plan delivers logical pairs");
        }
        let rung = |(code, distance): &(Code, u32)| {
            let stage = Stage::scheduled(code.clone(), accounting.checks(schedule))
                .with_operations(accounting.operations(*distance)?);
            with_model!(model, model => model.admit(std::slice::from_ref(&stage)))?;
            let shape = Arc::new(Shape::new(&accounting, &stage, schedule, control)?);
            Ok(Rung { stage, distance: *distance, shape })
        };
        let rungs = levels.iter().map(rung).collect::<Result<_>>()?;
        Ok(Self { setting, model, rungs, final_distance })
    }
}
