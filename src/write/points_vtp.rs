//! Surfels as VTK XML points, one array a field.

use super::pieces::Placed;
use super::record::{FieldGroup, RecordLayout};
use super::vtk;
use std::io;

fn attributes(group: &FieldGroup) -> String {
    let name = format!(r#"type="{}" Name="{}""#, group.kind.vtk, group.array);
    match group.columns.len() {
        1 => name,
        count => format!(r#"{name} NumberOfComponents="{count}""#),
    }
}

/// Where each array's values start in the file, and how many bytes a surfel has in it. The last two
/// make every point a vertex cell, without which ParaView draws nothing.
pub(super) struct ArrayStarts(Vec<(u64, usize)>);

impl ArrayStarts {
    /// Writes all but the values.
    pub(super) fn start(file: &Placed, layout: &RecordLayout, count: u64) -> io::Result<Self> {
        let cells =
            ["connectivity", "offsets"].map(|name| (format!(r#"type="Int64" Name="{name}""#), 8));
        let arrays: Vec<_> = layout
            .groups()
            .iter()
            .map(|group| (attributes(group), group.size()))
            .chain(cells)
            .collect();
        let offset =
            |k: usize| arrays[..k].iter().map(|array| 8 + count * array.1 as u64).sum::<u64>();
        let tag = |k: usize| {
            format!(r#"<DataArray {} format="appended" offset="{}"/>"#, arrays[k].0, offset(k))
        };
        let first_cell = arrays.len() - 2;
        let header = [
            &vtk::opening("PolyData"),
            &format!(r#"<PolyData><Piece NumberOfPoints="{count}" NumberOfVerts="{count}">"#),
            &format!("<Points>{}</Points>", tag(0)),
            &format!(
                r#"<PointData Normals="normal" Scalars="region">{}</PointData>"#,
                (1..first_cell).map(tag).collect::<String>()
            ),
            &format!("<Verts>{}", tag(first_cell)),
            &format!("{}</Verts>", tag(first_cell + 1)),
            r#"</Piece></PolyData><AppendedData encoding="raw">"#,
            "_",
        ]
        .join("\n");
        let data = header.len() as u64;
        file.put(0, header.as_bytes())?;
        for (k, (_, size)) in arrays.iter().enumerate() {
            file.put(data + offset(k), &(count * *size as u64).to_le_bytes())?;
        }
        file.put(data + offset(arrays.len()), b"\n</AppendedData></VTKFile>\n")?;
        Ok(Self(
            arrays.iter().enumerate().map(|(k, array)| (data + offset(k) + 8, array.1)).collect(),
        ))
    }

    /// Writes packed records, the first of which is number `first`.
    pub(super) fn put(&self, file: &Placed, first: u64, packed: &[u8]) -> io::Result<()> {
        let (fields, cells) = self.0.split_at(self.0.len() - 2);
        let records = packed.chunks_exact(fields.iter().map(|field| field.1).sum());
        let (mut values, mut within) = (Vec::new(), 0);
        for &(start, size) in fields {
            values.clear();
            records.clone().for_each(|record| values.extend_from_slice(&record[within..][..size]));
            file.put(start + first * size as u64, &values)?;
            within += size;
        }
        let numbers: Vec<_> =
            (first..=first + records.len() as u64).map(u64::to_le_bytes).collect();
        file.put(cells[0].0 + 8 * first, numbers[..records.len()].as_flattened())?;
        file.put(cells[1].0 + 8 * first, numbers[1..].as_flattened())
    }
}

/// The index through which ParaView opens several such files as one.
pub(crate) fn index(layout: &RecordLayout, files: &[String]) -> String {
    let tags: Vec<_> = layout
        .groups()
        .iter()
        .map(|group| format!("<PDataArray {}/>", attributes(group)))
        .collect();
    let (points, fields) = (&tags[0], &tags[1..]);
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
