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

import psutil  # type: ignore[import-untyped]
import voxplane.dask
from distributed.client import Client
from distributed.deploy.local import LocalCluster

RUNS = 3


def processor_seconds() -> float:
    """Of this process and all that it has started."""
    own = psutil.Process()
    return float(sum(sum(each.cpu_times()[:4]) for each in [own, *own.children(recursive=True)]))


def timed(run: Callable[[Path], object]) -> tuple[float, float]:
    """By the clock, and of the processor, which other load on the machine changes less."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter(), processor_seconds()
        run(Path(folder))
        clock, processor = time.perf_counter() - start[0], processor_seconds() - start[1]
        stages = json.loads((Path(folder) / "run.json").read_text())["seconds"]
        regions = json.loads((Path(folder) / "summary.json").read_text())["regions"]
    long = (f"{name} {spent:.1f}" for name, spent in stages.items() if spent >= 0.1)
    print(f"{clock:.1f} s, {processor:.1f} s of processor, {regions} regions:", *long, flush=True)
    return clock, processor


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
    for kind, name in enumerate(["clock", "processor"]):
        one, many = (statistics.median(pair[side][kind] for pair in pairs) for side in (0, 1))
        print(f"{name}: one process {one:.1f} s, blocks {many:.1f} s, {many / one:.2f} times that")


if __name__ == "__main__":
    main()
