//! Runs in blocks against one process, with this thread in the place of a cluster.

mod folders;
mod planning;
mod pores;
mod regions;
mod scans;

use super::{BlockStage, BlockTask, Intake, Job, Request};
use crate::error::Result;
use crate::measure::RegionRow;
use crate::phantom::{Mounting, Phantom, Scanner, Shape};
use crate::pipeline::{Analysis, Options, Volume, analyze};
use crate::scan::{Input, Mask, ReadOptions, Voxel};
use ndarray::Array3;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const FOAM: Shape = Shape::CurvedFoam { cell: 30.0, wall: 3.0, fillet: 5.0, bow: 1.5 };

fn solid([x, y, z]: [usize; 3], is_inside: impl Fn([f64; 3]) -> bool) -> Array3<u8> {
    Array3::from_shape_fn((z, y, x), |(z, y, x)| is_inside([x, y, z].map(|c| c as f64)).into())
}

fn scanned(
    shape: Shape,
    size @ [x, y, z]: [usize; 3],
    noise: f64,
    mounting: Mounting,
) -> Array3<u8> {
    let phantom = Phantom::new(shape, size, 1).unwrap();
    let scanner = Scanner::new(&phantom, noise).unwrap().mounted(mounting).unwrap();
    let values = crate::parallel::tabulate(z, |z| scanner.slice(z)).concat();
    Array3::from_shape_vec((z, y, x), values).unwrap().mapv(|grey| (255.0 * grey).round() as u8)
}

#[derive(Clone)]
struct Case {
    read: ReadOptions,
    options: Options,
    request: Request,
    build: &'static str,
}

impl Case {
    /// In blocks of one tile, with these `outputs`, by default all.
    fn new(outputs: Option<&str>) -> Self {
        let request = Request {
            folder: Default::default(),
            input: None,
            outputs: outputs.map(|names| names.split(',').map(String::from).collect()),
            block: Some(64),
            memory: 1 << 30,
            workers: 2,
            force: false,
        };
        Self {
            read: Default::default(),
            options: Default::default(),
            request,
            build: super::job::BUILD,
        }
    }

    fn plan(&self, input: &Input, folder: &Path, staging: &Path) -> Result<Job> {
        // Chunks that keep step with nothing.
        let chunks = input.source.shape().map(|side| vec![side / 3, side - side / 3]);
        let mask = match &self.read.mask {
            Mask::Voxels(voxels) => {
                Some(solid(voxels.0.shape(), |at| voxels.0.get(at.map(|c| c as i32))))
            }
            _ => None,
        };
        let mask = mask.as_ref().map(|array| Input::from_array(array.view()));
        let header = mask.as_ref().map(|mask| (mask, None));
        let intake = Intake::plan((input, Some(chunks)), header, &self.read, staging)?;
        for (staged, input) in
            [(&intake.scan, input)].into_iter().chain(intake.mask.iter().zip(&mask))
        {
            (0..staged.pieces.len())
                .try_for_each(|piece| staged.copy(piece, &*input.source, &()))?;
        }
        (0..intake.band_count()).try_for_each(|band| intake.tally_band(band, &()))?;
        let request = Request { folder: folder.into(), ..self.request.clone() };
        Job::plan_for(self.build, request, intake, input, &self.read, &self.options)
    }

    /// Runs the stages before `end`, by default all and then the finish. Also counts their tasks.
    fn run_until<T: Voxel>(
        &self,
        array: &Array3<T>,
        folder: &Path,
        end: Option<&str>,
    ) -> Result<(Outcome, usize)> {
        let staging = TempDir::new().unwrap();
        let job = &self.plan(&Input::from_array(array.view()), folder, staging.path())?;
        let task = BlockTask { job, read: &self.read, options: &self.options, progress: &() };
        let mut count = 0;
        for stage in BlockStage::ALL.iter().take_while(|stage| Some(stage.name) != end) {
            let pending = stage.pending(&task)?;
            count += pending.len();
            // No order of the tasks may matter.
            pending.into_iter().rev().try_for_each(|number| stage.run(&task, number))?;
        }
        if end.is_some() {
            return Ok((Outcome::default(), count));
        }
        let (summary, regions) = task.finish(Vec::new())?;
        Ok((Outcome { summary: serde_json::from_str(&summary).unwrap(), regions }, count))
    }

    fn run<T: Voxel>(&self, array: &Array3<T>, folder: &Path) -> Result<Outcome> {
        self.run_until(array, folder, None).map(|(outcome, _)| outcome)
    }

    /// Runs it both ways, and checks that all which is exact in blocks is the same.
    fn compare<T: Voxel>(&self, array: &Array3<T>) -> Comparison {
        let folder = TempDir::new().unwrap();
        let blocks = self.run(array, folder.path()).unwrap();
        let volume = Volume::from_array(array.view(), &self.read, &()).unwrap();
        let single = analyze(volume, &self.options, &()).unwrap();
        let summary: Value = serde_json::from_str(&single.summary().to_json()).unwrap();
        let exact = "shape origin threshold threshold_method levels repeat measured inside nan porosity \
                     surfels probes euler connectivity_density warnings notes";
        for key in exact.split_whitespace() {
            assert_eq!(blocks.summary[key], summary[key], "{key}");
        }
        Comparison { blocks, single, summary, folder }
    }
}

#[derive(Debug, Default, PartialEq)]
struct Outcome {
    summary: Value,
    regions: Vec<RegionRow>,
}

struct Comparison {
    blocks: Outcome,
    single: Analysis,
    /// That of one process.
    summary: Value,
    folder: TempDir,
}

impl Comparison {
    /// Each of the summaries' `keys`, such as `sample/volume`, is within that `share` of one process.
    #[track_caller]
    fn assert_close(&self, keys: &str, share: f64) {
        for key in keys.split_whitespace() {
            let [found, wanted] = [&self.blocks.summary, &self.summary].map(|summary| {
                summary.pointer(&format!("/{key}")).and_then(Value::as_f64).expect(key)
            });
            assert!((found - wanted).abs() <= share * wanted.abs(), "{key}: {found} for {wanted}");
        }
    }

    /// The rows of one of the blocks' tables, with NaN for what is no number.
    fn table(&self, file: &str) -> Vec<Vec<f64>> {
        let rows = csv::Reader::from_path(self.folder.path().join(file)).unwrap().into_records();
        rows.map(|row| row.unwrap().iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect())
            .collect()
    }
}

/// All results in a folder but `run.json`, with their bytes.
fn files_in(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut files, mut open) = (BTreeMap::new(), vec![folder.to_owned()]);
    while let Some(path) = open.pop() {
        if path.is_dir() && !path.ends_with(".work") {
            open.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.is_file() && !path.ends_with("run.json") {
            files.insert(path.strip_prefix(folder).unwrap().into(), std::fs::read(&path).unwrap());
        }
    }
    files
}
