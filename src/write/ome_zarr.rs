//! A volume of 32-bit values as OME-Zarr 0.4 with one level, whose chunks any process can write.

use crate::lattice::vector::dot;
use crate::volume::Frame;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde_json::{Value, json};
use std::io::{self, Write};

/// The fastest. Higher levels take several times as long, and save little on runs of one value.
const ZLIB_LEVEL: u32 = 1;

/// The units that the format has names for.
const UNIT_NAMES: [(&str, &str); 9] = [
    ("Å", "angstrom"),
    ("pm", "picometer"),
    ("nm", "nanometer"),
    ("µm", "micrometer"),
    ("um", "micrometer"),
    ("mm", "millimeter"),
    ("cm", "centimeter"),
    ("m", "meter"),
    ("inch", "inch"),
];

/// Triples are (x, y, z).
pub(crate) struct ZarrLayout {
    pub shape: [usize; 3],
    pub chunk: [usize; 3],
}

impl ZarrLayout {
    /// The files that describe it, by their paths. `dtype` is NumPy's code, such as `<u4`.
    pub(crate) fn metadata(&self, dtype: &str, frame: &Frame) -> [(&'static str, Value); 3] {
        let unit = UNIT_NAMES.iter().find(|(symbol, _)| frame.unit.as_deref() == Some(symbol));
        let axis = |name: &str| match unit {
            Some((_, unit)) => json!({ "name": name, "type": "space", "unit": unit }),
            None => json!({ "name": name, "type": "space" }),
        };
        let zyx = [2, 1, 0];
        // The format has no directions, so the origin is taken along the volume's own axes.
        let transformations = json!([
            { "type": "scale", "scale": zyx.map(|k| frame.spacing[k]) },
            { "type": "translation", "translation": zyx.map(|k| dot(frame.origin, frame.axes[k])) },
        ]);
        let image = json!({
            "version": "0.4",
            "axes": (["z", "y", "x"].map(axis)),
            "datasets": [{ "path": "0", "coordinateTransformations": transformations }],
        });
        let array = json!({
            "zarr_format": 2,
            "shape": zyx.map(|k| self.shape[k]),
            "chunks": zyx.map(|k| self.chunk[k]),
            "dtype": dtype,
            "compressor": { "id": "zlib", "level": ZLIB_LEVEL },
            "fill_value": 0,
            "order": "C",
            "filters": null,
            "dimension_separator": "/",
        });
        let (group, attributes) = (json!({ "zarr_format": 2 }), json!({ "multiscales": [image] }));
        [("0/.zarray", array), (".zattrs", attributes), (".zgroup", group)]
    }

    /// The path of the chunk whose first voxel is `start`.
    pub(crate) fn chunk_path(&self, start: [usize; 3]) -> String {
        let [x, y, z] = std::array::from_fn(|k| start[k] / self.chunk[k]);
        format!("0/{z}/{y}/{x}")
    }

    /// Writes that chunk. `fill` gives the bits of the values from a voxel on along x.
    pub(crate) fn write_chunk(
        &self,
        start: [usize; 3],
        fill: &dyn Fn([usize; 3], &mut [u32]),
        out: impl Write,
    ) -> io::Result<()> {
        let [width, height, depth] =
            std::array::from_fn(|k| self.chunk[k].min(self.shape[k] - start[k]));
        let mut encoder = ZlibEncoder::new(out, Compression::new(ZLIB_LEVEL));
        let mut slice = vec![0u32; self.chunk[0] * self.chunk[1]];
        for z in 0..self.chunk[2] {
            // A chunk at the volume's end is padded to its full size.
            slice.fill(0);
            let rows = slice.chunks_mut(self.chunk[0]).take(if z < depth { height } else { 0 });
            for (row, y) in rows.zip(start[1]..) {
                fill([start[0], y, start[2] + z], &mut row[..width]);
            }
            slice.iter_mut().for_each(|value| *value = value.to_le());
            encoder.write_all(bytemuck::cast_slice(&slice))?;
        }
        encoder.finish().map(drop)
    }
}
