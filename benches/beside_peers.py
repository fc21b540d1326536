"""Time voxplane beside DGtal's normals and VTK's meshes, on generated foams and any given volumes.

It needs NumPy and their Python packages: pip install dgtal vtk
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from dgtal import SH3
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D, vtkQuadricDecimation

SCANNED = "--size 192 --cell 40 --bow 3 --noise 0.05 --dtype uint16"
FOAMS = {
    "closed foam": f"{SCANNED} --wall 3 --fillet 4",
    "open foam": f"{SCANNED} --wall=-1.5 --fillet 8",
    "ideal foam": "--size 128",
}
"""The arguments that generate each."""

RADIUS = 3.0
"""Of DGtal's ball, in voxels. A larger one is slower; a smaller one gives poor normals."""


class Voxplane:
    """The command, with a folder for what it writes."""

    def __init__(self, binary: str, threads: int, scratch: Path) -> None:
        self.command = [binary, "--quiet", "--force", "--threads", str(threads)]
        self.scratch = scratch

    def run(self, *arguments: str | Path) -> str:
        done = subprocess.run([*self.command, *arguments], capture_output=True, encoding="utf-8")
        if done.returncode:
            sys.exit(done.stderr)
        return done.stdout

    def seconds(self, *arguments: str | Path) -> float:
        start = time.perf_counter()
        self.run(*arguments)
        return time.perf_counter() - start

    def surfels(self, volume: Path, *options: str) -> NDArray[Any]:
        file = self.scratch / "surfels.npy"
        self.run("normals", volume, "--raw", "-o", file, *options)
        return np.asarray(np.load(file))

    def inside(self, volume: Path) -> NDArray[np.uint8]:
        """The inside voxels as [z, y, x], filled in between the surfels that face along x."""
        info = json.loads(self.run("info", volume, "--json"))
        surfels = self.surfels(volume, "--border", "closed")
        centres = np.column_stack([surfels[axis] for axis in "xyz"]) - np.array(info["origin"])
        steps = np.array(info["axes"]) * np.array(info["spacing"])[:, np.newaxis]
        halves = np.rint(2 * centres @ np.linalg.inv(steps)).astype(np.int64)
        x, y, z = ((halves[halves[:, 0] % 2 == 1] + 1) // 2).T
        width, height, depth = info["shape"]
        changes = np.zeros((depth, height, width + 1), np.uint8)
        changes[z, y, x] = 1
        voxels: NDArray[np.uint8] = np.bitwise_xor.accumulate(changes, axis=2)[:, :, :width]
        if np.count_nonzero(voxels) != info["inside"]:
            sys.exit(f"{volume}: its surfels do not enclose its inside voxels")
        return voxels


def write_vol(path: Path, voxels: NDArray[np.uint8]) -> None:
    sizes = "".join(f"{axis}: {size}\n" for axis, size in zip("ZYX", voxels.shape, strict=True))
    rest = "Voxel-Size: 1\nAlpha-Color: 0\nVoxel-Endian: 0\nInt-Endian: 0123\nVersion: 3\n.\n"
    path.write_bytes((sizes + rest).encode() + zlib.compress(voxels.tobytes()))


def dgtal_seconds(vol: Path, surfels: int) -> float:
    """The time to read the file and estimate this many normals, but not to find the surface.

    DGtal tracks each connected surface, depth first so that each ball reuses most of the last.
    One alone could be a single small pore, whose rate says little.
    """
    options = SH3.defaultParameters()
    tracking = {"surfaceComponents": "All", "surfaceTraversal": "DepthFirst"}
    for key, value in {"verbose": 0, "r-radius": RADIUS, **tracking}.items():
        options.set(key, value)
    start = time.perf_counter()
    image = SH3.makeBinaryImage(str(vol), options)
    reading = time.perf_counter() - start
    surfaces = SH3.makeLightDigitalSurfaces(image, SH3.getKSpace(image, options), options)
    tracked = [surfel for surface in surfaces for surfel in SH3.getSurfelRange(surface, options)]
    start = time.perf_counter()
    SH3.getIINormalVectors(image, tracked, options)
    return reading + (time.perf_counter() - start) * surfels / len(tracked)


def vtk_seconds(voxels: NDArray[np.uint8], triangles: int) -> tuple[float, float]:
    """The time of flying edges, and that with a decimation to so many triangles."""
    image, contour, decimation = vtkImageData(), vtkFlyingEdges3D(), vtkQuadricDecimation()
    image.SetDimensions(*reversed(voxels.shape))
    image.GetPointData().SetScalars(numpy_to_vtk(voxels.ravel()))
    contour.SetInputData(image)
    contour.SetValue(0, 0.5)
    start = time.perf_counter()
    contour.Update()
    plain = time.perf_counter() - start
    decimation.SetInputData(contour.GetOutput())
    decimation.SetTargetReduction(1 - triangles / contour.GetOutput().GetNumberOfCells())
    decimation.Update()
    return plain, time.perf_counter() - start


def row(voxplane: Voxplane, name: str, volume: Path, runs: int) -> str:
    surfels, vol = len(voxplane.surfels(volume)), voxplane.scratch / "inside.vol"
    if surfels == 0:
        sys.exit(f"{volume} has no surface")
    voxels, results = voxplane.inside(volume), voxplane.scratch / "results"
    write_vol(vol, voxels)
    # The three take turns, so that a slow spell of the machine falls on all of them.
    rounds = [
        (
            dgtal_seconds(vol, surfels),
            voxplane.seconds("normals", volume, "--raw", "-o", voxplane.scratch / "normals.ply"),
            voxplane.seconds("analyze", volume, "-o", results),
        )
        for _ in range(runs)
    ]
    theirs, *ours = map(statistics.median, zip(*rounds, strict=True))
    run = json.loads((results / "run.json").read_text(encoding="utf-8"))
    meshes = (run["seconds"]["mesh"], *vtk_seconds(voxels, run["mesh"]["triangles"]))
    cells = [name, f"{surfels / 1e6:.2f} M", f"{theirs:.1f} s"]
    cells += [f"{seconds:.2f} s, {theirs / seconds:.1f}×" for seconds in ours]
    cells += [f"{seconds:.2f} s" for seconds in meshes]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("volumes", nargs="*", type=Path, help="any that open without options")
    parser.add_argument("--binary", default="voxplane", help="the command to time")
    parser.add_argument("--threads", type=int, default=2, help="voxplane's; DGtal uses one")
    parser.add_argument("--runs", type=int, default=3, help="how many times give each median")
    arguments = parser.parse_args()
    if not shutil.which(arguments.binary):
        parser.error(f"{arguments.binary} is not a command: install it, or give --binary")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")

    columns = "volume | surfels | DGtal | `normals --raw` | `analyze`"
    print(f"| {columns} | its mesh | flying edges | with decimation |\n{'|---' * 8}|")
    with tempfile.TemporaryDirectory() as scratch:
        voxplane = Voxplane(arguments.binary, arguments.threads, Path(scratch))
        for name, shape in FOAMS.items():
            foam = Path(scratch, "foam.tif")
            voxplane.run("generate", "foam", *shape.split(), "-o", foam)
            print(row(voxplane, name, foam, arguments.runs), flush=True)
        for volume in arguments.volumes:
            print(row(voxplane, volume.name, volume, arguments.runs), flush=True)


if __name__ == "__main__":
    main()
