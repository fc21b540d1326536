//! The edge of a mask is an open border.

use super::{noise, probe_by_default, probe_domain, sheet, volume};
use crate::lattice::vector::{add, dot, sub};
use crate::probe::voxels::field::{Field, ROOM};
use crate::probe::{Algorithm, Polygon, Prober, Status};
use crate::simd::Vectors;
use crate::surface::extract_tile;
use crate::volume::{Border, Domain, Occupancy, Tiling};

fn cube(radius: i32) -> impl Iterator<Item = [i32; 3]> {
    let side = 2 * radius + 1;
    (0..side.pow(3)).map(move |k| [k % side, k / side % side, k / side / side].map(|c| c - radius))
}

#[test]
fn a_box_shaped_mask_gives_the_probes_and_polygons_of_the_crop() {
    // Each box is cut by the same tiles as its crop, since polygons end at a tile's margin.
    let boxes = [([64, 7, 5], [77, 48, 40]), ([9, 0, 3], [46, 50, 47]), ([20, 20, 20], [30, 3, 4])];
    let mut prober = Prober::new(Algorithm::default());
    for (start, size) in boxes {
        let is_known = |v: [i32; 3]| (0..3).all(|k| (0..size[k]).contains(&(v[k] - start[k])));
        let mask = volume([150, 60, 50], is_known);
        let inside = volume(mask.shape(), |v| is_known(v) && sheet(v));
        let masked =
            probe_domain(&mut prober, Domain::new(&inside, Border::Open).masked(Some(&mask)));
        let crop = volume(size.map(|side| side as usize), |v| sheet(add(v, start)));
        let cropped = probe_by_default(&crop, Border::Open);
        let [masked, cropped] = [(masked, [0; 3]), (cropped, start)].map(|(outcome, shift)| {
            let probes =
                outcome.probed.iter().map(|&(s, p)| (add(s.voxel(), shift), s.direction(), p));
            let vertices = outcome.polygons.into_iter().flatten().flat_map(Polygon::vertices);
            let vertices = vertices.map(|vertex| add(vertex, shift.map(f64::from)));
            (probes.collect::<Vec<_>>(), vertices.collect::<Vec<_>>())
        });
        assert!(!masked.0.is_empty() && masked.0 == cropped.0, "probes in {start:?} {size:?}");
        assert!(masked.1 == cropped.1, "polygons in {start:?} {size:?}");
    }
}

#[test]
fn a_plane_in_a_cylinder_is_exact_away_from_its_edge_whatever_the_mask_hides() {
    let (shape, centre) = ([90, 80, 44], [50, 40, 22]);
    let mask =
        volume(shape, |[x, y, _]| (x - centre[0]).pow(2) + (y - centre[1]).pow(2) <= 36 * 36);
    let (tiling, mut prober) = (Tiling::new(shape), Prober::new(Algorithm::default()));
    for normal in [[3, -7, 15], [0, 0, 1], [-2, 5, 0], [14, 15, -15], [1, 0, -15]] {
        let is_under = |voxel| dot(normal, sub(voxel, centre)) < 0;
        let clean = volume(shape, |v| mask.get(v) && is_under(v));
        let littered = volume(shape, |v| if mask.get(v) { is_under(v) } else { noise(v) < 0.5 });
        let [clean, littered] =
            [&clean, &littered].map(|inside| Domain::new(inside, Border::Open).masked(Some(&mask)));
        let (mut inner, mut at_edge) = (0, 0);
        for tile in (0..tiling.len()).map(|index| tiling.tile(index)) {
            let mut surfels = Vec::new();
            extract_tile(clean, tile, &mut surfels);
            let [found, found_in_litter] = [clean, littered].map(|domain| {
                let (mut probes, mut polygons) = (bytemuck::zeroed_vec(surfels.len()), Vec::new());
                prober.probe_tile(domain, tile, &surfels, &mut probes, Some(&mut polygons));
                (probes, polygons)
            });
            assert!(found == found_in_litter);
            for (surfel, probed) in surfels.iter().zip(found.0) {
                // The mask is convex, so it holds a cube when it holds the corners.
                let is_inner =
                    cube(1).all(|way| mask.get(add(surfel.outer(), way.map(|c| c * (ROOM + 1)))));
                assert_eq!(
                    probed.status.is_complete(),
                    is_inner,
                    "{normal:?} {surfel:?} {probed:?}"
                );
                assert!(
                    !is_inner || probed.normal.map(i32::from) == normal,
                    "{normal:?} {probed:?}"
                );
                inner += usize::from(is_inner);
                at_edge += usize::from(probed.status == Status::Border);
            }
        }
        assert!(inner > 200 && at_edge > 200, "{normal:?}: {inner} and {at_edge}");
    }
}

#[test]
fn samples_know_what_the_domain_knows() {
    let mask = volume([80, 70, 30], |voxel| noise(add(voxel, [1000; 3])) > 0.0001);
    let inside = volume(mask.shape(), |voxel| mask.get(voxel) && noise(voxel) < 0.5);
    let (tiling, mut field) = (Tiling::new(mask.shape()), Field::new());
    let hidden: Vec<_> =
        cube(40).map(|v| add(v, [40; 3])).filter(|&v| mask.contains(v) && !mask.get(v)).collect();
    assert!(hidden.len() > 5);
    let domain = Domain::new(&inside, Border::Closed).masked(Some(&mask));
    for tile in [0, 3].map(|index| tiling.tile(index)) {
        field.load(domain, tile, Vectors::default());
        for local in cube(48).filter(|local| !local.contains(&48)) {
            let voxel = add(tile.start.map(|c| c as i32 + 32), local);
            let apart =
                |other: &[i32; 3]| sub(voxel, *other).map(i32::abs).into_iter().fold(0, i32::max);
            let distance = hidden.iter().map(apart).fold(i32::MAX, i32::min);
            let (place, occupancy) = (field.place(voxel), domain.at(voxel));
            let sample = field.at(place);
            assert_eq!(sample.is_known(), occupancy != Occupancy::Unknown);
            assert_eq!(sample.is_inside(), occupancy == Occupancy::Inside);
            assert_eq!(sample.depth().is_some(), distance > 1);
            if local.iter().all(|c| (-33..=32).contains(c)) {
                assert_eq!(field.is_near_border(place), distance <= ROOM + 1);
            }
        }
    }
}

#[test]
fn a_ragged_mask_gives_outward_normals_and_the_same_results_on_every_path() {
    for hidden in [0.02, 0.4] {
        let mask = volume([70, 33, 20], |voxel| noise(add(voxel, [1000; 3])) > hidden);
        let inside = volume(mask.shape(), |voxel| mask.get(voxel) && sheet(voxel));
        let [outcome, portable] = [Vectors::default(), Vectors::available()[0]].map(|vectors| {
            let mut prober = Prober::new(Algorithm::default());
            prober.vectors = vectors;
            probe_domain(&mut prober, Domain::new(&inside, Border::Closed).masked(Some(&mask)))
        });
        assert!(!outcome.probed.is_empty() && outcome == portable);
        for (surfel, probed) in outcome.probed {
            assert!(dot(probed.normal.map(i32::from), surfel.direction().step()) > 0);
            assert!(!probed.status.is_complete());
        }
    }
}
