import json
import signal
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest
import voxplane


def test_an_array_gives_the_files_of_the_command(foam, command, tmp_path):
    command(
        "analyze", foam.filename, "-o", tmp_path / "cli", "--spacing", "1,2,3", "--width", "3/2"
    )
    result = voxplane.analyze(foam, spacing=(1, 2, 3), width=1.5)
    result.save(tmp_path / "python")
    for path in (tmp_path / "cli").iterdir():
        if path.name not in ("run.json", "report.html"):
            assert path.read_bytes() == (tmp_path / "python" / path.name).read_bytes(), path.name
    assert result.summary == json.loads((tmp_path / "cli/summary.json").read_text())
    for name, table in ("regions", result.regions), ("neighbours", result.neighbours):
        written = pd.read_csv(tmp_path / f"cli/{name}.csv").fillna({"opposite": -1, "cell": -1})
        pd.testing.assert_frame_equal(pd.DataFrame(table), written, check_dtype=False)
    with pytest.raises(FileExistsError, match="force=True"):
        result.save(tmp_path / "python")


def test_triples_are_x_y_z_and_arrays_z_y_x():
    volume = np.zeros((20, 30, 40), bool)
    volume[2:10, 3:15, 4:34] = True
    result = voxplane.analyze(volume, spacing=(0.5, 2, 3))
    low, high = np.array([3.5 * 0.5, 2.5 * 2, 1.5 * 3]), np.array([33.5 * 0.5, 14.5 * 2, 9.5 * 3])
    assert result.summary["shape"] == [40, 30, 20]
    assert result.summary["spacing"] == [0.5, 2, 3]
    assert result.summary["area"] == pytest.approx(2 * (15 * 24 + 24 * 24 + 24 * 15))
    for points in result.centres, result.mesh.vertices:
        np.testing.assert_allclose([points.min(0), points.max(0)], [low, high], atol=1e-3)
    on_right = result.centres[:, 0] == high[0]
    np.testing.assert_allclose(result.normals[on_right], [[1, 0, 0]] * 96, atol=1e-6)
    right = pd.DataFrame(result.regions).loc[result.region_ids[on_right][0]]
    np.testing.assert_allclose(
        list(right[["nx", "cx", "cy", "cz", "thickness"]]), [1, 16.75, 17, 16.5, 15]
    )
    cropped = voxplane.normals(volume, crop=(slice(20, None), (0, 30), (0, 20)))
    assert cropped.centres[:, 0].min() == 20


def unaligned(volume):
    packed = np.zeros(volume.shape, [("pad", "u1"), ("value", "<u2")])
    packed["value"] = volume
    return packed["value"]


@pytest.mark.parametrize(
    "convert",
    [
        *(lambda v, t=t: v.astype(t) for t in ("i2", ">u2", "u4", "i8", "u8", "f2", ">f4", "g")),
        np.asfortranarray,
        lambda v: v[::-1, :, ::-1].copy()[::-1, :, ::-1],
        lambda v: np.repeat(v, 2, axis=2)[:, :, ::2],
        unaligned,
        np.ndarray.tolist,
    ],
)
def test_any_type_and_strides_give_the_same_surface(foam, convert):
    part = np.array(foam[:12, :20, :30])
    expected = voxplane.normals(part, threshold=127.5)
    found = voxplane.normals(convert(part), threshold=127.5)
    assert len(expected.centres) > 200
    np.testing.assert_array_equal(found.centres, expected.centres)
    np.testing.assert_array_equal(found.normals, expected.normals)


def test_raw_normals_are_the_probed_ones(foam):
    best, raw = voxplane.analyze(foam).surfels, voxplane.normals(foam, raw=True)
    np.testing.assert_array_equal(raw.probed, best.probed)
    unit = raw.probed / np.linalg.norm(raw.probed, axis=1, keepdims=True)
    np.testing.assert_allclose(raw.normals, unit, atol=1e-6)
    assert (raw.region_ids == -1).all()


def test_an_empty_volume_has_empty_arrays():
    result = voxplane.analyze(np.zeros((4, 5, 6)))
    assert result.centres.shape == result.mesh.faces.shape == (0, 3)
    assert pd.DataFrame(result.regions).shape == (0, 24)


