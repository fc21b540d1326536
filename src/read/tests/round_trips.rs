use super::{Case, SHAPE, dicom, hdf5, pictures, samples, scanco, scanners, values_in, vtk};
use crate::read;
use crate::scan::{Threshold, VoxelBox};

/// The valid files of some related parsers.
pub(super) type CaseFamily = (&'static str, fn() -> Vec<Case>);

pub(super) const FAMILIES: [CaseFamily; 14] = [
    ("dgtal", samples::dgtal),
    ("numpy_and_raw", samples::numpy_and_raw),
    ("nrrd", samples::nrrd),
    ("metaimage_and_amira", samples::metaimage_and_amira),
    ("nifti_and_mrc", samples::nifti_and_mrc),
    ("tiff_codecs", pictures::tiff_codecs),
    ("tiff_stacks", pictures::tiff_stacks),
    ("folders", pictures::folders),
    ("zarr", samples::zarr),
    ("dicom", dicom::samples),
    ("hdf5", hdf5::samples),
    ("scanco", scanco::samples),
    ("scanners", scanners::samples),
    ("vtk", vtk::samples),
];

pub(super) fn all_cases() -> impl Iterator<Item = Case> {
    FAMILIES.iter().flat_map(|family| family.1())
}

#[test]
fn every_format_gives_the_same_values_in_every_box() {
    let boxes = [
        [0..7, 0..5, 2..3],
        [3..6, 1..5, 1..3],
        [6..7, 4..5, 0..1],
        [0..7, 1..3, 0..3],
        [1..5, 0..5, 0..2],
    ];
    for case in all_cases() {
        case.check();
        let folder = case.write();
        let input = case.open(folder.path()).unwrap();
        for ranges in &boxes {
            let within = |at: &usize| {
                (0..3).all(|axis| ranges[axis].contains(&[at % 7, at / 7 % 5, at / 35][axis]))
            };
            let expected = Vec::from_iter((0..105).filter(within).map(|at| case.expected[at]));
            assert_eq!(
                values_in(&input, &VoxelBox(ranges.clone())).unwrap(),
                expected,
                "{}",
                case.path
            );
        }
    }
}

#[test]
fn every_format_loads_to_the_same_bits() {
    for case in all_cases() {
        let folder = case.write();
        let scan = read::load(
            &folder.path().join(&case.path),
            &case.options,
            crate::scan::Detail::Full,
            &(),
            |_, _| Ok(()),
        )
        .unwrap()
        .0;
        let Threshold::Above(level) = scan.choice.fixed() else { panic!("not a threshold") };
        let inside = |[x, y, z]: [usize; 3]| case.expected[x + 7 * y + 35 * z] > level.to_f64();
        assert_eq!(
            scan.bits,
            crate::volume::BitVolume::from_fn(SHAPE, inside).unwrap(),
            "{}",
            case.path
        );
    }
}
