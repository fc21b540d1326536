//! Padding: what a reconstruction or a registration puts where it has no data.
//!
//! A candidate is NaN, or a value that fills a whole edge of the box. It is padding if the other
//! voxels have two phases, and the phase on its side is more than a rim along it, which is asked less
//! strictly of a value far from both levels. So the zeros round a part are its background.

use super::brick::Bricks;
use super::phases::Phases;
use super::rare::{Sought, find_phases};
use super::sampler::GreySample;
use crate::error::Result;
use crate::parallel::lock;
use crate::progress::Stage;
use crate::scan::binarise::PassPlan;
use crate::scan::filter::specks::drop_loose_pieces;
use crate::scan::rows::to_floats;
use crate::scan::{GreyRows, GreyTally, Threshold};
use crate::volume::BitVolume;
use std::sync::Mutex;

/// A fill this share of the contrast from both levels is no phase. Lower, the blurred rim of a part
/// on zeros passes for a phase; higher, padding beside a narrow ring of air is missed.
const FOREIGN: f32 = 0.25;

/// At most this share of the nearer phase may lie within two voxels of the fill. Lower,
/// small padded scans are missed; higher, a part with a wide blur loses its background.
const MOST_RIM: f32 = 0.25;

/// The same for a fill that is no phase. Higher, the blurred rim of a thin part passes for its pores.
const MOST_FOREIGN_RIM: f32 = 0.85;

/// A brighter phase below this share of the voxels is an inclusion in one material, and no second phase.
const LEAST_MATERIAL: f32 = 0.01;

/// Fewer voxels of one value along the edges may be so by chance.
const FEWEST_ON_EDGES: usize = 16;

/// Where clipped pores share the fill's value, pieces of it below this share of the volume are pores.
const LEAST_PIECE: f64 = 1e-3;

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Padding {
    fills: Vec<f32>,
    has_nan: bool,
    /// Whether no phase has the fills' values, so that each voxel tells by itself.
    pub is_foreign: bool,
}

impl Padding {
    pub(crate) fn find(
        rows: &GreyRows,
        sample: &GreySample,
        tally: &GreyTally,
        threshold: Threshold,
    ) -> Result<Option<Self>> {
        let mut fills = edge_fills(&sample.edges);
        let is_segmented = |tally: &GreyTally| {
            tally.few().is_some() || tally.labels().is_some_and(|count| count > 3)
        };
        let may_be_padded = !fills.is_empty()
            && !matches!(threshold, Threshold::Label(_))
            && has_three_values(&sample.bricks);
        let judged = if may_be_padded {
            judge_fills(rows, &sample.bricks, &fills, threshold)?
        } else {
            None
        };
        if judged.is_none() && tally.nan == 0 {
            return Ok(None);
        }
        let recounted;
        let tally = if tally.few().is_some_and(<[_]>::is_empty) {
            recounted = PassPlan { counts_values: true, ..PassPlan::default() }.run(
                rows,
                Stage::Survey,
                None,
            )?;
            &recounted
        } else {
            tally
        };
        let judged = judged.filter(|_| !is_segmented(tally));
        let has_two_phases = || {
            tally.few().map_or_else(|| Phases::find(&sample.bricks).is_some(), |few| few.len() == 2)
        };
        if judged.is_none() {
            fills.clear();
            if tally.nan == 0 || !has_two_phases() {
                return Ok(None);
            }
        }

        Ok(Some(Self { fills, has_nan: tally.nan > 0, is_foreign: judged.unwrap_or(true) }))
    }

    /// All other voxels, and how many are padding. Unless it is foreign, `rows` are the whole volume.
    pub(crate) fn mask(&self, rows: &GreyRows) -> Result<(BitVolume, u64)> {
        let Self { fills, has_nan, is_foreign } = self;
        let mut mask =
            voxels_where(rows, |value| fills.contains(&value) || *is_foreign && value.is_nan())?;
        if !is_foreign {
            let least = (LEAST_PIECE * mask.voxel_count() as f64) as u64;
            drop_loose_pieces(&mut mask, least.max(2), rows.progress)?;
        }
        let padded = mask.count_inside();
        mask.complement();
        if !is_foreign && *has_nan {
            mask.intersect(&voxels_where(rows, |value| !value.is_nan())?);
        }
        Ok((mask, padded))
    }

    /// Says that so many of all `voxels` are `padded`.
    pub(crate) fn note(&self, padded: u64, voxels: u64) -> String {
        let share = 100.0 * padded as f64 / voxels as f64;
        let values =
            self.fills.iter().map(f32::to_string).chain(self.has_nan.then(|| "NaN".into()));
        format!(
            "{share:.1}% of the voxels are padding ({}), and are not measured; --mask none measures them",
            values.collect::<Vec<_>>().join(" and ")
        )
    }
}

