//! Integer vectors, exact predicates and the convex hull.

pub(crate) mod delaunay;
mod direction;
pub(crate) mod hull;
pub(crate) mod linear;
pub(crate) mod parabolas;
mod scatter;
pub(crate) mod slab;
pub(crate) mod vector;

pub(crate) use direction::Direction;
pub(crate) use scatter::scatter;
