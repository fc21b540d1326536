//! The figures of a whole volume: the content of `summary.json`.

use super::{AreaTally, Fabric, RegionRow};
use crate::probe::Status;
use crate::scan::{Choice, Number};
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
    /// The unit of length, if the volume is calibrated.
    pub unit: Option<String>,
    /// The threshold or label that was applied.
    pub threshold: Number,
    /// How many voxels are inside.
    pub inside: u64,
    /// The share of voxels that are outside.
    pub porosity: f64,
    /// How many faces lie between an inside and an outside voxel.
    pub surfels: u64,
    /// The true area of the surface.
    pub area: f64,
    /// The area over the whole volume.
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
    pub(crate) choice: Choice,
    nan: u64,
}

/// What is known of the voxels.
pub(crate) struct VolumeFacts<'a> {
    pub shape: [usize; 3],
    pub frame: &'a Frame,
    pub choice: Choice,
    pub inside: u64,
    pub nan: u64,
    pub notes: &'a [String],
}

impl Summary {
    /// `probes` counts the surfels by the number of their status.
    pub(crate) fn new(
        facts: &VolumeFacts,
        probes: &[u64],
        tally: &AreaTally,
        rows: &[RegionRow],
    ) -> Self {
        let voxels: u64 = facts.shape.iter().map(|&side| side as u64).product();
        let surfels = probes.iter().sum::<u64>();
        let flat = rows.iter().filter(|row| row.flat);
        let mut notes = facts.notes.to_vec();
        notes.extend(explain(facts, voxels, surfels, rows.len()).map(str::to_owned));
        Self {
            shape: facts.shape,
            spacing: facts.frame.spacing,
            origin: facts.frame.origin,
            unit: facts.frame.unit.clone(),
            threshold: facts.choice.value,
            inside: facts.inside,
            porosity: (voxels - facts.inside) as f64 / voxels as f64,
            surfels,
            area: tally.area,
            specific_surface: tally.area / (voxels as f64 * facts.frame.voxel_volume()),
            fabric: tally.fabric(),
            regions: rows.len() as u64,
            regions_optimal: rows.iter().filter(|row| row.inliers == row.upper_bound).count()
                as u64,
            regions_flat: flat.clone().count() as u64,
            flat_area: flat.fold(0.0, |area, row| area + row.area),
            surfels_without_region: surfels - rows.iter().map(|row| row.surfels).sum::<u64>(),
            probes: Status::ALL.iter().copied().zip(probes.iter().copied()).collect(),
            notes,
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
            "unit": self.unit,
            "threshold": self.threshold.to_json(),
            "threshold_method": self.choice.method_name(),
            "inverted": self.choice.inverted,
            "inside": self.inside,
            "nan": self.nan,
            "porosity": self.porosity,
            "surfels": self.surfels,
            "area": self.area,
            "specific_surface": self.specific_surface,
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

fn explain(facts: &VolumeFacts, voxels: u64, surfels: u64, regions: usize) -> Option<&'static str> {
    if surfels == 0 {
        Some(explain_empty(facts.inside))
    } else if facts.inside == voxels {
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
