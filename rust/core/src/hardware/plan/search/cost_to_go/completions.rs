//! A small Pareto front of lower bounds on the rest of a plan, in two coordinates: factor and
//! price.
//!
//! When it would grow too large, two neighbours are replaced by one point with the lesser factor
//! and the lesser price. That point dominates both, so the front stays a lower bound.

/// The most points in a front. Empirical: more give a tighter bound, but take longer to join.
const MOST_POINTS: usize = 6;

/// What some stages cost, when they start from a row of one pair.
#[derive(Clone, Copy, Debug, Default)]
pub struct Completion {
    /// The factor by which they multiply the overhead, and the volume before them.
    pub factor: f64,
    /// Their own volume, for each pair that they deliver.
    pub volume: f64,
    /// The qubits that they add: those reserved if the table has a period, and else the least
    /// needed.
    pub qubits: f64,
    /// `volume + period * qubits`, or with no period just `qubits`. It is 0 for a stage that is not
    /// yet joined to the rest.
    pub price: f64,
}

impl Completion {
    /// With failures that spend `loss` times as many pairs.
    #[inline]
    pub fn scaled(self, loss: f64) -> Self {
        Self { factor: self.factor * loss, volume: self.volume * loss, ..self }
    }
}

/// The first `count` of `points` have strictly rising factors and strictly falling prices. The
/// default is empty, which means that no plan can be completed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Completions {
    points: [Completion; MOST_POINTS + 1],
    count: usize,
}

impl Completions {
    /// The one completion that has no stage.
    pub fn finished() -> Self {
        let mut front = Self::default();
        front.add(Completion { factor: 1.0, ..Completion::default() });
        front
    }

    #[inline]
    pub fn as_slice(&self) -> &[Completion] {
        &self.points[..self.count]
    }

    /// Adds `new` unless it is dominated, and drops the points that it dominates.
    #[inline]
    pub fn add(&mut self, new: Completion) {
        let dominates = |a: &Completion, b: &Completion| a.factor <= b.factor && a.price <= b.price;
        if self.as_slice().iter().any(|own| dominates(own, &new)) {
            return;
        }
        let place = self.as_slice().iter().take_while(|own| own.factor < new.factor).count();
        let dropped =
            self.as_slice()[place..].iter().take_while(|own| dominates(&new, own)).count();
        self.points.copy_within(place + dropped..self.count, place + 1);
        self.points[place] = new;
        self.count = self.count + 1 - dropped;
        if self.count > MOST_POINTS {
            // The merge that gives away the least area, in relative terms. Areas are not negative,
            // so their bits sort as they do.
            let area = |&i: &usize| {
                let (a, b) = (self.points[i], self.points[i + 1]);
                ((1.0 - a.factor / b.factor) * (1.0 - b.price / a.price)).to_bits()
            };
            let i = (0..MOST_POINTS).min_by_key(area).unwrap_or(0);
            self.points[i + 1].factor = self.points[i].factor;
            self.points.copy_within(i + 1.., i);
            self.count -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_front_still_bounds_every_point_that_was_added() {
        // These 20 points lie on a hyperbola, in a shuffled order, so none dominates another.
        let points = (0..20).map(|i| f64::from(i * 7 % 20 + 1)).map(|x| (x, 100.0 / x));
        let mut front = Completions::default();
        points.clone().for_each(|(factor, price)| {
            front.add(Completion { factor, price, ..Default::default() })
        });
        assert_eq!(front.as_slice().len(), MOST_POINTS);
        assert!(front.as_slice().is_sorted_by(|a, b| a.factor < b.factor && a.price > b.price));
        for (factor, price) in points {
            assert!(front.as_slice().iter().any(|own| own.factor <= factor && own.price <= price));
        }
    }
}
