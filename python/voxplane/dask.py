"""The analysis in blocks on Dask, for scans that outgrow one machine.

Workers hand on their results through files, so all of them must see ``folder``, and the input
if it is a path.
"""

import json
import operator
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native
from ._analysis import Table
from ._arguments import AnyPath, Options

try:
    from dask.array.core import Array, asarray
    from dask.base import compute
    from dask.delayed import delayed
    from dask.system import CPU_COUNT
    from distributed.client import default_client
    from distributed.system import MEMORY_LIMIT
except ImportError as error:
    raise ImportError('voxplane.dask needs Dask: pip install "voxplane[dask]"') from error

__all__ = ["BlockAnalysis", "analyze"]

_WORKER_BASE_BYTES = 150 << 20
_SURVEYS_A_MERGE = 16


@dataclass(frozen=True, eq=False)
class BlockAnalysis:
    """The result of :func:`analyze`. The surfels stay on disk; ``index`` lists their files."""

    summary: dict[str, Any]
    """The content of ``summary.json``."""
    regions: Table = field(repr=False)
    """The columns of ``regions.csv``."""
    folder: Path

    @property
    def index(self) -> Path:
        """The file that opens all blocks in ParaView."""
        return self.folder / "normals.pvtp"


def analyze(
    volume: AnyPath | ArrayLike,
    folder: AnyPath,
    *,
    block: int | None = None,
    force: bool = False,
    **options: Unpack[Options],
) -> BlockAnalysis:
    """Analyse a Dask array indexed ``[z, y, x]``, or a path, into ``folder``.

    It runs on the current ``distributed`` client, or else on Dask's local scheduler. The options
    are those of :func:`voxplane.analyze`; ``threads`` is for each task, and 1 by default.
    ``block`` is the side of a block in voxels, a multiple of 64; by default it suits the workers'
    memory. The same run again skips the blocks that are finished. ``force`` replaces a finished
    run that had other input or options.
    """
    settings = _arguments.settings({**options, "threads": options.get("threads") or 1})
    if _arguments.mask(options) is not None:
        raise ValueError("a run in blocks takes no mask")
    if block is not None and (operator.index(block) <= 0 or block % 64):
        raise ValueError("block must be a multiple of 64 voxels")
    source, target = _source(volume), Path(folder).absolute()
    # The engine learns an array's shape from a stand-in that takes no memory.
    header = source if isinstance(source, Path) else np.broadcast_to(np.uint8(0), source.shape)
    pieces, needs_survey = _native.lay_pieces(header, settings)
    parts = [(*_part(source, needed), settings, piece) for piece, needed in pieces]
    seconds: list[tuple[str, float]] = []

    with _scratch(target) as scratch:
        with _timed("read", seconds):
            choice = _choose(parts, settings) if needs_survey else None
            task = delayed(_threshold)
            stored = compute(*(task(*p, choice, scratch / str(n)) for n, p in enumerate(parts)))
        request = {
            "folder": str(target),
            "input": str(source) if isinstance(source, Path) else None,
            "block": block and int(block),
            "memory": _memory_for_a_task(),
            "force": bool(force),
        }
        job = _native.plan_job(header, settings, json.dumps(request), list(stored))
        shared, task = delayed(job), delayed(_run)
        for stage in _native.STAGES:
            with _timed(stage, seconds):
                pending = _native.pending_tasks(job, stage)
                compute(*(task(shared, settings, stage, number) for number in pending))
        summary, regions = _native.finish_job(job, seconds)
    return BlockAnalysis(json.loads(summary), regions, target)


def _source(volume: AnyPath | ArrayLike) -> Path | Array:
    if isinstance(volume, str | os.PathLike):
        return Path(volume).absolute()
    array: Array = asarray(volume)
    if np.isnan(array.shape).any():
        raise ValueError("the array's shape is unknown; call its compute_chunk_sizes() first")
    _arguments.check_voxels(array.shape, array.dtype)
    return array if array.ndim == 3 else array.reshape((1, *array.shape))


def _part(source: Path | Array, needed: list[tuple[int, int]]) -> tuple[Path | Array, list[int]]:
    """What a reading task gets, and the voxel of the whole input at which that starts."""
    if isinstance(source, Path):
        return source, [0, 0, 0]
    return source[tuple(slice(*ends) for ends in reversed(needed))], [start for start, _ in needed]


def _choose(parts: list[Any], settings: str) -> str:
    """One threshold for all, from the merged histograms of the pieces."""
    surveys = [delayed(_survey)(*part) for part in parts]
    while len(surveys) > 1:
        starts = range(0, len(surveys), _SURVEYS_A_MERGE)
        surveys = [delayed(_merge)(surveys[at : at + _SURVEYS_A_MERGE]) for at in starts]
    return _native.choose_threshold(compute(*surveys)[0], settings)


def _survey(part: Any, origin: list[int], settings: str, piece: str) -> str:
    return _native.survey_piece(_arguments.source(part), origin, settings, piece)


def _merge(surveys: list[str]) -> str:
    return _native.merge_surveys(surveys)


def _threshold(
    part: Any, origin: list[int], settings: str, piece: str, choice: str | None, path: Path
) -> str:
    return _native.threshold_piece(_arguments.source(part), origin, settings, piece, choice, path)


def _run(job: str, settings: str, stage: str, block: int) -> None:
    _native.run_task(job, settings, stage, block)


def _memory_for_a_task() -> int:
    """Six tenths of a thread's share, since Dask pauses a worker at eight."""
    try:
        client = default_client()
    except ValueError:
        workers = [{"memory_limit": MEMORY_LIMIT, "nthreads": CPU_COUNT}]
    else:
        client.wait_for_workers(1)
        workers = list(client.scheduler_info()["workers"].values())
    shares = (
        (0.6 * (worker["memory_limit"] or MEMORY_LIMIT) - _WORKER_BASE_BYTES) / worker["nthreads"]
        for worker in workers
    )
    return max(int(min(shares, default=0)), 0)


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """A place for the thresholded bits. A run that fails before any block leaves no folder."""
    work = folder / ".work"
    created = [level for level in (work, *work.parents) if not level.exists()]
    work.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix="bits-", dir=work))
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        with suppress(OSError):
            for level in created:
                level.rmdir()


@contextmanager
def _timed(stage: str, seconds: list[tuple[str, float]]) -> Iterator[None]:
    start = time.perf_counter()
    yield
    seconds.append((stage, time.perf_counter() - start))
