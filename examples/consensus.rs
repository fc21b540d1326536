//! Finds the plane that holds the most points of a cloud with outliers, and the proof that it does.
//!
//! `cargo run --release --example consensus`

use voxplane::fit::{PlaneOptions, Points, Width, planes};

fn main() -> voxplane::Result<()> {
    // 400 points of the digital plane 0 ≤ 7z − 2x − 3y < 7, and 200 strewn around it.
    let on_plane = (0..20).flat_map(|x| (0..20).map(move |y| [x, y, (2 * x + 3 * y + 6) / 7]));
    let strewn = (0..200).map(|k: i64| [k * 7 % 20, k * k % 19, k * k * k % 41 - 13]);
    let coordinates: Vec<i64> = on_plane.chain(strewn).flatten().collect();
    let points = Points::from_integers(3, &coordinates, None)?;

    // Options may gain fields, so start from the defaults.
    let mut options = PlaneOptions::default();
    options.width = Some(Width::new(6, 7)?);

    for plane in planes(&points, &options, &())? {
        let normal = Vec::from_iter(plane.normal.iter().map(ToString::to_string)).join(", ");
        println!("{} ≤ ({normal}) · p ≤ {}", plane.lower, plane.upper);
        println!("holds {} of {} points", plane.inliers.len(), plane.points);
        println!("no slab of this width holds more than {}", plane.upper_bound);
    }
    Ok(())
}
