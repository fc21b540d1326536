//! Arithmetic on triples of any number type. Integer callers state their own bounds.

use std::ops::{Add, Mul, Sub};

/// `a.map(change)` for the innermost loops, where the compiler does not always inline that.
#[inline(always)]
pub(crate) fn each<T: Copy, U>(a: [T; 3], change: impl Fn(T) -> U) -> [U; 3] {
    [change(a[0]), change(a[1]), change(a[2])]
}

#[inline(always)]
pub(crate) fn add<T: Copy + Add<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline(always)]
pub(crate) fn sub<T: Copy + Sub<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub(crate) fn scale<T: Copy + Mul<Output = T>>(a: [T; 3], factor: T) -> [T; 3] {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

#[inline(always)]
pub(crate) fn dot<T: Copy + Add<Output = T> + Mul<Output = T>>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub(crate) fn cross<T: Copy + Sub<Output = T> + Mul<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
pub(crate) fn length<T: num_traits::Float>(a: [T; 3]) -> T {
    dot(a, a).sqrt()
}

/// `a` scaled to length 1, or `None` when it has no direction.
#[inline(always)]
pub(crate) fn unit<T: num_traits::Float>(a: [T; 3]) -> Option<[T; 3]> {
    let size = length(a);
    size.is_normal().then(|| scale(a, size.recip()))
}
