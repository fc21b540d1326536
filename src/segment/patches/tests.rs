//! Each step by itself, on labels made by hand.

use super::*;
use crate::lattice::vector::{dot, unit};
use crate::segment::coarse::coarse_normals;
use crate::segment::shape::PointSums;
use crate::segment::tests::{ProbedSolid, members_by_search};
use crate::surface::Surfel;

const UP: [f64; 3] = [0.0, 0.0, 1.0];

fn with_finder<T>(solid: &ProbedSolid, work: impl FnOnce(PatchFinder) -> T) -> T {
    let coarse = &coarse_normals(&solid.surface, &()).unwrap();
    let tolerance = Tolerance("3".parse().unwrap());
    work(PatchFinder { surface: &solid.surface, coarse, tolerance, progress: &() })
}

/// The labels that `label` gives, and the least-squares patch of each.
fn labelled(solid: &ProbedSolid, label: impl Fn([f64; 3]) -> u32) -> (Labels, Patches) {
    let surfels = solid.surface.surfels();
    let labels: Labels = surfels.iter().map(|surfel| RegionId(label(surfel.centre()))).collect();
    let count = labels.iter().filter_map(|label| label.get()).max().unwrap().index() + 1;
    let patch = |members: &Vec<SurfelId>| {
        let mut sums = PointSums::about([0.0; 3]);
        members.iter().for_each(|&id| sums.add(surfels[id].centre()));
        Patch { moments: sums.moments(), plane: sums.moments().plane(UP) }
    };
    let patches = members_by_search(&labels, count).iter().map(patch).collect();
    (labels, patches)
}

fn slope() -> ProbedSolid {
    ProbedSolid::new([100, 30, 30], |[x, y, z]| z < 5.0 + 0.13 * x + 0.21 * y)
}

/// Two faces that meet in a ridge at x = 30.
fn roof() -> ProbedSolid {
    ProbedSolid::new([60, 30, 30], |[x, y, z]| z < 20.0 - 0.4 * (x - 30.0).abs() + 0.11 * y)
}

fn labels_where(solid: &ProbedSolid, labels: &Labels, holds: impl Fn(Surfel) -> bool) -> Vec<u32> {
    let chosen = labels.iter().zip(solid.surface.surfels()).filter(|(_, surfel)| holds(**surfel));
    Vec::from_iter(std::collections::BTreeSet::from_iter(chosen.map(|(label, _)| label.0)))
}

#[test]
fn growing_gives_connected_blurred_pieces_within_a_tile() {
    let ball = ProbedSolid::new([90, 40, 40], |[x, y, z]| {
        (x - 64.0).hypot(y - 20.0).hypot(z - 20.0) < 17.0
    });
    let (labels, patches) = with_finder(&ball, |finder| finder.grow(&ball.probes).unwrap());
    assert!(patches.len() > 10);
    for (patch, members) in patches.iter().zip(members_by_search(&labels, patches.len())) {
        assert_eq!(patch.moments.count, members.len());
        assert_eq!(ball.component(&labels, members[0]).len(), members.len());
        assert!(ball.fits(&members, "3", patch.plane.normal));
        let tile = |id: &SurfelId| ball.surface.faces()[*id].voxel()[0] / 64;
        assert!(members.iter().all(|id| tile(id) == tile(&members[0])));
    }
}

#[test]
fn growing_takes_all_of_a_plane_that_a_tile_has() {
    let solid = slope();
    let (labels, patches) = with_finder(&solid, |finder| finder.grow(&solid.probes).unwrap());
    assert_eq!(labels_where(&solid, &labels, |_| true), [0, 1]);
    let normal = unit([-0.13, -0.21, 1.0]).unwrap();
    assert!(patches.iter().all(|patch| dot(patch.plane.normal, normal) > 0.9999));
}

