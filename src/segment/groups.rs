//! The surfels of each region, and which regions touch.

use super::{NO_REGION, Patch};
use crate::Result;
use crate::parallel;
use crate::surface::{Surface, zeroed};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The surfels of one region in one tile.
#[derive(Clone, Copy)]
struct Run {
    region: u32,
    start: u32,
    len: u32,
}

/// Lists the surfels of each region in rising order, so that those of one voxel stand together.
pub(crate) struct Groups {
    /// Surfel numbers, sorted by region within each tile.
    members: Vec<u32>,
    runs: Vec<Run>,
    /// Where each region's runs start, then the total.
    starts: Vec<u32>,
}

impl Groups {
    pub(crate) fn new(surface: &Surface, labels: &[u32], regions: usize) -> Result<Self> {
        let mut members = zeroed::<u32>(surface.len())?;
        let runs = parallel::map(
            surface.split_by_tile(&mut members).into_iter().enumerate(),
            |(tile, members)| {
                let range = surface.tile_range(tile);
                sort_tile(range.start as u32, &labels[range], members)
            },
        );
        let runs = runs.into_iter().flatten().filter(|run| run.region != NO_REGION).collect();
        Ok(Self::of_runs(members, runs, regions))
    }

    fn of_runs(members: Vec<u32>, mut runs: Vec<Run>, regions: usize) -> Self {
        runs.par_sort_unstable_by_key(|run| (run.region, run.start));
        let starts = starts_of(runs.iter().map(|run| run.region), regions);
        Self { members, runs, starts }
    }

    /// The same groups, with region `r` called `numbers[r]`.
    pub(super) fn renumbered(mut self, numbers: &[u32]) -> Self {
        self.runs.iter_mut().for_each(|run| run.region = numbers[run.region as usize]);
        Self::of_runs(self.members, self.runs, numbers.len())
    }

    fn runs(&self, region: usize) -> &[Run] {
        &self.runs[self.starts[region] as usize..self.starts[region + 1] as usize]
    }

    pub(crate) fn size(&self, region: usize) -> usize {
        self.runs(region).iter().map(|run| run.len as usize).sum()
    }

    pub(crate) fn members(&self, region: usize) -> impl Iterator<Item = usize> + Clone {
        let slice = |run: &Run| &self.members[run.start as usize..][..run.len as usize];
        self.runs(region).iter().flat_map(slice).map(|&number| number as usize)
    }
}

fn sort_tile(first: u32, labels: &[u32], members: &mut [u32]) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    let mut known = FxHashMap::default();
    let mut places = Vec::with_capacity(labels.len());
    for &region in labels {
        let place = *known.entry(region).or_insert_with(|| {
            runs.push(Run { region, start: 0, len: 0 });
            runs.len() as u32 - 1
        });
        runs[place as usize].len += 1;
        places.push(place);
    }
    let mut next = Vec::with_capacity(runs.len());
    let mut start = 0;
    for run in &mut runs {
        next.push(start);
        run.start = first + start;
        start += run.len;
    }
    for (number, &place) in (first..).zip(&places) {
        members[next[place as usize] as usize] = number;
        next[place as usize] += 1;
    }
    runs
}

/// Where each of `count` keys starts in a sorted list, then the list's length.
fn starts_of(keys: impl Iterator<Item = u32>, count: usize) -> Vec<u32> {
    let mut starts = vec![0; count + 1];
    for key in keys {
        starts[key as usize + 1] += 1;
    }
    for key in 0..count {
        starts[key + 1] += starts[key];
    }
    starts
}

/// Region `from` shares `edges` surfel edges with region `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Touch {
    pub from: u32,
    pub to: u32,
    pub edges: u32,
    /// The summed height, over the plane of `from`, of its surfels along those edges.
    /// Fixed point makes the sum the same in any order.
    rim: i64,
}

impl Touch {
    const RIM_STEPS: f64 = 32.0;

    pub(super) fn rim_height(&self) -> f64 {
        self.rim as f64 / (Self::RIM_STEPS * f64::from(self.edges))
    }
}

/// Which regions touch. Each pair is listed both ways.
pub(crate) struct Touches {
    pairs: Vec<Touch>,
    starts: Vec<u32>,
}

impl Touches {
    pub(super) fn new(surface: &Surface, labels: &[u32], patches: &[Patch]) -> Self {
        let of_tile = |tile| touches_in_tile(surface, labels, patches, tile);
        let mut pairs = parallel::map(0..surface.tiling().len(), of_tile).concat();
        pairs.par_sort_unstable_by_key(|touch| (touch.from, touch.to));
        pairs.dedup_by(|later, kept| {
            let same = (later.from, later.to) == (kept.from, kept.to);
            if same {
                kept.edges += later.edges;
                kept.rim += later.rim;
            }
            same
        });
        let starts = starts_of(pairs.iter().map(|touch| touch.from), patches.len());
        Self { pairs, starts }
    }

    pub(crate) fn of(&self, region: usize) -> &[Touch] {
        &self.pairs[self.starts[region] as usize..self.starts[region + 1] as usize]
    }

    /// Each pair once, the lower number first, in pieces for parallel work.
    pub(crate) fn pairs(
        &self,
    ) -> impl ExactSizeIterator<Item = impl Iterator<Item = &Touch>> + Send {
        self.pairs.chunks(512).map(|pairs| pairs.iter().filter(|touch| touch.from < touch.to))
    }
}

/// The labels across the four edges of a surfel, with `missing` where the surface ends.
#[inline]
pub(super) fn labels_round(labels: &[u32], links: [u32; 4], missing: u32) -> [u32; 4] {
    links.map(|next| *labels.get(next as usize).unwrap_or(&missing))
}

fn touches_in_tile(
    surface: &Surface,
    labels: &[u32],
    patches: &[Patch],
    tile: usize,
) -> Vec<Touch> {
    let mut sums: FxHashMap<(u32, u32), (u32, i64)> = FxHashMap::default();
    for number in surface.tile_range(tile) {
        let from = labels[number];
        let round = labels_round(labels, surface.neighbours()[number], from);
        if round != [from; 4]
            && let Some(patch) = patches.get(from as usize)
        {
            let height = patch.plane.height(surface.faces()[number].centre()).clamp(-4.0, 4.0);
            for to in round.into_iter().filter(|&to| to != from && to != NO_REGION) {
                let (edges, rim) = sums.entry((from, to)).or_default();
                *edges += 1;
                *rim += (height * Touch::RIM_STEPS) as i64;
            }
        }
    }
    sums.into_iter().map(|((from, to), (edges, rim))| Touch { from, to, edges, rim }).collect()
}
