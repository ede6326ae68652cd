//! Stabilizer codes by name: what a name means, which codes are shipped, and how names are written.
//!
//! A name such as `[[8,3,3]]:b_YZX` has two parts. The [`Label`] `[[8,3,3]]:b` gives the parameters
//! and a tag, and means the same checks and logical operators for ever. The *orientation* `_YZX`
//! permutes X, Y and Z on every qubit, which matters when the noise is biased. `docs/notation.md`
//! has the grammar.
//!
//! | file | job |
//! | --- | --- |
//! | `code`, `label`, `operators` | a code, its name, and its checks and logical operators |
//! | `notation`, `reader` | parsing and printing names and sequences |
//! | `names` | finding the code that a label means, users' codes included |
//! | `families`, `shipped`, `entry` | the textbook codes, the list of all shipped codes, and the format of `catalog.txt` |
//! | `catalog`, `distances` | the lists that a search can be asked to try, and the best known distances |

mod catalog;
mod code;
pub mod distances;
pub mod entry;
pub mod families;
mod label;
mod names;
mod notation;
mod operators;
mod reader;
pub mod shipped;

pub use catalog::{Catalog, with_stabilizers};
pub use code::{Code, Kind};
pub use families::Family;
pub use label::{Label, ROUNDS};
pub use names::{adopt, require_stabilizers, users_code};
pub use notation::{parse_code, parse_sequence, print_sequence};
pub use operators::{Operators, Paulis};
