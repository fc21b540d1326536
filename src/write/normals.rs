//! The normal field as PLY, NumPy, VTK or CSV, written while it is being computed.

use super::pieces::{Placed, through_io, write_in_order, write_in_turn};
use super::record::{DOUBLE, FLOAT, INT, RecordLayout};
use super::{SurfelRecord, npy, points_vtp};
use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NormalsFormat {
    Ply,
    Vtp,
    Npy,
    Csv,
}

impl NormalsFormat {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        match super::extension(path).as_str() {
            "ply" => Ok(Self::Ply),
            "vtp" => Ok(Self::Vtp),
            "npy" => Ok(Self::Npy),
            "csv" => Ok(Self::Csv),
            _ => Err(Error::Invalid(format!(
                "{}: the name must end in .ply, .vtp, .npy or .csv",
                path.display()
            ))),
        }
    }
}

/// Surfels in pieces of known size, which any thread can produce.
pub(crate) trait SurfelSource: Sync {
    type Scratch;

    fn sizes(&self) -> Vec<usize>;

    fn scratch(&self) -> Self::Scratch;

    /// Hands `take` the records of one piece in order.
    fn produce(
        &self,
        piece: usize,
        scratch: &mut Self::Scratch,
        take: impl FnMut(SurfelRecord),
    ) -> Result<()>;
}

pub(crate) fn write_normals(
    file: &File,
    format: NormalsFormat,
    layout: &RecordLayout,
    source: &impl SurfelSource,
) -> io::Result<()> {
    let sizes = source.sizes();
    let count: u64 = sizes.iter().map(|&size| size as u64).sum();
    let placed = Placed::new(file);
    let packed = |header: Vec<u8>| {
        placed.put(0, &header)?;
        let (start, size) = (header.len() as u64, layout.size() as u64);
        place(source, layout, &sizes, |first, records| placed.put(start + first * size, records))
    };
    match format {
        NormalsFormat::Ply => packed(ply_header(layout, count)),
        NormalsFormat::Npy => packed(npy_header(layout, count)),
        NormalsFormat::Vtp => {
            let arrays = points_vtp::ArrayStarts::start(&placed, layout, count)?;
            place(source, layout, &sizes, |first, records| arrays.put(&placed, first, records))
        }
        NormalsFormat::Csv => write_csv(file, layout, source, sizes.len()),
    }
}

/// Calls `put` with the number of the first surfel and the packed records of each run of them.
fn place(
    source: &impl SurfelSource,
    layout: &RecordLayout,
    sizes: &[usize],
    put: impl Fn(u64, &[u8]) -> io::Result<()> + Sync,
) -> io::Result<()> {
    /// In bytes. Longer runs leave the cache before they are written; shorter ones cost system calls.
    const RUN: usize = 1 << 19;
    let size = layout.size();
    let firsts =
        sizes.iter().scan(0, |next, &size| Some(std::mem::replace(next, *next + size as u64)));
    let pieces = firsts.enumerate().filter(|&(piece, _)| sizes[piece] > 0);
    write_in_turn(
        pieces,
        || (source.scratch(), Vec::new()),
        |(scratch, packed), (piece, mut first)| {
            let mut written = Ok(());
            let mut flush = |packed: &mut Vec<u8>| {
                if written.is_ok() && !packed.is_empty() {
                    written = put(first, packed);
                }
                first += (packed.len() / size) as u64;
                packed.clear();
            };
            through_io(source.produce(
                piece,
                scratch,
                #[inline(always)]
                |record| {
                    layout.pack(&record, packed);
                    if packed.len() >= RUN {
                        flush(packed);
                    }
                },
            ))?;
            flush(packed);
            written
        },
    )
}

fn ply_header(layout: &RecordLayout, count: u64) -> Vec<u8> {
    let fields = layout.columns().map(|(name, kind)| format!("property {} {name}\n", kind.ply));
    let fields = fields.collect::<String>();
    format!("ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{fields}end_header\n")
        .into()
}

fn npy_header(layout: &RecordLayout, count: u64) -> Vec<u8> {
    let fields = layout.columns().map(|(name, kind)| format!("('{name}', '{}')", kind.numpy));
    npy::header(&format!("[{}]", fields.collect::<Vec<_>>().join(", ")), &[count])
}

fn write_csv(
    mut file: &File,
    layout: &RecordLayout,
    source: &impl SurfelSource,
    pieces: usize,
) -> io::Result<()> {
    let (names, kinds): (Vec<_>, Vec<_>) = layout.columns().unzip();
    writeln!(file, "{}", names.join(","))?;
    let encode = |piece| {
        let (mut text, mut packed) = (Vec::new(), Vec::new());
        let print = |record| {
            packed.clear();
            layout.pack(&record, &mut packed);
            let mut rest = &packed[..];
            for &kind in &kinds {
                // Writing to a vector cannot fail.
                let _ = match (rest.first_chunk(), rest.first_chunk()) {
                    (_, Some(&words)) if kind == DOUBLE => {
                        write!(text, "{},", f64::from_le_bytes(words))
                    }
                    (Some(&word), _) if kind == FLOAT => {
                        write!(text, "{},", f32::from_le_bytes(word))
                    }
                    (Some(&word), _) if kind == INT => {
                        write!(text, "{},", i32::from_le_bytes(word))
                    }
                    _ => write!(text, "{},", rest[0]),
                };
                rest = &rest[kind.size..];
            }
            text.pop();
            text.push(b'\n');
        };
        through_io(source.produce(piece, &mut source.scratch(), print))?;
        Ok(text)
    };
    write_in_order(&mut file, pieces, &encode).map(drop)
}
