"""The bodies on which adaptive refinement is measured, and a reference for each that does not come from it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import openmdao.api as om
from scipy.constants import speed_of_light

import mdao_rcs as rcs
from benchmarks import bodies, mie, validation
from mdao_rcs.adaptive.meshes import AdaptiveMesh
from mdao_rcs.cases.inputs.names import BUILT_IN
from mdao_rcs.cases.problems.kinds import read_case
from mdao_rcs.geometry.halve import halve
from mdao_rcs.geometry.refinement.cuts import quartered
from mdao_rcs.geometry.refinement.origins import true_surface
from mdao_rcs.geometry.refinement.strips import RATIO, Spokes

BOTH = [["VV"], ["HH"]]
LEVEL, FROM_ABOVE = (rcs.monostatic(theta, np.arange(0, 181, 3.0), BOTH) for theta in (90, 75))
_OUT = np.linspace(1, 0, 7)
# A flat half wing of 5 m, swept by 25°, whose chord falls from 3 m to 1.2 m.
_CHORDS = 5 * _OUT * np.tan(np.radians(25)) + np.linspace(0, 1, 3)[:, None] * (3 - 1.8 * _OUT)
_LATTICE = np.stack(np.broadcast_arrays(_CHORDS, -5 * _OUT, 0.0), axis=-1)


@dataclass(frozen=True)
class Body:
    """`make` gives the half model for an edge length. The reference has `fine` edges to a wavelength, and strips."""

    make: Callable[[float], rcs.Mesh]
    frequency: float
    looks: rcs.Looks = field(default_factory=lambda: LEVEL)
    fine: float = 24
    layers: int = 4
    budget: int | None = None
    tolerance: float = 3e-5

    def mesh(self, per_wavelength=10):
        return self.make(speed_of_light / self.frequency / per_wavelength)

    def reference(self):
        """On a mesh that is finer everywhere, with strips along every sharp edge. No estimate has a part in it."""
        uniform = AdaptiveMesh.on(self.finest(), "")
        tallest = Spokes.of(uniform.base.mesh, uniform.sharp).tallest(len(uniform.widths))
        mesh = replace(uniform, widths=np.where(tallest > 0, tallest * RATIO**self.layers, np.inf)).mesh
        return rcs.solve(mesh, self.frequency, self.looks, solver="fft", tolerance=self.tolerance).amplitude

    def finest(self):
        return true_surface(self.mesh(self.fine))


class Sphere(Body):
    def reference(self):
        k = 2 * np.pi * self.frequency / speed_of_light
        across, within = mie.amplitudes(0.3, k, 180 - self.looks.phi)
        return np.where(self.looks.polarization == "VV", across, within)


class Given(Body):
    """A body that has one mesh. Its reference has that mesh's triangles cut in four, on the same true surface."""

    def finest(self):
        patches = true_surface(self.mesh(), speed_of_light / self.frequency / 10)
        return patches.over(quartered(patches.mesh))


@cache
def aircraft(_):
    return halve(validation.aircraft("inp", "m"))


SHARP = {
    "sheet": Body(validation.sheet, 2.56e9, fine=32),
    "thick plate": Body(validation.thick_plate, 2.56e9),
    "cube": Body(lambda edge: rcs.shapes.box(1, edge, symmetry="y"), 3e8, FROM_ABOVE, layers=3),
    "thin wing": Body(lambda edge: rcs.WingMesh(_LATTICE, 0.04, edge), 1e8, FROM_ABOVE, fine=32, layers=3),
    "finned box": Body(
        lambda edge: bodies.finned_box(0.5 / np.ceil(0.5 / edge - 0.01), "y"), 2.4e8, FROM_ABOVE
    ),
}
SMOOTH = {
    "sphere": Sphere(
        validation.sphere,
        5e8,
        rcs.bistatic((90, 0), 90, np.arange(0, 181, 3.0), BOTH),
    ),
    "almond": Body(validation.almond, 3.5e9, fine=32, layers=3),
    "aircraft": Given(aircraft, 2.58e9, layers=2, budget=14_000),
}


def optimum(folder):
    """The design at which `almond-7ghz` first passes −70 dBsm, seen from its null and from around it."""
    case = read_case(BUILT_IN["almond-7ghz"], folder / "almond-7ghz")
    design = case.run(resume=True, target=-65, margin=5)["design"]["shape"]

    def make(edge):
        mesh = validation.almond(edge)
        problem = om.Problem(reports=False)
        problem.model.add_subsystem("geometry", case.build(mesh).model.geometry, promotes=["*"])
        problem.setup()
        problem.set_val("shape", design)
        problem.run_model()
        return mesh.moved(problem["vertices"])

    looks = rcs.monostatic(np.arange(80, 101, 1.0), 180, "VV")
    return Body(make, 7e9, looks, fine=26, layers=2, budget=16_000, tolerance=3e-6)
