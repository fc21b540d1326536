//! Which files of a folder are the slices, and in which order.

use crate::error::{Error, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Whether `path` picks files by a `*` in its last part.
pub(in crate::read) fn is_pattern(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().contains(&b'*')) && !path.exists()
}

/// A picture's file name, taken apart.
struct Name {
    path: PathBuf,
    text: String,
    numbers: Vec<u128>,
}

/// The slices in order, and notes on what was left out.
pub(super) fn list(path: &Path) -> Result<(Vec<PathBuf>, Vec<String>)> {
    let (folder, pattern) = match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if is_pattern(path) => {
            (folder, name.to_string_lossy().to_lowercase())
        }
        _ => (path, "*".to_owned()),
    };
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let (mut series, mut ignored) = (BTreeMap::<String, Vec<Name>>::new(), Vec::new());
    for entry in listed.read_dir().map_err(|error| Error::io(listed, error))? {
        let file_name = entry.map_err(|error| Error::io(listed, error))?.file_name();
        let (path, text) = (folder.join(&file_name), file_name.to_string_lossy().into_owned());
        let lower = text.to_lowercase();
        match template(&lower) {
            _ if !matches(&pattern, &lower) => {}
            Some((template, numbers)) if !path.is_dir() => {
                series.entry(template).or_default().push(Name { path, text, numbers });
            }
            _ => ignored.push(text),
        }
    }

    let is_preview = |template: &str| {
        ["preview", "thumb", "overview"].iter().any(|word| template.contains(word))
    };
    let mut series: Vec<_> = series.into_iter().collect();
    series.sort_by_key(|(template, names)| {
        (!is_preview(template), names.len(), template.contains('*'))
    });
    let Some((template, mut slices)) = series.pop() else {
        return Err(Error::file(path, "holds no TIFF, PNG or BMP slices"));
    };
    for (other, names) in series {
        // One or two strays beside a series are previews; anything more could be the scan itself.
        let rival =
            names.len() >= slices.len().min(3) && (other.contains('*') || !template.contains('*'));
        if rival && !is_preview(&other) {
            let (count, others, example) = (slices.len(), names.len(), folder.join(&template));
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
    let mut notes =
        Vec::from_iter(check_numbering(&slices).map_err(|cause| Error::file(path, cause))?);
    if !ignored.is_empty() {
        ignored.sort();
        let more = ignored.len().saturating_sub(12);
        let more = if more > 0 { format!(" and {more} more") } else { String::new() };
        ignored.truncate(12);
        let names = ignored.join(", ").replace(char::is_control, "?");
        notes.push(format!("ignored what is not a slice of {template}: {names}{more}"));
    }
    Ok((slices.into_iter().map(|name| name.path).collect(), notes))
}

/// A picture's name with a `*` for each number, and those numbers. `None` for other files.
fn template(name: &str) -> Option<(String, Vec<u128>)> {
    let (stem, extension) = name.rsplit_once('.').filter(|_| !name.starts_with(['.', '~']))?;
    let extension = match extension {
        "tif" | "tiff" => "tif",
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

/// Whether `name` fits `pattern`, in which `*` stands for any text and `.tif` also for `.tiff`.
fn matches(pattern: &str, name: &str) -> bool {
    let [pattern, name] = [pattern, name]
        .map(|text| if text.ends_with(".tiff") { &text[..text.len() - 1] } else { text });
    let parts: Vec<&str> = pattern.split('*').collect();
    let [first, middle @ .., last] = &parts[..] else { return pattern == name };
    let rest = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    rest.and_then(|rest| middle.iter().try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)))
        .is_some()
}

/// The first number that varies must count the slices. Returns a note if it does so in steps.
fn check_numbering(slices: &[Name]) -> std::result::Result<Option<String>, String> {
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
    let least = slices.windows(2).map(step).min().filter(|_| slices.len() >= 4).unwrap_or(1);
    if let Some([a, b]) = slices.windows(2).find(|pair| step(pair) != least) {
        let missing = number(a) + least;
        return Err(format!(
            "has a gap: slice {missing} is missing between {} and {}",
            a.text, b.text
        ));
    }
    Ok((least > 1)
        .then(|| format!("the slices are numbered in steps of {least}: check the spacing along z")))
}
