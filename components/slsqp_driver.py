"""scipy's SLSQP, made to back off from a design that cannot be analysed."""

from typing import Any

import openmdao.api as om

from mdao_rcs.arrays import Floats

_HALVINGS = 4
_HOPELESS = 1e12


class SLSQPDriver(om.ScipyOptimizeDriver):  # type: ignore[misc]
    """Shortens a trial step at which the model raises AnalysisError, where its parent would end the run.

    SLSQP's line search fits a parabola. Told that nothing has changed it halves the step, and told of a vast
    rise it takes a tenth. Failed steps are counted in `backoffs`, and are not recorded.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.backoffs = 0
        self._failures = 0
        self._is_solved = False
        self._error: BaseException | None = None
        self._exc_info: Any = None
        self._iterate: tuple[Any, Any] = (None, None)

    def _declare_options(self) -> None:
        super()._declare_options()
        self.options.declare("optimizer", "SLSQP", values=["SLSQP"], desc="The one optimiser that backs off")

    def _run_solve_nonlinear(self) -> Any:
        self._is_solved = False
        result = super()._run_solve_nonlinear()
        self._is_solved = True
        return result

    def record_iteration(self) -> None:
        if self._is_solved:
            super().record_iteration()

    def _objfunc(self, x_new: Floats) -> Any:
        objective = super()._objfunc(x_new)
        if self._exc_info is None:
            self._failures = 0
            return objective
        self._error, self._exc_info = self._exc_info[1], None
        if not isinstance(self._error, om.AnalysisError):
            raise self._error
        self.backoffs += 1
        self._failures += 1
        objective, self._con_cache = self._iterate
        return objective + (_HOPELESS if self._failures > _HALVINGS else 0.0)

    def _gradfunc(self, x_new: Floats) -> Any:
        if self._failures and self._error is not None:
            raise self._error  # The line search gave up, and has taken the failed step for its next iterate.
        self._iterate = next(iter(self.get_objective_values().values())).copy(), self._con_cache
        gradient = super()._gradfunc(x_new)
        if self._exc_info is not None:
            self._reraise()
        return gradient
