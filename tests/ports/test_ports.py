import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import mdao_rcs as rcs
from benchmarks.bodies import joined
from mdao_rcs.ports.refinement import subdivide_around
from tests.ports.bodies import FREQUENCY, UP, array, half, lying, rod, shifted, strip

CENTRE = rcs.Port((0, 0, 0), UP)


def impedance(mesh, ports=CENTRE):
    return rcs.port_impedance(mesh, FREQUENCY, ports)


def test_a_thin_strip_dipole_resonates_near_047_wavelengths_with_about_70_ohms():
    length = brentq(lambda length: impedance(strip(length, 40)).item().imag, 0.4, 0.55, xtol=1e-4)
    assert length == pytest.approx(0.47, abs=0.005)
    assert impedance(strip(length, 40)).item().real == pytest.approx(72, abs=2)


def test_a_small_loop_has_the_radiation_resistance_of_a_magnetic_dipole():
    angles, radius, count = np.linspace(0, 2 * np.pi, 24, endpoint=False), 0.003, np.arange(24)
    ring = radius * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    after = np.roll(count, -1)
    triangles = np.concatenate([np.c_[count, after, count + 24], np.c_[after, after + 24, count + 24]])
    mesh = rcs.Mesh(np.concatenate([ring, ring + np.array([0, 0, 3e-4])]), triangles)
    area = 12 * radius**2 * np.sin(2 * np.pi / 24)
    z = impedance(mesh, rcs.Port(ring[0], (0, 1, 0))).item()
    assert z.real == pytest.approx(320 * np.pi**4 * area**2, rel=0.02)
    assert z.imag > 0


def test_a_monopole_fed_at_a_junction_is_about_half_a_dipole():
    ground = lying(rcs.shapes.plate(1.2, 1.2, 0.1))
    # The ground's middle lines close in on the strip's foot.
    ground = ground.moved(np.where(np.isclose(np.abs(ground.vertices), 0.1), 0.1, 1) * ground.vertices)
    # So does the strip's first line of edges, on which a port is an ordinary one.
    mast = shifted(strip(0.23, 10, 0.02), (0, 0, 0.115))
    mesh = joined(ground, mast.moved(np.where(np.isclose(mast.vertices, 0.023), 0.003, mast.vertices)))
    z = impedance(mesh).item()
    above = impedance(mesh, rcs.Port((0, 0, 0.003), UP)).item()
    assert (1 / z).real == pytest.approx((1 / above).real, rel=0.005)  # Each gap has its own susceptance.
    assert z.real == pytest.approx(73 / 2, rel=0.1)
    assert impedance(mesh, rcs.Port((0, 0, 0), (0, 0, -1))).item() == pytest.approx(z, rel=1e-10)


@settings(max_examples=8)
@given(st.integers(0, 1000), st.floats(0.2, 1.5))
def test_port_matrices_are_reciprocal_and_passive(seed, scale):
    mesh, ports = rod()
    jitter = np.random.default_rng(seed).uniform(-1e-3, 1e-3, mesh.vertices.shape)
    z = rcs.port_impedance(mesh.moved(mesh.vertices + jitter), scale * FREQUENCY, ports)
    assert np.abs(z - z.T).max() < 1e-11 * np.abs(z).max()
    assert np.linalg.eigvalsh(z.real).min() > -1e-9 * np.abs(z).max()
    assert np.linalg.norm(rcs.s_parameters(z), 2) < 1 + 1e-9


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_no_impedance_depends_on_placement_numbering_or_winding(seed):
    (mesh, ports), random = rod(), np.random.default_rng(seed)
    turn, shift = Rotation.random(rng=random), random.normal(size=3)
    triangles = random.permuted(random.permutation(mesh.triangles), axis=1)
    moved = [rcs.Port(turn.apply(port.point) + shift, 3 * turn.apply(port.direction)) for port in ports]
    found = impedance(rcs.Mesh(turn.apply(mesh.vertices.copy()) + shift, triangles), moved)
    assert found == pytest.approx(impedance(mesh, ports), rel=1e-8)


def test_turning_a_port_round_changes_the_sign_of_its_coupling():
    mesh, ports = rod()
    signs = np.array([1, -1, 1])
    found = impedance(mesh, [rcs.Port(p.point, s * p.direction) for p, s in zip(ports, signs, strict=True)])
    assert found == pytest.approx(np.outer(signs, signs) * impedance(mesh, ports), rel=1e-10)


def test_a_half_model_has_the_whole_bodys_ports():
    mesh, ports = array()
    expected = impedance(mesh, ports)
    assert np.abs(impedance(half(mesh), ports) - expected).max() < 1e-10 * np.abs(expected).max()


def test_a_band_gives_a_matrix_a_frequency():
    band = rcs.port_impedance(strip(), [FREQUENCY / 2, FREQUENCY], [CENTRE])
    assert band.shape == (2, 1, 1)
    assert band[1] == impedance(strip())
    assert band[0].item().imag < -100


@pytest.mark.parametrize("symmetry", [None, "y"])
def test_refinement_keeps_the_feeds_triangles_and_the_surface(symmetry):
    mesh, ports = rod(symmetry)
    fine = subdivide_around(mesh, ports[1])

    def at_feed(mesh):
        near = mesh.corners[(np.abs(mesh.corners[..., 2]) < 1e-9).sum(axis=1) == 2]
        return sorted(sorted(map(tuple, corners)) for corners in near)

    assert at_feed(fine) == at_feed(mesh)
    assert fine.unknowns > 3 * mesh.unknowns
    assert fine.closed.all()
    assert (fine.area, fine.volume) == pytest.approx((mesh.area, mesh.volume))


def test_a_port_that_meets_no_edge_names_the_nearest():
    with pytest.raises(rcs.InputError, match=r"from \(0, 0, 0.1\) to \(0, 0.02, 0.1\), 0.03 m away") as error:
        impedance(strip(0.4, 4, 0.04), rcs.Port((0, 0.01, 0.13), UP))
    assert "as at (0, 0.01, 0.1)" in str(error.value)


@pytest.mark.parametrize(
    ("ports", "words"),
    [
        (rcs.Port((0, 0, 0.2), UP), "meets no edge"),
        (rcs.Port((0.05, 0, 0), UP), "meets no edge"),
        (rcs.Port((0, 0, 0), (1, 0, 0)), "meets no edge"),
        ([CENTRE, rcs.Port((0, 0.02, 0), (0, 0, -1))], "ports 1 and 2 cut the same edges"),
        ([], "one Port"),
        ([((0, 0, 0), UP)], "one Port"),
    ],
)
def test_bad_ports_are_refused(ports, words):
    with pytest.raises(rcs.InputError, match=words):
        impedance(strip(0.4, 4, 0.04), ports)


def test_a_gap_that_metal_bridges_is_refused():
    plate = rcs.shapes.plate(0.4, 0.4, 0.1)
    bent = plate.vertices + np.outer(plate.vertices[:, 1] > 0.15, (0, 0, 0.04))
    with pytest.raises(rcs.InputError, match="would short the gap"):
        impedance(plate.moved(bent))
    with pytest.raises(rcs.InputError, match="metal on both sides"):
        impedance(joined(plate, lying(plate)))


@pytest.mark.parametrize(
    "given", [((0, 0), UP), ((0, 0, 0), (0, 0, 0)), ((0, 0, np.nan), UP), ((0, 0, 0), "z")]
)
def test_a_port_needs_a_point_and_a_direction(given):
    with pytest.raises(rcs.InputError, match="a port's"):
        rcs.Port(*given)
