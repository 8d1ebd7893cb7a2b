"""A body at one frequency, with its formulation chosen: all that is needed to fill Z, V and c."""

from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from scipy.constants import mu_0, speed_of_light
from scipy.sparse import csc_array, eye_array

from mdao_rcs.arrays import Booleans, Complexes, Floats, Integers
from mdao_rcs.errors import InputError
from mdao_rcs.geometry.mesh import Mesh, require_mesh
from mdao_rcs.inputs import one_of, positive
from mdao_rcs.mom.assembly import fill
from mdao_rcs.mom.basis import EVEN, ODD, Basis
from mdao_rcs.mom.integral import Integral
from mdao_rcs.mom.limits import check_memory, check_resolution
from mdao_rcs.mom.quadrature import QUADRATURES
from mdao_rcs.mom.surface import Surface
from mdao_rcs.parallel.team import ALONE, Team

ETA = mu_0 * speed_of_light
FORMULATIONS = ("auto", "cfie", "efie")
# More MFIE would cost accuracy on thin bodies, and less would cost iterations: see docs/method.md.
DEFAULT_ALPHA = 0.95
_ALL = slice(None)


@dataclass(frozen=True)
class Problem:
    """Z x = V for the currents, and amplitude = `scale` · cᵀx, with Z = α·EFIE + (1 − α)·η·MFIE.

    Matrices come with the leading axis of `assembly.add_block`: one plane, or two under a complex step.
    `symmetric` means the EFIE alone, for which Z = Zᵀ and a wave's V is its c.
    """

    surface: Surface
    symmetric: bool
    impedance: Integral
    plane_wave: Integral

    @classmethod
    def of(
        cls,
        mesh: Mesh,
        frequency: float,
        formulation: str,
        alpha: float | None,
        quadrature: str,
        team: Team = ALONE,
    ) -> "Problem":
        require_mesh(mesh)
        wavelength = speed_of_light / positive("frequency", frequency, "hertz")
        rules = QUADRATURES[one_of("quadrature", quadrature, QUADRATURES)]
        alpha, combined = choose_equations(mesh, formulation, alpha)
        if not mesh.unknowns:
            raise InputError(
                "no two triangles share an edge, so no current can flow. Weld the mesh's vertices"
            )
        check_resolution(mesh, wavelength, combined=alpha < 1)
        # The least that any job needs. On a vast mesh, even the work below would keep the user waiting.
        check_memory(mesh.unknowns, matrices=1, vectors=0, team=team)
        surface = Surface.of(mesh, 2 * np.pi / wavelength, alpha, combined)
        return cls(surface, alpha == 1, Integral.impedance(rules, alpha == 1), Integral.plane_wave(rules))

    def stepped(self) -> "Problem":
        """The same with complex records, even where the vertices are real."""
        return replace(self, surface=replace(self.surface, records=self.surface.records.astype(complex)))

    @property
    def scale(self) -> complex:
        """√(4π) r exp(jkr) E = −jkη/√(4π) ∫ p·J exp(jk d·r), and the kernels' units take out kη and k."""
        return complex(-1j / (np.sqrt(4 * np.pi) * self.surface.wavenumber))

    @property
    def share(self) -> float:
        """A half model's equations are tested on its own half alone, so they take half of the whole body's V."""
        return 0.5 if self.surface.mesh.symmetry else 1.0

    def bases(self, sources: Floats) -> list[Basis]:
        """The one basis of a whole body. For a half model, the even and the odd one, if these waves excite it."""
        parities = [EVEN]
        if self.surface.mesh.symmetry:
            leaves_plane = sources[:, 1].any()
            excited = {EVEN: sources[:, [3, 5]].any(), ODD: sources[:, 4].any()}
            parities = [parity for parity in excited if leaves_plane or excited[parity]]
        return [basis for basis in (Basis.of(self.surface, parity) for parity in parities) if basis.size]

    def matrix(
        self, basis: Basis, rows: slice | Integers = _ALL, columns: slice | Integers = _ALL
    ) -> Complexes:
        """Z, (planes, N, N), or any of its rows by any of its columns."""
        test, source = basis.test[:, rows], basis.source[:, columns]
        mirrored = self.symmetric and np.array_equal(
            np.arange(basis.size)[rows], np.arange(basis.size)[columns]
        )
        return fill(self.impedance, self.surface.own, test, self.surface.records, source, mirrored)

    def excitation(self, basis: Basis, waves: Floats) -> Complexes:
        """V, (planes, N, waves)."""
        tested = fill(self.plane_wave, waves, _each(waves), self.surface.records, basis.source * self.share)
        return tested.swapaxes(1, 2)

    def reception(self, functions: csc_array, waves: Floats) -> Complexes:
        """c, (planes, N, waves), for the functions of a basis's `source` map or of any other."""
        return fill(self.plane_wave, waves, _each(waves), self.surface.receiving, functions).swapaxes(1, 2)


def choose_equations(mesh: Mesh, formulation: str, alpha: float | None) -> tuple[float, Booleans]:
    """α, which is 1 for the EFIE alone, and the triangles that test the MFIE too. Only topology decides."""
    formulation = one_of("formulation", formulation, FORMULATIONS)
    if alpha is not None and (isinstance(alpha, bool) or not isinstance(alpha, Real) or not 0 <= alpha <= 1):
        raise InputError(f"alpha, the EFIE's share of the CFIE, must be a number from 0 to 1, not {alpha!r}")
    if formulation == "efie" and alpha not in (None, 1):
        raise InputError(f'alpha={alpha} has no meaning with formulation="efie". Leave it out, or use "cfie"')
    if formulation == "cfie" and not mesh.closed.all():
        raise InputError(
            f"the CFIE needs a closed surface, but {np.sum(~mesh.closed):,} of {len(mesh.closed):,} triangles "
            'lie on open sheets or inner walls. Close the surface, or use formulation="auto" or "efie"'
        )
    # The MFIE holds on closed parts only. It stays off their junctions too, whose unknowns reach onto fins.
    valence = mesh.topology.valence[mesh.topology.edge_of] + mesh.seam_sides
    combined = mesh.closed & (valence == 2).all(axis=1) & (formulation != "efie")
    if not combined.any():
        return 1.0, combined
    if alpha == 0 and not combined.all():
        raise InputError("alpha=0 leaves no equation on open sheets and at junctions. Use an alpha above 0")
    return DEFAULT_ALPHA if alpha is None else float(alpha), combined


def _each(waves: Floats) -> csc_array:
    return eye_array(len(waves), format="csc")
