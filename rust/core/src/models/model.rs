//! The interface that every model implements: a state that describes a row's noise, and a step that
//! takes it through one level.

use super::outcome::{Detail, Outcome};
use super::stage::Stage;
use crate::Result;
use crate::codes::require_stabilizers;
use crate::control::Control;
use crate::noise::Channel;

/// The advice for whatever only a model that [`Capabilities::needs_stabilizers`] can take.
pub(super) const USE_STABILIZERS: &str = "use the pauli, joint or twirled model";

/// What a model's protocol does and needs. Ask these, never the model's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capabilities {
    /// A failed check drops the whole grid, which is then one block. Otherwise it drops its column.
    pub drops_grid: bool,
    /// Each row of several pairs passes through a random Clifford first.
    pub twirls_rows: bool,
    /// It reads a code's stabilizers, and not only n, k and d. So it knows the code's circuit, and
    /// takes noisy operations, unequal inputs and the streamed schedule.
    pub needs_stabilizers: bool,
}

/// A description of the noise on a row, and of what one level does to it.
pub trait Model: Sync {
    /// What the model knows about the error on one row.
    type State: Clone + Send + Sync;
    const CAPABILITIES: Capabilities;

    /// The state of one pair with this channel.
    fn start(&self, channel: Channel) -> Self::State;

    /// Refuses a sequence that the model cannot describe, whatever the noise.
    fn admit(&self, sequence: &[Stage]) -> Result<()> {
        sequence.iter().try_for_each(|stage| {
            require_stabilizers(stage.code())?;
            if stage.operations().is_perfect() { Ok(()) } else { stage.noisy().admit() }
        })
    }

    /// The state of an accepted output row of `stage`, and the figures of that level. Every input
    /// row is in `state`, independently.
    fn step(
        &self,
        state: &Self::State,
        stage: &Stage,
        request: Request,
    ) -> Result<(Self::State, Outcome)>;

    /// Whether [`Self::step`] is exactly the `pauli` model's step with perfect operations, which
    /// [`super::batch`] can run on vectors.
    fn is_one_column(&self, _width: u64, _stage: &Stage) -> bool {
        false
    }

    /// Whether rows this wide take so much memory that channels must be evaluated one at a time.
    fn is_heavy(&self, _widest: u64) -> bool {
        false
    }
}

/// What a step needs to know besides its state and its stage.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The number of pairs in an input row, K.
    pub width: u64,
    /// Which figures are wanted.
    pub detail: Detail,
    /// Whether the state is known to be exact, and not an upper bound.
    pub is_exact: bool,
    /// At the first level, each pair's own channel in place of the state. Empty if they are alike.
    pub inputs: &'a [Channel],
    /// Lets the caller stop long work.
    pub control: &'a Control,
}
