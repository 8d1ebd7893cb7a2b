import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import mdao_rcs as rcs
from mdao_rcs.studies import surface_file
from tests.cases.conftest import TITLE
from tests.cases.tools import assert_refused, command, read_json

# Works the page's controls as a reader would, and leaves what it saw in the page.
PROBE = """
<script>
addEventListener("load", () => {
  const canvases = [...document.querySelectorAll("canvas")], views = {};
  const look = (name) => { views[name] = canvases.map((canvas) => canvas.toDataURL()); };
  const set = (id, property, value) => {
    document.getElementById(id)[property] = value;
    document.getElementById(id).dispatchEvent(new Event("input", { bubbles: true }));
    look(id + value);
  };
  const point = (type, clientX) =>
    canvases[0].dispatchEvent(new PointerEvent(type, { clientX, bubbles: true }));
  look("start");
  point("pointerdown", 0); point("pointermove", 80); point("pointerup", 80);
  look("dragged");
  canvases[1].dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowUp" }));
  look("keyed");
  set("lattice", "checked", false);
  for (const field of ["magnitude", "sensitivity", "instant"]) set("field", "value", field);
  set("phase", "value", 90);
  set("zoom", "value", 2);
  const seen = {
    errors,
    views: Object.keys(views).length,
    different: new Set(Object.values(views).flat()).size,
    widths: [...document.images].map((picture) => picture.naturalWidth),
    fetched: performance.getEntriesByType("resource").length,
    title: document.title,
    heading: document.querySelector("h1").textContent,
    first: document.querySelector("h1").nextElementSibling.textContent.trim(),
  };
  document.body.textContent = "SEEN" + JSON.stringify(seen) + "SEEN";
});
</script>
"""
CATCH = '<head><script>errors = []; addEventListener("error", (e) => errors.push(e.message), true)</script>'


@pytest.fixture
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    offline = "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"
    as_root = ["--no-sandbox"] * (os.geteuid() == 0)
    return [
        path,
        "--headless",
        "--disable-gpu",
        f"--user-data-dir={Path.cwd() / 'profile'}",
        *offline,
        *as_root,
    ]


def test_the_page_works_offline_and_every_control_changes_both_views(finished, chromium):
    page = (finished / "report.html").read_text(encoding="utf-8")
    assert not re.search(r"""(src|href)=["'](?!data:)""", page)
    probed = Path("report.html").absolute()
    probed.write_text(page.replace("<head>", CATCH).replace("</body>", PROBE + "</body>"), encoding="utf-8")
    dom = subprocess.run(
        [*chromium, "--dump-dom", probed.as_uri()], capture_output=True, check=True, timeout=120
    )
    seen = json.loads(html.unescape(dom.stdout.decode().split("SEEN")[1]))
    assert seen["errors"] == []
    assert seen["different"] == 2 * seen["views"] == 18
    assert len(seen["widths"]) == 8
    assert min(seen["widths"]) > 0
    assert seen["fetched"] == 0
    assert seen["first"].startswith(read_json(finished / "summary.json")["verdict"][0])
    assert seen["heading"] == TITLE
    assert seen["title"].startswith(TITLE)


def test_report_makes_the_same_page_again_from_a_folder_that_was_moved(finished):
    shutil.copytree(finished, "moved", ignore=shutil.ignore_patterns("report.html", "overview.png"))
    assert command("report", "moved").out.strip() == f"Report: {Path('moved/report.html')}"
    for name in "report.html", "overview.png":
        assert Path("moved", name).read_bytes() == (finished / name).read_bytes()
    Path("moved/optimized.vtu").write_text("<VTKFile")
    assert_refused(command("report", "moved"), "optimized.vtu")


def test_the_slices_and_the_pattern_tell_of_the_same_look(finished):
    study = read_json(finished / "study.json")
    cut, look = study["cuts"][0], study["look"]
    assert cut["span"] == [160, 180]
    for name, shares in study["slices"].items():
        level = cut[name][cut["polarization"].index(look["polarization"])][cut["phi"].index(look["phi"])]
        assert 20 * np.log10(np.hypot(sum(shares["real"]), sum(shares["imag"]))) == pytest.approx(
            level, abs=2e-3
        )


def test_a_large_thin_body_is_shown_with_few_triangles_and_both_its_sides(monkeypatch):
    monkeypatch.setattr(surface_file, "MOST_SHOWN", 3000)
    ball = rcs.shapes.sphere(1.0, 0.03)
    points = ball.vertices * [1, 1, 0.02]
    centres = points[ball.triangles].mean(axis=1)
    shown = surface_file.Surface(points, ball.triangles, centres + 0j, points[:, 0]).shown
    assert 1500 < len(shown.triangles) <= 3000
    assert np.linalg.det(shown.corners).sum() / 6 == pytest.approx(0.02 * 4 / 3 * np.pi, rel=0.03)
    assert np.abs(shown.current - shown.corners.mean(axis=1)).max() < 0.1
    assert np.allclose(shown.sensitivity, shown.vertices[:, 0])
