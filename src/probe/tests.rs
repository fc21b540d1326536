use super::candidate::Candidate;
use super::corners::Corners;
use super::edges::{Edges, Step};
use super::*;
use crate::lattice::vector::{add, cross, dot, scale, sub};
use num_integer::gcd;

fn is_coprime([x, y, z]: Point) -> bool {
    gcd(x, gcd(y, z)) == 1
}

/// All coprime normals with components from 0 to `largest`.
pub(super) fn normals(largest: i64) -> impl Iterator<Item = Point> {
    let side = largest + 1;
    (0..side.pow(3))
        .map(move |k| [k % side, k / side % side, k / side / side])
        .filter(|&n| is_coprime(n))
}

fn thickness(normal: Point) -> i64 {
    normal.iter().map(|c| c.abs()).sum()
}

/// The plane in which the origin has that height.
fn plane(normal: Point, height: i64) -> impl Fn(Point) -> bool + Copy {
    let (wide, thickness) = (normal.map(i128::from), thickness(normal).into());
    move |point| (0..thickness).contains(&(dot(wide, point.map(i128::from)) + i128::from(height)))
}

fn at_origin(algorithm: Algorithm) -> Probe {
    Probe::new([0; 3], [true; 3]).algorithm(algorithm).max_thickness(1024)
}

fn random_normals(count: usize, largest: i64) -> impl Iterator<Item = Point> {
    let mut random = fastrand::Rng::with_seed(largest as u64);
    let all = std::iter::repeat_with(move || [0; 3].map(|_| random.i64(1..=largest)));
    all.filter(|&normal| is_coprime(normal)).take(count)
}

/// Keeps every step, and checks its determinant.
#[derive(Debug, Default, PartialEq)]
struct Trace(Vec<Parallelepiped>);

impl Observer for Trace {
    fn step(&mut self, now: &Parallelepiped) {
        let [a, b, c] = now.edges.map(|edge| edge.map(i128::from));
        assert_eq!(dot(cross(a, b), c), 1);
        self.0.push(*now);
    }
}

fn complete_status(normal: Point) -> Status {
    Status::ALL[normal.iter().filter(|&&c| c == 0).count()]
}

#[test]
fn parallelepipeds_are_exact_from_every_height_in_every_orthant() {
    for (size, orthant) in normals(7).flat_map(|size| (0..8).map(move |orthant| (size, orthant))) {
        let positive = [0, 1, 2].map(|k| orthant >> k & 1 == 1);
        let normal = [0, 1, 2].map(|k| if positive[k] { size[k] } else { -size[k] });
        for (height, &algorithm) in
            (0..thickness(normal)).flat_map(|h| Algorithm::ALL.iter().map(move |a| (h, a)))
        {
            let probe = Probe::new([0; 3], positive).algorithm(algorithm);
            let probe = probe.max_thickness(thickness(normal));
            let found = probe.parallelepiped(plane(normal, height), &mut Trace::default()).unwrap();
            let expected = (normal, complete_status(normal));
            assert_eq!((found.normal, found.status), expected, "{algorithm:?} from {height}");
            let spanned = cross(found.basis[0], found.basis[1]);
            assert!(spanned == normal || spanned == scale(normal, -1));
        }
    }
}

#[test]
fn tetrahedra_are_exact_from_the_lowest_points_in_every_orthant() {
    let start = [5, -7, 1 << 40];
    for (size, orthant) in normals(9).flat_map(|size| (0..8).map(move |orthant| (size, orthant))) {
        let positive = [0, 1, 2].map(|k| orthant >> k & 1 == 1);
        let normal = [0, 1, 2].map(|k| if positive[k] { size[k] } else { -size[k] });
        for &algorithm in Algorithm::ALL {
            let in_plane = |point| plane(normal, 0)(sub(point, start));
            let probe = Probe::new(start, positive).algorithm(algorithm);
            let found = probe.tetrahedron(in_plane, &mut Trace::default()).unwrap();
            assert_eq!((found.normal, found.status), (normal, complete_status(normal)));
        }
    }
}

#[test]
fn a_tetrahedron_from_a_higher_point_ends_on_the_papers_approximation() {
    let found = at_origin(Algorithm::Ph).tetrahedron(plane([2, 6, 15], 1), &mut ()).unwrap();
    assert_eq!(found.normal, [1, 3, 7]);
}

#[test]
fn large_normals_are_exact() {
    let mut random = fastrand::Rng::with_seed(1);
    for normal in random_normals(100, 80_000_000) {
        let in_plane = plane(normal, random.i64(0..thickness(normal)));
        for &algorithm in Algorithm::ALL {
            let probe = at_origin(algorithm).max_thickness(1 << 28);
            let found = probe.parallelepiped(in_plane, &mut Trace::default()).unwrap();
            assert_eq!((found.normal, found.status), (normal, Status::Converged));
        }
    }
}

