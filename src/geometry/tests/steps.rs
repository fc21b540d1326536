//! The discs and the quadrics on their own.

use super::super::discs::Discs;
use super::super::quadric::LocalQuadric;
use super::super::sheet::{LocalPlane, SheetPoint, SurfaceSheet, Vector, tangents};
use crate::lattice::vector::{add, dot, length, scale, sub, unit};
use std::collections::BTreeSet;

const SIDE: u32 = 15;

/// A square grid, bent by `place`, which gives a point and its normal.
fn grid(mut place: impl FnMut(f32, f32) -> (Vector, Vector)) -> SurfaceSheet {
    let point = |at: u32| {
        let (crossing, normal) = place((at % SIDE) as f32 - 7.0, (at / SIDE) as f32 - 7.0);
        let estimate = LocalPlane { normal, ..LocalPlane::default() };
        SheetPoint {
            crossing,
            step: normal,
            region_normal: normal,
            is_flat: false,
            is_wanted: true,
            estimate,
        }
    };
    let links = |at: u32| {
        let (x, y) = (at % SIDE, at / SIDE);
        let step = |is_open: bool, way: i32| if is_open { at.strict_add_signed(way) } else { at };
        let row = SIDE.cast_signed();
        [step(x > 0, -1), step(x + 1 < SIDE, 1), step(y > 0, -row), step(y + 1 < SIDE, row)]
    };
    let all = 0..SIDE * SIDE;
    SurfaceSheet {
        points: all.clone().map(point).collect(),
        links: all.map(links).collect(),
        ..SurfaceSheet::default()
    }
}

#[test]
fn discs_hold_what_a_plain_search_reaches_and_cover_all_that_need_it() {
    let (mut random, mut discs) = (fastrand::Rng::with_seed(1), Discs::default());
    for radius in [1.5, 2.5, 4.0, 9.0] {
        let sheet = grid(|x, y| ([x, y, 2.0 * random.f32()], [0.0, 0.0, random.f32() - 0.1]));
        let needs: Vec<bool> = sheet.points.iter().map(|_| random.bool()).collect();
        discs.cover(&sheet, &needs, radius, |point| point.estimate.normal, 0.0);
        let mut nearest = vec![f32::INFINITY; needs.len()];
        for disc in discs.iter() {
            let centre = &sheet.points[disc[0].point as usize];
            let away = |at: u32| length(sub(sheet.points[at as usize].crossing, centre.crossing));
            let faces = |at: u32| dot(sheet.points[at as usize].step, centre.step) >= 0.0;
            let mut reached = BTreeSet::from([disc[0].point]);
            for _ in 0..needs.len() / 4 {
                let next: Vec<u32> =
                    reached.iter().flat_map(|&at| sheet.links[at as usize]).collect();
                reached.extend(next.into_iter().filter(|&at| away(at) < radius && faces(at)));
            }
            assert_eq!(disc.len(), reached.len());
            assert_eq!(BTreeSet::from_iter(disc.iter().map(|member| member.point)), reached);
            for at in reached {
                nearest[at as usize] = nearest[at as usize].min(away(at));
            }
        }
        assert!(nearest.iter().zip(&needs).all(|(&away, &needs)| !needs || away <= 0.501 * radius));
    }
}

#[test]
fn a_quadric_follows_a_plane_a_cylinder_and_a_sphere_round_most_of_their_bend() {
    let mut random = fastrand::Rng::with_seed(2);
    for [bend_x, bend_y] in [[0.0, 0.0], [0.2, 0.0], [0.2, 0.2], [0.0, -0.2], [-0.1, -0.1]] {
        let up = unit([(); 3].map(|()| random.f32() - 0.5)).unwrap();
        let [u, v] = tangents(up);
        let turn = |[x, y, z]: Vector| add(add(scale(u, x), scale(v, y)), scale(up, z));
        let bend: f32 = if bend_x == 0.0 { bend_y } else { bend_x };
        let sheet = grid(|x, y| {
            let (x, y) = (0.47 * x, 0.47 * y);
            let cosine = (1.0 - (bend_x * x).powi(2) - (bend_y * y).powi(2)).sqrt();
            let z = if bend == 0.0 { 0.0 } else { (cosine - 1.0) / bend };
            (add([40.0; 3], turn([x, y, z])), turn([bend_x * x, bend_y * y, cosine]))
        });
        let needs = Vec::from_iter((0..SIDE * SIDE).map(|at| at == SIDE * SIDE / 2));
        let mut discs = Discs::default();
        discs.cover(&sheet, &needs, 4.0, |point| point.estimate.normal, -1.0);
        let disc = discs.iter().next().unwrap();
        let observations =
            Vec::from_iter(sheet.points.iter().map(|point| sheet.observation(point)));
        let quadric = LocalQuadric::fit(disc, &discs.nodes, &observations, 4.0);
        assert!((quadric.bend - bend_x.hypot(bend_y)).abs() < 0.015, "{quadric:?}");
        for point in disc.iter().map(|member| &sheet.points[member.point as usize]) {
            let (value, gradient) = quadric.at(point.crossing);
            let turned = length(sub(unit(gradient).unwrap(), point.estimate.normal));
            assert!(value.abs() < 0.01 && turned < 0.015, "{bend_x}, {bend_y}: {value}, {turned}");
        }
    }
}
