//! Writes levels into the columns of a data frame, whose memory the caller owns.

use super::evaluate::Level;
use crate::noise::Channel;

/// The float columns, in order. NaN stands for null. The last two follow from the first three.
pub const FIGURES: [&str; 10] = [
    "px",
    "py",
    "pz",
    "block_error",
    "error_per_pair",
    "p_fail",
    "overhead",
    "operations_share",
    "marginal_error",
    "bias",
];

/// The doubles in a huge page of 2 MiB, which the system clears whole when it is first written to.
pub const ROWS_IN_A_HUGE_PAGE: usize = 1 << 18;

/// The one figure that is not written where it is 0. All the others are written in every row.
pub const STARTS_AS_ZEROS: &str = "operations_share";

/// The columns of a frame, all of one length. That of [`STARTS_AS_ZEROS`] must start so.
pub struct Columns<'a> {
    /// One slice for each of [`FIGURES`].
    pub figures: [&'a mut [f64]; FIGURES.len()],
    /// The Pauli with the largest probability (1 for X, 2 for Y, 3 for Z), or 0 for null.
    pub bias_axis: &'a mut [u8],
    pub exact: &'a mut [bool],
}

impl<'a> Columns<'a> {
    /// Writes all of a row but what [`Self::derive`] adds.
    #[inline]
    pub fn write(&mut self, row: usize, level: &Level) {
        let o = &level.outcome;
        let [_, px, py, pz] = o.channel.map_or([f64::NAN; 4], |channel| channel.0);
        let values = [
            px,
            py,
            pz,
            o.block_error,
            o.error_per_pair(),
            o.p_fail,
            level.overhead,
            level.operations_share,
        ];
        self.figures.iter_mut().zip(values).for_each(|(column, value)| column[row] = value);
        self.exact[row] = o.exact;
    }

    /// Fills in the marginal error and the bias of every row.
    #[inline(always)]
    pub fn derive(&mut self) {
        let [px, py, pz, .., marginals, biases] = &mut self.figures;
        let channels = px.iter().zip(py.iter()).zip(pz.iter());
        let derived = marginals.iter_mut().zip(biases.iter_mut()).zip(self.bias_axis.iter_mut());
        for (((&x, &y), &z), ((marginal, bias), axis)) in channels.zip(derived) {
            let channel = Channel([0.0, x, y, z]);
            let (ratio, pauli) = channel.bias();
            *marginal = if x.is_nan() { x } else { channel.error() };
            *bias = ratio;
            *axis = if x.is_nan() { 0 } else { pauli as u8 };
        }
    }

    /// Splits the frame into parts of `size` rows, which threads can fill separately.
    pub(super) fn chunks(self, size: usize) -> impl Iterator<Item = Columns<'a>> {
        let mut figures = self.figures.map(|column| column.chunks_mut(size));
        (self.bias_axis.chunks_mut(size).zip(self.exact.chunks_mut(size))).map(
            move |(bias_axis, exact)| Columns {
                figures: figures.each_mut().map(|column| column.next().unwrap_or_default()),
                bias_axis,
                exact,
            },
        )
    }
}
