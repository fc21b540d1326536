//! VTK's XML PolyData files (`.vtp`), with the arrays appended as raw binary.

use std::io::{self, Write};

/// The first two lines of a VTK XML file of this `kind`. Each appended array then follows its
/// length in eight little-endian bytes.
pub(crate) fn opening(kind: &str) -> String {
    let file =
        format!(r#"type="{kind}" version="1.0" byte_order="LittleEndian" header_type="UInt64""#);
    format!("<?xml version=\"1.0\"?>\n<VTKFile {file}>")
}

/// A number type that VTK knows.
pub(crate) trait Scalar: Copy {
    const NAME: &'static str;

    fn append_to(self, bytes: &mut Vec<u8>);
}

macro_rules! scalars {
    ($($type:ty => $name:literal),*) => {$(
        impl Scalar for $type {
            const NAME: &'static str = $name;

            #[inline]
            fn append_to(self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}

scalars!(u8 => "UInt8", i32 => "Int32", i64 => "Int64", f32 => "Float32", f64 => "Float64");

type Stream<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// A named array whose values are made only while they are written.
pub(crate) struct Array<'a> {
    name: &'static str,
    scalar: &'static str,
    components: usize,
    tuples: usize,
    bytes: u64,
    stream: Stream<'a>,
}

impl<'a> Array<'a> {
    /// `values` must yield exactly `tuples` items.
    pub(crate) fn new<T: Scalar, const N: usize>(
        name: &'static str,
        tuples: usize,
        mut values: impl Iterator<Item = [T; N]> + 'a,
    ) -> Self {
        const BATCH: usize = 1 << 14;
        let stream = Box::new(move |out: &mut dyn Write| {
            let mut bytes = Vec::new();
            for start in (0..tuples).step_by(BATCH) {
                let count = BATCH.min(tuples - start);
                bytes.clear();
                values.by_ref().take(count).flatten().for_each(|value| value.append_to(&mut bytes));
                assert_eq!(bytes.len(), count * size_of::<[T; N]>(), "{name} is too short");
                out.write_all(&bytes)?;
            }
            Ok(())
        });
        let bytes = tuples as u64 * size_of::<[T; N]>() as u64;
        Self { name, scalar: T::NAME, components: N, tuples, bytes, stream }
    }
}

/// The content of one file.
pub(crate) struct PolyData<'a> {
    pub points: Array<'a>,
    /// The numbers of the points of all polygons, in one run.
    pub connectivity: Array<'a>,
    /// Where in that run each polygon ends.
    pub offsets: Array<'a>,
    pub cell_data: Vec<Array<'a>>,
    /// `NAME=text`, for the field data.
    pub tag: Option<&'static str>,
}

impl PolyData<'_> {
    pub(crate) fn write(self, out: &mut dyn Write) -> io::Result<()> {
        let (points, cells) = (self.points.tuples, self.offsets.tuples);
        let topology = vec![self.connectivity, self.offsets];
        let sections =
            [("CellData", self.cell_data), ("Points", vec![self.points]), ("Polys", topology)];

        writeln!(out, "{}", opening("PolyData"))?;
        writeln!(out, "<PolyData>")?;
        if let Some((name, text)) = self.tag.and_then(|tag| tag.split_once('=')) {
            let codes: String = text.bytes().map(|code| format!("{code} ")).collect();
            let array = format!(r#"type="String" Name="{name}" NumberOfTuples="1" format="ascii""#);
            writeln!(out, "<FieldData><Array {array}>{codes}0</Array></FieldData>")?;
        }
        writeln!(out, r#"<Piece NumberOfPoints="{points}" NumberOfPolys="{cells}">"#)?;
        let mut offset = 0;
        for (tag, arrays) in &sections {
            writeln!(out, "<{tag}>")?;
            for Array { name, scalar, components, bytes, .. } in arrays {
                writeln!(
                    out,
                    r#"<DataArray type="{scalar}" Name="{name}" NumberOfComponents="{components}" format="appended" offset="{offset}"/>"#
                )?;
                offset += 8 + bytes;
            }
            writeln!(out, "</{tag}>")?;
        }
        write!(out, "</Piece>\n</PolyData>\n<AppendedData encoding=\"raw\">\n_")?;
        for array in sections.into_iter().flat_map(|(_, arrays)| arrays) {
            out.write_all(&array.bytes.to_le_bytes())?;
            (array.stream)(out)?;
        }
        writeln!(out, "\n</AppendedData>\n</VTKFile>")
    }
}
