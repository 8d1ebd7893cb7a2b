import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import mdao_rcs as rcs
from mdao_rcs.cases.inputs.case_file import read_settings
from mdao_rcs.cases.inputs.names import BUILT_IN
from mdao_rcs.cases.problems.dimensions import DimensionsComp
from mdao_rcs.cases.problems.kinds import read_case
from mdao_rcs.cases.problems.radar import shortest_wavelength
from tests.cases.tools import SMALL_CASE, assert_refused, command, write_case
from tests.components.partials import assert_partials, run


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("frequency", "frequncy", ["'radar.frequncy'", "Did you mean 'frequency'?"]),
        ("[optimizer]", "[optimiser]", ["Did you mean 'optimizer'?"]),
        ("polarization", "polarisation", ["objective.sector.polarisation", "'polarization'?"]),
        ("min = 0.9", "mni = 0.9", ["constraints.volume.mni", "'min'?"]),
        ('max_move = "1 cm"', "", ["'ffd.max_move' is missing"]),
        ("format = 1", "format = 2", ["has format 2"]),
        ("format = 1", "", ["format = 1"]),
        ('"1.2 GHz"', "1.2 GHz", ["not valid TOML", "line 9"]),
        ('"1.2 GHz"', "1.2", ["radar.frequency", "1.2GHz"]),
        ("iterations = 4", "iterations = true", ["optimizer.iterations", "integer"]),
        ("min = 0.5", "min = nan", ["constraints.thickness.min", "finite"]),
        ("min = 0.9", "min = 0.9\nmax = 0.8", ["`min` is above `max`"]),
        ('"mean"', '"median"', ["'mean' or 'max'"]),
        ('"mean"', '"mean"\nfrequency_weights = [1, 2]', ["one for each frequency"]),
        ('shape = "almond"', 'file = "absent.stl"', ["absent.stl"]),
        ('shape = "almond"', 'shape = "almond"\nfile = "a.stl"', ["not both"]),
        ('shape = "almond"', 'shape = "walnut"', ["walnut", "almond"]),
        ('"1.2 GHz"', '"1.2 GHz"\nformulation = "mfie"', ["formulation", "mfie"]),
        ('"1.2 GHz"', '"1.2 GHz"\nsolver = "qr"', ["solver", "qr"]),
        ('"1.2 GHz"', '"1.2 GHz"\ntolerance = 0.5', ["radar", "tolerance", "0.01"]),
        ('"1.2 GHz"', '"120 GHz"', ["edge"]),
        ('axes = "xz"', 'axes = "w"', ["axes"]),
        ("shape = [5, 2]", "points = [[5, 2]]", ["no thickness"]),
    ],
)
def test_a_mistake_is_named_and_leaves_no_run_behind(old, new, words):
    assert_refused(command("optimize", write_case((old, new)), "-o", "run"), *words)
    assert not list(Path().glob("run/*"))


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
def test_reads_a_file_however_it_was_saved(encoding, newline):
    Path("other.toml").write_text(
        "# 30°\n" + SMALL_CASE.replace(" ", "\xa0"), encoding=encoding, newline=newline
    )
    assert read_settings(Path("other.toml")) == read_settings(Path(write_case()))


def test_text_in_a_guessed_code_page_gets_a_warning():
    text = 'title = "Крыло"\n' + re.sub(r"(?m)^title.*", "", SMALL_CASE)
    Path("case.toml").write_text(text, encoding="cp1251")
    with pytest.warns(UnicodeWarning, match="save it as UTF-8"):
        read_settings(Path("case.toml"))
    Path("case.toml").write_text(text, encoding="utf-8")
    with warnings.catch_warnings(action="error"):
        assert read_settings(Path("case.toml")).title == "Крыло"


def geometry_of(case):
    return run(case.build(case.mesh).model.geometry).model.system


def test_paths_are_relative_to_the_file_and_the_box_takes_the_bodys_units():
    Path("cases/parts").mkdir(parents=True)
    body = rcs.shapes.sphere(50, 20)
    rcs.write_mesh("cases/parts/ball.stl", body)
    rcs.FFD.around(body.vertices, (3, 3, 2)).write("cases/parts/box.xyz")
    write_case(
        ('shape = "almond"\nedge = "25 mm"', 'file = "parts/ball.stl"\nunits = "mm"'),
        ("shape = [4, 3, 2]", "file = 'parts\\box.xyz'\nfixed = {i = 0}"),
        path="cases/ball.toml",
    )
    case = read_case(Path("cases/ball.toml"))
    assert case.mesh.volume == pytest.approx(body.volume * 1e-9, rel=1e-5)
    geometry = geometry_of(case)
    assert np.abs(geometry.options["ffd"].control_points[:, 0]).max() == pytest.approx(0.055)
    assert geometry.get_val("shape").size == 2 * 2 * 2 * 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("160:180:10", "150:180:15", r"phi steps by 15°.* 14\.2°"),
        ('phi = "160:180:10"', 'phi = 180\ntheta = "60:90:30"', "theta steps by 30°"),
        ('"1.2 GHz"', '["0.8 GHz", "1.2 GHz"]', "frequency steps by 400 MHz.* 297 MHz"),
    ],
)
def test_samples_too_far_apart_get_a_warning(old, new, message):
    with pytest.warns(rcs.AccuracyWarning, match=message):
        read_case(Path(write_case((old, new))))


