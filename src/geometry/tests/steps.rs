//! The sheets, the discs and the quadrics on their own.

use super::super::discs::{Disc, DiscShape, Discs, Spacing};
use super::super::extent::SheetExtent;
use super::super::nodes::{NodeGraph, compact_order};
use super::super::quadric::{Quadrics, fit_all};
use super::super::sheet::{PointBlock, SurfaceSheet, Vector, put_vector};
use super::super::sites::{SiteBlock, observe};
use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::simd::*;
use crate::surface::Surface;
use crate::volume::{BitVolume, Border, Domain};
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

/// Covers the points that `needs` names.
fn covered(
    sheet: &SurfaceSheet,
    needs: impl Fn(usize) -> bool,
    shape: DiscShape,
) -> (Discs, Vec<SiteBlock>, NodeGraph) {
    let (mut graph, mut sites, mut discs) = (NodeGraph::default(), Vec::new(), Discs::default());
    graph.follow(sheet);
    observe(sheet, &mut sites);
    let flags = |block| std::array::from_fn(|lane| needs(block * LANES + lane).into());
    discs.cover(&sites, &graph, (0..sites.len()).map(flags), shape);
    (discs, sites, graph)
}

fn points_in(discs: &Discs, disc: &Disc) -> Vec<usize> {
    let points =
        discs.members_of(disc).flat_map(|(block, closeness)| (block * LANES..).zip(closeness));
    points.filter(|(_, closeness)| **closeness > 0.0).map(|(point, _)| point).collect()
}

/// Cuts all links across a diagonal, and says which side a point is on.
fn cut_in_two(sheet: &mut SurfaceSheet) -> impl Fn(u32) -> bool + use<> {
    let side_of = |point: u32| point % SIDE + point / SIDE < 13;
    for (own, links) in (0..).zip(&mut sheet.links) {
        links
            .iter_mut()
            .filter(|next| side_of(**next) != side_of(own))
            .for_each(|next| *next = own);
    }
    side_of
}

#[test]
fn the_compact_order_has_each_point_once_and_most_blocks_in_one_small_patch() {
    let sheet = grid(|x, y| ([x, y, 0.0], [0.0, 0.0, 1.0]));
    let mut order = compact_order(&sheet.links);
    let is_small = |block: &&[u32]| {
        let place = |point: &u32| sheet.point(*point as usize).crossing;
        block.iter().all(|point| length(sub(place(point), place(&block[0]))) <= 4.0)
    };
    assert!(4 * order.chunks(LANES).filter(is_small).count() > 3 * POINTS / LANES);
    order.sort_unstable();
    assert!(order.into_iter().eq(0..POINTS as u32));
}

#[test]
fn nodes_are_the_connected_parts_of_blocks_and_know_their_neighbours() {
    let (mut sheet, mut graph) =
        (grid(|x, y| ([x, y, 0.0], [0.0, 0.0, 1.0])), NodeGraph::default());
    let side_of = cut_in_two(&mut sheet);
    graph.follow(&sheet);
    for ((own, &node), links) in (0..).zip(&graph.node_of).zip(&sheet.links) {
        let block = own / LANES as u32;
        let alike =
            (0..LANES as u32).filter(|lane| side_of(block * LANES as u32 + lane) == side_of(own));
        let found = graph.nodes[node as usize];
        assert_eq!((found.block, found.lanes), (block, alike.map(|lane| 1 << lane).sum()));
        let mut beside = links.iter().map(|&next| graph.node_of[next as usize]);
        assert!(beside.all(|other| other == node || graph.links[node as usize].contains(&other)));
    }
}

