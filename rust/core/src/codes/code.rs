//! A stabilizer code with a name, in one of its six orientations.

use super::distances;
use super::families::Family;
use super::label::Label;
use super::operators::Operators;
use crate::algebra::Orientation;
use crate::tables::Tabulated;
use std::fmt;
use std::sync::Arc;

/// How much is known of a code, which decides how it is evaluated.
#[derive(Debug)]
pub enum Kind {
    /// A member of a family whose probabilities have closed forms, at any length.
    Family(Family),
    /// A code that is given by its checks, with the tables that are built from them on first use.
    Explicit(Box<Tabulated>),
    /// Only n, k and d are known, which is enough for the `bound` model.
    Parameters,
}

/// A code in one orientation. It is cheap to clone, and all orientations of a code share its
/// tables. Two codes are equal if their labels and orientations are.
///
/// ```
/// use qedd_core::{algebra::Orientation, codes::parse_code};
///
/// let code = parse_code("[3,1,3]_Z")?.oriented(Orientation::BASES[0]);
/// assert_eq!((code.to_string(), code.quantum_distance()), ("[3,1,3]_X".to_owned(), 1));
/// # Ok::<(), qedd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Code {
    /// The code before the orientation is applied.
    base: Arc<(Label, Kind)>,
    /// The label to print, if the code was asked for under another label than its own.
    alias: Option<Arc<Label>>,
    /// What the X, Y and Z of `base` become, on every qubit and in the logical operators.
    orientation: Orientation,
}

impl Code {
    pub(crate) fn new(label: Label, kind: Kind) -> Self {
        Self { base: Arc::new((label, kind)), alias: None, orientation: Orientation::IDENTITY }
    }

    pub(crate) fn of_family(family: Family, n: usize) -> Self {
        let d = if family == Family::Repetition { n } else { 2 };
        let label =
            Label { classical: family != Family::Parity, ..Label::quantum(n, family.k(n), d) };
        Self::new(label, Kind::Family(family))
    }

    pub(crate) fn explicit(label: Label, code: Tabulated) -> Self {
        Self::new(label, Kind::Explicit(Box::new(code)))
    }

    /// The same code, which prints as `alias`.
    pub(crate) fn known_as(&self, alias: Label) -> Self {
        Self { alias: Some(Arc::new(alias)), ..self.clone() }
    }

    /// The name with no alias, which is the same for all equal codes.
    pub fn identity(&self) -> String {
        Self { alias: None, ..self.clone() }.to_string()
    }

    #[inline]
    pub fn label(&self) -> &Label {
        &self.base.0
    }

    #[inline]
    pub fn kind(&self) -> &Kind {
        &self.base.1
    }

    #[inline]
    pub fn n(&self) -> usize {
        self.label().n
    }

    #[inline]
    pub fn k(&self) -> usize {
        self.label().k
    }

    /// The distance against any Pauli error, which is 1 for a classical code.
    #[inline]
    pub fn quantum_distance(&self) -> usize {
        if self.label().classical { 1 } else { self.label().d }
    }

    #[inline]
    pub fn orientation(&self) -> Orientation {
        self.orientation
    }

    /// The same code with `orientation` in place of its own. The two are not composed.
    pub fn oriented(&self, orientation: Orientation) -> Self {
        Self { orientation, ..self.clone() }
    }

    #[inline]
    pub fn is_repetition(&self) -> bool {
        matches!(self.kind(), Kind::Family(Family::Repetition))
    }

    /// Whether it is a repetition code or a round of BBPSSW or DEJMPS. Even the `bound` model
    /// tracks the output channel of these exactly.
    #[inline]
    pub fn is_recurrence(&self) -> bool {
        self.is_repetition() || self.label().is_round()
    }

    /// Whether its inputs and its output are each twirled to a Werner state, as in BBPSSW.
    #[inline]
    pub fn twirls_to_werner(&self) -> bool {
        self.label().is_round() && self.label().tag == "bbpssw"
    }

    /// The code's qubits in the order in which they receive their inputs, when it is streamed.
    pub fn arrival_order(&self) -> Vec<usize> {
        match self.kind() {
            Kind::Explicit(explicit) => explicit.trellis().order.clone(),
            _ => (0..self.n()).collect(),
        }
    }

    /// For each check, how many inputs must have arrived before it can be measured, in rising
    /// order.
    pub fn check_ends(&self) -> Vec<usize> {
        match self.kind() {
            Kind::Explicit(explicit) => explicit.trellis().ends.clone(),
            Kind::Family(Family::Repetition) => (2..=self.n()).collect(),
            _ => vec![self.n(); self.n() - self.k()],
        }
    }

    pub fn has_stabilizers(&self) -> bool {
        !matches!(self.kind(), Kind::Parameters)
    }

    /// Whether a code with these parameters is known to exist. Beyond the table of distances, only
    /// the distance 2 of the parity codes is assumed.
    pub fn is_constructible(&self) -> bool {
        let Label { n, k, d, .. } = *self.label();
        self.has_stabilizers()
            || d <= distances::best_known(n, k).unwrap_or(if n >= k + 2 + n % 2 { 2 } else { 1 })
    }

    /// The checks and logical operators, with the orientation applied. A code that is known only
    /// by its parameters has none.
    pub fn operators(&self) -> Operators {
        let plain = match self.kind() {
            Kind::Family(family) => family.operators(self.n()),
            Kind::Explicit(code) => Operators::of(code),
            Kind::Parameters => Operators::default(),
        };
        plain.oriented(self.orientation)
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        self.label() == other.label() && self.orientation == other.orientation
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let label = self.alias.as_deref().unwrap_or(self.label());
        write!(f, "{label}{}", self.orientation.suffix(label.classical && !label.is_round()))
    }
}
