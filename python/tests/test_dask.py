import json
import os
import signal
import threading
import time

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import voxplane
import voxplane.dask
from distributed import Client, LocalCluster


@pytest.fixture(scope="module")
def scan(generate):
    return generate("foam --size 200,140,70 --cell 40 --noise 0.1")


@pytest.fixture(scope="module")
def binary(scan):
    """Blocks use no grey values between the voxels, so only here can all figures agree."""
    return np.where(scan > 127, 255, 0).astype(np.uint8)


def by_centre(centres, *columns):
    order = np.lexsort(centres.T)
    return [column[order] for column in (centres, *columns)]


def assert_agrees(blocks, single, read_vtk):
    for key in "shape", "origin", "threshold", "inside", "surfels", "probes":
        assert blocks.summary[key] == single.summary[key], key
    assert blocks.summary.keys() == single.summary.keys()
    for key in "area", "regions", "flat_area":
        assert blocks.summary[key] == pytest.approx(single.summary[key], rel=0.005), key

    vtk, surfels = read_vtk(blocks.index), single.surfels
    *found, region = by_centre(vtk["points"], vtk["probed"], vtk["status"], vtk["region"])
    *wanted, own = by_centre(surfels.centres, surfels.probed, surfels.status, surfels.region_ids)
    for a, b in zip(found, wanted, strict=True):
        np.testing.assert_array_equal(a, b)
    np.testing.assert_array_equal(np.bincount(region[region >= 0]), blocks.regions["surfels"])

    # No wall is cut: nearly all of each is one region here too.
    shared = pd.DataFrame({"own": own, "region": region}).value_counts().reset_index()
    match = shared.drop_duplicates("own").set_index("own")
    walls = pd.DataFrame(single.regions).query("flat and surfels >= 200").join(match)
    assert (walls["count"] >= 0.95 * walls["surfels"]).all()
    thickness = blocks.regions["thickness"][walls["region"]]
    assert np.isclose(thickness, walls["thickness"], rtol=0.03, equal_nan=True).mean() > 0.97


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"invert": True, "spacing": (1, 2, 3), "threshold": 130},
        {
            "min_speck": 20,
            "crop": ((7, 190), (0, 140), (3, None)),
        },
    ],
)
def test_blocks_agree_with_one_process_whatever_the_chunks(binary, read_vtk, tmp_path, options):
    scan = 255 - binary if options.get("invert") else binary
    array = da.from_array(scan, chunks=(33, 50, 91))
    blocks = voxplane.dask.analyze(array, tmp_path, block=64, **options)
    assert_agrees(blocks, voxplane.analyze(scan, **options), read_vtk)
    assert blocks.summary == json.loads((tmp_path / "summary.json").read_text())


def test_a_grey_scan_gets_otsus_voxels_with_a_note_and_no_mask(scan, tmp_path):
    blocks = voxplane.dask.analyze(scan, tmp_path, block=128).summary
    single = voxplane.analyze(scan, threshold="otsu").summary
    for key in "threshold", "inside", "surfels", "probes", "repeat":
        assert blocks[key] == single[key], key
    assert blocks["specific_surface"] == pytest.approx(single["specific_surface"], rel=0.02)
    assert "Otsu" in blocks["notes"][0]
    for options in {"mask": "sample"}, {"mask": scan}, {"cells": True}:
        with pytest.raises(ValueError, match="in blocks"):
            voxplane.dask.analyze(scan, tmp_path / "refused", **options)


def test_smoothing_gives_the_voxels_of_one_process(scan, tmp_path):
    options = {"threshold": "otsu", "smooth": 0.8, "crop": ((7, 190), (0, 140), (3, None))}
    array = da.from_array(scan, chunks=(33, 50, 91))
    blocks = voxplane.dask.analyze(array, tmp_path, block=64, **options).summary
    single = voxplane.analyze(scan, **options).summary
    for key in "threshold", "inside", "surfels", "probes":
        assert blocks[key] == single[key], key
    assert blocks["area"] == pytest.approx(single["area"], rel=0.005)


def test_a_closed_border_closes_the_volume_and_not_each_block(binary, read_vtk, tmp_path):
    blocks = voxplane.dask.analyze(binary, tmp_path, block=64, border="closed")
    single = voxplane.analyze(binary, border="closed")
    np.testing.assert_array_equal(
        *(by_centre(centres)[0] for centres in (read_vtk(blocks.index)["points"], single.centres))
    )
    assert blocks.summary["probes"] == single.summary["probes"]
    assert blocks.summary["area"] == pytest.approx(single.summary["area"], rel=0.005)
    # The cut faces reach past any margin, so a few small regions beside them differ.
    assert blocks.summary["regions"] == pytest.approx(single.summary["regions"], rel=0.01)


