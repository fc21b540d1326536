//! The CSV tables. They hold only numbers and booleans, so nothing needs quoting.

use super::pieces::write_in_order;
use crate::measure::{CellContact, CellRow, ProfileRow};
use crate::measure::{Contact, Orientations, RegionRow};
use std::fmt::Display;
use std::io::{self, Write};

const REGION_COLUMNS: &str = "id,surfels,area,nx,ny,nz,cx,cy,cz,flat,points,inliers,upper_bound,\
                              a,b,c,lower,upper,width,opposite,thickness,touches_border,\
                              roughness,cell";

/// Builds one line after another.
#[derive(Default)]
struct CsvLines(Vec<u8>);

impl CsvLines {
    fn cell(&mut self, value: impl Display) -> &mut Self {
        // Writing to a vector cannot fail.
        let _ = write!(self.0, "{value},");
        self
    }

    /// Single precision, like the other exports: more digits would only be rounding noise.
    fn real(&mut self, value: f64) -> &mut Self {
        self.cell(zmij::Buffer::new().format(value as f32 + 0.0))
    }

    fn reals(&mut self, values: [f64; 3]) -> &mut Self {
        self.real(values[0]).real(values[1]).real(values[2])
    }

    fn real_or_none(&mut self, value: Option<f64>) -> &mut Self {
        match value {
            Some(value) => self.real(value),
            None => self.cell(""),
        }
    }

    fn end(&mut self) {
        self.0.pop();
        self.0.push(b'\n');
    }
}

fn write_table<T: Sync>(
    out: &mut (impl Write + Send),
    columns: &str,
    rows: &[T],
    print: impl Fn(&mut CsvLines, &T) + Sync,
) -> io::Result<()> {
    writeln!(out, "{columns}")?;
    let pieces: Vec<&[T]> = rows.chunks(512).collect();
    let encode = |piece: usize| {
        let mut lines = CsvLines::default();
        for row in pieces[piece] {
            print(&mut lines, row);
            lines.end();
        }
        Ok(lines.0)
    };
    write_in_order(out, pieces.len(), &encode).map(drop)
}

pub(crate) fn write_regions(out: &mut (impl Write + Send), rows: &[RegionRow]) -> io::Result<()> {
    write_table(out, REGION_COLUMNS, rows, |line, row| {
        let [a, b, c] = row.slab_normal;
        line.cell(row.id).cell(row.surfels).real(row.area).reals(row.normal).reals(row.centre);
        line.cell(row.flat).cell(row.points).cell(row.inliers).cell(row.upper_bound);
        line.cell(a).cell(b).cell(c).cell(row.lower).cell(row.upper).real(row.width);
        match row.opposite.zip(row.thickness) {
            Some((opposite, thickness)) => line.cell(opposite).real(thickness),
            None => line.cell("").cell(""),
        };
        line.cell(row.touches_border).real(row.roughness);
        match row.cell {
            Some(cell) => line.cell(cell),
            None => line.cell(""),
        };
    })
}

pub(crate) fn write_contacts(
    out: &mut (impl Write + Send),
    contacts: &[Contact],
) -> io::Result<()> {
    write_table(out, "region,neighbour,edges,dihedral", contacts, |line, contact| {
        line.cell(contact.regions[0])
            .cell(contact.regions[1])
            .cell(contact.edges)
            .real(contact.dihedral);
    })
}

pub(crate) fn write_orientations(
    out: &mut (impl Write + Send),
    orientations: &Orientations,
) -> io::Result<()> {
    let total: f64 = orientations.areas.iter().sum();
    let bins: Vec<(usize, f64)> = orientations.areas.iter().copied().enumerate().collect();
    let polar = |ring: usize| (1.0 - ring as f64 / Orientations::RINGS as f64).acos().to_degrees();
    let azimuth = |sector: usize| (360 * sector) as f64 / Orientations::SECTORS as f64;
    let columns = "polar_from,polar_to,azimuth_from,azimuth_to,area,share";
    write_table(out, columns, &bins, |line, &(bin, area)| {
        let (ring, sector) = (bin / Orientations::SECTORS, bin % Orientations::SECTORS);
        line.real(polar(ring))
            .real(polar(ring + 1))
            .real(azimuth(sector))
            .real(azimuth(sector + 1));
        line.real(area).real(if total > 0.0 { area / total } else { 0.0 });
    })
}

pub(crate) fn write_profiles(out: &mut (impl Write + Send), rows: &[ProfileRow]) -> io::Result<()> {
    write_table(out, "axis,position,porosity,specific_surface", rows, |line, row| {
        line.cell(['x', 'y', 'z'][row.axis]).cell(row.position);
        line.real_or_none(row.porosity).real_or_none(row.specific_surface);
    })
}

pub(crate) fn write_cells(out: &mut (impl Write + Send), rows: &[CellRow]) -> io::Result<()> {
    let columns = "id,volume,diameter,cx,cy,cz,area,sphericity,axis1,axis2,axis3,ax,ay,az,\
                   neighbours,closed,touches_border,weight";
    write_table(out, columns, rows, |line, row| {
        line.cell(row.id).real(row.volume).real(row.diameter).reals(row.centre).real(row.area);
        line.real(row.sphericity).reals(row.axes).reals(row.direction).cell(row.neighbours);
        line.cell(row.closed).cell(row.touches_border).real(row.weight);
    })
}

pub(crate) fn write_cell_contacts(
    out: &mut (impl Write + Send),
    contacts: &[CellContact],
) -> io::Result<()> {
    let columns = "cell,neighbour,area,open_area,window_diameter,thickness,nx,ny,nz";
    write_table(out, columns, contacts, |line, contact| {
        line.cell(contact.cells[0])
            .cell(contact.cells[1])
            .real(contact.area)
            .real(contact.open_area);
        line.real(contact.window_diameter).real_or_none(contact.thickness).reals(contact.normal);
    })
}
