//! Reads and writes the lines of `catalog.txt`, whose header describes the format.

use super::label::Label;
use super::reader::Cursor;
use crate::algebra::{I, PAULI_NAMES, PauliString, StabilizerCode, standard_logicals};

/// Each entry's label, code and recipe, which is the command that designed it. The text is compiled
/// in and the tests validate it, so a malformed line is a bug.
pub(crate) fn read_all(
    text: &'static str,
) -> impl Iterator<Item = (Label, StabilizerCode, &'static str)> {
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| read(line).expect("the shipped catalog is well formed"))
}

fn read(line: &str) -> Option<(Label, StabilizerCode, &str)> {
    let mut fields = line.split(" | ");
    let label = Cursor { rest: fields.next()? }.label()?;
    let recipe = fields.next()?;
    let checks = fields.next()?.split(' ').map(|row| Some(PauliString::parse(row).ok()?.0));
    let checks: Vec<PauliString> = checks.collect::<Option<_>>()?;
    let pair = |text: &str| {
        text.split_once('/').and_then(|(x, z)| Some([read_sparse(x)?, read_sparse(z)?]))
    };
    let logicals = match fields.next() {
        Some(pairs) => pairs.split(' ').map(pair).collect::<Option<_>>()?,
        None => standard_logicals(label.n, &checks),
    };
    let code = StabilizerCode { n: label.n, checks, logicals };
    Some((label, code, recipe))
}

/// Reads a Pauli string such as `X1Z4`, whose qubits are numbered from 1.
fn read_sparse(text: &str) -> Option<PauliString> {
    let paulis = text.chars().filter_map(|c| PAULI_NAMES.iter().position(|&l| l == c));
    let qubits = text.split(PAULI_NAMES).skip(1).map(|q| q.parse::<usize>().ok());
    paulis.zip(qubits).try_fold(PauliString::IDENTITY, |p, (pauli, q)| {
        Some(p ^ PauliString::single(q? - 1, pauli))
    })
}

/// The line for a code. Its logical operators are left out if they are those of the standard form.
pub fn write(label: &Label, recipe: &str, code: &StabilizerCode) -> String {
    let sparse = |p: PauliString| -> String {
        let support = (0..code.n).filter(|&q| p.at(q) != I);
        support.map(|q| format!("{}{}", PAULI_NAMES[p.at(q)], q + 1)).collect()
    };
    let checks: Vec<String> = code.checks.iter().map(|check| check.text(code.n)).collect();
    let mut fields = vec![label.to_string(), recipe.to_owned(), checks.join(" ")];
    if code.logicals != standard_logicals(code.n, &code.checks) {
        let pairs = code.logicals.iter().map(|&[x, z]| format!("{}/{}", sparse(x), sparse(z)));
        fields.push(pairs.collect::<Vec<_>>().join(" "));
    }
    fields.join(" | ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::families::five_qubit;

    #[test]
    fn an_entry_reads_back_as_it_was_written() {
        let (label, code) = (Label::quantum(5, 1, 3), five_qubit());
        let line = write(&label, "five-qubit", &code);
        assert!(line.starts_with("[[5,1,3]] | five-qubit | XZZXI "));
        let (read_label, read_code, recipe) = read(&line).unwrap();
        assert_eq!((read_label, recipe), (label, "five-qubit"));
        assert_eq!((read_code.checks, read_code.logicals), (code.checks, code.logicals));
    }
}
