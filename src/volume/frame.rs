//! The map from voxel indices to physical space.

use crate::lattice::vector::{add, cross, dot, length, scale};

/// Calibration: index `p` lies at `origin + Σ p[k] · spacing[k] · axes[k]`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Frame {
    pub origin: [f64; 3],
    /// Finite and positive.
    pub spacing: [f64; 3],
    /// The unit vector along each index axis. They are independent, but may mirror or shear.
    pub axes: [[f64; 3]; 3],
    /// `None` without calibration.
    pub unit: Option<String>,
}

impl Default for Frame {
    fn default() -> Self {
        let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        Self { origin: [0.0; 3], spacing: [1.0; 3], axes, unit: None }
    }
}

impl Frame {
    /// The physical step of one voxel along each index axis.
    #[inline]
    pub(crate) fn steps(&self) -> [[f64; 3]; 3] {
        std::array::from_fn(|k| scale(self.axes[k], self.spacing[k]))
    }

    /// The physical position of a point given in voxel indices.
    #[inline]
    pub(crate) fn point(&self, index: [f64; 3]) -> [f64; 3] {
        add(self.origin, combine(&self.steps(), index))
    }

    /// The physical area vector of the voxel face that looks along each index axis.
    /// [`combine`] them with a normal in index space to get the physical normal, still pointing
    /// outwards; its length is the factor by which areas of that orientation grow.
    pub(crate) fn faces(&self) -> [[f64; 3]; 3] {
        let steps = self.steps();
        let sign = if self.is_mirrored() { -1.0 } else { 1.0 };
        std::array::from_fn(|k| scale(cross(steps[(k + 1) % 3], steps[(k + 2) % 3]), sign))
    }

    /// Whether the map turns anticlockwise faces clockwise.
    pub(crate) fn is_mirrored(&self) -> bool {
        dot(self.axes[0], cross(self.axes[1], self.axes[2])) < 0.0
    }

    pub(crate) fn voxel_volume(&self) -> f64 {
        let [a, b, c] = self.steps();
        dot(a, cross(b, c)).abs()
    }
}

/// A [`Frame`] made ready to convert many points and normals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IndexToWorld {
    origin: [f64; 3],
    pub steps: [[f64; 3]; 3],
    pub faces: [[f64; 3]; 3],
}

impl IndexToWorld {
    pub(crate) fn new(frame: &Frame) -> Self {
        Self { origin: frame.origin, steps: frame.steps(), faces: frame.faces() }
    }

    #[inline]
    pub(crate) fn point(&self, index: [f64; 3]) -> [f64; 3] {
        add(self.origin, combine(&self.steps, index))
    }

    /// The physical unit normal for a normal in index space.
    #[inline]
    pub(crate) fn normal(&self, normal: [f64; 3]) -> [f64; 3] {
        let turned = combine(&self.faces, normal);
        scale(turned, length(turned).recip())
    }
}

/// `Σ weights[k] · vectors[k]`.
#[inline]
pub(crate) fn combine(vectors: &[[f64; 3]; 3], weights: [f64; 3]) -> [f64; 3] {
    let part = |k: usize| scale(vectors[k], weights[k]);
    add(add(part(0), part(1)), part(2))
}
