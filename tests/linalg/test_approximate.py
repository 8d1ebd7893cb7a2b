"""The pieces that solve with an operator that is no dense matrix."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mdao_rcs.linalg import approximate
from mdao_rcs.linalg.approximate import ApproximateSolver, Residuals
from mdao_rcs.linalg.block_sparse import BlockSparse, Panel
from mdao_rcs.linalg.matrix import Matrix
from mdao_rcs.linalg.schwarz import Patches
from mdao_rcs.parallel.team import Team
from tests.linalg.test_solvers import noise

SIZE = 300


def system(symmetric=False, residual=1e-8):
    matrix = noise(0, SIZE, SIZE)
    matrix = (matrix + matrix.T) / 2**0.5 if symmetric else matrix
    matrix += 3 * np.sqrt(SIZE) * np.eye(SIZE)
    operator, patches = Matrix(matrix, noise(1, SIZE, 3).real), Patches(20, 5, np.dtype(complex))
    return matrix, ApproximateSolver("test", operator, symmetric, patches, Residuals(residual, residual))


@given(st.integers(1, 60), st.integers(1, 6), st.sampled_from([np.complex64, np.complex128]))
def test_a_block_sparse_matrix_multiplies_both_ways(size, width, dtype):
    random, matrix, blocks = np.random.default_rng(size), np.zeros((size, size), dtype), []
    for rows in np.array_split(random.permutation(size), size // 7 + 1):
        columns = random.permutation(size)[: random.integers(1, size + 1)]
        blocks.append((rows, columns, noise(size, len(rows), len(columns)).astype(dtype)))
        matrix[np.ix_(rows, columns)] = blocks[-1][2]
    sparse = BlockSparse([Panel.of(blocks[n : n + 3]) for n in range(0, len(blocks), 3)], np.dtype(dtype))
    x, y = noise(1, size, width), noise(2, size, width)
    limit = 1000 * np.finfo(dtype).eps
    np.testing.assert_allclose(sparse.products(x, y, map), [matrix @ x, matrix.T @ y], atol=limit)
    np.testing.assert_allclose(sparse.products(x[:, :0], y, map)[1], matrix.T @ y, atol=limit)


@pytest.mark.parametrize("symmetric", [False, True])
def test_with_the_adjoint_at_hand_the_error_is_the_residual_squared(symmetric):
    matrix, solver = system(symmetric, residual=1e-3)
    b = np.linalg.qr(noise(2, SIZE, 2))[0]
    c = b if symmetric else np.linalg.qr(noise(3, SIZE, 2))[0]
    exact, (x, y) = np.linalg.solve(matrix, b), solver.solve_with(b, c)
    assert np.linalg.norm(x - exact) > 1e-4 * np.linalg.norm(exact)
    for found in c.T @ x, y.T @ b:
        assert np.linalg.norm(found - c.T @ exact) < 1e-6 * np.linalg.norm(exact)


def test_with_little_memory_it_takes_the_columns_in_groups_and_restarts(monkeypatch):
    (matrix, roomy), (_, cramped), b = system(), system(), noise(2, SIZE, 5)
    np.testing.assert_allclose(matrix @ roomy.solve(b), b, atol=1e-6)
    monkeypatch.setattr(Team, "free_memory", lambda _: 16 * SIZE * 10)
    np.testing.assert_allclose(matrix @ cramped.solve(b), b, atol=1e-6)
    assert cramped.iterations > 5 * roomy.iterations
    monkeypatch.setattr(approximate, "_LEAST_GAIN", 1e9)
    with pytest.raises(ArithmeticError, match="stalls"):
        system()[1].solve(b)
