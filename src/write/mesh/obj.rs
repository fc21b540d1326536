//! Wavefront OBJ.

use crate::mesh::{FaceList, Precision};
use std::io::{self, Write};

pub(super) fn write(list: &FaceList, out: &mut impl Write) -> io::Result<()> {
    let single = list.mesh.precision == Precision::Single;
    if let Some(tag) = list.mesh.frame.slicer_tag() {
        writeln!(out, "# {tag}")?;
    }
    for [x, y, z] in list.vertices() {
        if single {
            writeln!(out, "v {} {} {}", x as f32, y as f32, z as f32)?;
        } else {
            writeln!(out, "v {x} {y} {z}")?;
        }
    }
    let mut group = None;
    for face in list.faces() {
        let own = (face.region(), face.is_cap());
        if group.replace(own) != Some(own) {
            match own {
                (Some(region), _) => writeln!(out, "g region_{region}")?,
                (None, true) => writeln!(out, "g cap")?,
                (None, false) => writeln!(out, "g no_region")?,
            }
        }
        write!(out, "f")?;
        list.corners(face).try_for_each(|vertex| write!(out, " {}", u64::from(vertex) + 1))?;
        writeln!(out)?;
    }
    Ok(())
}
