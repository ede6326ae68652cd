//! Dominance queries: is any stored point no larger than a given point in every coordinate?
//!
//! The points are held in k-d trees whose nodes know the least corner of their bounding box. A
//! subtree is skipped if its corner does not dominate the query. The trees are static, so new
//! points make a new tree, and trees of like size are merged (the logarithmic method of Bentley and
//! Saxe).

use std::cell::Cell;

type Point<const D: usize> = [i32; D];

/// The most points in a leaf, which is scanned. Empirical, and it affects only the time.
const LEAF: usize = 16;
/// How many recent dominating points a [`Lookup`] tries first. Empirical, likewise.
const RECENT: usize = 4;

#[inline(always)]
fn dominates<const D: usize>(a: &Point<D>, b: &Point<D>) -> bool {
    (0..D).fold(true, |all, i| all & (a[i] <= b[i]))
}

/// A balanced k-d tree. Each node gives the first half of its points to its left child.
#[derive(Debug)]
struct Tree<const D: usize> {
    points: Vec<Point<D>>,
    /// The least value of each coordinate under each node, in preorder.
    corners: Vec<Point<D>>,
}

impl<const D: usize> Tree<D> {
    fn new(mut points: Vec<Point<D>>) -> Self {
        let varies = |axis: &usize| points.iter().any(|point| point[*axis] != points[0][*axis]);
        let mut axes: Vec<usize> = (0..D).filter(varies).collect();
        axes.extend(axes.is_empty().then_some(0));
        let mut corners =
            vec![[i32::MAX; D]; 2 * points.len().div_ceil(LEAF).next_power_of_two() - 1];
        Self::split(&mut points, &mut corners, &axes, 0);
        Self { points, corners }
    }

    /// Orders `points` about their median along the axis for this `depth`, and fills in `corners`.
    fn split(points: &mut [Point<D>], corners: &mut [Point<D>], axes: &[usize], depth: usize) {
        let least = |a: Point<D>, b: &Point<D>| std::array::from_fn(|i| a[i].min(b[i]));
        let (own, below) = corners.split_at_mut(1);
        if points.len() <= LEAF {
            own[0] = points.iter().fold(own[0], least);
            return;
        }
        let (axis, half) = (axes[depth % axes.len()], points.len() / 2);
        points.select_nth_unstable_by_key(half, |point| point[axis]);
        let ((low, high), (left, right)) =
            (points.split_at_mut(half), below.split_at_mut(below.len() / 2));
        let child = |points: &mut [Point<D>], corners: &mut [Point<D>]| {
            Self::split(points, corners, axes, depth + 1)
        };
        if half > 1024 {
            rayon::join(|| child(low, left), || child(high, right));
        } else {
            child(low, left);
            child(high, right);
        }
        own[0] = least(left[0], &right[0]);
    }

    /// A point of this subtree that dominates `point`.
    fn find<'a>(
        points: &'a [Point<D>],
        corners: &[Point<D>],
        point: &Point<D>,
    ) -> Option<&'a Point<D>> {
        if !dominates(&corners[0], point) {
            return None;
        }
        if points.len() <= LEAF {
            return points.iter().find(|own| dominates(own, point));
        }
        let ((low, high), (left, right)) =
            (points.split_at(points.len() / 2), corners[1..].split_at(corners.len() / 2));
        Self::find(low, left, point).or_else(|| Self::find(high, right, point))
    }
}

/// A growing set of points. Each tree has over four times the points of the next, so there are few.
#[derive(Debug, Default)]
pub struct Front<const D: usize> {
    trees: Vec<Tree<D>>,
}

impl<const D: usize> Front<D> {
    pub fn extend(&mut self, mut points: Vec<Point<D>>) {
        if points.is_empty() {
            return;
        }
        while let Some(tree) = self.trees.pop_if(|tree| tree.points.len() <= 4 * points.len()) {
            points.extend(tree.points);
        }
        self.trees.push(Tree::new(points));
    }

    pub fn absorb(&mut self, other: Self) {
        self.extend(other.trees.into_iter().flat_map(|tree| tree.points).collect());
    }
}

/// A series of queries on some fronts. Successive queries are much alike, so it first tries the
/// points that dominated the last few.
pub struct Lookup<'a, const D: usize> {
    fronts: &'a [&'a Front<D>],
    recent: [Cell<Option<&'a Point<D>>>; RECENT],
    /// The slot of `recent` that is overwritten next.
    oldest: Cell<usize>,
}

impl<'a, const D: usize> Lookup<'a, D> {
    pub fn new(fronts: &'a [&'a Front<D>]) -> Self {
        Self { fronts, recent: Default::default(), oldest: Cell::new(0) }
    }

    /// Whether a stored point is no larger than `point` in every coordinate.
    #[inline]
    pub fn dominates(&self, point: &Point<D>) -> bool {
        if self.recent.iter().filter_map(Cell::get).any(|own| dominates(own, point)) {
            return true;
        }
        let mut trees = self.fronts.iter().flat_map(|front| &front.trees);
        let found = trees.find_map(|tree| Tree::find(&tree.points, &tree.corners, point));
        if found.is_some() {
            self.recent[self.oldest.replace((self.oldest.get() + 1) % RECENT)].set(found);
        }
        found.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn front_answers_as_a_scan_does() {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
        let mut random = || -> Point<8> { std::array::from_fn(|_| rng.random_range(0..20)) };
        let (mut front, mut all, mut covered) = (Front::default(), Vec::new(), 0);
        for size in [1, 300, 17, 33, 2, 90] {
            let points: Vec<Point<8>> = (0..size).map(|_| random()).collect();
            all.extend(&points);
            front.extend(points);
            let fronts = [&front];
            let lookup = Lookup::new(&fronts);
            for point in (0..300).map(|_| random()) {
                let expected =
                    all.iter().any(|own: &Point<8>| own.iter().zip(&point).all(|(a, b)| a <= b));
                assert_eq!(lookup.dominates(&point), expected);
                covered += usize::from(expected);
            }
        }
        assert!((200..1600).contains(&covered));
    }
}
