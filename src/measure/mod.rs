//! Figures in physical units, from the regions and the best normals.

mod figures;

pub use figures::{Contact, Fabric, Orientations, RegionRow};

/// Everything measured on one surface.
#[derive(Clone, Debug)]
pub(crate) struct Measures {
    pub area: f64,
    pub fabric: Fabric,
    pub orientations: Orientations,
    pub regions: Vec<RegionRow>,
    pub contacts: Vec<Contact>,
}
