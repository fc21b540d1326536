//! The discs and the quadrics on their own.

use super::super::discs::{DiscShape, Discs};
use super::super::nodes::{NodeGraph, Nodes};
use super::super::quadric::{Quadrics, fit_all};
use super::super::sheet::{PointBlock, SurfaceSheet, Vector, put_vector};
use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::simd::*;
use std::collections::BTreeSet;

const SIDE: u32 = 16;
const POINTS: usize = (SIDE * SIDE) as usize;

/// A square grid, bent by `place`, which gives a point and its normal.
fn grid(mut place: impl FnMut(f32, f32) -> (Vector, Vector)) -> SurfaceSheet<'static> {
    let mut blocks = vec![PointBlock::default(); POINTS / LANES];
    for at in 0..SIDE * SIDE {
        let (crossing, normal) = place((at % SIDE) as f32 - 7.0, (at / SIDE) as f32 - 7.0);
        let (block, lane) = (&mut blocks[at as usize / LANES], at as usize % LANES);
        put_vector(&mut block.crossing, lane, crossing);
        put_vector(&mut block.estimate.normal, lane, normal);
    }
    let links = |at: u32| {
        let (x, y) = (at % SIDE, at / SIDE);
        let step = |is_open: bool, way: i32| if is_open { at.strict_add_signed(way) } else { at };
        let row = SIDE.cast_signed();
        [step(x > 0, -1), step(x + 1 < SIDE, 1), step(y > 0, -row), step(y + 1 < SIDE, row)]
    };
    SurfaceSheet { blocks, links: (0..SIDE * SIDE).map(links).collect(), ..SurfaceSheet::default() }
}

fn points_of(sheet: &SurfaceSheet) -> Nodes {
    let (mut graph, mut nodes) = (NodeGraph::default(), Nodes::default());
    graph.of_points(sheet);
    nodes.observe(sheet, &graph, |point| sheet.point(point).normal);
    nodes
}

#[test]
fn clusters_are_small_keep_to_the_links_and_know_their_neighbours() {
    let (mut sheet, mut graph) =
        (grid(|x, y| ([x, y, 0.0], [0.0, 0.0, 1.0])), NodeGraph::default());
    let side_of = |point: u32| point % SIDE + point / SIDE < 13;
    for (own, links) in (0..).zip(&mut sheet.links) {
        links
            .iter_mut()
            .filter(|next| side_of(**next) != side_of(own))
            .for_each(|next| *next = own);
    }
    graph.of_clusters(&sheet);
    assert!((POINTS / 5..POINTS / 2).contains(&graph.seeds.len()), "{}", graph.seeds.len());
    for ((own, &node), links) in (0..).zip(&graph.node_of).zip(&sheet.links) {
        let seed = graph.seeds[node as usize];
        let way = sub(sheet.point(own as usize).crossing, sheet.point(seed as usize).crossing);
        assert!(length(way) <= 2.0 && side_of(own) == side_of(seed));
        let mut beside = links.iter().map(|&next| graph.node_of[next as usize]);
        assert!(beside.all(|other| other == node || graph.links[node as usize].contains(&other)));
    }
}

#[test]
fn discs_hold_what_a_plain_search_reaches_and_cover_all_that_need_it() {
    let (mut random, mut discs) = (fastrand::Rng::with_seed(1), Discs::default());
    for radius in [1.5, 2.5, 4.0, 9.0] {
        let sheet = grid(|x, y| ([x, y, 2.0 * random.f32()], [0.0, 0.0, random.f32() - 0.1]));
        let needs: Vec<bool> = (0..POINTS).map(|_| random.bool()).collect();
        let shape = DiscShape { radius, spacing: 0.5, least_cosine: 0.0 };
        discs.cover(&points_of(&sheet).sites, &sheet.links, |point| needs[point], shape);
        let mut nearest = vec![f32::INFINITY; needs.len()];
        for disc in &discs.all {
            let members: Vec<u32> = discs.members_of(disc).map(|(&point, _)| point).collect();
            let centre = sheet.point(members[0] as usize);
            let away = |at: u32| length(sub(sheet.point(at as usize).crossing, centre.crossing));
            let faces = |at: u32| dot(sheet.point(at as usize).normal, centre.normal) >= 0.0;
            let mut reached = BTreeSet::from([members[0]]);
            for _ in 0..needs.len() / 4 {
                let next: Vec<u32> =
                    reached.iter().flat_map(|&at| sheet.links[at as usize]).collect();
                reached.extend(next.into_iter().filter(|&at| away(at) < radius && faces(at)));
            }
            assert_eq!(members.len(), reached.len());
            assert_eq!(BTreeSet::from_iter(members), reached);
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
        let u = unit(cross(up, [1.0, 0.0, 0.0])).unwrap();
        let v = cross(up, u);
        let turn = |[x, y, z]: Vector| add(add(scale(u, x), scale(v, y)), scale(up, z));
        let bend: f32 = if bend_x == 0.0 { bend_y } else { bend_x };
        let sheet = grid(|x, y| {
            let (x, y) = (0.44 * x, 0.44 * y);
            let cosine = (1.0 - (bend_x * x).powi(2) - (bend_y * y).powi(2)).sqrt();
            let z = if bend == 0.0 { 0.0 } else { (cosine - 1.0) / bend };
            (add([40.0; 3], turn([x, y, z])), turn([bend_x * x, bend_y * y, cosine]))
        });
        let (nodes, mut discs, mut quadrics) = (points_of(&sheet), Discs::default(), Vec::new());
        let shape = DiscShape { radius: 4.0, spacing: 0.5, least_cosine: -1.0 };
        discs.cover(&nodes.sites, &sheet.links, |point| point as u32 == 7 * SIDE + 7, shape);
        fit_all(&discs, &nodes, 4.0, &mut quadrics);
        assert!((quadrics[0].bend - bend_x.hypot(bend_y)).abs() < 0.015, "{}", quadrics[0].bend);
        for point in discs.members_of(&discs.all[0]).map(|(&at, _)| sheet.point(at as usize)) {
            let (value, gradient) = vectorised!(simd => {
                let quadric = Quadrics::from_terms(gather(simd, &[quadrics[0].terms], &[0; LANES]));
                let (value, gradient) = quadric.at(splat3(simd, point.crossing));
                (value[0], gradient.map(|c| c[0]))
            });
            let turned = length(sub(unit(gradient).unwrap(), point.normal));
            assert!(value.abs() < 0.01 && turned < 0.015, "{bend_x}, {bend_y}: {value}, {turned}");
        }
    }
}
