//! The survey on generated scans, whose levels are 0.25 and 0.75.

use crate::phantom::{Mounting, Phantom, Scanner, Shape};
use crate::scan::{Detail, Input, Mask, ReadOptions, Scan, Threshold};
use ndarray::{Array3, Zip, s};
use std::sync::LazyLock;

const SIDE: usize = 80;

fn grey(shape: Shape, noise: f64, mounting: Mounting) -> Array3<f32> {
    let phantom = Phantom::new(shape, [SIDE; 3], 7).unwrap();
    let scanner = Scanner::new(&phantom, noise).unwrap().mounted(mounting).unwrap();
    let slices = crate::parallel::tabulate(SIDE, |z| scanner.slice(z));
    Array3::from_shape_vec([SIDE; 3], slices.concat()).unwrap()
}

fn foam(wall: f64, fillet: f64) -> Shape {
    Shape::CurvedFoam { cell: 24.0, wall, fillet, bow: 1.0 }
}

static PLAIN: LazyLock<Array3<f32>> =
    LazyLock::new(|| grey(foam(3.0, 3.0), 0.05, Mounting::default()));

fn scan_with(array: &Array3<f32>, options: &ReadOptions) -> Scan {
    Input::from_array(array.view()).scan(options, Detail::Full, &()).unwrap()
}

/// With no options. The options that it records must give the same voxels.
fn scan(array: &Array3<f32>) -> Scan {
    let found = scan_with(array, &ReadOptions::default());
    let again = Input::from_array(array.view()).scan(&found.applied, Detail::Voxels, &()).unwrap();
    assert!(
        again.bits == found.bits && again.mask == found.mask,
        "{}",
        found.applied.deciding_flags()
    );
    found
}

/// Sound, and thresholded within `slack` of the contrast from the middle.
#[track_caller]
fn assert_midway(scan: &Scan, slack: f64) {
    let off = (scan.choice.value.to_f64() - 0.5) / 0.5;
    assert!(off.abs() <= slack && scan.warnings.is_empty(), "{off} {:?}", scan.warnings);
}

fn differing_share(a: &Scan, b: &Scan) -> f64 {
    let count = a.bits.words().iter().zip(b.bits.words()).map(|(a, b)| (a ^ b).count_ones());
    f64::from(count.sum::<u32>()) / a.bits.voxel_count() as f64
}

fn is_in_view(y: usize, x: usize) -> bool {
    (x as f64 - 39.5).hypot(y as f64 - 39.5) <= 40.0
}

#[test]
fn sound_scans_are_cut_midway_and_left_unfiltered() {
    let thin = Shape::Foam { cell: 30.0, wall: 2.0 };
    for shape in [foam(3.0, 3.0), thin, foam(-1.0, 7.0), Shape::Sphere] {
        let found = scan(&grey(shape, 0.06, Mounting::default()));
        assert_midway(&found, 0.025);
        assert_eq!(
            found.applied.deciding_flags(),
            format!("--threshold {} --mask none", found.choice.value)
        );
    }
}

#[test]
fn walls_along_the_grid_do_not_mislead_the_threshold() {
    let edge = |depth: f32| {
        0.5 + (depth / 1.6).clamp(-1.0, 1.0)
            * (0.75 - 0.25 * (depth / 1.6).clamp(-1.0, 1.0).powi(2))
    };
    let array = Array3::from_shape_fn([SIDE; 3], |(z, ..)| {
        0.25 + 0.5 * edge(1.8 - (z as f32 % 12.0 - 6.0).abs())
    });
    let noise = grey(Shape::Plane { normal: [0, 0, 1] }, 0.02, Mounting::default())
        .slice(s![..30, .., ..])
        .to_owned()
        - 0.75;
    assert_midway(&scan(&(&array.slice(s![..30, .., ..]) + &noise)), 0.02);
}

