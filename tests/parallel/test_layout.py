import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mdao_rcs.parallel.layout import BLOCK, Layout


@given(st.integers(1, 700), st.integers(1, 12))
def test_the_shares_tile_the_matrix_and_are_block_cyclic(size, ranks):
    held = np.zeros((size, size), dtype=int)
    for rank in range(ranks):
        layout = Layout.of(size, ranks, rank)
        held[layout.rows.unknowns, layout.columns.unknowns] += 1
        for axis in (layout.rows, layout.columns):
            assert (axis.places // BLOCK % axis.parts == axis.part).all()
            np.testing.assert_array_equal(axis.order[axis.places], np.arange(size)[axis.unknowns])
    assert (held == 1).all()


def test_the_grid_is_as_square_as_it_can_be():
    layouts = [Layout.of(100, ranks, 0) for ranks in (2, 7, 12, 64)]
    assert [(one.columns.parts, one.rows.parts) for one in layouts] == [(1, 2), (1, 7), (3, 4), (8, 8)]
