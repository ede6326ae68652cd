//! The interface between the engine and an objective: states, moves, bounds and dominance.

use super::incumbents::Incumbents;
use super::node::{Node, State};
use crate::control::Control;

/// A search space: its states, their children, and their order of dominance in `D` coordinates.
///
/// ```
/// use qedd_core::{control::Control, search::engine::*};
///
/// /// The cheapest way to reach 10 in steps of 1, 3 and 4, which cost 1, 2 and 3.
/// struct Walk(Control);
/// #[derive(Clone, Copy)]
/// struct Place(u32, f64);
///
/// impl State for Place {
///     fn cost(&self) -> f64 { self.1 }
///     fn size(&self) -> u32 { self.0 }
/// }
///
/// impl Problem<2> for Walk {
///     type State = Place;
///     const DOMINANCE_IS_PROVED: bool = true;
///     const ROUNDED: [bool; 2] = [false, true];
///     const BUILDS_TABLES: bool = false;
///
///     fn control(&self) -> &Control { &self.0 }
///     fn moves(&self, _: &Place) -> &[u32] { &[1, 3, 4] }
///     fn position(&self, place: &Place, _: Resolution) -> Option<[i32; 2]> {
///         Some([-(place.0 as i32), magnitude(place.1)])
///     }
///     fn can_win(&self, place: &Place, best: &Incumbents<Place>) -> bool {
///         place.1 <= best.ceiling(place.0)
///     }
///     fn expand(
///         &self, node: &Node<Place>, moves: &[u32], _: &Incumbents<Place>,
///         keep: &impl Fn(&Place) -> bool, out: &mut Expansion<Place>,
///     ) {
///         for &step in moves {
///             let place = Place(node.state.0 + step, node.state.1 + f64::from(step.max(2) - 1));
///             let child = node.child(node.path(), step, place);
///     if place.0 >= 10 { out.found.offer(child) } else if keep(&place) { out.children.push(child) }
///         }
///     }
/// }
///
/// let (root, mut best) = (Node::root(Place(0, 0.0)), Incumbents::new(false));
/// assert!(Pareto::fine(&Walk(Control::default())).run(&[root], &mut best, &mut Effort::default()));
/// assert_eq!(best.answers[0].choices(), [3, 3, 4]);
/// ```
pub trait Problem<const D: usize>: Sync {
    type State: State;

    /// Whether a state that is no larger in any coordinate provably does as well from then on.
    const DOMINANCE_IS_PROVED: bool;
    /// The coordinates that [`magnitude`] has rounded down from a real number.
    const ROUNDED: [bool; D];
    /// Whether a move may have to build a table, so that threads should share even a few moves.
    const BUILDS_TABLES: bool;
    /// If it may, a thread takes about this many moves at a time.
    const MOVES_IN_A_TASK: usize = 256;
    /// A level with more states than this is quantised more coarsely. It is a cap on the time.
    const MOST_STATES: usize = 40_000;

    fn control(&self) -> &Control;

    fn must_stop(&self) -> bool {
        self.control().check().is_err()
    }

    /// What [`Self::expand`] is to try. The engine may hand it any part of this list.
    fn moves(&self, state: &Self::State) -> &[u32];

    /// The coordinates for dominance. Less is better in each, and the last is the [`magnitude`] of
    /// the cost. A state with no position is never compared.
    fn position(&self, state: &Self::State, resolution: Resolution) -> Option<[i32; D]>;

    /// False if no sequence through `state` can improve `best`. A proof needs this to be
    /// admissible.
    fn can_win(&self, state: &Self::State, best: &Incumbents<Self::State>) -> bool;

    /// Tries `moves` from `node`. Adds to `out` each answer, and each child that can be extended
    /// and that `keep` accepts.
    fn expand(
        &self,
        node: &Node<Self::State>,
        moves: &[u32],
        best: &Incumbents<Self::State>,
        keep: &impl Fn(&Self::State) -> bool,
        out: &mut Expansion<Self::State>,
    );
}

/// How finely the coordinates of states are quantised.
#[derive(Clone, Copy, Debug)]
pub struct Resolution {
    /// The number of low bits to drop from a [`magnitude`]. With b of 20 or more, values are told
    /// apart to a factor of 2^(2^(b - 20)): 2 at 20, 16 at 22 and 256 at 23.
    pub dropped_bits: u32,
    /// Whether each size has a best of its own.
    pub per_size: bool,
}

/// A quantised logarithm of `value`, about 2^20 (1023 + log2 value): the exponent and the first 20
/// bits of the mantissa. It never falls as `value` rises. `value` must not be negative or NaN.
#[inline]
pub fn magnitude(value: f64) -> i32 {
    (value.to_bits() >> 32) as i32
}

/// What the expansion of some nodes gave.
pub struct Expansion<S> {
    /// The states to extend at the next level.
    pub children: Vec<Node<S>>,
    /// The answers and misses of these expansions alone.
    pub found: Incumbents<S>,
    /// Moves evaluated.
    pub steps: u64,
}

impl<S: State> Expansion<S> {
    pub fn new(best: &Incumbents<S>) -> Self {
        Self { children: Vec::new(), found: Incumbents::new(best.per_size), steps: 0 }
    }
}

/// The work of a search, in counts that depend on neither the machine nor the number of threads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// States expanded.
    pub nodes: u64,
    /// Moves evaluated.
    pub steps: u64,
}
