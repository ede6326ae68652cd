//! A column's probabilities from its means over groups of parities.

use crate::Result;
use crate::algebra::fixed::Fixed;
use crate::algebra::walsh::walsh_hadamard;
use crate::circuits::Faults;
use crate::models::column::Column;
use crate::models::faults::parity_groups::ParityGroup;
use crate::models::sums::ColumnSums;

/// The sums of the circuit that `faults` describes, with no survival and no allowance for rounding.
///
/// What is accepted counts as undetected unless it is `harmless`. The classes are computed if
/// `has_classes`, and each output's own error for the first `marginals` outputs. `sum_of_means` gives
/// the mean expected sign over each coset of a group, added up over the cosets.
pub fn raw_sums<const N: usize>(
    &Faults { checks, outputs, .. }: &Faults,
    harmless: Fixed<N>,
    (has_classes, marginals): (bool, usize),
    sum_of_means: impl Fn(ParityGroup) -> Result<Fixed<N>>,
) -> Result<ColumnSums> {
    let (accept, mut classes) = (sum_of_means(ParityGroup::Checks(checks))?, [1.0; 4]);
    if has_classes {
        // The probabilities of I, X, Y and Z on an output are the transform of its four parities.
        let mut sums = [accept.times(Fixed::from_probability(outputs as f64)); 4];
        for (parity, sum) in sums.iter_mut().enumerate().skip(1) {
            *sum = sum_of_means(ParityGroup::OnEveryOutput(parity))?;
        }
        walsh_hadamard(&mut sums);
        classes = sums.map(|sum| sum.to_probability() / (4 * outputs) as f64);
    }
    let of_output = |output| {
        let others = sum_of_means(ParityGroup::OnOutput(output))?;
        Ok((accept + accept + accept - others).to_probability() / 4.0)
    };
    let wrong = (0..marginals).map(of_output).collect::<Result<_>>()?;
    let (undetected, reject) = ((accept - harmless).to_signed(), (Fixed::ONE - accept).to_signed());
    let column = Column { accept: accept.to_probability(), reject, undetected, classes };
    Ok(ColumnSums { column, has_classes, wrong, survival: Vec::new(), exact: false })
}
