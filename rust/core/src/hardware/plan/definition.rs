//! A plan as it is given: its codes and distances, and the rules that those must follow.

use super::setting::Setting;
use crate::circuits::Schedule;
use crate::codes::Code;
use crate::control::Control;
use crate::error::refuse;
use crate::hardware::accounting::{LevelProfile, admit, distances};
use crate::hardware::patches::{BARE, INJECTED, MAX_PATCH_DISTANCE};
use crate::models::{Model, Stage};
use crate::{Result, with_model};
use std::sync::Arc;

/// One level of a plan. Each has a schedule of its own.
#[derive(Clone, Debug)]
pub struct PlanLevel {
    /// The code, with the faults of this distance.
    pub stage: Stage,
    /// The distance of the patches that it runs on, or 1 for bare qubits.
    pub distance: u32,
    pub profile: Arc<LevelProfile>,
    /// As the user named it. The stage may count its failures by another.
    pub schedule: Schedule,
}

/// A design on a given node and link. Its distances never fall. It need not fit in the node.
#[derive(Clone, Debug)]
pub struct Plan {
    pub setting: Setting,
    pub levels: Vec<PlanLevel>,
    /// The distance at which pairs are delivered: at least 3, and at least the last level's.
    pub final_distance: u32,
}

impl Plan {
    /// `levels` has each code with its distance and schedule. With no `final_distance`, the pairs stay as the
    /// last level leaves them, once injected.
    pub fn new(
        setting: Setting,
        levels: &[(Code, u32, Schedule)],
        final_distance: Option<u32>,
        control: &Control,
    ) -> Result<Self> {
        let accounting = &*setting.accounting;
        admit(accounting, setting.model, Schedule::Batch)?;
        let last = levels.last().map_or(setting.first_distance(), |level| level.1).max(INJECTED);
        let final_distance = final_distance.unwrap_or(last);
        check_distances(&setting, levels.iter().map(|level| level.1).chain([final_distance]))?;
        if final_distance == BARE {
            refuse!("final_distance must be at least 3, since a plan delivers logical pairs");
        }
        let level = |&(ref code, distance, schedule): &(Code, u32, Schedule)| {
            admit(accounting, setting.model, schedule)?;
            let stage = Stage::scheduled(code.clone(), accounting.check_schedule(schedule))
                .with_operations(accounting.operations(distance)?);
            with_model!(setting.model, model => model.admit(std::slice::from_ref(&stage)))?;
            let profile = Arc::new(accounting.profile(&stage, schedule, control)?);
            Ok(PlanLevel { stage, distance, profile, schedule })
        };
        let levels = levels.iter().map(level).collect::<Result<_>>()?;
        Ok(Self { setting, levels, final_distance })
    }
}

/// Refuses a distance that the node does not have, or that is below the one before it.
fn check_distances(setting: &Setting, given: impl Iterator<Item = u32>) -> Result<()> {
    let (accounting, mut reached) = (&*setting.accounting, setting.first_distance());
    for distance in given {
        if distance == BARE && setting.injection.is_none() && setting.patch_source.is_none() {
            refuse!(
                "distance 1 is for bare pairs, but these are injected already: give a Link and an ordinary Node, or distances from 3"
            );
        }
        if distance != BARE && !distances(accounting).any(|own| own == distance) {
            let kind = if accounting.allows_even_distances() { "" } else { "odd and " };
            refuse!("the distance {distance} must be {kind}from 3 to {MAX_PATCH_DISTANCE}");
        }
        if distance < reached {
            refuse!("distances never fall, but {distance} comes after {reached}");
        }
        reached = distance;
    }
    Ok(())
}
