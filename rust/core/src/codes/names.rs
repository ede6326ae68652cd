//! Finds the code that a label means, and keeps the names of users' codes.

use super::code::{Code, Kind};
use super::families::{self, Family};
use super::label::Label;
use super::{distances, shipped};
use crate::Result;
use crate::algebra::StabilizerCode;
use crate::error::{excerpt, refuse};
use crate::limits::MAX_FAMILY_LENGTH;
use crate::tables::Tabulated;
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

/// The users' codes that this process has met, so that their names can be parsed again.
///
/// A fork must not happen while it is locked. So the bindings call [`adopt`] and the parser only
/// while they hold Python's GIL.
static USER_CODES: RwLock<BTreeMap<Label, Code>> = RwLock::new(BTreeMap::new());

/// Names a user's code by a hash of its stabilizer group and logical operators, so that a name
/// cannot come to mean another code.
pub fn users_code(code: StabilizerCode) -> Code {
    let (tag, code) = (format!("u{:012x}", code.fingerprint()), Tabulated::new(code));
    let label = Label { tag, ..Label::quantum(code.n, code.k(), code.distance()) };
    Code::explicit(label, code)
}

/// Registers a code from [`users_code`], so that its name parses. If the same code is registered
/// already, that one is returned, with the tables that it has built.
pub fn adopt(code: Code) -> Code {
    let mut known = USER_CODES.write().unwrap_or_else(PoisonError::into_inner);
    match (known.get(code.label()).map(|same| (same, same.kind())), code.kind()) {
        (Some((same, Kind::Explicit(old))), Kind::Explicit(new)) if ***old == ***new => {
            same.clone()
        }
        _ => {
            known.insert(code.label().clone(), code.clone());
            code
        }
    }
}

impl Label {
    fn family(&self) -> Option<Family> {
        let Self { n, k, d, .. } = *self;
        match (self.tag.is_empty(), self.classical) {
            (true, true) if k == 1 && d == n => Some(Family::Repetition),
            (true, true) if k + 1 == n && d == 2 => Some(Family::SingleCheck),
            (true, false) if k + 2 == n && d == 2 && n % 2 == 0 => Some(Family::Parity),
            _ => None,
        }
    }

    /// Whether the table of distances lists such a code or, beyond the table, the quantum Singleton
    /// bound allows it.
    fn is_plausible(&self) -> bool {
        let Self { n, k, d, .. } = *self;
        let odd_parity = usize::from(n % 2 == 1 && k + 2 == n);
        let most = distances::in_paper(n, k).unwrap_or((n - k) / 2 + 1 - odd_parity);
        !self.classical && self.tag.is_empty() && (1..=most).contains(&d)
    }
}

/// The code that `label` means: a member of a family, a named round, a user's code or a shipped
/// code. Failing those, it is a code that is known only by its parameters, if they are plausible.
pub(crate) fn resolve(label: &Label) -> Result<Code> {
    let name = || excerpt(&label.to_string());
    if label.n > MAX_FAMILY_LENGTH {
        refuse!("{} is longer than the limit of {MAX_FAMILY_LENGTH} qubits", name());
    }
    if label.k == 0 || label.k >= label.n {
        refuse!("{} is no code: k must be at least 1 and below n, as in [[4,2,2]]", name());
    }
    if let Some(family) = label.family() {
        return Ok(Code::of_family(family, label.n));
    }
    if label.is_round() {
        return Ok(Code::explicit(label.clone(), Tabulated::new(families::round(&label.tag))));
    }
    if label.is_users() {
        let known = USER_CODES.read().unwrap_or_else(PoisonError::into_inner);
        let Some(code) = known.get(label) else {
            refuse!(
                "{label} is a user's code that has not been loaded: read it first, from its code file or its sweep file"
            );
        };
        return Ok(code.clone());
    }
    if let Some(code) = shipped::find(label) {
        return Ok(code);
    }
    if !label.is_plausible() {
        refuse!("unknown code {}: did you mean {}?", name(), shipped::nearest(label));
    }
    Ok(Code::new(label.clone(), Kind::Parameters))
}

/// Refuses a code that is known only by its parameters.
pub fn require_stabilizers(code: &Code) -> Result<()> {
    if !code.has_stabilizers() {
        refuse!(
            "{code} is known only by its parameters, which suits the bound model alone. \
             Give its stabilizers, or take a code from the catalog, such as {}",
            shipped::nearest(code.label())
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn a_label_is_a_family_a_shipped_code_bare_parameters_or_an_error() {
        let code = |n, k, d| resolve(&Label::quantum(n, k, d));
        assert!(matches!(code(200, 198, 2).unwrap().kind(), Kind::Family(Family::Parity)));
        assert!(matches!(code(5, 1, 3).unwrap().kind(), Kind::Explicit(_)));
        assert!(matches!(code(200, 100, 10).unwrap().kind(), Kind::Parameters));
        assert!(code(5, 1, 4).is_err());
    }
}
