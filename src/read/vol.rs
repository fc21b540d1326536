//! DGtal's `.vol`.
use super::file::DataFile;
use super::flat::{Flat, Layout};
use super::stream::Encoding;
use crate::volume::grey::Input;
use crate::{Dtype, Result};

pub(super) fn open(file: &DataFile) -> Result<Input<'static>> {
    let head = file.head(4096)?;
    let end =
        head.windows(3).position(|w| w == b"\n.\n").ok_or_else(|| file.error("is cut off"))?;
    let text = String::from_utf8_lossy(&head[..end]);
    let get = |key: &str| {
        let value = text.lines().find_map(|line| line.strip_prefix(key)?.trim().parse().ok());
        value.ok_or_else(|| file.error(format!("has no {key}")))
    };
    let layout = Layout::plain(file.shape([get("X:")?, get("Y:")?, get("Z:")?])?);
    let encoding = if get("Version:")? == 3 { Encoding::Deflate } else { Encoding::Raw };
    Flat { encoding, ..Flat::new(file, end as u64 + 3, Dtype::U8, layout) }.input("DGtal vol")
}