#[test]
fn r1_picks_what_r_picks() {
    for normal in normals(20).chain(random_normals(3000, 300)) {
        let height = (normal[0] * 7 + normal[1] * 3) % thickness(normal);
        let [fast, slow] = [Algorithm::Pr1, Algorithm::Pr].map(|algorithm| {
            let mut trace = Trace::default();
            at_origin(algorithm).tetrahedron(plane(normal, 0), &mut trace).unwrap();
            at_origin(algorithm).parallelepiped(plane(normal, height), &mut trace).unwrap();
            trace
        });
        assert_eq!(fast, slow, "{normal:?}");
    }
}

/// Whether `point` is strictly inside the sphere through four others, by the textbook determinant.
fn is_in_sphere(through: [Point; 4], point: Point) -> bool {
    let volume = |[a, b, c]: [Point; 3]| dot(cross(a, b), c);
    let [a, b, c, d] = through.map(|vertex| sub(vertex, point));
    let lifted = dot(d, d) * volume([a, b, c]) - dot(c, c) * volume([a, b, d])
        + dot(b, b) * volume([a, c, d])
        - dot(a, a) * volume([b, c, d]);
    lifted.signum() * volume([sub(a, d), sub(b, d), sub(c, d)]).signum() > 0
}

#[test]
fn no_candidate_is_inside_the_chosen_sphere() {
    assert!(is_in_sphere([[2, 0, 0], [0, 2, 0], [0, 0, 2], [-2, 0, 0]], [0, 0, 1]));
    for normal in random_normals(300, 60) {
        for (algorithm, furthest) in [(Algorithm::Ph, 0), (Algorithm::Pr, 60)] {
            let mut trace = Trace::default();
            at_origin(algorithm).tetrahedron(plane(normal, 0), &mut trace).unwrap();
            let mut edges = Edges { vectors: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], flat: [false; 3] };
            for cell in trace.0 {
                let new = cell.edges.into_iter().find(|edge| !edges.vectors.contains(edge));
                let [a, b, c] = edges.vectors;
                for (step, along) in
                    Step::ALL.into_iter().flat_map(|s| (0..=furthest).map(move |k| (s, k)))
                {
                    let edge = Candidate { along, step }.edge(&edges);
                    assert!(dot(edge, normal) <= 0 || !is_in_sphere([a, b, c, new.unwrap()], edge));
                }
                edges.vectors = cell.edges;
            }
        }
    }
}

#[test]
fn pr_and_pr1_end_on_a_reduced_basis_and_ph_returns_one() {
    let is_reduced = |[u, v]: [Point; 2]| {
        dot(u, u) <= dot(v, v) && [add(u, v), sub(u, v)].iter().all(|&w| dot(v, v) <= dot(w, w))
    };
    for normal in normals(20).chain(random_normals(3000, 300)) {
        let in_plane = plane(normal, (normal[0] * 5 + normal[2]) % thickness(normal));
        for &algorithm in Algorithm::ALL {
            let found = at_origin(algorithm).parallelepiped(in_plane, &mut ()).unwrap();
            let last = Edges { vectors: found.parallelepiped.edges, flat: normal.map(|c| c == 0) };
            assert!(algorithm == Algorithm::Ph || is_reduced(last.basis()), "{normal:?}");
            assert!(is_reduced(found.basis));
        }
    }
    assert!(is_reduced(edges::reduce([[7, 1, 0], [29, 4, 0]])));
}

#[test]
fn steps_match_the_papers_table_and_r1_probes_least() {
    let [r1, h, r] = [Algorithm::Pr1, Algorithm::Ph, Algorithm::Pr].map(|algorithm| {
        let (mut counts, mut calls) = (Counts::default(), 0);
        for normal in random_normals(20_000, 200) {
            let in_plane = |point| (calls += 1, plane(normal, 0)(point)).1;
            at_origin(algorithm).tetrahedron(in_plane, &mut counts).unwrap();
        }
        assert_eq!(counts.probes, calls);
        counts
    });
    for (counts, paper) in [(h, 25.38), (r, 19.25), (r1, 19.25)] {
        let steps = counts.steps as f64 / 20_000.0;
        assert!((steps / paper - 1.0).abs() < 0.05, "{steps} against {paper}");
    }
    assert!(r1.probes < h.probes && h.probes < r.probes);
}

#[test]
fn only_starts_above_height_one_reverse() {
    for height in 0..25 {
        let mut counts = Counts::default();
        at_origin(Algorithm::Pr1).parallelepiped(plane([3, 7, 15], height), &mut counts).unwrap();
        // From height 15 on, the first cube is reversed already.
        assert!(height >= 15 || (counts.inversions > 0) == (height > 1), "{height}");
    }
}

