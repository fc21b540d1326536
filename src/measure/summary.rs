//! The figures of a whole volume: the content of `summary.json`.

use super::census::{Census, SliceCensus};
use super::thickness::wall_thickness;
use super::{AreaTally, Fabric, RegionRow};
use super::{CellFigures, ThicknessFigures};
use crate::geometry::Scene;
use crate::probe::Status;
use crate::scan::{Choice, Number, Scan};
use crate::volume::Frame;
use serde_json::{Value, json};

/// The version of the files that `analyze` writes.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// The figures of a whole volume, in physical units. Triples are (x, y, z).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The size in voxels.
    pub shape: [usize; 3],
    /// The size of a voxel.
    pub spacing: [f64; 3],
    /// The centre of the first voxel.
    pub origin: [f64; 3],
    /// The unit vector in space along each of the volume's axes.
    pub directions: [[f64; 3]; 3],
    /// The unit of length, if the volume is calibrated.
    pub unit: Option<String>,
    /// The threshold or label that was applied.
    pub threshold: Number,
    /// How many voxels are measured: all but those beyond the mask.
    pub measured: u64,
    /// How many of them are inside.
    pub inside: u64,
    /// The share of them that are outside.
    pub porosity: f64,
    /// How many faces lie between an inside and an outside voxel.
    pub surfels: u64,
    /// The area of the surface, estimated from the best normals.
    pub area: f64,
    /// The area in a unit of the measured volume.
    pub specific_surface: f64,
    /// How that area is spread over directions.
    pub fabric: Fabric,
    /// How many regions there are.
    pub regions: u64,
    /// How many of them have a plane that is proved optimal.
    pub regions_optimal: u64,
    /// How many of them are flat faces.
    pub regions_flat: u64,
    /// The area of those.
    pub flat_area: f64,
    /// How many surfels are in no region: specks, and roughness past the tolerance.
    pub surfels_without_region: u64,
    /// How many probes ended in each way.
    pub probes: Vec<(Status, u64)>,
    /// Warnings, and the reason for a result that may surprise.
    pub notes: Vec<String>,
    /// Those of the notes that are reasons to doubt the figures. A sound scan has none.
    pub warnings: Vec<String>,
    /// The figures of the sample alone, if air surrounds it.
    pub sample: Option<SampleFigures>,
    /// The median thickness of the walls, weighted by area, if there are any.
    pub wall_thickness: Option<f64>,
    /// The mean of `(k₁ + k₂) / 2`, weighted by area.
    pub mean_curvature: Option<f64>,
    /// The Euler number of the inside voxels, 26-connected.
    pub euler: Option<i64>,
    /// Connections in a unit of volume, corrected for the border.
    pub connectivity_density: Option<f64>,
    /// The statistics of the cells, if they were asked for.
    pub cells: Option<CellFigures>,
    /// The local thickness of the solid, if that was asked for and there is a surface.
    pub thickness: Option<ThicknessFigures>,
    /// That of the pores.
    pub separation: Option<ThicknessFigures>,
    /// The grey levels of the darker phase and the brighter one, if they were found.
    pub levels: Option<[f64; 2]>,
    /// The flags that give the same voxels, with all that was automatic filled in.
    pub repeat: String,
    pub(crate) choice: Choice,
    nan: u64,
}

/// The figures within the envelope of a sample that air surrounds.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct SampleFigures {
    /// The volume of the envelope: material and pores.
    pub volume: f64,
    /// The share of pores under its outer skin.
    pub porosity: f64,
    /// The area of those pores in a unit of that volume.
    pub specific_surface: f64,
}

impl SampleFigures {
    /// Of an envelope of so many `voxels`, with the `census` of its core.
    pub(crate) fn new(voxels: u64, census: &Census, frame: &Frame) -> Self {
        Self {
            volume: voxels as f64 * frame.voxel_volume(),
            porosity: census.porosity(),
            specific_surface: census.specific_surface(frame),
        }
    }
}

/// What is known of the voxels.
pub(crate) struct VolumeFacts<'a> {
    pub shape: [usize; 3],
    pub frame: &'a Frame,
    pub choice: Choice,
    pub census: Census,
    pub sample: Option<SampleFigures>,
    pub levels: Option<[f64; 2]>,
    pub nan: u64,
    pub repeat: String,
    pub warnings: &'a [String],
    pub notes: &'a [String],
}

impl<'a> VolumeFacts<'a> {
    /// `slices` is the census of the scan's measured voxels.
    pub(crate) fn of(scan: &'a Scan, scene: &Scene, slices: &SliceCensus) -> Self {
        let Scan { frame, warnings, notes, .. } = scan;
        let sample = scan.envelope.as_ref().map(|envelope| {
            let census = SliceCensus::take(scene, Some(&envelope.core)).whole();
            SampleFigures::new(envelope.voxels, &census, frame)
        });
        Self {
            shape: scan.bits.shape(),
            frame,
            choice: scan.choice,
            census: slices.whole(),
            sample,
            levels: scan.grey.as_ref().and_then(|grey| grey.levels),
            nan: scan.nan,
            repeat: scan.applied.deciding_flags(),
            warnings,
            notes,
        }
    }
}

