//! Converts the results of levels to NumPy columns for many noises, or to plain rows for one.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use qedd_core::models::Level;
use qedd_core::models::table::{Columns, FIGURES};

/// One NumPy column for each of [`FIGURES`], then the bias axis and the exact flag.
pub type Table<'py> =
    (Vec<Bound<'py, PyArray1<f64>>>, Bound<'py, PyArray1<u8>>, Bound<'py, PyArray1<bool>>);

/// Allocates columns of `rows` entries, and lets `fill` write them. NumPy does the allocation,
/// since it asks the system for huge pages.
pub fn filled<'py, T>(
    py: Python<'py>,
    rows: usize,
    fill: impl FnOnce(Columns) -> PyResult<T>,
) -> PyResult<(Table<'py>, T)> {
    let figures = FIGURES.map(|_| PyArray1::<f64>::zeros(py, rows, false));
    let (axis, exact) =
        (PyArray1::<u8>::zeros(py, rows, false), PyArray1::<bool>::zeros(py, rows, false));
    let result = {
        let mut figures = figures.each_ref().map(|column| column.readwrite());
        fill(Columns {
            figures: figures.each_mut().map(|column| column.as_slice_mut().unwrap_or_default()),
            bias_axis: axis.readwrite().as_slice_mut()?,
            exact: exact.readwrite().as_slice_mut()?,
        })?
    };
    Ok(((figures.to_vec(), axis, exact), result))
}

/// Each level's figures, bias axis and exact flag, and its outputs and memory. These are plain
/// numbers, so that a result can be printed without importing NumPy.
pub type Levels = Vec<([f64; FIGURES.len()], u8, bool, (u64, u64))>;

pub fn tabulated(levels: &[Level]) -> Levels {
    let row = |level: &Level| {
        let (mut figures, mut axis, mut exact) = ([0.0; FIGURES.len()], [0], [false]);
        let figures_as_columns = figures.each_mut().map(std::slice::from_mut);
        let mut columns =
            Columns { figures: figures_as_columns, bias_axis: &mut axis, exact: &mut exact };
        columns.write(0, level);
        columns.derive();
        (figures, axis[0], exact[0], (level.outputs, level.memory))
    };
    levels.iter().map(row).collect()
}
