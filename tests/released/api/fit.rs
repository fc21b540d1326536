//! The module `fit`, and the options that read its points.

use clap::ValueEnum;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;
use voxplane::fit::{Annulus, AnnulusMethod, AnnulusOptions, Blurred, BlurredPiece, Method, Norm};
use voxplane::fit::{Plane, PlaneOptions, Points, Preimage, PreimageVertex, Rational, Width};
use voxplane::fit::{annuli, blurred, optimal_planes, planes, preimage};
use voxplane::{DecimalMark, Error, PointFileOptions, Progress, Result};

implement!(BlurredPiece => Clone + Debug);
implement!(Blurred => Clone + Debug + PartialEq);
implement!(Points, Plane, Annulus, Preimage => Clone + Debug + Eq);
implement!(PreimageVertex => Clone + Debug + Ord);
implement!(PlaneOptions, AnnulusOptions, PointFileOptions => Clone + Debug + Default);
implement!(Method, AnnulusMethod, Norm => Copy + Debug + Default + Eq + ValueEnum);
implement!(DecimalMark => Copy + Debug + Eq + ValueEnum);
implement!(Width => Copy + Debug + Default + Ord + Hash + Display + FromStr<Err = Error>);

variants!(Method: Exact, Sweep, Exhaustive, Delaunay, Approx);
variants!(AnnulusMethod: Exact, Approx);
variants!(Norm: L2, Linf);
variants!(DecimalMark: Point, Comma);

fields!(PointFileOptions {
    dimension: Option<usize>,
    grid: Option<Width>,
    columns: Vec<String>,
    decimal: Option<DecimalMark>,
});
fields!(PlaneOptions {
    width: Option<Width>,
    method: Method,
    epsilon: Option<Width>,
    count: usize,
    work_limit: u64,
});
fields!(Plane {
    normal: Vec<Rational>,
    lower: Rational,
    upper: Rational,
    width: Rational,
    points: usize,
    inliers: Vec<usize>,
    upper_bound: usize,
});
fields!(Preimage { axis: usize, vertices: Vec<PreimageVertex> });
fields!(PreimageVertex { normal: Vec<Rational>, lower: Rational });
fields!(AnnulusOptions {
    width: Option<Width>,
    method: AnnulusMethod,
    epsilon: Option<Width>,
    margin: Option<Width>,
    count: usize,
    work_limit: u64,
});
fields!(Annulus {
    center: [Rational; 2],
    radius: Rational,
    width: Rational,
    center_range: [[Rational; 2]; 2],
    points: usize,
    inliers: Vec<usize>,
    upper_bound: usize,
});
fields!(Blurred {
    normal: [i64; 3],
    lower: Rational,
    upper: Rational,
    mu: i128,
    omega: i64,
    width: f64,
});

items! {
    planes => fn(&Points, &PlaneOptions, &dyn Progress) -> Result<Vec<Plane>>;
    optimal_planes => fn(&Points, Option<Width>, &dyn Progress) -> Result<Vec<Plane>>;
    preimage => fn(&Points, &Plane, &dyn Progress) -> Result<Vec<Preimage>>;
    annuli => fn(&Points, &AnnulusOptions, &dyn Progress) -> Result<Vec<Annulus>>;
    blurred => fn(&Points, Norm, &dyn Progress) -> Result<Blurred>;
    Plane::is_optimal => fn(&Plane) -> bool;
    Annulus::is_optimal => fn(&Annulus) -> bool;
    Blurred::fits => fn(&Blurred, Width) -> bool;
    BlurredPiece::new => fn(Norm) -> BlurredPiece;
    BlurredPiece::add => fn(&mut BlurredPiece, [i64; 3]) -> Result<Blurred>;
    Points::from_integers => fn(usize, &[i64], Option<Width>) -> Result<Points>;
    Points::from_floats => fn(usize, &[f64], Option<Width>) -> Result<Points>;
    Points::dimension => fn(&Points) -> usize;
    Points::count => fn(&Points) -> usize;
    Points::step => fn(&Points) -> Width;
    Width::ONE => Width;
    Width::new => fn(u64, u64) -> Result<Width>;
    Width::numerator => fn(Width) -> i64;
    Width::denominator => fn(Width) -> i64;
    Width::to_f64 => fn(Width) -> f64;
    |number| number => fn(Rational) -> num_rational::BigRational;
}

#[test]
fn points_are_read_and_fitted() -> Result<()> {
    let scratch = crate::support::Scratch::new();
    scratch.write("line.txt", "0 0\n4 2\n8 4\n12 6\n3 40\n");
    let points = Points::read(scratch.path("line.txt"), &PointFileOptions::default())?;
    assert_eq!(points.point(1).collect::<Vec<i64>>(), [4, 2]);
    let found = planes(&points, &PlaneOptions::default(), &())?;
    assert_eq!(Vec::from_iter(found.iter().map(|line| &line.inliers)), [&[0, 1, 2, 3]]);
    assert_eq!("1.5".parse::<Width>()?.to_string(), "3/2");
    Ok(())
}
