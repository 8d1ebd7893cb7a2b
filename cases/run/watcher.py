"""Hears of each evaluation and each gradient from any OpenMDAO driver."""

from collections.abc import Callable
from typing import Any

from openmdao.recorders.case_recorder import CaseRecorder


class Watcher(CaseRecorder):  # type: ignore[misc]
    """A recorder that only calls back. A callback that raises ends the driver's run."""

    def __init__(self, on_evaluation: Callable[[], None], on_gradient: Callable[[], None]) -> None:
        super().__init__(record_viewer_data=False)
        self._on_evaluation, self._on_gradient = on_evaluation, on_gradient

    def watch(self, driver: Any) -> None:
        driver.recording_options["record_derivatives"] = True
        driver.add_recorder(self)

    def record_iteration_driver(self, *_: Any) -> None:
        self._on_evaluation()

    def record_derivatives_driver(self, *_: Any) -> None:
        self._on_gradient()

    def record_metadata_system(self, *_: Any, **__: Any) -> None:
        """The model's options are of no interest."""

    record_metadata_solver = record_viewer_data = record_metadata_system
