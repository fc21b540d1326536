//! Reads what `analyze` writes, with no help from the library.

use crate::support::Scratch;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

pub type Row = BTreeMap<String, String>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    pub centre: [f32; 3],
    pub normal: [f32; 3],
    pub probed: [i32; 3],
    pub region: i32,
}

impl Vertex {
    /// Needs unit spacing and a zero origin.
    pub fn inside_voxel(&self, inside: impl Fn([i64; 3]) -> bool) -> [i64; 3] {
        let low = self.centre.map(|c| c.floor() as i64);
        if inside(low) { low } else { self.centre.map(|c| c.ceil() as i64) }
    }
}

impl Scratch {
    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    pub fn vertices(&self, name: &str) -> Vec<Vertex> {
        let bytes = self.read(name);
        let start = bytes.windows(11).position(|text| text == b"end_header\n").unwrap() + 11;
        let (records, rest) = bytes[start..].as_chunks::<41>();
        assert!(rest.is_empty());
        assert!(
            String::from_utf8_lossy(&bytes[..start])
                .contains(&format!("element vertex {}\n", records.len()))
        );
        let vertex = |record: &[u8; 41]| {
            let words = record.as_chunks::<4>().0;
            let floats = |at: usize| [0, 1, 2].map(|k| f32::from_le_bytes(words[at + k]));
            let probed = [6, 7, 8].map(|k| i32::from_le_bytes(words[k]));
            Vertex {
                centre: floats(0),
                normal: floats(3),
                probed,
                region: i32::from_le_bytes(words[9]),
            }
        };
        records.iter().map(vertex).collect()
    }

    /// The names in a folder, hidden ones too.
    pub fn listing(&self, folder: &str) -> BTreeSet<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }

    /// The files of a run, but for the one that may differ.
    pub fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let names = self.listing(folder).into_iter().filter(|name| name != "run.json");
        names.map(|name| (name.clone(), self.read(&format!("{folder}/{name}")))).collect()
    }

    /// Runs a command line that has no spaces within its arguments.
    pub fn voxplane(&self, line: &str) -> String {
        self.succeed(&line.split(' ').collect::<Vec<_>>())
    }

    pub fn refuse(&self, status: i32, line: &str) -> String {
        self.fail(status, &line.split(' ').collect::<Vec<_>>())
    }
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}
