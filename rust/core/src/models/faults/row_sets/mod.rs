//! What one noisy column does when a given set of its pairs holds uniformly random Paulis, and the
//! others have no error.
//!
//! That is each column of a grid of twirled rows, given the set T of depolarized rows. If the twirls
//! have no faults the columns are independent, so the grid's probabilities are powers of the column's.
//! See "Twirls with no fault" in `docs/proofs.md`. The first three methods each fill a [`SetTable`].
//!
//! | module | faults | used for |
//! | --- | --- | --- |
//! | `convolution` | idle and measurement | every set of a code on up to 10 pairs |
//! | `enumeration` | measurement | the small sets of any code, and every set of a short one |
//! | `elimination` | measurement | larger sets, if the enumerated ones leave the bound loose |
//! | `two_columns` | idle and measurement | rows of two pairs, in a code with low-weight stabilizers |

mod cache;
mod convolution;
mod elimination;
mod enumeration;
mod table;
mod two_columns;

pub use cache::{EliminationTables, RowSets, SetTables};
pub use table::SetTable;
