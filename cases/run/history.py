"""A run's evaluations as one OpenMDAO case recording."""

import sqlite3
from pathlib import Path
from typing import Any

import openmdao.api as om

from mdao_rcs.cases.run.case import Case
from mdao_rcs.cases.run.checkpoint import Evaluation
from mdao_rcs.cases.run.folder import OBJECTIVE
from mdao_rcs.cases.run.problem import case_limits


class History:
    """Records every evaluation as a driver's case.

    A recorder serves one problem and cannot append, yet a run spans several meshes and sittings. So cases
    pass through a problem of their own that only holds values, and a resumed run replays its earlier ones.
    """

    def __init__(self, path: Path, case: Case) -> None:
        self._path, self._limits = path.absolute(), case_limits(case)
        self._variables = case.parametrization.variables
        self._minimised = OBJECTIVE if case.trade is None else case.trade.cost
        self._problem: Any = None
        self._count = 0

    def catch_up(self, evaluations: list[Evaluation]) -> None:
        """Record those of a run's evaluations that are not recorded yet."""
        try:
            for evaluation in evaluations[self._count :]:
                self._record(evaluation)
        except sqlite3.OperationalError as error:
            raise OSError(f"Cannot write {self._path}: {error}") from error

    def close(self) -> None:
        if self._problem is not None:
            self._problem.cleanup()

    def _record(self, evaluation: Evaluation) -> None:
        values = {
            self._variables.name: evaluation.design,
            self._minimised: evaluation.objective if evaluation.cost is None else evaluation.cost,
            **evaluation.constraints,
        }
        if self._problem is None:
            self._problem = self._holder(values)
        for name, value in values.items():
            self._problem.set_val(name, value)
        self._problem.run_driver(reset_iter_counts=False)
        self._count += 1

    def _holder(self, values: dict[str, Any]) -> Any:
        problem = om.Problem(reports=False)
        outputs = problem.model.add_subsystem("run", om.IndepVarComp(), promotes=["*"])
        units = {self._variables.name: "m"} if self._variables.scale is None else {}
        for name, value in values.items():
            outputs.add_output(name, value, units=units.get(name))
        problem.model.add_design_var(self._variables.name)
        problem.model.add_objective(self._minimised)
        for limit in self._limits:
            problem.model.add_constraint(limit.name, lower=limit.lower, upper=limit.upper)
        # A journal left by a killed run belongs to the file that the recorder is about to replace.
        Path(f"{self._path}-journal").unlink(missing_ok=True)
        problem.driver.add_recorder(om.SqliteRecorder(str(self._path), record_viewer_data=False))
        problem.setup()
        return problem
