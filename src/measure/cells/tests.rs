use crate::lattice::vector::{dot, length, sub};
use crate::phantom::{Phantom, Shape};
use crate::pipeline::{Analysis, Options, Volume, analyze};
use crate::scan::ReadOptions;
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use ndarray::Array3;

/// The cells of a box of `side`, sampled at `spacing`.
fn cells(side: f64, spacing: [f64; 3], inside: impl Fn([f64; 3]) -> bool + Sync) -> Analysis {
    let [x, y, z] = spacing.map(|step| (side / step) as usize);
    let slice = |z: usize| {
        Vec::from_iter((0..x * y).map(|at| {
            inside([
                (at % x) as f64 * spacing[0],
                (at / x) as f64 * spacing[1],
                z as f64 * spacing[2],
            ])
        }))
    };
    let array =
        Array3::from_shape_vec((z, y, x), crate::parallel::tabulate(z, slice).concat()).unwrap();
    let read = ReadOptions { spacing: Some(spacing), ..ReadOptions::default() };
    let options = Options { cells: true, ..Options::default() };
    analyze(Volume::from_array(array.view(), &read, &()).unwrap(), &options, &()).unwrap()
}

/// The walls of the Voronoi cells of `sites`.
fn voronoi(sites: Vec<[f64; 3]>, wall: f64) -> impl Fn([f64; 3]) -> bool + Sync {
    let tree = ImmutableKdTree::<f64, 3>::new_from_slice(&sites).unwrap();
    move |point| {
        let near =
            tree.query(&point).nearest_n::<SquaredEuclidean<f64>>(4.try_into().unwrap()).execute();
        let apart = |item: usize| length(sub(sites[item], sites[near[0].item as usize]));
        near[1..]
            .iter()
            .any(|other| (other.distance - near[0].distance) / apart(other.item as usize) < wall)
    }
}

#[test]
fn kelvin_cells_have_fourteen_walls_of_their_thickness() {
    const SIDE: f64 = 21.3;
    let corners =
        ndarray::indices([6, 6, 6]).into_iter().map(|(x, y, z)| [x, y, z].map(|c| c as f64 - 1.2));
    let sites =
        corners.flat_map(|corner| [0.0, 0.5].map(|shift| corner.map(|c| (c + shift) * SIDE)));
    let analysis = cells(72.0, [0.8, 1.0, 1.2], voronoi(sites.collect(), 2.6));
    // Far enough inside for every neighbour to show.
    let is_inner = |centre: [f64; 3]| centre.iter().all(|c| (13.5..57.0).contains(c));
    let whole: Vec<_> = analysis.cells().iter().filter(|row| is_inner(row.centre)).collect();
    let mean = analysis.summary().cells.as_ref().unwrap().neighbours.unwrap();
    assert!(whole.len() >= 12 && (mean - 14.0).abs() < 0.01, "{mean}");
    for row in &whole {
        assert!(
            row.closed && row.neighbours == 14 && (0.87..0.96).contains(&row.sphericity),
            "{row:?}"
        );
    }
    let walls =
        analysis.cell_contacts().iter().filter(|contact| contact.cells.contains(&whole[0].id));
    let mut area = 0.0;
    for contact in walls {
        // The squares lie along the grid, where voxels give their thickness to one voxel only.
        let slack = if contact.area < 100.0 { 1.2 } else { 0.15 };
        assert!(
            contact.open_area == 0.0
                && contact.thickness.is_some_and(|found| (found - 2.6).abs() < slack),
            "{contact:?}"
        );
        area += contact.area;
    }
    // A truncated octahedron with edges of a side over √8.
    assert!((area / ((6.0 + 12.0 * 3f64.sqrt()) * SIDE * SIDE / 8.0) - 1.0).abs() < 0.04, "{area}");
}

#[test]
fn poisson_voronoi_cells_have_fifteen_and_a_half_neighbours() {
    let mut random = fastrand::Rng::with_seed(1);
    let sites = (0..520).map(|_| [(); 3].map(|()| 160.0 * random.f64() - 20.0));
    let analysis = cells(120.0, [1.0; 3], voronoi(sites.collect(), 1.1));
    let figures = analysis.summary().cells.clone().unwrap();
    assert!(figures.whole > 60 && (figures.neighbours.unwrap() - 15.54).abs() < 0.8, "{figures:?}");
    assert!(figures.elongation.unwrap() < 1.15);
}

#[test]
fn an_open_foam_has_the_same_cells_turned_stretched_and_doubled() {
    let foam = Phantom::new(
        Shape::CurvedFoam { cell: 17.0, wall: -0.8, fillet: 5.0, bow: 0.7 },
        [60; 3],
        3,
    )
    .unwrap();
    let figures = |side, spacing, inside: &(dyn Fn([f64; 3]) -> bool + Sync)| {
        cells(side, spacing, inside).summary().cells.clone().unwrap()
    };
    let voxels =
        Array3::from_shape_fn([56; 3], |(x, y, z)| foam.contains([x, y, z].map(|c| c as f64)));
    let plain = figures(56.0, [1.0; 3], &|point| voxels[point.map(|c| c as usize)]);
    assert!(plain.closed_porosity < 1e-3 && plain.whole >= 5, "{plain:?}");
    let turned =
        figures(56.0, [1.0; 3], &|[x, y, z]| voxels[[55.0 - z, x, 55.0 - y].map(|c| c as usize)]);
    let doubled = figures(56.0, [0.5; 3], &|point| voxels[point.map(|c| c as usize)]);
    for other in [turned, doubled] {
        assert!(10 * other.count.abs_diff(plain.count) <= plain.count, "{other:?} {plain:?}");
    }
    let stretched =
        figures(90.0, [1.5; 3], &|[x, y, z]| foam.contains([x / 1.5, y / 2.4, z / 1.5]));
    assert!(
        stretched.elongation.unwrap() > 1.35 && stretched.direction.unwrap()[1] > 0.9,
        "{stretched:?}"
    );
}

#[test]
fn an_ellipsoidal_pore_has_its_axes_and_one_or_none_is_explained() {
    let axes = [([0.36, 0.48, 0.8], 17.0), ([-0.8, 0.6, 0.0], 11.0), ([-0.48, -0.64, 0.6], 7.0)];
    let level = |point: [f64; 3]| {
        axes.iter()
            .map(|&(way, half)| (dot(sub(point, [22.2; 3]), way) / half).powi(2))
            .sum::<f64>()
    };
    let analysis = cells(44.0, [1.0, 0.8, 1.1], |point| level(point) > 1.0);
    let [row] = analysis.cells() else { panic!("{:?}", analysis.cells()) };
    assert!(
        length(sub(row.axes, [34.0, 22.0, 14.0])) < 0.3 && dot(row.direction, axes[0].0) > 0.999
    );
    assert!(
        length(sub(row.centre, [22.2; 3])) < 0.05
            && (row.diameter / (8.0 * 1309f64).cbrt() - 1.0).abs() < 0.005
    );
    let summary = analysis.summary();
    assert!(
        row.closed
            && (row.area / summary.area - 1.0).abs() < 1e-9
            && summary.notes[0].contains("single pore")
    );
    assert_eq!(summary.cells.as_ref().unwrap().closed_porosity, summary.porosity);

    let in_air = cells(30.0, [1.0; 3], |point| length(sub(point, [15.0; 3])) < 11.0);
    assert!(in_air.cells().is_empty() && in_air.summary().notes[0].contains("no pore"));
}
