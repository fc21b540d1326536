//! The guarantees of the whole segmentation, and the fixture that the tests of its steps share.

use super::region::LabelSlice;
use super::*;
use crate::fit::GrowingPiece;
use crate::index::TiVec;
use crate::lattice::vector::dot;
use crate::phantom::{Phantom, Scanner, Shape};
use crate::probe::{Algorithm, Prober};
use crate::volume::{BitVolume, Border, Domain};
use std::collections::{BTreeMap, BTreeSet};

/// A volume with its surfels probed.
pub(crate) struct ProbedSolid {
    pub bits: BitVolume,
    pub surface: Surface,
    pub probes: TiVec<SurfelId, Probed>,
}

impl ProbedSolid {
    pub(crate) fn new(shape: [usize; 3], inside: impl Fn([f64; 3]) -> bool + Sync) -> Self {
        let bits = BitVolume::from_fn(shape, |voxel| inside(voxel.map(|c| c as f64))).unwrap();
        let domain = Domain::new(&bits, Border::Open);
        let surface = Surface::extract(domain).unwrap();
        let mut probes = memory::zeroed(surface.len()).unwrap();
        let mut prober = Prober::new(Algorithm::default());
        for (tile, probes) in surface.split_by_tile(&mut probes).into_iter().enumerate() {
            let surfels = surface.tile_range(tile).of(surface.faces());
            prober.probe_tile(domain, surface.tiling().tile(tile), surfels, probes, None);
        }
        Self { bits, surface, probes: probes.into() }
    }

    pub(crate) fn scanned(phantom: &Phantom, noise: f64) -> Self {
        let (size, scanner) = (phantom.size(), Scanner::new(phantom, noise).unwrap());
        let slices: Vec<_> = (0..size[2]).map(|z| scanner.slice(z)).collect();
        Self::new(size, |[x, y, z]| slices[z as usize][y as usize * size[0] + x as usize] > 0.5)
    }

    pub(crate) fn segmented(&self, tolerance: &str) -> (Segmentation, Proofs, Membership) {
        let patches = Patchwork::find(&self.surface, &self.probes, tolerance.parse().unwrap(), &());
        patches.unwrap().into_regions(Width::ONE, &()).unwrap()
    }

    /// The surfels that can be reached from `start` without leaving its label.
    pub(super) fn component(&self, labels: &LabelSlice, start: SurfelId) -> BTreeSet<SurfelId> {
        let (mut reached, mut open) = (BTreeSet::from([start]), vec![start]);
        while let Some(id) = open.pop() {
            let alike = |next: &SurfelId| labels.get(*next) == Some(&labels[start]);
            let neighbours = self.surface.neighbours()[id].into_iter().filter(alike);
            open.extend(neighbours.filter(|&next| reached.insert(next)));
        }
        reached
    }

    pub(super) fn fits(&self, ids: &[SurfelId], tolerance: &str, normal: [f64; 3]) -> bool {
        let mut piece = GrowingPiece::default();
        piece.reset(tolerance.parse().unwrap(), normal);
        ids.iter().all(|&id| piece.try_add(self.surface.faces()[id].voxel()))
    }
}

pub(super) fn members_by_search(
    labels: &LabelSlice,
    count: usize,
) -> TiVec<RegionId, Vec<SurfelId>> {
    let mut lists = TiVec::from(vec![Vec::new(); count]);
    for (id, &label) in labels.iter_enumerated().filter(|(_, label)| label.get().is_some()) {
        let list: &mut Vec<_> = &mut lists[label];
        list.push(id);
    }
    lists
}

#[test]
fn regions_are_connected_within_the_tolerance_and_listed_right() {
    let cases = [(0.0, "1"), (0.1, "3"), (0.3, "2"), (3.0, "3"), (0.3, "9/2")];
    for (seed, (noise, tolerance)) in (1..).zip(cases) {
        let foam = Phantom::new(Shape::Foam { cell: 20.0, wall: 2.0 }, [80, 70, 16], seed).unwrap();
        let solid = ProbedSolid::scanned(&foam, noise);
        let (Segmentation { labels, regions }, _, membership) = solid.segmented(tolerance);
        assert!(regions.len() > 20 && regions.raw.is_sorted_by(|a, b| a.surfels >= b.surfels));
        for (id, members) in members_by_search(&labels, regions.len()).into_iter_enumerated() {
            assert_eq!(membership.members.of(id).collect::<Vec<_>>(), members);
            assert_eq!(regions[id].surfels, members.len());
            assert!(solid.fits(&members, tolerance, regions[id].plane.normal));
            assert_eq!(solid.component(&labels, members[0]).len(), members.len());

            let mut edges = BTreeMap::new();
            for next in members.iter().flat_map(|&member| solid.surface.neighbours()[member]) {
                if let Some(other) = labels.get(next).and_then(|l| l.get()).filter(|&l| l != id) {
                    *edges.entry(other).or_insert(0) += 1;
                }
            }
            let listed = membership.adjacency.of(id).iter().map(|shared| (shared.to, shared.edges));
            assert_eq!(listed.collect::<BTreeMap<_, _>>(), edges);
        }
    }
}

#[test]
fn a_face_is_one_region_across_seams_terraces_and_noise() {
    for (normal, noise) in
        [([1, 2, 90], 0.0), ([0, 0, 1], 0.08), ([1, 0, 40], 0.08), ([5, -6, 7], 0.08)]
    {
        let phantom = Phantom::new(Shape::Plane { normal }, [150, 140, 70], 3).unwrap();
        let solid = ProbedSolid::scanned(&phantom, noise);
        let regions = solid.segmented("3").0.regions.raw;
        assert!(
            regions[0].flat && regions[0].surfels * 100 > solid.surface.len() * 99,
            "{normal:?}: {regions:?}"
        );
        assert!(dot(regions[0].plane.normal, phantom.normal([0.0; 3])) > 0.1f64.to_radians().cos());
    }
}

#[test]
fn coarse_normals_are_long_on_a_face_and_short_at_its_edge() {
    let solid = ProbedSolid::new([40, 20, 40], |[x, _, z]| x < 20.0 && z < 20.0);
    let coarse = coarse::coarse_normals(&solid.surface, &()).unwrap();
    for (id, surfel) in solid.surface.surfels().iter_enumerated() {
        let ([x, _, z], normal) = (surfel.voxel(), coarse.0[id].vector().map(f64::from));
        match x.min(z) {
            19 => assert!(dot(normal, normal) < 0.95),
            ..10 => assert!(dot(normal, surfel.direction().vector()) > 0.999),
            _ => {}
        }
    }
}

#[test]
fn union_find_numbers_the_components_of_a_graph() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        let (mut sets, mut names) = (graph::UnionFind::singletons(30), Vec::from_iter(0..30));
        for _ in 0..random.usize(..40) {
            let (a, b) = (random.u32(..30), random.u32(..30));
            let [one, other] = [names[a as usize], names[b as usize]];
            names
                .iter_mut()
                .filter(|name| **name == one.max(other))
                .for_each(|name| *name = one.min(other));
            assert_eq!(sets.union(a, b), one.min(other));
        }
        let distinct = Vec::from_iter(BTreeSet::from_iter(names.clone()));
        let ranks = names.iter().map(|name| distinct.binary_search(name).unwrap() as u32);
        assert_eq!(sets.into_numbers(), (ranks.collect(), distinct.len()));
    }
}
