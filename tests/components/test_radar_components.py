import weakref
from importlib.metadata import EntryPoint
from operator import attrgetter

import numpy as np
import openmdao.api as om
import pytest

import mdao_rcs as rcs
from mdao_rcs.components import FFDComp, MoMComp, MoMGroup, RCSComp, ThicknessComp
from mdao_rcs.mom import problem as mom_problem
from mdao_rcs.mom.operators import choice, dense
from tests.components.partials import assert_partials, run

LOOKS = rcs.monostatic(80, 170, ["VV", "HH"]) + rcs.bistatic((40, 300), 110, 75, "HV")
BAND = [0.7e9, 0.9e9]
OUTPUTS = ["rcs", "rcs_dbsm", "rcs_objective"]


def almond_problem(mode, symmetry=None, flatten=1.0, **options):
    mesh = rcs.shapes.almond(0.06, symmetry=symmetry)
    mesh = mesh.moved(mesh.vertices * [1, 1, flatten])
    problem = om.Problem(reports=False)
    box = rcs.FFD.around(mesh.vertices, shape=(3, 2, 2))
    problem.model.add_subsystem("ffd", FFDComp(ffd=box, points=mesh.vertices, axes="z"), promotes=["*"])
    problem.model.add_subsystem(
        "radar", MoMGroup(mesh=mesh, frequency=BAND, looks=LOOKS, **options), promotes=["*"]
    )
    problem.model.add_subsystem("thickness", ThicknessComp(mesh=mesh, shape=(5, 4)), promotes=["*"])
    problem.model.add_design_var("shape")
    problem.model.add_objective("rcs_objective")
    problem.model.add_constraint("thickness", lower=0.1)
    problem.setup(mode=mode, force_alloc_complex=True)
    problem["shape"] = 2e-3 * flatten * np.random.default_rng(0).standard_normal(12)
    problem.run_model()
    return problem


def counted(monkeypatch, owner, name, when=lambda *arguments: True):
    calls, original = [], getattr(owner, name)

    def counting(*arguments):
        calls.extend([1] * when(*arguments))
        return original(*arguments)

    monkeypatch.setattr(owner, name, counting)
    return calls


@pytest.mark.parametrize(
    "mesh",
    [rcs.shapes.box(0.05, 0.05), rcs.shapes.plate(0.08, 0.08, 0.04, symmetry="y")],
    ids=["closed", "open half"],
)
def test_mom_partials_match_complex_step(mesh):
    assert_partials(MoMComp(mesh=mesh, frequency=BAND[0], looks=LOOKS))


@pytest.mark.parametrize("aggregate", ["mean", "max"])
@pytest.mark.parametrize("weights", [None, [2, 0, 1]])
def test_rcs_partials_match_complex_step(aggregate, weights):
    real, imag = np.random.default_rng(1).uniform(0.8, 1, (2, 2, 3))
    component = RCSComp(shape=(2, 3), aggregate=aggregate, weights=weights)
    assert_partials(component, amplitude_real=real, amplitude_imag=imag)


def test_aggregates_by_hand():
    def objective(**options):
        amplitudes = {"amplitude_real": [[3, 0, 6]], "amplitude_imag": [[1, 1, 8]]}
        return run(RCSComp(shape=(1, 3), **options), **amplitudes)["rcs_objective"][0]

    assert objective() == pytest.approx(10 * np.log10(37))
    assert objective(weights=[1, 2, 0]) == pytest.approx(10 * np.log10(4))
    assert objective(aggregate="max", rho=0.1) == pytest.approx(10 * np.log(1 + np.e + np.e**2))
    assert objective(aggregate="max", rho=500, weights=[1, 1, 0]) == pytest.approx(10)


def test_rcs_takes_its_shape_from_the_solver():
    mesh, group = rcs.shapes.almond(0.06), om.Group()
    group.add_subsystem("mom", MoMComp(mesh=mesh, frequency=BAND, looks=LOOKS), promotes=["*"])
    group.add_subsystem("post", RCSComp(), promotes=["*"])
    expected = [rcs.solve(mesh, frequency, LOOKS).rcs for frequency in BAND]
    np.testing.assert_allclose(run(group).get_val("rcs", units="cm**2"), 1e4 * np.array(expected), rtol=1e-12)


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("rev", {}),
        ("fwd", {"aggregate": "max", "symmetry": "y"}),
        ("auto", {"formulation": "efie"}),
        ("rev", {"flatten": 0.1, "aggregate": "max"}),
    ],
)
def test_totals_match_complex_step(mode, options):
    checks = almond_problem(mode, **options).check_totals(method="cs", out_stream=None)
    for block in checks.values():
        ours = block["J_fwd"] if block.get("J_fwd") is not None else block["J_rev"]
        assert np.abs(ours - block["J_fd"]).max() < 1e-11 * np.abs(block["J_fd"]).max()


@pytest.mark.parametrize(("mode", "symmetry"), [("rev", None), ("fwd", None), ("rev", "y"), ("fwd", "y")])
def test_totals_by_the_fft_operator_match_the_dense_complex_step(mode, symmetry, monkeypatch):
    fills = counted(monkeypatch, dense.DenseOperator, "solver")
    problem = almond_problem(mode, symmetry, solver="fft", tolerance=1e-8)
    assert not fills
    for block in problem.check_totals(method="cs", out_stream=None).values():
        assert np.abs(block[f"J_{mode}"] - block["J_fd"]).max() < 1e-5 * np.abs(block["J_fd"]).max()


