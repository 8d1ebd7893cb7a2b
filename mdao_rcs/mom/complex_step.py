"""The solve on complex vertices. It runs the same formulas as `solve`, and none of the derivative code.

Every quantity is then u₀ + i u₁, where i is the step's unit, and u₀ and u₁ are each complex in the fields' j.
The two are kept apart as planes, since mixing i with j would lose a step of 1e-40 in round-off.
"""

from dataclasses import dataclass

import numpy as np

from mdao_rcs.arrays import Complexes
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.linalg.lu import LU
from mdao_rcs.mom.basis import Basis
from mdao_rcs.mom.equations import Equations
from mdao_rcs.mom.limits import check_memory, dense_memory
from mdao_rcs.mom.looks import Looks, receiver_waves, require_looks, source_waves
from mdao_rcs.mom.problem import Problem


@dataclass(frozen=True)
class SteppedSolution:
    """The real and the imaginary part of each look's amplitude, each of them complex in the step."""

    amplitude_real: Complexes
    amplitude_imag: Complexes

    @property
    def rcs(self) -> Complexes:
        """For the vertices X + ih·D, `rcs.imag / h` is the RCS's derivative along D."""
        return self.amplitude_real**2 + self.amplitude_imag**2


def complex_step(
    mesh: Mesh,
    frequency: float,
    looks: Looks,
    *,
    formulation: str = "auto",
    alpha: float | None = None,
    quadrature: str = "standard",
) -> SteppedSolution:
    """`solve`, for a mesh with complex vertices such as `mesh.moved(mesh.vertices + 1e-30j * direction)`."""
    require_looks(looks)
    problem = stepped_problem(Equations.of(mesh, frequency, formulation, alpha, quadrature), len(looks))
    sources, receivers = source_waves(looks), receiver_waves(looks)
    amplitude = np.zeros((2, len(looks)), dtype=complex)
    for basis in problem.bases(sources):
        x = solve_stepped(problem, basis, problem.excitation(basis, sources))
        c = problem.reception(basis.source, receivers)
        amplitude += problem.scale * np.sum([c[0] * x[0] - c[1] * x[1], c[0] * x[1] + c[1] * x[0]], axis=1)
    return SteppedSolution(
        amplitude[0].real + 1j * amplitude[1].real, amplitude[0].imag + 1j * amplitude[1].imag
    )


def stepped_problem(equations: Equations, columns: int) -> Problem:
    """The problem on complex records, if there is room to solve it for so many right-hand sides."""
    _check_room(equations.mesh.unknowns, 2, columns)
    return Problem.of(equations).stepped()


def solve_stepped(problem: Problem, basis: Basis, v: Complexes) -> Complexes:
    """x with Z x = v for a stepped problem; both are (2, N, columns)."""
    x = _solve_small_step(problem.matrix(basis), v)
    if x is None:
        _check_room(basis.size, 7, v.shape[2])
        x = _solve_any_step(problem.matrix(basis), v)
    return x


def _check_room(size: int, matrices: int, columns: int) -> None:
    cure = "A complex step always fills dense matrices. Check the derivatives on a coarser mesh, or with fewer looks"
    check_memory(size, dense_memory(size, matrices, 8 * columns), cure)


def _solve_small_step(z: Complexes, v: Complexes) -> Complexes | None:
    """(Z₀ + iZ₁) x = V by block Gauss-Seidel on Z₀'s factors. Each pass gains |Z₀⁻¹Z₁|²; None if that is slow."""
    factors, x = LU(z[0]), np.zeros_like(v)
    for _ in range(8):
        before = x[0].copy()
        x[0] = factors.solve(v[0] + z[1] @ x[1])
        x[1] = factors.solve(v[1] - z[1] @ x[0])
        if np.linalg.norm(x[0] - before) <= 1e-14 * np.linalg.norm(x[0]):
            return x
    return None


def _solve_any_step(z: Complexes, v: Complexes) -> Complexes:
    """The same as one system of twice the order."""
    return LU(np.block([[z[0], -z[1]], [z[1], z[0]]])).solve(np.concatenate(v)).reshape(v.shape)
