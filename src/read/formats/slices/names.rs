//! Which files of a folder are the slices, and in which order.

use crate::error::{Error, Result};
use crate::read::folder;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A picture's file name, taken apart.
struct Name {
    path: PathBuf,
    text: String,
    numbers: Vec<u128>,
}

/// The endings of pictures.
pub(in crate::read) const ENDINGS: &[&str] = &["tif", "tiff", "png", "bmp", "jpg", "jpeg"];

/// Those of the `entries` of `path` that are its slices, in order, and notes on what was left out.
/// If any picture `is_vouched` for by a scanner's log, no other is a slice.
pub(super) fn list(
    path: &Path,
    entries: &[PathBuf],
    is_vouched: impl Fn(&Path) -> bool,
) -> Result<(Vec<PathBuf>, Vec<String>)> {
    let any_vouched = entries.iter().any(|path| is_vouched(path));
    let (mut series, mut ignored) = (BTreeMap::<String, Vec<Name>>::new(), Vec::new());
    for path in entries {
        let text = folder::name(path);
        match template(&text.to_lowercase()) {
            Some((template, numbers)) if (!any_vouched || is_vouched(path)) && !path.is_dir() => {
                series.entry(template).or_default().push(Name {
                    path: path.clone(),
                    text,
                    numbers,
                });
            }
            _ => ignored.push(text),
        }
    }

    // Beside a lossless series, JPEG pictures are copies for looking at.
    let has_lossless =
        series.iter().any(|(template, names)| !template.ends_with("jpg") && names.len() >= 3);
    let is_preview = |template: &str| {
        ["preview", "thumb", "overview"].iter().any(|word| template.contains(word))
            || has_lossless && template.ends_with("jpg")
    };
    let mut series: Vec<_> = series.into_iter().collect();
    series.sort_by_key(|(template, names)| {
        (!is_preview(template), names.len(), template.contains('*'))
    });
    let Some((template, mut slices)) = series.pop() else {
        return Err(Error::file(path, "holds no TIFF, PNG, BMP, JPEG or DICOM slices"));
    };
    for (other, names) in series {
        // One or two strays beside a series are previews; anything more could be the scan itself.
        let rival =
            names.len() >= slices.len().min(3) && (other.contains('*') || !template.contains('*'));
        if rival && !is_preview(&other) {
            let (count, others, example) =
                (slices.len(), names.len(), slices[0].path.with_file_name(&template));
            return Err(Error::file(
                path,
                format!(
                    "holds more than one series: {count} of {template} and {others} of {other}; \
                 choose one with a quoted pattern such as '{}'",
                    example.display()
                ),
            ));
        }
        ignored.extend(names.into_iter().map(|name| name.text));
    }

    slices.sort_by(|a, b| (&a.numbers, &a.text).cmp(&(&b.numbers, &b.text)));
    let mut notes = Vec::from_iter(
        check_numbering(&slices, any_vouched).map_err(|cause| Error::file(path, cause))?,
    );
    if !ignored.is_empty() {
        ignored.sort();
        notes.push(format!(
            "ignored what is not a slice of {template}: {}",
            folder::some_of(&ignored)
        ));
    }
    Ok((slices.into_iter().map(|name| name.path).collect(), notes))
}

/// A picture's name with a `*` for each number, and those numbers. `None` for other files.
fn template(name: &str) -> Option<(String, Vec<u128>)> {
    let (stem, extension) = name.rsplit_once('.').filter(|_| !name.starts_with(['.', '~']))?;
    let extension = match extension {
        "tif" | "tiff" => "tif",
        "jpg" | "jpeg" => "jpg",
        "png" | "bmp" => extension,
        _ => return None,
    };
    let (mut template, mut numbers, mut within) = (String::new(), Vec::new(), false);
    for letter in stem.chars() {
        match (letter.to_digit(10).map(u128::from), numbers.last_mut()) {
            (Some(digit), Some(number)) if within => {
                *number = u128::saturating_mul(*number, 10).saturating_add(digit)
            }
            (Some(digit), _) => {
                template.push('*');
                numbers.push(digit);
            }
            (None, _) => template.push(if letter == '*' { '?' } else { letter }),
        }
        within = letter.is_ascii_digit();
    }
    Some((format!("{template}.{extension}"), numbers))
}

/// The first number that varies must count the slices. Returns a note if it does so in steps,
/// unless a log accounts for them.
fn check_numbering(slices: &[Name], has_log: bool) -> std::result::Result<Option<String>, String> {
    let varies =
        |&field: &usize| slices.iter().any(|name| name.numbers[field] != slices[0].numbers[field]);
    let field = (0..slices[0].numbers.len()).find(varies);
    let number = |name: &Name| field.map_or(0, |field| name.numbers[field]);
    let step = |pair: &[Name]| number(&pair[1]) - number(&pair[0]);
    if let Some([a, b]) = slices.windows(2).find(|pair| step(pair) == 0) {
        return Err(format!(
            "has two slices with one number, {} and {}; choose a series with a quoted pattern that has a *",
            a.text, b.text
        ));
    }
    let least =
        slices.windows(2).map(step).min().filter(|_| has_log || slices.len() >= 4).unwrap_or(1);
    if let Some([a, b]) = slices.windows(2).find(|pair| step(pair) != least) {
        let missing = number(a) + least;
        return Err(format!(
            "has a gap: slice {missing} is missing between {} and {}",
            a.text, b.text
        ));
    }
    Ok((least > 1 && !has_log)
        .then(|| format!("the slices are numbered in steps of {least}: check the spacing along z")))
}
