//! The surfels that a closed border makes of the volume's own faces.

use super::{Surface, Surfel};
use crate::parallel::{self, LIGHT_CHUNK};
use crate::scan::VoxelBox;

impl Surface {
    /// A copy in which those surfels and the others are no neighbours, if the border is closed.
    /// Across such an edge each is its own neighbour.
    pub(crate) fn parted_at_border(&self) -> Option<Self> {
        let volume = VoxelBox::whole(self.closed_shape?);
        let is_on_border = |face: Surfel| !volume.holds(face.outer());
        let mut neighbours = self.neighbours.clone();
        let chunks = neighbours[..self.len()].chunks_mut(LIGHT_CHUNK).enumerate();
        parallel::for_each(chunks, |(chunk, links)| {
            for (links, id) in links.iter_mut().zip(chunk * LIGHT_CHUNK..) {
                let own = is_on_border(self.faces[id]);
                for next in links.iter_mut().filter(|next| (**next as usize) < self.len()) {
                    if is_on_border(self.faces[*next as usize]) != own {
                        *next = id as u32;
                    }
                }
            }
        });
        let (starts, faces, crossings) =
            (self.starts.clone(), self.faces.clone(), self.crossings.clone());
        Some(Self { starts, faces, neighbours, crossings, ..*self })
    }
}
