//! Region growing within one tile, from the flattest seeds first.
//!
//! A patch takes surfels breadth first. One joins if the patch's running least-squares plane is
//! near it and faces its way, and if the inside voxels then still form a blurred piece of the
//! tolerance's width, which Provot et al.'s incremental recognition decides exactly.

use super::{PatchFinder, Patches};
use crate::error::Result;
use crate::fit::GrowingPiece;
use crate::index::{IdRange, TiSlice};
use crate::lattice::vector::{add, dot, length, scale, unit};
use crate::memory::zeroed;
use crate::parallel;
use crate::probe::Probed;
use crate::segment::region::{Labels, number_across_tiles};
use crate::segment::shape::{Patch, PointSums};
use crate::segment::tolerance::{LEAST_REGION, Tolerance};
use crate::segment::{OrientedPlane, PackedVector, RegionId};
use crate::surface::{Surfel, SurfelId};

/// A coarse normal this near the plane's (22°) lets a surfel in by itself. Wider, patches run round
/// blunt edges; narrower, noise breaks a face up.
const COS_ALONG: f64 = 0.927;

/// A surfel that the plane explains gets in up to this angle (50°), since the coarse normals turn
/// before an edge does. Wider, patches run on into the next face; narrower, they stop short.
const COS_ROUND_EDGE: f64 = 0.64;

/// In voxels: a plane explains a surfel whose excess is at most this and whose rise is more. Larger,
/// it explains steps of the next face; smaller, a young patch's rough plane explains nothing.
const EXPLAINED: f64 = 0.1;

/// A probed normal this near the coarse one (12°) is the seed's plane. Wider, a probe that stopped
/// early tilts the patch; narrower, exact normals are passed over for blurred ones.
const COS_PROBE_AGREES: f64 = 0.978;

/// The seed's normal weighs as much as so many members' coarse normals. More holds a patch to a bad
/// seed; less lets the first stairs tilt it.
const SEED_WEIGHT: f64 = 4.0;

/// The size in surfels at which the plane is first fitted, and then at each half as many again.
/// Sooner it is fitted to a line; later, a bad seed has already shaped the patch.
const FIRST_REFIT: usize = 4;

/// Refused surfels are asked again once the patch has grown by one part in this many, which keeps
/// the work linear. More parts cost time; fewer leave ragged rims.
const RETRY_PARTS: usize = 8;

/// Seeds are sorted by the variance of the normals round them, in steps of this at first and then
/// of half a power of two. Finer, it is the noise of the stairs that orders them; coarser, a seed by
/// an edge may precede one in the middle of the face.
const LEAST_VARIANCE: f32 = 1.0 / 4096.0;

/// The last bucket starts at a variance of ¾. There the normals mostly cancel, which is noise, so it
/// seeds nothing. With fewer buckets, thin fibres get no seed.
const SEED_BUCKETS: usize = 24;

impl PatchFinder<'_> {
    pub(super) fn grow(&self, probes: &TiSlice<SurfelId, Probed>) -> Result<(Labels, Patches)> {
        let surface = self.surface;
        let mut labels = Labels::from(zeroed(surface.len())?);
        let mut patches = vec![Vec::new(); surface.tiling().len()];
        let tiles = surface.split_by_tile(&mut labels.raw).into_iter().zip(&mut patches);
        parallel::for_each_in_turn(
            tiles.enumerate(),
            || Grower::new(self.tolerance),
            |grower, (tile, (labels, patches))| {
                let ids = surface.tile_range(tile);
                let tile = TileSurfels {
                    ids,
                    surfels: ids.of(surface.faces()),
                    neighbours: ids.of(surface.neighbours()),
                    probes: ids.of(probes),
                    coarse: ids.of(&self.coarse.0),
                };
                *patches = grower.grow_tile(&tile, labels);
                self.progress.step(1)
            },
        )?;
        let patches = number_across_tiles(surface, &mut labels, patches);
        Ok((labels, patches))
    }
}

/// One tile's share of each table. Below, surfels go by their offset in these.
struct TileSurfels<'a> {
    ids: IdRange<SurfelId>,
    surfels: &'a [Surfel],
    neighbours: &'a [[SurfelId; 4]],
    probes: &'a [Probed],
    coarse: &'a [PackedVector],
}

/// Working memory, reused from tile to tile.
struct Grower {
    tolerance: Tolerance,
    piece: GrowingPiece,
    seeds: Vec<u32>,
    /// The last attempt, counted from 1, that queued each surfel; `TAKEN` once it is in a patch.
    met: Vec<u32>,
    queue: Vec<u32>,
    refused: Vec<u32>,
    members: Vec<u32>,
}

const TAKEN: u32 = u32::MAX;

impl Grower {
    fn new(tolerance: Tolerance) -> Self {
        let (seeds, met, queue, refused, members) = Default::default();
        Self { tolerance, piece: GrowingPiece::default(), seeds, met, queue, refused, members }
    }

