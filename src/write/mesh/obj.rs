//! Wavefront OBJ.

use crate::mesh::{Mesh, Precision};
use std::io::{self, Write};

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let single = mesh.precision == Precision::Single;
    for [x, y, z] in mesh.vertices() {
        if single {
            writeln!(out, "v {} {} {}", x as f32, y as f32, z as f32)?;
        } else {
            writeln!(out, "v {x} {y} {z}")?;
        }
    }
    let mut group = None;
    for triangle in mesh.triangles() {
        let own = (triangle.region, triangle.cap);
        if group.replace(own) != Some(own) {
            match own {
                (Some(region), _) => writeln!(out, "g region_{region}")?,
                (None, true) => writeln!(out, "g cap")?,
                (None, false) => writeln!(out, "g no_region")?,
            }
        }
        let [a, b, c] = triangle.vertices.map(|vertex| u64::from(vertex) + 1);
        writeln!(out, "f {a} {b} {c}")?;
    }
    Ok(())
}
