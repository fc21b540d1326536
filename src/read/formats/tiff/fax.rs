//! The CCITT codes of one-bit pages. What they call black is a stored 1.

use fax::decoder::{DecodeStatus, Group4Decoder};
use fax::maps::{black, white};
use fax::{BitReader, ByteReader};
use std::convert::Infallible;

/// The decoders look ahead of the last code.
fn padded(data: &[u8]) -> impl Iterator<Item = Result<u8, Infallible>> {
    data.iter().copied().chain([0, 0]).map(Ok)
}

/// Sets the bits between every other pair of `changes`, which start from white.
fn paint(changes: impl Iterator<Item = usize>, width: usize, row: &mut [u8]) -> Option<()> {
    row.fill(0);
    let mut start = 0;
    for (index, end) in changes.chain([width]).enumerate() {
        if !(start..=width).contains(&end) {
            return None;
        }
        if index % 2 == 1 {
            (start..end).for_each(|x| row[x / 8] |= 0x80 >> (x % 8));
        }
        start = end;
    }
    Some(())
}

pub(super) fn decode_group4(data: &[u8], width: usize, out: &mut [u8]) -> Option<()> {
    let mut decoder = Group4Decoder::new(padded(data), width.try_into().ok()?).ok()?;
    out.chunks_mut(width.div_ceil(8)).try_for_each(|row| {
        decoder.advance().ok().filter(|&status| status == DecodeStatus::Incomplete)?;
        paint(decoder.transition().iter().map(|&x| x.into()), width, row)
    })
}

/// One-dimensional run lengths. A row starts after an end-of-line code if `marked`, else on a byte.
pub(super) fn decode_runs(data: &[u8], width: usize, marked: bool, out: &mut [u8]) -> Option<()> {
    let mut bits = ByteReader::new(padded(data)).ok()?;
    let mut changes = Vec::new();
    for row in out.chunks_mut(width.div_ceil(8)) {
        if !marked {
            bits.consume(bits.bits_to_byte_boundary()).ok()?;
        } else if bits.peek(11)? == 0 {
            while bits.peek(1)? == 0 {
                bits.consume(1).ok()?;
            }
            bits.consume(1).ok()?;
        }
        changes.clear();
        let mut x = 0;
        while changes.last().is_none_or(|&last| last < width) {
            let run = if changes.len() % 2 == 0 {
                white::decode(&mut bits)
            } else {
                black::decode(&mut bits)
            }?;
            x += usize::from(run);
            // Longer runs are continued by another code of the same colour.
            if run < 64 {
                changes.push(x);
            }
        }
        paint(changes.iter().copied(), width, row)?;
    }
    Some(())
}
