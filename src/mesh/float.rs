//! Planes are held in 64-bit floats, and vertices in 32-bit ones.

#[inline]
pub(super) fn narrow(vector: [f64; 3]) -> [f32; 3] {
    [vector[0] as f32, vector[1] as f32, vector[2] as f32]
}

#[inline]
pub(super) fn widen<T: Copy + Into<f64>>(vector: [T; 3]) -> [f64; 3] {
    [vector[0].into(), vector[1].into(), vector[2].into()]
}
