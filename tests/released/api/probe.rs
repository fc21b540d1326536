//! The module `probe`.

use std::fmt::Debug;
use std::hash::Hash;
use voxplane::Result;
use voxplane::probe::{Algorithm, Counts, Estimate, Observer, Parallelepiped, Point};
use voxplane::probe::{Probe, Status};

implement!(Probe => Copy + Debug);
implement!(Estimate, Parallelepiped => Copy + Debug + Eq);
implement!(Algorithm => Copy + Debug + Default + Eq + Hash);
implement!(Status => Copy + Debug + Eq + Hash + bytemuck::Zeroable);
implement!(Counts => Copy + Debug + Default + Eq + Observer);
implement!(() => Observer);

variants!(Algorithm: Pr1, Ph, Pr);
variants!(Status: Converged, FlatOneAxis, FlatTwoAxes, PlanarityDefect, NonSeparable, Limit, Border, Fallback);

fields!(Estimate {
    normal: Point,
    basis: [Point; 2],
    parallelepiped: Parallelepiped,
    status: Status,
});
fields!(Parallelepiped { top: Point, edges: [Point; 3] });
fields!(Counts { steps: u64, probes: u64, not_above: u64, inversions: u64 });

items! {
    [0_i64; 3] => Point;
    Probe::new => fn(Point, [bool; 3]) -> Probe;
    Probe::algorithm => fn(Probe, Algorithm) -> Probe;
    Probe::max_thickness => fn(Probe, i64) -> Probe;
    Parallelepiped::vertices => fn(&Parallelepiped) -> [Point; 8];
    Algorithm::ALL => &[Algorithm];
    Status::ALL => &[Status];
    // These three can be called in constants.
    Algorithm::Ph.name() => &str;
    Status::Limit.name() => &str;
    Status::Limit.is_complete() => bool;
    [(); size_of::<Status>()] => [(); 1];
}

#[test]
fn probes_take_any_predicate_and_observer() -> Result<()> {
    struct Blind;
    impl Observer for Blind {}

    struct Watcher(Vec<Parallelepiped>);
    impl Observer for Watcher {
        fn step(&mut self, now: &Parallelepiped) {
            self.0.push(*now);
        }
        fn probe(&mut self) {}
        fn not_above(&mut self) {}
        fn inversion(&mut self) {}
    }

    let (mut calls, mut watcher) = (0, Watcher(Vec::new()));
    let mut in_plane = |[x, y, z]: Point| {
        calls += 1;
        (0..25).contains(&(3 * x + 7 * y + 15 * z))
    };
    let probe = Probe::new([0; 3], [true; 3]);
    let by_tetrahedron: Estimate = probe.tetrahedron(&mut in_plane, &mut Blind)?;
    let found: Estimate = probe.parallelepiped(&mut in_plane, &mut watcher)?;
    let polygon: Option<Vec<[f64; 3]>> = found.parallelepiped.separating_polygon(&mut in_plane);
    assert_eq!([found.normal, by_tetrahedron.normal], [[3, 7, 15]; 2]);
    assert!(polygon.is_some() && calls > 0 && !watcher.0.is_empty());
    Ok(())
}

#[test]
fn names_stay() {
    let algorithms = Vec::from_iter(Algorithm::ALL.iter().map(|algorithm| algorithm.name()));
    assert_eq!(algorithms[..3], ["pr1", "ph", "pr"]);
    let statuses = Vec::from_iter(Status::ALL.iter().map(|status| status.name()));
    assert_eq!(
        statuses[..8].join(" "),
        "converged flat_one_axis flat_two_axes planarity_defect non_separable limit border fallback"
    );
}
