use crate::lattice::vector::{dot, sub, unit};
use crate::phantom::{Phantom, Shape};
use crate::pipeline::{Analysis, Options, Volume, analyze};
use crate::scan::ReadOptions;
use crate::volume::Border;
use ndarray::Array3;

/// Samples `inside`, which takes physical points, on a grid of `spacing`.
fn sampled(
    shape: [usize; 3],
    spacing: [f64; 3],
    border: Border,
    inside: impl Fn([f64; 3]) -> bool,
) -> Analysis {
    let point = |index: [usize; 3]| [0, 1, 2].map(|k| index[k] as f64 * spacing[k]);
    let array =
        Array3::from_shape_fn((shape[2], shape[1], shape[0]), |(z, y, x)| inside(point([x, y, z])));
    let read = ReadOptions { spacing: Some(spacing), ..ReadOptions::default() };
    let volume = Volume::from_array(array.view(), &read, &()).unwrap();
    analyze(volume, &Options { border, ..Options::default() }, &()).unwrap()
}

fn assert_near(value: f64, expected: f64, within: f64) {
    assert!((value - expected).abs() <= within, "{value} is not {expected} ± {within}");
}

#[test]
fn a_box_of_uneven_voxels_has_its_exact_measures() {
    let analysis = sampled([20, 12, 9], [0.5, 2.0, 3.0], Border::Closed, |_| true);
    let (sides, summary) = ([10.0, 24.0, 27.0], analysis.summary());
    let volume: f64 = sides.iter().product();
    let faces = sides.map(|side| volume / side);
    let area = 2.0 * faces.iter().sum::<f64>();
    assert_near(summary.area, area, 1e-6);
    assert_near(summary.specific_surface, area / volume, 1e-9);
    assert_near(summary.fabric.anisotropy, 1.0 - faces[2] / faces[0], 1e-9);
    assert_near(
        analysis.orientations().areas[..crate::measure::Orientations::SECTORS].iter().sum(),
        2.0 * faces[2],
        1e-6,
    );
    assert_eq!((summary.regions_flat, analysis.contacts().len()), (6, 12));
    for row in analysis.regions() {
        let axis = row.normal.iter().position(|c| c.abs() > 0.999).unwrap();
        assert_near(row.area, faces[axis], 1e-6);
        assert_near(row.thickness.unwrap(), sides[axis], 1e-6);
        assert_near(
            dot(row.normal, analysis.regions()[row.opposite.unwrap() as usize].normal),
            -1.0,
            1e-9,
        );
        assert!(row.touches_border && row.width == 0.0);
    }
    analysis.contacts().iter().for_each(|contact| assert_near(contact.dihedral, 90.0, 1e-6));
}

#[test]
fn a_ball_of_uneven_voxels_has_radial_normals_and_its_area() {
    let (centre, radius) = ([32.2, 31.7, 32.4], 28.0);
    let from_centre = |point| sub(point, centre);
    let analysis = sampled([90, 64, 40], [0.7, 1.0, 1.6], Border::Open, |p| {
        dot(from_centre(p), from_centre(p)) <= radius * radius
    });
    assert_near(
        analysis.summary().area / (4.0 * std::f64::consts::PI * radius * radius),
        1.0,
        0.005,
    );
    assert!(
        analysis.summary().fabric.anisotropy < 0.05
            && analysis.regions().iter().all(|row| !row.touches_border)
    );
    let radial = |centre: [f32; 3]| unit(from_centre(centre.map(f64::from))).unwrap();
    let errors =
        analysis.surfels().map(|s| dot(radial(s.centre), s.normal.map(f64::from)).min(1.0).acos());
    assert!((errors.sum::<f64>() / analysis.summary().surfels as f64).to_degrees() < 1.0);
}

#[test]
fn a_slanted_wall_has_its_thickness_in_physical_units() {
    let normal = unit([0.3f64, -0.5, 0.81]).unwrap();
    for thickness in [2.6, 4.15, 11.3] {
        let inside = |point| dot(normal, sub(point, [20.0; 3])).abs() <= thickness / 2.0;
        let analysis = sampled([80, 40, 30], [0.5, 1.0, 1.4], Border::Open, inside);
        for (row, opposite) in analysis.regions().iter().zip([1, 0]) {
            assert_eq!(row.opposite, Some(opposite));
            assert_near(row.thickness.unwrap(), thickness, 0.03);
        }
        assert_eq!(analysis.regions().len(), 2);
    }
}

#[test]
fn dihedral_angles_are_taken_through_the_material() {
    let cube = Phantom::new(Shape::Cube, [60; 3], 4).unwrap();
    for (solid, angle) in [(true, 90.0), (false, 270.0)] {
        let analysis =
            sampled([60; 3], [1.0; 3], Border::Open, |point| cube.contains(point) == solid);
        assert_eq!(analysis.contacts().len(), 12);
        analysis.contacts().iter().for_each(|contact| assert_near(contact.dihedral, angle, 0.3));
    }
}
