//! The Euler number of the inside voxels, taken as closed cubes: so they are 26-connected, and the
//! pores 6-connected.
//!
//! It is vertices − edges + faces − cubes, and each window of 2 × 2 × 2 voxels owns one vertex, three
//! edges, three faces and one cube. Windows that lie wholly in the measured voxels give the number
//! for each unit of volume, free of what the border adds (Nagel, Ohser and Pischang, 2000).

use crate::parallel;
use crate::scan::VoxelBox;
use crate::volume::BitVolume;
use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Topology {
    /// With all beyond the measured voxels outside.
    pub euler: i64,
    /// The part of it in the whole windows, and how many those are.
    within: i64,
    windows: u64,
}

impl Topology {
    pub(crate) fn of(bits: &BitVolume, mask: Option<&BitVolume>) -> Self {
        Self::of_part(bits, mask, &VoxelBox::whole(bits.shape()))
    }

    /// The share of the windows whose last voxel is in `own`, or just past the volume's end beside it.
    /// Wherever the volume goes on beyond `own`, so does `bits`.
    pub(crate) fn of_part(bits: &BitVolume, mask: Option<&BitVolume>, own: &VoxelBox) -> Self {
        let shape @ [width, height, depth] = bits.shape();
        let [ys, zs] =
            [1, 2].map(|k| own.0[k].start..own.0[k].end + usize::from(own.0[k].end == shape[k]));
        let mut full = vec![0; bits.row_words()];
        crate::volume::flip_run(&mut full, 0..width);
        let layers = parallel::map(zs, |z| {
            let mut sums = Self::default();
            for y in ys.clone() {
                let places = [
                    (y, z),
                    (y.wrapping_sub(1), z),
                    (y, z.wrapping_sub(1)),
                    (y.wrapping_sub(1), z.wrapping_sub(1)),
                ];
                let places = places.map(|(y, z)| (y < height && z < depth).then_some((y, z)));
                let rows = places.map(|place| place.map_or(&[][..], |(y, z)| bits.row(y, z)));
                let known = places.map(|place| {
                    place.map_or(&[][..], |(y, z)| mask.map_or(&full[..], |mask| mask.row(y, z)))
                });
                sums.add_row(rows, known, own.columns());
            }
            sums
        });
        layers.iter().fold(Self::default(), Self::plus)
    }

    pub(crate) fn plus(self, other: &Self) -> Self {
        Self {
            euler: self.euler + other.euler,
            within: self.within + other.within,
            windows: self.windows + other.windows,
        }
    }

    /// Along x, vertices less edges are the starts of runs, so four unions of rows say it all.
    fn add_row(&mut self, rows: [&[u64]; 4], known: [&[u64]; 4], columns: Range<usize>) {
        let (mut carries, mut was_known) = ([0; 4], 0);
        let before = *self;
        // The word before the first only sets the carries.
        for column in columns.start.saturating_sub(1)..columns.end {
            if column == columns.start {
                *self = before;
            }
            let word = |row: &[u64]| row.get(column).copied().unwrap_or(0);
            let ([own, beside, under, across], is_known) =
                (rows.map(word), known.map(word).into_iter().fold(!0, |all, word| all & word));
            let whole = is_known & (is_known << 1 | was_known);
            (was_known, self.windows) =
                (is_known >> 63, self.windows + u64::from(whole.count_ones()));
            let unions = [
                (own | beside | under | across, 1),
                (own | beside, -1),
                (own | under, -1),
                (own, 1),
            ];
            for ((union, sign), carry) in unions.into_iter().zip(&mut carries) {
                let starts = union & !(union << 1 | std::mem::replace(carry, union >> 63));
                if starts != 0 {
                    self.euler += sign * i64::from(starts.count_ones());
                    self.within += sign * i64::from((starts & whole).count_ones());
                }
            }
        }
    }

    /// The connections in `measured` voxels, one less the Euler number without the border's share
    /// (Odgaard and Gundersen, 1993). A single slice has no window to tell by.
    pub(crate) fn connections(&self, measured: u64) -> Option<f64> {
        (self.windows > 0).then(|| 1.0 - self.within as f64 * measured as f64 / self.windows as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn it_is_the_alternating_count_of_the_cubes_cells() {
        let mut random = fastrand::Rng::with_seed(1);
        for shape in [[1, 1, 1], [64, 3, 2], [130, 4, 3], [5, 6, 7]].repeat(4) {
            let (share, mut cells) = (random.u8(..), BTreeSet::new());
            let inside = ndarray::Array3::from_shape_simple_fn(shape, || random.u8(..) <= share);
            for ((x, y, z), _) in inside.indexed_iter().filter(|(_, inside)| **inside) {
                cells.extend((0..27).map(|k| [2 * x + k % 3, 2 * y + k / 3 % 3, 2 * z + k / 9]));
            }
            let sign = |cell: &[usize; 3]| if cell.iter().sum::<usize>() % 2 == 0 { 1 } else { -1 };
            let bits = BitVolume::from_fn(shape, |at| inside[at]).unwrap();
            assert_eq!(Topology::of(&bits, None).euler, cells.iter().map(sign).sum::<i64>());
        }
    }

    #[test]
    fn a_gyroid_has_minus_four_in_each_period_whatever_cuts_it() {
        let angle = |index: usize| (index as f64 + 0.37) * std::f64::consts::TAU / 20.0;
        let gyroid = |at: [usize; 3]| {
            (0..3).map(|k| angle(at[k]).sin() * angle(at[(k + 1) % 3]).cos()).sum::<f64>() > 0.0
        };
        let whole = Topology::of(&BitVolume::from_fn([61, 41, 81], gyroid).unwrap(), None);
        assert_eq!((whole.within, whole.windows), (-4 * 3 * 2 * 4, 60 * 40 * 80));

        let is_known = |[x, y, _]: [usize; 3]| (x as f64 - 50.0).hypot(y as f64 - 50.0) < 47.0;
        let [bits, mask] =
            [&|at| is_known(at) && gyroid(at), &is_known as &(dyn Fn(_) -> _ + Sync)]
                .map(|holds| BitVolume::from_fn([100, 100, 61], holds).unwrap());
        let connections =
            Topology::of(&bits, Some(&mask)).connections(mask.count_inside()).unwrap();
        assert!(
            (connections / mask.count_inside() as f64 * 8000.0 - 4.0).abs() < 0.3,
            "{connections}"
        );
    }
}
