"""Repeat Table 6 of Lachaud, Meyron and Roussillon (2020) on a folder of VolGallery's .vol files.

DGtal's integral invariants and scikit-image's marching cubes run beside voxplane if installed.
"""

import argparse
import importlib.util
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import zlib
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

# Surfels, milliseconds on the authors' machine, calls of the predicate, calls of NotAbove.
PAPER = {
    "sphere": (1902, 42, 481941, 21578),
    "hollow-64": (8392, 863, 9695460, 158345),
    "torus-30-10": (16232, 453, 4420893, 259757),
    "fandisk-128": (40424, 1342, 16361621, 540195),
    "cubesphere-128": (65280, 1460, 12589909, 549477),
    "fandisk-256": (165514, 6694, 77214440, 2725493),
    "fandisk-512": (666498, 32823, 358194686, 12785576),
    "octa-flower17k-512": (671270, 47600, 359336259, 28075048),
}
HEADINGS = ["volume", "surfels", "probing, ms", "reads", "NotAbove", "whole run, ms"]


def write_sphere(path: Path) -> Path:
    """The ball x² + y² + z² ≤ 100, which the gallery lacks."""
    side = range(-12, 13)
    voxels = bytes(x * x + y * y + z * z <= 100 for z in side for y in side for x in side)
    header = "".join(f"{axis}: {len(side)}\n" for axis in "XYZ")
    header += "Voxel-Size: 1\nAlpha-Color: 0\nVoxel-Endian: 0\nInt-Endian: 0123\nVersion: 3\n.\n"
    path.write_bytes(header.encode() + zlib.compress(voxels))
    return path


def milliseconds(work: Callable[[], object], runs: int) -> str:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return f"{1000 * statistics.median(times):,.0f}"


def run_voxplane(binary: str, volume: Path, output: Path, *options: str) -> str:
    command = [binary, "normals", str(volume), "--raw", "--force", "-o", str(output), *options]
    plain = {**os.environ, "NO_COLOR": "1"}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, env=plain)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stderr


def counts(log: str) -> Counter[str]:
    """The sums of the figures that `-vv` logs for each tile."""
    sums: Counter[str] = Counter()
    for line in log.splitlines():
        if "tile probed" in line:
            sums.update({key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", line)})
    return sums


def run_dgtal(volume: Path) -> None:
    from dgtal import SH3

    options = SH3.defaultParameters()
    for key, value in {"verbose": 0, "r-radius": 3.0, "surfaceComponents": "AnyBig"}.items():
        options.set(key, value)
    image = SH3.makeBinaryImage(str(volume), options)
    surface = SH3.makeLightDigitalSurface(image, SH3.getKSpace(image, options), options)
    SH3.getIINormalVectors(image, SH3.getSurfelRange(surface, options), options)


def run_marching_cubes(volume: Path) -> None:
    import numpy as np
    from skimage.measure import marching_cubes

    header, voxels = volume.read_bytes().split(b"\n.\n", 1)
    fields = dict(re.findall(r"([\w-]+): *(\S+)", header.decode("latin-1")))
    if fields.get("Version") == "3":
        voxels = zlib.decompress(voxels)
    shape = [int(fields[axis]) for axis in "ZYX"]
    marching_cubes(np.frombuffer(voxels, np.uint8).reshape(shape) > 0, 0.5)


def row(binary: str, volume: Path, output: Path, peers: list[Callable[[Path], None]]) -> list[str]:
    logs = [counts(run_voxplane(binary, volume, output, "-vv", "--threads", "1")) for _ in range(5)]
    probing = statistics.median(log["microseconds"] for log in logs) / 1000
    surfels, reads, rays = (f"{logs[0][key]:,}" for key in ("surfels", "reads", "rays"))
    cells = [surfels, f"{probing:,.1f}", reads, rays]
    if paper := PAPER.get(volume.stem):
        cells = [f"{ours} ({theirs:,})" for ours, theirs in zip(cells, paper, strict=True)]
    cells.append(milliseconds(lambda: run_voxplane(binary, volume, output), 5))
    cells.extend(milliseconds(partial(peer, volume), 1) for peer in peers)
    return [volume.stem, *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the .vol files")
    parser.add_argument("--binary", default="voxplane", help="the command to time")
    parser.add_argument("--no-peers", action="store_true", help="time voxplane alone")
    arguments = parser.parse_args()
    if not shutil.which(arguments.binary):
        parser.error(f"{arguments.binary} is not a command: install it, or give --binary")
    order = {name: place for place, name in enumerate(PAPER)}
    volumes = sorted(
        arguments.folder.glob("*.vol"), key=lambda v: (order.get(v.stem, len(order)), v)
    )
    if not volumes:
        parser.error(f"{arguments.folder} holds no .vol file")
    known = [("DGtal", "dgtal", run_dgtal), ("marching cubes", "skimage", run_marching_cubes)]
    peers = {
        f"{name}, ms": run
        for name, module, run in known
        if not arguments.no_peers and importlib.util.find_spec(module)
    }
    print("In brackets: the paper's figures, whose times come from another machine.\n")
    print("|", " | ".join([*HEADINGS, *peers]), "|")
    print("|---" * (len(HEADINGS) + len(peers)) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        sphere = write_sphere(Path(scratch, "sphere.vol"))
        for peer in peers.values():
            peer(sphere)  # so that importing it is not timed
        for volume in [sphere, *volumes]:
            cells = row(arguments.binary, volume, Path(scratch, "normals.ply"), [*peers.values()])
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
