//! The part of a code's name that comes before its orientation.

use std::fmt;

/// `[n,k,d]` or `[[n,k,d]]`, perhaps followed by `:tag`. One label always means the same code.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    /// Whether all checks are made of Z, which is written with single brackets.
    pub classical: bool,
    pub n: usize,
    pub k: usize,
    /// The distance. For a classical code it counts only the errors that Z checks can detect.
    pub d: usize,
    /// Tells apart codes with the same parameters. It is empty, a letter for a further shipped
    /// code, one of [`ROUNDS`], or `u` and a 12-digit hash for a user's code.
    pub tag: String,
}

/// The two-to-one protocols that are known by their authors' initials, and are written that way.
pub const ROUNDS: [&str; 2] = ["bbpssw", "dejmps"];

impl Label {
    pub fn of_round(name: &str) -> Self {
        Self { classical: true, n: 2, k: 1, d: 2, tag: name.to_owned() }
    }

    #[inline]
    pub fn is_round(&self) -> bool {
        (self.classical, self.n, self.d) == (true, 2, 2) && ROUNDS.contains(&self.tag.as_str())
    }

    /// Whether it names a user's code.
    pub fn is_users(&self) -> bool {
        self.tag.len() == 13 && self.tag.starts_with('u')
    }

    pub fn quantum(n: usize, k: usize, d: usize) -> Self {
        Self { classical: false, n, k, d, tag: String::new() }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_round() {
            return f.write_str(&self.tag);
        }
        let Self { n, k, d, .. } = self;
        let (open, close) = if self.classical { ("[", "]") } else { ("[[", "]]") };
        let colon = if self.tag.is_empty() { "" } else { ":" };
        write!(f, "{open}{n},{k},{d}{close}{colon}{}", self.tag)
    }
}
