import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.constants import speed_of_light

from benchmarks.ports import read_scatterer
from mdao_rcs import InputError, loading
from mdao_rcs.loading.cost import Cost

LOCAL = "univariate", "partan"
seeds = st.integers(0, 2**32)


@pytest.fixture(scope="module")
def report(data):
    """Mautz's three-port scatterer, in both forms, and its printed result."""
    return read_scatterer(data / "three-port-scatterer.json")


def random_model(seed, ports=3, rows=2):
    """A passive network, with a source and a receiver that differ."""
    random = np.random.default_rng(seed)
    a, b = random.normal(size=(2, rows, ports, ports))
    admittance = 1e-3 * a @ a.swapaxes(1, 2) + 5e-3j * (b + b.swapaxes(1, 2))
    currents, received, field = 1e-3 * random.normal(size=(3, rows, ports, 2)) @ [1, 1j]
    return loading.PortModel(np.linspace(2, 3, rows), admittance, currents, field[:, 0], 2.2, received)


@pytest.mark.parametrize("form", [0, 1])
def test_both_forms_give_the_printed_result(report, form):
    model, printed = report[form], report[2]
    found = model.rcs_per_wavelength_squared(printed["susceptances"])
    assert found == pytest.approx(printed["rcs_per_wavelength_squared"], rel=1e-4)
    assert loading.objective(model, printed["susceptances"]) == pytest.approx(printed["objective"], rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_global_search_passes_the_second_minimum(report, seed):
    assert loading.optimize(report[seed % 2], method="global", seed=seed).objective <= 5.19


@settings(max_examples=10)
@given(seeds, st.sampled_from(LOCAL), st.sampled_from(["raise", "lower"]), st.sampled_from([0.5, 1, 2]))
def test_no_search_ends_above_its_start(seed, method, goal, power):
    model = random_model(seed)
    start = np.random.default_rng(seed).choice([0, np.inf, -1e-3, 2e-2, 6e3], 3)
    aim = {"weights": [1, 3], "power": power, "goal": goal}
    result = loading.optimize(model, method=method, start=start, **aim)
    assert result.objective <= loading.objective(model, start, **aim)
    sizes = result.rcs * (model.wavenumbers / (2 * np.pi)) ** 2
    assert result.objective == pytest.approx(sizes ** (power if goal == "lower" else -power) @ [1, 3])


@pytest.mark.parametrize("method", [*LOCAL, "global"])
@pytest.mark.parametrize(("goal", "sign"), [("raise", 1), ("lower", -1)])
def test_one_port_reaches_the_ends_of_its_fields_circle(method, goal, sign):
    y, current, field = 1e-4 + 4e-3j, 2e-4 + 1e-4j, 3e-4 - 2e-4j
    model = loading.PortModel([2.0], [[[y]]], [[current]], [field], 2.0)
    # As B runs round, 1/(y + jB) draws a circle of diameter 1/Re y.
    radius = current**2 / (2 * y.real)
    extreme = model.rcs([np.inf]) * ((abs(field - radius) + sign * abs(radius)) / abs(field)) ** 2
    assert loading.optimize(model, method=method, goal=goal).rcs == pytest.approx(extreme, rel=1e-7)


@pytest.mark.parametrize("method", LOCAL)
def test_a_search_passes_through_the_short_circuit(method):
    model = loading.PortModel([1.0], [[[1e-2 + 5e-2j]]], [[1.0]], [0.0], 1.0)
    assert loading.optimize(model, method=method, start=[3.0]).susceptances == pytest.approx(-5e-2, rel=1e-5)


def test_the_local_searches_agree_on_a_smooth_minimum():
    model = random_model(1)
    best = loading.optimize(model)
    for method in LOCAL:
        found = loading.optimize(model, method=method, start=best.susceptances * [1.1, 0.9, 1.1])
        assert found.objective == pytest.approx(best.objective, rel=1e-4)


@given(seeds, st.sampled_from(["raise", "lower"]))
def test_the_gradient_on_the_circle_matches_differences(seed, goal):
    cost = Cost.of(random_model(seed), [2, 1], 1.5, goal)
    random = np.random.default_rng(seed)
    u = random.uniform(0.05, 0.95, 3) + random.integers(-2, 3, 3)
    expected = (cost(u + 1e-6 * np.eye(3)) - cost(u - 1e-6 * np.eye(3))) / 2e-6
    assert np.abs(cost.gradient(u) - expected).max() < 1e-6 * np.abs(expected).max()


def test_loads_come_as_farads_and_henries_and_a_seed_repeats():
    model = random_model(1)
    result, omega = loading.optimize(model, seed=5), 2.2 * speed_of_light
    assert (np.isnan(result.farads) != np.isnan(result.henries)).all()
    assert 0 < np.isnan(result.farads).sum() < 3
    found = np.where(np.isnan(result.farads), -1 / (omega * result.henries), omega * result.farads)
    assert found == pytest.approx(result.susceptances)
    assert np.array_equal(loading.optimize(model, seed=5).susceptances, result.susceptances)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "newton"},
        {"goal": "max"},
        {"power": 0},
        {"weights": [1, 2, 3]},
        {"start": [0]},
        {"seed": -1},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        loading.optimize(random_model(0), **options)
