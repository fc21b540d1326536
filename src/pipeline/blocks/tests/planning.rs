use super::Case;
use crate::error::Result;
use crate::pipeline::blocks::grid::BoxGrid;
use crate::pipeline::blocks::voxels::TileFaces;
use crate::pipeline::blocks::{Intake, Request};
use crate::scan::{Dtype, Grain, Input, ReadOptions, Source, VoxelBox};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A volume in chunks, which counts how many it has had to decode.
struct Chunks<'a> {
    shape: [usize; 3],
    grain: Grain,
    decoded: &'a AtomicUsize,
}

fn value([x, y, z]: [usize; 3]) -> u16 {
    (x + 7 * y + 331 * z) as u16
}

fn values(part: &VoxelBox) -> Vec<u16> {
    part.rows().flat_map(|(y, z)| part.0[0].clone().map(move |x| value([x, y, z]))).collect()
}

impl Source for Chunks<'_> {
    fn shape(&self) -> [usize; 3] {
        self.shape
    }

    fn dtype(&self) -> Dtype {
        Dtype::U16
    }

    fn grain(&self) -> Grain {
        self.grain
    }

    fn read(&self, region: &VoxelBox, out: &mut [u8]) -> Result<()> {
        let chunks = BoxGrid::even(self.shape, [self.shape[0], self.grain.rows, self.grain.slices]);
        self.decoded.fetch_add(chunks.meeting(region).len(), Relaxed);
        out.copy_from_slice(bytemuck::cast_slice(&values(region)));
        Ok(())
    }
}

#[test]
fn each_chunk_is_decoded_once_and_any_box_can_then_be_read() {
    let shape = [600, 300, 100];
    for (grain, chunks) in
        [(Grain::SLICE, 100), (Grain { rows: 70, slices: 30, in_order: false }, 20)]
    {
        let (decoded, folder) = (&AtomicUsize::new(0), tempfile::tempdir().unwrap());
        let input = Input::new("chunks", Chunks { shape, grain, decoded });
        let staged = Intake::plan((&input, None), None, &ReadOptions::default(), folder.path())
            .unwrap()
            .scan;
        assert!(staged.pieces.len() > 1);
        (0..staged.pieces.len()).for_each(|piece| staged.copy(piece, &*input.source, &()).unwrap());
        assert_eq!(decoded.load(Relaxed), chunks);
        let part = VoxelBox([250..520, 65..290, 85..100]);
        let mut found = vec![0u16; part.voxels()];
        staged.read(&part, bytemuck::cast_slice_mut(&mut found)).unwrap();
        assert!(found == values(&part));
    }
}

#[test]
fn tasks_grow_with_the_voxels_and_what_each_is_told_does_not() {
    let plan = |side: usize, chunk: [usize; 3]| {
        let decoded = &AtomicUsize::new(0);
        let input = Input::new("chunks", Chunks { shape: [side; 3], grain: Grain::SLICE, decoded });
        let chunks = chunk.map(|size| vec![size.min(side); side.div_ceil(size)]);
        let intake =
            Intake::plan((&input, Some(chunks)), None, &ReadOptions::default(), "".as_ref())
                .unwrap();
        let mut faces = TileFaces::new([side; 3]);
        faces.set(&VoxelBox::whole([side; 3]), &vec![20_000; (side / 64).pow(3)]);
        let Case { options, request, .. } = Case::new(None);
        let blocks = faces.blocks(&Request { block: None, ..request }, &options);
        let told = serde_json::to_string(&(&intake, &blocks)).unwrap().len();
        let neighbours =
            blocks.meeting(&blocks.bounds(blocks.len() / 2).grown([128; 3], [side; 3])).len();
        assert!(told < 600 && neighbours <= 27 && decoded.load(Relaxed) == 0, "{told} bytes");
        intake.scan.pieces.len() + intake.band_count() + blocks.len()
    };
    for chunk in [[8192, 8192, 1], [128; 3]] {
        let (small, large) = (plan(2048, chunk), plan(8192, chunk));
        assert!(large <= 64 * small, "{large} tasks for {small}");
    }
}

#[test]
fn blocks_are_as_large_as_memory_and_the_workers_allow() {
    let Case { options, request, .. } = Case::new(None);
    let mut faces = TileFaces::new([512; 3]);
    faces.set(&VoxelBox::whole([512; 3]), &[20_000; 512]);
    let sides = |memory, workers| {
        faces
            .blocks(&Request { block: None, memory, workers, ..request.clone() }, &options)
            .bounds(0)
            .shape()
    };
    assert_eq!([sides(1 << 33, 1), sides(1 << 33, 2)], [[512; 3], [512, 512, 256]]);
    assert_eq!(
        [sides(1 << 33, 1000), sides(300 << 20, 1), sides(0, 1)],
        [[192; 3], [256; 3], [64; 3]]
    );
}
