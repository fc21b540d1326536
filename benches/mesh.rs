//! The time to mesh a finished analysis, with surfels a second.

use divan::{Bencher, counter::ItemsCount};
use voxplane::{Options, Phantom, Shape, Volume, analyze};

fn main() {
    divan::main();
}

fn run(bencher: Bencher, shape: Shape, side: usize) {
    let phantom = Phantom::new(shape, [side; 3], 1).expect("the shape fits");
    let volume = Volume::from_phantom(&phantom, 0.0).expect("the volume fits");
    let analysis = analyze(volume, &Options::default(), &()).expect("nothing interrupts");
    bencher.counter(ItemsCount::new(analysis.surfels().len())).bench(|| analysis.mesh(&()));
}

#[divan::bench(args = [64, 256], sample_count = 10)]
fn sphere(bencher: Bencher, side: usize) {
    run(bencher, Shape::Sphere, side);
}

#[divan::bench(args = [64, 256], sample_count = 10)]
fn torus(bencher: Bencher, side: usize) {
    run(bencher, Shape::Torus, side);
}

#[divan::bench(args = [128, 256], sample_count = 10)]
fn foam(bencher: Bencher, side: usize) {
    run(bencher, Shape::Foam { cell: 37.0, wall: 3.0 }, side);
}

#[divan::bench(args = [128, 512], sample_count = 10)]
fn plane(bencher: Bencher, side: usize) {
    run(bencher, Shape::Plane { normal: [2, 3, 7] }, side);
}
