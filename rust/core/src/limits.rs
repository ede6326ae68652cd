//! The sizes above which a call is refused. `docs/limits.md` lists them for users.
//!
//! Each comment says what a limit protects. Where no calculation is given, the value is a round
//! number well above ordinary use.

/// The qubits of a code that is given by its checks. A Pauli string is two 64-bit words.
pub const MAX_LENGTH: usize = 64;
/// Its independent checks. Building a table visits all 2^checks elements of the stabilizer group.
pub const MAX_CHECKS: usize = 24;
/// The qubits of a repetition, single-check or parity code. These have closed forms and need no
/// tables.
pub const MAX_FAMILY_LENGTH: usize = 4096;
/// The qubits of a code whose circuit is built, which takes a tableau with about n^2 entries.
pub const MAX_CIRCUIT_LENGTH: usize = 512;
/// The qubits of a code with noisy operations or unequal inputs. Each is one bit of a 128-bit word.
pub const MAX_NOISY_LENGTH: usize = 128;
/// The lines and targets of Alice's circuit, with its blocks unrolled.
pub const MAX_INSTRUCTIONS: usize = 1_000_000;
/// The most probabilities that the gates and measurements of Alice's circuit may update: 2^38. That
/// is 16,384 of them on 12 pairs. One such gate was measured at about 30 ms, so the limit is
/// about eight minutes, or twice that with faults.
pub const MAX_CIRCUIT_WORK: f64 = 274_877_906_944.0;
/// The most state bits in the sum of an error model. They take two arrays of 128 MiB, and are as
/// many as the errors of [`MAX_TENSOR_PAIRS`] pairs have.
pub const MAX_TRELLIS_WIDTH: usize = 2 * MAX_TENSOR_PAIRS;
/// The most products in the sum of an error model, which is as many as a `joint` level may spend.
/// At the measured 1.2e9 products a second, it is about a minute.
pub const MAX_TRELLIS_WORK: f64 = MAX_JOINT_WORK;
/// The codes in a sequence.
pub const MAX_LEVELS: usize = 64;
/// The pairs in the buffer of a search.
pub const MAX_BUFFER: u64 = 1_000_000;
/// Any count of pairs in a result. Frames hold counts as signed 64-bit integers.
pub const MAX_COUNT: u64 = i64::MAX as u64;
/// The pairs whose joint error distribution is held in full. Its 4^12 doubles take 128 MiB.
pub const MAX_TENSOR_PAIRS: usize = 12;
/// The most that a `joint` level may hold in its input tensor and that tensor's transform.
pub const MAX_JOINT_BYTES: usize = 512 << 20;
/// The most products that a `joint` level may spend on its output tensor: 2^36.
pub const MAX_JOINT_WORK: f64 = 68_719_476_736.0;
/// The pairs in the buffer of adaptive hashing. The time of each step grows with it.
pub const MAX_ADAPTIVE_BUFFER: usize = 1024;
/// The errors on the list of adaptive hashing. They are numbered in 16 bits while they are merged.
pub const MAX_LIST_SIZE: usize = 1 << 15;
/// A policy's trials to recover a lost error. One step, which cannot be interrupted, may make 21
/// times as many.
pub const MAX_RECOVERY_TRIALS: usize = 1024;
/// The pairs of a complete list, which has a weight for each of their 4^pairs errors.
pub const MAX_COMPLETE_PAIRS: usize = 10;
/// The input pairs of one level of a hashing source, which visits all 4^pairs errors on them.
pub const MAX_SOURCE_GRID: usize = 8;
/// The raw pairs that a hashing source takes for one load, if no check fails.
pub const MAX_SOURCE_PAIRS: usize = 64;
/// Adaptive hashing gives up a block after this many attempts.
pub const MAX_ATTEMPTS: usize = 100;
/// It also gives up if one attempt takes more than this many times (capacity + 32) loads.
pub const MAX_LOADS_PER_PAIR: usize = 20;
/// It also gives up if the source drops its pairs this many times in one load.
pub const MAX_SOURCE_DROPS: usize = 100_000;
/// The most qubits that a simulation may hold, which bounds its memory.
pub const MAX_OCCUPANCY: u64 = 10_000_000;

/// The code blocks that run at once in the simulation of a plan.
pub const MAX_COLUMNS: f64 = 1e6;
/// The threads of one call.
pub const MAX_THREADS: usize = 1024;
/// A positive probability below this is reported as this, which is then only an upper bound. The
/// gap down to the smallest double leaves room for coefficients up to 2^128.
pub const SMALLEST_ERROR: f64 = 1e-250;
/// The smallest target. It is far above [`SMALLEST_ERROR`], so that such a bound still meets it.
pub const SMALLEST_TARGET: f64 = 1e-200;
