//! `voxplane fit`: planes, hyperplanes, blurred pieces and annuli for a file of points.

mod arguments;
mod results;

pub(super) use arguments::FitCommand;

use super::console::Console;
use crate::error::{Error, Result};
use crate::fit::{self, AnnulusOptions, Method, PlaneOptions, Points};
use crate::write::{Drawing, PendingFile, point_labels, write_point_labels};
use arguments::{AnnulusArguments, BlurredArguments, PlaneArguments, SearchArguments};
use results::{Described, render};
use std::path::Path;

pub(super) fn run(command: &FitCommand, console: &Console) -> Result<()> {
    match command {
        FitCommand::Plane(arguments) => planes(arguments, Some(3), console),
        FitCommand::Hyperplane(arguments) => planes(arguments, None, console),
        FitCommand::Blurred(arguments) => blurred(arguments, console),
        FitCommand::Annulus(arguments) => annuli(arguments, console),
    }
}

fn planes(arguments: &PlaneArguments, dimension: Option<usize>, console: &Console) -> Result<()> {
    let PlaneArguments { width, method, all, ref search, ref common, .. } = *arguments;
    if all && !matches!(method, Method::Exact | Method::Sweep) {
        return Err(Error::Invalid("--all belongs to --method sweep".into()));
    }
    let points = common.read(dimension)?;
    let files = Files::create(search, &common.points, &points, console)?;
    let planes = if all {
        fit::optimal_planes(&points, width, console)?
    } else {
        let (epsilon, work_limit, count) =
            (search.epsilon, search.work_limit, search.count.unwrap_or(1) as usize);
        fit::planes(&points, &PlaneOptions { width, method, epsilon, count, work_limit }, console)?
    };
    let mut described = Vec::new();
    for plane in &planes {
        let preimage = arguments.preimage.then(|| fit::preimage(&points, plane, console));
        described.push(Described::plane(plane, preimage.transpose()?.as_deref(), all));
    }
    let labels = point_labels(points.count(), planes.iter().map(|plane| &plane.inliers[..]));
    files.write(&labels, |drawing| planes.iter().for_each(|plane| drawing.line(plane)))?;
    console.notes(
        &[],
        &notes(
            search,
            planes.len(),
            method == Method::Exact && planes.iter().any(|plane| !plane.is_optimal()),
        ),
    );
    let list = (all || search.count.is_some()).then_some(["plane", "planes"]);
    console.print(&render(&described, list, common.json))
}

fn annuli(arguments: &AnnulusArguments, console: &Console) -> Result<()> {
    let AnnulusArguments { width, method, margin, ref search, ref common } = *arguments;
    let points = common.read(Some(2))?;
    let files = Files::create(search, &common.points, &points, console)?;
    let (epsilon, work_limit, count) =
        (search.epsilon, search.work_limit, search.count.unwrap_or(1) as usize);
    let annuli = fit::annuli(
        &points,
        &AnnulusOptions { width, method, epsilon, margin, count, work_limit },
        console,
    )?;
    let labels = point_labels(points.count(), annuli.iter().map(|annulus| &annulus.inliers[..]));
    files.write(&labels, |drawing| annuli.iter().for_each(|annulus| drawing.annulus(annulus)))?;
    let unproved =
        method == fit::AnnulusMethod::Exact && annuli.iter().any(|annulus| !annulus.is_optimal());
    console.notes(&[], &notes(search, annuli.len(), unproved));
    let described: Vec<_> = annuli.iter().map(Described::annulus).collect();
    console.print(&render(&described, search.count.map(|_| ["annulus", "annuli"]), common.json))
}

fn blurred(arguments: &BlurredArguments, console: &Console) -> Result<()> {
    let points = arguments.common.read(Some(3))?;
    let piece = fit::blurred(&points, arguments.norm, console)?;
    let described =
        Described::blurred(&piece, points.count(), arguments.width.unwrap_or(points.step()));
    console.print(&render(&[described], None, arguments.common.json))
}

fn notes(search: &SearchArguments, found: usize, unproved: bool) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(count) = search.count.filter(|&count| found < count as usize) {
        notes.push(format!("no point was left after {found} of the {count} fits"));
    }
    if unproved {
        let limit = search.work_limit;
        notes.push(format!(
            "the search ended without a proof; a --work-limit above {limit} may close the gap"
        ));
    }
    notes
}

/// The files asked for, claimed before the search starts.
struct Files<'a> {
    points: &'a Points,
    labels: Option<(PendingFile, &'a Path)>,
    svg: Option<PendingFile>,
}

impl<'a> Files<'a> {
    fn create(
        search: &'a SearchArguments,
        input: &Path,
        points: &'a Points,
        console: &Console,
    ) -> Result<Self> {
        if search.svg.is_some() && points.dimension() != 2 {
            return Err(Error::Invalid(format!(
                "--svg draws points of 2 coordinates, not {}",
                points.dimension()
            )));
        }
        if search.svg.is_some() && search.svg == search.labels {
            return Err(Error::Invalid("--svg and --labels name the same file".into()));
        }
        let create = |path: &Path| {
            if path
                .canonicalize()
                .is_ok_and(|path| input.canonicalize().is_ok_and(|input| input == path))
            {
                return Err(Error::file(path, "is the input: choose another name"));
            }
            PendingFile::create(path, console.force)
        };
        let labels = search.labels.as_deref().map(|path| Ok((create(path)?, path))).transpose()?;
        Ok(Self { points, labels, svg: search.svg.as_deref().map(create).transpose()? })
    }

    fn write(self, labels: &[i32], draw: impl FnOnce(&mut Drawing)) -> Result<()> {
        if let Some((file, name)) = &self.labels {
            file.write(|out| write_point_labels(name, self.points, labels, out))?;
        }
        if let Some(file) = &self.svg {
            let mut drawing = Drawing::new(self.points);
            draw(&mut drawing);
            file.write(|out| drawing.write(labels, out))?;
        }
        self.labels
            .map(|(file, _)| file)
            .into_iter()
            .chain(self.svg)
            .try_for_each(PendingFile::finish)
    }
}
