"""mdao-rcs report"""

from argparse import Namespace

from mdao_rcs.cases.report.page import write_report


def run(arguments: Namespace) -> None:
    print(f"Report: {write_report(arguments.folder)}")
