"""Times a run in blocks on two worker processes beside one process on two threads.

Usage: python benches/beside_one_process.py SCAN [BLOCK]
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import voxplane.dask
from distributed.client import Client
from distributed.deploy.local import LocalCluster

RUNS = 3


def timed(run: Callable[[Path], object]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        run(Path(folder))
        seconds = time.perf_counter() - start
        stages = json.loads((Path(folder) / "run.json").read_text())["seconds"]
        regions = json.loads((Path(folder) / "summary.json").read_text())["regions"]
    long = (f"{name} {spent:.1f}" for name, spent in stages.items() if spent >= 0.1)
    print(f"{seconds:.1f} s, {regions} regions:", *long, flush=True)
    return seconds


def main() -> None:
    scan, block = sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else None

    def alone(folder: Path) -> None:
        line = ["-m", "voxplane", "analyze", scan, "-o", str(folder), "--threads", "2", "-q"]
        subprocess.run([sys.executable, *line], check=True)

    def in_blocks(folder: Path) -> None:
        voxplane.dask.analyze(scan, folder, block=block)

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    with cluster, Client(cluster):
        # In turns, so that both meet the same load.
        pairs = [(timed(alone), timed(in_blocks)) for _ in range(RUNS)]
    one, many = (statistics.median(times) for times in zip(*pairs, strict=True))
    print(f"one process {one:.1f} s, blocks {many:.1f} s: {many / one:.2f} times as long")


if __name__ == "__main__":
    main()
