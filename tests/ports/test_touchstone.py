from pathlib import Path

import numpy as np
import pytest
import skrf

import mdao_rcs as rcs


@pytest.mark.parametrize("reference", [50, 73.1])
@pytest.mark.parametrize("ports", [1, 2, 3, 4, 5, 9])
def test_scikit_rf_reads_back_the_impedance(ports, reference):
    # Not reciprocal, so that a transposed matrix would show.
    z = 80 * np.random.default_rng(ports).normal(size=(3, ports, ports, 2)) @ [1, 1j]
    rcs.write_touchstone(f"body.s{ports}p", [2e9, 1e9 / 3, 3e9], impedance=z, reference=reference)
    network = skrf.Network(f"body.s{ports}p")
    assert network.f.tolist() == [1e9 / 3, 2e9, 3e9]
    assert network.z == pytest.approx(z[[1, 0, 2]], rel=1e-9)
    assert network.s == pytest.approx(rcs.s_parameters(z, reference)[[1, 0, 2]], rel=1e-14)


@pytest.mark.parametrize(
    ("path", "frequency", "shape", "words"),
    [
        ("body.s2p", 1e9, (1, 1), "end it in .s1p"),
        ("body.s1p", [1e9, 2e9], (1, 1), "each frequency once"),
        ("body.s1p", [1e9, 1e9], (2, 1, 1), "each frequency once"),
        ("body.s1p", [1e9, 2e9], (2,), r"shape \(..., p, p\)"),
    ],
)
def test_a_file_that_would_mislead_is_not_written(path, frequency, shape, words):
    with pytest.raises(rcs.InputError, match=words):
        rcs.write_touchstone(path, frequency, impedance=np.ones(shape))
    assert not list(Path().iterdir())
