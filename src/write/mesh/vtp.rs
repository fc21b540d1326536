//! VTK PolyData with the row of its region on each face.

use super::region_number;
use crate::measure::RegionRow;
use crate::mesh::{Mesh, Precision};
use crate::write::vtk::{Array, PolyData, Scalar};
use std::io::{self, Write};

pub(super) fn write(mesh: &Mesh, regions: &[RegionRow], out: &mut dyn Write) -> io::Result<()> {
    let (vertices, faces) = (mesh.vertex_count(), mesh.triangle_count());
    let points = if mesh.precision == Precision::Single {
        Array::new("Points", vertices, mesh.vertices().map(|vertex| vertex.map(|c| c as f32)))
    } else {
        Array::new("Points", vertices, mesh.vertices())
    };
    let corners = mesh.triangles().map(|triangle| triangle.vertices.map(i64::from));
    let columns = RegionColumns { mesh, regions };
    let cell_data = vec![
        Array::new("region", faces, mesh.triangles().map(|triangle| [region_number(triangle)])),
        Array::new("cap", faces, mesh.triangles().map(|triangle| [u8::from(triangle.cap)])),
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
    ];
    let polygons = Array::new("", faces, corners);
    PolyData { points, polygons, cell_data }.write(out)
}

/// Spreads the columns of the region table over the faces.
#[derive(Clone, Copy)]
struct RegionColumns<'a> {
    mesh: &'a Mesh,
    regions: &'a [RegionRow],
}

impl<'a> RegionColumns<'a> {
    fn array<T: Scalar + 'a, const N: usize>(
        self,
        name: &'static str,
        missing: T,
        column: fn(&RegionRow) -> [T; N],
    ) -> Array<'a> {
        let values = self.mesh.triangles().map(move |triangle| {
            let row = triangle.region.and_then(|region| self.regions.get(region as usize));
            row.map_or([missing; N], column)
        });
        Array::new(name, self.mesh.triangle_count(), values)
    }
}
