//! One surfel as users get it.

use crate::named::Named;
use crate::probe::Status;
use crate::volume::Frame;

/// One surfel: a vertex of `normals.ply`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfelRecord {
    /// Its centre, in physical units.
    pub centre: [f32; 3],
    /// Its best unit normal, in physical space.
    pub normal: [f32; 3],
    /// Its probed normal, in voxel indices.
    pub probed: [i32; 3],
    /// The id of its region, or −1.
    pub region: i32,
    /// How its probe ended.
    pub status: Status,
    /// Its point on the true surface, in physical units. Probing alone gives its centre.
    pub position: [f32; 3],
    /// The principal curvatures `k₁ ≥ k₂`, positive on a solid ball. Probing alone gives NaN.
    pub curvatures: [f32; 2],
    /// Whether its inside voxel is in its region's consensus set.
    pub inlier: bool,
    /// The id of the cell that it looks into, or −1.
    pub cell: i32,
    /// The centre and the position before rounding, for a volume far from the origin.
    pub(crate) unrounded: [[f64; 3]; 2],
}

/// What the files of normals can hold for each surfel besides their usual fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SurfelField {
    /// `sx sy sz`: [`SurfelRecord::position`].
    Position,
    /// `k1 k2`: [`SurfelRecord::curvatures`].
    Curvature,
    /// `inlier`: [`SurfelRecord::inlier`].
    Inlier,
    /// `cell`: [`SurfelRecord::cell`]. It needs cells.
    Cell,
}

impl Named for SurfelField {
    const VALUES: &[Self] = &[Self::Position, Self::Curvature, Self::Inlier, Self::Cell];

    fn name(self) -> &'static str {
        match self {
            Self::Position => "position",
            Self::Curvature => "curvature",
            Self::Inlier => "inlier",
            Self::Cell => "cell",
        }
    }
}

/// The type of a stored number, by its name in each format.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct FieldType {
    pub ply: &'static str,
    pub numpy: &'static str,
    pub vtk: &'static str,
    pub size: usize,
}

pub(super) const FLOAT: FieldType =
    FieldType { ply: "float", numpy: "<f4", vtk: "Float32", size: 4 };
pub(super) const DOUBLE: FieldType =
    FieldType { ply: "double", numpy: "<f8", vtk: "Float64", size: 8 };
pub(super) const INT: FieldType = FieldType { ply: "int", numpy: "<i4", vtk: "Int32", size: 4 };
const BYTE: FieldType = FieldType { ply: "uchar", numpy: "|u1", vtk: "UInt8", size: 1 };

/// Numbers that VTK holds as one array, and the other formats as a column each.
#[derive(Clone, Copy)]
pub(super) struct FieldGroup {
    pub array: &'static str,
    pub columns: &'static [&'static str],
    pub kind: FieldType,
}

impl FieldGroup {
    pub(super) fn size(&self) -> usize {
        self.columns.len() * self.kind.size
    }
}

/// The fields of a file in order, little-endian and without padding.
pub(crate) struct RecordLayout {
    extra: Vec<SurfelField>,
    /// Whether points need 64 bits.
    is_far: bool,
}

impl RecordLayout {
    /// The usual fields, then each of `extra` once, in the order given.
    pub(crate) fn with(extra: &[SurfelField], frame: &Frame) -> Self {
        let first = extra.iter().enumerate().filter(|(at, field)| !extra[..*at].contains(field));
        Self { extra: first.map(|(_, &field)| field).collect(), is_far: frame.needs_doubles() }
    }

    pub(super) fn groups(&self) -> Vec<FieldGroup> {
        let group = |array, columns, kind| FieldGroup { array, columns, kind };
        let point = if self.is_far { DOUBLE } else { FLOAT };
        let usual = [
            group("Points", &["x", "y", "z"], point),
            group("normal", &["nx", "ny", "nz"], FLOAT),
            group("probed", &["px", "py", "pz"], INT),
            group("region", &["region"], INT),
            group("status", &["status"], BYTE),
        ];
        let extra = self.extra.iter().flat_map(|field| match field {
            SurfelField::Position => vec![group("position", &["sx", "sy", "sz"], point)],
            SurfelField::Curvature => {
                vec![group("k1", &["k1"], FLOAT), group("k2", &["k2"], FLOAT)]
            }
            SurfelField::Inlier => vec![group("inlier", &["inlier"], BYTE)],
            SurfelField::Cell => vec![group("cell", &["cell"], INT)],
        });
        usual.into_iter().chain(extra).collect()
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = (&'static str, FieldType)> + use<> {
        self.groups()
            .into_iter()
            .flat_map(|group| group.columns.iter().map(move |&name| (name, group.kind)))
    }

    pub(crate) fn size(&self) -> usize {
        self.groups().iter().map(FieldGroup::size).sum()
    }

    #[inline(always)]
    pub(super) fn pack(&self, record: &SurfelRecord, out: &mut Vec<u8>) {
        // Field by field: a copy of the whole would wait for each of its stores.
        let start = out.len();
        out.extend_from_slice(&[record.status as u8; 41]);
        let (words, _) = out[start..][..40].as_chunks_mut::<4>();
        for k in 0..3 {
            words[k] = record.centre[k].to_le_bytes();
            words[3 + k] = record.normal[k].to_le_bytes();
            words[6 + k] = record.probed[k].to_le_bytes();
        }
        words[9] = record.region.to_le_bytes();
        if self.is_far || !self.extra.is_empty() {
            self.pack_unusual(*record, start, out);
        }
    }

    /// Completes the record that begins at `start`.
    #[inline(never)]
    fn pack_unusual(&self, record: SurfelRecord, start: usize, out: &mut Vec<u8>) {
        let doubles = |point: usize| record.unrounded[point].map(f64::to_le_bytes);
        if self.is_far {
            out.splice(start..start + 12, doubles(0).into_iter().flatten());
        }
        for field in &self.extra {
            match field {
                SurfelField::Position if self.is_far => out.extend(doubles(1).as_flattened()),
                SurfelField::Position => {
                    out.extend(record.position.map(f32::to_le_bytes).as_flattened())
                }
                SurfelField::Curvature => {
                    out.extend(record.curvatures.map(f32::to_le_bytes).as_flattened())
                }
                SurfelField::Inlier => out.push(record.inlier.into()),
                SurfelField::Cell => out.extend(record.cell.to_le_bytes()),
            }
        }
    }
}
