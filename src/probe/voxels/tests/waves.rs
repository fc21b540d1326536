//! The inner loop at every level of vector instructions, beside a plain one.

use super::super::advance::{Readings, advance};
use super::super::graph::{Graph, ProbeNode, STAY, Stop};
use super::super::not_above::ends;
use super::super::starts::Starts;
use super::super::vertices::{TABLES, Vertices};
use super::super::wave::{ActiveProbe, WIDTH, Wave};
use super::*;
use crate::simd::{Vectors, vectorised};

fn advance_plainly(probe: ActiveProbe, field: &Field, node: &ProbeNode) -> ActiveProbe {
    let offset = |v: &[i8]| dot(probe.strides, [v[0].into(), v[1].into(), v[2].into()]);
    let [behind, ahead] = ends(field, probe.base, probe.depth, offset(&node.ray));
    let next = node.next[Slope::index(behind, probe.depth, ahead)];
    if node.action == STAY {
        return ActiveProbe { next, ..probe };
    }
    let is_reversed = probe.vertices.0 >= Vertices::REVERSED;
    let edge = offset(&node.edges[usize::from(is_reversed)]);
    let top = if is_reversed { probe.top - edge } else { probe.top };
    let (lower, upper) = (field.at(top - edge - offset(&node.third_edge)), field.at(top - edge));
    let seen = usize::from(lower.is_inside()) + 2 * usize::from(upper.is_inside());
    match TABLES.after[usize::from(node.action)][usize::from(probe.vertices.0)][seen] {
        _ if !lower.is_known() || !upper.is_known() => {
            ActiveProbe { top, vertices: Vertices::LOST, next, ..probe }
        }
        Vertices::BROKEN => ActiveProbe { next: Stop::End(Status::NonSeparable).link(), ..probe },
        vertices => ActiveProbe { top, vertices, next, ..probe },
    }
}

#[test]
fn every_level_moves_a_wave_as_the_plain_loop_does() {
    let rough = |v: [i32; 3]| f64::from(3 * v[0] + 5 * v[1] + 11 * v[2]) < 250.0 + 9.0 * noise(v);
    let volume = volume([40, 36, 30], rough);
    let (domain, tile) = (Domain::new(&volume, Border::Open), Tiling::new(volume.shape()).tile(0));
    let (mut field, mut starts, mut surfels) = (Field::new(), Starts::new(), Vec::new());
    field.load(domain, tile, Vectors::default());
    crate::surface::extract_tile(domain, tile, &mut surfels);
    starts.find(&field, &surfels, &mut 0);
    for vectors in Vectors::available() {
        let (mut graph, mut readings, mut steps) =
            (Graph::new(Algorithm::default()), Readings::new(), 0);
        for batch in starts.all.chunks(WIDTH - 3) {
            let mut wave = Wave::new();
            batch.iter().for_each(|start| wave.push(start.launch(&field, 0)));
            while wave.len > 0 {
                let before: Vec<_> = (0..wave.len).map(|lane| wave.get(lane)).collect();
                let stopped = vectorised!(vectors, simd => {
                    advance(simd, &mut wave, &field, graph.nodes(), &mut readings)
                });
                let mut next = Wave::new();
                for (lane, &old) in before.iter().enumerate() {
                    let new = advance_plainly(old, &field, &graph.nodes()[old.next as usize]);
                    assert_eq!((wave.get(lane), wave.last[lane]), (new, old.next), "{vectors:?}");
                    assert_eq!(stopped >> lane & 1 == 1, new.next < 0);
                    next.push(new);
                    steps += 1;
                }
                for lane in (0..next.len).rev() {
                    if let Some(Stop::Unlinked(slope)) = Stop::of(next.next[lane]) {
                        next.next[lane] = graph.after_ray(before[lane].next, slope);
                    }
                    if next.next[lane] < 0 {
                        next.remove(lane);
                    }
                }
                wave = next;
            }
        }
        assert!(steps > 3 * starts.all.len(), "{steps}");
    }
}
