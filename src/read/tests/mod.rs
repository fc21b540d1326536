mod public_files;

use crate::Result;
use crate::volume::grey::{Buffer, Input, Region, Sample, with_sample};

/// The values of `region`, x fastest.
fn values_in(input: &Input, region: &Region) -> Result<Vec<f64>> {
    let (dtype, mut buffer) = (input.source.dtype(), Buffer::default());
    let bytes = buffer.bytes(region.voxels() * dtype.size())?;
    input.source.read(region, bytes)?;
    Ok(
        with_sample!(dtype, T => bytemuck::cast_slice::<u8, T>(bytes).iter().map(|v| v.to_f64()).collect()),
    )
}

fn values(input: &Input) -> Result<Vec<f64>> {
    let values = values_in(input, &Region::whole(input.source.shape()))?;
    input.source.verify()?;
    Ok(values)
}
