from itertools import pairwise

import numpy as np
import openmdao.api as om
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mdao_rcs import InputError
from mdao_rcs.components import TrustRegionDriver

T = np.linspace(0, 1, 201)
UPDATES = "full", "basic", "extended"
pytestmark = pytest.mark.filterwarnings("ignore:.*no partials were defined")


class BlackBox(om.ExplicitComponent):
    """y = function(x), with no derivatives unless asked. It notes every point that it is run at."""

    def __init__(self, function, start, derivatives):
        super().__init__()
        self.function, self.start, self.derivatives, self.points = function, start, derivatives, []

    def setup(self):
        self.add_input("x", np.array(self.start, dtype=float), units="m")
        self.add_output("y", shape=np.size(self.function(np.array(self.start, dtype=float))), units="m")
        if self.derivatives:
            self.declare_partials("y", "x", method="cs")

    def compute(self, inputs, outputs):
        if not self.under_complex_step:
            self.points.append(inputs["x"].copy())
        outputs["y"] = self.function(inputs["x"])


def build(function, start, variable=None, objective=None, **options):
    problem = om.Problem(reports=False)
    box = BlackBox(function, start, options.get("jacobian") == "totals")
    problem.model.add_subsystem("box", box, promotes=["*"])
    problem.model.add_design_var("x", **({"lower": -2, "upper": 3} if variable is None else variable))
    problem.model.add_objective("y", **(objective or {}))
    problem.driver = TrustRegionDriver(**options)
    return problem


def run(problem):
    problem.setup()
    problem.run_driver()
    return problem


def line_error(x):
    error = np.exp(T) - x[0] - x[1] * T
    return np.concatenate([error, -error])


def circles(x):
    """Squared distances to an equilateral triangle's corners, the largest of which is least at (1, 0.5)."""
    angles = 2 * np.pi * np.arange(3) / 3
    return (x[0] - 1 - np.cos(angles)) ** 2 + (x[1] - 0.5 - np.sin(angles)) ** 2


@pytest.mark.parametrize("options", [*({"updates": name} for name in UPDATES), {"jacobian": "totals"}])
def test_it_finds_chebyshevs_line_through_the_exponential(options):
    problem = run(build(line_error, [-1, 0], **options))
    slope = np.e - 1
    assert problem["x"] == pytest.approx([(np.e - slope * np.log(slope)) / 2, slope], abs=1e-4)
    assert problem.driver.result.success


@pytest.mark.parametrize("jacobian", ["fd", "totals"])
@pytest.mark.parametrize(
    ("variable", "objective"),
    [
        ({"lower": -2, "upper": 3, "ref": 1e4, "ref0": 7}, {"ref": 1e12}),
        ({"lower": -2, "upper": 3, "scaler": np.array([-5, 0.1]), "adder": 2}, {"scaler": 1e9, "adder": -3}),
        ({"lower": -2000, "upper": 3000, "units": "mm", "ref": 10}, {"units": "km"}),
    ],
)
def test_scaling_and_units_change_no_step(jacobian, variable, objective):
    plain = run(build(circles, [-1, 2], jacobian=jacobian))
    scaled = run(build(circles, [-1, 2], variable, objective, jacobian=jacobian))
    assert np.array(scaled.model.box.points[:8]) == pytest.approx(np.array(plain.model.box.points[:8]))
    assert scaled["x"] == pytest.approx([1, 0.5], abs=2e-3)


@pytest.mark.parametrize("jacobian", ["fd", "totals"])
def test_a_negative_scaler_raises_the_smallest_entry(jacobian):
    problem = run(build(lambda x: -circles(x), [-1, 2], objective={"scaler": -1}, jacobian=jacobian))
    assert problem["x"] == pytest.approx([1, 0.5], abs=2e-3)


@pytest.mark.parametrize("jacobian", ["fd", "totals"])
@pytest.mark.parametrize(
    "variable", [{"lower": -2, "upper": 3, "indices": [1]}, {"lower": [2.0, -2], "upper": [2.0, 3]}]
)
def test_variables_that_are_left_out_or_fixed_stay(jacobian, variable):
    problem = run(build(circles, [2, 2], variable, jacobian=jacobian))
    assert {x[0] for x in problem.model.box.points} == {2}
    assert problem["x"][1] == pytest.approx(0.5, abs=2e-3)


@settings(max_examples=10)
@given(st.sampled_from(UPDATES), st.integers(0, 1000))
def test_it_keeps_to_the_bounds_repeats_no_run_and_ends_at_the_best(updates, seed):
    random = np.random.default_rng(seed)
    matrix, shift = random.normal(size=(6, 4)), random.normal(size=6)

    def function(x):
        return np.sin(matrix @ x + shift)

    start = random.choice([-2, 0.3, 3], 4)
    problem = run(build(function, start, updates=updates, maxiter=15))
    points = np.array(problem.model.box.points)
    assert problem.driver.model_runs == problem.driver.result.model_evals == len(points)
    assert points.min() >= -2
    assert points.max() <= 3
    assert problem["y"].max() == min(function(x).max() for x in points)
    assert np.array_equal(problem["y"], function(problem["x"]))
    probes = [b for a, b in pairwise(points[:-1]) if np.abs(a - b).max() < 0.0051]
    assert len(np.unique(probes, axis=0)) == len(probes)


def test_sparse_updates_save_runs():
    def bowl(x):
        return np.array([np.sum(np.arange(1, 9) * (x - 1) ** 2), np.sum((x + 0.5) ** 2)])

    runs = {name: run(build(bowl, np.linspace(-2, 3, 8), updates=name)).driver.model_runs for name in UPDATES}
    assert runs["basic"] < runs["extended"] < runs["full"]


def test_every_run_is_recorded():
    problem = build(circles, [-1, 2], updates="basic")
    problem.driver.add_recorder(om.SqliteRecorder("./cases.sql"))
    run(problem).cleanup()
    cases = om.CaseReader("./cases.sql").get_cases("driver")
    assert np.array_equal([case["x"] for case in cases], problem.model.box.points)
    assert np.array_equal(cases[-1]["y"], problem["y"])


@pytest.mark.parametrize("failure", ["error", "nan"])
def test_it_backs_off_where_the_model_fails(failure):
    def cliff(x):
        if x[0] > 1 and failure == "error":
            raise om.AnalysisError("over the edge")
        return np.nan if x[0] > 1 else -x

    assert 0.99 < run(build(cliff, [-1.3]))["x"][0] <= 1


def test_a_flat_objective_ends_at_once_and_a_spent_budget_is_no_success():
    flat = run(build(lambda x: np.ones(2), [0.5, 0.5]))
    assert flat.driver.model_runs == 4
    assert flat["x"] == pytest.approx([0.5, 0.5])
    assert not run(build(circles, [-2, 3], maxiter=1)).driver.result.success


def test_what_it_cannot_handle_is_refused():
    constrained = build(circles, [0, 0])
    constrained.model.add_constraint("x", upper=1)
    refusals = {
        "bounds alone": constrained,
        "'x' needs finite bounds": build(circles, [0, 0], {"lower": 0}),
        "every design variable is fixed": build(circles, [0, 0], {"lower": 0, "upper": 0}),
        "step must be": build(circles, [0, 0], step=0.0),
    }
    for words, problem in refusals.items():
        with pytest.raises(InputError, match=words):
            run(problem)
