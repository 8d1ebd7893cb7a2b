"""Each mode of the code generator against NumPy, on formulas whose derivatives are known by hand."""

import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest

from mdao_rcs.codegen import compiler, loops
from mdao_rcs.codegen.compiler import across_lanes, aligned, compiled, into_lanes, out_of_lanes
from mdao_rcs.codegen.elementary import atan2, log, sine_versine
from mdao_rcs.physics import pair
from tests.conftest import ROOT


def formula(row, column, point):
    x, y = column
    return [[*sine_versine(x * x), log(x * x), atan2(y, x), row[0] * point[0] / (x * x + y * y).sqrt()]]


def by_hand(x, y):
    """The values, and their derivatives for x and for y."""
    r, none = np.hypot(x, y), np.zeros_like(x)
    values = [np.sin(x * x), 2 * np.sin(x * x / 2) ** 2, np.log(x * x), np.arctan2(y, x), 6 / r]
    for_x = [2 * x * np.cos(x * x), 2 * x * np.sin(x * x), 2 / x, -y / r**2, -6 * x / r**3]
    return (
        np.transpose(values),
        np.transpose(for_x),
        np.transpose([none, none, none, x / r**2, -6 * y / r**3]),
    )


KERNEL = loops.Kernel("elementary", formula, fields=(1, 2, 1), moving=(0, 2))
random = np.random.default_rng(0)
POINTS = random.choice([-1, 1], (999, 2)) * 10 ** random.uniform(-6, 1.3, (999, 2))
POINTS[:4] = [[1, 0], [-1, 0], [1, 1], [-2, 2]]
VALUES, FOR_X, FOR_Y = by_hand(*POINTS.T)


def run(mode, aux, tile):
    """aux is (points, D, 2) and tile is (points, D, 5); both come back as the loop leaves them."""
    aux, tile = into_lanes(aux), np.ascontiguousarray(into_lanes(tile).swapaxes(0, 1)[:, None, None])
    rows, rule = across_lanes(np.array([[2.0]])), across_lanes(np.array([[1.0], [2.0]]))
    compiled(KERNEL, mode)(rows, into_lanes(POINTS), rule, aligned((1, 1, 0, 8)), aux, tile)
    # The rule has two points, so the first four entries are counted twice.
    return out_of_lanes(aux, 999), out_of_lanes(tile[:, 0, 0].swapaxes(0, 1), 999) / [2, 2, 2, 2, 1]


def assert_close(ours, expected):
    # A sine's argument is itself uncertain by its own round-off.
    slack = 1e-15 * np.maximum(np.abs(POINTS[:, :1]), 1) ** 3 * (np.abs(POINTS[:, :1]) > 0.5)
    assert (np.abs(ours - expected) <= 2e-14 * np.abs(expected) + 3 * slack).all()


def test_values():
    assert_close(run(loops.value, np.zeros((999, 1, 2)), np.zeros((999, 1, 5)))[1][:, 0], VALUES)


@pytest.mark.parametrize("mode", [loops.tangent, loops.wide_tangent])
def test_tangent_in_two_directions(mode):
    tile = run(mode, np.tile(np.eye(2), (999, 1, 1)), np.zeros((999, 2, 5)))[1]
    assert_close(tile[:, 0], FOR_X)
    assert_close(tile[:, 1], FOR_Y)


@pytest.mark.parametrize("entry", range(5))
def test_adjoint(entry):
    seeds = np.tile(np.eye(5)[entry] / [2, 2, 2, 2, 1], (999, 1, 1))
    bars = run(loops.adjoint, np.zeros((999, 1, 2)), seeds)[0][:, 0]
    assert_close(bars, np.column_stack([FOR_X[:, entry], FOR_Y[:, entry]]))


def test_a_small_complex_step_gives_the_derivative():
    tile = run(loops.step, np.tile([1e-40, 0], (999, 1, 1)), np.zeros((999, 2, 5)))[1]
    assert_close(tile[:, 0], VALUES)
    assert_close(tile[:, 1] * 1e40, FOR_X)


def test_a_large_complex_step_is_true_complex_arithmetic():
    steps = POINTS[:, None] * [1e-3, 0]
    tile = run(loops.step, steps, np.zeros((999, 2, 5)))[1]
    z = POINTS[:, 0] + 1j * steps[:, 0, 0]
    np.testing.assert_allclose(
        (tile[:, 0] + 1j * tile[:, 1])[:, [0, 2]].T, [np.sin(z * z), np.log(z * z)], rtol=1e-10
    )


def test_the_fill_is_vectorised(monkeypatch):
    monkeypatch.setattr(compiler, "cached_jit", lambda function, signature: numba.njit(signature)(function))
    loop = compiled.__wrapped__(pair.kernel(pair.regular, pair.Block(combined=True)), loops.value)
    code = loop.inspect_llvm(loop.signatures[0])
    assert code.count("<8 x double>") > 1000
    assert "fmul double" not in code


def test_code_is_cached_on_disk_until_a_formula_changes(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__", "cases", "components")
    shutil.copytree(ROOT / "mdao_rcs", tmp_path / "mdao_rcs", ignore=ignored)
    script = (
        "from mdao_rcs.codegen import compiler, loops; from mdao_rcs.physics.wave import PLANE_WAVE; "
        "compiler.compiled(PLANE_WAVE, loops.value)"
    )

    def compiles():
        return (
            "compiling"
            in subprocess.run(
                [sys.executable, "-c", script], capture_output=True, text=True, check=True
            ).stderr
        )

    assert [compiles(), compiles()] == [True, False]
    with (tmp_path / "mdao_rcs/physics/triangle.py").open("a") as source:
        source.write("\n")
    assert compiles()
