//! Carries a region's proof over a change of its surfels.
//!
//! No slab gains from a voxel that leaves, or more than one from a voxel that comes. So if only
//! outliers left and only inliers came, the old slab is as near the best as it was, with no search.

use crate::fit::RegionPlane;
use crate::surface::Surfel;

/// The proof for `surfels`, each with whether the region had it when `old` was proved, if the change
/// was of that kind. The surfels of one voxel come together.
pub(super) fn carried_over(
    old: &RegionPlane,
    surfels: impl Iterator<Item = (Surfel, bool)>,
) -> Option<RegionPlane> {
    let (mut points, mut kept_inliers, mut gained) = (0, 0, 0);
    let mut surfels = surfels.peekable();
    while let Some((surfel, mut is_kept)) = surfels.next() {
        while let Some((_, was_member)) =
            surfels.next_if(|(next, _)| next.voxel() == surfel.voxel())
        {
            is_kept |= was_member;
        }
        points += 1;
        match (is_kept, old.slab().contains(surfel.voxel())) {
            (true, is_inlier) => kept_inliers += usize::from(is_inlier),
            (false, true) => gained += 1,
            (false, false) => return None,
        }
    }
    let (inliers, upper_bound) = (old.inliers + gained, points.min(old.upper_bound + gained));
    (kept_inliers == old.inliers).then_some(RegionPlane { points, inliers, upper_bound, ..*old })
}
