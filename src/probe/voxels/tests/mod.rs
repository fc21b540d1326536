mod masks;
mod waves;

use super::field::{Field, ROOM};
use super::not_above::Slope;
use super::orthant::Orthant;
use super::state::{MAX_COMPONENT, Plan, ProbeState};
use super::*;
use crate::lattice::Direction;
use crate::lattice::vector::{add, cross, dot, scale, sub, unit};
use crate::probe::tests::normals;
use crate::probe::{Algorithm, Probe, Status};
use crate::simd::Vectors;
use crate::surface::{Surfel, extract_tile};
use crate::volume::{BitVolume, Border, Domain, TILE, Tiling};
use std::collections::BTreeSet;

#[derive(Debug, PartialEq)]
struct Outcome {
    probed: Vec<(Surfel, Probed)>,
    /// For each tile.
    polygons: Vec<Vec<Polygon>>,
}

fn probe(prober: &mut Prober, volume: &BitVolume, border: Border) -> Outcome {
    probe_domain(prober, Domain::new(volume, border))
}

fn probe_domain(prober: &mut Prober, domain: Domain) -> Outcome {
    let tiling = Tiling::new(domain.shape());
    let mut outcome = Outcome { probed: Vec::new(), polygons: vec![Vec::new(); tiling.len()] };
    for (index, polygons) in outcome.polygons.iter_mut().enumerate() {
        let mut surfels = Vec::new();
        extract_tile(domain, tiling.tile(index), &mut surfels);
        let mut out = bytemuck::zeroed_vec(surfels.len());
        prober.probe_tile(domain, tiling.tile(index), &surfels, &mut out, Some(polygons));
        outcome.probed.extend(surfels.into_iter().zip(out));
    }
    outcome
}

fn probe_by_default(volume: &BitVolume, border: Border) -> Outcome {
    probe(&mut Prober::new(Algorithm::default()), volume, border)
}

fn volume(shape: [usize; 3], inside: impl Fn([i32; 3]) -> bool + Sync) -> BitVolume {
    BitVolume::from_fn(shape, |voxel| inside(voxel.map(|c| c as i32))).unwrap()
}

/// A number from 0 to 1 that depends on the voxel alone.
fn noise([x, y, z]: [i32; 3]) -> f64 {
    fastrand::Rng::with_seed((x as u64) << 40 ^ (y as u64) << 20 ^ z as u64).f64()
}

/// A winding sheet, rough in places.
fn sheet(voxel: [i32; 3]) -> bool {
    let [x, y, z] = voxel.map(|c| f64::from(c) / 9.0);
    let wave = x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos();
    (wave + 0.2 * noise(voxel) * x.sin().max(0.0)).abs() < 0.35
}

fn degrees(a: [f64; 3], b: [f64; 3]) -> f64 {
    dot(unit(a).unwrap(), unit(b).unwrap()).min(1.0).acos().to_degrees()
}

/// Checks every `every`th normal with components up to 15, each with random signs and offset.
fn check_planes(algorithm: Algorithm, every: usize, shape: [usize; 3]) {
    let (mut prober, mut random) = (Prober::new(algorithm), fastrand::Rng::with_seed(every as u64));
    let hardest = [[0, 0, 1], [0, 1, 15], [15, 0, 14], [1, 15, 15], [14, 15, 15], [1, 1, 15]];
    for size in normals(15).step_by(every).chain(hardest) {
        let normal = size.map(|c| if random.bool() { c as i32 } else { -c as i32 });
        let offset = dot(normal, shape.map(|side| side as i32 / 2))
            + random.i32(-8..8) % (1 + size[0] as i32);
        let outcome = probe(&mut prober, &volume(shape, |v| dot(normal, v) < offset), Border::Open);
        let mut inner = 0;
        for (surfel, probed) in outcome.probed {
            let is_inner =
                (0..3).all(|k| (ROOM + 1..shape[k] as i32 - 1 - ROOM).contains(&surfel.outer()[k]));
            assert_eq!(probed.status.is_complete(), is_inner, "{normal:?} {surfel:?} {probed:?}");
            assert!(!is_inner || probed.normal.map(i32::from) == normal, "{normal:?} {probed:?}");
            inner += usize::from(is_inner);
        }
        assert!(inner > 20);
    }
}

