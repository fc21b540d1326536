"""The analysis in blocks on Dask, for scans that outgrow one machine.

Workers hand on their results through files, so all of them must see ``folder``, and the input
if it is a path.
"""

import json
import operator
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

from numpy.typing import ArrayLike

from .. import _arguments, _native
from .._analysis import Table
from .._arguments import AnyPath, Options

try:
    from . import _scheduler, _tasks
except ImportError as error:
    raise ImportError('voxplane.dask needs Dask: pip install "voxplane[dask]"') from error

__all__ = ["BlockAnalysis", "analyze"]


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
    outputs: str | Sequence[str] | None = None,
    progress: _scheduler.Progress | None = None,
    **options: Unpack[Options],
) -> BlockAnalysis:
    """Analyse a Dask array indexed ``[z, y, x]``, or a path, into ``folder``.

    It runs on the current ``distributed`` client, or else on Dask's local scheduler. The options
    are those of :func:`voxplane.analyze`; ``threads`` is for each task, and 1 by default.
    ``block`` is the side of a block in voxels, a multiple of 64; by default it suits the workers.
    ``outputs`` names the files to write. ``progress`` is called with the name of a stage, its
    finished tasks and all its tasks. The same run again skips the tasks that are finished.
    ``force`` replaces a finished run that had other input or options, or another build.
    """
    given = options.get("mask")
    settings = _arguments.settings({**options, "threads": options.get("threads") or 1})
    mask = _tasks.mask_source(given, json.loads(settings))
    if mask is not None and not isinstance(mask, Path):
        settings = json.dumps(json.loads(settings) | {"mask_is_staged": True})
    if block is not None and operator.index(block) <= 0:
        raise ValueError("block must be a multiple of 64 voxels")
    scan, target = _tasks.source(volume), Path(folder).absolute()
    names = outputs.split(",") if isinstance(outputs, str) else outputs
    memory, workers = _scheduler.capacity()
    request = json.dumps(
        {
            "folder": os.fspath(target),
            "input": os.fspath(scan) if isinstance(scan, Path) else None,
            "outputs": None if names is None else list(names),
            "block": block and int(block),
            "memory": memory,
            "workers": workers,
            "force": bool(force),
        }
    )
    runner = _scheduler.Runner(progress)
    with _staging(target) as staging:
        intake, stages = _tasks.intake(scan, mask, settings, request, staging)
        for stage, tasks in stages:
            runner.run(stage, tasks)
        job = _native.plan_job(_tasks.header(scan)[0], settings, request, intake)
        for stage in _native.STAGES:
            if pending := _native.pending_tasks(job, settings, stage):
                runner.run(stage, _tasks.numbered(_tasks.run, pending, job, settings, stage))
        summary, regions = _native.finish_job(job, settings, runner.seconds)
    return BlockAnalysis(json.loads(summary), regions, target)


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """A place for the copy of the input. A run that fails before it has a key leaves no folder."""
    work = folder / ".work"
    created = [level for level in (work, *work.parents) if not level.exists()]
    work.mkdir(parents=True, exist_ok=True)
    # A client that was killed has left its copy, which is as large as the scan.
    for earlier in work.glob(f"{_native.STAGING_PREFIX}*"):
        shutil.rmtree(earlier, ignore_errors=True)
    staging = Path(tempfile.mkdtemp(prefix=_native.STAGING_PREFIX, dir=work))
    try:
        yield staging
    finally:
        # Under another name, tasks that still run can add nothing to it.
        with suppress(OSError):
            staging = staging.rename(f"{staging}-spent")
        shutil.rmtree(staging, ignore_errors=True)
        with suppress(OSError):
            for level in created:
                level.rmdir()
