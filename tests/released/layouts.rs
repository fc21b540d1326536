//! The layouts of the files that the stored run lacks.

use crate::keys::{POINTS_2D, words};
use crate::stored::{ply_layout, stored, with_stored_run};
use crate::support::Scratch;

fn text(scratch: &Scratch, file: &str) -> String {
    String::from_utf8_lossy(&scratch.read(file)).into_owned()
}

/// Each array of a VTK XML file, as `section name type components`.
fn vtk_arrays(scratch: &Scratch, file: &str) -> Vec<String> {
    let text = text(scratch, file);
    let head = text.split("<AppendedData").next().unwrap().to_owned() + "</VTKFile>";
    let document = roxmltree::Document::parse(&head).unwrap();
    assert_eq!(document.root_element().attribute("type"), Some("PolyData"));
    let describe = |array: roxmltree::Node| {
        let section = array.parent().unwrap().tag_name().name();
        let [name, kind] = ["Name", "type"].map(|key| array.attribute(key).unwrap());
        format!("{section} {name} {kind} {}", array.attribute("NumberOfComponents").unwrap_or("1"))
    };
    document.descendants().filter(|node| node.has_tag_name("DataArray")).map(describe).collect()
}

fn assert_has_arrays(found: &[String], section: &str, arrays: &str) {
    for array in arrays.split(", ") {
        assert!(found.contains(&format!("{section} {array}")), "{array} is not in {found:?}");
    }
}

#[test]
fn normals() {
    let scratch = with_stored_run();
    for flags in ["", "--raw"] {
        for file in ["n.ply", "n.csv", "n.npy", "n.vtp"] {
            scratch.succeed(&words(&format!("normals scan.tif --force -o {file} {flags}")));
        }
        assert_eq!(ply_layout(&scratch.read("n.ply")), ply_layout(&stored("run/normals.ply")));
        let table = text(&scratch, "n.csv").replacen('\n', ",", 1);
        assert!(table.starts_with("x,y,z,nx,ny,nz,px,py,pz,region,status,"));
        assert!(text(&scratch, "n.npy").contains(
            "{'descr': [('x', '<f4'), ('y', '<f4'), ('z', '<f4'), \
             ('nx', '<f4'), ('ny', '<f4'), ('nz', '<f4'), \
             ('px', '<i4'), ('py', '<i4'), ('pz', '<i4'), \
             ('region', '<i4'), ('status', '|u1')], 'fortran_order': False"
        ));
        let arrays = vtk_arrays(&scratch, "n.vtp");
        assert_has_arrays(&arrays, "Points", "Points Float32 3");
        assert_has_arrays(&arrays, "Verts", "connectivity Int64 1, offsets Int64 1");
        let fields = "normal Float32 3, probed Int32 3, region Int32 1, status UInt8 1";
        assert_has_arrays(&arrays, "PointData", fields);
    }
}

#[test]
fn meshes() {
    let scratch = with_stored_run();
    scratch.succeed(&words("analyze scan.tif -o new --outputs mesh --mesh-format obj,stl,vtp"));
    let arrays = vtk_arrays(&scratch, "new/mesh.vtp");
    assert_has_arrays(&arrays, "Points", "Points Float32 3");
    assert_has_arrays(&arrays, "Polys", "connectivity Int64 1, offsets Int64 1");
    assert_has_arrays(
        &arrays,
        "CellData",
        "region Int32 1, cap UInt8 1, surfels Int64 1, area Float32 1, region_normal Float32 3, \
         region_centre Float64 3, flat UInt8 1, points Int64 1, inliers Int64 1, \
         upper_bound Int64 1, abc Int64 3, lower Int64 1, upper Int64 1, width Float32 1, \
         opposite Int32 1, thickness Float32 1, touches_border UInt8 1",
    );

    // Binary STL and OBJ, with the same triangles.
    let stl = scratch.read("new/mesh.stl");
    let triangles = u32::from_le_bytes(stl[80..84].try_into().unwrap()) as usize;
    assert_eq!(stl.len(), 84 + 50 * triangles);
    let obj = text(&scratch, "new/mesh.obj");
    let faces = obj.lines().filter(|line| line.starts_with("f ") && words(line).len() == 4);
    assert!(triangles > 0 && faces.count() == triangles);
}

#[test]
fn labels_of_points() {
    let scratch = Scratch::new();
    scratch.write("2d.csv", POINTS_2D);
    for file in ["l.csv", "l.npy", "l.txt"] {
        scratch.succeed(&words(&format!("fit annulus 2d.csv --labels {file}")));
    }
    assert!(text(&scratch, "l.csv").replacen('\n', ",", 1).starts_with("x,y,label,"));
    let array = text(&scratch, "l.npy");
    assert!(array.contains("'descr': '<i4'") && array.contains("'shape': (10,)"));
    assert_eq!(text(&scratch, "l.txt"), "0\n".repeat(8) + "-1\n-1\n");
}
