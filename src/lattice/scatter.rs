//! A fixed order that looks random, for algorithms that are slow on sorted input.

/// Fibonacci hashing: a permutation of the `u32`s that spreads any run of indices evenly.
#[inline]
pub(crate) fn scatter(index: u32) -> u32 {
    index.wrapping_mul(0x9e37_79b9)
}
