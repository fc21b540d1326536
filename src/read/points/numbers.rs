//! Numbers as people write them.

use std::borrow::Cow;

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

pub(super) fn is_number(field: &str) -> bool {
    plain(field, DecimalMark::Point).or_else(|| plain(field, DecimalMark::Comma)).is_some()
}

/// `field` as a program would write it, if it is a number with the decimal mark `mark`.
/// The other mark, a space or an apostrophe may group the whole part in threes.
pub(super) fn plain(field: &str, mark: DecimalMark) -> Option<Cow<'_, str>> {
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (point, other) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let unsigned = field.strip_prefix(['-', '+', '−', '–']).unwrap_or(field);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E', 'd', 'D']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
    let groups = || whole.split([other, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']);
    let fits = |(place, group): (usize, &str)| {
        all_digits(group)
            && if place == 0 {
                (1..=3).contains(&group.len()) && !group.starts_with('0')
            } else {
                group.len() == 3
            }
    };
    let has_digits = match mark {
        DecimalMark::Point => !whole.is_empty() || !fraction.is_empty(),
        DecimalMark::Comma => !whole.is_empty() && !mantissa.ends_with(','),
    };
    if !(has_digits
        && all_digits(fraction)
        && (all_digits(whole) || groups().enumerate().all(fits)))
    {
        return None;
    }
    let exponent: i32 = exponent.parse().ok()?;
    if field.bytes().all(|byte| {
        byte.is_ascii_digit() || b"+-eE".contains(&byte) || (byte == b'.' && point == '.')
    }) {
        return Some(field.into());
    }
    let sign = if unsigned.len() < field.len() && !field.starts_with('+') { "-" } else { "" };
    Some(format!("{sign}{}.{fraction}e{exponent}", groups().collect::<String>()).into())
}
