//! Binary PLY.

use super::region_number;
use crate::mesh::{FaceList, Precision};
use std::io::{self, Write};

/// A face counts its corners in one byte. The format allows more, but VTK's reader keeps only that.
pub(super) const MOST_CORNERS: usize = u8::MAX as usize;

pub(super) fn write(list: &FaceList, out: &mut impl Write) -> io::Result<()> {
    let single = list.mesh.precision == Precision::Single;
    let real = if single { "float" } else { "double" };
    // Some readers know only signed vertex numbers.
    let number = if i32::try_from(list.vertex_count()).is_ok() { "int" } else { "uint" };
    let comment =
        list.mesh.frame.slicer_tag().map(|tag| format!("comment {tag}\n")).unwrap_or_default();
    write!(
        out,
        "ply\nformat binary_little_endian 1.0\n{comment}\
         element vertex {}\nproperty {real} x\nproperty {real} y\nproperty {real} z\n\
         element face {}\nproperty list uchar {number} vertex_indices\n\
         property int region\nproperty uchar cap\nend_header\n",
        list.vertex_count(),
        list.face_count(),
    )?;
    list.vertices().try_for_each(|vertex| {
        if single {
            out.write_all(vertex.map(|c| (c as f32).to_le_bytes()).as_flattened())
        } else {
            out.write_all(vertex.map(f64::to_le_bytes).as_flattened())
        }
    })?;
    let mut record = Vec::new();
    list.faces().try_for_each(|face| {
        let corners = list.corners(face);
        record.clear();
        record.push(corners.len() as u8);
        corners.for_each(|vertex| record.extend_from_slice(&vertex.to_le_bytes()));
        record.extend_from_slice(&region_number(face).to_le_bytes());
        record.push(face.is_cap().into());
        out.write_all(&record)
    })
}