#[test]
fn planes_are_exact_away_from_the_border() {
    check_planes(Algorithm::Pr1, 17, [44; 3]);
    check_planes(Algorithm::Ph, 19, [44; 3]);
    check_planes(Algorithm::Pr, 61, [44; 3]);
    check_planes(Algorithm::Pr1, 401, [130, 40, 126]);
}

#[test]
#[ignore = "takes a minute"]
fn all_planes_are_exact_away_from_the_border() {
    for &algorithm in Algorithm::ALL {
        check_planes(algorithm, 1, [64; 3]);
    }
}

#[test]
fn both_sides_of_a_thin_flat_wall_are_exact() {
    for normal in [[3, -7, 15], [2, 5, 0], [-9, 10, 11]] {
        let wall = volume([60; 3], |v| (0..60).contains(&dot(normal, sub(v, [30; 3]))));
        let probed = probe_by_default(&wall, Border::Open).probed;
        for (surfel, probed) in
            probed.iter().filter(|(s, _)| s.outer().iter().all(|c| (15..45).contains(c)))
        {
            let side = dot(normal, surfel.direction().step()).signum();
            assert_eq!(probed.normal.map(i32::from), scale(normal, side));
        }
    }
}

#[test]
fn asking_only_what_is_open_takes_the_steps_of_the_paper() {
    for (normal, &algorithm) in normals(15).zip(Algorithm::ALL.iter().cycle()) {
        let mut state = ProbeState::new(normal.map(|c| c == 0), MAX_COMPONENT);
        let status = loop {
            match state.plan(algorithm) {
                plan @ (Plan::Ask(asked) | Plan::Look(asked)) => {
                    let rise = dot(asked.edge(&state.edges()), normal).signum();
                    let slope = [Slope::Falling, Slope::Level, Slope::Rising][(rise + 1) as usize];
                    state.learn(asked, slope, matches!(plan, Plan::Look(_)));
                }
                Plan::Take(step, more) => state.take(step, more),
                Plan::End(status) => break status,
            }
        };
        let in_plane = |point| (0..dot(normal, [1; 3])).contains(&dot(normal, point));
        let paper =
            Probe::new([0; 3], [true; 3]).algorithm(algorithm).tetrahedron(in_plane, &mut ());
        let paper = paper.unwrap();
        assert_eq!((state.edges().vectors, status), (paper.parallelepiped.edges, paper.status));
    }
}

#[test]
fn samples_count_the_voxels_around_them() {
    let volume = volume([70, 9, 66], |voxel| noise(voxel) < 0.5 || voxel[2] > 40);
    let (tiling, mut field) = (Tiling::new(volume.shape()), Field::new());
    for (index, border) in (0..tiling.len()).zip([Border::Open, Border::Closed].into_iter().cycle())
    {
        let tile = tiling.tile(index);
        field.load(
            Domain::new(&volume, border),
            tile,
            *Vectors::available().iter().cycle().nth(index).unwrap(),
        );
        for k in 0..96 * 96 * 96 / 7 {
            let local = [7 * k % 96, 7 * k / 96 % 96, 7 * k / 96 / 96];
            let voxel = add(tile.start.map(|c| c as i32 - 16), local);
            let around = || (0..27).map(|k| [k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1]);
            let is_known = |voxel| border == Border::Closed || volume.contains(voxel);
            let (sample, inside) = (field.at(field.place(voxel)), volume.get(voxel));
            assert_eq!((sample.is_known(), sample.is_inside()), (is_known(voxel), inside));
            let count: u8 =
                around().filter(|&d| volume.get(add(voxel, d))).map(|d| 8 >> dot(d, d)).sum();
            let is_counted = around().all(|d| is_known(add(voxel, d)));
            assert_eq!(sample.depth(), is_counted.then_some(4 + 2 * count + u8::from(inside)));
        }
    }
}

