//! What is given before a plan is chosen: the node, the link and the noise model.

use crate::hardware::accounting::{Accounting, SpaceRules};
use crate::hardware::patches::{BARE, INJECTED};
use crate::models::{Capabilities, ModelName};
use crate::noise::Source;
use std::sync::Arc;

/// The step that takes a bare pair into patches of distance 3.
#[derive(Clone, Copy, Debug)]
pub struct Injection {
    /// The depolarizing error that it adds to a pair.
    pub error: f64,
    /// The chance that either node rejects.
    pub rejection: f64,
}

/// A node, its link and a noise model. Its methods for qubits and time are in `resources`, and
/// those for noise in `noise`.
#[derive(Clone, Debug)]
pub struct Setting {
    pub(super) accounting: Arc<dyn Accounting>,
    pub(super) model: ModelName,
    /// The physical qubits that each node has for distillation.
    pub(super) qubits: f64,
    /// The link's pairs: bare if there is an `injection`, and otherwise already at distance 3.
    pub(super) source: Source,
    pub(super) injection: Option<Injection>,
    /// The ticks between the link's pairs, or 0 if it is unlimited.
    pub(super) pair_ticks: f64,
    /// A copy of the model's capabilities, for the search's inner loop.
    pub(super) protocol: Capabilities,
    /// A copy of the accounting's rules, likewise.
    pub(super) space: SpaceRules,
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
        let (protocol, space) = (model.capabilities(), accounting.space_rules());
        Self { accounting, model, qubits, source, injection, pair_ticks, protocol, space }
    }

    /// The distance at which the link's pairs arrive.
    pub(super) fn first_distance(&self) -> u32 {
        if self.injection.is_some() { BARE } else { INJECTED }
    }

    /// Whether one number stands for the noise of a row, however wide, as in the `bound` model.
    #[inline]
    pub(super) fn has_scalar_noise(&self) -> bool {
        !self.protocol.needs_stabilizers
    }

    /// Whether the pairs of a row are injected, grown and distilled together, and not one at a
    /// time.
    #[inline]
    pub(super) fn moves_whole_rows(&self) -> bool {
        self.protocol.drops_grid || self.space.moves_whole_rows
    }

    /// How many of a row's `outputs` pairs move together.
    #[inline]
    pub(super) fn moving_pairs(&self, outputs: f64) -> f64 {
        if self.moves_whole_rows() { outputs } else { 1.0 }
    }
}
