//! The figures of cells as users get them. Lengths, areas and volumes are physical.

/// One cell: a row of `cells.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellRow {
    /// Cells are numbered from 0, the largest first.
    pub id: u32,
    /// The volume of its pore space.
    pub volume: f64,
    /// That of a ball as large.
    pub diameter: f64,
    /// Its centre of volume.
    pub centre: [f64; 3],
    /// The area of its walls and windows. Where the border cuts it, it has none.
    pub area: f64,
    /// The area of that ball over its own. A cell that the border cuts may exceed 1.
    pub sphericity: f64,
    /// The full lengths of the ellipsoid with its second moments, the longest first.
    pub axes: [f64; 3],
    /// The unit vector along the longest.
    pub direction: [f64; 3],
    /// How many cells it shares a face with.
    pub neighbours: u32,
    /// Whether material encloses it: it has no window, and the border does not cut it.
    pub closed: bool,
    /// Whether the border, the mask or the sample's skin cuts it.
    pub touches_border: bool,
    /// How many whole cells it stands for, at least 1, since large cells are cut more often
    /// (Miles and Lantuéjoul). It is 0 for a cell that is cut.
    pub weight: f64,
}

/// Two cells that share a face, be it a wall, a window or both: a row of `cell_contacts.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellContact {
    /// Their ids, the lower first.
    pub cells: [u32; 2],
    /// The area of the face, which runs through the middle of the wall and into its struts.
    pub area: f64,
    /// The part of it that is a window.
    pub open_area: f64,
    /// The diameter of a disc with that area.
    pub window_diameter: f64,
    /// The median thickness of its wall, if it has one.
    pub thickness: Option<f64>,
    /// Its mean unit normal, from the first cell to the second.
    pub normal: [f64; 3],
}

/// All cells together. Means and quantiles are of the whole cells, by their weights, and `None`
/// without any.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct CellFigures {
    /// How many cells there are.
    pub count: u64,
    /// How many of them the border does not cut.
    pub whole: u64,
    /// Their mean diameter.
    pub mean: Option<f64>,
    /// The diameter that a tenth of them stay below.
    pub d10: Option<f64>,
    /// The median diameter.
    pub d50: Option<f64>,
    /// The diameter that nine tenths of them stay below.
    pub d90: Option<f64>,
    /// Their mean number of neighbours.
    pub neighbours: Option<f64>,
    /// The longest axis of their mean shape over the shortest: 1 if they are stretched no one way.
    pub elongation: Option<f64>,
    /// The unit vector along that longest axis.
    pub direction: Option<[f64; 3]>,
    /// The share of the volume in pores that the border cuts, or that have windows leading there.
    pub open_porosity: f64,
    /// The share in all other pores.
    pub closed_porosity: f64,
}