const CENTRE: [f64; 3] = [31.3, 31.6, 31.9];

/// A ball whose radius varies by `roughness` from voxel to voxel.
fn ball(roughness: f64) -> BitVolume {
    volume([64; 3], |voxel| {
        let ray = sub(voxel.map(f64::from), CENTRE);
        dot(ray, ray).sqrt() < 27.0 + roughness * (noise(voxel) - 0.5)
    })
}

#[test]
fn normals_of_a_ball_are_close() {
    for (roughness, limit) in [(0.0, 3.5), (0.6, 9.0)] {
        for &algorithm in Algorithm::ALL {
            let probed =
                probe(&mut Prober::new(algorithm), &ball(roughness), Border::Closed).probed;
            let errors = probed
                .iter()
                .map(|(s, p)| degrees(p.normal.map(f64::from), sub(s.centre(), CENTRE)));
            let mean = errors.sum::<f64>() / probed.len() as f64;
            assert!(mean < limit, "{mean}° with {algorithm:?}");
        }
    }
}

#[test]
fn the_orthant_is_wrong_less_than_half_as_often_as_the_papers() {
    for volume in [ball(0.0), ball(0.6)] {
        let mut field = Field::new();
        field.load(
            Domain::new(&volume, Border::Closed),
            Tiling::new([64; 3]).tile(0),
            Vectors::default(),
        );
        let (mut ours, mut papers) = (0, 0);
        for (surfel, _) in probe_by_default(&volume, Border::Closed).probed {
            let outer = field.place(surfel.outer());
            let orthant = Orthant::estimate(&field, outer, outer, None, &mut 0);
            let signs = orthant.apply([0, 1, 2].map(|k| i64::from(k >= orthant.flat)));
            let truth = unit(sub(surfel.centre(), CENTRE)).unwrap();
            for axis in (0..3).filter(|&k| k != surfel.direction().axis() && truth[k].abs() > 0.1) {
                // The paper's: rays both ways from the outside voxel, until one meets the surface.
                let at =
                    |way: i32| add(surfel.outer(), scale(Direction::new(axis, true).step(), way));
                let hit = [1, -1, 2, -2, 4, -4, 8, -8, 16, -16]
                    .into_iter()
                    .find(|&way| volume.get(at(way)));
                papers +=
                    usize::from(hit.map_or(0, |way| -way.signum()) != truth[axis].signum() as i32);
                ours += usize::from(signs[axis] != truth[axis].signum() as i64);
            }
        }
        assert!(2 * ours < papers, "{ours} against {papers}");
    }
}

#[test]
fn the_faces_of_an_upright_box_are_flat_up_to_its_edges() {
    let solid = volume([40; 3], |voxel| voxel.iter().all(|c| (10..30).contains(c)));
    for (surfel, probed) in probe_by_default(&solid, Border::Closed).probed {
        if surfel.voxel().iter().filter(|&c| (11..29).contains(c)).count() == 2 {
            assert_eq!(probed.normal.map(i32::from), surfel.direction().step());
            assert_eq!(probed.status, Status::FlatTwoAxes);
        }
    }
}

#[test]
fn a_lone_voxel_falls_back_and_a_lone_slice_is_probed_in_its_plane() {
    let outcome = probe_by_default(&volume([1; 3], |_| true), Border::Closed);
    assert_eq!(outcome.probed.len(), 6);
    for (surfel, probed) in outcome.probed {
        assert_eq!(
            (probed.normal.map(i32::from), probed.status),
            (surfel.direction().step(), Status::Fallback)
        );
    }
    let slice = volume([60, 60, 1], |[x, y, _]| 3 * x - 8 * y < -150);
    for (surfel, probed) in probe_by_default(&slice, Border::Open).probed {
        assert!(!(15..45).contains(&surfel.outer()[0]) || probed.normal == [3, -8, 0]);
    }
}