#[test]
fn outliers_and_inclusions_move_nothing() {
    let (mut hot, mut grain) = (PLAIN.clone(), PLAIN.clone());
    hot.iter_mut()
        .step_by(9001)
        .zip([1e9, -1e6, f32::INFINITY].iter().cycle())
        .for_each(|(value, &wild)| *value = wild);
    grain.slice_mut(s![30..48, 30..48, 30..48]).fill(9.0);
    assert_midway(&scan(&hot), 0.02);
    assert_midway(&scan(&grain), 0.02);
}

#[test]
fn a_rare_phase_is_found_outside_the_sample() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise = Array3::from_shape_simple_fn([160, 128, 128], || {
        0.04 * (random.f32() + random.f32() + random.f32() - 1.5)
    });
    for (sign, centre) in [(1.0, [21.0, 100.0, 40.0]), (-1.0, [139.0, 23.0, 71.0])] {
        let mut array = noise.clone();
        Zip::indexed(&mut array).for_each(|(z, y, x), value| {
            let distance =
                (z as f32 - centre[0]).hypot(y as f32 - centre[1]).hypot(x as f32 - centre[2]);
            *value += 0.5 + sign * 0.25 * (distance - 5.0).clamp(-1.0, 1.0);
        });
        assert_midway(&scan(&array), 0.04);
    }
}

#[test]
fn heavy_noise_is_blurred_away() {
    let found = scan(&grey(foam(3.0, 3.0), 0.2, Mounting::default()));
    assert_midway(&found, 0.04);
    assert!((0.5..=0.85).contains(&found.applied.smooth) && found.applied.min_speck > 1);
    assert!(differing_share(&found, &scan(&PLAIN)) < 0.05);
}

#[test]
fn a_drift_and_cupping_are_flattened() {
    let drifting = grey(foam(3.0, 3.0), 0.05, Mounting { drift: 0.8, ..Mounting::default() });
    let mut cupped = PLAIN.clone();
    Zip::indexed(&mut cupped).for_each(|(_, y, x), value| {
        *value = 0.25
            + (*value - 0.25)
                * (0.8 + ((x as f32 - 39.5).hypot(y as f32 - 39.5) / 56.0).powi(2) * 0.6);
    });
    for array in [drifting, cupped] {
        let found = scan(&array);
        assert!(found.applied.flatten.is_some() && found.warnings.is_empty());
        assert!(
            differing_share(&found, &scan(&PLAIN)) < 0.01,
            "{}",
            differing_share(&found, &scan(&PLAIN))
        );
    }
}

#[test]
fn a_drift_that_parts_the_pores_peak_is_no_third_phase() {
    let mut array = PLAIN.clone();
    array.slice_mut(s![28..52, .., ..]).fill(0.75);
    Zip::indexed(&mut array).for_each(|(z, ..), value| *value += 0.3 * z as f32 / SIDE as f32);
    let found = scan(&array);
    assert!(found.applied.flatten.is_some() && found.warnings.is_empty(), "{:?}", found.warnings);
}

#[test]
fn padding_of_any_value_is_not_measured() {
    // The last two are the pores' level, and between the levels.
    for (fill, blank) in [(0.0, 0.0), (f32::NAN, f32::NAN), (-3e4, 7.0), (0.25, 0.25), (0.5, 0.5)] {
        let mut array = PLAIN.clone();
        Zip::indexed(&mut array).for_each(|(z, y, x), value| match z {
            70.. => *value = blank,
            _ if !is_in_view(y, x) => *value = fill,
            _ => {}
        });
        let found = scan(&array);
        assert_midway(&found, 0.02);
        let seen =
            crate::volume::BitVolume::from_fn([SIDE; 3], |[x, y, z]| z < 70 && is_in_view(y, x));
        assert!(found.mask == seen.ok() && found.envelope.is_none(), "{fill}");
    }
}

#[test]
fn a_blur_takes_nothing_from_the_padding() {
    let with_fill = |fill: f32| {
        let array = Array3::from_shape_fn([SIDE; 3], |(z, y, x)| {
            if is_in_view(y, x) { PLAIN[[z, y, x]] } else { fill }
        });
        scan_with(&array, &ReadOptions { smooth: 1.0, ..ReadOptions::default() }).bits
    };
    assert!(with_fill(-100.0) == with_fill(100.0));
}

