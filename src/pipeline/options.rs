//! The choices that an analysis leaves to the user.

use crate::error::{Error, Result};
use crate::fit::Width;
use crate::named::Named;
use crate::probe::Algorithm;
use crate::volume::Border;
use crate::write::MeshFaces;
use crate::write::SurfelField;
use serde_json::{Value, json};

/// How to analyse a volume. The defaults suit clean and noisy scans alike.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whether the volume's own faces are surface.
    pub border: Border,
    /// The plane-probing algorithm.
    pub algorithm: Algorithm,
    /// The width of the consensus planes along their dominant axis, in voxels.
    pub width: Width,
    /// The width within which a region may grow, at least 1. By default two voxels more than
    /// `width`, and at least 3.
    pub tolerance: Option<Width>,
    /// What the faces of the mesh files are.
    pub mesh_faces: MeshFaces,
    /// What the files of normals hold besides their usual fields.
    pub fields: Vec<SurfelField>,
    /// Part the pore space into cells.
    pub cells: bool,
    /// How coarse the cells are, from 0 to 1: two join when the window between them is within this
    /// share of the smaller one's width. By default 0.02.
    pub cell_merge: Option<f64>,
    /// Measure the local thickness of the solid and of the pores.
    pub thickness: bool,
}

impl Options {
    /// The tolerance that applies, or why the options make no sense.
    pub(crate) fn checked_tolerance(&self) -> Result<Width> {
        let require =
            |holds: bool, rule: &str| if holds { Ok(()) } else { Err(Error::Invalid(rule.into())) };
        require(
            self.cell_merge.is_none_or(|share| (0.0..=1.0).contains(&share)),
            "--cell-merge must be from 0 to 1",
        )?;
        require(self.cells || self.cell_merge.is_none(), "--cell-merge needs --cells")?;
        require(
            self.cells || !self.fields.contains(&SurfelField::Cell),
            "the field `cell` needs --cells",
        )?;
        let width = self.width.max(Width::ONE);
        let wider = || {
            Width::new(
                (width.numerator() + 2 * width.denominator()) as u64,
                width.denominator() as u64,
            )
        };
        match self.tolerance {
            Some(tolerance) if tolerance < Width::ONE => Err(Error::Invalid(
                "the tolerance must be at least 1, the width of a digital plane".into(),
            )),
            Some(tolerance) => Ok(tolerance),
            None => Ok(wider().unwrap_or(width)),
        }
    }

    pub(super) fn to_json(&self) -> Result<Value> {
        Ok(json!({
            "border": self.border.name(),
            "algorithm": self.algorithm.name(),
            "width": self.width.to_string(),
            "tolerance": self.checked_tolerance()?.to_string(),
            "mesh_faces": self.mesh_faces.name(),
            "cells": self.cells,
            "cell_merge": self.cell_merge,
            "thickness": self.thickness,
            "fields": Vec::from_iter(self.fields.iter().map(|field| field.name())),
        }))
    }
}
