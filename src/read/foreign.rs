//! Formats that are not read, each with a way to one that is.

use super::format::FileStart;

const BY_FIJI: &str = "open it in Fiji, with Bio-Formats, and save it as TIFF";

/// What the file is, and what to do about it.
pub(super) fn recognise(start: &FileStart) -> Option<(&'static str, &'static str)> {
    let is_named = |endings| start.file.is_named(endings);
    let starts = |magic: &[u8]| start.bytes.starts_with(magic);
    Some(match start.bytes[..] {
        _ if is_named(&["txm", "txrm", "xrm"]) => (
            "Zeiss TXM",
            "export the reconstruction as TIFF slices in Zeiss's software, or with Python's dxchange",
        ),
        _ if starts(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1") => {
            ("an OLE file, as Zeiss TXM is", "export it as TIFF in the program that made it")
        }
        _ if is_named(&["vgl"]) => {
            ("a VGStudio project", "give its .vgi or .vol, or export the volume as raw")
        }
        _ if is_named(&["pca"]) => {
            ("a GE phoenix acquisition", "give the .pcr or .vol of its reconstruction")
        }
        _ if is_named(&["gobj"]) => {
            ("a Scanco contour", "make an AIM of it with IPL's gobj_to_aim")
        }
        _ if is_named(&["log"]) => ("a log", "give the folder of its slices"),
        _ if starts(b"ZISRAWFILE") => ("Zeiss CZI", BY_FIJI),
        _ if is_named(&["lif"]) => ("Leica LIF", BY_FIJI),
        _ if is_named(&["nd2"]) => ("Nikon ND2", BY_FIJI),
        _ if is_named(&["dm3", "dm4"]) => ("Gatan DigitalMicrograph", BY_FIJI),
        _ if starts(b"\0\0\0\x0cjP  ") => ("JPEG 2000", BY_FIJI),
        _ if is_named(&["edf"]) => ("ESRF EDF", "convert the slices to TIFF with fabio-convert"),
        _ if starts(b"MATLAB 5.0") => ("a MATLAB 5 file", "save it with -v7.3, which is HDF5"),
        _ if starts(b"\x0e\x03\x13\x01") => ("HDF4", "convert it with h4toh5"),
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => ("classic netCDF", "convert it with nccopy -k nc4"),
        [b'P', b'K', 3, 4, ..] => ("a zip archive", "unpack it"),
        _ if starts(b"version https://git-lfs") => {
            ("a Git LFS pointer", "fetch the file with git lfs pull")
        }
        _ => return None,
    })
}