#[test]
fn discs_hold_what_a_plain_search_reaches_and_cover_all_that_need_it() {
    let mut random = fastrand::Rng::with_seed(1);
    for radius in [1.5, 2.5, 4.0, 9.0] {
        let mut sheet = grid(|x, y| ([x, y, 2.0 * random.f32()], [0.0, 0.0, random.f32() - 0.1]));
        let side_of = cut_in_two(&mut sheet);
        let needs: Vec<bool> = (0..POINTS).map(|_| random.bool()).collect();
        let shape = DiscShape { radius, spacing: Spacing::new(0.5, 0.5), least_cosine: 0.0 };
        let (discs, _, NodeGraph { node_of, .. }) = covered(&sheet, |point| needs[point], shape);
        let mut nearest = vec![f32::INFINITY; needs.len()];
        for disc in &discs.all {
            let away = |at: usize| length(sub(sheet.point(at).crossing, disc.centre));
            let centre = (0..POINTS).find(|&at| away(at) == 0.0).unwrap();
            let faces = |at: usize| dot(sheet.point(at).normal, sheet.point(centre).normal) >= 0.0;
            let (mut tried, mut reached) = (BTreeSet::from([node_of[centre]]), Vec::new());
            for _ in 0..POINTS / LANES {
                let is_in =
                    |&at: &usize| tried.contains(&node_of[at]) && away(at) < radius && faces(at);
                reached = (0..POINTS).filter(is_in).collect();
                let taken = BTreeSet::from_iter(reached.iter().map(|&at| node_of[at]));
                let whole = (0..POINTS).filter(|&at| taken.contains(&node_of[at]));
                tried.extend(
                    whole.flat_map(|at| sheet.links[at]).map(|next| node_of[next as usize]),
                );
            }
            let mut members = points_in(&discs, disc);
            members.sort_unstable();
            assert_eq!((&members, members.len()), (&reached, disc.points as usize));
            for at in reached {
                assert_eq!(side_of(at as u32), side_of(centre as u32));
                nearest[at] = nearest[at].min(away(at));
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
        let (shape, mut quadrics) = (
            DiscShape { radius: 4.0, spacing: Spacing::new(0.5, 0.5), least_cosine: -1.0 },
            Vec::new(),
        );
        let (discs, sites, _) = covered(&sheet, |point| point as u32 == 7 * SIDE + 7, shape);
        fit_all(&discs, &sites, 4.0, &mut quadrics);
        assert!((quadrics[0].bend - bend_x.hypot(bend_y)).abs() < 0.015, "{}", quadrics[0].bend);
        for point in points_in(&discs, &discs.all[0]).into_iter().map(|at| sheet.point(at)) {
            let (value, gradient) = vectorised!(simd => {
                let quadric = Quadrics::from_terms(simd, &quadrics[0].terms.map(|term| [term; LANES]));
                let (value, gradient) = quadric.at(splat3(simd, point.crossing));
                (value[0], gradient.map(|c| c[0]))
            });
            let turned = length(sub(unit(gradient).unwrap(), point.normal));
            assert!(value.abs() < 0.01 && turned < 0.015, "{bend_x}, {bend_y}: {value}, {turned}");
        }
    }
}

#[test]
fn noise_is_cut_into_sheets_that_share_out_its_surfels_and_a_wall_is_not() {
    let extents = |shape, is_inside: &(dyn Fn([usize; 3]) -> bool + Sync)| {
        let bits = BitVolume::from_fn(shape, is_inside).unwrap();
        let surface = Surface::extract(Domain::new(&bits, Border::Open)).unwrap();
        let extents = Vec::from_iter(SheetExtent::of_tile(&surface, 0));
        assert!(extents.iter().flat_map(|extent| extent.own.iter()).eq(surface.ids().iter()));
        for extent in &extents {
            assert!(extent.own.of(surface.faces()).iter().all(|s| extent.is_within(s.voxel(), 0)));
        }
        Vec::from_iter(extents.iter().map(|extent| extent.is_noise))
    };
    let noise =
        |[x, y, z]: [usize; 3]| fastrand::Rng::with_seed((x + 40 * y + 1600 * z) as u64).bool();
    assert_eq!(extents([40; 3], &noise), [true; 3]);
    assert_eq!(extents([64, 3, 64], &|[_, y, _]| y == 1), [false]);
}
