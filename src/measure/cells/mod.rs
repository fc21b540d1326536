//! The size and shape of each cell, its contacts, and their statistics.

mod figures;
mod moments;
mod statistics;
mod sums;
mod walls;

pub use figures::{CellContact, CellFigures, CellRow};
pub(crate) use sums::CellSums;

use super::fabric::eigen;
use crate::geometry::Scene;
use crate::lattice::vector::unit;
use crate::pores::{CellMap, Partition, SharedFace};
use crate::scan::VoxelBox;
use crate::volume::{BitVolume, Frame};
use moments::CellMoments;
use std::f64::consts::PI;

#[derive(Clone, Debug)]
pub(crate) struct MeasuredCells {
    pub map: CellMap,
    pub rows: Vec<CellRow>,
    pub contacts: Vec<CellContact>,
    pub figures: CellFigures,
}

impl MeasuredCells {
    /// `within` is where the `partition` was made.
    pub(crate) fn new(
        partition: Partition,
        scene: &Scene,
        within: Option<&BitVolume>,
        frame: &Frame,
    ) -> Self {
        let whole = VoxelBox::whole(partition.map.shape);
        let sums = CellSums::of(&partition, scene, within, &whole, &whole);
        let CellTables { rows, contacts, figures } = CellTables::new(&sums, frame);
        Self { map: partition.map, rows, contacts, figures }
    }
}

pub(crate) struct CellTables {
    pub rows: Vec<CellRow>,
    pub contacts: Vec<CellContact>,
    pub figures: CellFigures,
}

impl CellTables {
    pub(crate) fn new(sums: &CellSums, frame: &Frame) -> Self {
        let CellSums { moments, areas, faces, rays, .. } = sums;
        let row = |(id, (moments, &area))| row(id, moments, area, sums.room(), frame);
        let mut rows: Vec<CellRow> = moments.iter().zip(areas).enumerate().map(row).collect();
        for (face, cell) in faces.iter().flat_map(|face| face.cells.map(|cell| (face, cell))) {
            let row = &mut rows[cell.index()];
            (row.neighbours, row.area, row.closed) =
                (row.neighbours + 1, row.area + face.open_area, row.closed && !face.is_open);
        }
        for row in rows.iter_mut().filter(|row| row.area > 0.0) {
            row.sphericity = PI * row.diameter * row.diameter / row.area;
        }
        let contacts = faces.iter().map(|face| contact(face, walls::thickness(rays, face)));
        Self {
            figures: statistics::figures(&rows, sums, frame),
            rows,
            contacts: contacts.collect(),
        }
    }
}

impl CellFigures {
    /// What may surprise in the result.
    pub(crate) fn note(&self) -> Option<&'static str> {
        match (self.count, self.whole) {
            (0, _) => Some("there is no pore, so there are no cells"),
            (1, 0) => Some(
                "the pore space is one cell, which the border cuts, so there are no statistics of cells",
            ),
            (1, _) => Some("there is a single pore, so the statistics of cells are its own"),
            (_, 0) => Some(
                "the border cuts every cell, so there are no statistics of cells; scan a larger volume",
            ),
            _ => None,
        }
    }
}

/// Before its faces are counted. `room` is the size of the measured box in voxels.
fn row(id: usize, moments: &CellMoments, area: f64, room: [usize; 3], frame: &Frame) -> CellRow {
    let volume = moments.voxels as f64 * frame.voxel_volume();
    let (variances, ways) = eigen(moments.covariance(frame));
    // The share of all places at which a cell this long is whole.
    let whole_share =
        |k: usize| (room[k].saturating_sub(moments.extent(k) + 1).max(1)) as f64 / room[k] as f64;
    CellRow {
        id: id as u32,
        volume,
        diameter: cube_root(6.0 * volume / PI),
        centre: frame.point(moments.centre()),
        area,
        sphericity: 0.0,
        axes: variances.map(|variance| 2.0 * (5.0 * variance).sqrt()),
        direction: upright(ways[0]),
        neighbours: 0,
        closed: !moments.is_cut,
        touches_border: moments.is_cut,
        weight: if moments.is_cut { 0.0 } else { (0..3).map(whole_share).product::<f64>().recip() },
    }
}

fn contact(face: &SharedFace, thickness: Option<f64>) -> CellContact {
    CellContact {
        cells: face.cells.map(|cell| cell.0),
        area: face.area,
        open_area: face.open_area,
        window_diameter: (4.0 * face.open_area / PI).sqrt(),
        thickness,
        normal: unit(face.vector).unwrap_or_default(),
    }
}

/// Of an axis's two ways, that whose largest component is positive.
fn upright(axis: [f64; 3]) -> [f64; 3] {
    let largest = axis
        .into_iter()
        .fold(0.0, |largest: f64, c| if c.abs() > largest.abs() { c } else { largest });
    axis.map(|c| c * largest.signum() + 0.0)
}

/// By Newton's method, since the system's `cbrt` may round differently on another machine.
fn cube_root(value: f64) -> f64 {
    const THIRD_OF_BIAS: u64 = 682 << 52;
    let guess = f64::from_bits(value.to_bits() / 3 + THIRD_OF_BIAS);
    (0..6).fold(guess, |root, _| (2.0 * root + value / (root * root)) / 3.0)
}

#[cfg(test)]
mod tests;
