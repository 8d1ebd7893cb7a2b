"""The driver that a case file names."""

from pathlib import Path
from typing import Any

from mdao_rcs.cases.inputs.schema import OptimizerTable
from mdao_rcs.components import SLSQPDriver
from mdao_rcs.components.sparse_driver import SparseDriver, sparse_optimizer


def check_optimizer(table: OptimizerTable) -> None:
    """Refuse an optimiser that is absent, or an option that it lacks, before any solve."""
    if table.is_sparse:
        sparse_optimizer(table.name, table.options)


def make_driver(table: OptimizerTable, iterations: int, logs: Path) -> Any:
    """The watcher ends a run after `iterations`. pyOptSparse's optimisers write their own files in `logs`."""
    if not table.is_sparse:
        # SLSQP's own count also takes in restarts of its Hessian.
        limit = 10 * (iterations + 1)
        return SLSQPDriver(maxiter=limit, tol=table.tolerance, disp=False, singular_jac_behavior="ignore")
    name = sparse_optimizer(table.name, table.options)
    driver = SparseDriver(optimizer=name, print_results=False, singular_jac_behavior="ignore")
    driver.options["output_dir"] = str(logs)
    driver.opt_settings.update(table.options)
    return driver
