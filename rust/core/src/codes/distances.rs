//! Best known distances of qubit stabilizer codes (M. Grassl, codetables.de).

/// Entry n - 4 lists the distances of length n for k = 1, 2 and so on, as long as they are at least
/// 2.
#[rustfmt::skip]
const BEST_KNOWN: [&[u8]; 27] = [
    &[2, 2],
    &[3, 2],
    &[3, 2, 2, 2],
    &[3, 2, 2, 2],
    &[3, 3, 3, 2, 2, 2],
    &[3, 3, 3, 2, 2, 2],
    &[4, 4, 3, 3, 2, 2, 2, 2],
    &[5, 4, 3, 3, 3, 2, 2, 2],
    &[5, 4, 4, 4, 3, 3, 2, 2, 2, 2],
    &[5, 4, 4, 4, 3, 3, 3, 2, 2, 2],
    &[5, 5, 4, 4, 4, 4, 3, 3, 2, 2, 2, 2],
    &[5, 5, 5, 4, 4, 4, 3, 3, 3, 2, 2, 2],
    &[6, 6, 5, 5, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2],
    &[7, 6, 5, 5, 4, 4, 4, 4, 4, 3, 3, 2, 2, 2],
    &[7, 6, 5, 5, 5, 5, 4, 4, 4, 3, 3, 2, 2, 2, 2, 2],
    &[7, 6, 5, 5, 5, 5, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2],
    &[7, 6, 6, 6, 5, 5, 4, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2, 2],
    &[7, 6, 6, 6, 6, 5, 5, 4, 4, 4, 4, 3, 3, 3, 3, 2, 2, 2],
    &[7, 6, 6, 6, 6, 5, 5, 5, 4, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2, 2],
    &[7, 7, 6, 6, 6, 5, 5, 5, 4, 4, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2],
    &[8, 7, 7, 6, 6, 6, 5, 5, 5, 5, 4, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2, 2],
    &[9, 7, 7, 7, 7, 6, 5, 5, 5, 5, 4, 4, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2],
    &[9, 8, 8, 8, 7, 6, 6, 6, 5, 5, 5, 5, 4, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2, 2],
    &[9, 9, 9, 8, 7, 6, 6, 6, 6, 5, 5, 5, 5, 4, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2],
    &[10, 10, 9, 8, 7, 6, 6, 6, 6, 6, 6, 6, 5, 5, 4, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2, 2],
    &[11, 10, 9, 8, 7, 7, 6, 6, 6, 6, 6, 6, 5, 5, 4, 4, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2],
    &[11, 10, 9, 8, 8, 7, 7, 7, 6, 6, 6, 6, 5, 5, 5, 5, 4, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2, 2],
];

/// The longest code in the table.
pub const TABLE_LENGTH: usize = BEST_KNOWN.len() + 3;

/// The best known distance of an [[n, k]] code, or `None` if n is above [`TABLE_LENGTH`] or k is
/// not from 1 to n - 1.
pub fn best_known(n: usize, k: usize) -> Option<usize> {
    if n > TABLE_LENGTH || k == 0 || k >= n {
        return None;
    }
    let listed = n.checked_sub(4).and_then(|row| BEST_KNOWN[row].get(k - 1));
    Some(listed.map_or(1, |&d| d.into()))
}

/// The distance in the list that Pattison et al. searched. It gives 4 for k = n - 9 and n from 19
/// to 27, where the best known is 3.
pub fn in_paper(n: usize, k: usize) -> Option<usize> {
    if (19..=27).contains(&n) && k + 9 == n { Some(4) } else { best_known(n, k) }
}