#[test]
fn separable_corners_are_those_that_a_plane_cuts_and_their_polygon_does() {
    let cube = Parallelepiped { top: [1; 3], edges: [[1, 0, 0], [0, 1, 0], [0, 0, 1]] };
    let cuts: Vec<_> = normals(4)
        .flat_map(|n| (0..thickness(n)).map(move |h| cube.corners(plane(n, h)).inside))
        .collect();
    for inside in 0..=u8::MAX {
        let corners = Corners::new(inside);
        let polygon =
            cube.separating_polygon(|[x, y, z]| corners.has((x + 2 * y + 4 * z) as usize));
        assert_eq!(polygon.is_some(), cuts.contains(&inside), "{inside:08b}");
        let Some(polygon) = polygon else { continue };
        let up = cross(sub(polygon[1], polygon[0]), sub(polygon[2], polygon[0]));
        let height = |point: [f64; 3]| dot(up, sub(point, polygon[0]));
        assert!(
            polygon.iter().all(|&p| height(p) == 0.0 && p.iter().all(|c| (0.0..=1.0).contains(c)))
        );
        let heights = |is_inside: bool| {
            let chosen = (0..8).filter(move |&k| corners.has(k) == is_inside);
            chosen.map(|k| height(cube.vertex(k).map(|c| c as f64)))
        };
        let highest_in = heights(true).fold(f64::MIN, f64::max);
        let lowest_out = heights(false).fold(f64::MAX, f64::min);
        assert!(highest_in <= 0.0 && 0.0 <= lowest_out && highest_in < lowest_out, "{inside:08b}");
    }
}

#[test]
fn probes_end_on_any_predicate_and_say_why() {
    let mut seen = Vec::new();
    for seed in 0..2000_u64 {
        // A plane with one point in twenty changed, but for those of the first cube.
        let rough = |point: Point| {
            let hash = point
                .iter()
                .fold(seed, |hash, &c| hash.wrapping_mul(1_000_003).wrapping_add(c as u64));
            let changed = point.iter().any(|c| !(0..=1).contains(c))
                && fastrand::Rng::with_seed(hash).u8(..20) == 0;
            plane([5, 8, 13], (seed % 26) as i64)(point) != changed
        };
        let probe = at_origin(Algorithm::ALL[seed as usize % 3]).max_thickness(26);
        let found = probe.parallelepiped(rough, &mut Trace::default()).unwrap();
        assert!(found.parallelepiped.separating_polygon(rough).is_some());
        assert!(is_coprime(found.normal) && found.normal.iter().all(|&c| c >= 0));
        seen.push(found.status);
    }
    for status in [Status::Converged, Status::PlanarityDefect, Status::NonSeparable] {
        assert!(seen.contains(&status), "{status:?}");
    }
    // Every point but the apex is in this set, so both ends of each diagonal of the hexagon are.
    let found = at_origin(Algorithm::Pr).tetrahedron(|point| point != [1; 3], &mut ()).unwrap();
    assert_eq!(found.status, Status::PlanarityDefect);
    // On this one a ray never comes out.
    for &algorithm in Algorithm::ALL {
        let probe = at_origin(algorithm).max_thickness(100);
        let found = probe.tetrahedron(|[x, y, z]| (z, y, x) < (1, 1, 1), &mut ()).unwrap();
        assert_eq!(found.status, Status::Limit);
    }
}

#[test]
fn bad_settings_and_starts_are_refused() {
    let (probe, in_plane) = (at_origin(Algorithm::Pr1), plane([1, 2, 3], 0));
    assert!(probe.max_thickness(0).parallelepiped(in_plane, &mut ()).is_err());
    assert!(probe.max_thickness(i64::MAX).tetrahedron(in_plane, &mut ()).is_err());
    assert!(Probe::new([i64::MIN, 0, 0], [true; 3]).parallelepiped(in_plane, &mut ()).is_err());
    for everywhere in [false, true] {
        assert!(probe.parallelepiped(|_| everywhere, &mut ()).is_err());
        assert!(probe.tetrahedron(|_| everywhere, &mut ()).is_err());
    }
}

#[test]
fn statuses_keep_their_numbers() {
    let numbered: Vec<_> =
        Status::ALL.iter().map(|&s| format!("{} {}", s as u8, s.name())).collect();
    assert_eq!(
        numbered.join(", "),
        "0 converged, 1 flat_one_axis, 2 flat_two_axes, 3 planarity_defect, 4 non_separable, \
         5 limit, 6 border, 7 fallback"
    );
}
