//! `report.html`: numbers, pictures and a 3D view in one offline file.

pub(crate) mod figures;

use crate::volume::grey::Scan;
use crate::{Mesh, Orientations, RegionRow, Summary};
use std::io::{self, Write};

pub(crate) struct Report<'a> {
    pub name: &'a str,
    pub scan: &'a Scan,
    pub summary: &'a Summary,
    pub regions: &'a [RegionRow],
    pub orientations: &'a Orientations,
    pub mesh: &'a Mesh,
}

impl Report<'_> {
    pub(crate) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "<!doctype html><pre>{}</pre>", self.summary.surfels)
    }
}
