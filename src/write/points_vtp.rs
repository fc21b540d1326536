//! Surfels as VTK XML points, one array a field.

use super::pieces::Placed;
use super::{SurfelRecord, vtk};
use std::io;
use std::ops::Range;

/// The attributes of each array, and where its values stand in a packed record.
const ARRAYS: [(&str, Range<usize>); 5] = [
    (r#"type="Float32" Name="Points" NumberOfComponents="3""#, 0..12),
    (r#"type="Float32" Name="normal" NumberOfComponents="3""#, 12..24),
    (r#"type="Int32" Name="probed" NumberOfComponents="3""#, 24..36),
    (r#"type="Int32" Name="region""#, 36..40),
    (r#"type="UInt8" Name="status""#, 40..41),
];

/// Where each array's values start in the file. The last two make every point a vertex cell,
/// without which ParaView draws nothing.
pub(super) struct ArrayStarts {
    starts: [u64; 7],
}

impl ArrayStarts {
    /// Writes all but the values.
    pub(super) fn start(file: &Placed, count: u64) -> io::Result<Self> {
        let sizes: [u64; 7] = std::array::from_fn(|k| {
            count * ARRAYS.get(k).map_or(8, |(_, bytes)| bytes.len() as u64)
        });
        let offset = |k: usize| sizes[..k].iter().map(|size| 8 + size).sum::<u64>();
        let array = |k: usize, attributes: &str| {
            format!(r#"<DataArray {attributes} format="appended" offset="{}"/>"#, offset(k))
        };
        let [points, fields @ ..]: [String; 5] = std::array::from_fn(|k| array(k, ARRAYS[k].0));
        let header = [
            &vtk::opening("PolyData"),
            &format!(r#"<PolyData><Piece NumberOfPoints="{count}" NumberOfVerts="{count}">"#),
            &format!("<Points>{points}</Points>"),
            &format!(
                r#"<PointData Normals="normal" Scalars="region">{}</PointData>"#,
                fields.concat()
            ),
            &format!("<Verts>{}", array(5, r#"type="Int64" Name="connectivity""#)),
            &format!("{}</Verts>", array(6, r#"type="Int64" Name="offsets""#)),
            r#"</Piece></PolyData><AppendedData encoding="raw">"#,
            "_",
        ]
        .join("\n");
        let data = header.len() as u64;
        file.put(0, header.as_bytes())?;
        for (k, size) in sizes.iter().enumerate() {
            file.put(data + offset(k), &size.to_le_bytes())?;
        }
        file.put(data + offset(7), b"\n</AppendedData></VTKFile>\n")?;
        Ok(Self { starts: std::array::from_fn(|k| data + offset(k) + 8) })
    }

    pub(super) fn put(
        &self,
        file: &Placed,
        first: u64,
        records: &[[u8; SurfelRecord::SIZE]],
    ) -> io::Result<()> {
        let mut values = Vec::new();
        for ((_, bytes), start) in ARRAYS.iter().zip(self.starts) {
            values.clear();
            records.iter().for_each(|record| values.extend_from_slice(&record[bytes.clone()]));
            file.put(start + first * bytes.len() as u64, &values)?;
        }
        let numbers: Vec<_> =
            (first..=first + records.len() as u64).map(u64::to_le_bytes).collect();
        file.put(self.starts[5] + 8 * first, numbers[..records.len()].as_flattened())?;
        file.put(self.starts[6] + 8 * first, numbers[1..].as_flattened())
    }
}

/// The index through which ParaView opens several such files as one.
#[cfg(feature = "python")]
pub(crate) fn index(files: &[String]) -> String {
    let [points, fields @ ..] = ARRAYS.map(|(attributes, _)| format!("<PDataArray {attributes}/>"));
    let pieces: Vec<String> =
        files.iter().map(|file| format!(r#"<Piece Source="{file}"/>"#)).collect();
    [
        &vtk::opening("PPolyData"),
        &format!(r#"<PPolyData GhostLevel="0"><PPoints>{points}</PPoints>"#),
        &format!(
            r#"<PPointData Normals="normal" Scalars="region">{}</PPointData>"#,
            fields.concat()
        ),
        &pieces.join("\n"),
        "</PPolyData></VTKFile>\n",
    ]
    .join("\n")
}