#[test]
fn a_background_of_zeros_is_no_padding() {
    let clean = |shape| {
        grey(shape, 1e-9, Mounting { plug: Some(30.0), ..Mounting::default() })
            .mapv(|value| value - 0.25)
    };
    let cut_out = |outside: f32| {
        grey(Shape::Sphere, 0.05, Mounting::default())
            .mapv(|value| if value > 0.5 { value } else { outside })
    };
    let plate = Array3::from_shape_fn([SIDE; 3], |(z, y, x)| {
        let [x, y, z] = [x, y, z].map(|c| c as f32 - 39.7);
        let depth = (1.5 - (0.36 * x + 0.48 * y + 0.8 * z).abs()).min(28.0 - x.hypot(y));
        (0.5 + depth / 3.0).clamp(0.0, 1.0)
    });
    for array in
        [clean(Shape::Sphere), clean(foam(3.0, 3.0)), cut_out(0.0), cut_out(f32::NAN), plate]
    {
        assert!(scan(&array).mask.is_none());
    }
    let labels =
        Array3::from_shape_fn(
            [40; 3],
            |(z, y, x)| if x < 10 { 0.0 } else { (1 + z / 10 + y / 20 * 4) as f32 },
        );
    assert!(scan(&labels).mask.is_none());
}

#[test]
fn each_doubt_is_named() {
    let one_phase =
        grey(Shape::Sphere, 0.05, Mounting::default()).slice(s![22..58, 22..58, 22..58]).to_owned();
    let mut wet = PLAIN.clone();
    wet.slice_mut(s![..40, .., ..])
        .mapv_inplace(|value| if value < 0.5 { value + 0.25 } else { value });
    // The scanner model blurs each face by itself, so thin walls are made by averaging finer voxels.
    let thin = |fillet: f64| {
        let fine = Phantom::new(
            Shape::CurvedFoam { cell: 60.0, wall: 1.5, fillet, bow: 0.0 },
            [130; 3],
            1,
        )
        .unwrap();
        let scanner = Scanner::new(&fine, 0.0).unwrap();
        let fine = Array3::from_shape_vec(
            [130; 3],
            crate::parallel::tabulate(130, |z| scanner.slice(z)).concat(),
        )
        .unwrap();
        Zip::from(fine.windows_with_stride([4; 3], [2; 3]))
            .map_collect(|window| window.sum() / 64.0)
    };
    let cases = [
        (one_phase, "no second phase"),
        (wet, "third phase"),
        (thin(0.0), "too thin"),
        (thin(6.0), "too thin"),
    ];
    for (array, cause) in cases {
        let warnings = scan(&array).warnings;
        assert!(
            warnings.len() == 1 && warnings[0].contains(cause) && warnings[0].contains("--"),
            "{cause}: {warnings:?}"
        );
    }
    let swapped = PLAIN.mapv(|value| ((value * 6e4) as u16).swap_bytes());
    let found = Input::from_array(swapped.view()).scan(&ReadOptions::default(), Detail::Full, &());
    assert!(found.unwrap().warnings[0].contains("--endian"));
}

#[test]
fn otsu_counts_only_what_is_measured() {
    let otsu = |array: &Array3<f32>, mask| {
        scan_with(
            array,
            &ReadOptions { threshold: Threshold::Otsu, mask, ..ReadOptions::default() },
        )
    };
    let mut padded = PLAIN.clone();
    padded.slice_mut(s![60.., .., ..]).fill(-5.0);
    assert_eq!(
        otsu(&padded, Mask::Auto).choice,
        otsu(&PLAIN.slice(s![..60, .., ..]).to_owned(), Mask::None).choice
    );
    assert!(otsu(&padded, Mask::None).choice.value.to_f64() < 0.0);
}
