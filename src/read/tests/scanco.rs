//! Scanco's ISQ, and AIM in both versions and all compressions.

use super::frames::{check, straight};
use super::writers::{HeaderBytes, encoded};
use super::{Case, volume};

fn isq(sides: [i32; 3]) -> Case {
    let header =
        HeaderBytes::new(1024, false).put(0, b"CTDATA-HEADER_V1").put(16, &[3]).put(508, &[1]);
    let header = header.put(44, &sides).put(56, &[3500, 1250, 6000]);
    Case::file("A.ISQ;1", header.then(&encoded(|value| [value, 0])))
}

fn vax(value: f32) -> u32 {
    (4.0 * value).to_bits().rotate_left(16)
}

fn aim2(kind: i32, sides: [i32; 3], margin: i32, data: &[u8]) -> Case {
    let header = HeaderBytes::new(163, false)
        .put(0, &[20, 140, 3, data.len() as i32])
        .put(40, &[kind, 8, -4, 3]);
    let header = header.put(56, &sides).put(68, &[margin; 3]).put(128, &[0.5, 0.25, 2.0].map(vax));
    Case::file("a.aim", header.then(data))
}

fn aim3(kind: i32, data: &[u8]) -> Case {
    let header = HeaderBytes::new(280, false)
        .put(0, b"AIMDATA_V030   ")
        .put(16, &[40, 224, 0, data.len() as i64]);
    let header = header
        .put(68, &[kind])
        .put(72, &[8_i64, -4, 3, 7, 5, 3])
        .put(240, &[500_000_i64, 250_000, 2_000_000]);
    Case::file("a.aim", header.then(data))
}

/// Runs after their length in a `word`, which counts itself.
fn sized(word: usize, runs: &[u8]) -> Vec<u8> {
    [&(word + runs.len()).to_le_bytes()[..word], runs].concat()
}

pub(super) fn samples() -> Vec<Case> {
    let (shape, mask) = ([7, 5, 3], |value: f64| value % 2.0 * 127.0);
    let lengths = volume().chunk_by(|a, b| a % 2 == b % 2).map(|run| run.len() as u8).collect();
    let mut cubes = vec![0; 4 * 3 * 2];
    for (at, value) in volume().into_iter().enumerate() {
        let [x, y, z] = [at % 7, at / 7 % 5, at / 35];
        cubes[(z / 2 * 3 + y / 2) * 4 + x / 2] |= (value % 2) << (z % 2 * 4 + y % 2 * 2 + x % 2);
    }
    let mut framed = aim2(0x8_0002, shape, 1, &sized(4, &[9, 7, 4, 8]));
    framed.expected.fill(0.0);
    (0..15)
        .for_each(|at| framed.expected[43 + at / 5 * 7 + at % 5] = if at < 7 { 9.0 } else { 4.0 });
    vec![
        isq(shape),
        aim2(0x2_0002, shape, 0, &encoded(|value| [value, 0])),
        aim2(0x6_0001, shape, 0, &[cubes, vec![127]].concat()).giving(mask),
        aim2(0x15_0001, shape, 0, &sized(4, &[vec![0, 127], lengths].concat())).giving(mask),
        framed,
        aim3(0x4_0004, &encoded(|value| vax(value.into()).to_le_bytes())),
        aim3(0x8_0002, &sized(8, &encoded(|value| [value, 1]))),
    ]
}

#[test]
fn positions_count_voxels() {
    let spacing = straight([0.5, 0.25, 2.0]);
    check(&samples()[0], [0.0; 3], spacing, Some("mm"));
    samples()[1..].iter().for_each(|case| drop(check(case, [4.0, -1.0, 6.0], spacing, Some("mm"))));
}

#[test]
fn a_long_binary_run_goes_on_after_255() {
    let case = aim2(0x15_0001, [300, 1, 1], 0, &sized(4, &[3, 5, 255, 6, 40]));
    let folder = case.write();
    let values = super::values(&case.open(folder.path()).unwrap()).unwrap();
    assert_eq!(values, [vec![3.0; 260], vec![5.0; 40]].concat());
}

#[test]
fn headers_may_not_claim_more_than_there_is() {
    isq([4000; 3]).assert_refused("is cut off");
    for kind in [0x2_0002, 0x6_0001, 0x8_0002, 0x15_0001] {
        aim2(kind, [4000; 3], 0, &volume()).assert_refused("is cut off");
    }
    aim2(0x99, [7, 5, 3], 0, &volume()).assert_refused("unsupported AIM type");
}
