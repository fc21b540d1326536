//! The header of a NumPy `.npy` file, version 1.0.

/// `descr` is a Python literal such as `'<u2'`.
pub(super) fn header(descr: &str, shape: &[u64]) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let sides: Vec<String> = shape.iter().map(|side| format!("{side},")).collect();
    let text =
        format!("{{'descr': {descr}, 'fortran_order': False, 'shape': ({}), }}", sides.join(" "));
    // The data start at a multiple of 64 bytes, after a newline.
    let size = (MAGIC.len() + 2 + text.len() + 1).next_multiple_of(64) - MAGIC.len() - 2;
    let padded = format!("{text:width$}\n", width = size - 1);
    [MAGIC, &(size as u16).to_le_bytes(), padded.as_bytes()].concat()
}
