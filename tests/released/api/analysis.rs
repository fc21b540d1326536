//! The analysis and its results.

use std::ffi::OsString;
use std::fmt::Debug;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use voxplane::fit::Width;
use voxplane::probe::{Algorithm, Status};
use voxplane::{Analysis, Border, Contact, Destination, Error, Fabric, Mesh, MeshFormat, Number};
use voxplane::{Options, Orientations, Output, Phantom, Progress, RegionRow, Result, Shape};
use voxplane::{Summary, SurfelRecord, Triangle, Volume};
use voxplane::{analyze, best_normals, probe_normals, run_command_line};

implement!(Analysis => Debug);
implement!(Summary, Destination => Clone + Debug);
implement!(Options, Mesh => Clone + Debug + Default);
implement!(Contact, Orientations => Clone + Debug + PartialEq);
implement!(RegionRow, Fabric => Clone + Debug + Default + PartialEq);
implement!(SurfelRecord => Copy + Debug + PartialEq);
implement!(Triangle => Copy + Debug + Eq);
implement!(Border, MeshFormat => Copy + Debug + Default + Eq);
implement!(Output => Copy + Debug + Eq + FromStr<Err = Error>);
implement!(() => Progress);

variants!(Border: Open, Closed);
variants!(MeshFormat: Ply, Obj, Stl, Vtp);
variants!(Output: Summary, Regions, Neighbours, Orientations, Normals, Polygons, Mesh, Labels, Report);

fields!(Options { border: Border, algorithm: Algorithm, width: Width, tolerance: Option<Width> });
fields!(Destination {
    folder: PathBuf,
    outputs: Vec<Output>,
    mesh_formats: Vec<MeshFormat>,
    replace: bool,
});
fields!(Summary {
    shape: [usize; 3],
    spacing: [f64; 3],
    origin: [f64; 3],
    unit: Option<String>,
    threshold: Number,
    inside: u64,
    porosity: f64,
    surfels: u64,
    area: f64,
    specific_surface: f64,
    fabric: Fabric,
    regions: u64,
    regions_optimal: u64,
    regions_flat: u64,
    flat_area: f64,
    surfels_without_region: u64,
    probes: Vec<(Status, u64)>,
    notes: Vec<String>,
});
fields!(RegionRow {
    id: u32,
    surfels: u64,
    area: f64,
    normal: [f64; 3],
    centre: [f64; 3],
    flat: bool,
    points: u64,
    inliers: u64,
    upper_bound: u64,
    slab_normal: [i64; 3],
    lower: i64,
    upper: i64,
    width: f64,
    opposite: Option<u32>,
    thickness: Option<f64>,
    touches_border: bool,
});
fields!(Contact { regions: [u32; 2], edges: u64, dihedral: f64 });
fields!(Fabric { tensor: [[f64; 3]; 3], values: [f64; 3], axes: [[f64; 3]; 3], anisotropy: f64 });
fields!(Orientations { areas: Vec<f64> });
fields!(Triangle { vertices: [u32; 3], region: Option<u32>, cap: bool });
fields!(SurfelRecord {
    centre: [f32; 3],
    normal: [f32; 3],
    probed: [i32; 3],
    region: i32,
    status: Status,
});

items! {
    analyze => fn(Volume, &Options, &dyn Progress) -> Result<Analysis>;
    probe_normals => fn(&Volume, &Options, &dyn Progress) -> Result<Vec<SurfelRecord>>;
    best_normals => fn(&Volume, &Options, &dyn Progress) -> Result<Vec<SurfelRecord>>;
    run_command_line => fn(Vec<OsString>) -> u8;
    run_command_line => fn(std::env::ArgsOs) -> u8;
    Analysis::summary => fn(&Analysis) -> &Summary;
    Analysis::regions => fn(&Analysis) -> &[RegionRow];
    Analysis::contacts => fn(&Analysis) -> &[Contact];
    Analysis::orientations => fn(&Analysis) -> &Orientations;
    Analysis::mesh => fn(&Analysis, &dyn Progress) -> Result<Mesh>;
    Analysis::save => fn(&Analysis, &Destination, &dyn Progress) -> Result<()>;
    Summary::to_json => fn(&Summary) -> String;
    Destination::new => fn(&'static str) -> Destination;
    Destination::new => fn(PathBuf) -> Destination;
    Mesh::vertex_count => fn(&Mesh) -> usize;
    Mesh::triangle_count => fn(&Mesh) -> usize;
    Mesh::vertex => fn(&Mesh, u32) -> [f64; 3];
    MeshFormat::ALL => &[MeshFormat];
    MeshFormat::extension => fn(MeshFormat) -> &'static str;
    [(); Orientations::RINGS] => [(); 18];
    [(); Orientations::SECTORS] => [(); 36];
}

fn sphere() -> Result<Volume> {
    Volume::from_phantom(&Phantom::new(Shape::Sphere, [20; 3], 1)?, 0.0)
}

#[test]
fn results_come_as_iterators_that_can_be_shared() -> Result<()> {
    fn count<T>(items: impl Iterator<Item = T> + Clone + Send) -> usize {
        items.count()
    }
    let analysis = analyze(sphere()?, &Options::default(), &())?;
    assert_eq!(count::<SurfelRecord>(analysis.surfels()) as u64, analysis.summary().surfels);
    assert_eq!(analysis.surfels().len() as u64, analysis.summary().surfels);
    let mesh = analysis.mesh(&())?;
    assert_eq!(count::<[f64; 3]>(mesh.vertices()), mesh.vertex_count());
    assert_eq!(count::<Triangle>(mesh.triangles()), mesh.triangle_count());
    Ok(())
}

#[test]
fn progress_is_told_and_can_interrupt() -> Result<()> {
    struct Silent;
    impl Progress for Silent {}

    struct Impatient(AtomicU64);
    impl Progress for Impatient {
        fn begin(&self, _stage: &'static str, _steps: u64) {}
        fn advance(&self, steps: u64) {
            self.0.fetch_add(steps, Relaxed);
        }
        fn interrupted(&self) -> bool {
            self.0.load(Relaxed) > 0
        }
    }

    analyze(sphere()?, &Options::default(), &Silent)?;
    let stopped = analyze(sphere()?, &Options::default(), &Impatient(AtomicU64::new(0)));
    assert!(matches!(stopped, Err(Error::Interrupted)));
    Ok(())
}

#[test]
fn names_and_defaults_stay() -> Result<()> {
    let Options { border, algorithm, width, tolerance, .. } = Options::default();
    assert_eq!((border, algorithm), (Border::Open, Algorithm::Pr1));
    assert_eq!((width, tolerance), (Width::ONE, None));
    let extensions = Vec::from_iter(MeshFormat::ALL.iter().map(|format| format.extension()));
    assert_eq!(extensions[..4], ["ply", "obj", "stl", "vtp"]);
    assert_eq!("neighbours".parse::<Output>()?, Output::Neighbours);
    let Destination { mesh_formats, replace, .. } = Destination::new("out");
    assert_eq!((mesh_formats, replace), (vec![MeshFormat::Ply], false));
    Ok(())
}
