//! Binary STL.

use crate::lattice::vector::{cross, sub, unit};
use crate::mesh::{Mesh, Precision};
use std::io::{self, Write};

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    if mesh.precision == Precision::Double {
        return Err(io::Error::other(
            "STL's 32-bit coordinates cannot tell the voxels apart at this origin and spacing; \
             PLY, OBJ and VTP can",
        ));
    }
    let count = u32::try_from(mesh.triangle_count()).map_err(|_| {
        io::Error::other("the mesh has more triangles than STL can count; PLY, OBJ and VTP can")
    })?;
    // A header that starts with "solid" would be taken for a text file.
    write!(out, "voxplane mesh {:66}", mesh.frame.slicer_tag().unwrap_or_default())?;
    out.write_all(&count.to_le_bytes())?;
    mesh.triangles().try_for_each(|triangle| {
        let [a, b, c] = triangle.vertices.map(|vertex| mesh.vertex(vertex));
        let normal = unit(cross(sub(b, a), sub(c, a))).unwrap_or_default();
        let vectors = [normal, a, b, c].map(|vector| vector.map(|c| (c as f32).to_le_bytes()));
        out.write_all(vectors.as_flattened().as_flattened())?;
        out.write_all(&[0; 2])
    })
}
