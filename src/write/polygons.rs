//! The separating polygons as binary PLY. Each has vertices of its own.

use super::pieces::{Placed, write_in_turn};
use crate::parallel;
use crate::probe::{Polygon, Polygons};
use crate::volume::{Frame, IndexToWorld};
use std::fs::File;
use std::io;

pub(crate) fn write_polygons(file: &File, polygons: &Polygons, frame: &Frame) -> io::Result<()> {
    let pieces: Vec<&[Polygon]> =
        polygons.lists().iter().flat_map(|list| list.chunks(1 << 13)).collect();
    let vertices_of = |piece: &&[Polygon]| piece.iter().map(|p| p.vertex_count() as u64).sum();
    let sizes: Vec<u64> = parallel::map(pieces.iter(), vertices_of);
    let (vertices, faces) =
        (sizes.iter().sum::<u64>(), pieces.iter().map(|p| p.len()).sum::<usize>());
    if vertices > i32::MAX as u64 {
        return Err(io::Error::other(
            "too many vertices for PLY; leave `polygons` out of --outputs",
        ));
    }
    let is_double = frame.needs_doubles();
    let (real, vertex_size) = if is_double { ("double", 24) } else { ("float", 12) };
    let comment = frame.slicer_tag().map(|tag| format!("comment {tag}\n")).unwrap_or_default();
    let header = format!(
        "ply\nformat binary_little_endian 1.0\n{comment}element vertex {vertices}\n\
         property {real} x\nproperty {real} y\nproperty {real} z\n\
         element face {faces}\nproperty list uchar int vertex_indices\nend_header\n"
    );
    let file = Placed::new(file);
    file.put(0, header.as_bytes())?;
    let (to_world, mirrored) = (IndexToWorld::new(frame), frame.is_mirrored());
    let vertex_start = header.len() as u64;
    let face_start = vertex_start + vertex_size * vertices;
    let placed = pieces.iter().zip(sizes).scan((0, 0), |next, (piece, size)| {
        Some((piece, std::mem::replace(next, (next.0 + size, next.1 + piece.len() as u64))))
    });
    write_in_turn(
        placed,
        <[Vec<u8>; 2]>::default,
        |[points, lists], (piece, (first_vertex, first_face))| {
            points.clear();
            lists.clear();
            let mut next = first_vertex as u32;
            for polygon in *piece {
                for vertex in polygon.vertices() {
                    let point = to_world.point(vertex);
                    if is_double {
                        points.extend_from_slice(point.map(f64::to_le_bytes).as_flattened());
                    } else {
                        points.extend_from_slice(
                            point.map(|c| (c as f32).to_le_bytes()).as_flattened(),
                        );
                    }
                }
                let count = polygon.vertex_count() as u32;
                lists.push(count as u8);
                for k in 0..count {
                    lists.extend_from_slice(
                        &(next + if mirrored { count - 1 - k } else { k }).to_le_bytes(),
                    );
                }
                next += count;
            }
            file.put(vertex_start + vertex_size * first_vertex, points)?;
            file.put(face_start + first_face + 4 * first_vertex, lists)
        },
    )
}
