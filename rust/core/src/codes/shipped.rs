//! The codes that come with qedd: the textbook families, and the designed codes of `catalog.txt`.
//!
//! Two more files hold results that would be slow to compute at start-up. `orders.txt` has each
//! code's order of arrival, and `summaries.txt` has what a search reads before it builds the code's
//! tables.

use super::code::Code;
use super::entry;
use super::families::{self, Family};
use super::label::Label;
use crate::lazy::Lazy;
use crate::tables::Tabulated;
use std::collections::BTreeMap;

/// The longest member of each family that a search tries. A longer one can still be named. No
/// measurement behind these lengths is on record.
pub(super) const MAX_REPETITION: usize = 12;
const MAX_SINGLE_CHECK: usize = 64;
const MAX_PARITY: usize = 128;

/// A shipped code, with the name of its construction or the command that designed it.
pub struct Shipped {
    pub code: Code,
    pub recipe: &'static str,
}

/// The shipped codes that are given by their checks. They are read on first use.
fn explicit() -> &'static BTreeMap<Label, Shipped> {
    static ALL: Lazy<BTreeMap<Label, Shipped>> = Lazy::new();
    ALL.get(read_explicit)
}

fn read_explicit() -> BTreeMap<Label, Shipped> {
    let hamming = families::HAMMING_ORDERS.map(|r| (families::hamming(r), "hamming"));
    let textbook = hamming
        .chain([(families::five_qubit(), "five-qubit")])
        .map(|(code, recipe)| (Label::quantum(code.n, code.k(), 3), code, recipe));
    let [orders, summaries] =
        [include_str!("orders.txt"), include_str!("summaries.txt")].map(|text| {
            text.lines().filter_map(|line| line.split_once(' ')).collect::<BTreeMap<_, _>>()
        });
    let ship = |(label, code, recipe): (Label, _, _)| {
        let [order, summary] =
            [&orders, &summaries].map(|lines| lines.get(&*label.to_string()).copied());
        let code = Tabulated::new(code).with_shipped(order, summary);
        (label.clone(), Shipped { code: Code::explicit(label, code), recipe })
    };
    textbook.chain(entry::read_all(include_str!("catalog.txt"))).map(ship).collect()
}

/// The shipped code with this label. If some parameters are shipped only with tags, the label with
/// no tag means the first of them, `:b`.
pub(crate) fn find(label: &Label) -> Option<Code> {
    let first_tagged = || {
        let tagged = Label { tag: "b".to_owned(), ..label.clone() };
        let shipped = explicit().get(&tagged).filter(|_| label.tag.is_empty())?;
        Some(shipped.code.known_as(label.clone()))
    };
    explicit().get(label).map(|shipped| shipped.code.clone()).or_else(first_tagged)
}

/// Every code with stabilizers that a search of the `known` catalog tries, in one orientation.
pub fn all() -> Vec<Shipped> {
    let member = |family, recipe| move |n| Shipped { code: Code::of_family(family, n), recipe };
    let mut all: Vec<Shipped> =
        (2..=MAX_REPETITION).map(member(Family::Repetition, "repetition")).collect();
    all.extend((3..=MAX_SINGLE_CHECK).map(member(Family::SingleCheck, "single-check")));
    all.extend((4..=MAX_PARITY).step_by(2).map(member(Family::Parity, "parity")));
    all.extend(explicit().values().map(|s| Shipped { code: s.code.clone(), recipe: s.recipe }));
    all
}

/// The code with known checks whose label is most like `to`, to suggest in an error message.
pub(crate) fn nearest(to: &Label) -> Code {
    let mut codes: Vec<Code> = all().into_iter().map(|shipped| shipped.code).collect();
    codes
        .extend([Family::Repetition, Family::SingleCheck].map(|f| Code::of_family(f, to.n.max(3))));
    codes.push(Code::of_family(Family::Parity, (to.n & !1).max(4)));
    let tag = crate::error::excerpt(&to.tag);
    let gap = |code: &Code| {
        let l = code.label();
        let sizes = 3 * l.n.abs_diff(to.n) + 2 * l.k.abs_diff(to.k) + l.d.abs_diff(to.d).min(8);
        (sizes + 2 * usize::from(l.classical != to.classical), strsim::levenshtein(&l.tag, &tag))
    };
    codes.sort_by_cached_key(gap);
    codes.swap_remove(0)
}
