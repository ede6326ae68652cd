//! The size and the error of a rotated surface-code patch of distance d.
//!
//! It has 2 d^2 - 1 qubits, and in each cycle the logical error A (p / p_th)^ceil(d / 2).

/// The distance that stands for a bare physical qubit.
pub const BARE: u32 = 1;
/// The distance of the patch that injection puts a bare qubit into.
pub const INJECTED: u32 = 3;
/// The largest distance of a plan. The search packs a distance into eight bits.
pub const MAX_PATCH_DISTANCE: u32 = 255;

/// The data and measurement qubits of one patch.
#[inline]
pub fn patch_qubits(distance: u32) -> f64 {
    2.0 * f64::from(distance) * f64::from(distance) - 1.0
}

/// The error of one cycle, where `ratio` is the physical error over its threshold. An even distance
/// suppresses no more than the odd one below it.
///
/// ```
/// assert_eq!(qedd_core::hardware::patches::logical_error(0.5, 0.25, 3), 0.5 / 16.0);
/// ```
#[inline]
pub fn logical_error(prefactor: f64, ratio: f64, distance: u32) -> f64 {
    prefactor * ratio.powf(distance.div_ceil(2).into())
}
