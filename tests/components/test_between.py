"""The groups' options `between`, `aggregates` and `power`."""

import numpy as np
import pytest

import mdao_rcs as rcs
from mdao_rcs.components import LoadedRCSGroup, MoMGroup, RCSComp, S11Group
from tests.components.partials import assert_partials, run

STRIP = rcs.shapes.plate(0.02, 0.5, 0.05)
PORT = rcs.Port((0, 0, 0), (0, 0, 1))
LOOKS = rcs.monostatic([60, 80], 0, "VV")
GROUPS = {
    "rcs": lambda **options: MoMGroup(mesh=STRIP, **{"looks": LOOKS} | options),
    "loaded": lambda **options: LoadedRCSGroup(mesh=STRIP, ports=PORT, **{"looks": LOOKS} | options),
    "s11": lambda looks=None, **options: S11Group(mesh=STRIP, ports=PORT, **options),
}


@pytest.mark.parametrize("kind", GROUPS)
def test_outputs_keep_their_shapes_and_hold_the_worst_of_the_nearest_samples(kind):
    name, make = "s11" if kind == "s11" else "rcs", GROUPS[kind]
    filled = run(make(frequency=[2e8, 3.5e8], between=2))
    dense = run(
        make(frequency=np.linspace(2e8, 3.5e8, 4), looks=rcs.monostatic(np.linspace(60, 80, 4), 0, "VV"))
    )
    if kind == "s11":
        assert filled[name] == pytest.approx(dense[name].reshape(2, 2).max(axis=1))
    else:
        assert filled[name] == pytest.approx(dense[name].reshape(2, 2, 2, 2).max(axis=(1, 3)))
        assert filled["rcs_objective"] == pytest.approx(dense["rcs_objective"])


@pytest.mark.parametrize("mode", ["fwd", "rev"])
@pytest.mark.parametrize("kind", GROUPS)
def test_their_totals_pass_complex_step(kind, mode):
    more = {} if kind == "s11" else {"aggregates": {"side": {"weights": [0, 1], "aggregate": "max"}}}
    problem = run(GROUPS[kind](frequency=[2e8, 3.5e8], between=1, **more), mode=mode)
    names = ["s11_db", "admittance_imag"] if kind == "s11" else ["rcs_dbsm", "rcs_objective", "side"]
    step = np.random.default_rng(0).normal(size=STRIP.vertices.shape)
    exact = problem.compute_totals(names, "vertices", return_format="array") @ step.ravel()
    problem.set_complex_step_mode(True)
    problem["vertices"] = STRIP.vertices + 1e-30j * step
    problem.run_model()
    assert exact == pytest.approx(
        np.concatenate([problem[name].imag.ravel() for name in names]) / 1e-30, rel=1e-8
    )


@pytest.mark.parametrize("power", [-30, -1, 0.5, 3])
def test_a_power_mean(power):
    real, imaginary = np.array([[0.1, 0.2, 0.4]]), np.zeros((1, 3))
    inputs, options = (
        {"amplitude_real": real, "amplitude_imag": imaginary + 0.01},
        {"shape": (1, 3), "power": power},
    )
    expected = np.average((real[0] ** 2 + 1e-4) ** power, weights=[1, 0, 3]) ** (1 / power)
    assert run(RCSComp(weights=[1, 0, 3], **options), **inputs)["rcs_objective"] == pytest.approx(
        10 * np.log10(expected)
    )
    assert_partials(RCSComp(**options), **inputs)


@pytest.mark.parametrize(
    "options", [{"between": -1}, {"between": 0.5}, {"aggregates": {"a": {"weight": 1}}}, {"power": 0}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(rcs.InputError, match=next(iter(options))):
        run(GROUPS["rcs"](frequency=2e8, **options))


def test_more_samples_alone_do_not_raise_a_smooth_maximum():
    """A narrow strip gives nearly the same echo from every side."""
    options = {"frequency": 1e8, "looks": rcs.monostatic(90, [0, 10, 20], "VV"), "aggregate": "max"}
    plain, filled = (run(GROUPS["rcs"](between=between, **options)) for between in (0, 7))
    assert plain["rcs_objective"] == pytest.approx(plain["rcs_dbsm"].max() + np.log(3) / 2, abs=0.01)
    assert filled["rcs_objective"] == pytest.approx(plain["rcs_objective"], abs=0.01)
