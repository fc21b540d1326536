"""The names, keywords and types of release 0.1.0. Add to these tests; never edit one to pass."""

import dataclasses
import inspect
import json
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import voxplane
import voxplane.dask

STORED = Path(__file__).parents[2] / "tests/released/format1"
RUN = json.loads((STORED / "run/run.json").read_text("utf-8"))
SUMMARY = json.loads((STORED / "run/summary.json").read_text("utf-8"))
SLAB = [[0, 0, 0], [6, 0, 1], [0, 6, 2], [6, 6, 3], [3, 1, 1], [2, 9, 30], [8, 3, -20]]
RING = [[5, 0], [4, 3], [3, 4], [0, 5], [-3, 4], [-5, 0], [0, -5], [4, -3], [1, 1], [20, 9]]
SURFELS = {
    "centres": ("float32", (3,)),
    "normals": ("float32", (3,)),
    "probed": ("int32", (3,)),
    "region_ids": ("int32", ()),
    "status": ("uint8", ()),
}


def layout(result, names):
    return {n: (getattr(result, n).dtype.name, getattr(result, n).shape[1:]) for n in names}


def assert_columns(table, file):
    names = (STORED / "run" / file).read_text().splitlines()[0].split(",")
    assert list(table)[: len(names)] == names
    types = dict.fromkeys(names, "int64") | {"flat": "bool", "touches_border": "bool"}
    reals = ["area", "nx", "ny", "nz", "cx", "cy", "cz", "width", "thickness", "dihedral"]
    types |= dict.fromkeys(reals, "float64")
    assert [table[name].dtype.name for name in names] == [types[name] for name in names]


@pytest.fixture(scope="module")
def repeated():
    """The stored run's options are also Python's keywords."""
    return voxplane.analyze(volume=STORED / RUN["input"], threads=1, **RUN["options"])


