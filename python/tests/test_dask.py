"""Runs in blocks on Dask's local scheduler. The rules themselves are tested from Rust."""

import json
import subprocess
import sys
from collections import Counter

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import voxplane
import voxplane.dask
import zarr
from plyfile import PlyData
from voxplane.dask import _tasks


@pytest.fixture(scope="module")
def scan(generate):
    return generate("foam --size 140,80,70 --cell 40 --noise 0.1")


def test_any_chunks_give_the_figures_of_one_process(scan, assert_agrees, tmp_path):
    mask = np.ones(scan.shape, bool)
    mask[50:, 60:, :30] = False
    options = {"invert": True, "spacing": (1, 2, 3), "crop": ((7, 135), (0, 80), (3, None))}
    options |= {"min_speck": 20, "smooth": 0.8}
    array, lazy_mask = (da.from_array(each, chunks=(33, 50, 91)) for each in (255 - scan, mask))
    blocks = voxplane.dask.analyze(array, tmp_path, block=64, mask=lazy_mask, **options)
    assert_agrees(blocks, voxplane.analyze(255 - scan, mask=mask, **options))
    assert blocks.summary == json.loads((tmp_path / "summary.json").read_text())


def test_a_closed_border_closes_the_volume_and_not_each_block(scan, assert_agrees, tmp_path):
    blocks = voxplane.dask.analyze(scan > 127, tmp_path, block=64, border="closed")
    assert_agrees(blocks, voxplane.analyze(scan > 127, border="closed"))


def test_other_programs_read_the_outputs_of_one_process(scan, read_vtk, tmp_path):
    options = {"cells": True, "thickness": True, "spacing": 0.5, "unit": "mm"}
    options |= {"fields": "inlier,cell", "mesh_faces": "polygons"}
    blocks = voxplane.dask.analyze(scan.filename, tmp_path, block=64, **options)
    single = voxplane.analyze(scan, **options)
    single.save(tmp_path / "single")

    wanted = PlyData.read(tmp_path / "single/polygons.ply")
    corners = np.stack([wanted["vertex"][axis] for axis in "xyz"], axis=1)
    polygons = read_vtk(tmp_path / "polygons.pvtp")
    assert polygons["cells"] == wanted["face"].count
    np.testing.assert_array_equal(*(p[np.lexsort(p.T)] for p in (polygons["points"], corners)))
    assert read_vtk(tmp_path / "mesh.pvtp")["cells"] < 0.7 * len(single.mesh.faces)

    vtk = read_vtk(blocks.index)
    low, high = (np.array(at(2 * vtk["points"]), int) for at in (np.floor, np.ceil))
    is_low = scan[tuple(low.T[::-1])] > blocks.summary["threshold"]
    inner, outer = np.where(is_low[:, None], low, high), np.where(is_low[:, None], high, low)
    for row in pd.read_csv(tmp_path / "regions.csv").itertuples():
        own = vtk["region"] == row.id
        heights = inner[own] @ [row.a, row.b, row.c]
        held = (row.lower <= heights) & (heights <= row.upper)
        np.testing.assert_array_equal(held, vtk["inlier"][own])
        counts = [len(np.unique(voxels, axis=0)) for voxels in (inner[own], inner[own][held])]
        assert counts == [row.points, row.inliers]

    image = zarr.open_group(tmp_path / "cells.zarr", mode="r")
    [scales] = image.attrs["multiscales"]
    assert [axis["unit"] for axis in scales["axes"]] == ["millimeter"] * 3
    labels = image[scales["datasets"][0]["path"]][:]
    np.testing.assert_array_equal(labels[tuple(outer.T[::-1])], vtk["cell"] + 1)
    sizes = pd.read_csv(tmp_path / "cells.csv")["volume"]
    np.testing.assert_allclose(np.bincount(labels.ravel())[1:] / 8, sizes)
    np.testing.assert_allclose(sizes, single.cells["volume"], rtol=0.01)
    thickness = zarr.open_array(tmp_path / "thickness.zarr/0", mode="r")[:]
    assert np.isclose(thickness, single.thickness_map, rtol=0.01).mean() > 0.99

    def headings(folder):
        return [line for line in (folder / "report.html").read_text().split("\n") if "<h2" in line]

    assert headings(tmp_path) == headings(tmp_path / "single")


