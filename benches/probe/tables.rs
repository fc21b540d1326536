//! Tables 3 and 4 of Lachaud, Meyron and Roussillon (2020), beside the paper's figures.

use rayon::prelude::*;
use voxplane::probe::{Algorithm, Counts, Estimate, Point, Probe};

const LARGEST: i64 = 200;
const SAMPLES: u64 = 500_000;

/// A plane and the height of the origin in it.
pub type Case = (Point, i64);

#[derive(Clone, Copy)]
pub struct Method {
    pub name: &'static str,
    algorithm: Algorithm,
    parallelepiped: bool,
}

pub const METHODS: [Method; 6] = [
    Method { name: "H", algorithm: Algorithm::Ph, parallelepiped: false },
    Method { name: "R", algorithm: Algorithm::Pr, parallelepiped: false },
    Method { name: "R1", algorithm: Algorithm::Pr1, parallelepiped: false },
    Method { name: "PH", algorithm: Algorithm::Ph, parallelepiped: true },
    Method { name: "PR1", algorithm: Algorithm::Pr1, parallelepiped: true },
    Method { name: "PR", algorithm: Algorithm::Pr, parallelepiped: true },
];

impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}

impl Method {
    pub fn run(
        self,
        (normal, height): Case,
        observer: &mut impl voxplane::probe::Observer,
    ) -> Estimate {
        let thickness = normal.iter().sum();
        let in_plane = |point| (0..thickness).contains(&(dot(normal, point) + height));
        let probe =
            Probe::new([0; 3], [true; 3]).algorithm(self.algorithm).max_thickness(thickness);
        let found = if self.parallelepiped {
            probe.parallelepiped(in_plane, observer)
        } else {
            probe.tetrahedron(in_plane, observer)
        };
        found.expect("the origin is in the plane")
    }
}

fn dot(a: Point, b: Point) -> i64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn is_coprime([x, y, z]: Point) -> bool {
    num_integer::gcd(x, num_integer::gcd(y, z)) == 1
}

/// One of all pairs of a normal and the height of a surfel in its plane, each as likely as another.
pub fn random_surfel(seed: u64) -> Case {
    let mut random = fastrand::Rng::with_seed(seed);
    loop {
        let (normal, height) = ([0; 3].map(|_| random.i64(1..=LARGEST)), random.i64(0..LARGEST));
        if is_coprime(normal) && normal.iter().any(|&component| height < component) {
            return (normal, height);
        }
    }
}

/// Steps, `InPlane` calls, `NotAbove` calls and inversions, over many probes.
#[derive(Default)]
struct Tally {
    probes: u64,
    sums: [u64; 4],
    largest: [u64; 4],
    /// Probes whose last triangle has a reduced basis for its two shortest sides.
    reduced: u64,
}

impl Tally {
    fn of(method: Method, cases: impl ParallelIterator<Item = Case>) -> Self {
        let one = |case: Case| {
            let mut counts = Counts::default();
            let found = method.run(case, &mut counts);
            assert_eq!(found.normal, case.0, "{method} from height {}", case.1);
            let edges = found.parallelepiped.edges;
            let side = |k: usize| [0, 1, 2].map(|axis| edges[k][axis] - edges[(k + 1) % 3][axis]);
            let mut sizes = [0, 1, 2].map(|k| dot(side(k), side(k)));
            sizes.sort_unstable();
            let reduced = sizes[..2] == found.basis.map(|vector| dot(vector, vector));
            let sums = [counts.steps, counts.probes, counts.not_above, counts.inversions];
            Self { probes: 1, sums, largest: sums, reduced: reduced.into() }
        };
        cases.map(one).reduce(Self::default, |a, b| Self {
            probes: a.probes + b.probes,
            sums: [0, 1, 2, 3].map(|k| a.sums[k] + b.sums[k]),
            largest: [0, 1, 2, 3].map(|k| a.largest[k].max(b.largest[k])),
            reduced: a.reduced + b.reduced,
        })
    }

    fn means(&self) -> [String; 4] {
        self.sums.map(|sum| format!("{:.2}", sum as f64 / self.probes as f64))
    }

    fn unreduced(&self) -> String {
        format!("{} of {}", self.probes - self.reduced, self.probes)
    }
}

fn print_row(name: &str, ours: &[String], papers: [&str; 4], last: &str) {
    let cell = |(ours, paper): (&String, &str)| match paper {
        "" => ours.clone(),
        _ => format!("{ours} ({paper})"),
    };
    let cells: Vec<_> = ours.iter().zip(papers).map(cell).collect();
    println!("| {name} | {} | {last} |", cells.join(" | "));
}

pub fn table_3() {
    println!(
        "Table 3: all coprime normals up to {LARGEST}, from height 0; the paper's in brackets\n"
    );
    println!("| | mean steps | most steps | mean InPlane | mean NotAbove | not reduced |");
    println!("|---|---|---|---|---|---|");
    let papers = [
        ["25.38", "397", "152.25", ""],
        ["19.25", "397", "271.13", ""],
        ["19.25", "397", "131.23", ""],
        ["25.38", "397", "359.6", "152.25"],
        ["19.25", "397", "321.7", "131.23"],
    ];
    for (method, papers) in METHODS.into_iter().zip(papers) {
        let normal = |k: i64| [k, k / LARGEST, k / LARGEST / LARGEST].map(|c| c % LARGEST + 1);
        let normals = (0..LARGEST.pow(3)).into_par_iter().map(normal).filter(|&n| is_coprime(n));
        let tally = Tally::of(method, normals.map(|normal| (normal, 0)));
        let [steps, in_plane, not_above, _] = tally.means();
        let ours = [steps, tally.largest[0].to_string(), in_plane, not_above];
        print_row(method.name, &ours, papers, &tally.unreduced());
    }
    println!();
}

pub fn table_4() {
    println!(
        "Table 4: {SAMPLES} of the surfels of those planes; the paper's, of all, in brackets\n"
    );
    println!("| | steps | InPlane | NotAbove | inversions | not reduced |");
    println!("|---|---|---|---|---|---|");
    let papers = [
        (METHODS[3], ["26.01", "892.92", "156.05", "4.31"], ["397", "20367", "2382", "197"]),
        (METHODS[4], ["19.41", "771.07", "130.8", "4.38"], ["397", "20367", "2580", "197"]),
    ];
    for (method, means, largest) in papers {
        let tally = Tally::of(method, (0..SAMPLES).into_par_iter().map(random_surfel));
        print_row(&format!("{method}, mean"), &tally.means(), means, &tally.unreduced());
        print_row(&format!("{method}, most"), &tally.largest.map(|n| n.to_string()), largest, "");
    }
    println!();
}
