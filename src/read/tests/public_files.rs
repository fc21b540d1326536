//! Other people's files, against what each format's usual reader finds in them.

use super::values;
use crate::read;
use crate::scan::{Input, ReadOptions};
use serde_json::Value;
use std::path::Path;

fn assert_close(found: f64, expected: &Value, what: &str) {
    let expected = expected.as_f64().unwrap();
    assert!((found - expected).abs() <= 1e-6 * expected.abs(), "{what}: {found}, not {expected}");
}

/// The sum of the values, then their first moments along x, y and z.
fn moments(input: &Input, values: &[f64]) -> [f64; 4] {
    let [width, height, _] = input.source.shape();
    let mut sums = [0.0; 4];
    for (index, value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        let weights = [1, index % width, index / width % height, index / width / height];
        sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += value * weight as f64);
    }
    sums
}

fn check_header(name: &str, input: &Input, expected: &Value) {
    assert_eq!(serde_json::json!(input.source.shape()), expected["shape_xyz"], "{name}");
    assert_eq!(input.dtype.to_string(), expected["dtype"], "{name}");
    for axis in 0..3 {
        // The spacing of an MRC file is listed by the axes of its cell.
        let listed = expected["mapc_mapr_maps"][axis].as_u64().map_or(axis, |of| of as usize - 1);
        match &expected["spacing"][listed] {
            Value::Null => {}
            dpi if dpi.as_f64() == Some(1.0 / 72.0) => {
                assert_eq!(input.calibration.spacing[axis], 1.0)
            }
            spacing => assert_close(input.calibration.spacing[axis], spacing, name),
        }
    }
}

/// How many channels and time points the file has.
fn extra_axes(expected: &Value) -> [usize; 2] {
    let len = |index: usize| expected["full_shape"][index].as_u64().unwrap_or(1) as usize;
    match expected["axes"].as_str().map(str::to_uppercase) {
        Some(axes) => [&['C', 'S'][..], &['T']].map(|letters| axes.find(letters).map_or(1, len)),
        None => [1, len(3)],
    }
}

#[test]
#[ignore = "needs the data folder that VOXPLANE_DATA names"]
fn every_file_agrees_with_its_usual_reader() {
    let folder = Path::new(&std::env::var("VOXPLANE_DATA").unwrap()).join("formats");
    let all: Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (name, expected) in all.as_object().unwrap().iter().filter(|entry| entry.1.is_object()) {
        let open = |channel, time| {
            read::open(&folder.join(name), &ReadOptions { channel, time, ..Default::default() })
        };
        let unaided = open(None, None).and_then(|input| values(&input));

        if name == "tiff/shapes_multi_size.tif" {
            assert!(unaided.unwrap_err().to_string().contains("page 2 is 64 × 36"));
            continue;
        }
        let [channels, times] = extra_axes(expected);
        match unaided {
            Ok(_) => assert_eq!(channels * times, 1, "{name}"),
            Err(error) => {
                assert!(channels * times > 1 && error.to_string().contains("with --"), "{error}")
            }
        }
        let mut sums = [0.0; 4];
        for volume in 0..channels * times {
            let input = open(Some(volume % channels), Some(volume / channels)).unwrap();
            check_header(name, &input, expected);
            let own = moments(&input, &values(&input).unwrap());
            sums.iter_mut().zip(own).for_each(|(sum, part)| *sum += part);
        }
        assert_close(sums[0], expected.get("sum_scaled").unwrap_or(&expected["sum"]), name);
        for (&found, moment) in
            sums[1..].iter().zip(expected["moment_xyz"].as_array().into_iter().flatten())
        {
            assert_close(found, moment, name);
        }
    }
}
