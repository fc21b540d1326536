//! Probes every surfel of a tile.

use super::{Algorithm, Polygon, Status};
use crate::lattice::vector::{add, cross, dot, scale, sub};
use crate::surface::{Sides, Surfel};
use crate::volume::{BitVolume, Tile};

/// A tile's results depend only on the voxels within this distance of it, along each axis.
pub(crate) const REACH: usize = 64;

/// What probing found for one surfel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Zeroable)]
pub(crate) struct Probed {
    /// Coprime, never zero, and never against the surfel's own direction.
    pub normal: [i16; 3],
    pub status: Status,
}

/// One thread's scratch memory.
pub(crate) struct Prober {
    algorithm: Algorithm,
}

impl Prober {
    pub(crate) fn new(algorithm: Algorithm) -> Self {
        Self { algorithm }
    }

    /// Fills `out` with one result for each of the tile's `surfels`, and replaces `polygons` with
    /// the tile's distinct polygons, sorted, for [`Polygons::merge`](super::Polygons::merge).
    pub(crate) fn probe_tile(
        &mut self,
        volume: &BitVolume,
        _sides: Sides,
        _tile: Tile,
        surfels: &[Surfel],
        out: &mut [Probed],
        mut polygons: Option<&mut Vec<Polygon>>,
    ) {
        let mut found = Vec::new();
        for (&surfel, out) in surfels.iter().zip(out) {
            let polygon;
            (*out, polygon) = probe(volume, surfel);
            found.extend(polygons.as_mut().map(|_| polygon));
        }
        if let Some(polygons) = polygons {
            found.sort_unstable();
            found.dedup();
            found.shrink_to_fit();
            *polygons = found;
        }
    }
}

fn probe(volume: &BitVolume, surfel: Surfel) -> (Probed, Polygon) {
    let mut slope = [0_i32; 3];
    for k in 0..64 {
        let offset = [k & 3, k >> 2 & 3, k >> 4].map(|c| c - 1);
        let base = [0, 1, 2].map(|k| surfel.voxel()[k].min(surfel.outer()[k]));
        if volume.get(add(base, offset)) {
            slope = sub(slope, offset.map(|c| [-1, -3, 3, 1][(c + 1) as usize]));
        }
    }
    let (axis, own) = (surfel.direction().axis(), surfel.direction().step());
    slope[axis] = own[axis] * slope[axis].abs().max(1);
    let signs = slope.map(|c| if c < 0 { -1 } else { 1 });
    let mut m = [[signs[0], 0, 0], [0, signs[1], 0], [0, 0, signs[2]]];
    let mut status = Status::Limit;
    for _ in 0..8 {
        let pairs = [(0, 1), (1, 0), (1, 2), (2, 1), (2, 0), (0, 2)].into_iter();
        let below = pairs.filter(|&(a, b)| dot(sub(m[a], m[b]), slope) > 0);
        let Some((a, b)) = below.max_by_key(|&(a, b)| dot(m[a], slope) * 64 + dot(m[b], slope))
        else {
            status = Status::Converged;
            break;
        };
        m[a] = sub(m[a], m[b]);
    }
    let turn = signs[0] * signs[1] * signs[2];
    let normal = scale(cross(sub(m[1], m[0]), sub(m[2], m[0])), turn);
    let top = add(surfel.outer(), signs.map(|s| (s - 1) / 2));
    let order = if turn > 0 { [0, 1, 2] } else { [1, 0, 2] };
    let polygon = Polygon::new(&order.map(|k| sub(top, m[k])));
    (Probed { normal: normal.map(|c| c as i16), status }, polygon)
}
