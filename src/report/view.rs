//! The mesh for the 3D view: all of it, or as much of its middle as the page can hold.

use super::figures::count;
use crate::mesh::{Mesh, Triangle};
use base64::prelude::{BASE64_STANDARD, Engine};

/// At 16 bytes each, and 6 for each of up to three vertices, these stay under 14 MB as text.
const MOST_TRIANGLES: usize = 300_000;

pub(super) fn section(mesh: &Mesh) -> String {
    if mesh.triangle_count() == 0 {
        return "<p>There is no surface to show.</p>\n".into();
    }
    let (points, faces) = encode(mesh, MOST_TRIANGLES);
    let (shown, all) = (count(faces.len() as u64), count(mesh.triangle_count() as u64));
    let part =
        if shown == all { format!("All {all}") } else { format!("The central {shown} of {all}") };
    let mut html = format!(
        r#"<div class="controls">
<label>Colour by <select id="colouring"><option>region</option><option>normal</option></select></label>
<label><input type="checkbox" id="caps" checked> Caps on the border</label>
</div>
<figure><canvas id="view" width="1100" height="680"></canvas>
<figcaption>{part} triangles. Drag to turn, scroll to zoom, shift-drag to move, double-click to reset.</figcaption></figure>
"#
    );
    embed(&mut html, "points", points.into_iter().flatten().flat_map(i16::to_le_bytes).collect());
    embed(&mut html, "faces", faces.into_iter().flatten().flat_map(i32::to_le_bytes).collect());
    html
}

fn embed(html: &mut String, id: &str, bytes: Vec<u8>) {
    html.reserve_exact(bytes.len() / 3 * 4 + 100);
    *html += &format!(r#"<script type="text/plain" id="{id}">"#);
    BASE64_STANDARD.encode_string(bytes, html);
    *html += "</script>\n";
}

/// Vertices scaled to 16 bits, and at most `most` triangles with their regions (−1 none, −2 a cap).
fn encode(mesh: &Mesh, most: usize) -> (Vec<[i16; 3]>, Vec<[i32; 4]>) {
    let mut bounds = [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]];
    for vertex in mesh.vertices() {
        bounds = [
            [0, 1, 2].map(|k| bounds[0][k].min(vertex[k])),
            [0, 1, 2].map(|k| bounds[1][k].max(vertex[k])),
        ];
    }
    let [low, high] = bounds;
    let half = (0..3).fold(f64::MIN_POSITIVE, |half, k| half.max((high[k] - low[k]) / 2.0));
    let quantise = |vertex: [f64; 3]| {
        [0, 1, 2].map(|k| ((vertex[k] - (low[k] + high[k]) / 2.0) / half * 32_767.0).round() as i16)
    };
    let distance = |vertex| quantise(vertex).iter().fold(0, |most, c| c.unsigned_abs().max(most));
    let distances: Vec<u16> = mesh.vertices().map(distance).collect();
    let furthest = |triangle: &Triangle| {
        usize::from(
            triangle.vertices.iter().fold(0, |most, &vertex| distances[vertex as usize].max(most)),
        )
    };

    let mut counts = vec![0; 1 << 15];
    mesh.triangles().for_each(|triangle| counts[furthest(&triangle)] += 1);
    let mut total = 0;
    let limit = counts.iter().take_while(|&&count| {
        total += count;
        total <= most
    });
    let limit = limit.count();

    let (mut points, mut numbers) = (Vec::new(), rustc_hash::FxHashMap::default());
    let face = |triangle: Triangle| {
        let [a, b, c] = triangle.vertices.map(|vertex| {
            *numbers.entry(vertex).or_insert_with(|| {
                points.push(quantise(mesh.vertex(vertex)));
                points.len() as i32 - 1
            })
        });
        [a, b, c, triangle.region.map_or(-1 - i32::from(triangle.cap), u32::cast_signed)]
    };
    let faces = mesh
        .triangles()
        .filter(|triangle| furthest(triangle) <= limit)
        .take(most)
        .map(face)
        .collect();
    (points, faces)
}

#[cfg(test)]
mod tests {
    use crate::phantom::{Phantom, Shape};
    use crate::pipeline::{Options, Volume, analyze};

    #[test]
    fn a_mesh_past_the_budget_is_cut_down_to_its_middle() {
        let foam = Phantom::new(Shape::Foam { cell: 14.0, wall: 3.0 }, [48; 3], 1).unwrap();
        let analysis =
            analyze(Volume::from_phantom(&foam, 0.0).unwrap(), &Options::default(), &()).unwrap();
        let mesh = analysis.mesh(&()).unwrap();
        let reach =
            |points: &[[i16; 3]]| points.as_flattened().iter().map(|c| c.abs()).max().unwrap();
        let (points, faces) = super::encode(&mesh, usize::MAX);
        assert_eq!((faces.len(), reach(&points)), (mesh.triangle_count(), i16::MAX));
        let (points, faces) = super::encode(&mesh, 200);
        assert!((150..=200).contains(&faces.len()) && reach(&points) < 28_000);
    }
}
