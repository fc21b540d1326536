//! `analyze` and `normals` in one process.

use super::columns::{self, Columns, put, put_rows};
use super::running::interruptible;
use super::settings::{MaskArgument, Settings};
use super::source::VolumeArgument;
use crate::error::Result;
use crate::mesh::Triangle;
use crate::named::Named;
use crate::pipeline::{Destination, best_normals, probe_normals};
use crate::write::MeshFormat;
use numpy::{IntoPyArray, PyArray3};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;

#[pyclass(frozen, name = "Analysis", module = "voxplane._native")]
struct PyAnalysis {
    result: crate::pipeline::Analysis,
    threads: Option<usize>,
}

#[pymethods]
impl PyAnalysis {
    #[new]
    #[pyo3(signature = (source, settings, mask))]
    fn new(
        py: Python<'_>,
        source: VolumeArgument,
        settings: &str,
        mask: MaskArgument,
    ) -> PyResult<Self> {
        let (Settings { read, options, threads }, source) =
            (Settings::parse(settings)?.with_mask(mask)?, source.detached());
        let result = interruptible(py, threads, |progress| {
            crate::pipeline::analyze(source.volume(&read, progress)?, &options, progress)
        })?;
        Ok(Self { result, threads })
    }

    fn summary(&self) -> String {
        self.result.summary().to_json()
    }

    fn regions<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns::regions(py, self.result.regions())
    }

    fn neighbours<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns::neighbours(py, self.result.contacts())
    }

    fn profiles<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns::profiles(py, self.result.profiles())
    }

    fn cells<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns::cells(py, self.result.cells())
    }

    fn cell_contacts<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns::cell_contacts(py, self.result.cell_contacts())
    }

    fn cell_labels<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyArray3<u32>>> {
        Some(py.detach(|| self.result.cell_labels())?.into_pyarray(py))
    }

    fn thickness_map<'py>(
        &self,
        py: Python<'py>,
        of_solid: bool,
    ) -> Option<Bound<'py, PyArray3<f32>>> {
        let map =
            || if of_solid { self.result.thickness_map() } else { self.result.separation_map() };
        Some(py.detach(map)?.into_pyarray(py))
    }

    fn surfels<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns::surfels(py, self.result.surfels())
    }

    fn mesh<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        let split = |face: Triangle| {
            (face.vertices.map(i64::from), face.region.map_or(-1, u32::cast_signed), face.cap)
        };
        let (vertices, (faces, regions, caps), intersecting) =
            interruptible(py, self.threads, |progress| {
                let mesh = self.result.mesh(progress)?;
                Ok((
                    mesh.vertices().collect(),
                    mesh.triangles().map(split).collect(),
                    mesh.intersecting_triangles(),
                ))
            })?;
        let table = PyDict::new(py);
        put_rows::<f64, 3>(&table, "vertices", vertices)?;
        put_rows::<i64, 3>(&table, "faces", faces)?;
        put::<i32>(&table, "region_ids", regions)?;
        put::<bool>(&table, "caps", caps)?;
        table.set_item("intersecting", intersecting)?;
        Ok(table)
    }

    fn polygons<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        let (vertices, polygons) = interruptible(py, self.threads, |progress| {
            let mesh = self.result.mesh(progress)?;
            Ok((mesh.vertices().collect(), mesh.polygons()))
        })?;
        let ends = polygons.iter().scan(0, |end, polygon| {
            *end += polygon.vertices.len() as i64;
            Some(*end)
        });
        let table = PyDict::new(py);
        put_rows::<f64, 3>(&table, "vertices", vertices)?;
        put(
            &table,
            "corners",
            polygons
                .iter()
                .flat_map(|polygon| &polygon.vertices)
                .map(|&corner| i64::from(corner))
                .collect(),
        )?;
        put(&table, "offsets", [0].into_iter().chain(ends).collect())?;
        put(
            &table,
            "region_ids",
            polygons.iter().map(|polygon| polygon.region.map_or(-1, u32::cast_signed)).collect(),
        )?;
        put(&table, "caps", polygons.iter().map(|polygon| polygon.cap).collect())?;
        Ok(table)
    }

    fn save(
        &self,
        py: Python<'_>,
        folder: PathBuf,
        outputs: Option<Vec<String>>,
        brief: bool,
        formats: Vec<String>,
        replace: bool,
    ) -> PyResult<()> {
        let format = |text: &String| MeshFormat::parse("mesh_formats", text);
        let mesh_formats = formats.iter().map(format).collect::<Result<_>>()?;
        let files = if brief { Destination::brief(folder) } else { Destination::new(folder) };
        let mut destination = Destination { mesh_formats, replace, ..files };
        if let Some(names) = outputs {
            destination.outputs = names.iter().map(|name| name.parse()).collect::<Result<_>>()?;
        }
        interruptible(py, self.threads, |progress| self.result.save(&destination, progress))
    }
}

#[pyfunction]
fn normals<'py>(
    py: Python<'py>,
    source: VolumeArgument,
    settings: &str,
    mask: MaskArgument,
    raw: bool,
) -> PyResult<Columns<'py>> {
    let (Settings { read, options, threads }, source) =
        (Settings::parse(settings)?.with_mask(mask)?, source.detached());
    let find = if raw { probe_normals } else { best_normals };
    let records = interruptible(py, threads, |progress| {
        find(&source.volume(&read, progress)?, &options, progress)
    })?;
    columns::surfels(py, records.into_iter())
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyAnalysis>()?;
    module.add_function(wrap_pyfunction!(normals, module)?)
}
