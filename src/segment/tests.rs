use super::*;
use crate::fit::GrowingPiece;
use crate::lattice::vector::dot;
use crate::volume::{BitVolume, Scanner};
use crate::{Border, Phantom, Shape};
use std::collections::{BTreeMap, BTreeSet};

fn segmented(
    phantom: &Phantom,
    noise: f64,
    tolerance: &str,
) -> (Surface, Segmentation, Membership) {
    let (size, scanner) = (phantom.size(), Scanner::new(phantom, noise).unwrap());
    let slices: Vec<_> = (0..size[2]).map(|z| scanner.slice(z)).collect();
    let volume = BitVolume::from_fn(size, |[x, y, z]| slices[z][y * size[0] + x] > 0.5).unwrap();
    let surface = Surface::extract(&volume, Border::Open.into()).unwrap();
    let mut probes = zeroed::<Probed>(surface.len()).unwrap();
    let mut prober = crate::probe::Prober::new(Default::default());
    for (index, probes) in surface.split_by_tile(&mut probes).into_iter().enumerate() {
        let (tile, surfels) =
            (surface.tiling().tile(index), &surface.faces()[surface.tile_range(index)]);
        prober.probe_tile(&volume, Border::Open.into(), tile, surfels, probes, None);
    }
    let (segmentation, membership) = segment(
        &surface,
        &probes,
        tolerance.parse().unwrap(),
        &Physical::new(&Default::default()),
        &(),
    )
    .unwrap();
    (surface, segmentation, membership)
}

fn foam(wall: f64) -> Shape {
    Shape::Foam { cell: 36.0, wall }
}

#[test]
fn regions_are_connected_within_the_tolerance_and_listed_right() {
    for (seed, (noise, tolerance)) in
        (1..).zip([(0.0, "1"), (0.1, "3"), (0.3, "2"), (3.0, "3"), (0.3, "9/2")])
    {
        let phantom =
            Phantom::new(Shape::Foam { cell: 20.0, wall: 2.0 }, [80, 70, 16], seed).unwrap();
        let (surface, Segmentation { labels, regions, .. }, membership) =
            segmented(&phantom, noise, tolerance);
        assert!(regions.len() > 20 && regions.is_sorted_by(|a, b| a.surfels >= b.surfels));
        let mut lists = vec![Vec::new(); regions.len()];
        (0..labels.len())
            .filter(|&n| labels[n] != NO_REGION)
            .for_each(|n| lists[labels[n] as usize].push(n));
        for (id, (region, members)) in regions.iter().zip(lists).enumerate() {
            assert_eq!(membership.groups.members(id).collect::<Vec<_>>(), members);
            assert_eq!(region.surfels, members.len());
            let points: Vec<_> = members.iter().map(|&n| surface.faces()[n].voxel()).collect();
            let mut piece = GrowingPiece::default();
            piece.reset(tolerance.parse().unwrap(), region.plane.normal);
            assert!(points.iter().all(|&point| piece.try_add(point)));

            let (mut reached, mut open) = (BTreeSet::from([members[0]]), vec![members[0]]);
            let mut edges = BTreeMap::new();
            while let Some(number) = open.pop() {
                for next in surface.neighbours()[number].map(|next| next as usize) {
                    match labels.get(next) {
                        Some(&label) if label as usize == id => {
                            open.extend(reached.insert(next).then_some(next))
                        }
                        Some(&NO_REGION) | None => {}
                        Some(&label) => *edges.entry(label).or_insert(0) += 1,
                    }
                }
            }
            assert_eq!(reached.len(), members.len());
            let listed = membership.touches.of(id).iter().map(|touch| (touch.to, touch.edges));
            assert_eq!(listed.collect::<BTreeMap<_, _>>(), edges);
        }
    }
}

#[test]
fn best_normals_are_accurate_on_curved_sharp_thin_and_noisy_surfaces() {
    let cases = [
        (Shape::Sphere, 68, 0.0, 1.0, false),
        (Shape::Torus, 88, 0.0, 1.5, false),
        (Shape::Cube, 80, 0.0, 1.0, true),
        (foam(1.8), 72, 0.0, 2.0, true),
        (foam(3.0), 72, 0.08, 2.5, true),
    ];
    for (seed, (shape, size, noise, most_degrees, is_flat)) in (1..).zip(cases) {
        let phantom = Phantom::new(shape, [size; 3], seed).unwrap();
        let (surface, segmentation, _) = segmented(&phantom, noise, "3");
        let error = |(number, &surfel): (usize, &Surfel)| {
            dot(segmentation.normal(number, surfel), phantom.normal(surfel.centre()))
                .min(1.0)
                .acos()
        };
        let mean = surface.surfels().iter().enumerate().map(error).sum::<f64>().to_degrees()
            / surface.len() as f64;
        assert!(mean < most_degrees, "{shape:?}: {mean}");
        let judged_right = segmentation.regions.iter().filter(|region| region.flat == is_flat);
        assert!(
            judged_right.map(|region| region.surfels).sum::<usize>() * 100 > surface.len() * 95,
            "{shape:?}"
        );
    }
}

#[test]
fn a_face_is_one_region_across_seams_terraces_and_noise() {
    for (normal, noise) in
        [([1, 2, 90], 0.0), ([0, 0, 1], 0.08), ([1, 0, 40], 0.08), ([5, -6, 7], 0.08)]
    {
        let phantom = Phantom::new(Shape::Plane { normal }, [150, 140, 70], 3).unwrap();
        let (surface, Segmentation { regions, .. }, _) = segmented(&phantom, noise, "3");
        assert!(
            regions[0].flat && regions[0].surfels * 100 > surface.len() * 99,
            "{normal:?}: {regions:?}"
        );
        assert!(dot(regions[0].plane.normal, phantom.normal([0.0; 3])) > 0.1f64.to_radians().cos());
    }
}
