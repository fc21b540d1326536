"""The analysis of one volume in one process."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native
from ._arguments import AnyPath, Options

Table: TypeAlias = dict[str, NDArray[Any]]
"""Columns by name, as ``pandas.DataFrame`` takes them."""


@dataclass(frozen=True, eq=False)
class Surfels:
    """One row a surfel, in the order of ``normals.ply``. Columns of triples are x, y, z."""

    centres: NDArray[np.float32]
    """In physical units."""
    normals: NDArray[np.float32]
    """Unit vectors in physical space, pointing outwards."""
    probed: NDArray[np.int32]
    """The probed normals, in voxel indices."""
    region_ids: NDArray[np.int32]
    """−1 where a surfel has no region."""
    status: NDArray[np.uint8]
    """How each probe ended, as an index into ``voxplane.STATUSES``."""
    positions: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 3), np.float32))
    """Each one's point on the true surface. Probing alone gives the centres."""
    curvatures: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 2), np.float32))
    """k1 ≥ k2, positive on a solid ball. Probing alone gives NaN."""
    inliers: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, np.bool_))
    """Whether its inside voxel is in its region's consensus set."""
    cell_ids: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))
    """The cell that it looks into, or −1."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """A closed triangle mesh, wound anticlockwise seen from outside."""

    vertices: NDArray[np.float64]
    faces: NDArray[np.int64]
    region_ids: NDArray[np.int32]
    """The region of each face, or −1."""
    caps: NDArray[np.bool_]
    """Which faces only close the material where an open border or a mask cuts it."""
    intersecting: int = 0
    """How many triangles cross another."""


@dataclass(frozen=True, eq=False)
class PolygonMesh:
    """The same surface with one planar polygon for each flat region."""

    vertices: NDArray[np.float64]
    """Those of the triangle mesh, of which some go unused."""
    corners: NDArray[np.int64]
    offsets: NDArray[np.int64]
    """Polygon ``k`` has the vertices ``corners[offsets[k] : offsets[k + 1]]``."""
    region_ids: NDArray[np.int32]
    caps: NDArray[np.bool_]


class Analysis:
    """The result of :func:`analyze`. Its arrays and its mesh are made when first used."""

    summary: dict[str, Any]
    """The content of ``summary.json``."""

    def __init__(self, engine: _native.Analysis) -> None:
        self._engine = engine
        self.summary = json.loads(engine.summary())

    def __repr__(self) -> str:
        return "<Analysis: {surfels} surfels, {regions} regions>".format_map(self.summary)

    @cached_property
    def surfels(self) -> Surfels:
        """All that is known of each surfel."""
        return Surfels(**self._engine.surfels())

    @property
    def centres(self) -> NDArray[np.float32]:
        """The centre of each surfel, as x, y, z in physical units."""
        return self.surfels.centres

    @property
    def normals(self) -> NDArray[np.float32]:
        """The best unit normal of each surfel, as x, y, z."""
        return self.surfels.normals

    @property
    def region_ids(self) -> NDArray[np.int32]:
        """The region of each surfel, which is its row in ``regions``, or −1."""
        return self.surfels.region_ids

    @cached_property
    def regions(self) -> Table:
        """The columns of ``regions.csv``. Without a wall, opposite is −1 and thickness NaN."""
        return self._engine.regions()

    @cached_property
    def neighbours(self) -> Table:
        """The columns of ``neighbours.csv``."""
        return self._engine.neighbours()

    @cached_property
    def profiles(self) -> Table:
        """The columns of ``profiles.csv``. A slice with nothing measured has NaN."""
        table = self._engine.profiles()
        return {**table, "axis": np.array(list("xyz"))[table["axis"]]}

    @cached_property
    def cells(self) -> Table:
        """The columns of ``cells.csv``. It has no rows without ``cells=True``."""
        return self._engine.cells()

    @cached_property
    def cell_contacts(self) -> Table:
        """The columns of ``cell_contacts.csv``. Without a wall, thickness is NaN."""
        return self._engine.cell_contacts()

    @cached_property
    def cell_labels(self) -> NDArray[np.uint32] | None:
        """Each pore voxel's cell id plus 1, and 0 elsewhere. It needs ``cells=True``."""
        return self._engine.cell_labels()

    @cached_property
    def thickness_map(self) -> NDArray[np.float32] | None:
        """The local thickness at each solid voxel, and 0 elsewhere. It needs ``thickness=True``."""
        return self._engine.thickness_map(True)

    @cached_property
    def separation_map(self) -> NDArray[np.float32] | None:
        """The same for the pores."""
        return self._engine.thickness_map(False)

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh of the regions."""
        return Mesh(**self._engine.mesh())

    @cached_property
    def polygons(self) -> PolygonMesh:
        """The mesh with its flat regions as polygons."""
        return PolygonMesh(**self._engine.polygons())

    def save(
        self,
        folder: AnyPath,
        *,
        outputs: Iterable[str] | None = None,
        brief: bool = False,
        mesh_formats: Iterable[str] = ("ply",),
        force: bool = False,
    ) -> None:
        """Write the files of ``voxplane analyze``. ``force`` replaces those of an earlier run."""
        if brief and outputs is not None:
            raise ValueError("give either brief or outputs")
        names = None if outputs is None else _listed(outputs)
        self._engine.save(folder, names, brief, _listed(mesh_formats), force)


def _listed(names: Iterable[str]) -> list[str]:
    return names.split(",") if isinstance(names, str) else list(names)


def analyze(volume: AnyPath | ArrayLike, **options: Unpack[Options]) -> Analysis:
    """Find the normals, regions, proved planes and measures of a volume's surface.

    ``volume`` is a path or an array indexed ``[z, y, x]``. The options are those of the command
    line. ``spacing`` is ``(x, y, z)``, the reverse of the array's shape.
    """
    source, settings = _arguments.source(volume), _arguments.settings(options)
    return Analysis(_native.Analysis(source, settings, _arguments.mask(options)))


def normals(
    volume: AnyPath | ArrayLike, *, raw: bool = False, **options: Unpack[Options]
) -> Surfels:
    """Find the normal field alone. With ``raw``, only probe: no surfel gets a region."""
    source, settings = _arguments.source(volume), _arguments.settings(options)
    return Surfels(**_native.normals(source, settings, _arguments.mask(options), raw))
