//! PackBits, the run-length code of TIFF and DICOM.

/// Fills `out`; `None` if the runs are too few or do not end with it.
pub(in crate::read) fn pack_bits(mut data: &[u8], mut out: &mut [u8]) -> Option<()> {
    while !out.is_empty() {
        match usize::from(*data.split_off_first()?) {
            128 => {}
            last @ ..128 => out.split_off_mut(..=last)?.copy_from_slice(data.split_off(..=last)?),
            code => out.split_off_mut(..257 - code)?.fill(*data.split_off_first()?),
        }
    }
    Some(())
}
