//! Lossless JPEG of one component with Huffman codes: ITU-T T.81, process 14.
//!
//! Each sample is predicted from its neighbours to the left and above (annex H). The difference is
//! coded as its length in bits, by a Huffman table (annex C), and then those bits.

use crate::read::header::Binary;

/// Fills `out`; `None` if `data` are corrupt, or not a picture of this `size`.
pub(super) fn decode(
    mut data: &[u8],
    size @ [width, _]: [usize; 2],
    out: &mut [u16],
) -> Option<()> {
    data = data.strip_prefix(&[0xff, 0xd8])?;
    let (mut precision, mut interval, mut tables) = (None, 0, [const { None }; 4]);
    let scan = loop {
        data = data.strip_prefix(&[0xff])?;
        let marker = *data.first()?;
        if marker == 0xff {
            continue;
        }
        let short = |bytes: &[u8], at: usize| {
            Some(Binary { bytes: bytes.get(at..at + 2)?, big_endian: true }.unsigned(0, 2) as usize)
        };
        let mut segment = data.split_off(..1 + short(data, 1)?)?.get(3..)?;
        match marker {
            0xc3 if [short(segment, 3)?, short(segment, 1)?] == size
                && segment.get(5) == Some(&1) =>
            {
                precision = Some(segment[0]).filter(|bits| (2..=16).contains(bits));
            }
            0xc4 => {
                while let Some(&slot) = segment.split_off_first() {
                    let counts = segment.split_off(..16)?;
                    let symbols = segment
                        .split_off(..counts.iter().map(|&count| usize::from(count)).sum())?;
                    *tables.get_mut(usize::from(slot & 15))? = Some((counts, symbols));
                }
            }
            0xdd => interval = short(segment, 0)?,
            0xda => break segment,
            0xc0..=0xcf => return None,
            _ => {}
        }
    };
    let &[1, _, slot, predictor @ 1..=7, _, shift] = scan else { return None };
    let (counts, symbols) = (*tables.get(usize::from(slot >> 4))?)?;
    let table = HuffmanTable::new(counts, symbols)?;
    let middle = 1 << precision?.checked_sub(shift)?.checked_sub(1)?;

    // After a restart marker, which only comes between rows, prediction starts anew.
    interval.is_multiple_of(width).then_some(())?;
    for rows in out.chunks_mut(if interval == 0 { usize::MAX } else { interval }) {
        let coded = unstuff(&mut data)?;
        let mut bits = CodedBits { bytes: &coded, position: 0 };
        for y in 0..rows.len() / width {
            for at in y * width..(y + 1) * width {
                let sample = |back: usize| i32::from(rows[at - back]);
                let prediction = match (y, at - y * width) {
                    (0, 0) => middle,
                    (0, _) => sample(1),
                    (_, 0) => sample(width),
                    _ => predict(predictor, sample(1), sample(width), sample(width + 1)),
                };
                rows[at] = (prediction + bits.difference(&table)?) as u16;
            }
        }
        (bits.position <= 8 * coded.len()).then_some(())?;
    }
    out.iter_mut().for_each(|sample| *sample <<= shift);
    Some(())
}

/// Table H.1.
fn predict(predictor: u8, left: i32, above: i32, corner: i32) -> i32 {
    match predictor {
        1 => left,
        2 => above,
        3 => corner,
        4 => left + above - corner,
        5 => left + ((above - corner) >> 1),
        6 => above + ((left - corner) >> 1),
        _ => (left + above) >> 1,
    }
}

/// Takes the coded bytes up to the next marker, without the zero that follows each 0xff.
fn unstuff(data: &mut &[u8]) -> Option<Vec<u8>> {
    let mut coded = Vec::new();
    loop {
        coded.extend_from_slice(data.split_off(..data.iter().position(|&byte| byte == 0xff)?)?);
        data.split_off(..data.iter().position(|&byte| byte != 0xff)?)?;
        match data.split_off_first()? {
            0 => coded.push(0xff),
            _ => return Some(coded),
        }
    }
}

/// For each string of as many bits as the longest code has: the length of the code that starts it,
/// and that code's symbol. Strings that start with no code are left off the end.
struct HuffmanTable {
    longest: usize,
    entries: Vec<[u8; 2]>,
}

impl HuffmanTable {
    fn new(counts: &[u8], mut symbols: &[u8]) -> Option<Self> {
        let (longest, mut entries) = (counts.iter().rposition(|&count| count > 0)? + 1, Vec::new());
        for (len, &count) in (1..=longest).zip(counts) {
            for &symbol in symbols.split_off(..count.into())? {
                entries.resize(entries.len() + (1 << (longest - len)), [len as u8, symbol]);
                (entries.len() <= 1 << longest).then_some(())?;
            }
        }
        Some(Self { longest, entries })
    }
}

struct CodedBits<'a> {
    bytes: &'a [u8],
    /// In bits. Past the end, they read as zeros.
    position: usize,
}

impl CodedBits<'_> {
    fn difference(&mut self, table: &HuffmanTable) -> Option<i32> {
        let rest = self.bytes.get(self.position / 8..)?;
        let padded = || std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
        let window = u64::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded))
            << (self.position % 8);
        let [code_len, len] = *table.entries.get((window >> (64 - table.longest)) as usize)?;
        self.position += usize::from(code_len + len % 16);
        match len {
            0 => Some(0),
            1..16 => {
                // Numbers that start with 0 are negative.
                let value = (window << code_len >> (64 - len)) as i32;
                Some(if value >> (len - 1) == 0 { value + 1 - (1 << len) } else { value })
            }
            16 => Some(32768),
            _ => None,
        }
    }
}
