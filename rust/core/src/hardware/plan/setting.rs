//! What is given before a plan is chosen: the node, the link and the noise model.

use crate::hardware::accounting::{Accounting, SpaceRules};
use crate::hardware::patches::{BARE, INJECTED};
use crate::models::{Capabilities, ModelName};
use crate::noise::{Channel, Source};
use std::sync::Arc;

/// The step that takes a bare pair into patches of distance 3.
#[derive(Clone, Copy, Debug)]
pub struct Injection {
    /// The depolarizing error that it adds to a pair.
    pub error: f64,
    /// The chance that either node rejects.
    pub rejection: f64,
}

/// One way to make a logical pair from the link's pairs.
#[derive(Clone, Copy, Debug)]
pub struct PatchSource {
    /// The link's pairs that one attempt takes: at least 1.
    pub pairs: u32,
    /// The distance of the patch that it leaves at each node.
    pub distance: u32,
    /// The ticks that it runs for, once it has its pairs.
    pub cycles: f64,
    /// The chance that an attempt is kept: above 0.
    pub acceptance: f64,
    /// The noise of a pair that is kept, before the wait for the verdict.
    pub channel: Channel,
}

/// A node, its link and a noise model. Its methods for qubits and time are in `resources`, and
/// those for noise in `noise`.
#[derive(Clone, Debug)]
pub struct Setting {
    pub(super) accounting: Arc<dyn Accounting>,
    pub(super) model: ModelName,
    /// The physical qubits that each node has for distillation.
    pub(super) qubits: f64,
    /// The pairs that the plan starts from: bare if there is an `injection`, those of the
    /// `patch_source` if there is one, and otherwise already at distance 3.
    pub(super) source: Source,
    pub(super) injection: Option<Injection>,
    pub(super) patch_source: Option<PatchSource>,
    /// The ticks between the link's pairs, or 0 if it is unlimited.
    pub(super) pair_ticks: f64,
    /// A copy of the model's capabilities, for the search's inner loop.
    pub(super) capabilities: Capabilities,
    /// A copy of the accounting's rules, likewise.
    pub(super) space: SpaceRules,
    /// A copy of [`Accounting::verdict_ticks`], likewise.
    pub(super) verdict_ticks: f64,
    /// The error that an injected pair takes while it waits for its verdict, to first order.
    pub(super) injection_wait_error: f64,
}

impl Setting {
    pub fn new(
        accounting: Arc<dyn Accounting>,
        model: ModelName,
        qubits: f64,
        source: Source,
        injection: Option<Injection>,
        pair_ticks: f64,
    ) -> Self {
        let (capabilities, space) = (model.capabilities(), accounting.space_rules());
        let verdict_ticks = accounting.verdict_ticks();
        let injection_wait_error = 2.0 * verdict_ticks * accounting.patch_error(INJECTED);
        Self {
            accounting,
            model,
            qubits,
            source,
            injection,
            patch_source: None,
            pair_ticks,
            capabilities,
            space,
            verdict_ticks,
            injection_wait_error,
        }
    }

    /// The distance of the pairs that the plan starts from.
    pub(super) fn first_distance(&self) -> u32 {
        match (self.patch_source, self.injection) {
            (Some(source), _) => source.distance,
            (None, Some(_)) => BARE,
            (None, None) => INJECTED,
        }
    }

    /// Whether one number stands for the noise of a row, however wide, as in the `bound` model.
    #[inline]
    pub(super) fn has_scalar_noise(&self) -> bool {
        !self.capabilities.needs_stabilizers
    }

    /// Whether the pairs of a row are injected, grown and distilled together, and not one at a
    /// time.
    #[inline]
    pub(super) fn moves_whole_rows(&self) -> bool {
        self.capabilities.drops_grid || self.space.moves_whole_rows
    }

    /// How many of a row's `outputs` pairs move together.
    #[inline]
    pub(super) fn moving_pairs(&self, outputs: f64) -> f64 {
        if self.moves_whole_rows() { outputs } else { 1.0 }
    }
}
