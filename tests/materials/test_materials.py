"""What a material's values mean, and what is refused or warned of."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import speed_of_light

import mdao_rcs as rcs
from benchmarks import bodies
from benchmarks import coated_bodies as coated
from benchmarks.coated_bodies import MAGRAM
from mdao_rcs.materials.kinds import ETA

LOOK, PAINT = rcs.monostatic(90, 180), rcs.Impedance(100)
MESH = coated.with_ends(bodies.finned_box(0.5))
LOSSY = st.builds(complex, st.floats(1, 30), st.floats(-20, 0))


@pytest.mark.parametrize(("frequency", "decibels"), [(2.56e9, 2.91), (10.24e9, 7.06)])
def test_a_slab_of_magram_lowers_the_echo_as_the_austin_suite_states(frequency, decibels):
    z = rcs.Coating(1.5e-3, *MAGRAM[frequency]).impedance(frequency)
    assert -20 * np.log10(abs((z - ETA) / (z + ETA))) == pytest.approx(decibels, abs=0.01)


@given(st.lists(st.tuples(st.floats(0, 0.02), LOSSY, LOSSY), min_size=1, max_size=3))
def test_a_stack_has_the_impedance_of_its_transfer_matrices_and_no_gain(layers):
    stack, fields = None, np.array([0, 1], complex)
    for thickness, epsilon, mu in layers:
        stack, index = rcs.Coating(thickness, epsilon, mu, under=stack), np.sqrt(epsilon * mu)
        turn, own = 2 * np.pi * 1e9 / speed_of_light * index * thickness, mu / index
        fields = (
            np.array([[np.cos(turn), 1j * own * np.sin(turn)], [1j * np.sin(turn) / own, np.cos(turn)]])
            @ fields
        )
    z = stack.impedance(1e9) / ETA
    assert z == pytest.approx(fields[0] / fields[1], rel=1e-8, abs=1e-14)
    assert z.real >= -1e-12 * abs(z)


def test_a_lossy_layer_too_thick_to_see_through_has_its_own_wave_impedance():
    assert rcs.Coating(100.0, 4 - 4j).impedance(1e10) == pytest.approx(ETA / np.sqrt(4 - 4j))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: rcs.Coating(1e-3, 17 + 0.4j), r"gain.*exp\(\+jωt\).*conjugate, 17-0.4j"),
        (lambda: rcs.Coating(1e-3, 17, [3 - 1j, 3 + 1j]), "permeability 3\\+1j.*other time convention"),
        (lambda: rcs.Impedance(-5 + 3j), "real part below zero.*gain"),
        (lambda: rcs.ResistiveSheet(np.nan), "finite"),
        (lambda: rcs.ResistiveSheet("377"), "must be a number"),
        (lambda: rcs.Impedance(np.ones((2, 2))), "shape"),
        (lambda: rcs.Coating(-1e-3, 4), "below zero"),
        (lambda: rcs.Coating(lambda f: 1e-3, 4), "thickness must hold numbers"),
        (lambda: rcs.Coating(1e-3, 0), "relative to that of free space"),
        (lambda: rcs.Coating(1e-3, 4, density=0), "density"),
        (lambda: rcs.Coating(1e-3, 4, under=PAINT), "must be a Coating"),
    ],
)
def test_a_bad_material_is_refused_as_it_is_made(make, words):
    with pytest.raises(rcs.InputError, match=words):
        make()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"materials": {"nose": PAINT}}, "no region 'nose'. It has 'front'"),
        ({"materials": {"front": 377}}, "must be an Impedance"),
        ({"materials": [PAINT]}, "not list"),
        ({"materials": PAINT}, "on the body needs a closed body.*open sheets"),
        ({"materials": {"fin": rcs.Coating(1e-3, 20)}}, "Coating on the region 'fin'.*ResistiveSheet"),
        ({"materials": {"front": PAINT, "back": rcs.ResistiveSheet(50)}}, "leaves hollow"),
        ({"materials": {"front": PAINT, "some": PAINT}}, "'front' and the region 'some' overlap"),
        (
            {"materials": {"front": rcs.Impedance([1, 2])}},
            "On the region 'front', the impedance has 2 values",
        ),
        ({"materials": {"front": rcs.Coating(1e-3, lambda f: 4 + 1j)}}, "at 70 MHz.*other time convention"),
        ({"materials": {"front": rcs.Impedance(lambda f: None)}}, "must be a number, not None"),
        ({"materials": {"front": rcs.Impedance(rcs.Tabulated([1e9, 2e9], [1, 2]))}}, "1 GHz"),
        ({"materials": {"front": rcs.Coating(1e-3 + 1e-30j, 20)}}, "complex_step"),
        ({"materials": {"front": PAINT}, "alpha": 0}, "alpha above 0"),
    ],
)
def test_materials_that_do_not_fit_the_body_are_refused(options, words):
    with pytest.raises(rcs.InputError, match=words):
        rcs.solve(MESH.with_regions({"some": MESH.closed}), 7e7, LOOK, **options)


def test_the_cfie_is_refused_on_a_resistive_shell():
    with pytest.raises(rcs.InputError, match="lets it in"):
        rcs.solve(rcs.shapes.box(1, 0.5), 7e7, LOOK, materials=rcs.ResistiveSheet(50), formulation="cfie")


def test_a_material_keeps_its_own_copy_of_its_values():
    ohms = np.ones(3)
    paint, ohms[0] = rcs.Impedance(ohms), 5
    np.testing.assert_array_equal(paint.impedance(1e9), 1)


@pytest.mark.parametrize(
    ("shape", "paint", "words"),
    [
        ("sphere", rcs.Coating(1.5e-3, *MAGRAM[2.56e9]), None),
        ("box", rcs.Coating(6e-3, *MAGRAM[2.56e9]), None),
        ("sphere", rcs.Coating(5e-5, 3), None),
        ("box", rcs.Coating(8e-3, 9 - 2j), "too low a refractive index"),
        ("box", rcs.Coating(1e-3, 30 - 9j, under=rcs.Coating(3e-3, 1.1)), "too low a refractive index"),
        ("sphere", rcs.Coating(7e-3, *MAGRAM[2.56e9]), "thick beside the body's curvature"),
        ("box", rcs.Coating(1.5, *MAGRAM[2.56e9]), "no metal is left"),
        ("fin", rcs.Coating(3e-3, *MAGRAM[2.56e9]), "no metal is left"),
        ("fin", rcs.Coating(2e-3, *MAGRAM[2.56e9]), None),
    ],
)
def test_a_poor_model_of_a_layer_is_warned_of(shape, paint, words):
    mesh = {
        "sphere": rcs.shapes.sphere(0.02, 0.012),
        "box": rcs.shapes.box(0.03, 0.012),
        "fin": rcs.shapes.box((0.04, 0.005, 0.04), 0.012, symmetry="y"),
    }[shape]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rcs.solve(mesh, 2.56e9, LOOK, materials=paint)
    assert [words in str(each.message) for each in caught] == [True] * bool(words)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: rcs.Debye(1, 4, 2.4), "2.4e9"),
        (lambda: rcs.Debye.fit([1, 2], [4 - 1j, 3.5 - 1.2j])(1e9), "from 1 Hz to 2 Hz"),
        (lambda: rcs.Debye.fit([8e9, 12e9], [4 - 1j, 3.7 - 1.1j])(1e9), "well outside that band"),
        (lambda: rcs.Coating(1e-3, 20).impedance(2), "2e9"),
        (lambda: rcs.Coating(1e-3, 20, density=3.5), "write 3500"),
        (lambda: rcs.solve(MESH, 7e7, LOOK, materials={"front": rcs.ResistiveSheet(50)}), "hollow"),
    ],
)
def test_what_is_unlikely_to_be_meant_is_warned_of(make, words):
    with pytest.warns(rcs.AccuracyWarning, match=words):
        make()


def test_a_coatings_impedance_over_a_band():
    paint = rcs.Coating([1e-3, 2e-3], 17 - 1j)
    np.testing.assert_array_equal(paint.impedance([1e9, 2e9, 3e9])[1], paint.impedance(2e9))


def test_only_the_coated_part_adds_unknowns():
    mesh = coated.with_ends(rcs.shapes.almond(0.005))
    share = len(mesh.regions["front"]) / len(mesh.triangles)
    bare, partly = (rcs.memory_needed(mesh, solver="lu", materials=m) - 1e8 for m in (None, {"front": PAINT}))
    assert partly / bare == pytest.approx((1 + share) ** 2, rel=0.02)
