//! Steps of linear algebra over GF(2), for any kind of vector that adds by XOR.

use std::ops::BitXor;

/// Every member of the coset of `offset` in the span of `generators`. Member i is `offset` plus the
/// generators that the bits of i select.
pub fn coset<T: Copy + BitXor<Output = T>>(
    offset: T,
    generators: impl IntoIterator<Item = T>,
) -> Vec<T> {
    let mut all = vec![offset];
    for generator in generators {
        all.extend(all.clone().into_iter().map(|member| member ^ generator));
    }
    all
}

/// One step of Gaussian elimination on the linear function `is_odd`. The first row on which it is
/// odd is removed and returned, and is added to each other such row. The rows that are left span the
/// part of the space on which it is even.
pub fn eliminate<T: Copy + BitXor<Output = T>>(
    rows: &mut Vec<T>,
    is_odd: impl Fn(T) -> bool,
) -> Option<T> {
    let pivot = rows.remove(rows.iter().position(|&row| is_odd(row))?);
    rows.iter_mut().filter(|row| is_odd(**row)).for_each(|row| *row = *row ^ pivot);
    Some(pivot)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coset_is_listed_by_the_bits_of_the_index() {
        assert_eq!(coset(0b100, [0b001, 0b110]), [0b100, 0b101, 0b010, 0b011]);
    }

    #[test]
    fn elimination_leaves_the_even_part_of_the_span() {
        let (mut rows, is_odd) = (vec![0b100, 0b011, 0b111], |row: u8| row & 1 == 1);
        assert_eq!(eliminate(&mut rows, is_odd), Some(0b011));
        assert_eq!((eliminate(&mut rows, is_odd), rows), (None, vec![0b100, 0b100]));
    }
}
