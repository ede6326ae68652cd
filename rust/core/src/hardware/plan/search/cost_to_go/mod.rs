//! The cost to go by error: lower bounds on what the rest of a plan costs, from each distance and
//! error. The `pauli` model has a tighter table, in `by_channel`.
//!
//! Errors are sorted into bins (`bins`). For each distance and bin, a dynamic programme (`build`)
//! finds the Pareto front of *completions*: series of growths and levels that could bring that
//! error to the target. A completion multiplies the overhead by `factor`, and adds a `volume` and
//! some `qubits`. A partial plan can stay within a ceiling C only if some completion passes two
//! tests.
//!
//! The first is that `factor` times the cost so far is at most C. That cost is the overhead, or the
//! link's time for it, with the time of the stages too if they run one at a time.
//! The second is on the space, and depends on what the table was
//! [prepared](PlanCostToGo::prepare) for:
//!
//! - With no period, the completion must fit: `least_qubits + K * qubits <= Q`.
//! - With a period T <= C, a steady flow must be quick enough: `total volume <= C (Q - total
//!   reserved qubits)`. Moving the completion's qubits to the left, at T ticks each, only weakens
//!   that. Its volume and qubits then make one *price*, `volume + T * qubits`.
//!
//! Errors are rounded down at every step, so in the `bound` model the table is admissible. In the
//! other models it is a heuristic, since a code's output error is guessed from its n, k and d.

mod bins;
mod build;
mod completions;

use super::planner::CodeClass;
use crate::algebra::binomial::{choose_float, power};
use crate::hardware::patches::patch_qubits;
use crate::hardware::plan::{ResourceTotals, Setting};
use crate::lazy::Lazy;
use crate::models::RowNoise;
use crate::models::bound::heavy_odds;
use crate::search::engine::SLACK;
use bins::ErrorBins;
use completions::{Completion, Completions};

/// A level is taken to leave at least this share of the error C(n, d) 2^-checks p^d that a random
/// code would. It is a heuristic, with an empirical value.
const BEST_CODE_SHARE: f64 = 0.1;
/// The same in the `twirled` model. Empirical.
const BEST_TWIRLED_SHARE: f64 = 1e-4;

/// What a completion starts with. The table has a part for each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NextCode {
    /// A code that is judged by the whole error.
    General,
    /// With scalar noise, a `[2,1,2]` code. It is judged by the least component of the channel,
    /// which it lets through.
    TwoToOne,
}

/// The completions from one distance and bin.
#[derive(Clone, Copy, Default)]
struct Cell {
    /// Those that start with a level at this distance.
    level_first: Completions,
    /// Those, and the ones that grow first, or the empty one if the plan may end here.
    all: Completions,
}

/// The table for one search. It must be [prepared](Self::prepare) before it is read.
pub struct PlanCostToGo<'a> {
    setting: &'a Setting,
    classes: &'a [CodeClass],
    target: f64,
    /// The least distance at which a plan may end.
    delivery: u32,
    /// The largest that a level may have.
    largest: u32,
    bins: ErrorBins,
    /// By class and then by input bin: the least output bin, and the least factor that failures
    /// cost.
    levels: Vec<(usize, f64)>,
    /// By distance and then by class: the bins of the least noise that is added before a level, and
    /// after it.
    noise_floors: Vec<[usize; 2]>,
    /// The period T that the fields below were built for, if any.
    period: Option<f64>,
    /// No completion with a higher price is kept.
    most_price: f64,
    /// The distances that levels may have.
    distances: Vec<u32>,
    /// At [`Self::index`], and then by [`NextCode`].
    cells: Vec<[Cell; 2]>,
    /// At [`Self::index`]: each class that starts some completion, with the least factor and the
    /// least price of those, by rising factor.
    first_classes: Vec<Lazy<Vec<(usize, Completion)>>>,
}

/// The weights of the logarithms of a channel's components, largest first, in how hard it is to
/// distil.
///
/// A `[2,1,2]` level takes the components (a, b, c) to about (c, a^2, a b). On their logarithms that
/// is a linear map, whose largest eigenvalue is 1.52, the root of x^3 = x + 2. These weights are its
/// left eigenvector. So each such level multiplies the weighted sum by 1.52 whatever the bias, where
/// by the total error some levels would square it and others do nothing.
pub const COMPONENT_WEIGHTS: [f64; 3] = [0.478, 0.207, 0.315];

/// The depolarizing error that is as hard to distil as a channel with these components, largest
/// first.
fn effective_error(components: [f64; 3]) -> f64 {
    3.0 * (0..3).map(|i| COMPONENT_WEIGHTS[i] * components[i].ln()).sum::<f64>().exp()
}

/// The least error that a level of this class is taken to leave, and the least factor that its
/// failures cost, for inputs with this `error`.
fn optimistic_level(setting: &Setting, class: &CodeClass, error: f64, target: f64) -> (f64, f64) {
    let CodeClass { profile, distance, .. } = class;
    let n = profile.n as usize;
    let clean = power(1.0 - error, n);
    if setting.has_scalar_noise() {
        return (heavy_odds(n, *distance, error / (1.0 - error)) / SLACK, 1.0 / clean);
    }
    let passing = (profile.k - profile.n).exp2();
    let share = if setting.capabilities.twirls_rows { BEST_TWIRLED_SHARE } else { BEST_CODE_SHARE };
    let mut left = share * choose_float(n, *distance) * passing * power(error, *distance);
    // A code of distance 1 lets the least component through, and suppresses the other two.
    if class.passing > 0.0 && !setting.capabilities.twirls_rows {
        let (third, d) = (error / 3.0, *distance as f64);
        let detected = power(third, *distance);
        left = effective_error([class.passing * third, detected, d * detected]);
    }
    let meets_target = !setting.accounting.targets_all_outputs() && left < target * profile.k;
    // A streamed attempt that fails is taken to spend only half of its rows.
    let kept = if profile.segments.len() > 1 { clean.sqrt() } else { clean };
    (if meets_target { 0.0 } else { left }, 1.0 / (kept + passing * (1.0 - kept)))
}

