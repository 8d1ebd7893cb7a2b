"""The quirks of single formats."""

import base64
import re
import struct
from pathlib import Path

import meshio
import numpy as np
import pytest

from mdao_rcs import InputError, read_mesh
from mdao_rcs.files.plot3d import read_blocks, write_blocks
from tests.files.samples import FACES, POINTS, is_sample, lines, obj, save, unv, vtk, vtp

CUBE = np.array([[x, y, z] for z in (0.0, 3.0) for x, y in [(0, 0), (1, 0), (1, 2), (0, 2)]])


def test_binary_stl_may_begin_with_solid(read):
    assert is_sample(read("a.stl", b"solid " + save(Path("binary.stl")).read_bytes()[6:]))


def test_stl_may_hold_several_solids_with_awkward_names(read):
    one, other = (save(Path("text.stl"), faces=faces).read_text("utf-8") for faces in (FACES[:1], FACES[1:]))
    assert is_sample(read("a.stl", (one + other).replace("pièce", "outer loop vertex endloop")))


def test_obj_indices_may_be_relative_and_carry_textures(read):
    text = lines("v {1} {2} {3} 0.5 0.5 0.5", POINTS[:3]) + "vn 0 0 1\nf -3//1 -1//1 -2//1 # base\n"
    text += lines("v {1} {2} {3}", POINTS[3:]) + "f 1/1/1 2/1/1 \\\n -1/1/1\nf 2 3 4\nf -2 -4 -1\nl 1 2\n"
    assert is_sample(read("a.obj", text))


def test_big_endian_ply_with_other_properties(read):
    header = (
        "ply\nformat binary_big_endian 1.0\n"
        "element vertex 4\nproperty uchar red\nproperty double z\nproperty double y\nproperty double x\n"
        "element face 4\nproperty list uchar float texcoord\nproperty list ushort uint vertex_index\n"
        "property short flag\nend_header\n"
    ).replace("\n", "\r\n")
    body = [struct.pack(">Bddd", 10, *point[::-1]) for point in POINTS]
    body += [struct.pack(">BffHIIIh", 2, 0.5, 0.5, 3, *face, -1) for face in FACES]
    assert is_sample(read("a.ply", header.encode() + b"".join(body)))


def test_vtk_strips_and_metadata(read):
    text = vtk(POINTS, FACES).partition("POLYGONS")[0] + "METADATA\nINFORMATION 0\n\nLINES 1 3\n2 0 1\n"
    assert is_sample(read("a.vtk", text + "TRIANGLE_STRIPS 1 7\n6 0 1 2 3 0 1\nPOINT_DATA 4\n"))


@pytest.mark.parametrize("encoding", ["raw", "base64"])
def test_appended_vtp(read, encoding):
    arrays = [POINTS, FACES.astype("<i4"), np.arange(3, 13, 3, dtype="<i4")]
    encode = base64.b64encode if encoding == "base64" else bytes
    blocks = [encode(struct.pack("<I", array.nbytes)) + encode(array.tobytes()) for array in arrays]
    offsets = iter(np.cumsum([0, *map(len, blocks)]))
    text = re.sub(r'"ascii">[^<]*', lambda _: f'"appended" offset="{next(offsets)}">', vtp(POINTS, FACES))
    head = text.replace("</VTKFile>", f'<AppendedData encoding="{encoding}">') + " _"
    assert is_sample(read("a.vtp", head.encode() + b"".join(blocks) + b"\n</AppendedData></VTKFile>"))


def test_every_piece_of_a_vtp_counts(read):
    piece = re.search(r"(?s)<Piece.*</Piece>", vtp(POINTS, FACES[2:]))[0]
    assert is_sample(read("a.vtp", vtp(POINTS, FACES[:2]).replace("</Piece>", "</Piece>" + piece)))


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk", "a.inp", "a.bdf"])
@pytest.mark.parametrize(
    ("kind", "corners", "volume"),
    [("hexahedron", range(8), 6), ("wedge", [0, 1, 2, 4, 5, 6], 3), ("tetra", [0, 1, 2, 6], 1)],
)
def test_solids_give_their_skin(name, kind, corners, volume):
    meshio.write(name, meshio.Mesh(CUBE, [(kind, [list(corners)])]))
    Path(name).write_bytes(Path(name).read_bytes() + b"*STEP\n" * name.endswith("inp"))
    assert read_mesh(name).volume == pytest.approx(volume)


def test_unv_parabolic_elements_list_mid_side_nodes_between_corners(read):
    nodes = unv(np.vstack([POINTS, [9, 9, 9]]), FACES[:0])
    beam, tetrahedron = "1 21 1 1 7 2\n0 1 1\n1 5\n", "2 118 1 1 7 10\n1 5 2 5 3 5 5 5\n5 4\n"
    assert is_sample(read("a.unv", nodes.replace("2412\n", "2412\n" + beam + tetrahedron)))
    shells = lines("{} 92 1 1 7 6\n{} 5 {} 5 {} 5", FACES, 1)
    assert is_sample(read("a.unv", nodes.replace("2412\n", "2412\n" + shells)))


def test_plot3d_blocks_run_in_fortran_order_and_keep_every_digit():
    Path("a.xyz").write_text("2, 1, 2\n0., 1., 2., 3.D0, 4*7., 8. 9. 10. 11.\n")
    assert read_blocks("a.xyz")[0][:, 0].tolist() == [[[0, 7, 8], [2, 7, 10]], [[1, 7, 9], [3, 7, 11]]]
    blocks = [np.random.default_rng(0).normal(size=shape) for shape in [(2, 3, 4, 3), (5, 2, 1, 3)]]
    write_blocks("b.xyz", blocks)
    assert [block.tolist() for block in read_blocks("b.xyz")] == [block.tolist() for block in blocks]


def test_plot3d_volume_blocks_lose_their_shared_face():
    grid = np.moveaxis(np.indices((3, 2, 4)), 0, -1).astype(float)
    write_blocks("a.xyz", [grid, grid + np.array([2, 0, 0])])
    mesh = read_mesh("a.xyz")
    assert (mesh.volume, mesh.area) == pytest.approx((12, 38))


def test_other_formats_go_through_meshio(read):
    assert is_sample(
        read("a.off", "OFF\n4 4 0\n" + lines("{1} {2} {3}", POINTS) + lines("3 {1} {2} {3}", FACES))
    )
    with pytest.raises(InputError, match=r"Cannot read a\.off"):
        read("a.off", "not a mesh\n")


def test_free_form_obj_surfaces_are_not_dropped_in_silence(read):
    with pytest.raises(InputError, match="free-form"):
        read("a.obj", obj(POINTS, FACES) + "surf 0 1 0 1 1 2 3 4\n")
