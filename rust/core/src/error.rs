//! The errors of the core, and helpers for their messages.
//!
//! The bindings turn each variant into the Python exception of the same name, so users read the
//! messages.

use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// An argument is not valid. The message names the value and says what would be right.
    Input(String),
    /// An [`Error::Input`] about one of many noises.
    Noise { index: usize, cause: String },
    /// The target cannot be met. The message names the best error reached and the limit that
    /// prevents better.
    Infeasible(String),
    /// A [`Control`](crate::control::Control) stopped the computation.
    Interrupted,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Input(message) | Self::Infeasible(message) => f.write_str(message),
            Self::Noise { index, cause } => write!(f, "noise[{index}]: {cause}"),
            Self::Interrupted => f.write_str("interrupted"),
        }
    }
}

impl std::error::Error for Error {}

pub type Result<T> = std::result::Result<T, Error>;

/// Returns an [`Error::Input`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::Input(format!($($message)*)))
    };
}
pub(crate) use refuse;

/// The option with the least edit distance from `word`. The options must be in lower case.
pub fn nearest<'a>(word: &str, options: &[&'a str]) -> &'a str {
    let word = word.to_lowercase();
    let distance = |option: &&str| strsim::damerau_levenshtein(&word, option);
    options.iter().copied().min_by_key(distance).unwrap_or("")
}

/// The value of the option that `word` names, in upper or lower case. Otherwise the error calls
/// `word` an unknown `what`, and suggests the nearest option.
pub fn choose<T: Copy>(what: &str, word: &str, options: &[(&str, T)]) -> Result<T> {
    let wanted = word.trim();
    if let Some((_, value)) = options.iter().find(|o| o.0.eq_ignore_ascii_case(wanted)) {
        return Ok(*value);
    }
    let names: Vec<&str> = options.iter().map(|o| o.0).collect();
    let word = excerpt(word);
    refuse!(
        "unknown {what} '{word}': did you mean '{}'? The choices are {}",
        nearest(&word, &names),
        names.join(", ")
    )
}

/// The start of `text`, short enough for a one-line message.
pub(crate) fn excerpt(text: &str) -> String {
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let mut start: String = text.chars().take(70).map(printable).collect();
    if text.chars().nth(70).is_some() {
        start.push_str("...");
    }
    start
}
