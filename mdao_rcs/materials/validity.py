"""Where a surface impedance is a poor model of a coating. docs/materials.md has the errors behind the limits."""

from collections.abc import Iterator

import numpy as np

from mdao_rcs.arrays import Floats
from mdao_rcs.geometry.features import creases
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.geometry.polygons import area_vectors
from mdao_rcs.materials.covering import Covering
from mdao_rcs.materials.kinds import Coating
from mdao_rcs.materials.layers import reflection_error

# The most error in a flat layer's reflection coefficient, and the most thickness times curvature.
_MOST_ERROR, _THICKEST = 0.05, 0.25
# A limit must be passed on this share of a coating's area.
_SHARE = 0.1
# Facets that turn by more than this meet at an edge.
_CREASE = np.radians(60)


def poor_models(mesh: Mesh, covering: Covering, frequency: float) -> Iterator[str]:
    """A warning for each. The texts hold no figure of the design, so that an optimisation shows each once."""
    coatings = [(cover, cover.material) for cover in covering.covers if isinstance(cover.material, Coating)]
    if not coatings:
        return
    areas, curvatures = np.linalg.norm(area_vectors(mesh.corners.real), axis=1), _curvatures(mesh)
    for cover, coating in coatings:
        count, shares = len(cover.triangles), areas[cover.triangles] / areas[cover.triangles].sum()
        if np.sum(shares * (reflection_error(coating.layers(frequency, count)) > _MOST_ERROR)) > _SHARE:
            yield (
                f"The coating on {cover.place} has too low a refractive index for a surface impedance to model it "
                f"well: at oblique incidence its reflection coefficient is off by over {_MOST_ERROR:g}. The RCS may "
                "be decibels off, most of all where waves graze it. The model suits an index √(εμ) over about 6."
            )
        thickness = coating.total_thickness(count)
        if np.max(thickness) > np.ptp(mesh.vertices.real, axis=0).max():
            yield (
                f"The coating on {cover.place} is thicker than the body is long. Its thickness is in metres."
            )
        elif np.sum(shares * (thickness * curvatures[cover.triangles] > _THICKEST)) > _SHARE:
            yield (
                f"The coating on {cover.place} is thick beside the body's curvature: on over {_SHARE:.0%} of its "
                f"area, its thickness times the curvature passes {_THICKEST:g}. The model treats it as flat, "
                "so the RCS may be a decibel or more off."
            )


def _curvatures(mesh: Mesh) -> Floats:
    """(T,) in 1/m, about the sum of the two principal curvatures. A crease is an edge, and not a tight curve."""
    real = mesh.moved(mesh.vertices.real) if np.iscomplexobj(mesh.vertices) else mesh
    turns, edge_of = creases(real), real.topology.edge_of
    bending = np.where(turns > _CREASE, 0, turns) * real.edge_lengths
    return np.asarray(bending[edge_of].sum(axis=1) / (2 * np.linalg.norm(area_vectors(real.corners), axis=1)))
