//! The least that the rest of a plan can cost, from each distance and each size of error.
//!
//! Errors are rounded down at every step, so with the distance bound these are true lower bounds.
//! In the exact models a code's error is a hopeful guess from its parameters.

mod bins;
mod build;
mod completions;

use crate::hardware::plan::resources::{Ledger, Setting};
use crate::hardware::plan::search::planner::Class;

use crate::algebra::binomial::{choose_float, power};
use crate::hardware::patches::patch_qubits;
use crate::lazy::Lazy;
use crate::models::bound::heavy_odds;
use crate::search::engine::SLACK;
use bins::Sizes;
use completions::{Way, Ways};

/// An exact model is taken to leave at least this share of what a random code would.
const HOPE: f64 = 0.05;
const TWIRLED_HOPE: f64 = 1e-4;
/// Where a state stands among the stages.
#[derive(Clone, Copy)]
enum Place {
    /// About to run a level that makes its error a size smaller.
    Ready,
    /// After a level, and free to grow or to end.
    Free,
    /// As those two, with a [2,1,2] level next. The error is then the least of a channel's three.
    ReadyInPairs,
    FreeInPairs,
}

pub struct Prospects {
    setting: Setting,
    delivery: u32,
    /// Whether the cost is a time, and not the overhead.
    is_timed: bool,
    sizes: Sizes,
    /// By class and size: the size after a level, and the factor that its failures cost.
    levels: Vec<(usize, f64)>,
    /// By distance and class: the size of the doses before a level, and of the least that it leaves.
    floors: Vec<[usize; 2]>,
    classes: usize,
    /// The ticks that a qubit is priced at. With none, a way's qubits are those that must fit.
    weight: Option<f64>,
    /// No way with a higher price is kept.
    budget: f64,
    distances: Vec<u32>,
    shortlists: Vec<Lazy<Vec<(usize, Way)>>>,
    /// By distance and size, and then by [`Place`].
    ways: Vec<[Ways; 4]>,
}

impl Prospects {
    pub fn new(
        setting: Setting,
        target: f64,
        delivery: u32,
        is_timed: bool,
        classes: &[Class],
        largest: u32,
    ) -> Self {
        let (sizes, is_own) = (Sizes::new(target), setting.accounting.runs_circuits());
        let mut levels = Vec::with_capacity(classes.len() * sizes.count);
        for Class { shape, distance, .. } in classes {
            let (n, checks) = (shape.n as usize, shape.n - shape.k);
            let hope = if setting.protocol.twirls_rows { TWIRLED_HOPE } else { HOPE };
            let share = hope * choose_float(n, *distance) * (-checks).exp2();
            levels.extend((0..sizes.count).map(|size| sizes.least(size)).map(|error| {
                let clean = power(1.0 - error, n);
                if setting.is_one_number() {
                    let left = heavy_odds(n, *distance, error / (1.0 - error));
                    return (sizes.of(left / SLACK), 1.0 / clean);
                }
                let left = share * power(error, *distance);
                let is_met = is_own && left < target * shape.k;
                let kept = if shape.segments.len() > 1 { clean.sqrt() } else { clean };
                (
                    if is_met { 0 } else { sizes.of(left) },
                    1.0 / (kept + (-checks).exp2() * (1.0 - kept)),
                )
            }));
        }
        let mut floors = Vec::new();
        for distance in 0..=largest {
            let (dose, ticks) = (setting.dose(distance), setting.accounting.layer_ticks(distance));
            floors.extend(classes.iter().map(|Class { shape, .. }| {
                let doses = match is_own {
                    true => [2.0 * setting.pair_ticks * shape.waiting, ticks],
                    false if shape.n == 2.0 => [0.0, shape.layers],
                    false => [shape.layers, 0.0],
                };
                doses.map(|count| sizes.of(dose.times(count).least_error()))
            }));
        }
        let (classes, ways) = (classes.len(), Vec::new());
        Self {
            setting,
            delivery,
            is_timed,
            sizes,
            levels,
            floors,
            classes,
            weight: None,
            budget: 0.0,
            shortlists: Vec::new(),
            distances: Vec::new(),
            ways,
        }
    }

    /// What has taken an empty ledger to `after`.
    fn way(&self, after: &Ledger) -> Way {
        let qubits = if self.weight.is_some() { after.idle } else { after.least };
        Way { factor: after.overhead, volume: after.volume, qubits, price: 0.0 }
    }

    /// Whether a ledger's outputs multiply the volume that it goes on to take.
    #[inline]
    fn spread(&self, outputs: f64) -> f64 {
        if self.setting.accounting.runs_circuits() { 1.0 } else { outputs }
    }

    #[inline]
    fn joined(&self, first: Way, k: f64, rest: &Way) -> Way {
        let volume = first.volume * rest.factor + self.spread(k) * rest.volume;
        let qubits = first.qubits + k * rest.qubits;
        let price = match self.weight {
            None => qubits,
            Some(weight) => volume + weight * qubits,
        };
        Way { factor: first.factor * rest.factor, volume, qubits, price }
    }

