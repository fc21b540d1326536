//! Cells and local thickness. Each block widens its margin until that holds what reaches into it.

mod cell_join;
mod cells;
mod margin;
mod thickness;

pub(super) use cell_join::NumberedCells;
