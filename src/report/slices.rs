//! The three central slices with the threshold drawn on them, and the grey histogram.

use super::chart::{GREY, RED};
use super::figure;
use super::histogram::BarChart;
use crate::measure::Summary;
use crate::pores::CellId;
use crate::scan::{GreyFigures, Section};
use crate::volume::BitVolume;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::io;

const AXES: [char; 3] = ['x', 'y', 'z'];
/// The palette holds this many greys, and then the three colours.
const GREYS: u8 = 253;
const COLOURS: [[u8; 3]; 3] = [[0xe8, 0x40, 0x2a], [0x2e, 0xcc, 0x71], [0xb9, 0xd4, 0xee]];
const INSIDE_EDGE: u8 = GREYS;
const SAMPLE_EDGE: u8 = GREYS + 1;
const NOT_MEASURED: u8 = GREYS + 2;

/// What is known of a pixel's voxel besides its grey value.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct PixelMarks {
    is_inside: bool,
    is_measured: bool,
    is_in_sample: bool,
    cell: Option<CellId>,
}

impl PixelMarks {
    /// `core` is that of the sample's envelope.
    pub(crate) fn at(
        voxel: [i32; 3],
        bits: &BitVolume,
        [mask, core]: [Option<&BitVolume>; 2],
        cell: Option<CellId>,
    ) -> Self {
        Self {
            is_inside: bits.get(voxel),
            is_measured: mask.is_none_or(|mask| mask.get(voxel)),
            is_in_sample: core.is_some_and(|core| core.get(voxel)),
            cell,
        }
    }
}

pub(crate) struct SliceViews<'a> {
    pub summary: &'a Summary,
    pub grey: &'a GreyFigures,
    pub sections: &'a [Section; 3],
    /// For each pixel of each section.
    pub marks: [Vec<PixelMarks>; 3],
    pub is_masked: bool,
}

impl SliceViews<'_> {
    pub(super) fn section(&self) -> io::Result<String> {
        let Self { summary, grey, sections, marks, is_masked } = self;
        let window = window(grey);
        let masked = if *is_masked { " What is not measured is pale blue." } else { "" };
        let sample = if summary.sample.is_some() {
            " The sample's figures hold within the green line."
        } else {
            ""
        };
        let mut html = String::new();
        for (section, marks) in sections.iter().zip(marks).rev() {
            let caption = format!("The edge of the inside is red.{masked}{sample}");
            html += &slice_figure(summary, section, &picture(section, marks, window)?, &caption);
        }
        let bins = &grey.histogram;
        if !bins.counts.is_empty() {
            let total = bins.counts.iter().sum::<u64>().max(1) as f64;
            let heights = bins.counts.iter().map(|&count| 100.0 * count as f64 / total).collect();
            let mut chart = BarChart { start: bins.start, width: bins.width, heights }.chart();
            grey.levels.into_iter().flatten().for_each(|level| chart.mark(level, GREY));
            chart.mark(summary.choice.value.to_f64(), RED);
            let levels = if grey.levels.is_some() { ", and the two levels are grey" } else { "" };
            let caption = format!(
                "The grey values of a sample of the measured voxels. The threshold is red{levels}. Inside is {}.",
                summary.choice
            );
            html += &figure(&chart.svg("grey value", "% of the voxels"), &caption);
        }
        Ok(html)
    }

    /// The same slices with each cell in a colour, and the solid dark.
    pub(super) fn of_cells(&self) -> io::Result<String> {
        /// Cells share this many colours; a prime, so that no regular numbering repeats them.
        const HUES: u32 = 251;
        let hue = |index: u32| [53, 97, 29].map(|step| (90 + (index + 3) * step % 157) as u8);
        let palette: Vec<u8> = (0..HUES).map(hue).chain([[0x22; 3], [0xff; 3]]).flatten().collect();
        let pixel = |marks: &PixelMarks| {
            marks.cell.map_or(HUES + u32::from(!marks.is_inside), |cell| cell.0 % HUES) as u8
        };
        let one = |(section, marks): (&Section, &Vec<PixelMarks>)| {
            let pixels: Vec<u8> = marks.iter().map(pixel).collect();
            Ok(slice_figure(
                self.summary,
                section,
                &png(&pixels, section.size[0], palette.clone())?,
                "Each cell has a colour, and the solid is dark.",
            ))
        };
        self.sections.iter().zip(&self.marks).rev().map(one).collect()
    }
}

fn slice_figure(summary: &Summary, section: &Section, png: &[u8], caption: &str) -> String {
    let [across, down] = section.spans;
    let extent = |axis: usize| summary.shape[axis] as f64 * summary.spacing[axis];
    let ratio = (extent(across) / extent(down)).clamp(0.02, 50.0);
    let style = format!("aspect-ratio:{ratio:.4};width:{:.1}%", 100.0 * ratio.min(1.0));
    figure(
        &format!(
            r#"<img alt="" style="{style}" src="data:image/png;base64,{}">"#,
            BASE64_STANDARD.encode(png)
        ),
        &format!(
            "Slice {} = {}, with {} across and {} down. {caption}",
            AXES[section.axis], section.index, AXES[across], AXES[down]
        ),
    )
}

/// The values to show as black and as white: the ends of the histogram, which has no outliers.
fn window(grey: &GreyFigures) -> [f32; 2] {
    let bins = &grey.histogram;
    let ends = [bins.start, bins.start + bins.width * bins.counts.len() as f64];
    let whole = || grey.range.map_or([0.0, 1.0], |range| range.map(|end| end.to_f64()));
    if bins.counts.len() > 1 { ends } else { whole() }.map(|end| end as f32)
}

fn picture(
    section: &Section,
    marks: &[PixelMarks],
    [black, white]: [f32; 2],
) -> io::Result<Vec<u8>> {
    let [columns, rows] = section.size;
    let marks_at =
        |column: usize, row: usize| marks[row.min(rows - 1) * columns + column.min(columns - 1)];
    // Small slices are enlarged, so that the outline is thinner than a voxel.
    let zoom = (400 / columns.max(rows)).max(1);
    let width = columns * zoom;
    let mut pixels = vec![0; width * rows * zoom];
    for (at, &value) in section.values.iter().enumerate() {
        let (column, row) = (at % columns, at / columns);
        let brightest = f32::from(GREYS - 1);
        let grey = (brightest * (value - black) / (white - black)).clamp(0.0, brightest) as u8;
        let is_measured = marks[at].is_measured;
        let first = |line: usize| (row * zoom + line) * width + column * zoom;
        (0..zoom).for_each(|line| {
            pixels[first(line)..][..zoom].fill(if is_measured { grey } else { NOT_MEASURED })
        });
        for colour in [INSIDE_EDGE, SAMPLE_EDGE] {
            let holds = |column, row| match marks_at(column, row) {
                marks if colour == INSIDE_EDGE => marks.is_inside,
                marks => marks.is_in_sample,
            };
            if holds(column + 1, row) != holds(column, row) {
                (0..zoom).for_each(|line| pixels[first(line) + zoom - 1] = colour);
            }
            if holds(column, row + 1) != holds(column, row) {
                pixels[first(zoom - 1)..][..zoom].fill(colour);
            }
        }
    }
    png(&pixels, width, (0..GREYS).map(|grey| [grey; 3]).chain(COLOURS).flatten().collect())
}

fn png(pixels: &[u8], width: usize, palette: Vec<u8>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_palette(palette);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}
