//! Complete weight enumerators: polynomials in (pI, px, py, pz) with no negative coefficient.
//!
//! The coefficient of pI^a px^b py^c pz^d is the number of errors with that composition in some
//! set, so the polynomial is the probability of the set. Only the 2^(n - k) stabilizers and their
//! logical cosets are enumerated. The far larger normalizer follows by the MacWilliams transform
//! ("Sums over the stabilizers" in `docs/proofs.md`).

use super::macwilliams::{compositions, transform};
use super::walk::CompositionCounts;
use crate::Result;
use crate::algebra::binomial::choose;
use crate::algebra::{PauliString, StabilizerCode};
use crate::control::Control;
use crate::limits::MAX_LENGTH;
use crate::simd::{Isa, Weight};

/// A truncated enumerator stops at this weight, and takes a fraction of the time to build. The
/// value is a choice for speed, not derived. The shipped summaries are taken from such tables.
pub const TRUNCATED_WEIGHT: usize = 12;

/// `C` homogeneous polynomials of degree `n`.
#[derive(Debug)]
pub struct Enumerator<const C: usize> {
    n: usize,
    /// The `C` coefficients of each monomial, in the order of [`compositions`]. A truncated table
    /// ends at the weight [`TRUNCATED_WEIGHT`].
    rows: Vec<[f64; C]>,
}

/// How many compositions have a weight below `w`.
pub const fn compositions_below(w: usize) -> usize {
    w * (w + 1) * (w + 2) / 6
}

impl<const C: usize> Enumerator<C> {
    /// The coefficients of the errors of weight `w`.
    #[inline(always)]
    pub fn of_weight(&self, w: usize) -> &[[f64; C]] {
        &self.rows[compositions_below(w)..compositions_below(w + 1)]
    }

    pub fn rows(&self) -> &[[f64; C]] {
        &self.rows
    }

    /// The polynomials at the channel `p`, for a table that is not truncated. Terms are added by
    /// rising weight, until all heavier errors together could change no result.
    #[inline(always)]
    pub fn evaluate<T: Weight>(&self, p: [T; 4]) -> [T; C] {
        self.sum_up_to(self.n, p).0
    }

    /// For a truncated table: what the whole one would give, to the last bit, or nothing if errors
    /// above its weight could matter.
    pub fn if_converged(&self, p: [f64; 4]) -> Option<[f64; C]> {
        let (sums, is_converged) = self.sum_up_to(self.n.min(TRUNCATED_WEIGHT), p);
        is_converged.then_some(sums)
    }

    /// The sums up to the weight `most`, and whether heavier errors are negligible.
    #[inline(always)]
    fn sum_up_to<T: Weight>(&self, most: usize, p: [T; 4]) -> ([T; C], bool) {
        let (zero, one) = (p[0].constant(0.0), p[0].constant(1.0));
        let mut powers = [[one; MAX_LENGTH + 1]; 4];
        for i in 0..self.n {
            powers[0][i + 1] = powers[0][i] * p[0];
        }
        let error = p[1] + p[2] + p[3];
        let mut error_power = error;
        let mut sums = [zero; C];
        for w in 0..=most {
            if w > 0 {
                for pauli in 1..4 {
                    powers[pauli][w] = powers[pauli][w - 1] * p[pauli];
                }
            }
            let mut rows = self.of_weight(w);
            let mut layer = [zero; C];
            for nx in 0..=w {
                let ys_and_zs = w - nx;
                let (line, later) = rows.split_at(ys_and_zs + 1);
                rows = later;
                let (ys, zs) = (&powers[2][..=ys_and_zs], &powers[3][..=ys_and_zs]);
                for ((row, &y), &z) in line.iter().zip(ys).zip(zs.iter().rev()) {
                    let monomial = powers[1][nx] * y * z;
                    for c in 0..C {
                        layer[c] = layer[c] + monomial * zero.constant(row[c]);
                    }
                }
            }
            // A union bound on the chance of more than w errors.
            let heavier = error_power * zero.constant(choose(self.n, w + 1) as f64);
            error_power = error_power * error;
            let mut converged = true;
            for c in 0..C {
                sums[c] = sums[c] + layer[c] * powers[0][self.n - w];
                converged &= heavier.is_negligible_beside(sums[c]);
            }
            if converged {
                return (sums, true);
            }
        }
        (sums, false)
    }
}

