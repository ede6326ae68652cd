//! A stabilizer code given by its operators: validation, a canonical form, and the logical
//! operators of Gottesman's standard form.

use super::pauli::{PauliString, Span, X, Z};
use crate::Result;
use crate::error::refuse;
use crate::limits::MAX_CHECKS;

/// Independent commuting checks and a symplectic basis of logical operators. Build one from its
/// fields only if the operators are known to be valid.
///
/// ```
/// use qedd_core::algebra::StabilizerCode;
///
/// let code = StabilizerCode::parse(&["XXXX", "ZZZZ", "YYYY"])?;
/// assert_eq!((code.checks.len(), code.k()), (2, 2));
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct StabilizerCode {
    /// The number of qubits.
    pub n: usize,
    /// The n - k generators of the stabilizer group.
    pub checks: Vec<PauliString>,
    /// The X and Z operators of each logical qubit. The two of one qubit anticommute, and both
    /// commute with every check and with the operators of the other qubits.
    pub logicals: Vec<[PauliString; 2]>,
}

impl StabilizerCode {
    /// Drops redundant generators, and takes the logical operators of the standard form.
    pub fn new(n: usize, generators: &[PauliString]) -> Result<Self> {
        let mut span = Span::default();
        let mut kept: Vec<(usize, PauliString)> = Vec::new();
        for (j, &b) in generators.iter().enumerate() {
            if let Some((i, a)) = kept.iter().find(|(_, a)| a.anticommutes(b)) {
                refuse!(
                    "checks {} ({}) and {} ({}) do not commute, but all checks of a code must",
                    i + 1,
                    a.text(n),
                    j + 1,
                    b.text(n)
                );
            }
            if span.insert(b) {
                kept.push((j, b));
            }
        }
        let r = kept.len();
        if r == 0 {
            refuse!("a code needs at least one check other than the identity");
        }
        if r == n {
            refuse!(
                "{r} independent checks on {n} qubits leave no logical qubit: give at most {}",
                n - 1
            );
        }
        if r > MAX_CHECKS {
            refuse!("{r} independent checks are more than the limit of {MAX_CHECKS}");
        }
        let checks: Vec<PauliString> = kept.into_iter().map(|(_, check)| check).collect();
        let logicals = standard_logicals(n, &checks);
        Ok(Self { n, checks, logicals })
    }

    pub fn parse<S: AsRef<str>>(rows: &[S]) -> Result<Self> {
        let (generators, n) = parse_rows("check", rows, None)?;
        Self::new(n, &generators)
    }

    /// The same checks with another logical basis.
    pub fn with_logicals<S: AsRef<str>>(self, xs: &[S], zs: &[S]) -> Result<Self> {
        let (n, k) = (self.n, self.k());
        if xs.len() != k || zs.len() != k {
            refuse!(
                "the code needs {k} logical X and {k} logical Z operators, not {} and {}",
                xs.len(),
                zs.len()
            );
        }
        let xs = parse_rows("logical X", xs, Some(n))?.0;
        let zs = parse_rows("logical Z", zs, Some(n))?.0;
        let all = [xs.as_slice(), zs.as_slice()].concat();
        let label =
            |i: usize| format!("logical {} {} ({})", ["X", "Z"][i / k], i % k + 1, all[i].text(n));
        for (i, &a) in all.iter().enumerate() {
            if let Some(check) = self.checks.iter().find(|check| check.anticommutes(a)) {
                refuse!("{} must commute with the check {}", label(i), check.text(n));
            }
            if let Some(j) = (0..i).find(|&j| all[j].anticommutes(a) != (j + k == i)) {
                let rule = if j + k == i { "anticommute" } else { "commute" };
                refuse!("{} must {rule} with {}", label(j), label(i));
            }
        }
        let logicals = xs.into_iter().zip(zs).map(|(x, z)| [x, z]).collect();
        Ok(Self { logicals, ..self })
    }

