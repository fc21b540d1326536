use super::threshold::ThresholdMethod;
use super::*;
use crate::error::Result;
use crate::volume::BitVolume;
use ndarray::{Array3, ArrayView3, s};
use proptest::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Arrays whose slices are random, or all one value, so that bands of every kind meet.
fn arrays<T: Clone + std::fmt::Debug>(
    value: impl Strategy<Value = T> + Clone,
) -> impl Strategy<Value = Array3<T>> {
    (1..6_usize, 1..5_usize, 1..140_usize).prop_flat_map(move |shape @ (z, y, x)| {
        let slice = prop_oneof![
            prop::collection::vec(value.clone(), y * x),
            value.clone().prop_map(move |only| vec![only; y * x])
        ];
        prop::collection::vec(slice, z)
            .prop_map(move |all| Array3::from_shape_vec(shape, all.concat()).unwrap())
    })
}

fn scan<T: Voxel>(array: ArrayView3<T>, options: &ReadOptions) -> Scan {
    Input::from_array(array).scan(options, Detail::Full, &()).unwrap()
}

fn bits_where<T: Copy + Sync>(
    array: ArrayView3<T>,
    inside: impl Fn(T) -> bool + Sync,
) -> BitVolume {
    let (z, y, x) = array.dim();
    BitVolume::from_fn([x, y, z], |[x, y, z]| inside(array[[z, y, x]])).unwrap()
}

fn with(threshold: Threshold, invert: bool) -> ReadOptions {
    ReadOptions { threshold, invert, mask: Mask::None, ..ReadOptions::default() }
}

fn row<T>(values: Vec<T>) -> Array3<T> {
    Array3::from_shape_vec((1, 1, values.len()), values).unwrap()
}

/// Every rule against the comparison of one voxel at a time.
fn check_rules<T: Voxel + Sample>(array: &Array3<T>, level: Number, invert: bool) {
    for threshold in [Threshold::Otsu, Threshold::Above(level), Threshold::Label(level)] {
        let Scan { bits, choice, nan, .. } = scan(array.view(), &with(threshold, invert));
        let is_nan = |value: T| value.to_f64().is_nan();
        assert_eq!(
            bits,
            bits_where(array.view(), |value| !is_nan(value) && choice.holds(value.number()))
        );
        assert_eq!(nan, array.iter().filter(|&&value| is_nan(value)).count() as u64);
    }
}

/// The tallies of two parts, through JSON, against that of the whole.
fn check_merge<T: Voxel>(array: &Array3<T>, cut: usize) {
    let (input, width) = (Input::from_array(array.view()), array.dim().2);
    let mut merged = GreyTally::default();
    for xs in [cut % width..width, 0..cut % width].into_iter().filter(|xs| !xs.is_empty()) {
        let mut part = super::VoxelBox::whole(input.source.shape());
        part.0[0] = xs;
        let tally = super::GreyRows::new(&*input.source, &part, &()).tally(None).unwrap();
        let text = serde_json::to_string(&tally).unwrap();
        merged.merge(&serde_json::from_str(&text).unwrap());
    }
    let whole = scan(array.view(), &with(Threshold::Otsu, false));
    assert_eq!(Choice::of_tally(&merged, false), whole.choice);
    assert_eq!(scan(array.view(), &with(whole.choice.fixed(), false)).bits, whole.bits);
}

