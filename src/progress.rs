//! How long work tells of its progress and learns that it should stop.

use crate::error::{Error, Result};

/// Watches a run. Its methods are called from any thread, and often: keep them quick.
pub trait Progress: Sync {
    /// A stage of `steps` steps starts.
    fn begin(&self, _stage: &'static str, _steps: u64) {}

    /// More steps of the current stage are done.
    fn advance(&self, _steps: u64) {}

    /// Return `true` to end the run with [`Error::Interrupted`].
    fn interrupted(&self) -> bool {
        false
    }
}

/// Shows nothing and never interrupts.
impl Progress for () {}

/// The stages that a run shows and times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Generate,
    Read,
    Survey,
    Threshold,
    Envelope,
    Crossings,
    Specks,
    Pores,
    Surfels,
    Probe,
    Regions,
    Planes,
    Measures,
    Cells,
    Thickness,
    Mesh,
    Write,
    Sweep,
    Preimage,
    Exhaustive,
    Triangulate,
    Delaunay,
}

impl Stage {
    /// Its key among the seconds of `run.json`.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Generate => "generate",
            Self::Read => "read",
            Self::Survey => "survey",
            Self::Envelope => "envelope",
            Self::Crossings => "crossings",
            Self::Threshold => "threshold",
            Self::Specks => "specks",
            Self::Pores => "pores",
            Self::Surfels => "surfels",
            Self::Probe => "probe",
            Self::Regions => "regions",
            Self::Planes => "planes",
            Self::Measures => "measures",
            Self::Cells => "cells",
            Self::Thickness => "thickness",
            Self::Mesh => "mesh",
            Self::Write => "write",
            Self::Sweep => "sweep",
            Self::Preimage => "preimage",
            Self::Exhaustive => "exhaustive",
            Self::Triangulate => "triangulate",
            Self::Delaunay => "delaunay",
        }
    }

    /// What a [`Progress`] is told.
    fn label(self) -> &'static str {
        match self {
            Self::Generate => "generating",
            Self::Probe => "probing",
            Self::Write => "writing",
            other => other.key(),
        }
    }
}

impl dyn Progress + '_ {
    pub(crate) fn start(&self, stage: Stage, steps: u64) {
        self.begin(stage.label(), steps);
    }

    /// Counts finished steps, and fails if the run should stop.
    pub(crate) fn step(&self, steps: u64) -> Result<()> {
        self.advance(steps);
        if self.interrupted() { Err(Error::Interrupted) } else { Ok(()) }
    }
}
