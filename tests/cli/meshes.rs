//! The mesh files that `analyze` writes.

use crate::support::Scratch;

/// The number of corners of each face of an OBJ file.
fn corner_counts(scratch: &Scratch, name: &str) -> Vec<usize> {
    let text = String::from_utf8(scratch.read(name)).unwrap();
    text.lines().filter_map(|line| Some(line.strip_prefix("f ")?.split(' ').count())).collect()
}

#[test]
fn a_cube_is_six_quadrilaterals_except_in_stl() {
    let scratch = Scratch::new();
    scratch.voxplane("generate cube --size 64 -o cube.npy");
    for faces in ["triangles", "polygons"] {
        let formats = "--outputs mesh --mesh-format ply,obj,stl,vtp";
        scratch.voxplane(&format!("analyze cube.npy -o {faces} {formats} --mesh-faces {faces}"));
    }
    assert_eq!(corner_counts(&scratch, "triangles/mesh.obj"), [3; 12]);
    assert_eq!(corner_counts(&scratch, "polygons/mesh.obj"), [4; 6]);
    let holds = |name, text| String::from_utf8_lossy(&scratch.read(name)).contains(text);
    assert!(holds("polygons/mesh.ply", "element face 6\n"));
    assert!(holds("polygons/mesh.vtp", r#"NumberOfPoints="8" NumberOfPolys="6""#));
    assert_eq!(scratch.read("polygons/mesh.stl"), scratch.read("triangles/mesh.stl"));
}

#[test]
fn a_hollow_ball_one_voxel_thick_is_two_spheres_of_triangles() {
    let scratch = Scratch::new();
    let is_inside = |n: u32| {
        let [x, y, z] = [n % 40, n / 40 % 40, n / 1600].map(f64::from);
        ((x - 19.3).hypot(y - 19.6).hypot(z - 20.1) - 16.0).abs() < 0.525
    };
    scratch.write("ball.raw", (0..64_000).map(|n| u8::from(is_inside(n))).collect::<Vec<_>>());
    let input = "ball.raw --shape 40,40,40 --dtype uint8";
    scratch.voxplane(&format!("analyze {input} -o out --outputs mesh --mesh-format obj"));
    let text = String::from_utf8(scratch.read("out/mesh.obj")).unwrap();
    let vertices = text.lines().filter(|line| line.starts_with("v ")).count();
    assert_eq!(vertices, corner_counts(&scratch, "out/mesh.obj").len() / 2 + 4);
}
