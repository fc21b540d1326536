//! HDF5 files that h5py wrote; see `fixtures/make.py`.

use super::frames::{ORIGIN, check, straight};
use super::{Case, volume};

const EARLIEST: &[u8] = include_bytes!("fixtures/earliest.h5");

fn plugins() -> Case {
    Case::file("a.h5", include_bytes!("fixtures/plugins.h5"))
}

fn nexus() -> Case {
    Case::file("a.nxs", include_bytes!("fixtures/nexus.h5"))
}

fn link() -> Case {
    Case::file("link.h5", include_bytes!("fixtures/link.h5"))
}

pub(super) fn samples() -> Vec<Case> {
    let mut cases = vec![
        Case::file("unnamed", EARLIEST),
        nexus(),
        nexus().of_dataset("mask").giving(|value| value % 2.0),
        link().and("earliest.h5", EARLIEST),
    ];
    cases.extend(["lzf", "blosc", "zstd", "bzip2", "/lz4"].map(|name| plugins().of_dataset(name)));
    cases
}

#[test]
fn the_voxel_size_comes_from_attributes_or_axes() {
    check(&samples()[0], [0.0; 3], straight([1.0, 2.0, 3.0]), Some("µm"));
    // The mask has a second name, away from its axes.
    for case in &samples()[1..3] {
        check(case, ORIGIN, straight([1.0, 2.0, 3.0]), Some("mm"));
    }
}

#[test]
fn a_choice_of_volumes_is_listed() {
    plugins().assert_refused("has 5 volumes; choose one with --dataset");
    plugins().of_dataset("gzip").assert_refused("zstd (7 × 5 × 3)");
    link().assert_refused("/elsewhere/earliest.h5");
    Case::file("a_7x5x3.raw", volume()).of_dataset("a").assert_refused("leave out --dataset");
}

#[test]
fn a_virtual_dataset_is_named_and_not_passed_over() {
    let case = Case::file("a.h5", include_bytes!("fixtures/virtual.h5"));
    case.assert_refused(r#"its group "/joined/" uses a virtual dataset"#);
    case.of_dataset("parts/first").check();
}

#[test]
fn a_shape_far_beyond_the_stored_chunks_is_refused() {
    let [own, huge] = [[3_u64, 5, 7], [1500; 3]].map(|sides| sides.map(u64::to_le_bytes).concat());
    let mut file = EARLIEST.to_vec();
    while let Some(at) = file.windows(24).position(|sides| sides == own) {
        file[at..at + 24].copy_from_slice(&huge);
    }
    Case::file("a.h5", file).assert_refused("cannot hold its 3375000000 voxels");
}