#[test]
fn merging_joins_the_pieces_of_a_plane_and_not_a_ridge() {
    for (solid, count) in [(slope(), 1), (roof(), 2)] {
        let (mut labels, patches) = labelled(&solid, |[x, ..]| (x / 15.0) as u32);
        let merged = with_finder(&solid, |finder| {
            let adjacency = finder.adjacency(&labels, &patches);
            finder.merge(&mut labels, patches, adjacency)
        });
        assert_eq!(labels_where(&solid, &labels, |_| true), Vec::from_iter(0..count));
        assert_eq!(merged.iter().map(|patch| patch.moments.count).sum::<usize>(), labels.len());
    }
}

#[test]
fn relabelling_moves_a_boundary_to_the_ridge() {
    let solid = roof();
    let (_, patches) = labelled(&solid, |[x, ..]| u32::from(x > 30.0));
    let (overshot, _) = labelled(&solid, |[x, ..]| u32::from(x > 32.2));
    let sides = |scope| {
        let labels =
            with_finder(&solid, |f| f.relabel_boundaries(overshot.clone(), &patches, scope));
        let labels = labels.unwrap();
        [-1.0, 1.0].map(|way| labels_where(&solid, &labels, |s| way * (s.centre()[0] - 30.0) > 0.6))
    };
    assert_eq!(sides(Scope::All), [vec![0], vec![1]]);
    assert_eq!(sides(Scope::Unlabelled), [vec![0], vec![0, 1]]);
}

#[test]
fn relabelling_frees_what_the_slab_does_not_hold_and_fills_holes() {
    let solid = roof();
    let (_, patches) = labelled(&solid, |[x, ..]| if x < 30.0 { 0 } else { u32::MAX });
    let (labels, _) =
        labelled(&solid, |[x, ..]| if (10.0..15.0).contains(&x) { u32::MAX } else { 0 });
    let labels =
        with_finder(&solid, |f| f.relabel_boundaries(labels, &patches, Scope::All)).unwrap();
    assert_eq!(labels_where(&solid, &labels, |surfel| surfel.centre()[0] < 30.0), [0]);
    assert_eq!(labels_where(&solid, &labels, |surfel| surfel.centre()[0] > 34.0), [u32::MAX]);
}

#[test]
fn dissolving_frees_a_strip_along_a_ridge_and_keeps_a_true_bevel() {
    let bevelled = ProbedSolid::new([60, 30, 30], |[x, y, z]| {
        z < 20.0 - 0.4 * (x - 30.0).abs().max(5.0) + 0.11 * y
    });
    for (solid, half_width, middle) in [(roof(), 1.2, u32::MAX), (bevelled, 5.2, 2)] {
        let label =
            |[x, ..]: [f64; 3]| if (x - 30.0).abs() < half_width { 2 } else { u32::from(x > 30.0) };
        let (mut labels, patches) = labelled(&solid, label);
        with_finder(&solid, |finder| {
            let members = RegionMembers::new(&solid.surface, &labels, 3).unwrap();
            let adjacency = finder.adjacency(&labels, &patches);
            finder.dissolve(&mut labels, &patches, members, &adjacency, vec![0.002; 3].into());
        });
        assert_eq!(labels_where(&solid, &labels, |_| true), [0, 1, middle]);
    }
}

#[test]
fn components_equal_those_of_a_flood_and_specks_go() {
    let solid = slope();
    let stripes =
        |[x, y, _]: [f64; 3]| ((x * 0.31).sin() + (y * 1.3 + 0.05 * x * x).sin() > 0.0).into();
    let (before, _) = labelled(&solid, stripes);
    let mut after = before.clone();
    let parts = connect::split_into_components(&solid.surface, &mut after);
    assert!(parts.len() > 5 && after.contains(&RegionId::NONE));
    for (id, members) in members_by_search(&after, parts.len()).into_iter_enumerated() {
        assert_eq!(Vec::from_iter(solid.component(&before, members[0])), members);
        assert_eq!(parts[id], before[members[0]]);
    }
    for (id, _) in after.iter_enumerated().filter(|(_, label)| label.get().is_none()) {
        assert!(solid.component(&before, id).len() < crate::segment::tolerance::LEAST_REGION);
    }
}
