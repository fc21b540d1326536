//! The mesh for the 3D view: all of it, or as much of its middle as the page can hold.

use super::escape;
use super::figures::{count, real};
use crate::lattice::vector::each;
use crate::measure::RegionRow;
use crate::mesh::{Mesh, Triangle};
use base64::prelude::{BASE64_STANDARD, Engine};

/// At 19 bytes each, and 6 for each of up to three vertices, these stay under 15 MB as text.
pub(crate) const MOST_TRIANGLES: usize = 300_000;

/// What the triangles can be coloured by.
pub(super) struct Colourings<'a> {
    /// The one shown at the start.
    pub first: &'static str,
    pub regions: &'a [RegionRow],
    pub has_cells: bool,
    /// The mean curvature that gets the strongest colour.
    pub strong_curvature: f64,
    pub unit: &'a str,
}

impl Colourings<'_> {
    /// The roughness that gets the strongest colour: that of the roughest but a twentieth of the regions.
    fn strong_roughness(&self) -> f64 {
        let mut all: Vec<f64> = self.regions.iter().map(|row| row.roughness).collect();
        let rank = all.len() * 19 / 20;
        let strong =
            (rank < all.len()).then(|| *all.select_nth_unstable_by(rank, f64::total_cmp).1);
        strong.filter(|&strong| strong > 0.0).or(all.into_iter().reduce(f64::max)).unwrap_or(0.0)
    }

    /// Each with the key to its colours.
    fn options(&self, strong_roughness: f64) -> String {
        let (curvature, roughness, unit) =
            (real(self.strong_curvature), real(strong_roughness), escape(self.unit));
        let keys = [
            ("region", String::new()),
            ("normal", String::new()),
            (
                "curvature",
                format!("Mean curvature: blue is −{curvature} and red +{curvature} per {unit}."),
            ),
            (
                "roughness",
                format!("Roughness of each region: white is 0 and red {roughness} {unit}."),
            ),
            ("cell", "Each face has the colour of the cell that it looks into.".into()),
        ];
        let option = |(name, key): &(&str, String)| {
            format!(
                r#"<option data-key="{key}"{}>{name}</option>"#,
                if *name == self.first { " selected" } else { "" }
            )
        };
        keys.iter().filter(|(name, _)| self.has_cells || *name != "cell").map(option).collect()
    }
}

/// `mesh` is at least the middle of one with `all` triangles.
pub(super) fn section(mesh: &Mesh, all: u64, colourings: &Colourings) -> String {
    if mesh.triangle_count() == 0 {
        return "<p>There is no surface to show.</p>\n".into();
    }
    let EncodedMesh { points, faces, curvatures } = encode(mesh, MOST_TRIANGLES);
    let strong_roughness = colourings.strong_roughness();
    let options = colourings.options(strong_roughness);
    let (shown, all) = (count(faces.len() as u64), count(all));
    let part =
        if shown == all { format!("All {all}") } else { format!("The central {shown} of {all}") };
    let mut html = format!(
        r#"<div class="controls">
<label>Colour by <select id="colouring">{options}</select></label>
<label><input type="checkbox" id="caps" checked> Caps on the border</label>
<span id="key"></span>
</div>
<figure><canvas id="view" width="1100" height="680"></canvas>
<figcaption>{part} triangles. Drag to turn, scroll to zoom, shift-drag to move, double-click to reset.</figcaption></figure>
"#
    );
    embed(&mut html, "points", points.into_iter().flatten().flat_map(i16::to_le_bytes).collect());
    // For each triangle, its curvature and roughness in 127ths of the strongest, and its cell's colour.
    let shades = faces.iter().zip(curvatures).flat_map(|(face, curvature)| {
        let row = colourings.regions.get(face[3] as usize);
        let shade = |share: f64| (127.0 * share.clamp(-1.0, 1.0)) as i8;
        let cell = row.and_then(|row| row.cell).map_or(-1, |cell| (cell % 127) as i8);
        let roughness = row.map_or(-1, |row| shade(row.roughness / strong_roughness));
        [shade(f64::from(curvature) / colourings.strong_curvature), roughness, cell]
            .map(i8::cast_unsigned)
    });
    embed(&mut html, "shades", shades.collect());
    embed(&mut html, "faces", faces.into_iter().flatten().flat_map(i32::to_le_bytes).collect());
    html
}

fn embed(html: &mut String, id: &str, bytes: Vec<u8>) {
    html.reserve_exact(bytes.len() / 3 * 4 + 100);
    *html += &format!(r#"<script type="text/plain" id="{id}">"#);
    BASE64_STANDARD.encode_string(bytes, html);
    *html += "</script>\n";
}

struct EncodedMesh {
    /// Scaled to 16 bits.
    points: Vec<[i16; 3]>,
    /// Three vertices and a region; −1 is none, and −2 a cap.
    faces: Vec<[i32; 4]>,
    /// The mean curvature of each face.
    curvatures: Vec<f32>,
}

/// With at most `most` triangles.
fn encode(mesh: &Mesh, most: usize) -> EncodedMesh {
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
        each([0, 1, 2], |k| {
            let steps = (vertex[k] - (low[k] + high[k]) / 2.0) * (32_767.0 / half).min(f64::MAX);
            (steps + 0.5f64.copysign(steps)) as i16
        })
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

    // Counted from 1, so that the pages of the vertices that are not shown are never touched.
    let (mut points, mut numbers) = (Vec::new(), vec![0i32; mesh.vertex_count()]);
    let face = |(triangle, [k1, k2]): (Triangle, [f32; 2])| {
        let [a, b, c] = triangle.vertices.map(|vertex| {
            let number = &mut numbers[vertex as usize];
            if *number == 0 {
                points.push(quantise(mesh.vertex(vertex)));
                *number = points.len() as i32;
            }
            *number - 1
        });
        (
            [a, b, c, triangle.region.map_or(-1 - i32::from(triangle.cap), u32::cast_signed)],
            k1.midpoint(k2),
        )
    };
    let triangles = mesh.triangles().zip(mesh.curvatures());
    let (faces, curvatures) =
        triangles.filter(|(triangle, _)| furthest(triangle) <= limit).take(most).map(face).unzip();
    EncodedMesh { points, faces, curvatures }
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
        let super::EncodedMesh { points, faces, .. } = super::encode(&mesh, usize::MAX);
        assert_eq!((faces.len(), reach(&points)), (mesh.triangle_count(), i16::MAX));
        let super::EncodedMesh { points, faces, .. } = super::encode(&mesh, 200);
        assert!((150..=200).contains(&faces.len()) && reach(&points) < 28_000);
    }
}
