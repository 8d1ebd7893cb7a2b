"""Files as other people saved them, against answers worked out by separate parsers."""

import csv
import warnings

import numpy as np
import pytest

from mdao_rcs.files import read_mesh
from mdao_rcs.files.plot3d import read_blocks
from mdao_rcs.geometry.survey import survey


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("folder", ["gmsh", "nastran", "stl", "obj", "ply", "vtk", "abaqus", "unv", "plot3d"])
def test_every_mesh_gives_its_listed_answer(data, folder):
    listed = [row for row in rows(data / "meshes/expected.csv") if row["file"].startswith(folder)]
    assert listed
    for row in listed:
        with warnings.catch_warnings(action="error"):
            found = survey(read_mesh(data / "meshes" / row["file"]))
        counts = [int(row[key]) for key in ("triangles", "boundary_edges", "junction_edges", "components")]
        assert [found.triangles, found.open_edges, found.junction_edges, found.parts] == counts, row["file"]
        assert found.area == pytest.approx(float(row["area"]), rel=1e-7), row["file"]
        box = [[float(row[axis + end]) for axis in "xyz"] for end in ("min", "max")]
        assert np.allclose([found.low, found.high], box, rtol=1e-7, atol=1e-12), row["file"]
        if row["winding"] in ("inward", "outward", "skin"):
            assert found.volume > 0, row["file"]


def test_the_aircraft_is_the_same_in_both_its_files(data):
    stem = data / "austin/Closed-Duct_PRIME_model_meshAA"
    nodes, universal = read_mesh(f"{stem}.inp"), read_mesh(f"{stem}.unv", units="in")
    for mesh in (nodes, universal):
        assert mesh.unknowns == 15_606
        assert mesh.closed.all()
        assert np.ptp(mesh.vertices[:, 0]) == pytest.approx(592.763 * 0.0254, rel=1e-6)
    assert nodes.volume == pytest.approx(universal.volume, rel=1e-6)


def test_the_box_with_a_fan_has_its_published_unknowns(data):
    mesh = read_mesh(data / "austin/Straight-Blade_Fan-Loaded_Camerabox_model_meshZA.inp")
    assert (mesh.unknowns, mesh.closed.all()) == (72_693, True)


def test_every_ffd_box_has_its_listed_blocks(data):
    listed = rows(data / "ffd/expected.csv")
    found = [read_blocks(data / "ffd" / row["file"]) for row in listed]
    sizes = [";".join("x".join(map(str, block.shape[:3])) for block in blocks) for blocks in found]
    assert sizes == [row["dims"] for row in listed]