def test_auto_keeps_its_first_choice_for_every_design(monkeypatch):
    def operators():
        problem["shape"] *= 1.1
        problem.run_model()
        return set(problem.model.radar.mom.band(problem["vertices"]).map(attrgetter("operator")))

    with monkeypatch.context() as patch:
        patch.setattr(choice, "ALWAYS_DENSE", 0)
        patch.setattr(dense.DenseOperator, "seconds", np.inf)
        problem = almond_problem("rev")
    assert operators() == {"fft"}
    problem = almond_problem("rev")
    monkeypatch.setattr(choice, "ALWAYS_DENSE", 0)
    monkeypatch.setattr(dense.DenseOperator, "seconds", np.inf)
    assert operators() == {"dense"}


def test_a_gradient_is_one_sweep_a_frequency_and_no_new_solve(monkeypatch):
    fills = counted(monkeypatch, mom_problem.Problem, "matrix")
    sweeps = counted(monkeypatch, dense, "adjoint_sweep", lambda integral, *_: integral.height == 3)
    problem = almond_problem("rev")
    problem.run_model()
    problem.compute_totals()
    assert (len(fills), len(sweeps)) == (len(BAND), len(BAND))


def test_derivatives_after_a_check_are_taken_at_the_restored_point():
    problem = almond_problem("rev")
    before = problem.compute_totals(return_format="array")
    problem.check_totals(method="fd", step=1e-3, out_stream=None)
    np.testing.assert_array_equal(problem.compute_totals(return_format="array"), before)


def test_one_matrix_at_a_time_is_alive(monkeypatch):
    alive, most, fill = [], [], mom_problem.Problem.matrix

    def watched(*arguments):
        most.append(sum(matrix() is not None for matrix in alive))
        alive.append(weakref.ref(matrix := fill(*arguments)))
        return matrix

    monkeypatch.setattr(mom_problem.Problem, "matrix", watched)
    problem = almond_problem("rev")
    problem["shape"] *= 2
    problem.run_model()
    problem.compute_totals()
    assert most == [0] * 4
    assert all(matrix() is None for matrix in alive)


def test_the_groups_own_product_matches_compute_totals():
    mesh, random = rcs.shapes.almond(0.06), np.random.default_rng(2)
    group = MoMGroup(mesh=mesh, frequency=BAND, looks=LOOKS, aggregate="max")
    totals = run(group, mode="rev").compute_totals(OUTPUTS, ["vertices"])
    inputs, direction = {"vertices": mesh.vertices}, random.standard_normal(mesh.vertices.shape)

    changes = {"rcs": np.zeros((2, 3)), "rcs_dbsm": np.zeros((2, 3)), "rcs_objective": np.ones(1)}
    group.compute_jacvec_product(inputs, {"vertices": direction}, changes, "fwd")
    changes["rcs_objective"] -= 1
    for name in OUTPUTS:
        np.testing.assert_allclose(
            changes[name].ravel(), totals[name, "vertices"] @ direction.ravel(), rtol=1e-10
        )

    seeds = {name: random.standard_normal(change.shape) for name, change in changes.items()}
    gradient = {"vertices": np.zeros_like(direction)}
    group.compute_jacvec_product(inputs, gradient, seeds, "rev")
    expected = sum(seeds[name].ravel() @ totals[name, "vertices"] for name in OUTPUTS)
    np.testing.assert_allclose(gradient["vertices"].ravel(), expected, atol=1e-11 * np.abs(expected).max())


def test_a_look_that_symmetry_silences_stays_finite():
    group = MoMGroup(
        mesh=rcs.shapes.almond(0.06, symmetry="y"), frequency=BAND[0], looks=rcs.monostatic(80, 180, "VH")
    )
    problem = run(group, mode="rev")
    assert problem["rcs"] == pytest.approx(0, abs=1e-30)
    assert np.isfinite(problem.compute_totals(OUTPUTS, ["vertices"], return_format="array")).all()


def test_a_broken_mesh_is_an_analysis_error_and_an_input_error():
    mesh = rcs.shapes.almond(0.06)
    with pytest.raises(om.AnalysisError, match="degenerate") as caught:
        run(MoMGroup(mesh=mesh, frequency=BAND, looks=LOOKS), vertices=mesh.vertices * [1, 0, 0])
    assert isinstance(caught.value, rcs.InputError)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"frequency": [1e9, -1]}, "frequency"),
        ({"frequency": []}, "frequency"),
        ({"aggregate": "median"}, "aggregate"),
        ({"aggregate": "max", "rho": 0}, "rho"),
        ({"weights": [1, 2]}, "broadcast"),
        ({"weights": [1, -1, 1]}, "negative"),
        ({"formulation": "mfie"}, "formulation"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(rcs.InputError, match=cause):
        run(MoMGroup(**{"mesh": rcs.shapes.almond(0.06), "frequency": BAND, "looks": LOOKS} | options))


def test_every_public_system_has_an_entry_point():
    from configparser import ConfigParser

    from mdao_rcs import components
    from tests.conftest import ROOT

    config = ConfigParser()
    config.read(ROOT / "setup.cfg")
    groups = {
        "openmdao_component": om.ExplicitComponent,
        "openmdao_group": om.Group,
        "openmdao_driver": object,
    }
    listed = set()
    for group, kind in groups.items():
        for line in config["options.entry_points"][group].strip().splitlines():
            system = EntryPoint(*(word.strip() for word in line.split("=")), group).load()
            assert issubclass(system, kind)
            listed.add(system.__name__)
    assert listed == set(components.__all__)
