//! VTK PolyData with the curvatures and the row of its region on each face.

use super::region_number;
use crate::measure::RegionRow;
use crate::mesh::{FaceList, Precision};
use crate::write::vtk::{Array, PolyData, Scalar};
use std::io::{self, Write};

pub(super) fn write(list: &FaceList, regions: &[RegionRow], out: &mut dyn Write) -> io::Result<()> {
    let (vertices, faces) = (list.vertex_count(), list.face_count());
    let points = if list.mesh.precision == Precision::Single {
        Array::new("Points", vertices, list.vertices().map(|vertex| vertex.map(|c| c as f32)))
    } else {
        Array::new("Points", vertices, list.vertices())
    };
    let corners =
        list.faces().flat_map(|face| list.corners(face)).map(|vertex| [i64::from(vertex)]);
    let connectivity = Array::new("connectivity", list.corner_count(), corners);
    let ends = list.faces().scan(0, |end, face| {
        *end += list.corners(face).len() as i64;
        Some([*end])
    });
    let columns = RegionColumns { list, regions };
    let cell_data = vec![
        Array::new("region", faces, list.faces().map(|face| [region_number(face)])),
        Array::new("cap", faces, list.faces().map(|face| [u8::from(face.is_cap())])),
        columns.array("surfels", 0, |row| [row.surfels as i64]),
        columns.array("area", f32::NAN, |row| [row.area as f32]),
        columns.array("region_normal", f32::NAN, |row| row.normal.map(|c| c as f32)),
        columns.array("region_centre", f64::NAN, |row| row.centre),
        columns.array("flat", 0, |row| [u8::from(row.flat)]),
        columns.array("points", 0, |row| [row.points as i64]),
        columns.array("inliers", 0, |row| [row.inliers as i64]),
        columns.array("upper_bound", 0, |row| [row.upper_bound as i64]),
        columns.array("abc", 0, |row| row.slab_normal),
        columns.array("lower", 0, |row| [row.lower]),
        columns.array("upper", 0, |row| [row.upper]),
        columns.array("width", f32::NAN, |row| [row.width as f32]),
        columns.array("opposite", -1, |row| [row.opposite.map_or(-1, |region| region as i32)]),
        columns.array("thickness", f32::NAN, |row| [row.thickness.unwrap_or(f64::NAN) as f32]),
        columns.array("touches_border", 0, |row| [u8::from(row.touches_border)]),
        columns.array("roughness", f32::NAN, |row| [row.roughness as f32]),
        columns.array("cell", -1, |row| [row.cell.map_or(-1, u32::cast_signed)]),
        Array::new("k1", faces, list.faces().map(|face| [face.curvatures()[0]])),
        Array::new("k2", faces, list.faces().map(|face| [face.curvatures()[1]])),
    ];
    let offsets = Array::new("offsets", faces, ends);
    let tag = list.mesh.frame.slicer_tag();
    PolyData { points, connectivity, offsets, cell_data, tag }.write(out)
}

/// Spreads the columns of the region table over the faces.
#[derive(Clone, Copy)]
struct RegionColumns<'a> {
    list: &'a FaceList<'a>,
    regions: &'a [RegionRow],
}

impl<'a> RegionColumns<'a> {
    fn array<T: Scalar + 'a, const N: usize>(
        self,
        name: &'static str,
        missing: T,
        column: fn(&RegionRow) -> [T; N],
    ) -> Array<'a> {
        let values = self.list.faces().map(move |face| {
            let row = face.region().and_then(|region| self.regions.get(region as usize));
            row.map_or([missing; N], column)
        });
        Array::new(name, self.list.face_count(), values)
    }
}
