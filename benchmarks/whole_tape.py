"""The two-sweeps adjoint, as a baseline: record every pair's partial derivatives, then read them all back.

It is what a source-transformation tool makes of the fill. It has the same formulas and the same vector code as
the inner-loop adjoint, and differs only in where the backward sweep stands.
"""

import mmap

import numpy as np

from mdao_rcs.codegen.compiler import across_lanes, aligned, compiled, into_lanes, out_of_lanes
from mdao_rcs.codegen.lanes import WIDTH
from mdao_rcs.codegen.scalar import Scalar
from mdao_rcs.codegen.traced import Traced

# Room on the tape for one pair at one point of a rule. Only what is written takes memory.
ROOM = 4096


def _taped(site):
    """The linearised formula, with a last node for each output, and the place of each partial on the tape."""
    graph, table = site.linearised()
    outputs = {
        place: graph.node(y.value, {y.node: y.slope}) for place, y in table.items() if isinstance(y, Traced)
    }
    places = {}
    for partial in (
        partial for node in graph.nodes for partial in node.values() if isinstance(partial, Scalar)
    ):
        places.setdefault(partial, site.at(0, (0, len(places))))
    assert len(places) <= ROOM
    return graph, outputs, places


def record(site):
    for partial, place in _taped(site)[2].items():
        site.tile[place] = partial


def replay(site):
    """The seeds are of rank one; the second planes of the aux arrays hold their two factors."""
    graph, outputs, places = _taped(site)
    read = {partial: site.tile[place] for partial, place in places.items()}
    graph.nodes = [
        {parent: read.get(partial, partial) for parent, partial in node.items()} for node in graph.nodes
    ]
    seeds = []
    for line, j in outputs:
        a, b = (site.row_aux[site.p, 1, line // 2 * 2 + part] for part in (0, 1))
        c, d = (site.column_aux[site.q, 1, 2 * j + part] for part in (0, 1))
        seeds.append(-(a * d + b * c) if line % 2 else a * c - b * d)
    for (array, index), bar in zip(site.aux(0), graph.backward(outputs.values(), seeds), strict=False):
        array[index] += bar


def whole_tape_sweep(integral, rows, left, columns, right, *_):
    """What `sweeps.adjoint_sweep` returns, for one look and on one thread."""

    def aux(factors):
        planes = np.zeros((len(factors) // 3, 2, 9))
        planes[:, 1, :6] = np.ascontiguousarray(factors).view(float).reshape(-1, 6)
        return planes

    arrays = across_lanes(rows), into_lanes(columns)
    row_aux, column_aux = across_lanes(aux(left)), into_lanes(aux(right), fill="constant")
    shape = 1, len(rows), 1, len(arrays[1]), ROOM, WIDTH
    passes = [
        (
            kernel,
            across_lanes(point[None]),
            np.ndarray(shape, buffer=mmap.mmap(-1, 8 * int(np.prod(shape)), mmap.MAP_PRIVATE)),
        )
        for kernel, rule in integral.terms
        for point in rule
    ]
    for kernel, point, tape in passes:
        compiled(kernel, record)(*arrays, point, aligned(row_aux.shape), aligned(column_aux.shape), tape)
    for kernel, point, tape in reversed(passes):
        compiled(kernel, replay)(*arrays, point, row_aux, column_aux, tape)
    return row_aux[:, 0].sum(axis=-1), out_of_lanes(column_aux[:, 0], len(columns))
