//! The measured figures as users get them.

/// One region: a row of `regions.csv`. Lengths and areas are physical.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct RegionRow {
    /// Regions are numbered from 0, the one with most surfels first.
    pub id: u32,
    /// How many surfels it has.
    pub surfels: u64,
    /// Its true area.
    pub area: f64,
    /// The outward unit normal of its plane.
    pub normal: [f64; 3],
    /// Its centre of area, on its plane.
    pub centre: [f64; 3],
    /// Whether it is a flat face, and not a patch of something curved.
    pub flat: bool,
    /// How many distinct inside voxels its surfels have.
    pub points: u64,
    /// How many of them satisfy `lower ≤ slab_normal · voxel ≤ upper`.
    pub inliers: u64,
    /// No plane of the consensus width holds more of them.
    pub upper_bound: u64,
    /// The `a`, `b` and `c` of the consensus plane, in voxel indices.
    pub slab_normal: [i64; 3],
    /// The lowest height of the consensus plane.
    pub lower: i64,
    /// The highest height of the consensus plane.
    pub upper: i64,
    /// The least Euclidean width that holds all its points.
    pub width: f64,
    /// The region on the other side of its wall.
    pub opposite: Option<u32>,
    /// The distance through the material to that region. The rim of a plate has none.
    pub thickness: Option<f64>,
    /// Whether the volume's border, or the edge of its mask, cuts it.
    pub touches_border: bool,
    /// The root mean square, over its area, of how far voxels lie on the wrong side of its plane:
    /// 0 on a digital plane. That of a curved region includes its bend.
    pub roughness: f64,
    /// The cell that it looks into, if cells were asked for.
    pub cell: Option<u32>,
}

/// Two regions that share an edge: a row of `neighbours.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// Their ids, the lower first.
    pub regions: [u32; 2],
    /// How many surfel edges they share.
    pub edges: u64,
    /// The angle between their planes through the material, in degrees:
    /// under 180 at a ridge, over 180 in a valley.
    pub dihedral: f64,
}

/// How the surface's area is spread over directions.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Fabric {
    /// The area-weighted mean of `n nᵀ`. Its trace is 1, or 0 without a surface.
    pub tensor: [[f64; 3]; 3],
    /// Its eigenvalues, the largest first.
    pub values: [f64; 3],
    /// The unit eigenvector of each.
    pub axes: [[f64; 3]; 3],
    /// One minus the smallest eigenvalue over the largest: 0 for a sphere, 1 for a plane.
    pub anisotropy: f64,
}

/// The area that faces each way, with opposite normals counted together, in bins of equal solid
/// angle on the hemisphere z ≥ 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Orientations {
    /// Bin `ring · SECTORS + sector`.
    pub areas: Vec<f64>,
}

impl Orientations {
    /// Ring `r` holds the normals with `r ≤ (1 − nz) · RINGS < r + 1`.
    pub const RINGS: usize = 18;
    /// Sector `s` starts at an azimuth of `s / SECTORS` turns from +x towards +y.
    pub const SECTORS: usize = 36;
}
