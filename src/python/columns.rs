//! Tables as dictionaries of NumPy arrays.

use crate::measure::{CellContact, CellRow, ProfileRow};
use crate::measure::{Contact, RegionRow};
use crate::write::SurfelRecord;
use numpy::{Element, IntoPyArray, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub(super) type Columns<'py> = Bound<'py, PyDict>;

pub(super) fn put<T: Element>(table: &Columns, name: &str, values: Vec<T>) -> PyResult<()> {
    table.set_item(name, values.into_pyarray(table.py()))
}

pub(super) fn put_rows<T: Element, const N: usize>(
    table: &Columns,
    name: &str,
    values: Vec<[T; N]>,
) -> PyResult<()> {
    let rows = values.len();
    table.set_item(name, values.into_flattened().into_pyarray(table.py()).reshape([rows, N])?)
}

fn column<R, T: Element>(
    table: &Columns,
    rows: &[R],
    name: &str,
    cell: impl Fn(&R) -> T,
) -> PyResult<()> {
    put(table, name, rows.iter().map(cell).collect())
}

/// The columns of `regions.csv`; a missing `opposite` or `cell` is −1 and a missing `thickness` NaN.
pub(super) fn regions<'py>(py: Python<'py>, rows: &[RegionRow]) -> PyResult<Columns<'py>> {
    let table = PyDict::new(py);
    let whole = |name: &str, cell: &dyn Fn(&RegionRow) -> i64| column(&table, rows, name, cell);
    let real = |name: &str, cell: &dyn Fn(&RegionRow) -> f64| column(&table, rows, name, cell);
    whole("id", &|row| row.id.into())?;
    whole("surfels", &|row| row.surfels as i64)?;
    real("area", &|row| row.area)?;
    (0..3).try_for_each(|k| real(["nx", "ny", "nz"][k], &|row| row.normal[k]))?;
    (0..3).try_for_each(|k| real(["cx", "cy", "cz"][k], &|row| row.centre[k]))?;
    column(&table, rows, "flat", |row| row.flat)?;
    whole("points", &|row| row.points as i64)?;
    whole("inliers", &|row| row.inliers as i64)?;
    whole("upper_bound", &|row| row.upper_bound as i64)?;
    (0..3).try_for_each(|k| whole(["a", "b", "c"][k], &|row| row.slab_normal[k]))?;
    whole("lower", &|row| row.lower)?;
    whole("upper", &|row| row.upper)?;
    real("width", &|row| row.width)?;
    whole("opposite", &|row| row.opposite.map_or(-1, i64::from))?;
    real("thickness", &|row| row.thickness.unwrap_or(f64::NAN))?;
    column(&table, rows, "touches_border", |row| row.touches_border)?;
    real("roughness", &|row| row.roughness)?;
    whole("cell", &|row| row.cell.map_or(-1, i64::from))?;
    Ok(table)
}

/// The columns of `neighbours.csv`.
pub(super) fn neighbours<'py>(py: Python<'py>, rows: &[Contact]) -> PyResult<Columns<'py>> {
    let table = PyDict::new(py);
    column(&table, rows, "region", |row| i64::from(row.regions[0]))?;
    column(&table, rows, "neighbour", |row| i64::from(row.regions[1]))?;
    column(&table, rows, "edges", |row| row.edges as i64)?;
    column(&table, rows, "dihedral", |row| row.dihedral)?;
    Ok(table)
}

/// The columns of `profiles.csv`, with the axis as a number.
pub(super) fn profiles<'py>(py: Python<'py>, rows: &[ProfileRow]) -> PyResult<Columns<'py>> {
    let table = PyDict::new(py);
    column(&table, rows, "axis", |row| row.axis as i64)?;
    column(&table, rows, "position", |row| row.position)?;
    column(&table, rows, "porosity", |row| row.porosity.unwrap_or(f64::NAN))?;
    column(&table, rows, "specific_surface", |row| row.specific_surface.unwrap_or(f64::NAN))?;
    Ok(table)
}

/// The columns of `cells.csv`.
pub(super) fn cells<'py>(py: Python<'py>, rows: &[CellRow]) -> PyResult<Columns<'py>> {
    let table = PyDict::new(py);
    let real = |name: &str, cell: &dyn Fn(&CellRow) -> f64| column(&table, rows, name, cell);
    column(&table, rows, "id", |row| i64::from(row.id))?;
    real("volume", &|row| row.volume)?;
    real("diameter", &|row| row.diameter)?;
    (0..3).try_for_each(|k| real(["cx", "cy", "cz"][k], &|row| row.centre[k]))?;
    real("area", &|row| row.area)?;
    real("sphericity", &|row| row.sphericity)?;
    (0..3).try_for_each(|k| real(["axis1", "axis2", "axis3"][k], &|row| row.axes[k]))?;
    (0..3).try_for_each(|k| real(["ax", "ay", "az"][k], &|row| row.direction[k]))?;
    column(&table, rows, "neighbours", |row| i64::from(row.neighbours))?;
    column(&table, rows, "closed", |row| row.closed)?;
    column(&table, rows, "touches_border", |row| row.touches_border)?;
    real("weight", &|row| row.weight)?;
    Ok(table)
}

/// The columns of `cell_contacts.csv`; a missing `thickness` is NaN.
pub(super) fn cell_contacts<'py>(py: Python<'py>, rows: &[CellContact]) -> PyResult<Columns<'py>> {
    let table = PyDict::new(py);
    let real = |name: &str, cell: &dyn Fn(&CellContact) -> f64| column(&table, rows, name, cell);
    (0..2).try_for_each(|k| {
        column(&table, rows, ["cell", "neighbour"][k], |row| i64::from(row.cells[k]))
    })?;
    real("area", &|row| row.area)?;
    real("open_area", &|row| row.open_area)?;
    real("window_diameter", &|row| row.window_diameter)?;
    real("thickness", &|row| row.thickness.unwrap_or(f64::NAN))?;
    (0..3).try_for_each(|k| real(["nx", "ny", "nz"][k], &|row| row.normal[k]))?;
    Ok(table)
}

pub(super) fn surfels<'py>(
    py: Python<'py>,
    records: impl Iterator<Item = SurfelRecord> + Send,
) -> PyResult<Columns<'py>> {
    let split = |record: SurfelRecord| {
        let usual =
            (record.centre, record.normal, record.probed, record.region, record.status as u8);
        (usual, (record.position, record.curvatures, record.inlier, record.cell))
    };
    let ((centres, normals, probed, regions, statuses), (positions, curvatures, inliers, cells)) =
        py.detach(|| records.map(split).collect());
    let table = PyDict::new(py);
    put_rows::<f32, 3>(&table, "centres", centres)?;
    put_rows::<f32, 3>(&table, "normals", normals)?;
    put_rows::<i32, 3>(&table, "probed", probed)?;
    put::<i32>(&table, "region_ids", regions)?;
    put::<u8>(&table, "status", statuses)?;
    put_rows::<f32, 3>(&table, "positions", positions)?;
    put_rows::<f32, 2>(&table, "curvatures", curvatures)?;
    put::<bool>(&table, "inliers", inliers)?;
    put::<i32>(&table, "cell_ids", cells)?;
    Ok(table)
}
