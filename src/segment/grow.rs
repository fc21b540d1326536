//! Grows patches within one tile, from the flattest seeds first.

use super::field::Packed;
use super::moments::Sums;
use super::tolerance::{LEAST_REGION, Tolerance};
use super::{NO_REGION, Patch, Plane};
use crate::fit::GrowingPiece;
use crate::lattice::vector::{add, dot, length, scale, unit};
use crate::probe::Probed;
use crate::surface::Surfel;

/// The surfels of one tile, which are numbered from `first` in the whole surface.
pub(super) struct TileSurfels<'a> {
    pub first: u32,
    pub surfels: &'a [Surfel],
    pub neighbours: &'a [[u32; 4]],
    pub probes: &'a [Probed],
    pub coarse: &'a [Packed],
}

/// Working memory, reused from tile to tile.
pub(super) struct Grower {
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

/// A coarse normal this near (22°) is evidence for a plane by itself.
const COS_ALONG: f64 = 0.927;
/// Past this (50°) the surfel is round an edge, however well the plane explains it.
const COS_ROUND_EDGE: f64 = 0.64;
/// A probed normal this near (12°) the coarse one is taken as the seed's plane.
const COS_PROBE_AGREES: f64 = 0.978;

impl Grower {
    pub(super) fn new(tolerance: Tolerance) -> Self {
        let (seeds, met, queue, refused, members) = Default::default();
        Self { tolerance, piece: GrowingPiece::default(), seeds, met, queue, refused, members }
    }

    /// Labels the tile's surfels with the numbers of the patches that it returns.
    pub(super) fn grow_tile(&mut self, tile: &TileSurfels, labels: &mut [u32]) -> Vec<Patch> {
        labels.fill(NO_REGION);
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
                    labels[member] = patches.len() as u32;
                }
            }
            patches.extend(kept.then_some(patch));
        }
        patches
    }

    /// Sorts by how much the normals round each surfel vary, in buckets of half a power of two.
    fn order_seeds(&mut self, tile: &TileSurfels) {
        const BUCKETS: usize = 24;
        let bucket = |coarse: &Packed| {
            let variance = 1.0 - dot(coarse.vector(), coarse.vector());
            let steps = (variance.max(0.0) * 4096.0 + 1.0).to_bits() - 1f32.to_bits();
            (steps as usize >> 22).min(BUCKETS - 1)
        };
        let buckets: Vec<u8> = tile.coarse.iter().map(|coarse| bucket(coarse) as u8).collect();
        let mut starts = [0; BUCKETS + 1];
        for &bucket in &buckets {
            starts[usize::from(bucket) + 1] += 1;
        }
        for bucket in 0..BUCKETS {
            starts[bucket + 1] += starts[bucket];
        }
        self.seeds.resize(buckets.len(), 0);
        // In the last bucket the normals mostly cancel: that is noise, not a surface.
        let seeds = starts[BUCKETS - 1];
        for (number, &bucket) in buckets.iter().enumerate() {
            self.seeds[starts[usize::from(bucket)]] = number as u32;
            starts[usize::from(bucket)] += 1;
        }
        self.seeds.truncate(seeds);
    }

    fn grow_patch(&mut self, tile: &TileSurfels, seed: u32, attempt: u32) -> Patch {
        let start = tile.surfels[seed as usize];
        let normal = seed_normal(tile, seed as usize);
        let mut plane = Plane::through(start.centre(), normal);
        let mut sums = Sums::about(start.centre());
        let mut prior = scale(normal, 4.0);
        let slack = self.tolerance.growing_slack();
        let mut reach = slack * plane.voxel_height();
        self.piece.reset(self.tolerance.0, normal);
        self.members.clear();
        self.refused.clear();
        self.queue.clear();
        self.queue.push(seed);
        self.met[seed as usize] = attempt;
        let (mut head, mut refit_at, mut retried_at) = (0, 4, 0);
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
                    reach = slack * plane.voxel_height();
                }
            }
            let moments = sums.moments();
            plane = moments.plane(prior);
            reach = slack * plane.voxel_height();
            // The plane has moved since some were refused. Asking again only after real growth
            // keeps the work linear.
            if self.members.len() <= retried_at + retried_at / 8 + 1 {
                return Patch { moments, plane };
            }
            retried_at = self.members.len();
            self.queue.append(&mut self.refused);
        }
    }

    #[inline]
    fn enqueue_neighbours(&mut self, tile: &TileSurfels, number: u32, attempt: u32) {
        for next in tile.neighbours[number as usize].map(|next| next.wrapping_sub(tile.first)) {
            if let Some(met) = self.met.get_mut(next as usize).filter(|met| **met < attempt) {
                *met = attempt;
                self.queue.push(next);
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
fn belongs(plane: &Plane, reach: f64, surfel: Surfel, coarse: [f64; 3]) -> bool {
    let straddle = plane.straddle(surfel);
    let (along, size) = (dot(plane.normal, coarse), length(coarse));
    let explained = (straddle.excess() <= 0.1) & (straddle.rise > 0.1);
    let near = straddle.excess() <= reach + 0.01;
    near & ((along >= COS_ALONG * size) | explained & (along >= COS_ROUND_EDGE * size))
}
