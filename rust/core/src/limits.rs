//! The sizes past which a call is refused. `docs/limits.md` explains each.

/// A Pauli string is two machine words.
pub const MAX_LENGTH: usize = 64;
/// Tables walk all 2^checks elements of the stabilizer group.
pub const MAX_CHECKS: usize = 24;
/// Repetition, single-check and parity codes have closed forms, so they can be longer.
pub const MAX_FAMILY_LENGTH: usize = 4096;
pub const MAX_CIRCUIT_LENGTH: usize = 512;
/// With noisy operations or unequal inputs, a row is one bit of a 128-bit word.
pub const MAX_NOISY_LENGTH: usize = 128;
/// The lines and targets of Alice's circuit, with its blocks unrolled.
pub const MAX_INSTRUCTIONS: usize = 1_000_000;
/// The most probabilities that the gates and measurements of Alice's circuit may update: 2^38. That
/// is 16,384 of them on 12 pairs. It is set high, to refuse only what nobody would wait for.
pub const MAX_CIRCUIT_WORK: f64 = 274_877_906_944.0;
/// The most state bits in the sum of an error model. They take two arrays of 128 MiB, and are as
/// many as the errors of [`MAX_TENSOR_PAIRS`] pairs have.
pub const MAX_TRELLIS_WIDTH: usize = 2 * MAX_TENSOR_PAIRS;
/// The most products in the sum of an error model, which is as many as a `joint` level may spend.
pub const MAX_TRELLIS_WORK: f64 = MAX_JOINT_WORK;
pub const MAX_LEVELS: usize = 64;
pub const MAX_BUFFER: u64 = 1_000_000;
/// Frames hold counts as signed 64-bit integers.
pub const MAX_COUNT: u64 = i64::MAX as u64;
/// A tensor of 4^12 doubles takes 128 MiB.
pub const MAX_TENSOR_PAIRS: usize = 12;
/// The most that a `joint` level may hold in its input tensor and that tensor's transform.
pub const MAX_JOINT_BYTES: usize = 512 << 20;
/// The most products that a `joint` level may spend on its output tensor: 2^36.
pub const MAX_JOINT_WORK: f64 = 68_719_476_736.0;
pub const MAX_ADAPTIVE_BUFFER: usize = 1024;
/// A list's entries are numbered in 16 bits while they are merged.
pub const MAX_LIST_SIZE: usize = 1 << 15;
/// A complete list has 4^pairs weights.
pub const MAX_COMPLETE_PAIRS: usize = 10;
/// A source's level walks all 4^pairs errors on its grid.
pub const MAX_SOURCE_GRID: usize = 8;
pub const MAX_SOURCE_PAIRS: usize = 64;
/// A block is given up after this many attempts, this many loads in one attempt for each pair
/// that it can hold (and for 32 more), or this many drops within one load.
pub const MAX_ATTEMPTS: usize = 100;
pub const MAX_TURNS: usize = 20;
pub const MAX_SOURCE_DROPS: usize = 100_000;
/// The most qubits that a simulation may hold, which bounds its memory.
pub const MAX_OCCUPANCY: u64 = 10_000_000;

/// In the simulation of a plan.
pub const MAX_COLUMNS: f64 = 1e6;
pub const MAX_THREADS: usize = 1024;
/// A positive probability below this is reported as this, which is then only an upper bound.
/// The gap to the smallest double leaves room for coefficients up to 2^128.
pub const SMALLEST_ERROR: f64 = 1e-250;
pub const SMALLEST_TARGET: f64 = 1e-200;
