//! Converts the results of levels to NumPy columns for many noises, or to plain rows for one.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PySlice;
use qedd_core::models::Level;
use qedd_core::models::table::{Columns, FIGURES, ROWS_IN_A_HUGE_PAGE, STARTS_AS_ZEROS};

/// One NumPy column for each of [`FIGURES`], then the bias axis and the exact flag.
pub type Table<'py> =
    (Vec<Bound<'py, PyArray1<f64>>>, Bound<'py, PyArray1<u8>>, Bound<'py, PyArray1<bool>>);

/// A column for the figure `name`. NumPy does the allocation, since it asks the system for huge
/// pages. A long column is made to start at one and to leave room for its last, or else its two ends
/// would take hundreds of page faults. The padding is never touched, so it takes no memory.
fn column<'py>(py: Python<'py>, name: &str, rows: usize) -> PyResult<Bound<'py, PyArray1<f64>>> {
    if rows < ROWS_IN_A_HUGE_PAGE {
        return Ok(PyArray1::zeros(py, rows, false));
    }
    // Clearing memory that is being reused would keep all threads but one waiting.
    let allocator = if name == STARTS_AS_ZEROS { "zeros" } else { "empty" };
    let padded = py.import("numpy")?.call_method1(allocator, (rows + 2 * ROWS_IN_A_HUGE_PAGE,))?;
    let padded = padded.cast_into::<PyArray1<f64>>()?;
    let start = (padded.data().addr() / size_of::<f64>()).wrapping_neg() % ROWS_IN_A_HUGE_PAGE;
    Ok(padded
        .get_item(PySlice::new(py, start as isize, (start + rows) as isize, 1))?
        .cast_into()?)
}

/// Allocates columns of `rows` entries, and lets `fill` write them. A frame then takes the columns
/// of figures without a copy.
pub fn filled<'py, T>(
    py: Python<'py>,
    rows: usize,
    fill: impl FnOnce(Columns) -> PyResult<T>,
) -> PyResult<(Table<'py>, T)> {
    let figures =
        FIGURES.iter().map(|name| column(py, name, rows)).collect::<PyResult<Vec<_>>>()?;
    let (axis, exact) =
        (PyArray1::<u8>::zeros(py, rows, false), PyArray1::<bool>::zeros(py, rows, false));
    let result = {
        let mut figures = std::array::from_fn(|i| figures[i].readwrite());
        fill(Columns {
            figures: figures.each_mut().map(|column| column.as_slice_mut().unwrap_or_default()),
            bias_axis: axis.readwrite().as_slice_mut()?,
            exact: exact.readwrite().as_slice_mut()?,
        })?
    };
    Ok(((figures, axis, exact), result))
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
