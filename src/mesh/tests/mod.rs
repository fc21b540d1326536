mod analysed;
mod border;
mod checks;
mod faults;
pub(crate) mod fixtures;
mod polygons;
mod small_regions;

use super::*;
use crate::segment::OrientedPlane;
use crate::volume::Border;
use checks::*;
use fixtures::{LabelledSolid, SurfelTruth, chance, direction, region};

const BORDERS: [Border; 2] = [Border::Open, Border::Closed];

fn assert_valid(solid: &LabelledSolid, tolerance: f64) -> Mesh {
    let mesh = solid.mesh(tolerance);
    assert_sound(&mesh);
    assert_on_planes(solid, &mesh, context::MOST_SLACK);
    assert_within(&solid.surface, &mesh, tolerance);
    mesh
}

fn assert_volume(solid: &LabelledSolid, mesh: &Mesh, share: f64) {
    let (enclosed, voxels) = (volume(mesh), solid.volume.count_inside() as f64);
    assert!((enclosed - voxels).abs() <= share * voxels, "{enclosed} for {voxels} voxels");
}

#[test]
fn all_blocks_of_eight_voxels_are_sound() {
    for (bits, border) in (0..256).flat_map(|bits| BORDERS.map(|border| (bits, border))) {
        for margin in [0, 1] {
            let inside = |voxel: [usize; 3]| {
                let [x, y, z] = voxel.map(|c| c.wrapping_sub(margin));
                x < 2 && y < 2 && z < 2 && bits >> (x + 2 * y + 4 * z) & 1 == 1
            };
            let solid = LabelledSolid::unlabelled([2 + 2 * margin; 3], border, inside);
            assert_volume(&solid, &assert_valid(&solid, 1.0), 0.03);
        }
    }
}

/// These hold every way in which two diagonal voxels are joined round the ends of their edge.
#[test]
fn all_blocks_of_twelve_voxels_are_sound_and_have_the_topology_of_their_voxels() {
    for bits in 0..1 << 12 {
        let inside = |[x, y, z]: [usize; 3]| bits >> (x + 2 * y + 4 * z) & 1 == 1;
        let solid = LabelledSolid::unlabelled([2, 2, 3], Border::Closed, inside);
        let mesh = solid.mesh(2.0);
        assert_sound(&mesh);
        assert_eq!(euler_number(&mesh), 2 * euler_number_of_voxels(&solid.volume), "{bits:b}");
    }
}

#[test]
fn noise_is_sound_across_seams_and_keeps_its_volume() {
    for (seed, shape) in (0..).zip([[140, 5, 4], [4, 70, 66], [40, 30, 30]]) {
        let solid =
            LabelledSolid::unlabelled(shape, Border::Open, |voxel| chance(seed, voxel) < 0.6);
        let mesh = solid.mesh(2.0);
        assert_sound(&mesh);
        assert_on_planes(&solid, &mesh, 0.0);
        assert_eq!(euler_number(&mesh), 2 * euler_number_of_voxels(&solid.volume));
        assert_volume(&solid, &mesh, 0.03);
    }
}

#[test]
fn meaningless_labels_still_give_a_valid_mesh() {
    for seed in 0..120 {
        let mut shape = if seed % 5 == 0 { [70, 6, 5] } else { [9, 8, 10] };
        shape.rotate_left(seed as usize % 3);
        let solid = LabelledSolid::nonsense(
            shape,
            BORDERS[seed as usize % 2],
            1 + seed as usize / 30,
            seed,
        );
        let check = |solid: &LabelledSolid| {
            let mesh = assert_valid(solid, [1.0, 2.0, 3.0][seed as usize / 2 % 3]);
            assert!(volume(&mesh) > 0.0 || mesh.triangle_count() == 0);
        };
        check(&solid);
        // At their true sizes hardly any of these planes are trusted.
        check(&solid.claiming(1000));
    }
}

#[test]
fn a_full_volume_is_a_box_of_caps() {
    let solid = LabelledSolid::unlabelled([130, 70, 3], Border::Open, |_| true);
    let mesh = assert_valid(&solid, 2.0);
    assert!(mesh.triangles().all(|triangle| triangle.cap));
    assert_eq!((mesh.triangle_count(), volume(&mesh)), (12, 27300.0));
}

#[test]
fn a_cube_over_several_tiles_is_twelve_triangles() {
    for seed in 0..6 {
        let solid = LabelledSolid::cube(100, 50.0, seed, 0.0);
        let mesh = assert_valid(&solid, 3.0);
        assert_eq!(mesh.triangle_count(), 12, "seed {seed}");
        assert_on_planes(&solid, &mesh, 1e-4);
        assert!((volume(&mesh) - 125_000.0).abs() < 1.0);
    }
}

#[test]
fn rough_cubes_do_not_fold() {
    for seed in 0..12 {
        let solid = LabelledSolid::cube(50, 24.0, seed, 0.6);
        let mesh = assert_valid(&solid, [2.0, 3.0][seed as usize % 2]);
        assert_volume(&solid, &mesh, 0.01);
        assert_eq!((creases(&mesh, 160.0), crossings(&mesh)), (0, 0), "seed {seed}");
        assert!(mesh.triangle_count() < 200, "{} with seed {seed}", mesh.triangle_count());
    }
}