    /// Labels the tile's surfels with the numbers of the patches that it returns.
    fn grow_tile(&mut self, tile: &TileSurfels, labels: &mut [RegionId]) -> Vec<Patch> {
        labels.fill(RegionId::NONE);
        self.met.clear();
        self.met.resize(labels.len(), 0);
        self.order_seeds(tile);
        let mut spent = vec![false; labels.len()];
        let mut patches = Vec::new();
        for attempt in 0..self.seeds.len() {
            let seed = self.seeds[attempt];
            if spent[seed as usize] {
                continue;
            }
            let patch = self.grow_patch(tile, seed, attempt as u32 + 1);
            let kept = self.members.len() >= LEAST_REGION;
            for member in self.members.iter().map(|&member| member as usize) {
                spent[member] = true;
                if kept {
                    self.met[member] = TAKEN;
                    labels[member] = patches.len().into();
                }
            }
            patches.extend(kept.then_some(patch));
        }
        patches
    }

    /// A counting sort by how much the normals round each surfel vary.
    fn order_seeds(&mut self, tile: &TileSurfels) {
        let bucket = |coarse: &PackedVector| {
            let variance = 1.0 - dot(coarse.vector(), coarse.vector());
            // The exponent and the first bit of the mantissa are a logarithm.
            let steps = (variance.max(0.0) / LEAST_VARIANCE + 1.0).to_bits() - 1f32.to_bits();
            (steps as usize >> 22).min(SEED_BUCKETS - 1)
        };
        let buckets: Vec<u8> = tile.coarse.iter().map(|coarse| bucket(coarse) as u8).collect();
        let mut starts = [0; SEED_BUCKETS + 1];
        for &bucket in &buckets {
            starts[usize::from(bucket) + 1] += 1;
        }
        for bucket in 0..SEED_BUCKETS {
            starts[bucket + 1] += starts[bucket];
        }
        self.seeds.resize(buckets.len(), 0);
        let seeds = starts[SEED_BUCKETS - 1];
        for (number, &bucket) in buckets.iter().enumerate() {
            self.seeds[starts[usize::from(bucket)]] = number as u32;
            starts[usize::from(bucket)] += 1;
        }
        self.seeds.truncate(seeds);
    }

    fn grow_patch(&mut self, tile: &TileSurfels, seed: u32, attempt: u32) -> Patch {
        let start = tile.surfels[seed as usize];
        let normal = seed_normal(tile, seed as usize);
        let mut plane = OrientedPlane::through(start.centre(), normal);
        let mut sums = PointSums::about(start.centre());
        let mut prior = scale(normal, SEED_WEIGHT);
        let mut reach = self.tolerance.growing_reach(&plane);
        self.piece.reset(self.tolerance.0, normal);
        self.members.clear();
        self.refused.clear();
        self.queue.clear();
        self.queue.push(seed);
        self.met[seed as usize] = attempt;
        let (mut head, mut refit_at, mut retried_at) = (0, FIRST_REFIT, 0);
        loop {
            while let Some(&number) = self.queue.get(head) {
                head += 1;
                let surfel = tile.surfels[number as usize];
                let coarse = tile.coarse[number as usize].vector().map(f64::from);
                if !(belongs(&plane, reach, surfel, coarse) && self.piece.try_add(surfel.voxel())) {
                    self.refused.push(number);
                    continue;
                }
                self.members.push(number);
                sums.add(surfel.centre());
                prior = add(prior, coarse);
                self.enqueue_neighbours(tile, number, attempt);
                if self.members.len() == refit_at {
                    refit_at += refit_at / 2;
                    plane = sums.moments().plane(prior);
                    reach = self.tolerance.growing_reach(&plane);
                }
            }
            let moments = sums.moments();
            plane = moments.plane(prior);
            reach = self.tolerance.growing_reach(&plane);
            // The plane has moved since some were refused.
            if self.members.len() <= retried_at + retried_at / RETRY_PARTS + 1 {
                return Patch { moments, plane };
            }
            retried_at = self.members.len();
            self.queue.append(&mut self.refused);
        }
    }

    #[inline]
    fn enqueue_neighbours(&mut self, tile: &TileSurfels, number: u32, attempt: u32) {
        for next in tile.neighbours[number as usize].map(|next| tile.ids.offset_of(next)) {
            if let Some(met) = self.met.get_mut(next).filter(|met| **met < attempt) {
                *met = attempt;
                self.queue.push(next as u32);
            }
        }
    }
}

fn seed_normal(tile: &TileSurfels, seed: usize) -> [f64; 3] {
    let coarse = tile.coarse[seed].direction(tile.surfels[seed]).map(f64::from);
    let probed = unit(tile.probes[seed].normal.map(f64::from));
    probed.filter(|&probed| dot(probed, coarse) >= COS_PROBE_AGREES).unwrap_or(coarse)
}

#[inline]
fn belongs(plane: &OrientedPlane, reach: f64, surfel: Surfel, coarse: [f64; 3]) -> bool {
    let straddle = plane.straddle(surfel);
    let (along, size) = (dot(plane.normal, coarse), length(coarse));
    let explained = (straddle.excess() <= EXPLAINED) & (straddle.rise > EXPLAINED);
    let near = straddle.excess() <= reach;
    near & ((along >= COS_ALONG * size) | explained & (along >= COS_ROUND_EDGE * size))
}
