import numpy as np
import pytest

import mdao_rcs as rcs
from mdao_rcs.loading import PortModel
from mdao_rcs.materials.kinds import ETA
from mdao_rcs.mom.basis import Basis
from mdao_rcs.mom.equations import Equations
from mdao_rcs.mom.looks import receiver_waves, source_waves
from mdao_rcs.mom.problem import Problem
from tests.ports.bodies import FREQUENCY, UP, array, half, rod, strip

LOOKS = rcs.monostatic(70, 20, "VV") + rcs.bistatic((60, 200), 110, 75, "HV")
BAND = np.array([1.0, 1.3]) * FREQUENCY


def solved_with_loads(mesh, frequency, heights, impedances):
    """Amplitudes from the full matrix, with each load added across the ring of edges at its height."""
    problem = Problem.of(Equations.of(mesh, frequency, "efie"))
    basis = Basis.of(problem.surface)
    matrix = problem.matrix(basis)[0]
    z = mesh.corners[problem.surface.order, :, 2]
    for height, impedance in zip(heights, impedances, strict=True):
        below = (np.isclose(z, height).sum(axis=1, keepdims=True) == 2) & (z < height - 1e-9)
        flux = basis.test.T @ below.ravel().astype(float)
        matrix += impedance / ETA * np.outer(flux, flux)
    currents = np.linalg.solve(matrix, problem.excitation(basis, source_waves(LOOKS))[0])
    return problem.scale * (problem.reception(basis.source, receiver_waves(LOOKS))[0] * currents).sum(axis=0)


def test_the_model_equals_a_full_solve_with_the_loads_in_the_matrix():
    mesh, ports = rod()
    model = PortModel.from_mesh(mesh, BAND, ports, LOOKS, reference_frequency=1e8)
    farads, henries, omega = np.array([2e-12, 1e-11]), 3e-8, 2 * np.pi * 1e8
    found = model.amplitude([omega * farads[0], -1 / (omega * henries), omega * farads[1]])
    heights = [port.point[2] for port in ports]
    expected = [
        solved_with_loads(mesh, f, heights, [1 / (s * farads[0]), s * henries, 1 / (s * farads[1])])
        for f, s in zip(BAND, 2j * np.pi * BAND, strict=True)
    ]
    assert found == pytest.approx(np.ravel(expected), rel=1e-11)


def test_shorted_ports_leave_the_plain_body():
    mesh, ports = rod()
    model = PortModel.from_mesh(mesh, FREQUENCY, ports, LOOKS)
    plain = rcs.solve(mesh, FREQUENCY, LOOKS, formulation="efie", solver="lu")
    assert model.amplitude([np.inf, -np.inf, np.inf]) == pytest.approx(plain.amplitude, rel=1e-11)
    assert model.rcs_per_wavelength_squared([1e12] * 3) == pytest.approx(plain.rcs, rel=1e-9)


def test_a_resonant_dipole_has_the_textbook_effective_length():
    model = PortModel.from_mesh(strip(), FREQUENCY, rcs.Port((0, 0, 0), UP), rcs.monostatic())
    assert np.abs(model.open_circuit()["voltages"].item()) == pytest.approx(1 / np.pi, rel=0.03)
    assert model.rcs([0.0]) < 0.03 * model.rcs([np.inf])


def test_a_half_model_reduces_to_the_whole_bodys():
    mesh, ports = array()
    whole, halved = (PortModel.from_mesh(body, BAND, ports, LOOKS).network for body in (mesh, half(mesh)))
    assert np.abs(halved - whole).max() < 1e-10 * np.abs(whole).max()


def test_the_open_circuit_form_gives_the_same_field():
    mesh, ports = rod()
    model = PortModel.from_mesh(mesh, FREQUENCY, ports, LOOKS)
    dual, k = model.open_circuit(), model.wavenumbers
    reactances = np.array([120.0, -40.0, 15.0])
    currents = np.linalg.solve(dual["impedance"] + 1j * np.diag(reactances), dual["voltages"][..., None])
    field = dual["field"] + (dual["receiver_voltages"] * currents[..., 0]).sum(axis=1)
    expected = k**4 * ETA**2 / (16 * np.pi**3) * np.abs(field) ** 2
    again = PortModel.from_open_circuit(k, reference_wavenumber=k[0], **dual)
    for either in model, again:
        assert either.rcs_per_wavelength_squared(-1 / reactances) == pytest.approx(expected, rel=1e-10)
    assert dual["impedance"][0] == pytest.approx(rcs.port_impedance(mesh, FREQUENCY, ports), rel=1e-10)


GOOD = {
    "wavenumbers": [1, 2],
    "admittance": np.ones((2, 1, 1)),
    "currents": np.ones((2, 1)),
    "field": [1, 1],
    "reference_wavenumber": 1,
}


@pytest.mark.parametrize(
    "change",
    [
        {"wavenumbers": [1, -2]},
        {"wavenumbers": [1]},
        {"admittance": np.ones((2, 1, 1, 2))},
        {"currents": [1, 1]},
        {"field": [1, np.nan]},
        {"reference_wavenumber": 0},
    ],
)
def test_bad_data_is_refused(change):
    with pytest.raises(rcs.InputError):
        PortModel(**GOOD | change)


@pytest.mark.parametrize("loads", [[1, 2], [np.nan], [1j], ["1 pF"], None])
def test_bad_loads_are_refused(loads):
    with pytest.raises(rcs.InputError, match="give 1 real susceptances"):
        PortModel(**GOOD).rcs(loads)
