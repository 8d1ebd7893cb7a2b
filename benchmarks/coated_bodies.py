"""Bodies with materials, and the invariants that they must keep. The tests and `benchmarks.materials` share them."""

import numpy as np
from scipy.constants import speed_of_light
from scipy.linalg import svdvals
from scipy.optimize import minimize_scalar
from scipy.special import roots_legendre

import mdao_rcs as rcs
from benchmarks import bodies
from mdao_rcs.geometry.remesh import subdivide
from mdao_rcs.materials.kinds import ETA
from mdao_rcs.materials.surface_impedance import surface_impedance
from mdao_rcs.mom.basis import Basis
from mdao_rcs.mom.equations import Equations
from mdao_rcs.mom.problem import Problem

# At this frequency the wavelength is a metre.
FREQUENCY, K = speed_of_light, 2 * np.pi
ANGLES = np.arange(0, 181, 10.0)
# In the order of `np.concatenate(mie.amplitudes(..., ANGLES))`. The last look is the backscatter.
BISTATIC = rcs.bistatic((90, 180), 90, ANGLES, [["VV"], ["HH"]])
# The Austin suite's absorber: ε and μ at each frequency.
MAGRAM = {2.56e9: (17.0 - 0.353j, 3.33 - 1.72j), 10.24e9: (16.9 - 0.337j, 1.45 - 1.73j)}


def sphere(radius, edge):
    """A half model, grown until its facets hold the sphere's volume."""
    return _of_its_volume(rcs.shapes.sphere(radius, edge, symmetry="y"), radius)


def two_faced_sphere(radius, halvings):
    """A half model whose regions "front" and "back" meet in the plane x = 0."""
    corners = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -1]]
    mesh = rcs.Mesh(corners, [[0, 2, 3], [1, 2, 3], [0, 2, 4], [1, 2, 4]], symmetry="y")
    for _ in range(halvings):
        mesh = subdivide(mesh)
        mesh = mesh.moved(mesh.vertices / np.linalg.norm(mesh.vertices, axis=1)[:, None])
    return with_ends(_of_its_volume(mesh, radius))


def with_ends(mesh):
    """With the regions "front" and "back" of its closed parts, and "fin" for any sheets."""
    ahead = mesh.corners.mean(axis=1)[:, 0] < 0
    regions = {"front": mesh.closed & ahead, "back": mesh.closed & ~ahead, "fin": ~mesh.closed}
    return mesh.with_regions({name: mask for name, mask in regions.items() if mask.any()})


def mixed_body(edge, symmetry=None):
    """A box that is coated in front and bare behind, with a resistive fin. Return it and its materials."""
    paint = rcs.Coating(0.012, 17 - 0.4j, 3.3 - 1.7j, density=4000)
    mesh = with_ends(bodies.finned_box(edge, symmetry))
    return mesh, {"front": paint, "fin": rcs.ResistiveSheet((0.5 + 0.1j) * ETA)}


def austin_plate(frequency, edge):
    """The Austin suite's thick plate with 1.5 mm of MagRAM on its +x face, and its materials."""
    mesh = rcs.shapes.box((0.064 * 0.0254 + 1.5e-3, 10.5 * 0.0254, 6 * 0.0254), edge, symmetry="y")
    face = (mesh.corners[..., 0] > 0).all(axis=1)
    return mesh.with_regions({"face": face}), {"face": rcs.Coating(1.5e-3, *MAGRAM[frequency])}


def power_balance(mesh, frequency, source, materials, letter="V", order=14, **options):
    """The absorbed, scattered and extinction cross sections in m², the last by the optical theorem."""
    nodes, weights = roots_legendre(order)
    theta, phi = np.meshgrid(np.degrees(np.arccos(nodes)), np.arange(2 * order) * 180 / order, indexing="ij")
    around = rcs.bistatic(source, theta.ravel(), phi.ravel(), [[letter + "V"], [letter + "H"]])
    forward = rcs.bistatic(source, 180 - source[0], source[1] + 180, letter * 2)
    solution = rcs.solve(mesh, frequency, around + forward, materials=materials, **options)
    scattered = solution.rcs[:-1].reshape(2, order, -1).sum(axis=0).mean(axis=1) @ weights / 2
    # Ahead of the wave, θ̂ is that of the source, and φ̂ its opposite.
    sign = 1 if letter == "V" else -1
    extinction = (
        -sign * np.sqrt(4 * np.pi) * solution.amplitude[-1].imag * speed_of_light / (2 * np.pi * frequency)
    )
    return solution.absorption()[-1], scattered, extinction


def resonances(mesh, z, span):
    """The values of ka within a span at which the cavity of this unit sphere's mesh resonates, for alpha = 1."""
    scan = np.linspace(*span, 9)
    values = np.array([least_singular_value(mesh, ka, z, 1) for ka in scan])
    dips = np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] < values[2:])) + 1
    searches = (
        minimize_scalar(lambda ka: least_singular_value(mesh, ka, z, 1), bounds=scan[[n - 1, n + 1]])
        for n in dips
    )
    return [search.x for search in searches]


def least_singular_value(mesh, ka, z, alpha):
    """Of Z on a unit sphere's mesh, for its even currents."""
    frequency = ka * speed_of_light / (2 * np.pi)
    impedance = surface_impedance(mesh, frequency, rcs.Impedance(z * ETA))
    problem = Problem.of(Equations.of(mesh, frequency, alpha=alpha, impedance=impedance))
    return svdvals(problem.matrix(Basis.of(problem.surface))[0])[-1]


def _of_its_volume(mesh, radius):
    return mesh.moved(mesh.vertices * radius * (4 / 3 * np.pi / mesh.volume) ** (1 / 3))
