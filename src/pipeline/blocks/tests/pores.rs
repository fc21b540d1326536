use super::{Case, Comparison, FOAM, Mounting, scanned, solid};
use crate::error::Error;
use crate::scan::{ReadOptions, VoxelBox};
use std::collections::HashMap;

fn case(outputs: &str) -> Case {
    let mut case = Case::new(Some(outputs));
    (case.options.cells, case.options.thickness) = (true, true);
    case
}

impl Comparison {
    /// One of the blocks' volumes, through the reader of OME-Zarr.
    fn volume<T: bytemuck::Pod>(&self, name: &str) -> Vec<T> {
        let input =
            crate::read::open(&self.folder.path().join(name), &ReadOptions::default()).unwrap();
        assert_eq!(input.calibration.spacing, self.single.summary().spacing);
        let whole = VoxelBox::whole(self.single.summary().shape);
        let mut values = vec![T::zeroed(); whole.voxels()];
        input.source.read(&whole, bytemuck::cast_slice_mut(&mut values)).unwrap();
        values
    }

    /// The share of the voxels that are in the cell that has most of their cell in one process.
    fn share_in_same_cell(&self) -> f64 {
        let (found, mut counts) = (self.volume::<u32>("cells.zarr"), HashMap::<_, u32>::new());
        for pair in self.single.cell_labels().unwrap().into_iter().zip(&found) {
            *counts.entry(pair).or_default() += 1;
        }
        let mut most = HashMap::<u32, u32>::new();
        for ((wanted, _), count) in counts {
            most.entry(wanted).and_modify(|most| *most = count.max(*most)).or_insert(count);
        }
        f64::from(most.values().sum::<u32>()) / found.len() as f64
    }
}

#[test]
fn a_foam_has_the_cells_and_the_thickness_of_one_process() {
    let mut case = case("summary,thickness_maps");
    case.read.spacing = Some([0.5; 3]);
    let both = case.compare(&scanned(FOAM, [256, 70, 50], 0.05, Mounting::default()));
    both.assert_close("cells/count cells/whole", 0.0);
    both.assert_close("cells/mean cells/neighbours cells/elongation cells/open_porosity", 1e-3);
    both.assert_close("thickness/mean thickness/max separation/mean separation/deviation", 1e-3);
    assert!(both.share_in_same_cell() > 0.999);
    for (found, wanted) in both.table("cells.csv").iter().zip(both.single.cells()) {
        assert!(
            (found[1] / wanted.volume - 1.0).abs() < 0.01
                && (found[6] / wanted.area - 1.0).abs() < 0.01,
            "{found:?} {wanted:?}"
        );
    }
    assert_eq!(both.table("cell_contacts.csv").len(), both.single.cell_contacts().len());
    let maps = [
        ("thickness.zarr", both.single.thickness_map()),
        ("separation.zarr", both.single.separation_map()),
    ];
    for (name, wanted) in maps {
        let found = both.volume::<f32>(name);
        let differing =
            found.iter().zip(wanted.unwrap()).filter(|(a, b)| (*a - b).abs() > 0.01 * b).count();
        assert!(differing < found.len() / 100, "{differing} voxels of {name}");
    }
}

#[test]
fn the_margin_follows_a_long_cell_until_a_worker_cannot_hold_it() {
    let is_pore = |[x, y, z]: [f64; 3]| ((x - 160.0) / 12.0).hypot(y - 15.3).hypot(z - 15.6) < 12.0;
    let (array, mut case) = (solid([320, 32, 32], |at| !is_pore(at)), case("summary"));
    let both = case.compare(&array);
    both.assert_close("cells/count cells/mean", 0.0);
    both.assert_close("separation/max thickness/max", 1e-3);

    case.request.memory = 2 << 20;
    let error = case.run(&array, tempfile::tempdir().unwrap().path()).unwrap_err();
    assert!(
        matches!(&error, Error::TooLarge(text) if text.contains("a cell in the block at")),
        "{error}"
    );
}
