//! The classes of codes that the cost to go allows as a partial plan's next level.

/// A set of classes, with a bit for each.
#[derive(Clone)]
pub struct ClassSet(Vec<u64>);

impl ClassSet {
    pub fn empty(classes: usize) -> Self {
        Self(vec![0; classes.div_ceil(64)])
    }

    /// Adds every class, and perhaps some bits past the last.
    pub fn fill(&mut self) {
        self.0.fill(u64::MAX);
    }

    pub fn insert(&mut self, class: usize) {
        self.0[class / 64] |= 1 << (class % 64);
    }

    #[inline]
    pub fn combine(&mut self, other: &Self, operation: impl Fn(u64, u64) -> u64) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, &other)| *own = operation(*own, other));
    }
}

/// The parts that a level may play in a plan.
#[derive(Clone, Copy)]
pub struct Roles {
    /// Whether another level may follow it.
    pub may_continue: bool,
    /// Whether it may be the last.
    pub may_end: bool,
}

impl Roles {
    pub const ANY: Self = Self { may_continue: true, may_end: true };
}

/// The classes whose level may come next.
pub struct NextLevels {
    /// As a level that another follows.
    pub(super) inner: ClassSet,
    /// As the last.
    pub(super) last: ClassSet,
}

impl NextLevels {
    /// Each class, by its index.
    #[inline]
    pub fn classes(&self) -> impl Iterator<Item = (usize, Roles)> {
        self.inner.0.iter().zip(&self.last.0).enumerate().flat_map(|(word, (&inner, &last))| {
            let mut left = inner | last;
            std::iter::from_fn(move || {
                let bit = (left != 0).then(|| left.trailing_zeros() as usize)?;
                left &= left - 1;
                Some((
                    64 * word + bit,
                    Roles { may_continue: inner >> bit & 1 == 1, may_end: last >> bit & 1 == 1 },
                ))
            })
        })
    }
}