impl Summary {
    /// `probes` counts the surfels by the number of their status.
    pub(crate) fn new(
        facts: &VolumeFacts,
        probes: &[u64],
        tally: &AreaTally,
        rows: &[RegionRow],
    ) -> Self {
        let surfels = probes.iter().sum::<u64>();
        let flat = rows.iter().filter(|row| row.flat);
        let mut notes = [facts.warnings, facts.notes].concat();
        notes.extend(explain(facts, surfels, rows.len()).map(str::to_owned));
        Self {
            shape: facts.shape,
            spacing: facts.frame.spacing,
            origin: facts.frame.origin,
            directions: facts.frame.axes,
            unit: facts.frame.unit.clone(),
            threshold: facts.choice.value,
            measured: facts.census.measured,
            inside: facts.census.inside,
            porosity: facts.census.porosity(),
            surfels,
            area: tally.area,
            specific_surface: facts.census.specific_surface(facts.frame),
            fabric: tally.fabric(),
            regions: rows.len() as u64,
            regions_optimal: rows.iter().filter(|row| row.inliers == row.upper_bound).count()
                as u64,
            regions_flat: flat.clone().count() as u64,
            flat_area: flat.fold(0.0, |area, row| area + row.area),
            surfels_without_region: surfels - rows.iter().map(|row| row.surfels).sum::<u64>(),
            probes: Status::ALL.iter().copied().zip(probes.iter().copied()).collect(),
            notes,
            warnings: facts.warnings.to_vec(),
            sample: facts.sample,
            wall_thickness: wall_thickness(rows),
            mean_curvature: Some(tally.mean_curvature()),
            euler: None,
            connectivity_density: None,
            cells: None,
            thickness: None,
            separation: None,
            levels: facts.levels,
            repeat: facts.repeat.clone(),
            choice: facts.choice,
            nan: facts.nan,
        }
    }

    /// The text of `summary.json`.
    pub fn to_json(&self) -> String {
        let probes =
            self.probes.iter().map(|&(status, count)| (status.name().to_owned(), count.into()));
        let summary = json!({
            "format_version": FORMAT_VERSION,
            "shape": self.shape,
            "spacing": self.spacing,
            "origin": self.origin,
            "directions": self.directions,
            "unit": self.unit,
            "threshold": self.threshold.to_json(),
            "threshold_method": self.choice.method_name(),
            "inverted": self.choice.inverted,
            "levels": self.levels,
            "repeat": self.repeat,
            "measured": self.measured,
            "inside": self.inside,
            "nan": self.nan,
            "porosity": self.porosity,
            "surfels": self.surfels,
            "area": self.area,
            "specific_surface": self.specific_surface,
            "sample": self.sample,
            "wall_thickness": self.wall_thickness,
            "mean_curvature": self.mean_curvature,
            "fabric_tensor": self.fabric.tensor,
            "fabric_values": self.fabric.values,
            "fabric_axes": self.fabric.axes,
            "anisotropy": self.fabric.anisotropy,
            "regions": self.regions,
            "regions_optimal": self.regions_optimal,
            "regions_flat": self.regions_flat,
            "flat_area": self.flat_area,
            "surfels_without_region": self.surfels_without_region,
            "probes": Value::Object(probes.collect()),
            "euler": self.euler,
            "connectivity_density": self.connectivity_density,
            "cells": self.cells,
            "thickness": self.thickness.as_ref().map(ThicknessFigures::to_json),
            "separation": self.separation.as_ref().map(ThicknessFigures::to_json),
            "warnings": self.warnings,
            "notes": self.notes,
        });
        format!("{summary:#}\n")
    }
}

/// Why a volume has no surface.
pub(crate) fn explain_empty(inside: u64) -> &'static str {
    if inside == 0 {
        "the volume is empty: no voxel is inside, so there is no surface; check --threshold"
    } else {
        "the volume is full: every voxel is inside, so there is no surface; \
         check --threshold, or count the volume's faces with --border closed"
    }
}

fn explain(facts: &VolumeFacts, surfels: u64, regions: usize) -> Option<&'static str> {
    if surfels == 0 {
        Some(explain_empty(facts.census.inside))
    } else if facts.census.inside == facts.census.measured {
        Some("the volume is full: every voxel is inside, so the surface is the volume's own faces")
    } else if facts.shape.contains(&1) {
        Some("the volume is a single slice, so its surface is that of a plate one voxel thick")
    } else if regions == 0 {
        Some(
            "the surface is too small or too rough for any region; normals and area are local estimates",
        )
    } else {
        None
    }
}