/// The blur of one voxel, as one sum over its surroundings.
fn blurred(array: &Array3<u8>, sigma: f64, at: [usize; 3]) -> f64 {
    let radius = (4.0 * sigma).round() as isize;
    let (mut sum, mut total) = (0.0, 0.0);
    for (a, b, c) in ndarray::indices([2 * radius as usize + 1; 3]) {
        let step = [a, b, c].map(|index| index as isize - radius);
        let weight =
            (-0.5 * step.iter().map(|s| s * s).sum::<isize>() as f64 / (sigma * sigma)).exp();
        let near =
            [0, 1, 2].map(|k| at[k].saturating_add_signed(step[k]).min(array.shape()[k] - 1));
        (sum, total) = (sum + weight * f64::from(array[near]), total + weight);
    }
    sum / total
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn bits_follow_the_rule(
        two in arrays(prop::sample::select(vec![-3_i16, 900])),
        bytes in arrays(any::<u8>()),
        huge in arrays(u64::MAX - 4..=u64::MAX),
        holed in arrays(prop::sample::select(vec![f32::NAN, 0.0, -0.0, 2.0])),
        wild in arrays(prop::num::f64::ANY),
        invert: bool,
    ) {
        check_rules(&two, (-3).into(), invert);
        check_rules(&bytes, 99.5.into(), invert);
        check_rules(&huge, (u64::MAX - 2).into(), invert);
        check_rules(&holed, 0.into(), invert);
        check_rules(&wild, 1e-300.into(), invert);
    }

    #[test]
    fn merged_tallies_give_the_threshold_of_the_whole(
        few in arrays(0..3_u8), wide in arrays(any::<i64>()), near in arrays(1000.0..1000.1_f32),
        wild in arrays(prop::num::f64::ANY), cut: usize,
    ) {
        check_merge(&few, cut);
        check_merge(&wide, cut);
        check_merge(&near, cut);
        check_merge(&wild, cut);
    }

    #[test]
    fn otsu_and_statistics_match_their_definitions(array in arrays(-300..300_i16)) {
        let Scan { choice, grey, .. } = scan(array.view(), &with(Threshold::Otsu, false));
        let mean = |values: &[i16]| values.iter().map(|&v| f64::from(v)).sum::<f64>() / values.len() as f64;
        let all: Vec<i16> = array.iter().copied().collect();
        let (min, max) = (*all.iter().min().unwrap(), *all.iter().max().unwrap());
        let grey = grey.unwrap();
        assert_eq!((grey.range, grey.mean), (Some([min.into(), max.into()]), Some(mean(&all))));
        let variance = |level: i16| {
            let (low, high): (Vec<i16>, Vec<i16>) = all.iter().partition(|&&value| value <= level);
            (low.len() * high.len()) as f64 * (mean(&low) - mean(&high)).powi(2)
        };
        let chosen = variance(choice.value.floor() as i16);
        assert!((min..max).all(|level| variance(level) <= chosen * (1.0 + 1e-12)));
        // The same numbers as floats fall in finer bins, and are cut at the same place.
        let floats = scan(array.mapv(f32::from).view(), &with(Threshold::Otsu, false));
        assert_eq!((floats.choice, floats.grey.unwrap().mean), (choice, grey.mean));
    }
}

#[test]
fn thresholds_are_exact_where_floats_round() {
    let inside = |text: &str, scan_with: &dyn Fn(&ReadOptions) -> Scan| {
        scan_with(&with(text.parse().unwrap(), false)).bits.words()[0]
    };
    let longs = row(vec![1_i64 << 53, (1 << 53) + 1, (1 << 53) + 2, i64::MIN]);
    let on_longs = |options: &ReadOptions| scan(longs.view(), options);
    assert_eq!(inside("9007199254740993", &on_longs), 0b0100);
    assert_eq!(inside("9007199254740992.0", &on_longs), 0b0110);
    assert_eq!([inside("-1e300", &on_longs), inside("1e300", &on_longs)], [0b1111, 0]);
    let floats = row(vec![0.1_f32, 16_777_216.0, 16_777_220.0]);
    let on_floats = |options: &ReadOptions| scan(floats.view(), options);
    assert_eq!([inside("0.1", &on_floats), inside("16777219", &on_floats)], [0b111, 0b100]);
}

#[test]
fn a_constant_volume_is_full_unless_it_is_zero() {
    for (value, inside) in [(0.0, 0), (7.0, 70), (-7.0, 70), (-1e300, 70), (f64::NAN, 0)] {
        let array = row(vec![value; 70]);
        let Scan { bits, choice, .. } = scan(array.view(), &ReadOptions::default());
        assert_eq!((bits.count_inside(), choice.method), (inside, ThresholdMethod::Constant));
    }
    assert_eq!(scan(row(vec![i8::MIN; 3]).view(), &ReadOptions::default()).bits.count_inside(), 3);
}

#[test]
fn only_a_third_value_takes_a_second_pass() {
    struct Counted<'a>(ArraySource<'a, u8>, &'a AtomicUsize);
    impl Source for Counted<'_> {
        fn shape(&self) -> [usize; 3] {
            self.0.shape()
        }
        fn dtype(&self) -> Dtype {
            Dtype::U8
        }
        fn read(&self, region: &VoxelBox, out: &mut [u8]) -> Result<()> {
            self.1.fetch_add(region.voxels(), Ordering::Relaxed);
            self.0.read(region, out)
        }
    }
    for (values, passes) in [(2, 1), (3, 2)] {
        let array = Array3::from_shape_fn((6, 5, 4), |(z, y, _)| ((z + y / 4) % values) as u8);
        let read = AtomicUsize::new(0);
        let input = Input::new("test", Counted(ArraySource(array.view()), &read));
        input.scan(&ReadOptions::default(), Detail::Full, &()).unwrap();
        assert_eq!(read.load(Ordering::Relaxed), passes * array.len());
    }
}

