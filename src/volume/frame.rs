//! The map from voxel indices to physical space.

use crate::lattice::vector::{add, cross, dot, length, scale};

/// Calibration: index `p` lies at `origin + Σ p[k] · spacing[k] · axes[k]`.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Frame {
    pub origin: [f64; 3],
    /// Finite and positive.
    pub spacing: [f64; 3],
    /// The unit vector along each index axis. They are independent, but may mirror or shear.
    pub axes: [[f64; 3]; 3],
    /// `None` without calibration.
    pub unit: Option<String>,
    /// Whether x, y and z point right, anterior and superior, as in NIfTI.
    pub is_ras: bool,
}

impl Default for Frame {
    fn default() -> Self {
        let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        Self { origin: [0.0; 3], spacing: [1.0; 3], axes, unit: None, is_ras: false }
    }
}

/// How far apart, in voxels, neighbouring 32-bit coordinates may be at the origin of an export.
/// More shows as steps in a surface. Under 1/256 would ask more than the far side of the largest
/// volume has anyway.
const COARSEST_ROUNDING: f64 = 1.0 / 128.0;

impl Frame {
    /// Whether the volume lies too far from 0 for 32-bit coordinates.
    pub(crate) fn needs_doubles(&self) -> bool {
        let steps = self.steps();
        (0..3).any(|along| {
            let step = steps.iter().map(|step| step[along].abs()).fold(0.0, f64::max);
            self.origin[along].abs() * f64::from(f32::EPSILON) > COARSEST_ROUNDING * step
        })
    }

    /// The comment without which 3D Slicer would take a mesh to be in LPS, and turn it about z.
    pub(crate) fn slicer_tag(&self) -> Option<&'static str> {
        self.is_ras.then_some("SPACE=RAS")
    }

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
