//! The lowest level of parsing, which the notation and the catalog file share.

use super::label::Label;

/// A position in a text. Each method skips any white space before what it reads.
pub struct Cursor<'a> {
    /// The text that has not been read yet.
    pub rest: &'a str,
}

impl<'a> Cursor<'a> {
    /// Reads `symbol` if it comes next, and says whether it did.
    pub fn take(&mut self, symbol: char) -> bool {
        let after = self.rest.trim_start().strip_prefix(symbol);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    /// Reads a run of ASCII letters and digits, which may be empty.
    pub fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let end = text.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(text.len());
        self.rest = &text[end..];
        &text[..end]
    }

    /// Reads a label. After a failure the position is somewhere within it.
    pub fn label(&mut self) -> Option<Label> {
        self.take('[').then_some(())?;
        let classical = !self.take('[');
        let mut numbers = [0; 3];
        for (number, end) in numbers.iter_mut().zip([',', ',', ']']) {
            let digits = self.word();
            (!digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit())).then_some(())?;
            *number = digits.parse().unwrap_or(usize::MAX);
            self.take(end).then_some(())?;
        }
        (classical || self.take(']')).then_some(())?;
        let tag =
            if self.take(':') { Some(self.word()).filter(|tag| !tag.is_empty())? } else { "" };
        let [n, k, d] = numbers;
        Some(Label { classical, n, k, d, tag: tag.to_owned() })
    }
}
