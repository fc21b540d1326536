"""``python -m voxplane.dask``: a run in blocks, for batch scripts."""

import argparse
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from distributed.client import Client
from distributed.scheduler import KilledWorker

from .._arguments import Options
from . import analyze

_SWITCHES = ("invert", "cells", "thickness")
# A log gets so many lines a stage at most.
_LOGGED_STEPS = 10


def _numbers(kind: Callable[[str], Any]) -> Callable[[str], Any]:
    def numbers(text: str) -> Any:
        return [kind(part) for part in text.split(",")] if "," in text else kind(text)

    return numbers


def _ranges(text: str) -> list[tuple[int | None, ...]]:
    return [tuple(int(end) if end else None for end in part.split(":")) for part in text.split(",")]


_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(
        ("min_speck", "min_pore", "channel", "time", "level", "offset", "threads"), int
    ),
    **dict.fromkeys(("smooth", "cell_merge"), float),
    "spacing": _numbers(float),
    "shape": _numbers(int),
    "crop": _ranges,
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m voxplane.dask",
        description="Analyse a scan in blocks. The same command again goes on where it stopped.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("volume", metavar="INPUT", help="a file or a folder that all workers see")
    add("-o", "--output", dest="folder", metavar="DIR", required=True, help="likewise")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler; by default this machine's cores")
    add("--block", type=int, metavar="N", help="the side of a block, a multiple of 64 voxels")
    add("--outputs", metavar="LIST", help="which files to write")
    add("--force", action="store_true", help="replace a finished run")
    add("-q", "--quiet", action="store_true", help="print no progress, notes or summary")
    add = parser.add_argument_group("as for `voxplane analyze --help`").add_argument
    for name in Options.__annotations__:
        flag = "--" + name.replace("_", "-")
        if name in _SWITCHES:
            add(flag, action="store_true")
        else:
            add(flag, type=_TYPES.get(name, str), metavar="...")
    return parser


def _show(stage: str, done: int, tasks: int) -> None:
    line = f"{stage} {done}/{tasks}"
    if sys.stderr.isatty():
        print(f"\r{line}", end="\n" if done == tasks else "", file=sys.stderr, flush=True)
    elif done and _LOGGED_STEPS * done // tasks > _LOGGED_STEPS * (done - 1) // tasks:
        print(line, file=sys.stderr, flush=True)


def main() -> int:
    options = vars(_parser().parse_args())
    scheduler, is_quiet = options.pop("scheduler"), options.pop("quiet")
    # A batch system ends a job with SIGTERM, and the copy of the scan should go with it.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with ExitStack() as stack:
            if scheduler:
                stack.enter_context(Client(scheduler))
            result = analyze(**options, progress=None if is_quiet else _show)
    except (OSError, ValueError, TypeError, MemoryError, KilledWorker) as error:
        print(f"error: {error}".replace("force=True", "--force"), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    if not is_quiet:
        summary = result.summary
        for note in summary["notes"]:
            print(
                f"{'warning' if note in summary['warnings'] else 'note'}: {note}", file=sys.stderr
            )
        print(f"{summary['surfels']} surfels in {summary['regions']} regions: {result.folder}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