#[test]
fn noise_gives_outward_normals_and_the_same_results_on_every_path() {
    let volumes = [
        volume([70, 33, 20], |voxel| noise(voxel) < 0.5),
        volume([2, 3, 70], |voxel| noise(voxel) < 0.7),
        volume([66, 65, 40], sheet),
    ];
    for (&algorithm, border) in
        Algorithm::ALL.iter().zip([Border::Open, Border::Closed, Border::Open])
    {
        let mut used = Prober::new(algorithm);
        used.vectors = Vectors::available()[0];
        for volume in &volumes {
            let outcome = probe(&mut Prober::new(algorithm), volume, border);
            assert!(outcome == probe(&mut used, volume, border));
            for (surfel, probed) in outcome.probed {
                assert!(dot(probed.normal.map(i32::from), surfel.direction().step()) > 0);
            }
        }
    }
}

#[test]
fn a_tile_depends_only_on_the_voxels_within_reach() {
    let (first, last) = (TILE as i32, 2 * TILE as i32 - 1);
    let in_reach = |v: [i32; 3]| (first - REACH as i32..=last + REACH as i32).contains(&v[0]);
    let whole = volume([200, 40, 40], sheet);
    let moved = volume([300, 40, 40], |v| {
        let v = sub(v, [first, 0, 0]);
        if in_reach(v) { sheet(v) } else { noise(v) < 0.1 }
    });
    let [whole, moved] = [(whole, 1), (moved, 2)].map(|(volume, tile)| {
        let outcome = probe_by_default(&volume, Border::Open);
        let probed = outcome.probed.iter().filter(|(s, _)| s.voxel()[0] as usize / TILE == tile);
        let vertices = outcome.polygons[tile].iter().flat_map(|polygon| polygon.vertices());
        let vertices: Vec<_> = vertices.map(|v| sub(v, [(tile * TILE) as f64, 0.0, 0.0])).collect();
        (probed.map(|&(_, probed)| probed).collect::<Vec<_>>(), vertices)
    });
    assert!(!whole.1.is_empty() && whole == moved);
}

#[test]
fn polygons_of_a_plane_lie_on_its_upper_side_and_face_out() {
    for normal in [[3, 7, 15], [-2, 5, 0], [0, 0, -1], [4, -1, -6], [-1, -1, -1]] {
        let height = |voxel| dot(normal, sub(voxel, [32; 3]));
        let polygons = probe_by_default(&volume([64; 3], |v| height(v) < 0), Border::Open).polygons;
        let (up, mut checked) = (normal.map(f64::from), 0);
        // The highest corners of inside voxels, and the lowest corners above them.
        let highest = up.iter().map(|c| c.abs()).sum::<f64>() / 2.0 - 1.0;
        for polygon in &polygons[0] {
            let vertices: Vec<_> = polygon.vertices().collect();
            if vertices.as_flattened().iter().all(|c| (18.0..46.0).contains(c)) {
                assert_eq!(cross(sub(vertices[1], vertices[0]), sub(vertices[2], vertices[0])), up);
                let level = dot(up, sub(vertices[vertices.len() - 1], [32.0; 3]));
                assert!(level == highest || level == highest + 1.0);
                checked += 1;
            }
        }
        assert!(checked > 20);
    }
}

#[test]
fn merged_polygons_are_those_of_all_tiles_once_each() {
    let volume = volume([130, 70, 66], sheet);
    let lists = probe_by_default(&volume, Border::Closed).polygons;
    let shape = |polygon: &Polygon| {
        let mut vertices: Vec<_> =
            polygon.vertices().map(|v| v.map(|c| (2.0 * c) as i32)).collect();
        let least = (0..vertices.len()).min_by_key(|&k| vertices[k]).unwrap();
        vertices.rotate_left(least);
        vertices
    };
    let distinct: BTreeSet<_> = lists.iter().flatten().map(shape).collect();
    assert!(distinct.len() < lists.iter().flatten().count());
    let merged = Polygons::merge(volume.shape(), lists);
    let mut merged: Vec<_> = merged.lists().iter().flatten().map(shape).collect();
    merged.sort();
    assert!(merged.iter().eq(&distinct));
}
