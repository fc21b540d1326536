//! Volumes with labels that do not depend on the segmentation.

use crate::geometry::{NormalField, Scene};
use crate::index::TiVec;
use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::mesh::float::narrow;
use crate::mesh::{Mesh, build};
use crate::segment::{OrientedPlane, Region, RegionId, Segmentation};
use crate::surface::{Surface, Surfel};
use crate::volume::{BitVolume, Border, Domain, Frame, IndexToWorld};

pub(crate) struct LabelledSolid {
    pub volume: BitVolume,
    pub surface: Surface,
    pub segmentation: Segmentation,
    normals: NormalField,
    border: Border,
    pub mask: Option<BitVolume>,
}

/// What a fixture says of one surfel.
pub(crate) struct SurfelTruth {
    region: RegionId,
    normal: [f64; 3],
    /// How far its centre is above the surface.
    height: f64,
    curvatures: [f32; 2],
}

impl SurfelTruth {
    pub(super) fn new(region: RegionId, normal: [f64; 3]) -> Self {
        Self { region, normal, height: 0.0, curvatures: [0.0; 2] }
    }
}

/// A number in 0..1 that depends on `seed` and `keys` alone.
pub(crate) fn chance(seed: u64, keys: [usize; 3]) -> f64 {
    let mix = |hash: u64, key: usize| {
        let hash =
            (hash ^ hash >> 31 ^ key as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
    };
    (keys.into_iter().fold(mix(seed, 0), mix) >> 11) as f64 / (1u64 << 53) as f64
}

pub(crate) fn direction(seed: u64, key: usize) -> [f64; 3] {
    unit([0, 1, 2].map(|axis| chance(seed, [key, axis, 77]) - 0.5)).unwrap()
}

/// Its surfels are counted once they are labelled.
pub(super) fn region(plane: OrientedPlane, flat: bool) -> Region {
    Region { plane, flat, surfels: 0 }
}

impl LabelledSolid {
    pub(crate) fn new(
        shape: [usize; 3],
        border: Border,
        inside: impl Fn([usize; 3]) -> bool + Sync,
        regions: Vec<Region>,
        label: impl Fn(Surfel) -> SurfelTruth,
    ) -> Self {
        Self::within(BitVolume::from_fn(shape, inside).unwrap(), None, border, regions, label)
    }

    /// The same solid, cut to the voxels that are `known`.
    pub(super) fn masked(&self, known: impl Fn([usize; 3]) -> bool + Sync) -> Self {
        let (shape, scene) = (self.volume.shape(), self.scene(&Frame::default()));
        let inside = |voxel: [usize; 3]| known(voxel) && self.volume.get(voxel.map(|c| c as i32));
        let volume = BitVolume::from_fn(shape, inside).unwrap();
        let mask = BitVolume::from_fn(shape, &known).unwrap();
        let label = |surfel| {
            let id = self.surface.find(surfel).unwrap();
            let normal = scene.normal(id);
            let height = dot(sub(self.surface.point(id), scene.position(id)), normal);
            SurfelTruth {
                region: self.segmentation.labels[id],
                normal,
                height,
                curvatures: scene.curvatures(id),
            }
        };
        Self::within(volume, Some(mask), self.border, self.segmentation.regions.raw.clone(), label)
    }

    fn within(
        volume: BitVolume,
        mask: Option<BitVolume>,
        border: Border,
        regions: Vec<Region>,
        label: impl Fn(Surfel) -> SurfelTruth,
    ) -> Self {
        let surface = Surface::extract(Domain::new(&volume, border).masked(mask.as_ref())).unwrap();
        let labelled = surface.surfels().iter().map(|&surfel| label(surfel));
        let (labels, normals): (TiVec<_, RegionId>, Vec<_>) = labelled
            .map(|truth| {
                (truth.region, (narrow(truth.normal), -truth.height as f32, truth.curvatures))
            })
            .unzip();
        let mut regions = TiVec::<RegionId, _>::from(regions);
        regions.iter_mut().for_each(|region| region.surfels = 0);
        labels.iter().filter_map(|label| label.get()).for_each(|id| regions[id].surfels += 1);
        Self {
            volume,
            surface,
            segmentation: Segmentation { labels, regions },
            normals: NormalField::given_at(&normals),
            border,
            mask,
        }
    }

    pub(crate) fn unlabelled(
        shape: [usize; 3],
        border: Border,
        inside: impl Fn([usize; 3]) -> bool + Sync,
    ) -> Self {
        let label = |surfel: Surfel| SurfelTruth::new(RegionId::NONE, surfel.direction().vector());
        Self::new(shape, border, inside, Vec::new(), label)
    }

    /// The space below all `planes`, rippled by up to `noise` voxels either way.
    pub(crate) fn polyhedron(shape: [usize; 3], planes: &[OrientedPlane], noise: f64) -> Self {
        let highest = |point: [f64; 3]| {
            let heights = (0..).zip(planes).map(|(id, plane)| (id, plane.height(point)));
            heights.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
        };
        let waves = [0, 1, 2, 3].map(|wave| scale(direction(5, wave), 1.7));
        let inside = |voxel: [usize; 3]| {
            let point = voxel.map(|c| c as f64);
            let waves = waves.iter().map(|&wave| dot(wave, point).sin());
            highest(point).1 <= noise * waves.sum::<f64>() / 4.0
        };
        let label = |surfel: Surfel| {
            let (id, height): (usize, _) = highest(surfel.centre());
            SurfelTruth { height, ..SurfelTruth::new(id.into(), planes[id].normal) }
        };
        let regions = planes.iter().map(|&plane| region(plane, true)).collect();
        Self::new(shape, Border::Open, inside, regions, label)
    }

    /// A cube of `side`, turned at random, in the middle of a volume of `size`.
    pub(crate) fn cube(size: usize, side: f64, seed: u64, noise: f64) -> Self {
        let u = direction(seed, 0);
        let v = unit(cross(u, direction(seed, 1))).unwrap();
        let centre = add([size as f64 / 2.0; 3], direction(seed, 2));
        let normals = [u, v, cross(u, v)].into_iter().flat_map(|n| [n, scale(n, -1.0)]);
        let plane = |normal| OrientedPlane { normal, offset: dot(normal, centre) + side / 2.0 };
        Self::polyhedron([size; 3], &normals.map(plane).collect::<Vec<_>>(), noise)
    }

    /// A tilted wall through the middle of the volume.
    pub(crate) fn wall(shape: [usize; 3], thickness: f64, seed: u64, noise: f64) -> Self {
        let centre = shape.map(|side| side as f64 / 2.0);
        let planes = [1.0, -1.0].map(|sign| {
            let normal = scale(direction(seed, 0), sign);
            OrientedPlane { normal, offset: dot(normal, centre) + thickness / 2.0 }
        });
        Self::polyhedron(shape, &planes, noise)
    }

    /// Balls that overlap, each a curved region.
    pub(crate) fn balls(shape: [usize; 3], balls: &[([f64; 3], f64)]) -> Self {
        let deepest = |point: [f64; 3]| {
            let heights = balls.iter().map(|&(centre, radius)| length(sub(point, centre)) - radius);
            heights.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
        };
        let label = |surfel: Surfel| {
            let (id, height) = deepest(surfel.centre());
            let normal = unit(sub(surfel.centre(), balls[id].0)).unwrap();
            SurfelTruth {
                region: id.into(),
                normal,
                height,
                curvatures: [balls[id].1.recip() as f32; 2],
            }
        };
        let regions = vec![
            region(OrientedPlane { normal: [0.0, 0.0, 1.0], offset: 0.0 }, false);
            balls.len()
        ];
        Self::new(
            shape,
            Border::Open,
            |voxel| deepest(voxel.map(|c| c as f64)).1 <= 0.0,
            regions,
            label,
        )
    }

    /// Random voxels in clumps of side `clump`, with labels, planes and normals that mean nothing.
    pub(crate) fn nonsense(shape: [usize; 3], border: Border, clump: usize, seed: u64) -> Self {
        let share = 0.1 + 0.8 * chance(seed, [0, 0, 999]);
        let inside = |voxel: [usize; 3]| chance(seed, voxel.map(|c| c / clump)) < share;
        let count = 1 + (seed % 7) as usize;
        let regions: Vec<_> = (0..count)
            .map(|id| {
                let normal = direction(seed, id);
                let point =
                    [0, 1, 2].map(|axis| shape[axis] as f64 * chance(seed, [id, axis, 998]));
                region(
                    OrientedPlane { normal, offset: dot(normal, point) },
                    chance(seed, [id, 0, 997]) < 0.7,
                )
            })
            .collect();
        let patch = 1 + (seed / 7 % 4) as usize;
        let label = |surfel: Surfel| {
            let draw =
                chance(!seed, surfel.doubled_centre().map(|c| (c + 1) as usize / (patch * patch)));
            let id = (draw * (count + 1) as f64) as usize;
            let own = surfel.direction().step().map(f64::from);
            let normal =
                unit(add(own, scale(direction(seed, (draw * 1e6) as usize), 0.99))).unwrap();
            let truth =
                SurfelTruth::new(if id < count { id.into() } else { RegionId::NONE }, normal);
            let height = chance(seed + 7, surfel.doubled_centre().map(|c| (c + 1) as usize)) - 0.5;
            SurfelTruth {
                height: height * (seed % 4) as f64,
                curvatures: [(seed % 2) as f32; 2],
                ..truth
            }
        };
        Self::new(shape, border, inside, regions, label)
    }

    pub(crate) fn mesh(&self, tolerance: f64) -> Mesh {
        self.mesh_in(&Frame::default(), tolerance)
    }

    pub(crate) fn mesh_in(&self, frame: &Frame, tolerance: f64) -> Mesh {
        build(&self.scene(frame), frame, tolerance, None, &()).unwrap()
    }

    pub(super) fn scene(&self, frame: &Frame) -> Scene<'_> {
        let Self { surface, segmentation, normals, .. } = self;
        let domain = Domain::new(&self.volume, self.border).masked(self.mask.as_ref());
        let to_world = IndexToWorld::new(frame);
        Scene { domain, to_world, surface, segmentation, normals }
    }

    /// The same, but every region claims that many surfels, which decides how far it is believed.
    pub(super) fn claiming(mut self, surfels: usize) -> Self {
        self.segmentation.regions.iter_mut().for_each(|region| region.surfels = surfels);
        self
    }
}