def test_joined_regions_hold_their_inliers(scan, read_vtk, tmp_path):
    blocks = voxplane.dask.analyze(scan.filename, tmp_path, block=64, threshold=127)
    vtk = read_vtk(blocks.index)
    low, high = np.floor(vtk["points"]).astype(int), np.ceil(vtk["points"]).astype(int)
    inner = np.where((scan[tuple(low.T[::-1])] > 127)[:, None], low, high)
    for row in pd.read_csv(tmp_path / "regions.csv").itertuples():
        heights = np.unique(inner[vtk["region"] == row.id], axis=0) @ [row.a, row.b, row.c]
        held = ((row.lower <= heights) & (heights <= row.upper)).sum()
        assert (len(heights), held) == (row.points, row.inliers)


def test_curved_surfaces_agree_too(generate, read_vtk, tmp_path):
    torus = generate("torus --size 150 --noise 0.05") > 127
    blocks = voxplane.dask.analyze(torus, tmp_path, block=64)
    assert blocks.summary["regions"] == pytest.approx(
        voxplane.analyze(torus).summary["regions"], rel=0.015
    )


def block_times(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("blocks/*.vtp")}


def test_a_rerun_skips_finished_blocks_and_other_input_never_does(scan, tmp_path):
    def run(volume=scan, **options):
        return voxplane.dask.analyze(volume, tmp_path, block=128, **options)

    first, times = run(), block_times(tmp_path)
    lost = tmp_path / "blocks" / min(times)
    content = lost.read_bytes()
    lost.unlink()
    assert run().summary == first.summary
    assert lost.read_bytes() == content
    assert {name for name, at in block_times(tmp_path).items() if at != times[name]} == {lost.name}

    with pytest.raises(FileExistsError, match="force=True"):
        run(threshold=100)
    changed = np.array(scan)
    changed[40, 70, 100] = 255 - changed[40, 70, 100]
    for volume, options in (scan, {"width": 2}), (changed, {}):
        run(volume, force=True, **options)
        assert len(block_times(tmp_path)) == len(times)
        assert not block_times(tmp_path).keys() & times.keys()


def test_bad_input_leaves_no_folder(scan, tmp_path):
    cut = tmp_path / "cut.npy"
    with open(scan.filename, "rb") as whole:
        cut.write_bytes(whole.read(100_000))
    with pytest.raises(ValueError, match=r"cut\.npy"):
        voxplane.dask.analyze(cut, tmp_path / "out")
    with pytest.raises(ValueError, match="multiple of 64"):
        voxplane.dask.analyze(scan, tmp_path / "out", block=100)
    assert not (tmp_path / "out").exists()


def test_an_empty_volume_has_no_blocks(tmp_path):
    result = voxplane.dask.analyze(da.zeros((70, 10, 10)), tmp_path, block=64)
    assert (result.summary["surfels"], block_times(tmp_path)) == (0, {})


def test_a_cluster_outlives_a_worker_on_a_volume_too_large_for_one(generate, command, tmp_path):
    limit = 400 << 20
    volume = generate("foam --size 3072,128,128 --cell 36")
    command("analyze", volume.filename, "-o", tmp_path / "single", "--outputs", "summary")
    single = json.loads((tmp_path / "single/summary.json").read_text())
    assert json.loads((tmp_path / "single/run.json").read_text())["peak_memory_bytes"] > limit

    folder, killed = tmp_path / "blocks", []
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit=limit,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    )
    with cluster, Client(cluster) as client:
        before = set(client.run(os.getpid).values())

        def kill_in_mid_run():
            for _ in range(30_000):
                if any(folder.glob(".work/*/*-parts.json")):
                    killed.append(min(before))
                    return os.kill(min(before), signal.SIGKILL)
                time.sleep(0.01)

        threading.Thread(target=kill_in_mid_run, daemon=True).start()
        summary = voxplane.dask.analyze(volume.filename, folder).summary
        assert before - set(client.run(os.getpid).values()) == set(killed) != set()

    assert (summary["surfels"], summary["probes"]) == (single["surfels"], single["probes"])
    for key in "area", "regions":
        assert summary[key] == pytest.approx(single[key], rel=0.005)
