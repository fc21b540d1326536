//! `voxplane generate`.

use super::console::Console;
use super::input::{shape, triple};
use crate::error::{Error, Result};
use crate::phantom::{Mounting, Phantom, Scanner, Shape};
use crate::pipeline;
use crate::scan::{Dtype, ReadOptions};
use crate::volume::Frame;
use clap::{Args, ValueEnum};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// A ball
    Sphere,
    /// A turned ring
    Torus,
    /// A turned cube
    Cube,
    /// All that lies below a digital plane
    Plane,
    /// Voronoi cells
    Foam,
}

#[derive(Args)]
pub(super) struct GenerateArguments {
    #[arg(value_name = "SHAPE")]
    kind: Kind,
    /// The file for the volume: .tif, .npy, .vol or .raw
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The volume's size in voxels; one number means all three
    #[arg(long, value_name = "X,Y,Z", default_value = "96", value_parser = shape)]
    size: [usize; 3],
    /// Turns and places the shape, and draws the foam's cells and the noise
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Blur as a scanner does, and add noise of this share of the contrast (0.08 is typical)
    #[arg(long, value_name = "SIGMA", default_value_t = 0.0, allow_negative_numbers = true)]
    noise: f64,
    /// The thickness of the foam's walls, in voxels; with --fillet, below 0 opens them [default: 3]
    #[arg(long, value_name = "VOXELS", allow_negative_numbers = true)]
    wall: Option<f64>,
    /// The mean size of the foam's cells, in voxels [default: 36]
    #[arg(long, value_name = "VOXELS", allow_negative_numbers = true)]
    cell: Option<f64>,
    /// The radius to which the edges of the foam's cells are rounded, in voxels
    #[arg(long, value_name = "VOXELS", allow_negative_numbers = true)]
    fillet: Option<f64>,
    /// How far the foam's walls bow, in voxels
    #[arg(long, value_name = "VOXELS", allow_negative_numbers = true)]
    bow: Option<f64>,
    /// Cut the shape to a cylinder of this radius along z, with air round it
    #[arg(long, value_name = "VOXELS", allow_negative_numbers = true)]
    plug: Option<f64>,
    /// Put zeros beyond a round field of view
    #[arg(long)]
    padding: bool,
    /// Make the last slice brighter than the first by this share of the contrast
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, allow_negative_numbers = true)]
    drift: f64,
    /// The plane's outward normal, in integers [default: 3,7,15]
    #[arg(long, value_name = "A,B,C", value_parser = triple::<i32>, allow_hyphen_values = true)]
    normal: Option<[i32; 3]>,
    /// uint8 or uint16
    #[arg(long, value_name = "T", default_value = "uint8")]
    dtype: Dtype,
    /// The size of a voxel, to store in a TIFF file
    #[arg(long, value_name = "X,Y,Z", value_parser = triple::<f64>)]
    spacing: Option<[f64; 3]>,
    /// The name of the spacing's unit
    #[arg(long, value_name = "U")]
    unit: Option<String>,
}

pub(super) fn run(arguments: GenerateArguments, console: &Console) -> Result<()> {
    let GenerateArguments {
        kind,
        output,
        size,
        seed,
        noise,
        wall,
        cell,
        fillet,
        bow,
        plug,
        padding,
        drift,
        normal,
        dtype,
        spacing,
        unit,
    } = arguments;
    if kind != Kind::Foam && wall.or(cell).or(fillet).or(bow).is_some() {
        return Err(Error::Invalid("--wall, --cell, --fillet and --bow are for a foam".into()));
    }
    if kind != Kind::Plane && normal.is_some() {
        return Err(Error::Invalid("--normal is for a plane".into()));
    }
    ReadOptions { spacing, unit: unit.clone(), ..ReadOptions::default() }.validate()?;
    let shape = match kind {
        Kind::Sphere => Shape::Sphere,
        Kind::Torus => Shape::Torus,
        Kind::Cube => Shape::Cube,
        Kind::Plane => Shape::Plane { normal: normal.unwrap_or([3, 7, 15]) },
        Kind::Foam => Shape::CurvedFoam {
            cell: cell.unwrap_or(36.0),
            wall: wall.unwrap_or(3.0),
            fillet: fillet.unwrap_or(0.0),
            bow: bow.unwrap_or(0.0),
        },
    };
    let frame = Frame { spacing: spacing.unwrap_or([1.0; 3]), unit, ..Frame::default() };
    let phantom = Phantom::new(shape, size, seed)?;
    pipeline::generate(
        &Scanner::new(&phantom, noise)?.mounted(Mounting { plug, padding, drift })?,
        dtype,
        &frame,
        console.output_file(&output),
        console,
    )?;
    let [x, y, z] = size;
    console.table(&[
        ("volume", format!("{x} × {y} × {z} voxels of {dtype}")),
        ("written to", output.display().to_string()),
    ])
}
