//! The fixture of the tests: a scan, taken as far as its estimates.

mod ablation;
mod shapes;
mod steps;

use super::{NormalField, Scene};
use crate::lattice::vector::{cross, dot, length};
use crate::read;
use crate::scan::{Detail, GreyRows, Input, Mask, ReadOptions, Threshold};
use crate::segment::Segmentation;
use crate::segment::tests::ProbedSolid;
use crate::surface::Crossings;
use crate::volume::{Border, Domain, Frame, IndexToWorld};

struct Estimated {
    solid: ProbedSolid,
    to_world: IndexToWorld,
    segmentation: Segmentation,
    normals: NormalField,
}

impl Estimated {
    fn new(solid: ProbedSolid, spacing: [f64; 3]) -> Self {
        let (segmentation, ..) = solid.segmented("3");
        Self::from_regions(solid, segmentation, spacing)
    }

    fn from_regions(solid: ProbedSolid, segmentation: Segmentation, spacing: [f64; 3]) -> Self {
        let to_world = IndexToWorld::new(&Frame { spacing, ..Frame::default() });
        let normals =
            NormalField::estimate(&solid.surface, &solid.probes, &segmentation, &to_world, &());
        Self { normals: normals.unwrap(), solid, to_world, segmentation }
    }

    fn scene(&self) -> Scene<'_> {
        let Self { solid, to_world, segmentation, normals } = self;
        let domain = Domain::new(&solid.bits, Border::Open);
        Scene { domain, to_world: *to_world, surface: &solid.surface, segmentation, normals }
    }
}

/// The voxels above one half, with their crossings if `with_grey` is set and there are any.
fn thresholded(input: &Input, with_grey: bool) -> ProbedSolid {
    let threshold = Threshold::Above(0.5.into());
    let options = ReadOptions { threshold, mask: Mask::None, ..ReadOptions::default() };
    let scan = read::scan(input, &options, Detail::Full, &()).unwrap();
    let mut solid = ProbedSolid::new(scan.bits.shape(), |at| scan.bits.get(at.map(|c| c as i32)));
    let measure = |rows: &GreyRows, level| Crossings::measure(&scan.bits, None, rows, level);
    if with_grey && let Some(crossings) = input.with_grey_rows(&scan, &(), measure).unwrap() {
        solid.surface.set_crossings(&scan.bits, &crossings).unwrap();
    }
    solid
}

fn degrees(a: [f64; 3], b: [f64; 3]) -> f64 {
    length(cross(a, b)).atan2(dot(a, b)).to_degrees()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}
