"""Other programs read what voxplane writes, and voxplane reads what they write."""

import json

import numpy as np
import pandas as pd
import plyfile
import pytest
import tifffile
import trimesh
import voxplane
import zarr


@pytest.fixture(scope="module")
def saved(foam, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    result = voxplane.analyze(foam, threshold=127, spacing=(0.5, 1, 2), unit="µm")
    outputs = ["normals", "polygons", "mesh", "labels"]
    result.save(folder, outputs=outputs, mesh_formats=["ply", "obj", "stl", "vtp"])
    return result, folder


def test_every_format_of_normals_holds_the_same(foam, command, read_vtk, tmp_path):
    expected = voxplane.normals(foam)
    for ending in "ply", "npy", "csv", "vtp":
        command("normals", foam.filename, "-o", tmp_path / f"n.{ending}")
    tables = [
        plyfile.PlyData.read(tmp_path / "n.ply")["vertex"],
        np.load(tmp_path / "n.npy"),
        pd.read_csv(tmp_path / "n.csv"),
    ]
    vtk = read_vtk(tmp_path / "n.vtp")
    fields = [
        (expected.centres, "x y z", "points"),
        (expected.normals, "nx ny nz", "normal"),
        (expected.probed, "px py pz", "probed"),
        (expected.region_ids, "region", "region"),
        (expected.status, "status", "status"),
    ]
    for values, columns, array in fields:
        np.testing.assert_array_equal(vtk[array], values)
        for table in tables:
            found = np.column_stack([table[column] for column in columns.split()]).squeeze()
            np.testing.assert_array_equal(found.astype(values.dtype), values)
    assert vtk["cells"] == len(expected.centres)


def test_meshes_are_watertight_in_every_format(saved, foam, read_vtk):
    result, folder = saved
    for ending in "ply", "obj", "stl":
        mesh = trimesh.load(folder / f"mesh.{ending}", force="mesh")
        assert mesh.is_watertight
        assert mesh.is_winding_consistent
        assert mesh.volume == pytest.approx((foam > 127).sum(), rel=0.03)
    vtk = read_vtk(folder / "mesh.vtp")
    np.testing.assert_array_equal(vtk["region"], result.mesh.region_ids)
    np.testing.assert_array_equal(vtk["cap"], result.mesh.caps)


def test_vtk_reads_closed_polygon_meshes_with_their_volume(tmp_path):
    from vtkmodules.vtkFiltersCore import vtkFeatureEdges, vtkMassProperties, vtkTriangleFilter
    from vtkmodules.vtkIOGeometry import vtkOBJReader
    from vtkmodules.vtkIOPLY import vtkPLYReader
    from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

    # A washer, whose two flat faces have a hole.
    z, y, x = np.indices((14, 64, 64))
    washer = (abs(z - 6.5) < 4) & (abs(np.hypot(x - 31.2, y - 31.7) - 20) < 9)
    result = voxplane.analyze(washer, mesh_faces="polygons")
    result.save(tmp_path, outputs=["mesh"], mesh_formats=["ply", "obj", "vtp"])
    readers = {"ply": vtkPLYReader(), "obj": vtkOBJReader(), "vtp": vtkXMLPolyDataReader()}
    for ending, reader in readers.items():
        reader.SetFileName(str(tmp_path / f"mesh.{ending}"))
        edges, triangles, mass = vtkFeatureEdges(), vtkTriangleFilter(), vtkMassProperties()
        edges.FeatureEdgesOff()
        for source, sink in (reader, edges), (reader, triangles), (triangles, mass):
            sink.SetInputConnection(source.GetOutputPort())
            sink.Update()
        assert reader.GetOutput().GetMaxCellSize() > 20
        assert edges.GetOutput().GetNumberOfCells() == 0
        assert mass.GetVolume() == pytest.approx(washer.sum(), rel=0.01)


def test_the_vtp_mesh_of_a_ball_has_its_physical_curvature(read_vtk, tmp_path):
    ball = np.linalg.norm(np.indices((40, 40, 40)) - 19.3, axis=0) < 16
    result = voxplane.analyze(ball, spacing=(0.25, 0.25, 0.25))
    result.save(tmp_path, outputs=["mesh"], mesh_formats=["vtp"])
    vtk = read_vtk(tmp_path / "mesh.vtp")
    assert (vtk["k1"] >= vtk["k2"]).all()
    assert np.median([vtk["k1"], vtk["k2"]], axis=1) == pytest.approx(1 / 4, rel=0.1)


def test_polygons_are_distinct_triangles_and_quadrilaterals(saved):
    ply = plyfile.PlyData.read(saved[1] / "polygons.ply")
    points = ply["vertex"].data.tolist()
    faces = [tuple(points[k] for k in face) for face in ply["face"]["vertex_indices"]]
    assert {len(face) for face in faces} == {3, 4}
    assert len(set(faces)) == len(faces)


def test_labels_overlay_the_scan(saved, foam):
    result, folder = saved
    with tifffile.TiffFile(folder / "labels.tif") as tiff:
        labels, metadata, resolution = (
            tiff.asarray(),
            tiff.imagej_metadata,
            tiff.pages[0].resolution,
        )
    assert (metadata["spacing"], metadata["unit"], resolution) == (2, "\\u00B5m", (2, 1))
    centres = (result.centres / [0.5, 1, 2])[:, ::-1]
    low, high = np.floor(centres).astype(int), np.ceil(centres).astype(int)
    inner = np.where((foam[tuple(low.T)] > 127)[:, None], low, high)
    expected = np.zeros(foam.shape, int)
    for region in reversed(result.regions["id"]):
        expected[tuple(inner[result.region_ids == region].T)] = region + 1
    np.testing.assert_array_equal(labels, expected)


@pytest.mark.parametrize(
    ("version", "compressor"),
    [
        (2, {"id": "blosc", "cname": "lz4", "clevel": 5, "shuffle": 1}),
        (2, {"id": "zstd", "level": 1}),
        (3, zarr.codecs.BloscCodec(cname="zstd")),
        (3, zarr.codecs.ZstdCodec()),
    ],
)
def test_ome_zarr_from_zarr_python(foam, tmp_path, version, compressor):
    group = zarr.open_group(tmp_path / "scan.zarr", mode="w", zarr_format=version)
    levels = [foam.astype("u2") * 200, foam[::2, ::2, ::2].astype("u2") * 200]
    datasets = []
    for number, level in enumerate(levels):
        group.create_array(str(number), data=level, chunks=(16, 20, 24), compressors=compressor)
        scale = {"type": "scale", "scale": [step * 2**number for step in (3.0, 2.0, 1.0)]}
        datasets.append({"path": str(number), "coordinateTransformations": [scale]})
    axes = [{"name": name, "type": "space", "unit": "micrometer"} for name in "zyx"]
    image = {"axes": axes, "datasets": datasets}
    if version == 2:
        group.attrs["multiscales"] = [image | {"version": "0.4"}]
    else:
        group.attrs["ome"] = {"version": "0.5", "multiscales": [image]}
    for number, level in enumerate(levels):
        spacing = np.array([1, 2, 3]) * 2**number
        expected = voxplane.analyze(level, spacing=spacing, unit="µm").summary
        assert voxplane.analyze(tmp_path / "scan.zarr", level=number).summary == expected


def test_every_page_of_a_24_bit_stack_from_tifffile(command, tmp_path):
    # Only the first page names the writer, whose byte order here differs from libtiff's.
    volume = np.random.default_rng(1).integers(0, 1 << 24, (3, 7, 9), "u4")
    tifffile.imwrite(tmp_path / "24.tif", volume, bitspersample=24, photometric="minisblack")
    found = json.loads(command("info", tmp_path / "24.tif", "--json", "-q"))
    assert found["mean"] == pytest.approx(volume.mean())
