"""Written files, as meshio reads them."""

from pathlib import Path

import meshio
import numpy as np
import pytest

from mdao_rcs import InputError, Mesh, read_mesh, shapes, write_mesh
from mdao_rcs.files.atomic import atomic_path
from tests.files.samples import FACES, POINTS


@pytest.mark.filterwarnings("ignore:overflow:RuntimeWarning:meshio.stl._stl")
@pytest.mark.parametrize("scale", [1e-12, 1, 1e7])
@pytest.mark.parametrize(("name", "error"), [("a.stl", 0), ("a.VTU", 0), ("a.msh", 0), ("a.nas", 1e-9)])
def test_a_half_model_is_written_whole_with_its_digits(name, error, scale):
    half = shapes.sphere(np.pi * scale, 2 * scale, symmetry="y")
    write_mesh(name, half)
    theirs = meshio.read(name, "gmsh" if name == "a.msh" else None)
    for corners in (theirs.points[theirs.cells_dict["triangle"]], read_mesh(name).corners):
        np.testing.assert_allclose(corners, half.whole().corners, rtol=error)


def test_vtu_holds_data_under_any_name():
    name, currents = 'a<b & "η"', POINTS * (1 + 2j)
    write_mesh("a.vtu", Mesh(POINTS, FACES), point_data={name: np.arange(4) > 1}, cell_data={"J": currents})
    theirs = meshio.read("a.vtu")
    assert theirs.point_data[name].tolist() == [0, 0, 1, 1]
    assert (theirs.cell_data["J_real"][0] + 1j * theirs.cell_data["J_imag"][0] == currents).all()


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.obj", None, "end its name"),
        ("a.stl", {"x": np.ones(4)}, "only .vtu"),
        ("a.vtu", {"x": np.ones(5)}, "4 vertices"),
        ("absent/a.stl", None, "folder"),
    ],
)
def test_a_refused_write_leaves_nothing(name, data, message):
    with pytest.raises(InputError, match=message):
        write_mesh(name, Mesh(POINTS, FACES), point_data=data)
    assert list(Path().iterdir()) == []


def test_an_interrupted_write_keeps_the_old_file():
    def interrupted():
        with atomic_path("a.csv") as temporary:
            temporary.write_text("new")
            raise KeyboardInterrupt

    Path("a.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"a.csv": "old"}
