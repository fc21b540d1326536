//! Samples that do not fill whole bytes.

/// Spreads a row of `bits`-bit samples, highest bit first, to values of `size` bytes in `out`,
/// from sample `first` on.
pub(in crate::read) fn unpack_row(
    row: &[u8],
    bits: usize,
    first: usize,
    size: usize,
    out: &mut [u8],
) {
    if bits == 1 {
        for (value, at) in out.iter_mut().zip(first..) {
            *value = row[at / 8] >> (7 - at % 8) & 1;
        }
        return;
    }
    for (value, index) in out.chunks_exact_mut(size).zip(first..) {
        let (start, end) = (index * bits, (index + 1) * bits);
        let span = row[start / 8..end.div_ceil(8)]
            .iter()
            .fold(0, |sum, &byte| sum << 8 | u128::from(byte));
        let sample = (span >> (end.next_multiple_of(8) - end)) as u64 & u64::MAX >> (64 - bits);
        let low = if cfg!(target_endian = "big") { 8 - size } else { 0 };
        value.copy_from_slice(&sample.to_ne_bytes()[low..][..size]);
    }
}
