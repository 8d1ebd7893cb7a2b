"""mdao-rcs optimize"""

from argparse import Namespace
from pathlib import Path

from mdao_rcs.cases.cli.console import FAILED, NOT_VERIFIED, busy, printable
from mdao_rcs.cases.cli.report import write_any_report
from mdao_rcs.cases.inputs.names import find_case
from mdao_rcs.cases.problems.kinds import read_case
from mdao_rcs.workflow.finished_run import verdict_of


def run(arguments: Namespace) -> int:
    path = find_case(arguments.case)
    folder = arguments.output or Path("runs", path.stem)
    with busy("Optimising"):
        summary = read_case(path, folder).run(arguments.resume, report=False)
        report = write_any_report(folder)
    print(*map(printable, verdict_of(summary)), f"Report: {report}", sep="\n")
    # A summary with no version is of a release whose verdict had no error bar.
    if arguments.strict and not (summary["verified"] and "version" in summary):
        return NOT_VERIFIED
    return FAILED if summary.get("failure") else 0