@pytest.mark.parametrize("chunks", [(1, 1024, 1024), (7, 300, 500)])
def test_each_chunk_is_read_once(chunks, tmp_path):
    reads = Counter()

    def load(block, block_id=()):
        reads[block_id] += 1
        return block

    empty = da.zeros((20, 1024, 1024), dtype=np.uint8, chunks=chunks)
    array = empty.map_blocks(load, meta=np.empty((0, 0, 0), np.uint8))
    result = voxplane.dask.analyze(array, tmp_path, smooth=1, outputs="summary,normals")
    assert list(reads.values()) == [1] * array.npartitions
    assert (result.summary["surfels"], block_times(tmp_path)) == (0, {})


def test_the_graph_of_a_huge_scan_grows_with_its_voxels(tmp_path):
    request = {"folder": str(tmp_path), "memory": 1 << 30, "workers": 100, "force": False}

    def plan(side):
        array = da.empty((side,) * 3, dtype=np.uint16, chunks=(1, side, side))
        told, stages = _tasks.intake(array, None, "{}", json.dumps(request), tmp_path)
        assert len(told) < 1000
        graphs = [tasks.__dask_graph__() for _, tasks in stages]
        assert max(len(graph.layers) for graph in graphs) <= 3
        return sum(map(len, graphs))

    assert plan(8192) <= 8 * plan(4096)
    assert not list(tmp_path.iterdir())


def block_times(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("blocks/*.vtp")}


def test_a_rerun_skips_finished_blocks_and_other_input_never_does(scan, tmp_path):
    scan = np.array(scan[:24, :24])

    def run(volume=scan, **options):
        return voxplane.dask.analyze(volume, tmp_path, block=64, **options)

    first, times = run(), block_times(tmp_path)
    lost = tmp_path / "blocks" / min(times)
    content = lost.read_bytes()
    lost.unlink()
    assert run(da.from_array(scan, chunks=9)).summary == first.summary
    assert lost.read_bytes() == content
    assert {name for name, at in block_times(tmp_path).items() if at != times[name]} == {lost.name}

    with pytest.raises(FileExistsError, match="force=True"):
        run(threshold=100)
    changed = scan.copy()
    changed[20, 10, 100] ^= 1
    for volume, options in (scan, {"width": 2}), (changed, {}):
        run(volume, force=True, **options)
        assert len(block_times(tmp_path)) == len(times)
        assert not block_times(tmp_path).keys() & times.keys()


def test_bad_input_leaves_no_folder(scan, tmp_path):
    cut = tmp_path / "cut.npy"
    with open(scan.filename, "rb") as whole:
        cut.write_bytes(whole.read(100_000))
    refused = [
        (cut, {}, r"cut\.npy"),
        (scan, {"mask": cut}, r"cut\.npy"),
        (scan, {"mask": scan[1:]}, "the mask has"),
        (scan, {"block": 100}, "multiple of 64"),
        (scan, {"outputs": ["labels"]}, "in blocks"),
    ]
    for volume, options, cause in refused:
        with pytest.raises(ValueError, match=cause):
            voxplane.dask.analyze(volume, tmp_path / "out", **options)
        assert not (tmp_path / "out").exists()


def test_the_command_shows_progress_and_names_what_is_wrong(scan, tmp_path):
    def run(*arguments):
        line = [sys.executable, "-m", "voxplane.dask", scan.filename, "-o", tmp_path, *arguments]
        return subprocess.run(line, capture_output=True, text=True)

    np.save(tmp_path / "mask.npy", np.broadcast_to(np.arange(140) < 100, scan.shape))
    done = run("--block=64", "--crop=:,:20,50:", "--spacing=2", "--mask", tmp_path / "mask.npy")
    assert done.returncode == 0 and "regions 3/3" in done.stderr.split("\n"), done.stderr
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["measured"], summary["spacing"]) == (100 * 20 * 20, [2, 2, 2])
    refused = run("-q")
    assert refused.returncode == 1 and refused.stderr.endswith("--force replaces it\n")
