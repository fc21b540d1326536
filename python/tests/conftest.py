import shutil
import subprocess
import sysconfig

import numpy as np
import pytest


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
        return arrays | {"cells": data.GetNumberOfCells()}

    return read
