//! What both forms of VTK image have: a grid of points, and arrays on its points or its cells.

use crate::error::Result;
use crate::lattice::vector::add;
use crate::read::header::{Calibration, Fields, IDENTITY, Layout, Offered, Role, choose, padded};
use crate::scan::{Dtype, ReadOptions};
use crate::volume::combine;
use std::array::from_fn;
use std::path::Path;

pub(in crate::read) const NAME: &str = "VTK";

/// An array, and where its form of file keeps it.
pub(super) struct GridArray<Place> {
    pub name: String,
    /// `None` for strings and bits.
    pub dtype: Option<Dtype>,
    pub components: u64,
    pub on_cells: bool,
    /// Whether the file marks it as its scalars.
    pub is_active: bool,
    pub place: Place,
}

/// The array that `--dataset` names, else the file's scalars, else the only one of single numbers.
pub(super) fn pick<Place>(
    path: &Path,
    mut arrays: Vec<GridArray<Place>>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(GridArray<Place>, Dtype)> {
    arrays.retain(|array| array.dtype.is_some());
    let count = arrays.len();
    if options.dataset.is_none() {
        let rank = |array: &GridArray<Place>| (array.is_active, array.components == 1);
        let best = arrays.iter().map(rank).max();
        arrays.retain(|array| Some(rank(array)) == best);
    }
    let offer = |array: &GridArray<Place>| {
        let kind = if array.on_cells { "cells" } else { "points" };
        // Points and cells may have arrays of one name.
        Offered {
            name: format!("{kind}/{}", array.name),
            detail: format!("{} a voxel", array.components),
        }
    };
    let offered = Vec::from_iter(arrays.iter().map(offer));
    let array = arrays.swap_remove(choose(
        path,
        "arrays of numbers",
        &offered,
        options.dataset.as_deref(),
    )?);
    if count > 1 && options.dataset.is_none() {
        notes.push(format!(
            "read {:.80?} of the file's {count} arrays; --dataset picks another",
            array.name
        ));
    }
    let dtype = array.dtype.unwrap_or(Dtype::U8);
    Ok((array, dtype))
}

impl<Place> GridArray<Place> {
    /// Its layout and calibration on a grid of `points`, the first of which has the index `first`.
    /// The voxels of cell data are centred between the points.
    pub(super) fn on_grid(
        &self,
        fields: &Fields,
        first: [i64; 3],
        points: [u64; 3],
        options: &ReadOptions,
    ) -> Result<(Layout, Calibration)> {
        let is_between = |axis: usize| self.on_cells && points[axis] > 1;
        let [x, y, z] = from_fn(|axis| (Role::Space, points[axis] - u64::from(is_between(axis))));
        let layout = Layout::select(
            &fields.file.path,
            &[(Role::Channel, self.components), x, y, z],
            options,
        )?;

        let three = |names, default| {
            fields.numbers(names, 3).map(|found| padded(&found.unwrap_or_default(), default))
        };
        let spacing = three("Spacing|ASPECT_RATIO", 1.0)?;
        let matrix = fields.numbers::<f64>("Direction", 9)?;
        let axes =
            matrix.map_or(IDENTITY, |rows| from_fn(|axis| from_fn(|row| rows[3 * row + axis])));
        let start = from_fn(|axis| {
            (first[axis] as f64 + if is_between(axis) { 0.5 } else { 0.0 }) * spacing[axis]
        });
        let origin = add(three("Origin", 0.0)?, combine(&axes, start));
        Ok((layout, Calibration { origin, spacing, axes, ..Calibration::default() }))
    }
}
