"""mdao-rcs optimize"""

from argparse import Namespace
from pathlib import Path

from mdao_rcs.cases.cli.console import busy
from mdao_rcs.cases.cli.report import write_any_report
from mdao_rcs.cases.inputs.case_file import read_tables
from mdao_rcs.cases.inputs.names import find_case
from mdao_rcs.cases.run.case import Case
from mdao_rcs.cases.run.runner import run_case
from mdao_rcs.cases.tuning.runner import run_tuning


def run(arguments: Namespace) -> None:
    path = find_case(arguments.case)
    folder, tables = arguments.output or Path("runs", path.stem), read_tables(path)
    with busy("Optimising"):
        if "kind" in tables:
            summary = run_tuning(path, tables, folder, resume=arguments.resume)
        else:
            summary = run_case(Case.read(path), folder, resume=arguments.resume)
        report = write_any_report(folder)
    print(*summary["verdict"], f"Report: {report}", sep="\n")
