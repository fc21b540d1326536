//! A block's mesh and polygons as VTK PolyData, and the index through which ParaView opens such
//! pieces as one.

use super::vtk::{self, Array, PolyData};
use crate::mesh::FaceList;
use crate::probe::Polygon;
use crate::volume::{Frame, IndexToWorld};
use std::io::{self, Write};

/// The arrays on the faces of a mesh piece, with their types.
const MESH_ARRAYS: [(&str, &str); 4] =
    [("region", "Int32"), ("cap", "UInt8"), ("k1", "Float32"), ("k2", "Float32")];

fn ends(sizes: impl Iterator<Item = usize>) -> impl Iterator<Item = [i64; 1]> {
    sizes.scan(0, |end, size| {
        *end += size as i64;
        Some([*end])
    })
}

/// Points have 64 bits, so that only those which are one vertex share a position.
pub(crate) fn write_mesh(list: &FaceList, out: &mut dyn Write) -> io::Result<()> {
    let ([region, cap, k1, k2], faces) = (MESH_ARRAYS.map(|array| array.0), list.face_count());
    let regions = list.faces().map(|face| [face.region().map_or(-1, u32::cast_signed)]);
    let corners = list.faces().flat_map(|face| list.corners(face));
    PolyData {
        points: Array::new("Points", list.vertex_count(), list.vertices()),
        connectivity: Array::new("connectivity", list.corner_count(), corners.map(|v| [v as i32])),
        offsets: Array::new("offsets", faces, ends(list.faces().map(|f| list.corners(f).len()))),
        cell_data: vec![
            Array::new(region, faces, regions),
            Array::new(cap, faces, list.faces().map(|face| [u8::from(face.is_cap())])),
            Array::new(k1, faces, list.faces().map(|face| [face.curvatures()[0]])),
            Array::new(k2, faces, list.faces().map(|face| [face.curvatures()[1]])),
        ],
        tag: list.mesh.frame.slicer_tag(),
    }
    .write(out)
}

pub(crate) fn mesh_index(files: &[String]) -> String {
    let tag = |(name, kind)| format!(r#"<PDataArray type="{kind}" Name="{name}"/>"#);
    index("Float64", &format!("<PCellData>{}</PCellData>", MESH_ARRAYS.map(tag).concat()), files)
}

/// Each has vertices of its own, as in `polygons.ply`.
pub(crate) fn write_polygons(
    polygons: &[Polygon],
    frame: &Frame,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (to_world, is_mirrored) = (IndexToWorld::new(frame), frame.is_mirrored());
    let sizes = || polygons.iter().map(|polygon| polygon.vertex_count());
    let count: usize = sizes().sum();
    if i32::try_from(count).is_err() {
        return Err(io::Error::other("too many polygons for one piece; give a smaller block"));
    }
    let points = polygons.iter().flat_map(|polygon| polygon.vertices()).map(|v| to_world.point(v));
    let corners = ends(sizes()).zip(sizes()).flat_map(|([end], size)| {
        let (end, size) = (end as i32, size as i32);
        (0..size).map(move |k| [if is_mirrored { end - 1 - k } else { end - size + k }])
    });
    PolyData {
        points: if frame.needs_doubles() {
            Array::new("Points", count, points)
        } else {
            Array::new("Points", count, points.map(|point| point.map(|c| c as f32)))
        },
        connectivity: Array::new("connectivity", count, corners),
        offsets: Array::new("offsets", polygons.len(), ends(sizes()).map(|[end]| [end as i32])),
        cell_data: Vec::new(),
        tag: frame.slicer_tag(),
    }
    .write(out)
}

pub(crate) fn polygon_index(frame: &Frame, files: &[String]) -> String {
    index(if frame.needs_doubles() { "Float64" } else { "Float32" }, "", files)
}

fn index(point_type: &str, cell_data: &str, files: &[String]) -> String {
    let points =
        format!(r#"<PDataArray type="{point_type}" Name="Points" NumberOfComponents="3"/>"#);
    let pieces: String = files.iter().map(|file| format!("<Piece Source=\"{file}\"/>\n")).collect();
    format!(
        "{}\n<PPolyData GhostLevel=\"0\"><PPoints>{points}</PPoints>{cell_data}\n\
         {pieces}</PPolyData></VTKFile>\n",
        vtk::opening("PPolyData")
    )
}
