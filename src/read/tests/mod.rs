mod damage;
mod dicom;
mod dicom_writer;
mod folders;
mod frames;
mod hdf5;
mod misreads;
mod pictures;
mod public_files;
mod refusals;
mod round_trips;
mod samples;
mod scanco;
mod scanners;
mod vtk;
mod writers;

use crate::error::Result;
use crate::read;
use crate::scan::{Buffer, Input, ReadOptions, Sample, VoxelBox, with_sample};
use std::path::Path;

/// Every sample file holds a volume of this shape.
const SHAPE: [usize; 3] = [7, 5, 3];

/// The values of the sample volume, x fastest. All differ, and all fit seven bits.
fn volume() -> Vec<u8> {
    (0..105_usize).map(|index| (index * 37 % 107) as u8).collect()
}

/// Files, and the path among them that is to be opened.
#[derive(Clone)]
struct Case {
    path: String,
    files: Vec<(String, Vec<u8>)>,
    options: ReadOptions,
    /// What reading should give.
    expected: Vec<f64>,
}

impl Case {
    fn folder(name: &str) -> Self {
        let expected = volume().into_iter().map(f64::from).collect();
        Self { path: name.into(), files: Vec::new(), options: ReadOptions::default(), expected }
    }

    fn file(name: &str, content: impl AsRef<[u8]>) -> Self {
        Self::folder(name).and(name, content)
    }

    /// A file of a header and data.
    fn headed(name: &str, header: impl AsRef<[u8]>, data: &[u8]) -> Self {
        Self::file(name, [header.as_ref(), data].concat())
    }

    fn and(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.files.push((name.into(), content.as_ref().into()));
        self
    }

    fn with(mut self, set: impl FnOnce(&mut ReadOptions)) -> Self {
        set(&mut self.options);
        self
    }

    fn of_dataset(self, name: &str) -> Self {
        self.with(|options| options.dataset = Some(name.into()))
    }

    fn giving(mut self, convert: impl Fn(f64) -> f64) -> Self {
        self.expected.iter_mut().for_each(|value| *value = convert(*value));
        self
    }

    fn write(&self) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        for (name, content) in &self.files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        folder
    }

    fn open(&self, folder: &Path) -> Result<Input<'static>> {
        read::open(&folder.join(&self.path), &self.options)
    }

    /// Checks the values, and returns the input for its frame and notes.
    fn check(&self) -> Input<'static> {
        let folder = self.write();
        let input = self.open(folder.path()).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(
            (input.source.shape(), &values(&input).unwrap()),
            (SHAPE, &self.expected),
            "{}",
            self.path
        );
        input
    }

    #[track_caller]
    fn assert_refused(&self, cause: &str) {
        let folder = self.write();
        let message =
            self.open(folder.path()).and_then(|input| values(&input)).unwrap_err().to_string();
        assert!(
            message.contains(cause) && message.contains(folder.path().to_str().unwrap()),
            "{message}"
        );
    }
}

/// The values of `region`, x fastest.
fn values_in(input: &Input, region: &VoxelBox) -> Result<Vec<f64>> {
    let (dtype, mut buffer) = (input.source.dtype(), Buffer::default());
    let bytes = buffer.bytes(region.voxels() * dtype.size())?;
    input.source.read(region, bytes)?;
    Ok(
        with_sample!(dtype, T => bytemuck::cast_slice::<u8, T>(bytes).iter().map(|v| v.to_f64()).collect()),
    )
}

fn values(input: &Input) -> Result<Vec<f64>> {
    let values = values_in(input, &VoxelBox::whole(input.source.shape()))?;
    input.source.verify()?;
    Ok(values)
}
