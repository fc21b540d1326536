//! HDF5's types as ours, and the numbers and words of attributes.

use crate::read::header::{Binary, widen};
use crate::scan::Dtype;
use hdf5_reader::{Attribute, ByteOrder, Datatype};

#[derive(Clone, Copy)]
pub(super) struct StoredType {
    /// `U16` for the bits of a half-precision float.
    pub dtype: Dtype,
    pub is_half: bool,
    pub big_endian: bool,
}

/// `None` for what is not a single number. h5py stores booleans as an enumeration, and PyTables as bits.
pub(super) fn stored_type(datatype: &Datatype) -> Option<StoredType> {
    let (kind, size, order) = match *datatype {
        Datatype::FixedPoint { size, signed, byte_order } => {
            (if signed { 'i' } else { 'u' }, size, byte_order)
        }
        Datatype::FloatingPoint { size, byte_order } => ('f', size, byte_order),
        Datatype::Bitfield { size, byte_order } => ('u', size, byte_order),
        Datatype::Enum { ref base, .. } => return stored_type(base),
        _ => return None,
    };
    let is_half = (kind, size) == ('f', 2);
    let dtype = Dtype::of_kind(if is_half { 'u' } else { kind }, size.into())?;
    Some(StoredType { dtype, is_half, big_endian: order == ByteOrder::BigEndian })
}

pub(super) fn numbers(bytes: &[u8], datatype: &Datatype) -> Option<Vec<f64>> {
    let StoredType { dtype, big_endian, .. } =
        stored_type(datatype).filter(|stored| !stored.is_half)?;
    let number = |bytes| {
        let (value, spare) = (Binary { bytes, big_endian }, 64 - 8 * dtype.size());
        match dtype {
            Dtype::F32 => widen(value.f32(0)),
            Dtype::F64 => value.f64(0),
            Dtype::I8 | Dtype::I16 | Dtype::I32 | Dtype::I64 => {
                ((value.unsigned(0, bytes.len()) << spare).cast_signed() >> spare) as f64
            }
            _ => value.unsigned(0, bytes.len()) as f64,
        }
    };
    Some(bytes.chunks_exact(dtype.size()).map(number).collect())
}

pub(super) fn texts(attribute: &Attribute) -> Vec<String> {
    attribute.read_strings().unwrap_or_default()
}

/// The numbers of an attribute, also if they are written as text.
pub(super) fn attribute_numbers(attribute: &Attribute) -> Option<Vec<f64>> {
    let written =
        || texts(attribute).iter().map(|text| text.trim().replace(',', ".").parse().ok()).collect();
    numbers(&attribute.raw_data, &attribute.datatype)
        .or_else(written)
        .filter(|numbers| !numbers.is_empty())
}
