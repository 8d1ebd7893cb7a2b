"""Regions that a case file chooses by a box, a plane or a normal."""

from collections.abc import Sequence

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.arrays import Booleans, Floats
from mdao_rcs.cases.inputs.schema.tables import RegionTable
from mdao_rcs.geometry.features import between
from mdao_rcs.geometry.polygons import area_vectors

# A face that lies in a box's side or in the plane is chosen, to within this share of the body's size.
_ROUNDING = 1e-6


def with_selections(mesh: rcs.Mesh, tables: Sequence[RegionTable]) -> rcs.Mesh:
    """Add the regions. A half model's triangle is chosen if it or its mirror image is."""
    centres, normals = mesh.corners.mean(axis=1), area_vectors(mesh.corners)
    margin = _ROUNDING * np.ptp(mesh.vertices, axis=0).max()
    images = [(1, 1, 1), (1, -1, 1)] if mesh.symmetry else [(1, 1, 1)]
    regions = {}
    for table in tables:
        if table.name in mesh.regions:
            raise rcs.InputError(f"The body's file has a region {table.name!r} already. Choose another name.")
        chosen = [_chosen(table, centres * image, normals * image, mesh.closed, margin) for image in images]
        regions[table.name] = np.any(chosen, axis=0)
    return mesh.with_regions(regions)


def _chosen(
    table: RegionTable, centres: Floats, normals: Floats, closed: Booleans, margin: float
) -> Booleans:
    chosen = np.ones(len(centres), dtype=bool)
    if table.box is not None:
        for along, span in zip(centres.T, (table.box.x, table.box.y, table.box.z), strict=True):
            if span is not None:
                chosen &= (along >= span[0] - margin) & (along <= span[1] + margin)
    if table.plane is not None:
        ahead = np.array(table.plane.normal) / np.linalg.norm(table.plane.normal)
        chosen &= (centres - table.plane.point) @ ahead >= -margin
    if table.normal is not None:
        angle = np.degrees(between(normals, np.array(table.normal)))
        # A sheet faces both ways.
        chosen &= np.where(closed, angle, np.minimum(angle, 180 - angle)) <= table.angle
    return chosen
