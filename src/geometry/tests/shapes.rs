//! The estimates on solids whose surface is known.

use super::*;
use crate::lattice::vector::{add, scale, sub, unit};
use crate::measure::AreaTally;
use crate::parallel::on_threads;
use crate::surface::SurfelId;
use ndarray::Array3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Imaging {
    Binary,
    Clean,
    /// White noise, with a deviation of a twentieth of the contrast.
    Noisy,
}

/// A signed distance in physical space, negative inside.
type Distance<'a> = &'a dyn Fn([f64; 3]) -> f64;

const CUBES: [f64; 3] = [1.0; 3];

fn estimated(
    shape: [usize; 3],
    spacing: [f64; 3],
    imaging: Imaging,
    distance: Distance,
) -> Estimated {
    let mut random = fastrand::Rng::with_seed(1);
    let grey = Array3::from_shape_fn([shape[2], shape[1], shape[0]], |(z, y, x)| {
        let point = [(x, 0), (y, 1), (z, 2)].map(|(index, axis)| index as f64 * spacing[axis]);
        let noise = f64::from(imaging == Imaging::Noisy) * 0.173 * (random.f64() - 0.5);
        (0.5 - 0.5 * distance(point).tanh() + noise) as f32
    });
    Estimated::new(
        thresholded(&Input::from_array(grey.view()), imaging != Imaging::Binary),
        spacing,
    )
}

/// The mean angle in degrees, and the root mean square distance, over the surfels that `counts`.
fn errors(scene: &Scene, distance: Distance, counts: impl Fn([f64; 3]) -> bool) -> [f64; 2] {
    let point = |id: SurfelId| scene.to_world.point(scene.position(id));
    let ids = || scene.surface.ids().iter().filter(|&id| counts(point(id)));
    let angle = |id| {
        let slope = [[1e-4, 0.0, 0.0], [0.0, 1e-4, 0.0], [0.0, 0.0, 1e-4]]
            .map(|step| distance(add(point(id), step)) - distance(sub(point(id), step)));
        degrees(scene.to_world.normal(scene.normal(id)), slope)
    };
    [mean(ids().map(angle)), mean(ids().map(|id| distance(point(id)).powi(2))).sqrt()]
}

/// The root mean square error of the curvatures, as a share of the larger true one.
fn curvature_error(scene: &Scene, truth: [f64; 2]) -> f64 {
    let off = |id| (0..2).map(move |k| (f64::from(scene.curvatures(id)[k]) - truth[k]).powi(2));
    mean(scene.surface.ids().iter().flat_map(off)).sqrt() / truth[0].abs().max(truth[1].abs())
}

/// Three perpendicular unit vectors, none along the lattice.
fn turned(point: [f64; 3]) -> [f64; 3] {
    let first = unit([3.0, 1.3, -0.9]).unwrap();
    let second = unit(cross(first, [0.2, 0.7, 1.0])).unwrap();
    [first, second, cross(first, second)].map(|axis| dot(axis, point))
}

#[test]
fn a_ball_and_a_pore_across_a_seam_of_tiles_have_their_normals_points_and_curvatures() {
    let cases = [
        (Imaging::Binary, 1.0, [0.25, 0.025, 0.01]),
        (Imaging::Clean, 1.0, [0.05, 0.005, 0.01]),
        (Imaging::Clean, -1.0, [0.05, 0.005, 0.01]),
        (Imaging::Noisy, 1.0, [0.2, 0.02, 0.01]),
    ];
    for (imaging, sign, [angle, offset, bend]) in cases {
        let distance = |point| sign * (length(sub(point, [62.3, 17.6, 18.1])) - 14.0);
        let ball = estimated([82, 36, 36], CUBES, imaging, &distance);
        let scene = ball.scene();
        let all = errors(&scene, &distance, |_| true);
        let seam = errors(&scene, &distance, |[x, ..]| (x - 63.5).abs() < 2.0);
        let curvature = curvature_error(&scene, [sign / 14.0; 2]);
        let mean_curvature = AreaTally::of_scene(&scene).mean_curvature() * 14.0 * sign;
        let found = format!("{imaging:?}: {all:?}, {seam:?}, {curvature}, {mean_curvature}");
        assert!(all[0] < angle && all[1] < offset && curvature < bend, "{found}");
        assert!(seam[0] < 1.5 * angle && (mean_curvature - 1.0).abs() < 0.01, "{found}");
    }
}

#[test]
fn uneven_voxels_give_physical_normals_and_curvatures_in_any_unit() {
    let distance = |point| length(sub(point, [19.2, 19.9, 20.4])) - 16.0;
    for (spacing, shape) in [([0.7, 1.0, 1.6], [56, 40, 26]), ([0.6, 0.6, 2.4], [66, 66, 18])] {
        for (imaging, most) in [(Imaging::Binary, 1.5), (Imaging::Clean, 0.6)] {
            let ball = estimated(shape, spacing, imaging, &distance);
            let [angle, _] = errors(&ball.scene(), &distance, |_| true);
            let bend = curvature_error(&ball.scene(), [1.0 / 16.0; 2]);
            assert!(angle < most && bend < 0.2, "{spacing:?}, {imaging:?}: {angle}, {bend}");
            let small = Estimated::new(ball.solid, scale(spacing, 1e-9));
            let scaled = curvature_error(&small.scene(), [1e9 / 16.0; 2]);
            assert!((scaled - bend).abs() < 0.005, "{spacing:?}, {imaging:?}: {scaled}, {bend}");
        }
    }
}

