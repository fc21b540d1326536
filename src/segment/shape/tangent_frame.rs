//! Surfels as heights over a plane.

use crate::lattice::vector::{add, cross, dot, scale, sub, unit};
use crate::segment::OrientedPlane;
use crate::surface::Surfel;

/// A surfel's centre in a tangent frame, and half the rise from its inside to its outside voxel.
#[derive(Clone, Copy)]
pub(crate) struct HeightSample {
    pub u: f32,
    pub v: f32,
    pub height: f32,
    pub half_rise: f32,
}

impl HeightSample {
    /// How far the voxels are from being `margin` clear of the plane, on their own sides:
    /// positive when the plane is too low.
    #[inline]
    pub(crate) fn signed_excess(&self, margin: f32) -> f32 {
        let gap = (self.half_rise - margin).max(0.0);
        self.height - self.height.max(-gap).min(gap)
    }
}

/// Two tangents and a normal at a point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TangentFrame {
    origin: [f64; 3],
    axes: [[f32; 3]; 3],
}

impl TangentFrame {
    pub(crate) fn new(origin: [f64; 3], normal: [f64; 3]) -> Self {
        // Any axis that is well away from the normal will do.
        let aside = if normal[0].abs() < 0.7 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
        let u = unit(cross(normal, aside)).unwrap_or([0.0, 0.0, 1.0]);
        Self { origin, axes: [u, cross(normal, u), normal].map(|axis| axis.map(|c| c as f32)) }
    }

    fn normal(&self) -> [f64; 3] {
        self.axes[2].map(f64::from)
    }

    #[inline]
    pub(crate) fn sample(&self, surfel: Surfel) -> HeightSample {
        let rise = dot(self.axes[2], surfel.direction().vector().map(|c| c as f32));
        HeightSample { half_rise: rise / 2.0, ..self.sample_point(surfel.centre()) }
    }

    /// A point of the surface itself, which leaves no room to either side.
    #[inline]
    pub(crate) fn sample_point(&self, point: [f64; 3]) -> HeightSample {
        let point = sub(point, self.origin).map(|c| c as f32);
        let [u, v, height] = self.axes.map(|axis| dot(axis, point));
        HeightSample { u, v, height, half_rise: 0.0 }
    }

    /// The plane whose height is `lift + du·u + dv·v`.
    pub(crate) fn plane(&self, [lift, du, dv]: [f64; 3]) -> OrientedPlane {
        // What rounding leaves of a component would show in every export of an upright face.
        let normal = self.tilted([du, dv]).map(|c| if c.abs() < 1e-7 { 0.0 } else { c });
        let point = add(self.origin, scale(self.normal(), lift));
        OrientedPlane::through(point, unit(normal).unwrap_or(self.normal()))
    }

    /// The normal, not of unit length, where the height has these slopes.
    #[inline]
    fn tilted(&self, slopes: [f64; 2]) -> [f64; 3] {
        let [u, v, normal] = self.axes.map(|axis| axis.map(f64::from));
        sub(sub(normal, scale(u, slopes[0])), scale(v, slopes[1]))
    }
}

/// Every how many of `count` surfels a fit takes: more would make it no better, only slower.
pub(crate) fn stride(count: usize) -> usize {
    const ENOUGH_SAMPLES: usize = 1 << 18;
    // An odd stride does not keep step with rows.
    (count / ENOUGH_SAMPLES) | 1
}