def test_a_sector_through_zero_is_no_gap():
    with warnings.catch_warnings(action="error"):
        case = read_case(Path(write_case(('"160:180:10"', "[350, 0, 10]"))))
    assert case.build(case.mesh).model.radar.options["looks"].phi[:3].tolist() == [350, 0, 10]


@pytest.mark.parametrize(
    ("name", "variables", "whole_unknowns"),
    [
        ("almond", 28, None),
        ("almond-7ghz", 28, 12_600),
        ("almond-14ghz", 28, 50_000),
        ("almond-sector", 84, None),
        ("cube", 3, 7_800),
    ],
)
def test_init_copies_out_a_built_in_case_that_reads_without_warning(name, variables, whole_unknowns):
    assert command("init", name).status == 0
    with warnings.catch_warnings(action="error"):
        case = read_case(Path(f"{name}.toml"))
    settings = read_settings(Path(f"{name}.toml"))
    assert settings == read_settings(BUILT_IN[name])
    assert geometry_of(case).get_val("dimensions" if settings.dimensions else "shape").size == variables
    assert case.mesh.edge_lengths.mean() < shortest_wavelength(settings) / 10
    if whole_unknowns:
        assert case.mesh.whole().unknowns == pytest.approx(whole_unknowns, rel=0.03)


def test_init_never_writes_over_a_file():
    Path("almond.toml").write_text("mine")
    assert_refused(command("init", "almond"), "exists")
    assert Path("almond.toml").read_text() == "mine"


def test_dimensions_are_the_bodys_extent():
    points = rcs.shapes.box((1, 2, 3), 1.0).vertices
    assert_partials(DimensionsComp(points=points, dimensions=[1.0, 2.0, 3.0]))
    problem = run(DimensionsComp(points=points, dimensions=[1.0, 2.0, 3.0]), dimensions=[4, 5, 6])
    assert np.allclose(np.ptp(problem["vertices"], axis=0), [4, 5, 6])


@pytest.mark.filterwarnings("ignore:Inefficient choice of derivative mode")
def test_a_cases_responses_are_as_stated_and_their_totals_are_right():
    sectors = "[[objective.sector]]\nphi = 20\ntheta = 70\nsource = [90, 180]\nweight = 3\n\n[ffd]"
    limit = '[[constraints.rcs]]\nphi = "80:90:10"\naggregate = "max"\nrho = 1000\nmax = -20\n'
    band = ('"1.2 GHz"', '["1.1 GHz", "1.2 GHz"]'), ('"mean"', '"mean"\nfrequency_weights = [1, 4]')
    case = read_case(Path(write_case(("[ffd]", sectors), *band, extra=limit)))
    problem = case.build(case.mesh)
    problem.setup(mode="rev")
    problem.run_model()

    def areas(looks):
        return np.array([rcs.solve(case.mesh, frequency, looks).rcs for frequency in (1.1e9, 1.2e9)])

    front = areas(rcs.monostatic(90, [160, 170, 180], [["VV"], ["HH"]])).mean(axis=1)
    mean = (front + 3 * areas(rcs.bistatic((90, 180), 70, 20, "VV"))[:, 0]) / 4 @ [0.2, 0.8]
    assert problem["rcs_objective"] == pytest.approx(10 * np.log10(mean), abs=1e-6)
    assert problem["rcs_1"] == pytest.approx(
        10 * np.log10(areas(rcs.monostatic(90, [80, 90], "VV")).max()), abs=0.01
    )

    names, step = ["rcs_objective", "rcs_1", "volume"], 1e-6 * np.random.default_rng(0).normal(size=32)
    totals = problem.compute_totals(names, ["shape"], return_format="array")
    ends = []
    for sign in 1, -1:
        problem["shape"] = sign * step
        problem.run_model()
        ends.append(np.array([problem[name].item() for name in names]))
    assert np.allclose(totals @ step, (ends[0] - ends[1]) / 2, rtol=1e-4, atol=0)