    pub fn k(&self) -> usize {
        self.logicals.len()
    }

    /// Generators that depend on the group alone.
    pub fn canonical_checks(&self) -> Vec<PauliString> {
        Span::of(&self.checks).rows().to_vec()
    }

    /// Logical operators that depend on their cosets alone.
    pub fn canonical_logicals(&self) -> Vec<[PauliString; 2]> {
        let span = Span::of(&self.checks);
        self.logicals.iter().map(|pair| pair.map(|logical| span.reduce(logical))).collect()
    }

    /// A hash of the group and the logical cosets, whatever generators were given. It is part of
    /// code names, so it can never change: 64-bit FNV-1a, folded to 48 bits.
    pub fn fingerprint(&self) -> u64 {
        let cosets = self.canonical_logicals().into_iter().flatten();
        let operators = self.canonical_checks().into_iter().chain(cosets);
        let bytes = operators.flat_map(|p| p.bits().to_le_bytes());
        let hash = bytes.fold(0xcbf2_9ce4_8422_2325_u64, |h, b| {
            (h ^ u64::from(b)).wrapping_mul(0x100_0000_01b3)
        });
        (hash ^ hash >> 48) & 0xffff_ffff_ffff
    }
}

/// Reads Pauli strings of one length.
fn parse_rows<S: AsRef<str>>(
    what: &str,
    rows: &[S],
    mut length: Option<usize>,
) -> Result<(Vec<PauliString>, usize)> {
    let mut paulis = Vec::with_capacity(rows.len());
    for (i, row) in rows.iter().enumerate() {
        let (pauli, n) = PauliString::parse(row.as_ref())?;
        let expected = *length.get_or_insert(n);
        if n != expected {
            refuse!(
                "{what} {} ({}) has {n} qubits, but the first check has {expected}: all must have one length",
                i + 1,
                pauli.text(n)
            );
        }
        paulis.push(pauli);
    }
    match length {
        Some(n) => Ok((paulis, n)),
        None => refuse!("a code needs at least one check, such as XZZXI"),
    }
}

/// The logical operators of Gottesman's standard form. They depend on the group alone.
pub(crate) fn standard_logicals(n: usize, checks: &[PauliString]) -> Vec<[PauliString; 2]> {
    // Each check gets a pivot qubit of its own, on which one Pauli anticommutes with it and with no
    // other check. That Pauli is the check's destabilizer.
    let mut rows = Span::of(checks).rows().to_vec();
    let mut destabilizers: Vec<PauliString> = Vec::new();
    let mut used = 0_u64;
    for i in 0..rows.len() {
        let row = rows[i];
        // A check with Z alone commutes with those before it, so it has a Z off their pivots.
        let (free, pauli) = if row.x != 0 { (row.x, Z) } else { (row.z & !used, X) };
        let q = free.trailing_zeros() as usize;
        let destabilizer = PauliString::single(q, pauli);
        for (j, other) in rows.iter_mut().enumerate() {
            if j != i && other.anticommutes(destabilizer) {
                *other ^= row;
            }
        }
        used |= 1 << q;
        destabilizers.push(destabilizer);
    }
    let complete = |seed: PauliString| {
        let violated = rows.iter().zip(&destabilizers).filter(|(row, _)| row.anticommutes(seed));
        violated.fold(seed, |logical, (_, &destabilizer)| logical ^ destabilizer)
    };
    let free = (0..n).filter(|q| used >> q & 1 == 0);
    free.map(|q| [X, Z].map(|pauli| complete(PauliString::single(q, pauli)))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fingerprint_ignores_the_choice_of_generators() {
        let print = |rows: &[&str]| StabilizerCode::parse(rows).unwrap().fingerprint();
        assert_eq!(print(&["XXXX", "ZZZZ"]), print(&["YYYY", "XXXX", "ZZZZ"]));
        assert_ne!(print(&["XXXX", "ZZZZ"]), print(&["XXXZ", "ZZZX"]));
    }
}
