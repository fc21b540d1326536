//! The papers' experiments and the range scans, as Markdown tables.

use crate::ransac::Ransac;
use crate::{SCANS, fit_plane, scan, synthetic};
use std::time::Instant;
use voxplane::fit::{AnnulusMethod, AnnulusOptions, Method, Width, annuli};

pub fn print(table: &str) {
    match table {
        "scans" => scans(),
        "ngo" => ngo(Method::Exact),
        "ngo-delaunay" => ngo(Method::Delaunay),
        "phan" => phan(),
        _ => eprintln!("the tables are scans, ngo, ngo-delaunay and phan"),
    }
}

/// The result, and the milliseconds that it took.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64() * 1e3)
}

fn scans() {
    println!("| scan | points | width | exact | bound | time | RANSAC, mean of 20 seeds |");
    for name in SCANS {
        let points = scan(name);
        for width in [1, 2] {
            let (plane, time) =
                timed(|| fit_plane(&points, Width::new(width, 1).unwrap(), Method::Exact));
            let ransac =
                || (0..20).map(|seed| Ransac::new(&points).run(1000, seed)).sum::<u32>() / 20;
            let ransac = if width == 1 { ransac().to_string() } else { String::new() };
            let (count, inliers, bound) = (points.count(), plane.inliers.len(), plane.upper_bound);
            println!(
                "| {name} | {count} | {width} | {inliers} | {bound} | {time:.1} ms | {ransac} |"
            );
        }
    }
}

fn ngo(method: Method) {
    println!("| dimension | recall | least recall | precision | proved | mean time |");
    for (dimension, thicknesses) in [(2, [1, 2, 3]), (3, [1, 3, 5]), (4, [1, 3, 5])] {
        let (mut recalls, mut precision, mut proved, mut time) = (Vec::new(), 0.0, 0, 0.0);
        for (thickness, hundreds) in
            thicknesses.into_iter().flat_map(|t| (1..=10).map(move |k| (t, k)))
        {
            let (points, width) =
                synthetic::hyperplane(dimension, thickness, 100 * hundreds, recalls.len() as u64);
            let (plane, spent) = timed(|| fit_plane(&points, width, method));
            let recalled = plane.inliers.iter().filter(|&&index| index < 100).count();
            recalls.push(recalled);
            precision += 100.0 * recalled as f64 / plane.inliers.len() as f64 / 30.0;
            proved += usize::from(plane.is_optimal());
            time += spent / 30.0;
        }
        let (recall, least) =
            (recalls.iter().sum::<usize>() as f64 / 30.0, recalls.iter().min().unwrap());
        println!(
            "| {dimension} | {recall:.1}% | {least}% | {precision:.1}% | {proved} of 30 | {time:.1} ms |"
        );
    }
}

fn phan() {
    println!("| outliers | method | inliers | bound | width | time |");
    let exact = [0, 100, 500, 1000].map(|outliers| (outliers, None));
    let approximate =
        [(100, "3"), (100, "2"), (100, "1.5"), (100, "1"), (0, "1.5"), (500, "1.5"), (1000, "1.5")];
    for (outliers, epsilon) in
        exact.into_iter().chain(approximate.map(|(n, epsilon)| (n, Some(epsilon))))
    {
        let mut options = AnnulusOptions::default();
        options.width = "3".parse().ok();
        options.epsilon = epsilon.and_then(|text| text.parse().ok());
        options.method =
            if epsilon.is_some() { AnnulusMethod::Approx } else { AnnulusMethod::Exact };
        let points = synthetic::annulus(outliers, 1);
        let (annulus, time) = timed(|| annuli(&points, &options, &()).unwrap().remove(0));
        let method = epsilon.map_or("exact".into(), |epsilon| format!("approx, ε = {epsilon}"));
        let width = num_traits::ToPrimitive::to_f64(&annulus.width).unwrap();
        let (inliers, bound) = (annulus.inliers.len(), annulus.upper_bound);
        println!("| {outliers} | {method} | {inliers} | {bound} | {width:.2} | {time:.1} ms |");
    }
}
