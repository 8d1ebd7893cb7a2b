"""Sweep the bound on a wing's RCS, and draw its drag against its RCS with the planforms along the front."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.cases.cli.console import messages_on_stderr, say
from mdao_rcs.cases.inputs.names import find_case
from mdao_rcs.cases.report.canvas import save
from mdao_rcs.cases.report.wing_charts import FIGURES, FrontPoint, front
from mdao_rcs.cases.run import folder as files
from mdao_rcs.cases.run.case import Case
from mdao_rcs.cases.run.checkpoint import Checkpoint
from mdao_rcs.cases.run.descent import Descent
from mdao_rcs.cases.run.history import History
from mdao_rcs.cases.run.parametrizations import deformed
from mdao_rcs.cases.run.radar import Radar
from mdao_rcs.files.atomic import atomic_path
from mdao_rcs.inputs import positives

# The sweep optimises on edges this many times the case's, and reports the RCS on the case's own mesh.
_COARSER = 1.6
_TABLE, _PICTURE = "tradeoff.csv", "tradeoff.png"


def sweep(case: Case, reductions: Sequence[float], checkpoint: Checkpoint) -> Iterator[FrontPoint]:
    """The baseline, then each optimum from the one before, until a bound is not met."""
    assert case.trade is not None
    radar, coarse, figures = Radar.of(case.settings), case.body.scaled(_COARSER).mesh, case.trade.figures

    def point(design: Sequence[float], level: float) -> FrontPoint:
        mesh = deformed(case.parametrization, case.body.mesh, np.array(design))
        refined = radar.measure(mesh)[0][files.OBJECTIVE]
        return FrontPoint(level, refined, figures(case.body.mesh, np.array(design)), mesh.whole().corners)

    design, baseline = (
        case.parametrization.variables.start.tolist(),
        radar.measure(coarse)[0][files.OBJECTIVE],
    )
    yield point(design, baseline)
    with closing(History(checkpoint.folder / files.HISTORY, case)) as history:
        history.catch_up(checkpoint.evaluations)
        for number, reduction in enumerate(reductions, start=1):
            stage = checkpoint.stage(-number, coarse.unknowns)
            if stage.stop is None:
                bounded = replace(case, trade=replace(case.trade, bound=baseline - reduction))
                Descent(bounded, checkpoint, history, stage).run(coarse, np.array(design))
            if not stage.best.is_feasible:
                say(
                    f"warning: no wing was found {reduction:g} dB below the baseline, so the front ends here."
                )
                return
            design = stage.best.design
            yield point(design, stage.best.objective)


def write_front(case: Case, reductions: Sequence[float], folder: Path, resume: bool = False) -> None:
    if case.trade is None:
        raise rcs.InputError(f"The case {case.name} has no drag to trade. Give one with a [wing].")
    if not resume and any((folder / name).exists() for name in (_TABLE, _PICTURE)):
        raise rcs.InputError(f"{folder} holds an earlier trade-off. Choose another folder.")
    reductions = sorted(positives("a reduction", reductions, "dB"))
    checkpoint = Checkpoint.open(folder, case.statement() | {"reductions": reductions}, resume)
    files.make(folder)
    points = list(sweep(case, reductions, checkpoint))
    rows = [[one.optimized_dbsm, one.refined_dbsm, *map(one.figures.get, FIGURES)] for one in points]
    with atomic_path(folder / _TABLE) as temporary:
        header = ",".join(["optimized_dbsm", "refined_dbsm", *FIGURES])
        np.savetxt(temporary, np.array(rows), fmt="%.6g", delimiter=",", header=header, comments="")
    save(front(points), folder / _PICTURE)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m mdao_rcs.cases.tradeoff", description=__doc__)
    parser.add_argument("case", nargs="?", default="wing", help="a case file with a [wing]")
    parser.add_argument("--reductions", nargs="+", type=float, default=[2, 5, 8, 11, 13], help="in dB")
    parser.add_argument("-o", "--output", type=Path, default=Path("runs", "tradeoff"), help="the folder")
    parser.add_argument("--resume", action="store_true", help="go on with an interrupted sweep")
    arguments = parser.parse_args(argv)
    try:
        with messages_on_stderr():
            case = Case.read(find_case(arguments.case))
            write_front(case, arguments.reductions, arguments.output, arguments.resume)
    except (rcs.InputError, MemoryError) as error:
        say(f"error: {error}")
        return 2
    print(f"Wrote {arguments.output / _TABLE} and {arguments.output / _PICTURE}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