@pytest.mark.parametrize(
    ("function", "released"),
    [
        (voxplane.analyze, "volume"),
        (voxplane.normals, "volume * raw=False"),
        (voxplane.Analysis.save, "self folder * outputs=None mesh_formats=('ply',) force=False"),
        (voxplane.fit_plane, "points width=None"),
        (voxplane.fit_hyperplane, "points width=None"),
        (voxplane.fit_annulus, "points width=None"),
        (voxplane.fit_planes, "points count width=None"),
        (voxplane.fit_annuli, "points count width=None"),
        (voxplane.fit_blurred, "points width=None * norm='l2' grid=None"),
        (voxplane.dask.analyze, "volume folder * block=None force=False"),
    ],
)
def test_signatures(function, released):
    def spelled(parameter):
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        return parameter.name + default

    now = inspect.signature(function).parameters.values()
    positional, _, keywords = (part.split() for part in released.partition("*"))
    in_order = [spelled(p) for p in now if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert in_order[: len(positional)] == positional
    assert set(keywords) <= set(map(spelled, now))
    required = [p for p in now if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    assert {p.name for p in required} <= set(positional)


@pytest.mark.parametrize(
    ("kind", "released"),
    [
        (voxplane.Surfels, "centres normals probed region_ids status"),
        (voxplane.Mesh, "vertices faces region_ids caps"),
        (voxplane.PlaneFit, "width points indices upper_bound normal lower upper"),
        (voxplane.AnnulusFit, "width points indices upper_bound center radius"),
        (voxplane.BlurredFit, "normal lower upper width accepted"),
        (voxplane.dask.BlockAnalysis, "summary regions folder"),
    ],
)
def test_results_can_be_built_from_their_released_fields(kind, released):
    names = released.split()
    assert [field.name for field in dataclasses.fields(kind)][: len(names)] == names
    assert [getattr(kind(*names), name) for name in names] == names


def test_names():
    released = """STATUSES Analysis AnnulusFit BlurredFit Mesh PlaneFit Surfels analyze fit_annuli
        fit_annulus fit_blurred fit_hyperplane fit_plane fit_planes normals"""
    assert set(released.split()) <= set(voxplane.__all__) & set(dir(voxplane))
    assert {"BlockAnalysis", "analyze"} <= set(voxplane.dask.__all__)
    assert voxplane.STATUSES[:8] == tuple(SUMMARY["probes"])
    printed = subprocess.check_output([sys.executable, "-m", "voxplane", "--version"], text=True)
    assert printed.split() == ["voxplane", voxplane.__version__]


def test_the_analysis(repeated):
    assert isinstance(repeated, voxplane.Analysis)
    assert repeated.summary.keys() >= SUMMARY.keys()
    assert repeated.summary["surfels"] == SUMMARY["surfels"]
    assert layout(repeated.surfels, SURFELS) == SURFELS
    assert layout(repeated, ["centres", "normals", "region_ids"]).items() <= SURFELS.items()
    assert layout(repeated.mesh, ["vertices", "faces", "region_ids", "caps"]) == {
        "vertices": ("float64", (3,)),
        "faces": ("int64", (3,)),
        "region_ids": ("int32", ()),
        "caps": ("bool", ()),
    }
    assert_columns(repeated.regions, "regions.csv")
    assert_columns(repeated.neighbours, "neighbours.csv")


def test_saving_replaces_the_stored_run(repeated, tmp_path):
    folder = shutil.copytree(STORED / "run", tmp_path / "run")
    (folder / "notes.txt").write_text("mine")
    repeated.save(folder=folder, outputs=["mesh"], mesh_formats=["stl"], force=True)
    assert {file.name for file in folder.iterdir()} == {"mesh.stl", "run.json", "notes.txt"}
    options = json.loads((folder / "run.json").read_text("utf-8"))["options"]
    assert options.items() >= RUN["options"].items()


@pytest.mark.parametrize(
    "options",
    [
        {"threshold": "auto", "invert": True, "border": "open", "algorithm": "pr1"},
        {"label": 7, "algorithm": "pr", "width": Fraction(7, 3), "tolerance": 4.5},
        {"spacing": 0.5, "crop": [slice(None), (None, 3), slice(1, 4)]},
        {"channel": 0, "time": 0, "level": 0},
    ],
)
@pytest.mark.parametrize("raw", [False, True])
def test_the_other_keywords(options, raw, tmp_path):
    voxels = np.zeros((5, 4, 3), ">u2")
    voxels[2:] = 7
    (tmp_path / "in.raw").write_bytes(b"skip" + voxels.tobytes())
    file = {"shape": (3, 4, 5), "dtype": np.uint16, "endian": "big", "offset": 4}
    surfels = voxplane.normals(str(tmp_path / "in.raw"), raw=raw, **file, **options)
    assert layout(surfels, SURFELS) == SURFELS
    assert len(surfels.status) == (9 if "crop" in options else 12)


def test_fits():
    search = {"grid": 1, "work_limit": 10**7, "threads": 1}
    exact = [{"method": method} for method in ("exact", "sweep", "exhaustive", "delaunay")]
    approx = {"method": "approx", "epsilon": "1/2"}
    planes = [voxplane.fit_plane(SLAB, 1, **search, **options) for options in (*exact, approx)]
    planes += [voxplane.fit_hyperplane(RING, 1.5), *voxplane.fit_planes(SLAB, 2, "7/3")]
    rings = [voxplane.fit_annulus(RING, margin=3, **search, **o) for o in (exact[0], approx)]
    rings += voxplane.fit_annuli(RING, 2, Fraction(1, 2))
    pieces = [voxplane.fit_blurred(SLAB, 9, norm=norm, grid=1) for norm in ("l2", "linf")]

    for fit in planes + rings:
        assert list(map(type, (fit.points, fit.inliers, fit.upper_bound))) == [int] * 3
        assert (type(fit.optimal), type(fit.width), fit.indices.dtype) == (bool, Fraction, np.int64)
    for fit in planes + pieces:
        assert {type(number) for number in (*fit.normal, fit.lower, fit.upper)} == {Fraction}
    for fit in rings:
        assert {type(number) for number in (*fit.center, fit.radius)} == {Fraction}
    for fit in pieces:
        assert (type(fit.width), fit.accepted) == (float, True)


def test_blocks(tmp_path):
    result = voxplane.dask.analyze(
        STORED / RUN["input"], tmp_path, block=64, force=True, threads=1, **RUN["options"]
    )
    assert result.summary.keys() >= SUMMARY.keys()
    assert_columns(result.regions, "regions.csv")
    assert (result.folder, result.index) == (tmp_path, tmp_path / "normals.pvtp")
    for file in ("summary.json", "regions.csv", "neighbours.csv", "orientations.csv", "run.json"):
        assert (tmp_path / file).is_file()
    assert result.index.is_file() and list(tmp_path.glob("blocks/*.vtp"))