fn speckled(shape: (usize, usize, usize)) -> Array3<u8> {
    Array3::from_shape_fn(shape, |(z, y, x)| ((x * 73 + y * 151 + z * 199).pow(2) % 251) as u8)
}

#[test]
fn strides_do_not_matter() {
    let array = speckled((9, 70, 8));
    let view = array.slice(s![..;-2, 1.., ..;3]).permuted_axes([2, 0, 1]);
    assert_eq!(
        scan(view, &with(Threshold::Above(100.into()), false)).bits,
        bits_where(view, |value| value > 100)
    );
}

#[test]
fn sections_sample_the_central_slices_of_several_bands() {
    let array = speckled((5, 600, 1030));
    for section in scan(array.view(), &ReadOptions::default()).sections.unwrap() {
        assert!(section.size.iter().all(|&side| side <= 512));
        for (pixel, &value) in section.values.iter().enumerate() {
            let mut at = [section.index; 3];
            at[section.spans[0]] = pixel % section.size[0] * section.step;
            at[section.spans[1]] = pixel / section.size[0] * section.step;
            assert_eq!(value, f32::from(array[[at[2], at[1], at[0]]]));
        }
    }
}

#[test]
fn smoothing_is_gaussian_and_a_crop_is_part_of_the_whole() {
    let array = speckled((17, 70, 9));
    for smooth in [0.1, 0.6, 1.3] {
        let options = ReadOptions { smooth, ..with(Threshold::Above(125.into()), false) };
        let whole = scan(array.view(), &options);
        let across = &whole.sections.unwrap()[0];
        for (pixel, &value) in across.values.iter().enumerate() {
            let expected = blurred(&array, smooth, [pixel / 70, pixel % 70, across.index]);
            assert!((f64::from(value) - expected).abs() < 1e-3, "{value} {expected}");
        }
        let part = scan(array.view(), &ReadOptions { crop: Some([1..7, 7..69, 6..15]), ..options });
        let cut_out =
            |[x, y, z]: [usize; 3]| whole.bits.get([x + 1, y + 7, z + 6].map(|at| at as i32));
        assert_eq!(part.bits, BitVolume::from_fn([6, 62, 9], cut_out).unwrap());
        assert_eq!(part.frame.origin, [1.0, 7.0, 6.0]);
    }
}

#[test]
fn smoothing_spreads_no_nan_and_blurs_one_label() {
    let mut array = Array3::from_shape_fn((8, 8, 12), |(_, _, x)| [1.0, 5.0, 9.0][x / 4]);
    (array[[2, 2, 5]], array[[5, 5, 1]]) = (f32::NAN, 5.0);
    let Scan { bits, nan, .. } =
        scan(array.view(), &ReadOptions { smooth: 0.8, ..with(Threshold::Label(5.into()), false) });
    let slab = BitVolume::from_fn([12, 8, 8], |at| at[0] / 4 == 1 && at != [5, 2, 2]).unwrap();
    assert_eq!((bits, nan), (slab, 1));
}

#[test]
fn labels_are_told_from_greys() {
    let warns = |array: &Array3<u8>, threshold| {
        scan(array.view(), &with(threshold, false))
            .warnings
            .iter()
            .any(|note| note.contains("--label"))
    };
    let grains = Array3::from_shape_fn((8, 16, 40), |(z, y, x)| {
        if x % 8 < 4 { (x / 8 + y / 4 * 5 + z * 20) as u8 } else { 0 }
    });
    assert!(warns(&grains, Threshold::Auto));
    assert!(!warns(&grains, Threshold::Label(3.into())));
    assert!(!warns(&speckled((8, 16, 40)), Threshold::Auto));
    // A clean scan is constant but for its edges, and for a few voxels just beyond either level.
    let clean = Array3::from_shape_fn((8, 16, 80), |(z, y, x)| {
        let edge = (40 * x as i32 - 1600 + 3 * y as i32 + z as i32).clamp(50, 200);
        (edge + i32::from((x, y) == (79, 0)) - i32::from((x, y) == (0, 0))) as u8
    });
    assert!(!warns(&clean, Threshold::Auto));
    assert!(!warns(&grains.mapv(|label| label.min(1)), Threshold::Auto));
}
