"""Rounds of local changes that even out a mesh's triangles."""

from dataclasses import replace

from mdao_rcs.arrays import Booleans, Floats
from mdao_rcs.geometry.editing import collapse, flip, relax
from mdao_rcs.geometry.editing.draft import Draft
from mdao_rcs.geometry.mesh import Mesh

_ROUNDS, _SHORT = 3, 0.55


def improved(draft: Draft, short: float) -> Draft:
    """One round: collapse the edges under `short` target lengths, flip edges, and relax the vertices."""
    return relax.relax(flip.flip_poor(collapse.collapse_short(draft, short)))


def tidied(mesh: Mesh, size: Floats, loose: Booleans, slack: float) -> Draft:
    """Clear away a cut's slivers, toward target lengths `size`, (n,). Only the `loose` vertices give way."""
    draft = Draft.of(mesh, size)
    draft = replace(draft, fixed=draft.fixed | ~loose, slack=slack)
    for _ in range(_ROUNDS):
        draft = improved(draft, _SHORT)
    return draft
