use super::*;
use crate::mesh::tests::fixtures::LabelledSolid;
use crate::phantom::{Phantom, Shape};
use crate::pipeline::{Options, Volume, analyze};
use crate::volume::Frame;

fn wall(origin: f64) -> Mesh {
    let frame = Frame { origin: [origin; 3], spacing: [0.01, 0.02, 0.03], ..Frame::default() };
    LabelledSolid::wall([20; 3], 4.0, 1, 0.0).mesh_in(&frame, 3.0)
}

fn written(format: MeshFormat, mesh: &Mesh, regions: &[RegionRow]) -> Vec<u8> {
    let mut bytes = Vec::new();
    format.write(mesh, super::MeshFaces::Triangles, regions, &mut bytes).unwrap();
    bytes
}

/// The text up to and with `end`, and the bytes after it.
fn split<'a>(bytes: &'a [u8], end: &str) -> (&'a str, &'a [u8]) {
    let at = bytes.windows(end.len()).position(|text| text == end.as_bytes()).unwrap() + end.len();
    (str::from_utf8(&bytes[..at]).unwrap(), &bytes[at..])
}

fn numbers<const N: usize, T>(bytes: &[u8], parse: fn([u8; N]) -> T) -> Vec<T> {
    bytes.as_chunks().0.iter().copied().map(parse).collect()
}

fn singles(points: impl Iterator<Item = [f64; 3]>) -> Vec<f32> {
    points.flatten().map(|c| c as f32).collect()
}

#[test]
fn ply_has_region_and_cap_on_each_face() {
    let mesh = wall(1.0);
    let bytes = written(MeshFormat::Ply, &mesh, &[]);
    let (header, body) = split(&bytes, "property int region\nproperty uchar cap\nend_header\n");
    assert!(header.contains(&format!("element vertex {}\nproperty float x", mesh.vertex_count())));
    let (points, faces) = body.split_at(12 * mesh.vertex_count());
    assert_eq!(numbers(points, f32::from_le_bytes), singles(mesh.vertices()));
    assert_eq!(faces.len(), 18 * mesh.triangle_count());
    for (face, triangle) in faces.chunks(18).zip(mesh.triangles()) {
        let [a, b, c] = triangle.vertices.map(|vertex| vertex as i32);
        let region = if triangle.cap { -1 } else { triangle.region.unwrap() as i32 };
        assert_eq!(numbers(&face[1..17], i32::from_le_bytes), [a, b, c, region]);
        assert_eq!((face[0], face[17]), (3, triangle.cap.into()));
    }
}

#[test]
fn obj_counts_from_one_and_names_groups() {
    let mesh = wall(1.0);
    let text = String::from_utf8(written(MeshFormat::Obj, &mesh, &[])).unwrap();
    let words = |key| {
        text.lines()
            .filter_map(move |line| line.strip_prefix(key))
            .flat_map(|rest: &str| rest.split(' '))
    };
    assert!(words("v ").map(|word| word.parse::<f32>().unwrap()).eq(singles(mesh.vertices())));
    let corners = mesh.triangles().flat_map(|triangle| triangle.vertices);
    assert!(words("f ").map(|word| word.parse::<u32>().unwrap() - 1).eq(corners));
    let groups: std::collections::BTreeSet<_> = words("g ").collect();
    assert!(groups.into_iter().eq(["cap", "region_0", "region_1"]));
}

#[test]
fn stl_repeats_each_vertex_exactly() {
    let mesh = wall(1.0);
    let bytes = written(MeshFormat::Stl, &mesh, &[]);
    assert_eq!(numbers(&bytes[80..84], u32::from_le_bytes), [mesh.triangle_count() as u32]);
    assert_eq!(bytes.len(), 84 + 50 * mesh.triangle_count());
    for (record, triangle) in bytes[84..].chunks(50).zip(mesh.triangles()) {
        let corners = triangle.vertices.into_iter().map(|vertex| mesh.vertex(vertex));
        assert_eq!(numbers(&record[12..48], f32::from_le_bytes), singles(corners));
    }
}

#[test]
fn a_far_origin_gets_doubles_and_no_stl() {
    let mesh = wall(1e6);
    let bytes = written(MeshFormat::Ply, &mesh, &[]);
    let (header, body) = split(&bytes, "end_header\n");
    assert!(header.contains("property double x"));
    let points = numbers(&body[..24 * mesh.vertex_count()], f64::from_le_bytes);
    assert!(mesh.vertices().flatten().eq(points));
    let error = MeshFormat::Stl
        .write(&mesh, super::MeshFaces::Triangles, &[], &mut Vec::new())
        .unwrap_err();
    assert!(error.to_string().contains("PLY, OBJ and VTP can"));
}

#[test]
fn vtp_spreads_the_region_table_over_the_faces() {
    let phantom = Phantom::new(Shape::Foam { cell: 16.0, wall: 3.0 }, [32; 3], 1).unwrap();
    let analysis =
        analyze(Volume::from_phantom(&phantom, 0.0).unwrap(), &Options::default(), &()).unwrap();
    let (mesh, rows) = (analysis.mesh(&()).unwrap(), analysis.regions());
    let bytes = written(MeshFormat::Vtp, &mesh, rows);
    let (header, data) = split(&bytes, "encoding=\"raw\">\n_");
    let array = |name: &str| {
        let line = header.lines().find(|line| line.contains(&format!("Name=\"{name}\""))).unwrap();
        let (size, rest) = data[line.rsplit('"').nth(1).unwrap().parse().unwrap()..].split_at(8);
        &rest[..numbers(size, u64::from_le_bytes)[0] as usize]
    };
    let corners = mesh.triangles().flat_map(|triangle| triangle.vertices.map(i64::from));
    assert!(corners.eq(numbers(array("connectivity"), i64::from_le_bytes)));
    assert_eq!(numbers(array("offsets"), i64::from_le_bytes)[..2], [3, 6]);
    assert_eq!(numbers(array("Points"), f32::from_le_bytes), singles(mesh.vertices()));
    let inliers = mesh.triangles().map(|t| t.region.map_or(0, |id| rows[id as usize].inliers));
    assert!(inliers.eq(numbers(array("inliers"), u64::from_le_bytes)));
    for (k, name) in ["k1", "k2"].into_iter().enumerate() {
        let curvatures = mesh.curvatures().map(|pair| pair[k].to_bits());
        assert!(curvatures.eq(numbers(array(name), u32::from_le_bytes)));
    }
}
