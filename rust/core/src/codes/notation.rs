//! Parses and prints the notation for codes and sequences, such as `[3,1,3]_X -> [[4,2,2]]`.
//!
//! The text is first normalised, so that what is pasted from LaTeX or a PDF reads the same.
//! `docs/notation.md` has the grammar.

use super::code::Code;
use super::label::{Label, ROUNDS};
use super::names;
use super::reader::Cursor;
use crate::Result;
use crate::algebra::Orientation;
use crate::error::{excerpt, nearest, refuse};
use crate::limits::MAX_LEVELS;

/// What LaTeX and pasted text may hold, each with its plain replacement. They are applied in order,
/// so a spelling comes before any that it contains.
#[rustfmt::skip]
const SPELLINGS: [(&str, &str); 32] = [
    ("\\longrightarrow", ">"), ("\\rightarrow", ">"), ("\\to", ">"), ("-->", ">"), ("->", ">"),
    ("=>", ">"), ("\u{2192}", ">"), ("\u{27f6}", ">"), ("\u{21d2}", ">"),
    ("\\llbracket", "[["), ("\\rrbracket", "]]"), ("\\dsl", "[["), ("\\dsr", "]]"),
    ("\u{27e6}", "[["), ("\u{27e7}", "]]"),
    ("\\left", ""), ("\\right", ""), ("\\mathrm", ""), ("\\textrm", ""), ("\\text", ""),
    ("\\!", ""), ("\\,", " "), ("\\;", " "), ("\\(", ""), ("\\)", ""), ("\\_", "_"),
    ("$", ""), ("{", ""), ("}", ""), ("~", " "), ("\u{feff}", ""), ("\u{200b}", ""),
];

const EXAMPLE: &str = "write codes as in [3,1,3]_X -> [[4,2,2]], or dejmps or bbpssw";

impl Cursor<'_> {
    /// Reads `bbpssw` or `dejmps`. If neither is next, it reads nothing.
    fn round(&mut self) -> Option<Label> {
        let mut ahead = Cursor { rest: self.rest };
        let name = Some(ahead.word()).filter(|word| ROUNDS.contains(word))?;
        self.rest = ahead.rest;
        Some(Label::of_round(name))
    }

    /// Reads a label and its orientation, if it has one.
    fn code(&mut self) -> Result<Code> {
        let start = self.rest.trim_start();
        let Some(label) = self.round().or_else(|| self.label()) else {
            refuse!("cannot read '{}' as a code: {EXAMPLE}", excerpt(start));
        };
        // A subscript pasted from a PDF has no underscore.
        let marked = self.take('_');
        let is_next_level = !marked && Cursor { rest: self.rest }.round().is_some();
        let suffix = if is_next_level { "" } else { self.word() };
        let orientation = match Orientation::parse(suffix) {
            Some(orientation) => orientation,
            None if suffix.is_empty() && !marked => Orientation::IDENTITY,
            None => {
                let suffix = excerpt(suffix);
                let all = ["x", "y", "z", "xyz", "xzy", "yxz", "yzx", "zxy", "zyx"];
                refuse!(
                    "unknown orientation '{}' after {label}: did you mean _{}? Give X, Y, Z or an order of all three",
                    suffix.to_uppercase(),
                    nearest(&suffix, &all).to_uppercase()
                );
            }
        };
        Ok(names::resolve(&label)?.oriented(orientation))
    }
}

/// Reads a sequence. The empty string is the sequence with no level.
pub fn parse_sequence(text: &str) -> Result<Vec<Code>> {
    let plain =
        (SPELLINGS.iter()).fold(text.to_lowercase(), |text, (from, to)| text.replace(from, to));
    let mut cursor = Cursor { rest: plain.trim().trim_end_matches(['.', ',', ';']) };
    let mut codes = Vec::new();
    while !cursor.rest.trim_start().is_empty() {
        if codes.len() == MAX_LEVELS {
            refuse!("the sequence has more than the limit of {MAX_LEVELS} levels");
        }
        codes.push(cursor.code()?);
        let joined = cursor.take('>') || cursor.take(',') || cursor.take(';');
        if joined && cursor.rest.trim_start().is_empty() {
            refuse!("the sequence ends in an arrow with no code after it: {EXAMPLE}");
        }
    }
    Ok(codes)
}

/// Reads a sequence that must have exactly one code.
pub fn parse_code(text: &str) -> Result<Code> {
    match parse_sequence(text)?.as_slice() {
        [code] => Ok(code.clone()),
        codes => refuse!(
            "'{}' names {} codes, but one is needed, such as [[4,2,2]]",
            excerpt(text),
            codes.len()
        ),
    }
}

pub fn print_sequence<'a>(codes: impl IntoIterator<Item = &'a Code>) -> String {
    codes.into_iter().map(Code::to_string).collect::<Vec<_>>().join(" -> ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pasted_forms_read_alike() {
        for text in [
            r"$[3,1,3]_{X} \rightarrow [2,1,2]_Y \rightarrow \dsl 4, 2, 2\dsr$.",
            "[3, 1, 3]x \u{2192} [2,1,2]_zxy, [[4,2,2]]_Z",
            r"[3,1,3]_\mathrm{X} [2,1,2]_y [\![4,2,2]\!]",
        ] {
            let codes = parse_sequence(text).unwrap();
            assert_eq!(print_sequence(&codes), "[3,1,3]_X -> [2,1,2]_Y -> [[4,2,2]]");
        }
    }
}
