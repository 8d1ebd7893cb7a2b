"""mdao-rcs optimize"""

from argparse import Namespace
from pathlib import Path

from mdao_rcs.cases.cli.console import busy
from mdao_rcs.cases.inputs.names import find_case
from mdao_rcs.cases.report.page import write_report
from mdao_rcs.cases.run.case import Case
from mdao_rcs.cases.run.runner import run_case


def run(arguments: Namespace) -> None:
    case = Case.read(find_case(arguments.case))
    folder = arguments.output or Path("runs", case.name)
    with busy("Optimising"):
        summary = run_case(case, folder, resume=arguments.resume)
        report = write_report(folder)
    print(*summary["verdict"], f"Report: {report}", sep="\n")
