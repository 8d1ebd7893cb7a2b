"""A small problem of a user's own, and figures for it that owe nothing to the workflow."""

from pathlib import Path

import numpy as np
import openmdao.api as om

import mdao_rcs as rcs
from mdao_rcs.components import MoMGroup, SLSQPDriver
from mdao_rcs.workflow import optimize
from mdao_rcs.workflow.checkpoint import Checkpoint

FREQUENCY = 5e8
NOSE = rcs.monostatic(90, 180, "VV")


def box():
    return rcs.shapes.box(0.2, 0.07, symmetry="y")


def moved(points, rake, slim):
    return points + rake * points[:, 2:] * [1, 0, 0] - slim * points * [0, 1, 0]


class Shape(om.ExplicitComponent):
    """Counts its runs in `runs`, and calls `spoil` with that count."""

    def __init__(self, mesh, runs, spoil):
        super().__init__()
        self.points, self.runs, self.spoil = mesh.vertices, runs, spoil

    def setup(self):
        self.add_output("vertices", self.points, units="m")
        for name, unit in ("rake", (1, 0)), ("slim", (0, 1)):
            self.add_input(name, 0.1)
            self.declare_partials(
                "vertices", name, val=(moved(self.points, *unit) - self.points).reshape(-1, 1)
            )

    def compute(self, inputs, outputs):
        self.runs.append((inputs["rake"].item(), inputs["slim"].item()))
        self.spoil(len(self.runs))
        outputs["vertices"] = moved(self.points, inputs["rake"], inputs["slim"])


def builder(state=None, driver=None, cost="rake**2 + 4 * slim**2", runs=None, spoil=lambda _: None, **radar):
    """By default the cost is minimised, with the RCS under −15 dBsm. `state(model)` replaces both."""
    runs = [] if runs is None else runs

    def build(mesh):
        problem = om.Problem(reports=False, driver=driver() if driver else SLSQPDriver(tol=1e-4, disp=False))
        model, group = problem.model, MoMGroup(mesh=mesh, **{"frequency": FREQUENCY, "looks": NOSE} | radar)
        model.add_subsystem("shape", Shape(mesh, runs, spoil), promotes=["*"])
        model.add_subsystem("radar", group, promotes=["*"])
        model.add_subsystem(
            "price", om.ExecComp(f"cost = {cost}", do_coloring=False, rake=0.1, slim=0.1), promotes=["*"]
        )
        model.add_design_var("rake", lower=0, upper=1)
        model.add_design_var("slim", lower=0, upper=0.6)
        (state or bounded(-15))(model)
        return problem

    return build


def bounded(upper, name="rcs_objective", **options):
    def state(model):
        model.add_objective("cost")
        model.add_constraint(name, upper=upper, **options)

    return state


def quietest(model):
    model.add_objective("rcs_objective")


def run(build=None, mesh=None, resume=False, **options):
    """In the folder `run`. Unless asked, it neither refines nor reports."""
    return optimize(
        build or builder(), mesh or box(), "run", resume, **{"refinements": 0, "report": False} | options
    )


def true_rcs(summary, frequency=FREQUENCY, looks=NOSE):
    """Of the delivered design, in m², on a graded mesh with eight times the unknowns."""
    mesh = rcs.grade(rcs.shapes.box(0.2, 0.035, symmetry="y"), 2)
    mesh = mesh.moved(moved(mesh.vertices, *(summary["design"][name][0] for name in ("rake", "slim"))))
    return np.array([rcs.solve(mesh, each, looks).rcs for each in np.atleast_1d(frequency)])


def dbsm(areas):
    return 10 * np.log10(np.mean(areas))


def saved(folder="run"):
    return Checkpoint.read(Path(folder))