@pytest.mark.parametrize(
    ("volume", "options", "error", "words"),
    [
        ("missing.tif", {}, FileNotFoundError, "missing.tif"),
        (__file__, {}, ValueError, "test_analyze.py"),
        (np.zeros((2, 2, 2, 2)), {}, ValueError, "shape"),
        (np.zeros((2, 0, 2)), {}, ValueError, "shape"),
        (np.zeros((2, 2, 2), complex), {}, TypeError, "complex"),
        (np.zeros((2, 2, 2)), {"spacing": (1, 2)}, ValueError, "spacing"),
        (np.zeros((2, 2, 2)), {"spacing": -1}, ValueError, "spacing"),
        (np.zeros((2, 2, 2)), {"border": "ajar"}, ValueError, "closed"),
        (np.zeros((2, 2, 2)), {"threads": 0}, ValueError, "threads"),
        (np.zeros((2, 2, 2)), {"threshold": 1, "label": 2}, ValueError, "not both"),
        (np.zeros((2, 2, 2)), {"radius": 3}, TypeError, "radius"),
    ],
)
def test_errors_are_ordinary_exceptions(volume, options, error, words):
    with pytest.raises(error, match=words):
        voxplane.analyze(volume, **options)


def test_other_threads_run_meanwhile(generate):
    volume, done, turns = generate("foam --size 128"), threading.Event(), 0

    def work():
        voxplane.analyze(volume, threads=1)
        done.set()

    threading.Thread(target=work).start()
    while not done.wait(0.001):
        turns += 1
    assert turns > 20


def test_ctrl_c_raises_keyboard_interrupt():
    script = """
import signal, threading, numpy, voxplane
signal.signal(signal.SIGINT, signal.default_int_handler)
volume = numpy.random.default_rng(1).integers(0, 2, (200, 200, 200), "u1")
threading.Timer(0.3, print, ["working"], {"flush": True}).start()
try:
    voxplane.analyze(volume, threads=1)
except KeyboardInterrupt:
    print("stopped, and then", voxplane.analyze(numpy.eye(3)).summary["surfels"])
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as run:
        run.stdout.readline()
        run.send_signal(signal.SIGINT)
        assert run.stdout.read() == "stopped, and then 8\n"


def test_the_command_keeps_its_exit_statuses(command):
    assert voxplane.__version__ in command("--version")
    assert "missing.tif" in command("info", "missing.tif", status=1)
    command("analyze", status=2)


def test_a_mask_may_be_a_name_an_array_or_a_file(foam, tmp_path):
    y, x = np.indices(foam.shape[1:])
    known = np.broadcast_to(np.hypot(x - 30, y - 25) <= 20, foam.shape)
    np.save(tmp_path / "none", known)
    (tmp_path / "none.npy").rename(tmp_path / "none")
    masks = "cylinder:30,25,20", known, known * 2.5, tmp_path / "none"
    found = [voxplane.analyze(foam, mask=mask).summary for mask in masks]
    assert {(each["measured"], each["area"]) for each in found} == {(known.sum(), found[0]["area"])}
    with pytest.raises(ValueError, match="70 × 56 × 3"):
        voxplane.analyze(foam, mask=known[:3])


def test_cells_thickness_and_profiles_are_those_of_the_files(foam, tmp_path):
    result = voxplane.analyze(foam, cells=True, thickness=True, fields=["cell", "position"])
    result.save(tmp_path)
    for name in "cells", "cell_contacts", "profiles":
        stored, own = pd.read_csv(tmp_path / f"{name}.csv"), pd.DataFrame(getattr(result, name))
        pd.testing.assert_frame_equal(stored, own, check_dtype=False, atol=1e-6)
    solid = foam > result.summary["threshold"]
    np.testing.assert_array_equal(result.thickness_map > 0, solid)
    np.testing.assert_array_equal(result.separation_map > 0, ~solid)
    np.testing.assert_array_equal(np.bincount(result.cell_labels.flat)[1:], result.cells["volume"])
    outer = np.rint(result.centres + 0.01 * np.sign(result.surfels.probed)).astype(int)
    assert (result.cell_labels[tuple(outer.T[::-1])] - 1 == result.surfels.cell_ids).mean() > 0.9
    assert b"property int cell\nproperty float sx" in (tmp_path / "normals.ply").read_bytes()[:500]
    assert voxplane.analyze(foam).cell_labels is None


def test_a_cube_is_six_polygons(generate):
    polygons = voxplane.analyze(generate("cube --size 64")).polygons
    assert np.diff(polygons.offsets).tolist() == [4] * 6
    assert sorted(polygons.region_ids) == list(range(6))


def test_a_brief_save_leaves_the_large_files_out(tmp_path):
    result = voxplane.analyze(np.pad(np.ones((6, 6, 6), bool), 2))
    result.save(tmp_path, brief=True)
    assert {path.name for path in tmp_path.glob("*.ply")} == {"mesh.ply"}
    with pytest.raises(ValueError, match="brief"):
        result.save(tmp_path, brief=True, outputs="mesh")
