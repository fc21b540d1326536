//! The flags of `voxplane fit`.

use crate::error::Result;
use crate::fit::{AnnulusMethod, Method, Norm, PlaneOptions, Points, Width};
use crate::read::points::{DecimalMark, PointFileOptions};
use clap::{Args, Subcommand};
use std::path::PathBuf;

const READING: &str = "Reading points";

#[derive(Subcommand)]
pub(in crate::cli) enum FitCommand {
    /// The plane of a given width that holds the most points, in 3D
    Plane(PlaneArguments),
    /// The same in any dimension from 2; in 2D it is a line
    Hyperplane(PlaneArguments),
    /// The thinnest plane that holds every point, in 3D
    Blurred(BlurredArguments),
    /// The annulus of a given width that holds the most points, in 2D
    Annulus(AnnulusArguments),
}

#[derive(Args)]
pub(in crate::cli) struct PlaneArguments {
    /// Width along the dominant axis: an integer, decimal or fraction [default: 1, or one grid step]
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    pub width: Option<Width>,
    /// How to search
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// List a plane for every optimal consensus set, by the sweep
    #[arg(long, conflicts_with_all = ["count", "labels", "epsilon"])]
    pub all: bool,
    /// Also give the polytope of all planes that hold the inliers
    #[arg(long)]
    pub preimage: bool,
    #[command(flatten)]
    pub search: SearchArguments,
    #[command(flatten)]
    pub common: CommonArguments,
}

#[derive(Args)]
pub(in crate::cli) struct BlurredArguments {
    /// The width within which the points are accepted [default: 1, or one grid step]
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    pub width: Option<Width>,
    /// How width is measured
    #[arg(long, value_enum, default_value_t)]
    pub norm: Norm,
    #[command(flatten)]
    pub common: CommonArguments,
}

#[derive(Args)]
pub(in crate::cli) struct AnnulusArguments {
    /// Outer radius less inner radius: an integer, decimal or fraction [default: 1, or one grid step]
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    pub width: Option<Width>,
    /// How to search
    #[arg(long, value_enum, default_value_t)]
    pub method: AnnulusMethod,
    /// How far outside the points' bounding box the centre may lie [default: the box's longer side]
    #[arg(long, value_name = "M")]
    pub margin: Option<Width>,
    #[command(flatten)]
    pub search: SearchArguments,
    #[command(flatten)]
    pub common: CommonArguments,
}

#[derive(Args)]
pub(in crate::cli) struct SearchArguments {
    /// The error of --method approx [default: one grid step, or 1/256 of the points' extent if more]
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub epsilon: Option<Width>,
    /// Fit K shapes in turn, each to the points that are left [default: 1]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    pub count: Option<u32>,
    /// How many tests of a point each search may spend, such as 1e11
    #[arg(long, value_name = "N", value_parser = work, default_value_t = PlaneOptions::default().work_limit)]
    pub work_limit: u64,
    /// Write the number of each point's shape, from 0, or -1 for an outlier (.csv, .npy or .txt)
    #[arg(long, value_name = "FILE")]
    pub labels: Option<PathBuf>,
    /// Draw a fit in 2D
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
}

#[derive(Args)]
pub(in crate::cli) struct CommonArguments {
    /// Text or CSV with one point a line, a .npy array with one point a row, or a PLY file
    pub points: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Round coordinates to multiples of STEP; widths and results stay in the units of the file
    #[arg(long, value_name = "STEP", allow_negative_numbers = true, help_heading = READING)]
    grid: Option<Width>,
    /// The columns with the coordinates, by name or by number from 1
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = READING)]
    columns: Vec<String>,
    /// The decimal mark, where the numbers do not show it
    #[arg(long, value_enum, value_name = "MARK", help_heading = READING)]
    decimal: Option<DecimalMark>,
}

impl CommonArguments {
    pub(super) fn read(&self, dimension: Option<usize>) -> Result<Points> {
        let options = PointFileOptions {
            dimension,
            grid: self.grid,
            columns: self.columns.clone(),
            decimal: self.decimal,
        };
        Points::read(&self.points, &options)
    }
}

fn work(text: &str) -> std::result::Result<u64, &'static str> {
    let count = text.parse::<f64>().ok().filter(|&count| count >= 0.0);
    count.map(|count| count as u64).ok_or("expected a count such as 5000000 or 1e11")
}
