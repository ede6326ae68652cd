//! A node of the search tree: a state, the choices that led to it, and the order that breaks ties.

use std::cmp::Ordering;
use std::sync::Arc;

/// Costs are ranked without this many of their 52 bits of mantissa, which leaves about 12 digits.
/// Sequences that are equal by symmetry differ only by rounding, and must tie.
const TIE_BITS: u32 = 12;
/// Bounds are loosened by this factor, so that neither rounding nor a truncated sum prunes a tie.
/// It is a safety margin, far above the 1e-12 at which costs tie.
pub const SLACK: f64 = 1.0 + 1e-7;

/// The choices that lead to a node, as a linked list from the last to the first. Siblings share it.
#[derive(Debug)]
pub struct Path {
    before: Option<Arc<Path>>,
    choice: u32,
}

/// Everything about a partial sequence that its extensions depend on.
pub trait State: Copy + Send + Sync {
    /// The objective, which is not negative. Less is better, and no further level lowers it.
    fn cost(&self) -> f64;

    /// The space in use. It breaks ties, and is the axis of a frontier.
    fn size(&self) -> u32;
}

/// A partial or complete sequence.
#[derive(Clone, Debug)]
pub struct Node<S> {
    pub state: S,
    /// The number of choices made, which is 0 at the root.
    pub levels: u32,
    /// The last choice. It is meaningless at the root.
    pub choice: u32,
    /// The `levels - 1` choices before the last.
    pub before: Option<Arc<Path>>,
}

impl<S: State> Node<S> {
    pub fn root(state: S) -> Self {
        Self { state, levels: 0, choice: 0, before: None }
    }

    /// `path` must be this node's [`Self::path`].
    #[inline]
    pub fn child(&self, path: Option<Arc<Path>>, choice: u32, state: S) -> Self {
        Self { state, levels: self.levels + 1, choice, before: path }
    }

    /// As [`Self::child`], where `path` is made for the first child and kept for the others.
    #[inline]
    pub fn child_sharing(&self, path: &mut Option<Arc<Path>>, choice: u32, state: S) -> Self {
        if path.is_none() {
            *path = self.path();
        }
        self.child(path.clone(), choice, state)
    }

    /// All of this node's choices, in the form that its children keep.
    pub fn path(&self) -> Option<Arc<Path>> {
        (self.levels > 0)
            .then(|| Arc::new(Path { before: self.before.clone(), choice: self.choice }))
    }

    /// From the first level to the last.
    pub fn choices(&self) -> Vec<u32> {
        let whole = self.path();
        let paths = std::iter::successors(whole.as_deref(), |path| path.before.as_deref());
        let mut all: Vec<u32> = paths.map(|path| path.choice).collect();
        all.reverse();
        all
    }

    /// The same sequence and state, with each choice mapped through `index`.
    pub fn renamed(&self, index: impl Fn(u32) -> u32) -> Self {
        let extend = |node: Self, choice| node.child(node.path(), index(choice), node.state);
        self.choices().into_iter().fold(Self::root(self.state), extend)
    }

    #[inline]
    fn rounded_cost(&self) -> u64 {
        // Rounding to the nearest keeps round numbers, where ties are common, off a boundary.
        (self.state.cost().to_bits() + (1 << (TIE_BITS - 1))) >> TIE_BITS
    }

    /// A total order: by cost, then size, then the number of levels, then the choices in turn.
    #[inline]
    pub fn rank(&self, other: &Self) -> Ordering {
        let key = |node: &Self| (node.rounded_cost(), node.state.size(), node.levels);
        key(self)
            .cmp(&key(other))
            .then_with(|| by_name(&self.before, &other.before))
            .then(self.choice.cmp(&other.choice))
    }
}

/// Compares two paths of one length by their first differing choice. Choices sort as names do.
fn by_name(a: &Option<Arc<Path>>, b: &Option<Arc<Path>>) -> Ordering {
    match (a, b) {
        (Some(a), Some(b)) if !Arc::ptr_eq(a, b) => {
            by_name(&a.before, &b.before).then(a.choice.cmp(&b.choice))
        }
        _ => Ordering::Equal,
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// A state that is only a cost and a size.
    #[derive(Clone, Copy, Debug)]
    pub struct Costed(pub f64, pub u32);

    impl State for Costed {
        fn cost(&self) -> f64 {
            self.0
        }

        fn size(&self) -> u32 {
            self.1
        }
    }

    #[test]
    fn costs_that_differ_by_rounding_tie_and_then_size_and_choices_decide() {
        let root = Node::root(Costed(1.0, 1));
        let child = |choice, cost, size| root.child(root.path(), choice, Costed(cost, size));
        assert!(child(9, 3.0, 9).rank(&child(0, 3.000_001, 1)).is_lt());
        assert!(child(9, 3.0 + 1e-15, 4).rank(&child(0, 3.0, 5)).is_lt());
        assert!(child(0, 3.0 + 1e-15, 4).rank(&child(1, 3.0, 4)).is_lt());
    }
}
