//! The three central slices with the threshold drawn on them, and the grey histogram.

use super::figure;
use super::histogram::BarChart;
use crate::scan::{Scan, Section};
use base64::prelude::{BASE64_STANDARD, Engine};
use std::io;

const AXES: [char; 3] = ['x', 'y', 'z'];
/// The palette holds 255 greys and then this.
const OUTLINE: [u8; 3] = [0xe8, 0x40, 0x2a];

pub(super) fn section(scan: &Scan) -> io::Result<String> {
    let Some(grey) = &scan.grey else { return Ok(String::new()) };
    let window = window(&grey.sections);
    let mut html = String::new();
    for section in grey.sections.iter().rev() {
        let [across, down] = section.spans;
        let extent = |axis: usize| scan.bits.shape()[axis] as f64 * scan.frame.spacing[axis];
        let ratio = (extent(across) / extent(down)).clamp(0.02, 50.0);
        let png = BASE64_STANDARD.encode(picture(scan, section, window)?);
        let caption = format!(
            "Slice {} = {}, with {} across and {} down. The edge of the inside is red.",
            AXES[section.axis], section.index, AXES[across], AXES[down]
        );
        let style = format!("aspect-ratio:{ratio:.4};width:{:.1}%", 100.0 * ratio.min(1.0));
        html += &figure(
            &format!(r#"<img alt="" style="{style}" src="data:image/png;base64,{png}">"#),
            &caption,
        );
    }
    let bins = &grey.histogram;
    if !bins.counts.is_empty() {
        let heights =
            bins.counts.iter().map(|&count| 100.0 * count as f64 / scan.bits.voxel_count() as f64);
        let bars = BarChart { start: bins.start, width: bins.width, heights: heights.collect() };
        let caption =
            format!("Grey values, as a percentage of the voxels. Inside is {}.", scan.choice);
        html += &figure(&bars.svg(Some(scan.choice.value.to_f64())), &caption);
    }
    Ok(html)
}

/// The values to show as black and as white: all but the outermost 0.2%, if that leaves a range.
fn window(sections: &[Section]) -> [f32; 2] {
    let values = sections.iter().flat_map(|section| section.values.iter().step_by(7));
    let mut values: Vec<f32> = values.copied().filter(|value| value.is_finite()).collect();
    let Some(last) = values.len().checked_sub(1) else { return [0.0, 1.0] };
    let mut rank = |rank: usize| *values.select_nth_unstable_by(rank, f32::total_cmp).1;
    let inner = [rank(last / 500), rank(last - last / 500)];
    if inner[0] < inner[1] { inner } else { [rank(0), rank(last)] }
}

fn picture(scan: &Scan, section: &Section, [black, white]: [f32; 2]) -> io::Result<Vec<u8>> {
    let [columns, rows] = section.size;
    let inside = |column: usize, row: usize| {
        let mut voxel = [section.index; 3];
        voxel[section.spans[0]] = column.min(columns - 1) * section.step;
        voxel[section.spans[1]] = row.min(rows - 1) * section.step;
        scan.bits.get(voxel.map(|index| index as i32))
    };
    // Small slices are enlarged, so that the outline is thinner than a voxel.
    let zoom = (400 / columns.max(rows)).max(1);
    let width = columns * zoom;
    let mut pixels = vec![0; width * rows * zoom];
    for (at, &value) in section.values.iter().enumerate() {
        let (column, row) = (at % columns, at / columns);
        let grey = (254.0 * (value - black) / (white - black)).clamp(0.0, 254.0) as u8;
        let here = inside(column, row);
        let (right, below) = (inside(column + 1, row) != here, inside(column, row + 1) != here);
        for line in 0..zoom {
            let cell = &mut pixels[(row * zoom + line) * width + column * zoom..][..zoom];
            cell.fill(if below && line + 1 == zoom { u8::MAX } else { grey });
            if right {
                cell[zoom - 1] = u8::MAX;
            }
        }
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (rows * zoom) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_palette((0..u8::MAX).flat_map(|grey| [grey; 3]).chain(OUTLINE).collect::<Vec<_>>());
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(bytes)
}
