//! `profiles.csv`.

use crate::measure::ProfileRow;
use std::io::{self, Write};

pub(crate) fn write_profiles(out: &mut impl Write, rows: &[ProfileRow]) -> io::Result<()> {
    writeln!(out, "axis,position,porosity,specific_surface")?;
    let cell = |figure: Option<f64>| {
        figure.map(|figure| zmij::Buffer::new().format(figure as f32).to_owned())
    };
    rows.iter().try_for_each(|row| {
        let [porosity, surface] =
            [row.porosity, row.specific_surface].map(|figure| cell(figure).unwrap_or_default());
        writeln!(out, "{},{},{porosity},{surface}", ['x', 'y', 'z'][row.axis], row.position)
    })
}
