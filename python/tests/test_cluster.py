"""Runs in blocks on two worker processes, one of which is killed in each."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import voxplane
import voxplane.dask
from distributed import Client, LocalCluster

WORKER_MEMORY = 440 << 20


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit=WORKER_MEMORY,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    with cluster, Client(cluster) as client:
        yield client


def analyze_with_a_death(client, stage, volume, folder, **options):
    client.wait_for_workers(2)
    victim = min(client.run(os.getpid).values())

    def kill_in_mid_stage(name, done, tasks):
        if (name, done) == (stage, 1):
            assert tasks > 2
            os.kill(victim, signal.SIGKILL)

    result = voxplane.dask.analyze(volume, folder, progress=kill_in_mid_stage, **options)
    assert victim not in client.run(os.getpid).values()
    return result


def test_a_bowed_sheet(client, assert_agrees, tmp_path):
    z, y, x = np.ogrid[:64, :64, :1536]
    sheet = z < 45 - (x - 768) ** 2 / 18000 + y / 20
    blocks = analyze_with_a_death(client, "regions", sheet, tmp_path, block=64)
    assert_agrees(blocks, voxplane.analyze(sheet))
    assert not blocks.regions["flat"].any()


def test_a_foam_plug_in_air(client, generate, assert_agrees, tmp_path):
    plug = generate(
        "foam --size 130,130,70 --cell 32 --fillet 5 --bow 1.5 --noise 0.08 --plug 50 --padding"
    )
    blocks = analyze_with_a_death(client, "cells", plug.filename, tmp_path, block=64, cells=True)
    single = voxplane.analyze(plug, cells=True)
    assert_agrees(blocks, single)
    assert blocks.summary["sample"] == pytest.approx(single.summary["sample"], rel=1e-4)
    for key in "count", "whole", "mean", "neighbours", "open_porosity":
        assert blocks.summary["cells"][key] == pytest.approx(single.summary["cells"][key], rel=1e-3)


@pytest.mark.parametrize("turn", [0, 0.3])
def test_a_machined_part(client, assert_agrees, tmp_path, turn):
    """Like Fandisk: long flat faces and arcs, which meet in sharp and blunt edges."""
    z, y, x = np.ogrid[-45:45, -70:70, -125:125]
    x, y = x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn)
    z = z + turn * x / 4
    body = (abs(x) < 105) & (abs(y) < 36) & (z > -30) & (np.hypot(x + 20, z + 280) < 312)
    part = body & (np.hypot(x - 70, y - 45) > 42) & (z + y - x / 5 < 55) & ((z < 8) | (y > -15))
    blocks = analyze_with_a_death(client, "measures", part, tmp_path, block=64)
    assert_agrees(blocks, voxplane.analyze(part))


def test_the_command_takes_a_volume_too_large_for_a_worker(client, generate, command, tmp_path):
    volume, flags = generate("foam --size 3072,128,128 --cell 36"), ["--outputs", "summary"]
    command("analyze", volume.filename, "-o", tmp_path / "single", *flags)
    run = json.loads((tmp_path / "single/run.json").read_text())
    assert run["peak_memory_bytes"] > WORKER_MEMORY

    flags += ["-o", tmp_path / "blocks", "--scheduler", client.scheduler.address]
    subprocess.run([sys.executable, "-m", "voxplane.dask", volume.filename, *flags], check=True)
    found, wanted = (
        json.loads((tmp_path / name / "summary.json").read_text()) for name in ("blocks", "single")
    )
    assert (found["surfels"], found["probes"]) == (wanted["surfels"], wanted["probes"])
    for key in "area", "regions":
        assert found[key] == pytest.approx(wanted[key], rel=0.005)
