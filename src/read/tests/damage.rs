//! Cut and mutated files: no panic, no hang, no runaway allocation, and never a shorter volume.

use super::round_trips::{FAMILIES, all_cases};
use super::{Case, values};
use crate::scan::VoxelBox;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

thread_local!(static LARGEST: Cell<usize> = const { Cell::new(0) });

/// Notes the largest request of each thread.
struct Watched;

// SAFETY: all the work is the system allocator's.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.set(LARGEST.get().max(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        LARGEST.set(LARGEST.get().max(layout.size()));
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;

/// Writing over a file would make some file systems wait for the disk.
fn replace(path: &Path, content: &[u8]) {
    std::fs::remove_file(path).and_then(|()| std::fs::write(path, content)).unwrap();
}

/// The values that `case` gives once its file `name` has this `content`.
fn read_damaged(case: &Case, folder: &Path, name: &str, content: &[u8]) -> Option<Vec<f64>> {
    replace(&folder.join(name), content);
    LARGEST.set(0);
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let input = case.open(folder)?;
        input.frame(&case.options)?;
        // Some encodings can hold a large volume in a few bytes.
        let small = VoxelBox::whole(input.source.shape()).voxels() <= 1 << 18;
        if small { values(&input) } else { Ok(Vec::new()) }
    }));
    let file = || format!("{name} of {}: \"{}\"", case.path, content.escape_ascii());
    assert!(outcome.is_ok(), "a panic on {}", file());
    assert!(LARGEST.get() <= 64 << 20, "{} bytes allocated for {}", LARGEST.get(), file());
    outcome.ok()?.ok()
}

#[test]
fn a_cut_file_is_refused_unless_it_lost_nothing() {
    for case in all_cases() {
        let folder = case.write();
        for (name, content) in &case.files {
            // A number cut short, a header without its last fields, and data that are counted
            // from the end make other valid files.
            let valid = name.starts_with("text") || case.path.ends_with("mhd");
            for len in (0..content.len()).rev().step_by(content.len() / 150 + 1) {
                let values = read_damaged(&case, folder.path(), name, &content[..len]);
                let same = |values: Vec<f64>| {
                    if valid { values.len() == 105 } else { values == case.expected }
                };
                assert!(values.is_none_or(same), "{name} of {} cut to {len}", case.path);
            }
            replace(&folder.path().join(name), content);
        }
    }
}

fn mutate(content: &mut Vec<u8>, other: &[u8], random: &mut TestRng) {
    const WORDS: [&str; 12] = [
        "0",
        "1",
        "-1",
        "255",
        "32000",
        "65536",
        "4294967295",
        "18446744073709551615",
        "1e308",
        "nan",
        "\n",
        "µ",
    ];
    const NUMBERS: [u64; 10] =
        [0, 1, 2, 0x7f, 0xff, 32_000, 0xffff, 0x7fff_ffff, 0x7fc0_0000, u64::MAX];
    let mut below = |bound: usize| random.next_u32() as usize % bound.max(1);
    let at = below(content.len());
    let span = |len: usize| at..(at + len).min(content.len());
    let (replaced, with) = match below(7) {
        0 => (span(1), vec![below(256) as u8]),
        1 => (span(1), Vec::from_iter(content.get(at).map(|byte| byte ^ 1 << below(8)))),
        2 => (span(1), vec![below(17) as u8]),
        3 => (span(below(20)), Vec::new()),
        4 => (
            span(below(2) * 12),
            other[below(other.len())..].iter().take(below(40)).copied().collect(),
        ),
        5 => {
            let size = 1 << below(4);
            let mut bytes = NUMBERS[below(NUMBERS.len())].to_le_bytes()[..size].to_vec();
            bytes[..below(2) * size].reverse();
            (span(size), bytes)
        }
        _ => {
            let digit = (at..content.len()).find(|&at| content[at].is_ascii_digit());
            (digit.map_or(span(0), |at| at..at + 1), WORDS[below(WORDS.len())].into())
        }
    };
    content.splice(replaced, with);
}

/// Writes `cases` to `folder` as `fuzz/main.rs` takes them.
fn export(cases: &[Case], folder: &Path) {
    std::fs::create_dir_all(folder).unwrap();
    for (number, case) in cases.iter().enumerate() {
        let dataset = case.options.dataset.clone().unwrap_or_default();
        let mut seed = format!("{}\n{dataset}", case.path).into_bytes();
        for (name, content) in &case.files {
            seed.extend([b"\n===", name.as_bytes(), b"\n", content].concat());
        }
        std::fs::write(folder.join(format!("sample{number}")), seed).unwrap();
    }
}

/// VOXPLANE_MUTATIONS sets the count, and VOXPLANE_FAMILY picks families by name. `fuzz/run` sets
/// VOXPLANE_SEEDS to get the files that it starts from.
#[test]
fn mutated_files_are_read_or_refused() {
    let count: usize =
        std::env::var("VOXPLANE_MUTATIONS").map_or(1500, |count| count.parse().unwrap());
    let mut random = TestRng::deterministic_rng(RngAlgorithm::XorShift);
    let only = std::env::var("VOXPLANE_FAMILY").unwrap_or_default();
    for (family, cases) in FAMILIES.into_iter().filter(|family| family.0.contains(&only)) {
        let cases = cases();
        if let Some(seeds) = std::env::var_os("VOXPLANE_SEEDS") {
            export(&cases, &Path::new(&seeds).join(family));
        }
        let folders = Vec::from_iter(cases.iter().map(Case::write));
        let mut refused = 0;
        for round in 0..count {
            let (case, folder) = (&cases[round % cases.len()], folders[round % cases.len()].path());
            let (name, original) = &case.files[random.next_u32() as usize % case.files.len()];
            let other = &cases[random.next_u32() as usize % cases.len()].files[0].1;
            let mut content = original.clone();
            (0..=random.next_u32() % 4).for_each(|_| mutate(&mut content, other, &mut random));
            refused += usize::from(read_damaged(case, folder, name, &content).is_none());
            replace(&folder.join(name), original);
        }
        assert!(
            0 < refused && refused < count,
            "the mutations of {family} are too mild or too wild"
        );
    }
}
