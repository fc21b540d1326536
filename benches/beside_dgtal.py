"""Time voxplane beside DGtal's integral invariants, on two generated foams and any given volumes.

It needs NumPy and DGtal's Python package: pip install dgtal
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

FOAMS = {"foam": "0", "noisy foam": "0.08"}
"""The noise of each, as a share of the contrast."""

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

    DGtal tracks one connected surface, depth first so that each ball reuses most of the last.
    """
    options = SH3.defaultParameters()
    for key, value in {"verbose": 0, "r-radius": RADIUS, "surfaceTraversal": "DepthFirst"}.items():
        options.set(key, value)
    start = time.perf_counter()
    image = SH3.makeBinaryImage(str(vol), options)
    reading = time.perf_counter() - start
    surface = SH3.makeLightDigitalSurface(image, SH3.getKSpace(image, options), options)
    tracked = SH3.getSurfelRange(surface, options)
    start = time.perf_counter()
    SH3.getIINormalVectors(image, tracked, options)
    return reading + (time.perf_counter() - start) * surfels / len(tracked)


def row(voxplane: Voxplane, name: str, volume: Path, runs: int) -> str:
    surfels, vol = len(voxplane.surfels(volume)), voxplane.scratch / "inside.vol"
    if surfels == 0:
        sys.exit(f"{volume} has no surface")
    write_vol(vol, voxplane.inside(volume))
    # The three take turns, so that a slow spell of the machine falls on all of them.
    rounds = [
        (
            dgtal_seconds(vol, surfels),
            voxplane.seconds("normals", volume, "--raw", "-o", voxplane.scratch / "normals.ply"),
            voxplane.seconds("analyze", volume, "-o", voxplane.scratch / "results"),
        )
        for _ in range(runs)
    ]
    theirs, *ours = map(statistics.median, zip(*rounds, strict=True))
    cells = " | ".join(f"{seconds:.2f} s | {theirs / seconds:.0f}×" for seconds in ours)
    return f"| {name} | {theirs:.2f} s | {cells} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("volumes", nargs="*", type=Path, help="any that open without options")
    parser.add_argument("--binary", default="voxplane", help="the command to time")
    parser.add_argument("--size", type=int, default=128, help="the side of the foams, in voxels")
    parser.add_argument("--threads", type=int, default=2, help="voxplane's; DGtal uses one")
    parser.add_argument("--runs", type=int, default=3, help="how many times give each median")
    arguments = parser.parse_args()
    if not shutil.which(arguments.binary):
        parser.error(f"{arguments.binary} is not a command: install it, or give --binary")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")

    print("| volume | DGtal | `normals --raw` | | `analyze` | |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        voxplane = Voxplane(arguments.binary, arguments.threads, Path(scratch))
        for volume in arguments.volumes:
            print(row(voxplane, volume.name, volume, arguments.runs), flush=True)
        for name, noise in FOAMS.items():
            foam, size = Path(scratch, "foam.vol"), str(arguments.size)
            voxplane.run("generate", "foam", "--size", size, "--noise", noise, "-o", foam)
            print(row(voxplane, name, foam, arguments.runs), flush=True)


if __name__ == "__main__":
    main()
