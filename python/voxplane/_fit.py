"""Exact fitting of planes, blurred pieces and annuli to points.

Points are the rows of an array. They must be integers unless ``grid`` gives a step to round to.
A ``width`` is one step of the grid by default. Results are in the coordinates of the input.
"""

import json
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native
from ._arguments import Exact


class SearchOptions(TypedDict, total=False):
    """The options of ``voxplane fit``, with the same meanings."""

    grid: Exact | None
    epsilon: Exact | None
    work_limit: int | None
    threads: int | None


class PlaneOptions(SearchOptions, total=False):
    method: Literal["exact", "sweep", "exhaustive", "delaunay", "approx"]


class AnnulusOptions(SearchOptions, total=False):
    method: Literal["exact", "approx"]
    margin: Exact | None


@dataclass(frozen=True, eq=False)
class _Consensus:
    width: Fraction
    """The width really used, which only ``approx`` makes larger than the one asked for."""
    points: int
    """How many points were searched."""
    indices: NDArray[np.int64] = field(repr=False)
    """The rows of the inliers."""
    upper_bound: int
    """No fit of this width holds more points."""

    @property
    def inliers(self) -> int:
        """How many points the fit holds."""
        return len(self.indices)

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no other holds more."""
        return self.inliers == self.upper_bound


@dataclass(frozen=True, eq=False)
class PlaneFit(_Consensus):
    """The slab ``lower <= normal · point <= upper``."""

    normal: tuple[Fraction, ...]
    lower: Fraction
    upper: Fraction


@dataclass(frozen=True, eq=False)
class AnnulusFit(_Consensus):
    """The points within ``radius ± width / 2`` of ``center``."""

    center: tuple[Fraction, ...]
    radius: Fraction


@dataclass(frozen=True)
class BlurredFit:
    """The thinnest slab ``lower <= normal · point <= upper`` that holds all points."""

    normal: tuple[Fraction, ...]
    lower: Fraction
    upper: Fraction
    width: float
    accepted: bool
    """Whether ``width`` is within the one asked for, decided exactly."""


def _fit(model: str, points: ArrayLike, keywords: dict[str, Any]) -> Any:
    array = np.asarray(points)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"points must be integers or floats of up to 64 bits, not {array.dtype}")
    if array.ndim != 2:
        raise ValueError(f"points have the shape (count, dimension), not {array.shape}")
    if array.dtype.kind == "u" and array.max(initial=0) >= 2**63:
        raise ValueError("a coordinate is past the limit of 2**62")
    array = np.require(array, np.float64 if array.dtype.kind == "f" else np.int64, ["C", "A"])
    return json.loads(_native.fit_points(model, array, _arguments.to_json(keywords)))


def _search(
    model: str, points: ArrayLike, known: frozenset[str], options: Any, **keywords: Any
) -> list[dict[str, Any]]:
    if unknown := sorted(options.keys() - known):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    fits = _fit(model, points, {"method": "exact", **options, **keywords})
    return [{name: _convert(name, value) for name, value in fit.items()} for fit in fits]


def _convert(name: str, value: Any) -> Any:
    if name == "indices":
        return np.array(value, np.int64)
    if isinstance(value, list):
        return tuple(map(Fraction, value))
    return Fraction(value) if isinstance(value, str) else value


def fit_planes(
    points: ArrayLike, count: int, width: Exact | None = None, **options: Unpack[PlaneOptions]
) -> list[PlaneFit]:
    """Take up to ``count`` planes in turn, each from the points that are left, in any dimension."""
    known = PlaneOptions.__optional_keys__
    found = _search("planes", points, known, options, width=width, count=count)
    return [PlaneFit(**fit) for fit in found]


def fit_hyperplane(
    points: ArrayLike, width: Exact | None = None, **options: Unpack[PlaneOptions]
) -> PlaneFit:
    """Find the slab of an axis width that holds the most points, in any dimension from 2."""
    return fit_planes(points, 1, width, **options)[0]


def fit_plane(
    points: ArrayLike, width: Exact | None = None, **options: Unpack[PlaneOptions]
) -> PlaneFit:
    """Find the slab of an axis width that holds the most points in 3D."""
    if np.shape(points)[1:] != (3,):
        raise ValueError("a plane needs points of shape (count, 3); see fit_hyperplane")
    return fit_hyperplane(points, width, **options)


def fit_annuli(
    points: ArrayLike, count: int, width: Exact | None = None, **options: Unpack[AnnulusOptions]
) -> list[AnnulusFit]:
    """Take up to ``count`` annuli in turn, each from the points that are left."""
    known = AnnulusOptions.__optional_keys__
    found = _search("annuli", points, known, options, width=width, count=count)
    return [AnnulusFit(**fit) for fit in found]


def fit_annulus(
    points: ArrayLike, width: Exact | None = None, **options: Unpack[AnnulusOptions]
) -> AnnulusFit:
    """Find the annulus of a width that holds the most points in 2D."""
    return fit_annuli(points, 1, width, **options)[0]


def fit_blurred(
    points: ArrayLike,
    width: Exact | None = None,
    *,
    norm: Literal["l2", "linf"] = "l2",
    grid: Exact | None = None,
) -> BlurredFit:
    """Find the thinnest slab that holds all points in 3D, by Euclidean or by axis width."""
    fit = _fit("blurred", points, {"width": width, "norm": norm, "grid": grid})
    return BlurredFit(**{name: _convert(name, value) for name, value in fit.items()})
