//! Binary PLY.

use super::region_number;
use crate::mesh::{Mesh, Precision};
use std::io::{self, Write};

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let single = mesh.precision == Precision::Single;
    let real = if single { "float" } else { "double" };
    // Some readers know only signed vertex numbers.
    let number = if i32::try_from(mesh.vertex_count()).is_ok() { "int" } else { "uint" };
    write!(
        out,
        "ply\nformat binary_little_endian 1.0\n\
         element vertex {}\nproperty {real} x\nproperty {real} y\nproperty {real} z\n\
         element face {}\nproperty list uchar {number} vertex_indices\n\
         property int region\nproperty uchar cap\nend_header\n",
        mesh.vertex_count(),
        mesh.triangle_count(),
    )?;
    mesh.vertices().try_for_each(|vertex| {
        if single {
            out.write_all(vertex.map(|c| (c as f32).to_le_bytes()).as_flattened())
        } else {
            out.write_all(vertex.map(f64::to_le_bytes).as_flattened())
        }
    })?;
    mesh.triangles().try_for_each(|triangle| {
        let mut record = [3; 18];
        record[1..13].copy_from_slice(triangle.vertices.map(u32::to_le_bytes).as_flattened());
        record[13..17].copy_from_slice(&region_number(triangle).to_le_bytes());
        record[17] = triangle.cap.into();
        out.write_all(&record)
    })
}
