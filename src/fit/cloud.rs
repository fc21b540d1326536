//! Points as the algorithms see them, and shapes taken from them in turn.

use crate::error::{Error, Result};
use crate::lattice::slab::GridPoint;

/// Points with coordinates in `0..=MAX_EXTENT`, one after another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cloud {
    pub dimension: usize,
    pub coordinates: Vec<i32>,
}

impl Cloud {
    pub(super) fn len(&self) -> usize {
        self.coordinates.len() / self.dimension
    }

    #[inline]
    pub(super) fn point(&self, index: usize) -> &[i32] {
        &self.coordinates[index * self.dimension..][..self.dimension]
    }

    pub(super) fn points(&self) -> std::slice::ChunksExact<'_, i32> {
        self.coordinates.chunks_exact(self.dimension)
    }

    /// The points of a cloud in three dimensions.
    pub(super) fn triples(&self) -> &[GridPoint] {
        self.coordinates.as_chunks().0
    }

    /// The largest coordinate along `axis`.
    pub(super) fn side(&self, axis: usize) -> i64 {
        self.points().map(|point| point[axis]).max().unwrap_or(0).into()
    }

    /// The largest coordinate, and at least 1.
    pub(super) fn extent(&self) -> i64 {
        self.coordinates.iter().copied().fold(1, i32::max).into()
    }

    pub(super) fn select(&self, indices: &[u32]) -> Self {
        let coordinates = indices.iter().flat_map(|&index| self.point(index as usize));
        Self { dimension: self.dimension, coordinates: coordinates.copied().collect() }
    }

    /// The indices of the points that pass `test`.
    pub(super) fn find(&self, test: impl Fn(&[i32]) -> bool) -> Vec<u32> {
        (0..).zip(self.points()).filter(|(_, point)| test(point)).map(|(index, _)| index).collect()
    }

    /// Calls `fit` up to `count` times, each time without the inliers that it has returned so far,
    /// which must be sorted and not empty. Returns its shapes with their inliers in this cloud.
    pub(super) fn extract<Shape>(
        &self,
        count: usize,
        mut fit: impl FnMut(&Self) -> Result<(Shape, Vec<u32>)>,
    ) -> Result<Vec<(Shape, Vec<usize>)>> {
        if count == 0 {
            return Err(Error::Invalid("--count must be at least 1".into()));
        }
        let mut left: Vec<u32> = (0..self.len() as u32).collect();
        let mut shapes = Vec::new();
        while shapes.len() < count && !left.is_empty() {
            let (shape, inliers) =
                if shapes.is_empty() { fit(self)? } else { fit(&self.select(&left))? };
            let inliers: Vec<usize> = inliers.iter().map(|&k| left[k as usize] as usize).collect();
            let mut taken = inliers.iter().peekable();
            left.retain(|&index| taken.next_if_eq(&&(index as usize)).is_none());
            shapes.push((shape, inliers));
        }
        Ok(shapes)
    }
}
