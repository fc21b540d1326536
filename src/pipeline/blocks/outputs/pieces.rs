//! Writes a block's mesh and polygons, once its neighbours have said what they share with it.

use super::folder::PieceSet;
use super::measures::{MESH, MESH_SEAM};
use crate::error::Result;
use crate::mesh::{FaceList, MeshPiece, SeamName};
use crate::pipeline::Output;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::files::damaged;
use crate::pipeline::blocks::regions::{POLYGONS, STRAY_POLYGONS};
use crate::pipeline::blocks::store::Shelf;
use crate::pipeline::blocks::voxels::BlockLayout;
use crate::probe::Polygon;
use crate::volume::TILE;
use crate::write::{MeshFaces, block_pieces};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fs::File;
use std::io::{self, BufWriter, Write};

/// Whether a block has a file of polygons.
pub(super) const HAS_POLYGONS: Shelf<bool> = Shelf::new("has_polygons");

fn buffered(file: &File, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    content(&mut out).and_then(|()| out.flush())
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn write_pieces(&self, block: usize) -> Result<()> {
        let layout = self.layout()?;
        if self.job.wants(Output::Mesh) {
            self.write_mesh(&layout, block)?;
        }
        if self.job.wants(Output::Polygons) {
            self.write_polygons(&layout, block)?;
        }
        Ok(())
    }

    fn write_mesh(&self, layout: &BlockLayout, block: usize) -> Result<()> {
        let (job, mut piece) = (self.job, self.job.get(MESH, block)?);
        if piece.counts.triangles == 0 {
            return Ok(());
        }
        let owner = |name: &SeamName| layout.blocks.holding(name.face().voxel());
        let mut places = FxHashMap::default();
        for other in FxHashSet::from_iter(piece.seam.iter().map(|(name, _)| owner(name))) {
            places.extend(
                job.get(MESH_SEAM, other)?.into_iter().filter(|(name, _)| owner(name) == other),
            );
        }
        for (name, vertex) in &piece.seam {
            let missing = || damaged(&job.scratch_folder(), "a vertex of a seam is missing");
            piece.points[*vertex as usize] = *places.get(name).ok_or_else(missing)?;
        }
        let mesh = MeshPiece::into_mesh(vec![piece], &job.frame);
        let list = match self.options.mesh_faces {
            MeshFaces::Triangles => FaceList::triangles(&mesh),
            MeshFaces::Polygons => FaceList::polygons(&mesh, usize::MAX),
        };
        job.write_piece(PieceSet::MESH, (layout, block), |file| {
            buffered(file, |out| block_pieces::write_mesh(&list, out))
        })
    }

    /// Each polygon goes to the block of its least corner, whichever blocks' probes found it.
    fn write_polygons(&self, layout: &BlockLayout, block: usize) -> Result<()> {
        let (job, blocks) = (self.job, &layout.blocks);
        let mut strays = FxHashMap::default();
        for other in blocks.meeting(&blocks.bounds(block).grown([TILE; 3], job.shape)) {
            let theirs = job.items(&STRAY_POLYGONS, other)?.read_all::<Polygon>()?.into_iter();
            let here = theirs.filter(|polygon| blocks.holding(polygon.anchor()) == block);
            strays.extend(here.map(|polygon| (polygon.key(), polygon)));
        }
        let mut polygons = job.items(&POLYGONS, block)?.read_all::<Polygon>()?;
        polygons.iter().for_each(|polygon| _ = strays.remove(&polygon.key()));
        let own = polygons.len();
        polygons.extend(strays.into_values());
        polygons[own..].sort_unstable_by_key(Polygon::key);
        if !polygons.is_empty() {
            job.write_piece(PieceSet::POLYGONS, (layout, block), |file| {
                buffered(file, |out| block_pieces::write_polygons(&polygons, &job.frame, out))
            })?;
        }
        job.put(HAS_POLYGONS, block, &!polygons.is_empty())
    }
}
