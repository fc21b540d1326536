import shutil
import subprocess
import sysconfig

import numpy as np
import pandas as pd
import pytest
import trimesh


@pytest.fixture(scope="session")
def command():
    """Runs the command that the wheel installs."""
    program = shutil.which("voxplane", path=sysconfig.get_path("scripts"))

    def run(*arguments, status=0):
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture(scope="session")
def generate(command, tmp_path_factory):
    def made(line):
        path = tmp_path_factory.mktemp("generated") / "volume.npy"
        command("generate", *line.split(), "-o", path)
        return np.load(path, mmap_mode="r")

    return made


@pytest.fixture(scope="session")
def foam(generate):
    return generate("foam --size 70,56,44 --cell 26 --noise 0.08")


@pytest.fixture(scope="session")
def read_vtk():
    """Reads a .vtp or .pvtp file as ParaView does: points, then point and cell arrays by name."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLPPolyDataReader

    def read(path):
        reader = vtkXMLPPolyDataReader() if path.suffix == ".pvtp" else vtkXMLPolyDataReader()
        reader.SetFileName(str(path))
        reader.Update()
        data = reader.GetOutput()
        arrays = {"points": vtk_to_numpy(data.GetPoints().GetData())}
        for fields in data.GetPointData(), data.GetCellData():
            for k in range(fields.GetNumberOfArrays()):
                arrays[fields.GetArrayName(k)] = vtk_to_numpy(fields.GetArray(k))
        corners = vtk_to_numpy(data.GetPolys().GetConnectivityArray())
        return arrays | {"cells": data.GetNumberOfCells(), "corners": corners}

    return read


def by_centre(centres, *columns):
    order = np.lexsort(centres.T)
    return [column[order] for column in (centres, *columns)]


@pytest.fixture(scope="session")
def assert_agrees(read_vtk):
    """Checks a run in blocks, with its files, against an analysis in one process."""

    def check(blocks, single):
        assert blocks.summary.keys() == single.summary.keys()
        exact = "shape origin threshold repeat measured inside surfels probes euler warnings notes"
        for key in exact.split():
            assert blocks.summary[key] == single.summary[key], key
        for key in "area", "regions", "flat_area", "specific_surface":
            assert blocks.summary[key] == pytest.approx(single.summary[key], rel=0.005), key
        # Where hollows and bulges nearly cancel, a share of their sum says nothing.
        curvature = pytest.approx(single.summary["mean_curvature"], rel=0.005, abs=1e-5)
        assert blocks.summary["mean_curvature"] == curvature

        vtk, surfels = read_vtk(blocks.index), single.surfels
        *found, region = by_centre(vtk["points"], vtk["probed"], vtk["status"], vtk["region"])
        *same, own = by_centre(surfels.centres, surfels.probed, surfels.status, surfels.region_ids)
        for a, b in zip(found, same, strict=True):
            np.testing.assert_array_equal(a, b)
        np.testing.assert_array_equal(np.bincount(region[region >= 0]), blocks.regions["surfels"])

        # No wall is cut: nearly all of each is one region here too.
        shared = pd.DataFrame({"own": own, "region": region}).value_counts().reset_index()
        match = shared.drop_duplicates("own").set_index("own")
        walls = pd.DataFrame(single.regions).query("flat and surfels >= 200").join(match)
        assert (walls["count"] >= 0.95 * walls["surfels"]).all()
        thickness = blocks.regions["thickness"][walls["region"]]
        is_as_thick = np.isclose(thickness, walls["thickness"], rtol=0.03, equal_nan=True)
        assert is_as_thick.sum() >= 0.97 * len(walls)

        # Only points that are exactly equal are welded.
        pieces = read_vtk(blocks.folder / "mesh.pvtp")
        points, numbers = np.unique(pieces["points"], axis=0, return_inverse=True)
        mesh = trimesh.Trimesh(points, numbers[pieces["corners"]].reshape(-1, 3), process=False)
        whole = trimesh.Trimesh(single.mesh.vertices, single.mesh.faces, process=False)
        assert mesh.is_watertight and mesh.is_winding_consistent
        assert mesh.euler_number == whole.euler_number
        assert mesh.volume == pytest.approx(whole.volume, rel=0.005)
        assert pieces["region"].max() < len(blocks.regions["id"])

    return check
