//! A code's weight enumerators evaluated on one channel, for all six orientations in one vector.
//!
//! An enumerator counts the accepted errors with a X's, b Y's and c Z's. Their probability is
//!
//! ```text
//! pI^n * sum of count(a, b, c) (px / pI)^a (py / pI)^b (pz / pI)^c.
//! ```
//!
//! The monomials depend only on the channel, so all codes share them. Lane i of a vector holds the
//! value for orientation i. There are two depths of table: the *leading* terms, which ship with
//! each code, and the *light* tables up to weight [`TRUNCATED_WEIGHT`], which are built on first use. Each
//! comes as *totals* (harmless and undetected errors) and as *classes* (by the Pauli left on an
//! output).

use super::TRUNCATION_TOLERANCE;
use crate::algebra::binomial::{choose, power};
use crate::algebra::{I, Orientation, X, Y, Z};
use crate::codes::{Code, Family, Kind};
use crate::control::Control;
use crate::limits::MAX_LENGTH;
use crate::noise::Channel;
use crate::simd::{LANES, Lanes, Weight, dispatch};
use crate::tables::dual::{DualSum, eigenvalues};
use crate::tables::enumerator::{Enumerator, TRUNCATED_WEIGHT, compositions_below};
use crate::tables::{Tabulated, summary::LeadingTerms};
use fearless_simd::{Level, Simd, prelude::*};
use std::cell::OnceCell;

/// Codes up to this length are summed in full, so that equivalent ones tie exactly and are ranked
/// by name. All their terms are in a light table.
pub const SHORT: usize = 8;

/// One value for each orientation. The last two of the eight lanes repeat earlier ones.
pub type LaneValues = [f64; LANES];

/// One channel, prepared for the sums of many codes.
pub struct LaneSums<'a> {
    pub(super) control: &'a Control,
    /// The processor's vector instruction set.
    pub(super) level: Level,
    /// Whether a code with k > 1 leaves a block, rather than independent pairs.
    pub(super) drops_grid: bool,
    pub(super) channel: Channel,
    /// pI, px, py and pz, as each orientation sees them.
    pub(super) lanes: [LaneValues; 4],
    /// No code has more rows, so no heavier monomial is needed.
    longest: usize,
    /// The monomials in px / pI, py / pI and pz / pI, in the order of a light table's rows.
    monomials: OnceCell<Vec<LaneValues>>,
    /// Each power of the channel's three eigenvalues, for sums over the stabilizer group.
    eigenvalue_powers: OnceCell<Vec<[LaneValues; 3]>>,
}

/// Probabilities of accepted errors in each lane, in multiples of `unit`, not yet divided by the
/// acceptance.
pub struct AcceptedSums<S: Simd> {
    pub(super) unit: f64,
    /// All of them: the acceptance.
    pub(super) total: Lanes<S>,
    /// Those that leave a logical error.
    pub(super) undetected: Lanes<S>,
    /// By the Pauli that they leave on the mean output: I, X, Y and Z.
    pub(super) classes: [Lanes<S>; 4],
}

impl<S: Simd> AcceptedSums<S> {
    /// From the columns of a table of classes or of totals.
    #[inline(always)]
    fn of_columns(columns: &[Lanes<S>], unit: f64) -> Self {
        // The marginal error stands in for the block error, which a step between pairs does not
        // need.
        let (undetected, classes) = match *columns {
            [i, x, y, z] => (x + y + z, [i, x, y, z]),
            _ => (columns[1], [columns[0].constant(0.0); 4]),
        };
        Self { unit, total: columns[0] + undetected, undetected, classes }
    }
}

impl<'a> LaneSums<'a> {
    pub fn new(channel: Channel, longest: usize, drops_grid: bool, control: &'a Control) -> Self {
        let seen = Orientation::ALL.map(|orientation| orientation.pull(channel.0));
        let lanes = std::array::from_fn(|pauli| std::array::from_fn(|lane| seen[lane % 6][pauli]));
        Self {
            control,
            level: Level::new(),
            drops_grid,
            channel,
            lanes,
            longest,
            monomials: Default::default(),
            eigenvalue_powers: OnceCell::new(),
        }
    }

