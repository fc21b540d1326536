use super::*;
use crate::lattice::vector::dot;
use crate::phantom::{Phantom, Shape};
use crate::segment::tests::ProbedSolid;
use crate::volume::{Border, Domain, Frame, IndexToWorld};

#[test]
fn best_normals_are_accurate_on_curved_sharp_thin_and_noisy_surfaces() {
    let foam = |wall| Shape::Foam { cell: 36.0, wall };
    let cases = [
        (Shape::Sphere, 68, 0.0, 1.0),
        (Shape::Torus, 88, 0.0, 1.5),
        (Shape::Cube, 80, 0.0, 1.0),
        (foam(1.8), 72, 0.0, 2.0),
        (foam(3.0), 72, 0.08, 2.5),
    ];
    for (seed, (shape, size, noise, most_degrees)) in (1..).zip(cases) {
        let phantom = Phantom::new(shape, [size; 3], seed).unwrap();
        let solid = ProbedSolid::scanned(&phantom, noise);
        let (surface, to_world) = (&solid.surface, IndexToWorld::new(&Frame::default()));
        let (ref segmentation, ..) = solid.segmented("3");
        let normals =
            &NormalField::estimate(surface, &solid.probes, segmentation, &to_world, &()).unwrap();
        let domain = Domain::new(&solid.bits, Border::Open);
        let scene = Scene { domain, to_world, surface, segmentation, normals };
        let error = |id| {
            dot(scene.normal(id), phantom.normal(surface.faces()[id].centre())).min(1.0).acos()
        };
        let mean = surface.ids().iter().map(error).sum::<f64>().to_degrees() / surface.len() as f64;
        assert!(mean < most_degrees, "{shape:?}: {mean}");
    }
}