fn has_three_values(bricks: &Bricks) -> bool {
    let mut values =
        bricks.all.iter().flat_map(|brick| &brick.values).filter(|value| !value.is_nan());
    let first = values.next();
    let second = values.find(|&value| Some(value) != first);
    values.any(|value| Some(value) != first && Some(value) != second)
}

/// The values that fill whole edges. Blank end slices may cut the edges of another fill short.
fn edge_fills(edges: &[Vec<f32>]) -> Vec<f32> {
    let mut fills: Vec<f32> = Vec::new();
    for _ in 0..2 {
        let only_value = |edge: &Vec<f32>| {
            let mut rest = edge.iter().filter(|value| !value.is_nan() && !fills.contains(value));
            let first = *rest.next()?;
            rest.try_fold(1, |count, &value| (value == first).then_some(count + 1))
                .map(|count| (first, count))
        };
        let whole: Vec<_> = edges.iter().filter_map(only_value).collect();
        for &(value, _) in &whole {
            let alike = || whole.iter().filter(|edge| edge.0 == value).map(|edge| edge.1);
            if (alike().sum::<usize>() >= FEWEST_ON_EDGES || alike().count() >= 4)
                && !fills.contains(&value)
            {
                fills.push(value);
            }
        }
    }
    fills
}

/// `None` unless the fills are padding; then whether no phase has their values.
fn judge_fills(
    rows: &GreyRows,
    bricks: &Bricks,
    fills: &[f32],
    threshold: Threshold,
) -> Result<Option<bool>> {
    let mut rest = bricks.clone();
    // Only solid blocks of a fill are hidden, since clipped pores may have specks of its value.
    rest.update(|brick| {
        let is_data: Vec<f32> =
            brick.values.iter().map(|value| f32::from(!fills.contains(value))).collect();
        let eroded: Vec<f32> =
            brick.blurred(&is_data, 0.5).iter().map(|&near| f32::from(near == 0.0)).collect();
        let opened = brick.blurred(&eroded, 0.5);
        brick
            .values
            .iter_mut()
            .zip(opened)
            .filter(|(_, near)| *near > 0.0)
            .for_each(|(value, _)| *value = f32::NAN);
    });
    let hide = |run: &mut [f32], _: [usize; 3]| {
        run.iter_mut().filter(|value| fills.contains(value)).for_each(|value| *value = f32::NAN);
    };
    let Some(phases) = find_phases(&mut rest, rows, Sought::Darker, &hide)? else {
        return Ok(None);
    };
    let ([dark, bright], voxels) = (phases.levels, phases.voxels());
    let parts_them = match threshold {
        Threshold::Above(value) => (dark..bright).contains(&(value.to_f64() as f32)),
        _ => true,
    };
    if !parts_them || (voxels[1] as f32) < LEAST_MATERIAL * (voxels[0] + voxels[1]) as f32 {
        return Ok(None);
    }
    let is_foreign = |fill: &f32| {
        phases.levels.iter().all(|level| (fill - level).abs() > FOREIGN * phases.contrast())
    };
    let is_more_than_a_rim = |fill: &f32| {
        let most = if is_foreign(fill) { MOST_FOREIGN_RIM } else { MOST_RIM };
        let is_alike = |value: f32| {
            !value.is_nan() && (value > phases.threshold()) == (*fill > phases.threshold())
        };
        let counts = rest.map(|brick| {
            let alike = brick
                .values
                .iter()
                .zip(brick.blurred(&brick.values, 1.0))
                .filter(|(value, _)| is_alike(**value));
            alike
                .fold([0.0; 2], |[all, rim], (_, near)| [all + 1.0, rim + f32::from(near.is_nan())])
        });
        let [all, rim] = [0, 1].map(|k| counts.iter().map(|count| count[k]).sum::<f32>());
        rim <= most * all
    };
    let are_padding = fills.iter().all(is_more_than_a_rim);
    // Specks of the value that were not hidden are clipped data.
    let is_unique = || {
        rest.some_values().iter().filter(|value| fills.contains(value)).count() * 1000
            < rest.some_values().len()
    };
    Ok(are_padding.then(|| fills.iter().all(is_foreign) && is_unique()))
}

fn voxels_where(rows: &GreyRows, holds: impl Fn(f32) -> bool + Sync) -> Result<BitVolume> {
    let mut bits = BitVolume::new(rows.shape())?;
    let ([width, height, _], row_words) = (rows.shape(), bits.row_words());
    let slices: Vec<_> = bits.words_mut().chunks_mut(row_words * height).map(Mutex::new).collect();
    rows.visit(Stage::Survey, &|[y, z], bytes| {
        let word = |run: &[f32]| {
            run.iter().rev().fold(0, |word, &value| word << 1 | u64::from(holds(value)))
        };
        let values = to_floats(bytes, rows.dtype());
        let words: Vec<u64> =
            values.chunks(width).flat_map(|row| row.chunks(64).map(word)).collect();
        lock(&slices[z])[y * row_words..][..words.len()].copy_from_slice(&words);
    })?;
    Ok(bits)
}
