//! One surfel as users get it.

use crate::probe::Status;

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
}

/// The type of a stored field, by its name in each format.
#[derive(Clone, Copy)]
pub(super) struct FieldType {
    pub ply: &'static str,
    pub numpy: &'static str,
}

const FLOAT: FieldType = FieldType { ply: "float", numpy: "<f4" };
const INT: FieldType = FieldType { ply: "int", numpy: "<i4" };
const BYTE: FieldType = FieldType { ply: "uchar", numpy: "|u1" };

impl SurfelRecord {
    pub(super) const FIELDS: [(&str, FieldType); 11] = [
        ("x", FLOAT),
        ("y", FLOAT),
        ("z", FLOAT),
        ("nx", FLOAT),
        ("ny", FLOAT),
        ("nz", FLOAT),
        ("px", INT),
        ("py", INT),
        ("pz", INT),
        ("region", INT),
        ("status", BYTE),
    ];
    pub(crate) const SIZE: usize = 41;

    /// The fields in order, little-endian and without padding.
    #[inline]
    pub(crate) fn bytes(&self) -> [u8; Self::SIZE] {
        let mut bytes = [self.status as u8; Self::SIZE];
        let (words, _) = bytes.as_chunks_mut::<4>();
        for k in 0..3 {
            words[k] = self.centre[k].to_le_bytes();
            words[3 + k] = self.normal[k].to_le_bytes();
            words[6 + k] = self.probed[k].to_le_bytes();
        }
        words[9] = self.region.to_le_bytes();
        bytes
    }
}
