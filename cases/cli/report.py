"""mdao-rcs report"""

from argparse import Namespace
from pathlib import Path

from mdao_rcs.cases.report.page import write_report
from mdao_rcs.cases.report.tuning_page import write_tuning_report
from mdao_rcs.cases.run import folder as files


def run(arguments: Namespace) -> None:
    print(f"Report: {write_any_report(arguments.folder)}")


def write_any_report(folder: Path) -> Path:
    """Only a case with ports names its `kind`."""
    summary = folder / files.SUMMARY
    has_ports = summary.exists() and "kind" in files.read_json(summary)
    return write_tuning_report(folder) if has_ports else write_report(folder)
