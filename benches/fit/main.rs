//! Times the fitting methods: `cargo bench --bench fit`. With `-- table NAME` it prints one of the
//! tables of `docs/fitting.md`. The range scans are read from `$VOXPLANE_DATA/points`, and skipped without it.

mod papers;
mod ransac;
mod synthetic;

use divan::Bencher;
use std::path::PathBuf;
use synthetic::Random;
use voxplane::PointFileOptions;
use voxplane::fit::{self, Method, Norm, Plane, PlaneOptions, Points, Width};

const SCANS: [&str; 4] = ["table-400.xyz", "table.xyz", "box.xyz", "room.xyz"];

fn main() {
    let mut arguments = std::env::args().skip_while(|argument| argument != "table");
    match arguments.nth(1) {
        Some(table) => papers::print(&table),
        None => divan::main(),
    }
}

fn data() -> Option<PathBuf> {
    std::env::var_os("VOXPLANE_DATA").map(PathBuf::from)
}

fn scans() -> &'static [&'static str] {
    if data().is_some() { &SCANS } else { &[] }
}

fn scan(name: &str) -> Points {
    let folder = data().expect("VOXPLANE_DATA names the data folder");
    Points::read(folder.join("points").join(name), &PointFileOptions::default()).unwrap()
}

fn fit_plane(points: &Points, width: Width, method: Method) -> Plane {
    let mut options = PlaneOptions::default();
    (options.width, options.method) = (Some(width), method);
    fit::planes(points, &options, &()).unwrap().remove(0)
}

/// A sheet three steps thick in a cube of side 200, and nothing else.
fn sheet(count: usize) -> Points {
    let mut random = Random(1);
    let point = |_| {
        let [x, y, noise] = [200, 200, 21].map(|limit| random.below(limit) as i64);
        [x, y, (2 * x + 3 * y + noise) / 7]
    };
    Points::from_integers(3, &(0..count).flat_map(point).collect::<Vec<_>>(), None).unwrap()
}

#[divan::bench(args = scans(), sample_count = 20)]
fn exact(bencher: Bencher, name: &str) {
    let points = scan(name);
    bencher.bench(|| fit_plane(&points, Width::ONE, Method::Exact));
}

#[divan::bench(args = scans().first(), sample_count = 1)]
fn sweep(bencher: Bencher, name: &str) {
    let points = scan(name);
    bencher.bench(|| fit_plane(&points, Width::ONE, Method::Sweep));
}

#[divan::bench(args = scans(), sample_count = 20)]
fn ransac_1000_trials(bencher: Bencher, name: &str) {
    let ransac = ransac::Ransac::new(&scan(name));
    bencher.bench(|| ransac.run(1000, 1));
}

#[divan::bench(args = [10_000, 100_000, 1_000_000], sample_count = 3)]
fn approx(bencher: Bencher, count: usize) {
    let points = sheet(count);
    bencher.bench(|| fit_plane(&points, Width::ONE, Method::Approx));
}

#[divan::bench(args = [Norm::L2, Norm::Linf], sample_count = 5)]
fn blurred_million(bencher: Bencher, norm: Norm) {
    let points = sheet(1_000_000);
    bencher.bench(|| fit::blurred(&points, norm, &()));
}