#[test]
fn the_sides_of_a_thin_wall_stay_apart() {
    for seed in 0..12 {
        let solid = LabelledSolid::wall([70, 30, 30], 1.8, seed, [0.0, 0.3][seed as usize % 2]);
        let mesh = assert_valid(&solid, 3.0);
        assert_volume(&solid, &mesh, 0.03);
        assert_eq!(crossings(&mesh), 0, "seed {seed}");
        assert!(mesh.triangle_count() < 150, "{} with seed {seed}", mesh.triangle_count());
    }
}

#[test]
fn a_wall_that_no_pore_crosses_has_no_tunnels() {
    for seed in 0..12 {
        let solid = LabelledSolid::wall([70, 20, 20], 1.05, seed, 0.0);
        let mesh = assert_valid(&solid, 3.0);
        assert_eq!((euler_number(&mesh), crossings(&mesh)), (2, 0), "seed {seed}");
        assert_volume(&solid, &mesh, 0.05);
    }
}

#[test]
fn a_plate_keeps_its_rim() {
    let planes = [(1.0, 2.5), (-1.0, -1.5)]
        .map(|(z, offset)| OrientedPlane { normal: [0.0, 0.0, z], offset });
    let inside = |[x, y, z]: [usize; 3]| z == 2 && (2..18).contains(&x) && (2..18).contains(&y);
    // The rim's voxels are on both planes, and either region may have taken its surfels.
    let label = |surfel: crate::surface::Surfel| {
        let id = usize::from(surfel.direction().step().contains(&-1));
        SurfelTruth::new(id.into(), planes[id].normal)
    };
    let regions = planes.map(|plane| region(plane, true)).to_vec();
    let plate = LabelledSolid::new([20, 20, 5], Border::Open, inside, regions, label);
    assert_volume(&plate, &assert_valid(&plate, 3.0), 0.02);
}

#[test]
fn a_ball_has_its_curvature_and_its_cap_has_none() {
    let mesh = LabelledSolid::balls([24; 3], &[([12.2, 11.9, 4.0], 8.0)]).mesh(3.0);
    assert!(mesh.triangles().any(|triangle| triangle.cap));
    for (triangle, curvatures) in mesh.triangles().zip(mesh.curvatures()) {
        assert!(curvatures.iter().all(|&k| if triangle.cap { k.is_nan() } else { k == 0.125 }));
    }
}

#[test]
fn any_polyhedron_keeps_within_the_tolerance() {
    for seed in 0..24 {
        let plane = |id| {
            let normal = direction(seed, id);
            OrientedPlane { normal, offset: 12.0 * normal.iter().sum::<f64>() + 6.0 }
        };
        let planes: Vec<_> = (0..3 + seed as usize).map(plane).collect();
        let solid = LabelledSolid::polyhedron([24; 3], &planes, [0.0, 0.5][seed as usize % 2]);
        assert_valid(&solid, [1.0, 1.5, 2.0, 3.0][seed as usize / 2 % 4]);
    }
}

#[test]
fn overlapping_balls_keep_within_the_tolerance() {
    for seed in 0..9 {
        let ball = |id| ([0, 1, 2].map(|axis| 24.0 * chance(seed, [id, axis, 0])), 1.5 + id as f64);
        let solid = LabelledSolid::balls([24; 3], &(0..8).map(ball).collect::<Vec<_>>());
        assert_volume(&solid, &assert_valid(&solid, [1.0, 2.0, 3.0][seed as usize % 3]), 0.03);
    }
}

#[test]
fn a_mirrored_frame_still_winds_outwards() {
    let axes = [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
    let frame =
        Frame { origin: [5.0, -7.0, 1.0], spacing: [0.5, 2.0, 3.0], axes, ..Frame::default() };
    let mesh = LabelledSolid::cube(30, 14.0, 1, 0.0).mesh_in(&frame, 3.0);
    assert!((volume(&mesh) / (3.0 * 14f64.powi(3)) - 1.0).abs() < 1e-4);
}

#[test]
fn vertices_stay_apart_far_from_the_origin_and_at_tiny_spacings() {
    let solid = LabelledSolid::nonsense([12; 3], Border::Open, 1, 3).claiming(1000);
    let mesh_at = |origin, spacing| {
        solid
            .mesh_in(&Frame { origin: [origin; 3], spacing: [spacing; 3], ..Frame::default() }, 2.0)
    };
    for (origin, precision) in [(6e4, Precision::Single), (1e6, Precision::CoarseSingle)] {
        let mesh = mesh_at(origin, 1.0);
        assert_eq!(mesh.precision, precision);
        assert_sound(&mesh);
    }
    assert_eq!(mesh_at(1e6, 1e-3).precision, Precision::Double);
    let mesh = mesh_at(0.0, 2e-7);
    let merged =
        mesh.vertices().map(|point| point.map(|c| (f64::from(c as f32) * 1e8).round() as i64));
    assert_eq!(merged.collect::<std::collections::HashSet<_>>().len(), mesh.vertex_count());
}

#[test]
fn the_thread_count_changes_nothing() {
    let solid = LabelledSolid::nonsense([130, 70, 9], Border::Open, 3, 11);
    let meshes = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solid.mesh(2.0))
    });
    assert!(meshes[0].vertices().eq(meshes[1].vertices()));
    assert!(meshes[0].triangles().eq(meshes[1].triangles()));
}
