"""The tasks of a stage as one Dask array, with a chunk for each. Its graph is a few layers."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from dask.array.core import Array, asarray, from_array
from dask.array.ma import filled
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, _native
from .._arguments import AnyPath

Source: TypeAlias = Path | Array


def source(volume: AnyPath | ArrayLike) -> Source:
    if isinstance(volume, str | os.PathLike):
        return Path(volume).absolute()
    is_masked = isinstance(getattr(volume, "_meta", volume), np.ma.MaskedArray)
    array: Array = from_array(volume) if isinstance(volume, np.ma.MaskedArray) else asarray(volume)
    if np.isnan(array.shape).any():
        raise ValueError("the array's shape is unknown; call its compute_chunk_sizes() first")
    _arguments.check_voxels(array.shape, array.dtype)
    if is_masked:
        # All chunks need one type, whether or not they have masked voxels.
        array = filled(array.astype(np.result_type(array.dtype, np.float32)), np.nan)
    return array if array.ndim == 3 else array.reshape((1, *array.shape))


def mask_source(given: AnyPath | ArrayLike | None, settings: Mapping[str, Any]) -> Source | None:
    """The volume of a mask that has one."""
    if given is None or ("mask" in settings and not _native.names_a_file(settings["mask"])):
        return None
    return source(given)


def header(volume: Source) -> tuple[Path | NDArray[Any], list[list[int]] | None]:
    """What the engine plans with: for an array, a stand-in without memory and its chunks."""
    if isinstance(volume, Path):
        return volume, None
    voxel = np.asarray(_arguments.source(np.zeros((1, 1, 1), volume.dtype)))
    return np.broadcast_to(voxel, volume.shape), [list(sizes) for sizes in volume.chunks[::-1]]


def intake(
    scan: Source, mask: Source | None, settings: str, request: str, folder: Path
) -> tuple[str, list[tuple[str, Array]]]:
    """The plan for reading the input, and the stages that do it."""
    headers = header(scan), None if mask is None else header(mask)
    plan, cuts, bands = _native.plan_intake(*headers, settings, request, folder)
    stages = [("read", _pieces(scan, cuts[0], plan, settings, False))]
    if mask is not None:
        stages.append(("read_mask", _pieces(mask, cuts[1], plan, settings, True)))
    return plan, [*stages, ("tally", numbered(_tally, range(bands), plan, settings))]


def numbered(task: Callable[..., None], numbers: Sequence[int], *arguments: object) -> Array:
    """Calls ``task`` with the ``arguments`` and each of the ``numbers``."""
    each = from_array(np.array(numbers), chunks=1)
    tasks: Array = each.map_blocks(_call, task, *arguments, meta=np.empty(0, bool))
    return tasks


def _pieces(volume: Source, cuts: list[list[int]], *arguments: object) -> Array:
    counts = [len(along) - 1 for along in reversed(cuts)]
    if isinstance(volume, Path):
        return numbered(_stage, range(np.prod(counts)), volume, *arguments)
    held = volume[tuple(slice(along[0], along[-1]) for along in reversed(cuts))]
    # The cuts are among those of the chunks, so this only joins chunks, and splits none.
    pieces = held.rechunk([tuple(np.diff(along)) for along in reversed(cuts)], method="tasks")
    tasks: Array = pieces.map_blocks(
        _stage_array, tuple(counts), *arguments, chunks=(1, 1, 1), meta=np.empty((0, 0, 0), bool)
    )
    return tasks


def _call(number: NDArray[Any], task: Callable[..., None], *arguments: object) -> NDArray[Any]:
    task(*arguments, int(number[0]))
    return np.ones(1, bool)


def _stage(volume: Any, plan: str, settings: str, is_mask: bool, piece: int) -> None:
    _native.stage_piece(_arguments.source(volume), plan, settings, is_mask, piece)


def _stage_array(
    values: NDArray[Any],
    counts: tuple[int, ...],
    plan: str,
    settings: str,
    is_mask: bool,
    block_id: tuple[int, ...] = (),
) -> NDArray[Any]:
    _stage(values, plan, settings, is_mask, int(np.ravel_multi_index(block_id, counts)))
    return np.ones((1, 1, 1), bool)


def _tally(plan: str, settings: str, band: int) -> None:
    _native.tally_band(plan, settings, band)


def run(job: str, settings: str, stage: str, number: int) -> None:
    _native.run_task(job, settings, stage, number)
