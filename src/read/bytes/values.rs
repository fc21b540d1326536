//! Moving values about as bytes, whatever their type.

/// Copies values of `size` bytes that lie `from_step` apart to places `to_step` apart.
pub(in crate::read) fn copy_values(
    size: usize,
    from: &[u8],
    from_step: usize,
    to: &mut [u8],
    to_step: usize,
) {
    fn copy<const SIZE: usize>(from: &[u8], from_step: usize, to: &mut [u8], to_step: usize) {
        for (from, to) in from.chunks(from_step).zip(to.chunks_mut(to_step)) {
            to[..SIZE].copy_from_slice(&from[..SIZE]);
        }
    }
    match size {
        _ if from_step == size && to_step == size => to[..from.len()].copy_from_slice(from),
        1 => copy::<1>(from, from_step, to, to_step),
        2 => copy::<2>(from, from_step, to, to_step),
        4 => copy::<4>(from, from_step, to, to_step),
        _ => copy::<8>(from, from_step, to, to_step),
    }
}

/// Turns values of `size` bytes to this machine's byte order.
pub(in crate::read) fn to_native(bytes: &mut [u8], size: usize, big_endian: bool) {
    macro_rules! swap {
        ($type:ty) => {
            for value in bytes.as_chunks_mut().0 {
                *value = <$type>::from_be_bytes(*value).to_le_bytes();
            }
        };
    }
    match size {
        _ if big_endian == cfg!(target_endian = "big") => {}
        2 => swap!(u16),
        4 => swap!(u32),
        8 => swap!(u64),
        _ => {}
    }
}
