//! VTK images: the legacy `STRUCTURED_POINTS`, and XML `.vti`.

mod blocks;
mod grid;
mod legacy;
mod xml;

pub(in crate::read) use grid::NAME;

use crate::read::format::Format;

pub(super) const LEGACY: Format =
    Format::new(&["vtk"], |start| start.text.starts_with("# vtk datafile"), legacy::open);

pub(super) const XML: Format = Format::new(
    &["vti"],
    |start| start.text.starts_with('<') && start.text.contains("<vtkfile"),
    xml::open,
);
