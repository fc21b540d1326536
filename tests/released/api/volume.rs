//! Volumes, the options that read them, and errors.

use ndarray::Array3;
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::{Debug, Display};
use std::ops::Range;
use std::path::PathBuf;
use std::str::FromStr;
use voxplane::{Dtype, Error, Number, Phantom, ReadOptions, Result, Shape, Threshold};
use voxplane::{Volume, Voxel};

implement!(Volume => Clone + Debug);
implement!(Phantom => Debug);
implement!(ReadOptions => Clone + Debug + Default);
implement!(Shape => Copy + Debug + PartialEq);
implement!(Dtype => Copy + Debug + Eq + Display + FromStr<Err = Error>);
implement!(Threshold => Copy + Debug + Default + PartialEq + FromStr<Err = Error>);
implement!(Number => Copy + Debug + Display + PartialOrd + FromStr<Err = Error>);
implement!(Number => Serialize + DeserializeOwned + TryFrom<String, Error = Error>);
implement!(Number => From<u8> + From<u16> + From<u32> + From<u64> + From<f32> + From<f64>);
implement!(Number => From<i8> + From<i16> + From<i32> + From<i64>);
implement!(String => From<Number>);
implement!(bool, u8, i8, u16, i16, u32, i32, u64, i64, f32, f64 => Voxel);

variants!(Dtype: Bool, U8, I8, U16, I16, U32, I32, U64, I64, F32, F64);

fields!(ReadOptions {
    threshold: Threshold,
    invert: bool,
    spacing: Option<[f64; 3]>,
    unit: Option<String>,
    shape: Option<[usize; 3]>,
    dtype: Option<Dtype>,
    big_endian: bool,
    offset: u64,
    channel: Option<usize>,
    time: Option<usize>,
    level: usize,
    crop: Option<[Range<usize>; 3]>,
    smooth: f64,
    min_speck: u64,
    min_pore: u64,
});

items! {
    Volume::from_phantom => fn(&Phantom, f64) -> Result<Volume>;
    Volume::shape => fn(&Volume) -> [usize; 3];
    Phantom::new => fn(Shape, [usize; 3], u64) -> Result<Phantom>;
    Phantom::size => fn(&Phantom) -> [usize; 3];
    Phantom::contains => fn(&Phantom, [f64; 3]) -> bool;
    Phantom::normal => fn(&Phantom, [f64; 3]) -> [f64; 3];
    [Shape::Sphere, Shape::Torus, Shape::Cube] => [Shape; 3];
    |normal| Shape::Plane { normal } => fn([i32; 3]) -> Shape;
    |cell, wall| Shape::Foam { cell, wall } => fn(f64, f64) -> Shape;
    Number::Integer => fn(i128) -> Number;
    Number::Real => fn(f64) -> Number;
    Number::to_f64 => fn(Number) -> f64;
    Threshold::Auto => Threshold;
    Threshold::Above => fn(Number) -> Threshold;
    Threshold::Label => fn(Number) -> Threshold;
    Error::Invalid => fn(String) -> Error;
    Error::TooLarge => fn(String) -> Error;
    Err(Error::Interrupted) => Result<()>;
    |result| result => fn(Result<u8>) -> std::result::Result<u8, Error>;
}

#[test]
fn arrays_are_indexed_z_y_x() -> Result<()> {
    let array = Array3::from_shape_fn((2, 3, 4), |(_, _, x)| x as u16);
    let mut options = ReadOptions::default();
    options.threshold = Threshold::Above(1.into());
    assert_eq!(Volume::from_array::<u16>(array.view(), &options, &())?.shape(), [4, 3, 2]);
    Ok(())
}

#[test]
fn values_parse_and_print_as_they_did() -> Result<()> {
    assert_eq!("auto".parse::<Threshold>()?, Threshold::Auto);
    assert_eq!(Threshold::default(), Threshold::Auto);
    assert_eq!("2.5".parse::<Threshold>()?, Threshold::Above(Number::Real(2.5)));
    assert_eq!("uint16".parse::<Dtype>()?, Dtype::U16);
    assert_eq!(Dtype::F32.to_string(), "float32");
    assert_eq!(serde_json::to_string(&Number::Integer(-7)).unwrap(), r#""-7""#);
    assert_eq!(serde_json::from_str::<Number>(r#""-7""#).unwrap(), Number::Integer(-7));
    Ok(())
}

#[test]
fn errors_name_their_file() {
    fn boxed<E: std::error::Error + Send + Sync + Unpin + 'static>(error: E) -> Box<E> {
        Box::new(error)
    }
    let scratch = crate::support::Scratch::new();
    let refusal =
        |name| *boxed(Volume::open(scratch.path(name), &ReadOptions::default(), &()).unwrap_err());

    let Error::Io { path, source, .. } = refusal("absent.tif") else { panic!("not Io") };
    let (path, source): (PathBuf, std::io::Error) = (path, source);
    assert_eq!((path, source.kind()), (scratch.path("absent.tif"), std::io::ErrorKind::NotFound));

    scratch.write("cut.tif", b"II*\0\x08\0\0\0\x09");
    let Error::File { path, cause, .. } = refusal("cut.tif") else { panic!("not File") };
    assert_eq!(path, scratch.path("cut.tif"));
    assert!(!String::is_empty(&cause));
}
