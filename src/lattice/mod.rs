//! Integer vectors, exact predicates and the convex hull.

pub(crate) mod vector;