/// The compositions in the cosets of the stabilizer group that `offsets` give, added together.
fn count_cosets(
    code: &StabilizerCode,
    offsets: impl IntoIterator<Item = PauliString>,
    control: &Control,
) -> Result<CompositionCounts> {
    let mut counts = CompositionCounts::new(code.n);
    for offset in offsets {
        control.check()?;
        counts.add_coset(offset, &code.checks, Isa::best());
    }
    Ok(counts)
}

/// Enumerators of the stabilizers, the undetected errors (the normalizer without the stabilizers)
/// and the detected errors, up to the weight `most`.
pub fn totals(code: &StabilizerCode, most: usize, control: &Control) -> Result<Enumerator<3>> {
    let (n, checks) = (code.n, &code.checks);
    let group = count_cosets(code, [PauliString::IDENTITY], control)?;
    let normalizer = transform([n, most], checks.len(), 1, &|x, y, z| group.count(x, y, z).into());
    let rows = compositions(most).zip(normalizer).map(|([x, y, z], accepted)| {
        let all: u128 =
            [choose(n, x), choose(n - x, y), choose(n - x - y, z)].map(u128::from).iter().product();
        let stabilizers = u128::from(group.count(x, y, z));
        [stabilizers, accepted - stabilizers, all - accepted].map(|count| count as f64)
    });
    Ok(Enumerator { n, rows: rows.collect() })
}

/// Enumerators of the accepted errors that leave I, X, Y and Z on one logical qubit, averaged over
/// those qubits, up to the weight `most`.
pub fn classes(code: &StabilizerCode, most: usize, control: &Control) -> Result<Enumerator<4>> {
    let (n, k) = (code.n, code.k());
    let group = count_cosets(code, [PauliString::IDENTITY], control)?;
    let xs = count_cosets(code, code.logicals.iter().map(|l| l[0]), control)?;
    let ys = count_cosets(code, code.logicals.iter().map(|l| l[0] ^ l[1]), control)?;
    let zs = count_cosets(code, code.logicals.iter().map(|l| l[1]), control)?;
    // The transform of a logical operator's coset counts the normalizer with a minus sign on what
    // anticommutes with it, so a signed sum of the four cosets picks out one class.
    let mut rows = vec![[0.0; 4]; compositions_below(most + 1)];
    for (c, [sx, sy, sz]) in [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]].iter().enumerate() {
        control.check()?;
        let column = transform([n, most], code.checks.len() + 2, k, &|x, y, z| {
            let count = |counts: &CompositionCounts| i64::from(counts.count(x, y, z));
            k as i64 * count(&group) + sx * count(&xs) + sy * count(&ys) + sz * count(&zs)
        });
        rows.iter_mut().zip(column).for_each(|(row, count)| row[c] = count as f64 / k as f64);
    }
    Ok(Enumerator { n, rows })
}

/// For each logical qubit, the enumerator of the accepted errors that leave it wrong.
pub fn marginals(code: &StabilizerCode, control: &Control) -> Result<Vec<Enumerator<1>>> {
    let group = count_cosets(code, [PauliString::IDENTITY], control)?;
    let of_output = |&[x, z]: &[PauliString; 2]| {
        let cosets = count_cosets(code, [x, x ^ z, z], control)?;
        let wrong = transform([code.n; 2], code.checks.len() + 2, 3, &|x, y, z| {
            3 * i64::from(group.count(x, y, z)) - i64::from(cosets.count(x, y, z))
        });
        Ok(Enumerator { n: code.n, rows: wrong.into_iter().map(|count| [count as f64]).collect() })
    };
    code.logicals.iter().map(of_output).collect()
}