impl<'a> PlanCostToGo<'a> {
    /// For levels at distances up to `largest`. It does no work until it is prepared.
    pub fn new(
        setting: &'a Setting,
        classes: &'a [CodeClass],
        target: f64,
        delivery: u32,
        largest: u32,
    ) -> Self {
        let (levels, noise_floors, period, most_price, distances, cells, first_classes) =
            Default::default();
        Self {
            setting,
            classes,
            target,
            delivery,
            largest,
            bins: ErrorBins::new(target),
            levels,
            noise_floors,
            period,
            most_price,
            distances,
            cells,
            first_classes,
        }
    }

    /// Fills in `levels` and `noise_floors`, which do not depend on the period.
    fn tabulate_levels(&mut self) {
        let Self { setting, classes, target, bins, .. } = *self;
        for class in classes {
            self.levels.extend((0..bins.count).map(|bin| {
                let (left, loss) = optimistic_level(setting, class, bins.least(bin), target);
                (bins.of(left), loss)
            }));
        }
        for distance in 0..=self.largest {
            let unit = setting.patch_noise(distance);
            self.noise_floors.extend(classes.iter().map(|class| {
                let least =
                    setting.accounting.least_exposure(&class.profile, distance, setting.pair_ticks);
                [least.before, least.after]
                    .map(|exposure| bins.of(unit.times(exposure).least_error()))
            }));
        }
    }

    #[inline]
    fn index(&self, distance: u32, bin: usize) -> usize {
        distance as usize * self.bins.count + bin
    }

    /// The bin under which rows of `width` pairs with this noise are looked up.
    #[inline]
    pub fn bin_of(&self, noise: &RowNoise, width: f64, next: NextCode) -> usize {
        self.bins.of(match (next, *noise) {
            (NextCode::TwoToOne, RowNoise::Pairs(channel)) => channel.largest_first()[2],
            (NextCode::TwoToOne, RowNoise::Block(error)) => error / 3.0,
            _ if self.setting.has_scalar_noise() => noise.error(),
            (_, RowNoise::Block(error)) => error / width,
            // A code that is tailored to the bias can do better than the effective error says. As a
            // heuristic, it does as well as on an unbiased channel near the second component.
            (_, RowNoise::Pairs(channel)) => {
                let [first, second, third] = channel.largest_first();
                let for_tailored_code = 2.0 * ((first * second).sqrt() * second).sqrt();
                effective_error([first, second, third]).min(for_tailored_code)
            }
        })
    }

    /// The least bin after a level of this class, and the least factor that its failures cost.
    #[inline]
    pub fn after_level(&self, distance: u32, class: usize, bin: usize) -> (usize, f64) {
        let [before, after] = self.noise_floors[distance as usize * self.classes.len() + class];
        let (left, loss) = self.levels[class * self.bins.count + bin.max(before)];
        (left.max(after), loss)
    }

    /// Whether some completion of `totals`, from this bin, passes both tests for `ceiling`. `cost`
    /// is what its factor multiplies in the first.
    #[inline]
    pub fn admits(
        &self,
        totals: &ResourceTotals,
        cost: f64,
        next: NextCode,
        bin: usize,
        ceiling: f64,
    ) -> bool {
        let spare = self.spare(totals, ceiling);
        let (outputs, patches) = (totals.outputs, self.setting.charged_patches(totals.outputs));
        let needed = |rest: &Completion| match self.period {
            None => outputs * rest.qubits,
            Some(period) => {
                totals.volume * rest.factor + patches * rest.volume + period * outputs * rest.qubits
            }
        };
        let completions =
            self.cells[self.index(totals.distance, bin)][next as usize].all.as_slice();
        completions.iter().any(|rest| cost * rest.factor <= ceiling && needed(rest) <= spare)
    }

    /// The classes whose level could come next after `totals` and stay within `ceiling`. It is a
    /// weaker test than [`Self::admits`], made once for a whole class.
    #[inline]
    pub fn promising_classes(
        &self,
        totals: &ResourceTotals,
        cost: f64,
        bin: usize,
        ceiling: f64,
    ) -> impl Iterator<Item = &'a CodeClass> {
        let (most_factor, spare) = (ceiling / cost, self.spare(totals, ceiling));
        let (volume, scale) = match self.period {
            None => (0.0, totals.outputs),
            Some(_) => (totals.volume, self.setting.charged_patches(totals.outputs)),
        };
        let listed = self.first_classes[self.index(totals.distance, bin)]
            .get(|| self.list_first_classes(totals.distance, bin));
        listed
            .iter()
            .take_while(move |(_, least)| least.factor <= most_factor)
            .filter(move |(_, least)| volume * least.factor + scale * least.price <= spare)
            .map(|&(class, _)| &self.classes[class])
    }

    /// The right side of the test on the space: qubits, or with a period a volume.
    #[inline]
    fn spare(&self, totals: &ResourceTotals, ceiling: f64) -> f64 {
        // Pairs that grow one at a time need room for one larger patch, however many they are.
        // Completions are multiplied by K, so that room is counted here and not in them.
        let growth = (patch_qubits(self.delivery) - patch_qubits(totals.distance)).max(0.0);
        let qubits =
            self.setting.qubits - if self.setting.moves_whole_rows() { 0.0 } else { growth };
        match self.period {
            None => qubits - totals.least_qubits,
            Some(period) => ceiling.max(period) * (qubits - totals.reserved_qubits),
        }
    }
}
