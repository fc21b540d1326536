"""Normals, areas, flat walls and meshes for the surfaces of voxel volumes.

Arrays of voxels are indexed ``[z, y, x]``. Every triple, given or returned, is ``(x, y, z)``:
``spacing``, ``shape``, ``crop``, centres, normals and vertices alike.
"""

from . import _native
from ._analysis import Analysis, Mesh, PolygonMesh, Surfels, analyze, normals
from ._fit import (
    AnnulusFit,
    BlurredFit,
    PlaneFit,
    fit_annuli,
    fit_annulus,
    fit_blurred,
    fit_hyperplane,
    fit_plane,
    fit_planes,
)

__version__: str = _native.VERSION

STATUSES: tuple[str, ...] = tuple(_native.STATUSES)
"""The name of each number in ``status``."""

__all__ = [
    "STATUSES",
    "Analysis",
    "AnnulusFit",
    "BlurredFit",
    "Mesh",
    "PlaneFit",
    "PolygonMesh",
    "Surfels",
    "analyze",
    "fit_annuli",
    "fit_annulus",
    "fit_blurred",
    "fit_hyperplane",
    "fit_plane",
    "fit_planes",
    "normals",
]
