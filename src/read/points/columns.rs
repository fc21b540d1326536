//! Which columns of a table are the coordinates.

use super::{PointFileOptions, quoted};

pub(super) struct Column<'a> {
    /// `None` in a table without a header.
    pub name: Option<&'a str>,
    pub numeric: bool,
}

/// Whether `name` is `axis` in any case, perhaps with a unit as in `X (mm)`.
pub(super) fn names_axis(name: &str, axis: &str) -> bool {
    let bare = name.split(['(', '[', '/']).next().unwrap_or(name);
    bare.trim().eq_ignore_ascii_case(axis)
}

/// The indices of the coordinates' columns.
pub(super) fn choose(columns: &[Column], options: &PointFileOptions) -> Result<Vec<usize>, String> {
    let named = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..columns.len()).filter(|&k| columns[k].name.is_some_and(test)).collect()
    };
    if !options.columns.is_empty() {
        let find = |wanted: &String| {
            let number = wanted.parse::<usize>().ok().filter(|k| (1..=columns.len()).contains(k));
            let matches =
                named(&|name| name.eq_ignore_ascii_case(wanted) || names_axis(name, wanted));
            match (number, &matches[..]) {
                (Some(number), _) => Ok(number - 1),
                (None, &[only]) => Ok(only),
                (None, []) => {
                    Err(format!("has no column {}: it has {}", quoted(wanted), list(columns)))
                }
                _ => Err(format!("has several columns named {}: give its number", quoted(wanted))),
            }
        };
        return options.columns.iter().map(find).collect();
    }
    let axes = ["x", "y", "z"].map(|axis| named(&|name| names_axis(name, axis)));
    // A column whose name is empty is a spreadsheet's row number.
    let numeric: Vec<usize> =
        (0..columns.len()).filter(|&k| columns[k].numeric && columns[k].name != Some("")).collect();
    let chosen = match (axes.each_ref().map(Vec::len), options.dimension) {
        ([1, 1, 0], Some(2)) | ([1, 1, 1], Some(3)) => return Ok(axes.concat()),
        ([1, 1, 0 | 1], None) if axes.concat().iter().all(|k| numeric.contains(k)) => {
            let others = numeric.iter().filter(|k| !axes.concat().contains(k));
            axes.concat().into_iter().chain(others.copied()).collect()
        }
        _ => numeric,
    };
    let needed = options.dimension.unwrap_or(chosen.len().max(2));
    let advice =
        if chosen.len() > needed { "; choose with --columns, such as --columns 1,2" } else { "" };
    if chosen.len() == needed {
        return Ok(chosen);
    }
    let third = if chosen.len() > needed && needed == 3 { ",3" } else { "" };
    let plural = if chosen.len() == 1 { "" } else { "s" };
    Err(format!(
        "has {} column{plural} of numbers where {needed} coordinates are needed{advice}{third}",
        chosen.len()
    ))
}

fn list(columns: &[Column]) -> String {
    let names: Option<Vec<String>> =
        columns.iter().take(20).map(|column| column.name.map(quoted)).collect();
    names.map_or(format!("columns 1 to {}", columns.len()), |names| names.join(", "))
}
