//! The readers' entrance for `fuzz/main.rs`, outside the public API.

use crate::error::Result;
use crate::scan::{Buffer, ReadOptions, VoxelBox};
use std::path::Path;

/// Opens a volume and decodes it, whole and cropped, without the survey that would follow.
#[unsafe(no_mangle)]
fn voxplane_decode(path: &Path, options: &ReadOptions) -> Result<()> {
    let input = super::open(path, options)?;
    input.frame(options)?;
    let (source, mut buffer) = (&input.source, Buffer::default());
    let grain = source.grain();
    assert!(grain.rows > 0 && grain.slices > 0);
    // A few bytes can rightly hold a large volume, of which a corner must do.
    let shape = source.shape().map(|side| side.min(32));
    for region in [VoxelBox::whole(shape), VoxelBox(shape.map(|side| side / 2..side))] {
        source.read(&region, buffer.bytes(region.voxels() * source.dtype().size())?)?;
    }
    source.verify().map(drop)
}
