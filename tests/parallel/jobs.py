"""Jobs for real MPI ranks: `mpiexec -n 2 python -m tests.parallel.jobs NAME`. Each rank prints NAME at its end."""

import os
import resource
import sys

import numpy as np
import psutil
import pytest
from mpi4py import MPI

import mdao_rcs as rcs
from benchmarks import bodies
from mdao_rcs import resources
from mdao_rcs.linalg import choice
from mdao_rcs.mom.problem import Problem
from mdao_rcs.parallel.team import Team

WORLD = MPI.COMM_WORLD
LOOKS = rcs.monostatic(80, 170, ["VV", "HH"]) + rcs.bistatic((40, 300), 110, 75, "HV")
CUBE = rcs.shapes.box(1, 0.25)


def results(mesh, looks, **options):
    solution = rcs.solve(mesh, bodies.frequency_for(mesh), looks, **options)
    direction = np.random.default_rng(0).standard_normal((2, *mesh.vertices.shape))
    return solution.solver, [solution.rcs, solution.gradient(), solution.tangent(direction)]


def assert_same_everywhere(array):
    assert len(set(WORLD.allgather(array.tobytes()))) == 1


def same_as_serial():
    cases = [
        (rcs.shapes.almond(0.022), LOOKS),
        (bodies.finned_box(0.25, "y"), LOOKS),
        (rcs.shapes.plate(1, 1, 0.3), LOOKS),  # One block, so all but one rank hold nothing.
        (rcs.shapes.plate(1, 1, 0.12), rcs.monostatic(80, np.arange(0, 360, 5), [["VV"], ["HH"]])),
    ]
    assert cases[0][0].unknowns % 64
    assert cases[2][0].unknowns < 64
    for mesh, looks in cases:
        expected = WORLD.bcast(None if WORLD.rank else results(mesh, looks, solver="lu")[1])
        for solver in ("scalapack", "gmres"):
            used, found = results(mesh, looks, solver=solver, comm=WORLD)
            assert used == solver or len(looks) > 100
            for ours, theirs in zip(found, expected, strict=True):
                np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-10 * np.abs(theirs).max())
                assert_same_everywhere(ours)


def fft_as_serial():
    for mesh in rcs.shapes.almond(0.017), bodies.finned_box(0.25, "y"), rcs.shapes.plate(1, 1, 0.3):
        expected = WORLD.bcast(None if WORLD.rank else results(mesh, LOOKS, solver="lu")[1])
        used, found = results(mesh, LOOKS, solver="fft", tolerance=1e-8, comm=WORLD)
        assert used == "fft"
        for ours, theirs in zip(found, expected, strict=True):
            np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-5 * np.abs(theirs).max())
            assert_same_everywhere(ours)


def record_fills():
    shapes, fill = [], Problem.matrix

    def recorded(*arguments):
        shapes.append((matrix := fill(*arguments)).shape[1:])
        return matrix

    Problem.matrix = recorded
    return shapes


def each_holds_its_share():
    mesh, shapes = rcs.shapes.box(1, 0.125), record_fills()
    rcs.solve(mesh, 1e8, LOOKS, solver="scalapack", comm=WORLD)
    entries = WORLD.allgather(sum(map(np.prod, shapes)))
    assert sum(entries) == mesh.unknowns**2
    assert max(entries) < 1.3 * mesh.unknowns**2 / WORLD.size
    with Team(WORLD).together():
        assert resources.threads() <= max(1, len(os.sched_getaffinity(0)) // WORLD.size)
    assert Team(WORLD).free_memory() < 1.1 * psutil.virtual_memory().available / WORLD.size


def totals(own_communicator=True):
    import openmdao.api as om

    from mdao_rcs.components import FFDComp, MoMGroup

    mesh, shapes = rcs.shapes.almond(0.04), record_fills()
    for mode, band in [("rev", [1e9]), ("fwd", [1e9]), ("rev", [0.8e9, 1e9, 0.9e9]), ("fwd", [0.8e9, 1e9])]:
        alone = {"comm": MPI.COMM_SELF, "name": f"rank_{WORLD.rank}"} if own_communicator else {}
        problem = om.Problem(reports=False, **alone)
        ffd = FFDComp(
            ffd=rcs.FFD.around(mesh.vertices, shape=(2, 2, 2)), points=mesh.vertices, axes="z", mirror="y"
        )
        radar = MoMGroup(mesh=mesh, frequency=band, looks=LOOKS, comm=WORLD if own_communicator else None)
        problem.model.add_subsystem("ffd", ffd, promotes=["*"])
        problem.model.add_subsystem("radar", radar, promotes=["*"])
        problem.model.add_design_var("shape")
        problem.model.add_objective("rcs_objective")
        problem.setup(mode=mode, force_alloc_complex=True)
        shapes.clear()
        problem.run_model()
        # Several frequencies are spread, each whole on one rank; a single one is shared.
        assert WORLD.allreduce(len(shapes)) == max(len(band), WORLD.size)
        assert (shapes[0][0] == mesh.unknowns) == (len(band) > 1)
        (block,) = problem.check_totals(method="cs", out_stream=None).values()
        np.testing.assert_allclose(
            block[f"J_{mode}"], block["J_fd"], atol=1e-10 * np.abs(block["J_fd"]).max()
        )
        np.testing.assert_allclose(problem["rcs"], [rcs.solve(mesh, f, LOOKS).rcs for f in band], rtol=1e-10)


def totals_on_openmdaos_communicator():
    totals(own_communicator=False)


def errors_reach_every_rank():
    last = WORLD.rank == WORLD.size - 1
    with pytest.raises(rcs.InputError, match="frequency must"):
        rcs.solve(CUBE, -1 if last else 1e8, LOOKS, comm=WORLD)
    with pytest.raises(rcs.InputError, match="different meshes"):
        rcs.solve(CUBE.moved(CUBE.vertices + last), 1e8, LOOKS, comm=WORLD)
    with pytest.raises(rcs.InputError, match="different weights"):
        rcs.solve(CUBE, 1e8, LOOKS, comm=WORLD).gradient([last, 0, 0])

    fill = Problem.matrix
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Problem, "matrix", lambda *arguments: fill(*arguments) * (not last))
        for solver in ("scalapack", "gmres"):
            with pytest.raises(rcs.InputError, match="singular"):
                rcs.solve(CUBE, 1e8, LOOKS, solver=solver, comm=WORLD)
        patch.setattr(Problem, "matrix", lambda *arguments: fill(*arguments) if not last else 1 // 0)
        with pytest.raises(ZeroDivisionError):
            rcs.solve(CUBE, 1e8, LOOKS, comm=WORLD)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(choice, "MOST_ITERATIONS", 2)
        assert rcs.solve(CUBE, 1e8, LOOKS, solver="gmres", comm=WORLD).solver == "scalapack"

    if last:
        resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 500_000_000,) * 2)
    with pytest.raises(rcs.TooLargeError, match="each of 2 ranks"):
        rcs.solve(rcs.shapes.box(1, 0.04), 1e8, LOOKS, comm=WORLD)


def without_scalapack():
    with pytest.raises(rcs.InputError, match=r"ScaLAPACK|another MPI"):
        rcs.solve(CUBE, 1e8, LOOKS, solver="scalapack", comm=WORLD)
    assert rcs.solve(CUBE, 1e8, LOOKS, comm=WORLD).solver == "gmres"


if __name__ == "__main__":
    for name in sys.argv[1:]:
        globals()[name]()
        sys.stdout.write(f"{name}\n")
