//! One figure for the thickness of all walls.

use super::RegionRow;

/// The median thickness over the area of the regions that have one, which a plate's rim has not.
pub(crate) fn wall_thickness(rows: &[RegionRow]) -> Option<f64> {
    let mut walls: Vec<_> =
        rows.iter().filter_map(|row| Some((row.thickness?, row.area))).collect();
    walls.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = walls.iter().map(|(_, area)| area).sum::<f64>() / 2.0;
    let is_median = |(_, area): &(f64, f64)| {
        left -= area;
        left <= 0.0
    };
    walls.into_iter().find(is_median).map(|(thickness, _)| thickness)
}