    #[inline(always)]
    fn odds<S: Simd>(&self, simd: S, pauli: usize) -> Lanes<S> {
        Lanes::load_array_ref(simd, &self.lanes[pauli])
            * (1.0 / self.channel.0[I].max(f64::EPSILON))
    }

    #[inline(never)]
    fn monomials(&self) -> &[LaneValues] {
        let heaviest = TRUNCATED_WEIGHT.min(self.longest);
        self.monomials
            .get_or_init(|| dispatch!(self.level, simd => self.build_monomials(simd, heaviest)))
    }

    #[inline(always)]
    fn leading<S: Simd, const C: usize>(&self, simd: S, table: &LeadingTerms<C>) -> [Lanes<S>; C] {
        let (monomials, mut sums) = (self.monomials(), [Lanes::splat(simd, 0.0); C]);
        for (place, coefficients) in &table.terms {
            let monomial = Lanes::load_array_ref(simd, &monomials[*place]);
            for c in 0..C {
                sums[c] += monomial * coefficients[c];
            }
        }
        sums
    }

    /// Whether the leading undetected errors exceed `limit` in every lane. It stops as soon as they
    /// do.
    #[inline(always)]
    fn leading_exceeds<S: Simd>(&self, simd: S, table: &LeadingTerms<2>, limit: f64) -> bool {
        let (monomials, mut sum) = (self.monomials(), Lanes::splat(simd, 0.0));
        for terms in table.terms.chunks(8) {
            for (place, [_, undetected]) in terms {
                sum += Lanes::load_array_ref(simd, &monomials[*place]) * *undetected;
            }
            if sum.simd_gt(limit).all_true() {
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn build_monomials<S: Simd>(&self, simd: S, heaviest: usize) -> Vec<LaneValues> {
        let mut all = Vec::with_capacity(compositions_below(heaviest + 1));
        all.push([1.0; LANES]);
        for w in 1..=heaviest {
            // Those without an X come first: Z times the last weight's first, then Y times each.
            let (start, end) = (compositions_below(w - 1), compositions_below(w));
            for (pauli, from) in [(Z, start..start + 1), (Y, start..start + w), (X, start..end)] {
                let odds = self.odds(simd, pauli);
                for i in from {
                    all.push((Lanes::load_array_ref(simd, &all[i]) * odds).to_array());
                }
            }
        }
        all
    }

    /// The value of `sum`, a polynomial in the eigenvalues, in each orientation.
    pub fn evaluate(&self, sum: &DualSum) -> [f64; 6] {
        let powers = self.eigenvalue_powers.get_or_init(|| {
            let lanes = [0, 1, 2, 3, 4, 5, 0, 0]
                .map(|i| eigenvalues(Orientation::ALL[i].pull(self.channel.0)));
            let next = |powers: &[LaneValues; 3]| {
                Some(std::array::from_fn(|axis| {
                    std::array::from_fn(|i| powers[axis][i] * lanes[i][axis])
                }))
            };
            std::iter::successors(Some([[1.0; LANES]; 3]), next).take(MAX_LENGTH + 1).collect()
        });
        let all = dispatch!(self.level, simd => evaluate_in(simd, sum, powers));
        std::array::from_fn(|lane| all[lane])
    }

    /// Whether the lightest undetected errors alone exceed `limit`, in units of pI^n, in every
    /// orientation. They are a lower bound on all of them, so pruning by this is admissible.
    #[inline(never)]
    pub fn light_errors_exceed(&self, code: &Code, limit: f64) -> bool {
        dispatch!(self.level, simd => self.light_errors_exceed_in(simd, code, limit))
    }

    #[inline(always)]
    fn light_errors_exceed_in<S: Simd>(&self, simd: S, code: &Code, limit: f64) -> bool {
        let (x, y, z) = (self.odds(simd, X), self.odds(simd, Y), self.odds(simd, Z));
        let (n, pairs) = (code.n() as f64, (code.n() * (code.n() - 1) / 2) as f64);
        let sum = match code.kind() {
            Kind::Family(Family::Repetition) => z * n,
            Kind::Family(Family::SingleCheck) => z * n + (x + y) * (x + y) * pairs,
            Kind::Family(Family::Parity) => (x * x + y * y + z * z) * pairs,
            Kind::Explicit(explicit) => match explicit.leading_totals(self.control) {
                Ok(table) => return self.leading_exceeds(simd, table, limit),
                Err(_) => return false,
            },
            Kind::Parameters => return false,
        };
        sum.simd_gt(limit).all_true()
    }

    /// A heuristic estimate of the accepted errors of weight `w`, in units of pI^n. Each check
    /// stops about half of them. To err on the high side, it counts only half of the checks.
    #[inline(always)]
    fn estimate_at_weight(&self, code: &Code, w: usize) -> f64 {
        let odds = self.channel.error() / self.channel.0[I];
        choose(code.n(), w) as f64 * power(odds, w) / f64::from(1 << ((code.n() - code.k()) / 2))
    }

    /// Lower bounds on the errors, from the leading terms alone. The acceptance has a heuristic
    /// allowance for the heavier terms, so that it is likely to be optimistic too.
    #[inline(always)]
    pub(super) fn leading_sums<S: Simd>(
        &self,
        simd: S,
        code: &Code,
        tables: &Tabulated,
    ) -> Option<AcceptedSums<S>> {
        let [harmless, undetected] = self.leading(simd, tables.leading_totals(self.control).ok()?);
        let mut classes = [harmless; 4];
        if !(self.drops_grid && code.k() > 1) {
            classes[1..]
                .copy_from_slice(&self.leading(simd, tables.leading_classes(self.control).ok()?));
        }
        let total = harmless
            + undetected
            + 4.0 * self.estimate_at_weight(code, code.quantum_distance() + 2);
        Some(AcceptedSums { unit: power(self.channel.0[I], code.n()), total, undetected, classes })
    }

    /// The sums of a light table, weight by weight, until the next weight is estimated to add less
    /// than [`TRUNCATION_TOLERANCE`] of each.
    #[inline(always)]
    pub(super) fn truncated_sums<S: Simd, const C: usize>(
        &self,
        simd: S,
        table: &Enumerator<C>,
        code: &Code,
    ) -> AcceptedSums<S> {
        // The third column of the totals holds the detected errors.
        let (columns, n) = (if C == 3 { 2 } else { C }, code.n());
        let (monomials, mut sums) = (self.monomials(), [Lanes::splat(simd, 0.0); C]);
        for w in 0..=TRUNCATED_WEIGHT.min(n) {
            for (row, values) in table.of_weight(w).iter().zip(&monomials[compositions_below(w)..])
            {
                let monomial = Lanes::load_array_ref(simd, values);
                for c in 0..columns {
                    sums[c] += monomial * row[c];
                }
            }
            let mut least = sums[0];
            for &sum in &sums[1..columns] {
                least = least.min(sum);
            }
            if n > SHORT
                && w >= code.quantum_distance()
                && least
                    .simd_ge(self.estimate_at_weight(code, w + 1) / TRUNCATION_TOLERANCE)
                    .all_true()
            {
                break;
            }
        }
        AcceptedSums::of_columns(&sums, power(self.channel.0[I], n))
    }
}

#[inline(always)]
fn evaluate_in<S: Simd>(simd: S, sum: &DualSum, powers: &[[LaneValues; 3]]) -> LaneValues {
    let mut total = Lanes::splat(simd, 0.0);
    for &([x, y, z], coefficient) in &sum.0 {
        let x = Lanes::load_array_ref(simd, &powers[usize::from(x)][0]);
        let y = Lanes::load_array_ref(simd, &powers[usize::from(y)][1]);
        total += (x * y) * (Lanes::load_array_ref(simd, &powers[usize::from(z)][2]) * coefficient);
    }
    total.to_array()
}