    /// A ledger with one output that has spent nothing.
    fn empty(distance: u32) -> Ledger {
        Ledger {
            distance,
            outputs: 1.0,
            overhead: 1.0,
            volume: 0.0,
            serial: 0.0,
            idle: 0.0,
            least: 0.0,
        }
    }

    /// Whether the ways are worked out, and close enough for this ceiling. None stands for any.
    pub fn serves(&self, ceiling: Option<f64>, distances: &[u32]) -> bool {
        let is_close = match (self.weight, ceiling) {
            (Some(weight), Some(ceiling)) => {
                weight <= ceiling && ceiling * self.setting.qubits <= self.budget && weight > 0.0
            }
            (weight, ceiling) => weight == ceiling,
        };
        is_close && self.distances == distances && !self.ways.is_empty()
    }

    /// The classes that have some way on from this distance and size, each with the least factor and
    /// the least price of those ways. A [2,1,2] level on one number is always among them.
    #[inline]
    pub fn shortlist(&self, distance: u32, size: usize, classes: &[Class]) -> &[(usize, Way)] {
        let here = distance as usize * self.sizes.count;
        self.shortlists[here + size].get(|| {
            let best = |(i, class): (usize, &Class)| {
                if class.distance == 1 {
                    return Some((i, Way::default()));
                }
                let (left, loss) = self.after(distance, i, size);
                let step = self
                    .way(&self.setting.distilled(Self::empty(distance), &class.shape).scaled(loss));
                let ways = self.ways[here + left][Place::Free as usize].all().iter();
                let ways = ways.map(|rest| self.joined(step, class.shape.k, rest));
                let least = |a: Way, b: Way| Way {
                    factor: a.factor.min(b.factor),
                    price: a.price.min(b.price),
                    ..a
                };
                Some((i, ways.filter(|way| way.price <= self.budget).reduce(least)?))
            };
            let mut all: Vec<_> = classes.iter().enumerate().filter_map(best).collect();
            all.sort_by(|a, b| a.1.factor.total_cmp(&b.1.factor));
            all
        })
    }

    /// For the ways of [`Self::shortlist`]: the largest factor that `ledger` can afford within
    /// `ceiling`, and whether it can afford a way.
    #[inline]
    pub fn means(&self, ledger: &Ledger, ceiling: f64) -> (f64, impl Fn(&Way) -> bool + use<>) {
        let (qubits, spent) = self.funds(ledger);
        let (volume, scale, most) = match self.weight {
            None => (0.0, ledger.outputs, qubits - ledger.least),
            Some(weight) => (
                ledger.volume,
                self.spread(ledger.outputs),
                ceiling.max(weight) * (qubits - ledger.idle),
            ),
        };
        (ceiling / spent, move |way: &Way| volume * way.factor + scale * way.price <= most)
    }

    /// The qubits less those of growth that no way counts, and the cost that the link alone sets.
    #[inline]
    fn funds(&self, ledger: &Ledger) -> (f64, f64) {
        let setting = &self.setting;
        let to_grow = (patch_qubits(self.delivery) - patch_qubits(ledger.distance)).max(0.0);
        let spent = ledger.overhead * if self.is_timed { setting.pair_ticks } else { 1.0 };
        (setting.qubits - to_grow * (2.0 - setting.unit(2.0)), spent)
    }

    #[inline]
    pub fn size(&self, error: f64) -> usize {
        self.sizes.of(error)
    }

    /// The least size of error after a level of this class, and the least that its failures cost.
    #[inline]
    pub fn after(&self, distance: u32, class: usize, size: usize) -> (usize, f64) {
        let [before, floor] = self.floors[distance as usize * self.classes + class];
        let (left, loss) = self.levels[class * self.sizes.count + size.max(before)];
        (left.max(floor), loss)
    }

    /// Whether some way on from `ledger` might stay within `ceiling`. With `in_pairs`, it starts with
    /// a [2,1,2] level, and `size` is that of the least part of a channel.
    #[inline]
    pub fn admits(&self, ledger: &Ledger, in_pairs: bool, size: usize, ceiling: f64) -> bool {
        let place = if in_pairs { Place::FreeInPairs } else { Place::Free };
        let ((qubits, spent), outputs) = (self.funds(ledger), ledger.outputs);
        let ways = &self.ways[ledger.distance as usize * self.sizes.count + size][place as usize];
        let fits = |way: &Way| match self.weight {
            None => outputs * way.qubits <= qubits - ledger.least,
            // A period within the ceiling is a volume within the ceiling times the qubits not idle.
            Some(weight) => {
                ledger.volume * way.factor
                    + self.spread(outputs) * way.volume
                    + weight * outputs * way.qubits
                    <= ceiling.max(weight) * (qubits - ledger.idle)
            }
        };
        ways.all().iter().any(|way| spent * way.factor <= ceiling && fits(way))
    }
}
