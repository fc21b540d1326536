//! The file formats of a mesh.

mod obj;
mod ply;
mod stl;
#[cfg(test)]
mod tests;
mod vtp;

use crate::measure::RegionRow;
use crate::mesh::{FaceList, ListedFace, Mesh};
use std::io::{self, Write};

/// A file format for a [`Mesh`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshFormat {
    /// Binary PLY, with `region` and `cap` on each face.
    #[default]
    Ply,
    /// Wavefront OBJ, with a group for each region.
    Obj,
    /// Binary STL, which holds the triangles alone.
    Stl,
    /// VTK PolyData, with the figures of its region on each face.
    Vtp,
}

impl crate::named::Named for MeshFormat {
    const VALUES: &[Self] = Self::ALL;

    fn name(self) -> &'static str {
        self.extension()
    }
}

/// What the faces of a mesh file are. STL always has triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshFaces {
    /// Triangles throughout.
    #[default]
    Triangles,
    /// One planar polygon for each flat region, and triangles where the surface is curved.
    Polygons,
}

impl crate::named::Named for MeshFaces {
    const VALUES: &[Self] = &[Self::Triangles, Self::Polygons];

    fn name(self) -> &'static str {
        match self {
            Self::Triangles => "triangles",
            Self::Polygons => "polygons",
        }
    }
}

impl MeshFormat {
    /// Every format.
    pub const ALL: &'static [Self] = &[Self::Ply, Self::Obj, Self::Stl, Self::Vtp];

    /// The usual end of a file name, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Ply => "ply",
            Self::Obj => "obj",
            Self::Stl => "stl",
            Self::Vtp => "vtp",
        }
    }

    /// Writes in many small pieces, so `out` should buffer. `regions` is indexed by region id.
    pub(crate) fn write(
        self,
        mesh: &Mesh,
        faces: MeshFaces,
        regions: &[RegionRow],
        out: &mut impl Write,
    ) -> io::Result<()> {
        let list = |most_corners| match faces {
            MeshFaces::Triangles => FaceList::triangles(mesh),
            MeshFaces::Polygons => FaceList::polygons(mesh, most_corners),
        };
        match self {
            Self::Ply => ply::write(&list(ply::MOST_CORNERS), out),
            Self::Obj => obj::write(&list(usize::MAX), out),
            Self::Stl => stl::write(mesh, out),
            Self::Vtp => vtp::write(&list(usize::MAX), regions, out),
        }
    }
}

/// The region as files give it: −1 for none.
fn region_number(face: ListedFace) -> i32 {
    face.region().map_or(-1, |region| region as i32)
}
