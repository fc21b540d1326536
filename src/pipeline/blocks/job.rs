//! What all tasks of one run know. Its size does not depend on the volume's.

use super::Intake;
use super::grid::BoxGrid;
use crate::error::{Error, Result};
use crate::named::Named;
use crate::pipeline::destination::RUN_FILE;
use crate::pipeline::save::options_json;
use crate::pipeline::{Destination, Options, Output};
use crate::progress::Progress;
use crate::scan::{Input, ReadOptions};
use crate::volume::{Frame, TILE};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::path::PathBuf;

/// A hash of the source code. The version would not tell two builds between releases apart.
pub(super) const BUILD: &str = env!("VOXPLANE_BUILD");

/// The side of a cube of stored bits, unless blocks are smaller. Smaller cubes make more files; larger
/// ones share a small volume among fewer workers.
const CUBE: usize = 256;

/// What the user asks of a run in blocks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Request {
    pub folder: PathBuf,
    pub input: Option<PathBuf>,
    /// By their names. By default those of one process, and the maps of thickness if it is measured.
    pub outputs: Option<Vec<String>>,
    /// The side of a block in voxels; by default it suits `memory` and `workers`.
    pub block: Option<usize>,
    /// The bytes that one task may use.
    pub memory: u64,
    /// How many tasks run at once.
    pub workers: usize,
    pub force: bool,
}

impl Request {
    /// The outputs to write, or why the request makes no sense.
    pub(crate) fn checked_outputs(&self, options: &Options) -> Result<Vec<Output>> {
        if self.block.is_some_and(|side| side == 0 || side % TILE != 0) {
            return Err(Error::Invalid(format!("block must be a multiple of {TILE} voxels")));
        }
        let mut destination = Destination::new(&self.folder);
        destination.outputs.extend(options.thickness.then_some(Output::ThicknessMaps));
        if let Some(names) = &self.outputs {
            destination.outputs = names.iter().map(|name| name.parse()).collect::<Result<_>>()?;
        }
        if destination.wants(Output::Labels) {
            return Err(Error::Invalid("a run in blocks has no output `labels`".into()));
        }
        let destination = destination.suited_to(options)?;
        Ok(Output::VALUES.iter().copied().filter(|&output| destination.wants(output)).collect())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub(super) request: Request,
    build: String,
    /// A hash of the build, the options and every value of the volume.
    pub(super) key: String,
    /// Whether the folder has all results of that key.
    pub(super) is_finished: bool,
    outputs: Vec<String>,
    pub(super) intake: Intake,
    pub(super) shape: [usize; 3],
    pub(super) frame: Frame,
    /// Those that come before the scan's own, and after them.
    pub(super) notes: [Vec<String>; 2],
    pub(super) cubes: BoxGrid,
}

/// A job with what cannot be stored of it.
#[derive(Clone, Copy)]
pub(crate) struct BlockTask<'a> {
    pub job: &'a Job,
    pub read: &'a ReadOptions,
    pub options: &'a Options,
    pub progress: &'a dyn Progress,
}

/// Sixteen hexadecimal digits.
pub(super) fn hash_name(identity: &Value) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(identity.to_string().as_bytes()))
}

impl Job {
    /// Once the `intake` is tallied. Fails if another run's results are in the way.
    pub(crate) fn plan(
        request: Request,
        intake: Intake,
        input: &Input,
        read: &ReadOptions,
        options: &Options,
    ) -> Result<Self> {
        Self::plan_for(BUILD, request, intake, input, read, options)
    }

    pub(super) fn plan_for(
        build: &str,
        mut request: Request,
        intake: Intake,
        input: &Input,
        read: &ReadOptions,
        options: &Options,
    ) -> Result<Self> {
        let outputs = request.checked_outputs(options)?;
        let outputs: Vec<String> = outputs.iter().map(|output| output.name().into()).collect();
        let (shape, frame) = (intake.scan.crop.shape(), input.frame(read)?);
        let (tally, hash) = intake.total()?;
        let volume = json!([shape, input.source.dtype(), frame, hash]);
        let identity = json!([build, options_json(read, options)?, outputs, request.block, volume]);
        let key = hash_name(&identity);
        // The same run again replaces nothing but itself.
        let is_rerun = request.earlier_options()["key"] == key.as_str();
        request.force |= is_rerun;
        let later_notes = input.unit_note(read).into_iter().chain(intake.scan.note()?).collect();
        let cubes = BoxGrid::even(shape, [request.block.map_or(CUBE, |side| side.min(CUBE)); 3]);
        let (build, notes) = (build.to_owned(), [input.notes.clone(), later_notes]);
        let mut job = Self {
            request,
            build,
            key,
            is_finished: false,
            outputs,
            intake,
            shape,
            frame,
            notes,
            cubes,
        };
        job.prepare_folder()?;
        job.is_finished = is_rerun && job.has_all_results();
        if !job.is_finished {
            job.put_grey_tally(&tally)?;
        }
        Ok(job)
    }

    pub(super) fn wants(&self, output: Output) -> bool {
        self.outputs.iter().any(|name| name == output.name())
    }

    pub(super) fn check_build(&self) -> Result<()> {
        let cause = "a worker has another build of voxplane than the client; install one on all";
        if self.build == BUILD { Ok(()) } else { Err(Error::Invalid(cause.into())) }
    }
}

impl Request {
    /// The options in the folder's `run.json`, or null.
    pub(super) fn earlier_options(&self) -> Value {
        let text = std::fs::read(self.folder.join(RUN_FILE)).unwrap_or_default();
        let run: Value = serde_json::from_slice(&text).unwrap_or_default();
        run["options"].clone()
    }
}
