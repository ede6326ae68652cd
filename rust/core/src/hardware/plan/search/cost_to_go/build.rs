//! The ways on from each distance and size, worked out backwards from the end of a plan.

use super::completions::{Way, Ways};
use super::{Place, Prospects};
use crate::hardware::accounting::INJECTED;
use crate::hardware::patches::patch_qubits;
use crate::hardware::plan::search::planner::Class;
use crate::lazy::Lazy;

impl Prospects {
    /// Works out the ways, from the largest of `distances` and the smallest error on. With a
    /// `weight`, they serve ceilings from that up to `reach`.
    pub fn price(&mut self, weight: Option<f64>, reach: f64, classes: &[Class], distances: &[u32]) {
        let (setting, sizes, count) = (self.setting, self.sizes, self.sizes.count);
        let start = setting.start().distance;

        (self.weight, self.distances) = (weight, distances.to_vec());
        self.budget = (setting.qubits * if weight.is_some() { reach } else { 1.0 }).min(f64::MAX);
        let mut ways =
            vec![
                [Ways::default(); 4];
                count * (distances.last().map_or(start, |&last| last.max(start)) as usize + 1)
            ];
        let lone = distances.first().is_none_or(|&first| first > start).then_some(&start);
        for &distance in distances.iter().rev().chain(lone) {
            let unit = Self::empty(distance);
            let here = distance as usize * count;
            let fits = |(_, class): &(usize, &Class)| {
                distances.contains(&distance)
                    && class.shape.peak * patch_qubits(distance) <= setting.qubits
            };
            let fitting = classes.iter().enumerate().filter(fits);
            let steps: Vec<_> = fitting
                .map(|(i, class)| (i, class, self.way(&setting.distilled(unit, &class.shape))))
                .collect();
            let larger = distances.iter().filter(|&&to| to > distance).map(|&to| {
                let mut growth = self.way(&setting.grown(unit, to));
                // Columns that grow one at a time take their room but once, and `admits` counts it.
                growth.qubits *= setting.unit(2.0) - 1.0;
                let injected = setting.injection.filter(|_| distance < INJECTED);
                let error = setting.growth([distance, to]).least_error();
                (
                    to as usize * count,
                    growth,
                    error + injected.map_or(0.0, |injection| injection.error),
                )
            });
            let larger: Vec<_> = larger.collect();
            let places = [
                (Place::Ready, Place::Free, 1.0),
                (Place::ReadyInPairs, Place::FreeInPairs, 1.0 / 3.0),
            ];
            for (ready, free, share) in
                places.into_iter().take(1 + usize::from(setting.is_one_number()))
            {
                for size in 0..count {
                    let (mut found, row) = (Ways::default(), &ways[here..here + count]);
                    for &(i, class, step) in &steps {
                        match (ready, class.distance) {
                            (Place::Ready, 2..) => self.add_level(
                                &mut found,
                                (distance, i, size),
                                step,
                                class.shape.k,
                                row,
                            ),
                            (Place::ReadyInPairs, 1) => {
                                self.add_pairing(&mut found, (distance, i, size), step, row)
                            }
                            _ => {}
                        }
                    }
                    ways[here + size][ready as usize] = found;
                    for &(there, growth, error) in &larger {
                        let grown = size.max(sizes.of(error * share));
                        self.join(&mut found, growth, 1.0, &ways[there + grown][ready as usize]);
                    }
                    let is_done =
                        size == 0 && share == 1.0 && distance.max(INJECTED) >= self.delivery;
                    ways[here + size][free as usize] =
                        if is_done { Self::nothing() } else { found };
                }
            }
        }
        self.shortlists = ways.iter().map(|_| Lazy::new()).collect();
        self.ways = ways;
    }

    /// `row` holds the ways at this distance. A level that leaves the size as it was is of no use,
    /// unless that is size 0, which hides what is still to do.
    #[inline]
    fn add_level(
        &self,
        into: &mut Ways,
        (distance, class, size): (u32, usize, usize),
        step: Way,
        k: f64,
        row: &[[Ways; 4]],
    ) {
        let (left, loss) = self.after(distance, class, size);
        let step = Way { factor: step.factor * loss, volume: step.volume * loss, ..step };
        if left < size {
            self.join(into, step, k, &row[left][Place::Free as usize]);
        } else if size == 0 && distance.max(INJECTED) >= self.delivery {
            self.join(into, step, k, &Self::nothing());
        }
    }

    /// A [2,1,2] level lets one part of a channel through, and at best squares the two others.
    fn add_pairing(
        &self,
        into: &mut Ways,
        (distance, class, size): (u32, usize, usize),
        step: Way,
        row: &[[Ways; 4]],
    ) {
        let (sizes, floor) = (self.sizes, self.floors[distance as usize * self.classes + class][1]);
        self.join(into, step, 1.0, &row[size.max(floor)][Place::Free as usize]);
        let least = sizes.of((2.0 * sizes.least(size).powi(2)).max(sizes.least(floor) / 3.0));
        if least < size {
            self.join(into, step, 1.0, &row[least][Place::FreeInPairs as usize]);
        }
    }

    fn nothing() -> Ways {
        let mut ways = Ways::default();
        ways.add(Way { factor: 1.0, ..Way::default() });
        ways
    }

    /// Adds `first`, which leaves `k` outputs, followed by each of `rest`.
    #[inline]
    fn join(&self, into: &mut Ways, first: Way, k: f64, rest: &Ways) {
        for rest in rest.all() {
            let way = self.joined(first, k, rest);
            if way.price <= self.budget {
                into.add(way);
            }
        }
    }
}
