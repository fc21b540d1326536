"""Turns Python's arguments into what the engine takes."""

import json
import operator
import os
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

AnyPath: TypeAlias = str | os.PathLike[str]
Exact: TypeAlias = int | float | str | Fraction
"""A number such as ``2``, ``1.5``, ``"7/3"`` or a fraction. A float means its shortest decimal."""


class Options(TypedDict, total=False):
    """The command line's options, with the same meanings. Triples are (x, y, z)."""

    threshold: float | Literal["auto", "otsu"] | None
    label: float | None
    invert: bool
    spacing: ArrayLike | None
    unit: str | None
    crop: Sequence[slice | tuple[int | None, int | None]] | None
    smooth: float
    min_speck: int
    min_pore: int
    mask: AnyPath | ArrayLike | None
    flatten: str | Sequence[float] | None
    dataset: str | None
    channel: int | None
    time: int | None
    level: int
    shape: Sequence[int] | None
    dtype: DTypeLike | None
    endian: Literal["little", "big"]
    offset: int
    border: Literal["open", "closed"]
    algorithm: Literal["pr1", "ph", "pr"]
    width: Exact
    tolerance: Exact | None
    fields: str | Sequence[str]
    mesh_faces: Literal["triangles", "polygons"]
    cells: bool
    cell_merge: float | None
    thickness: bool
    threads: int | None


def _count(value: Any) -> int:
    count = operator.index(value)
    if not 0 <= count < 2**63:
        raise ValueError(f"{count} is out of range")
    return count


def _real(value: Any) -> float:
    if not np.isfinite(real := float(value)):
        raise ValueError(f"{real} is not finite")
    return real


def _level(value: Any) -> str:
    """A grey value as text, exactly: a float32 is not the decimal that it prints as."""
    if isinstance(value, str):
        return value
    return str(int(value)) if isinstance(value, int | np.integer | np.bool_) else repr(float(value))


def _triple(convert: Callable[[Any], Any]) -> Callable[[Any], list[Any]]:
    def three(value: Any) -> list[Any]:
        values = list(value) if np.iterable(value) else [value] * 3
        if len(values) != 3:
            raise ValueError("give three values, for x, y and z")
        return [convert(each) for each in values]

    return three


def _bounds(part: Any) -> list[int | None]:
    if isinstance(part, slice | range) and part.step not in (None, 1):
        raise ValueError("a crop has no step")
    start, stop = (part.start, part.stop) if isinstance(part, slice | range) else part
    return [None if end is None else _count(end) for end in (start, stop)]


def _listed(value: Any) -> str:
    return value if isinstance(value, str) else ",".join(map(str, value))


def _dtype(value: Any) -> str:
    dtype = np.dtype(value)
    if dtype.byteorder == ">":
        raise ValueError('give the byte order as endian="big"')
    return str(dtype.name)


_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("threshold", "label"), _level),
    **dict.fromkeys(("min_speck", "min_pore", "channel", "time", "level", "offset"), _count),
    **dict.fromkeys(("threads", "count", "work_limit"), _count),
    **dict.fromkeys(("invert", "cells", "thickness"), bool),
    **dict.fromkeys(("smooth", "cell_merge"), _real),
    "spacing": _triple(_real),
    "shape": _triple(_count),
    "crop": _triple(_bounds),
    "dtype": _dtype,
    "flatten": _listed,
    "fields": _listed,
}


def to_json(keywords: Mapping[str, Any]) -> str:
    """Keywords that are ``None`` keep their defaults; those without a converter go as text."""
    converted = {}
    for name, value in keywords.items():
        try:
            if value is not None:
                converted[name] = _CONVERTERS.get(name, str)(value)
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"{name}: {error}") from None
    return json.dumps(converted)


def settings(options: Options) -> str:
    if unknown := sorted(options.keys() - Options.__optional_keys__):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    keywords: dict[str, Any] = dict(options)
    given = keywords.pop("mask", None)
    if isinstance(given, str):
        keywords["mask"] = given
    elif isinstance(given, os.PathLike):
        keywords["mask_file"] = os.fspath(given)
    return to_json(keywords)


def mask(options: Options) -> NDArray[np.bool_] | None:
    """The mask, if it is an array, which ``settings`` leaves out."""
    given = options.get("mask")
    if given is None or isinstance(given, str | os.PathLike):
        return None
    array = np.asarray(given)
    check_voxels(array.shape, array.dtype)
    known: NDArray[np.bool_] = np.nan_to_num(array) != 0
    return known if known.ndim == 3 else known[np.newaxis]


def check_voxels(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biuf":
        raise TypeError(f"voxels must be real numbers or booleans, not {dtype}")
    if len(shape) not in (2, 3) or 0 in shape:
        raise ValueError(f"a volume has the shape (z, y, x), not {shape}")


def source(volume: AnyPath | ArrayLike) -> Path | NDArray[Any]:
    """A path, or an array that the engine can read. Few types need a copy for that."""
    if isinstance(volume, str | os.PathLike):
        return Path(volume)
    array = np.asarray(volume)
    check_voxels(array.shape, array.dtype)
    if isinstance(volume, np.ma.MaskedArray) and np.ma.getmaskarray(volume).any():
        array = np.where(np.ma.getmaskarray(volume), np.nan, array)
    if array.dtype.kind == "b":
        array = array.view(np.uint8)
    dtype = array.dtype.newbyteorder("=")
    if dtype.kind == "f" and dtype.itemsize not in (4, 8):
        dtype = np.dtype(np.float32 if dtype.itemsize < 4 else np.float64)
    array = np.require(array, dtype, "A")
    return array if array.ndim == 3 else array[np.newaxis]