#[test]
fn a_thin_fibre_bends_one_way_only() {
    let distance = |point| {
        let [_, y, z] = turned(sub(point, [20.1; 3]));
        y.hypot(z) - 3.0
    };
    for (imaging, most) in [(Imaging::Binary, 2.0), (Imaging::Clean, 0.2)] {
        let fibre = estimated([40; 3], CUBES, imaging, &distance);
        let [angle, _] = errors(&fibre.scene(), &distance, |_| true);
        let bend = curvature_error(&fibre.scene(), [1.0 / 3.0, 0.0]);
        assert!(angle < most && bend < 0.07, "{imaging:?}: {angle}, {bend}");
    }
}

#[test]
fn the_two_sides_of_a_thin_wall_stay_apart_even_at_its_rim() {
    let radial = |point: [f64; 3]| sub(point, [23.3, 23.6, 23.9]);
    let bowl = |point| ((length(radial(point)) - 20.0).abs() - 0.9).max(turned(radial(point))[0]);
    let wall = estimated([48; 3], CUBES, Imaging::Binary, &bowl);
    let below = |depth: f64| move |point| turned(radial(point))[0] < -depth;
    let [within, _] = errors(&wall.scene(), &bowl, below(4.0));
    let [near_rim, _] =
        errors(&wall.scene(), &bowl, |point| below(1.5)(point) && !below(4.0)(point));
    assert!(within < 0.6 && near_rim < 3.0, "{within}, {near_rim}");
}

#[test]
fn a_crease_between_curved_faces_stays_sharp() {
    let sides = |point: [f64; 3]| {
        let [x, y, z] = turned(sub(point, [25.2, 24.7, 25.4]));
        [-22.0, 22.0].map(|centre| length([x - centre, y, z]) - 30.0)
    };
    let lens = |point| sides(point)[0].max(sides(point)[1]);
    let is_near = |point| (0.7..2.5).contains(&(sides(point)[0] - sides(point)[1]).abs());
    for (imaging, most) in [(Imaging::Binary, 2.0), (Imaging::Noisy, 3.0)] {
        let solid = estimated([50; 3], CUBES, imaging, &lens);
        let [angle, _] = errors(&solid.scene(), &lens, is_near);
        assert!(angle < most, "{imaging:?}: {angle}");
    }
}

#[test]
fn flat_faces_have_no_curvature_and_their_fillets_do() {
    let past = |point| turned(sub(point, [31.2, 30.7, 31.4])).map(|c| c.abs() - 14.0);
    let outside = |point| past(point).map(|c| c.max(0.0));
    let block = |point| {
        length(outside(point)) + past(point).into_iter().fold(-99.0, f64::max).min(0.0) - 5.0
    };
    let solid = estimated([62; 3], CUBES, Imaging::Clean, &block);
    let scene = solid.scene();
    let (mut on_faces, mut on_fillets) = (Vec::new(), Vec::new());
    for id in scene.surface.ids().iter() {
        let mut past = past(scene.position(id));
        past.sort_by(f64::total_cmp);
        let curvatures = scene.curvatures(id);
        if past[1] < -3.0 {
            on_faces.push(f64::from(curvatures == [0.0; 2]));
        } else if past[0] < -2.0 && past[1] > 1.5 {
            on_fillets.push((f64::from(curvatures[0]) * 5.0 - 1.0).abs());
        }
    }
    let (exact, off) = (mean(on_faces.into_iter()), mean(on_fillets.into_iter()));
    let [angle, offset] = errors(&scene, &block, |_| true);
    assert!(
        exact > 0.99 && off < 0.03 && angle < 0.4 && offset < 0.03,
        "{exact}, {off}, {angle}, {offset}"
    );
}

#[test]
fn pure_noise_gives_finite_estimates_that_do_not_depend_on_the_threads() {
    let mut random = fastrand::Rng::with_seed(2);
    // The last is so dense that its discs are made in batches.
    for (shape, with_grey, level) in [
        ([1, 9, 70], true, 1.0),
        ([9, 9, 70], false, 0.6),
        ([9, 9, 70], true, 1.0),
        ([60; 3], true, 1.0),
    ] {
        let grey = Array3::from_shape_simple_fn(shape, || level * random.f32());
        let solid = || thresholded(&Input::from_array(grey.view()), with_grey);
        let [one, three] =
            [1, 3].map(|n| on_threads(Some(n), || Ok(Estimated::new(solid(), CUBES))).unwrap());
        assert!(one.normals == three.normals);
        let scene = one.scene();
        for id in scene.surface.ids().iter() {
            let [k1, k2] = scene.curvatures(id);
            assert!(k1 >= k2 && (k1 - k2).is_finite(), "{k1}, {k2}");
            assert!((length(scene.normal(id)) - 1.0).abs() < 1e-9);
            assert!(length(sub(scene.position(id), scene.surface.point(id))) < 2.001);
        }
    }
}

#[test]
fn a_small_facet_at_a_blunt_edge_is_not_pressed_onto_its_neighbour() {
    let facet = unit([0.15, 0.0, 1.0]).unwrap();
    let distance = |point| {
        let own @ [x, y, z] = turned(sub(point, [27.3, 27.6, 27.1]));
        let top = (z - 8.0).max(dot(facet, sub(own, [9.0, 0.0, 8.0])));
        top.max(-z - 8.0).max(x.abs() - 15.0).max(y.abs() - 15.0)
    };
    let block = estimated([56; 3], CUBES, Imaging::Clean, &distance);
    let is_on_facet = |point| {
        let [x, y, z] = turned(sub(point, [27.3, 27.6, 27.1]));
        z > 6.0 && (10.0..13.0).contains(&x) && y.abs() < 13.0
    };
    let [_, offset] = errors(&block.scene(), &distance, is_on_facet);
    assert!(offset < 0.03, "{offset}");
}
